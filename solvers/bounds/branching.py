"""Best-first branch and bound, which writes its tree as a certificate."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from attrs import define, field, frozen

from passdsl.models.proofs.certificates import Certificate, Region
from passdsl.solvers.bounds.bound import Relaxed

AnyRegion = TypeVar("AnyRegion", bound=Region)


@frozen(eq=False)
class Cut:
    """What came of relaxing one region."""

    data: Certificate
    value: float
    """The checker's bound on the region."""
    start: Relaxed | None = None
    overclaim: float = 0.0
    """About how much of that value a finer relaxation would take back."""
    split: list[Any] | None = None
    """The one that takes back most."""

    @property
    def estimate(self) -> float:
        return self.value - self.overclaim


@define(eq=False)
class _Node(Generic[AnyRegion]):
    region: AnyRegion
    ceiling: float
    """The bound before its own cut."""
    cut: Cut | None = None
    split: list[Any] | None = None
    parts: list["_Node[AnyRegion]"] = field(factory=list)

    @property
    def value(self) -> float:
        return self.cut.value if self.cut else self.ceiling

    def finest_cuts(self) -> Iterator[Cut]:
        """Those that no set of cuts on smaller regions has replaced."""
        for part in self.parts:
            yield from part.finest_cuts()
        if self.cut and not (self.parts and all(part.cut for part in self.parts)):
            yield self.cut

    def written(self, proved: float) -> tuple[Certificate, bool]:
        """The least of the tree that proves this value, and whether it does so without its ancestors' cuts."""
        own = {"cut": self.cut.data} if self.cut and self.cut.value < self.ceiling else {}
        if not self.parts or self.value <= proved:
            return own, bool(own)
        parts, alone = zip(*(part.written(proved) for part in self.parts), strict=True)
        return ({} if all(alone) else own) | {"split": self.split, "parts": list(parts)}, all(alone) or bool(own)


def branch_and_bound(
    region: AnyRegion,
    ceiling: float,
    relax: Callable[[AnyRegion, float], Cut],
    most_cuts: int,
    tolerance: float,
    first_split: list[Any] | None = None,
) -> tuple[Certificate, list[Cut]]:
    """The tree, and its finest cuts. It stops when no split promises to take back more than the tolerance."""
    root, cuts, tick = _Node(region, region.plain_bound(ceiling)), 0, itertools.count()
    queue: list[tuple[float, int, _Node[AnyRegion]]] = []

    def enqueue(node: _Node[AnyRegion]) -> None:
        heapq.heappush(queue, (-node.value, next(tick), node))

    def divide(node: _Node[AnyRegion], split: list[Any]) -> None:
        node.split = split
        node.parts = [_Node(part, part.plain_bound(node.value)) for part in node.region.parts(split)]
        for part in node.parts:
            enqueue(part)

    divide(root, first_split) if first_split and root.value > -math.inf else enqueue(root)
    while (node := queue[0][2]).value > -math.inf and cuts < most_cuts:
        if node.cut is None:
            heapq.heappop(queue)
            node.cut, cuts = relax(node.region, node.ceiling), cuts + 1
            enqueue(node)
        elif node.cut.split and node.cut.overclaim > tolerance:
            heapq.heappop(queue)
            divide(node, node.cut.split)
        else:
            break
    return root.written(queue[0][2].value)[0], list(root.finest_cuts())
