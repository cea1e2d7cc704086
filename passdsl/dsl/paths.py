"""Naming any field of a scenario by its path, such as `radio.power`, `users.IU1.x` or `waveguide.0.y`."""

import difflib
import re
from collections.abc import Iterator
from typing import Any

import attrs

from passdsl.dsl.checks.values import Invalid
from passdsl.dsl.declarations.base import D, Declaration, Field, fields_of, replaced
from passdsl.dsl.declarations.hardware import ParallelGuides, Waveguide
from passdsl.dsl.declarations.users import RandomUsers, User, names_of
from passdsl.errors import nearest

Route = tuple[str | int, ...]
"""The fields and list indices that lead from the scenario to one field."""


@attrs.frozen
class Target:
    """One field that a path names. `users.weight` names as many as there are users."""

    route: Route
    field: Field

    def overlaps(self, route: Route) -> bool:
        """Whether they are the same field, or one holds the other."""
        return all(mine == theirs for mine, theirs in zip(self.route, route, strict=False))

    def bears_on(self, part: Route) -> bool:
        """As `overlaps`, for a part that stands for that field of every user, or of every guide."""
        general = (step for step in self.route if isinstance(step, str) and step != "guide")
        return all(mine == theirs for mine, theirs in zip(general, part, strict=False))


def resolve(root: Declaration, path: str) -> tuple[Target, ...]:
    """The fields that `path` names. Raises `Invalid`, with the path that was probably meant."""
    text = path.strip()
    targets = tuple(_follow(root, text, ())) or tuple(_follow(root, re.sub(r"\[(\d+)\]", r".\1", text), ()))
    if not targets:
        raise Invalid(f"names no field. {_advice(root, text)}")
    return targets


def _follow(holder: Any, path: str, route: Route) -> Iterator[Target]:
    head, dot, rest = path.partition(".")
    if isinstance(holder, tuple):
        for index, remainder in _chosen(holder, path):
            yield from _follow(holder[index], remainder, (*route, index))
    elif isinstance(holder, Declaration):
        if (field := fields_of(holder).get(head)) is not None:
            yield from _follow(getattr(holder, head), rest, (*route, head)) if dot else [Target((*route, head), field)]
        elif isinstance(holder, ParallelGuides):
            yield from _follow(holder.guide, path, (*route, "guide"))
        elif isinstance(holder, Waveguide) and route == ("waveguide",) and head == "0":  # a list of one guide
            yield from _follow(holder, rest, route)


def _item_names(items: tuple[Any, ...]) -> tuple[str, ...]:
    return names_of(items) if items and isinstance(items[0], User) else tuple(map(str, range(len(items))))


def _chosen(items: tuple[Any, ...], path: str) -> list[tuple[int, str]]:
    """The items that the path goes on to, with what is left of it: one by name or index, or else all of them."""
    if not items or not isinstance(items[0], Declaration):
        return []
    names = _item_names(items)
    if name := max((name for name in names if path.startswith(f"{name}.")), key=len, default=None):
        if names.count(name) > 1:
            raise Invalid(f"is ambiguous: {names.count(name)} users are called {name!r}. Give each its own name.")
        return [(names.index(name), path[len(name) + 1 :])]
    head, _, rest = path.partition(".")
    if head in map(str, range(len(items))):
        return [(int(head), rest)]
    return [(index, path) for index in range(len(items))]


def _every_path(holder: Any, prefix: str = "") -> Iterator[str]:
    if isinstance(holder, tuple) and holder and isinstance(holder[0], Declaration):
        for name, item in zip(_item_names(holder), holder, strict=True):
            yield from _every_path(item, prefix)
            yield from _every_path(item, f"{prefix}{name}.")
    elif isinstance(holder, Declaration):
        for name in fields_of(holder):
            yield prefix + name
            inner = getattr(holder, name, None)
            yield from _every_path(inner, prefix if isinstance(holder, ParallelGuides) else f"{prefix}{name}.")


def _advice(root: Any, path: str) -> str:
    known = [each for each in dict.fromkeys(_every_path(root)) if not each.startswith("sweep.") or "sweep" in path]
    parent, _, leaf = path.rpartition(".")
    if path == "waveguide.count":
        return "Only ParallelGuides has a count. Declare waveguide=ParallelGuides(count=..., width=...)."
    if isinstance(getattr(root, "users", None), RandomUsers) and re.match(r"users\.([IE]U)?\d+\.", path):
        return f"Random users are set all together, by: {', '.join(p for p in known if p.startswith('users.'))}."
    if path in ("users.info", "users.energy", "users.drops"):
        return "Only RandomUsers has it, and this scenario lists its users."
    siblings = [each.rpartition(".")[2] for each in known if each.rpartition(".")[0] == parent]
    same_leaf = sorted((each for each in known if each.rpartition(".")[2].lower() == leaf.lower()), key=len)
    if parent and (close := nearest(leaf, siblings)):
        return f"Did you mean {parent}.{close}?"
    if parent and siblings:
        elsewhere = f"Did you mean {same_leaf[0]}? " if same_leaf else ""
        return f"{elsewhere}The fields of {parent} are: {', '.join(siblings)}."
    if same_leaf:
        return f"Did you mean {[*difflib.get_close_matches(path, same_leaf, n=1), *same_leaf][0]}?"
    if meant := nearest(path, known):
        return f"Did you mean {meant}?"
    return f"A path starts with one of: {', '.join(fields_of(root))}."


def with_value(holder: D, route: Route, value: Any) -> D:
    """A copy with the field at `route` set to a value that its converter has passed. Nothing else is checked."""
    within: Any = holder
    step, rest = route[0], route[1:]
    if isinstance(step, int):
        changed: Any = (*within[:step], with_value(within[step], rest, value), *within[step + 1 :])
        return changed  # type: ignore[no-any-return]
    if rest:
        return replaced(holder, **{step: with_value(getattr(holder, step), rest, value)})
    rival = fields_of(holder)[step].metadata.get("instead_of")
    return replaced(holder, **{step: value}, **({rival: None} if rival and value is not None else {}))


def holders(root: Declaration, route: Route) -> Iterator[Declaration]:
    """The declarations that a route passes through, below the root."""
    within: Any = root
    for step in route[:-1]:
        within = within[step] if isinstance(step, int) else getattr(within, step)
        if isinstance(within, Declaration):
            yield within
