"""`Refined` where the antennas choose among fixed sites."""

from collections.abc import Callable

from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.search.goal import Incumbent


def search_sites(incumbent: Incumbent, bound: Bound, ordinary: Callable[[], None]) -> None:
    ordinary()
