"""The search that each method makes on one guide."""

from collections.abc import Callable
from typing import Any, cast

from passdsl.dsl.declarations.methods import Method, Paper, Refined
from passdsl.models.system import System
from passdsl.models.transmitters.guide_hull import GuideHull
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.guide_relaxation import GuideRelaxation
from passdsl.solvers.search.goal import Search
from passdsl.solvers.search.paper.alternating import PaperSearch
from passdsl.solvers.search.refined.rounds import RefinedSearch

BY_METHOD: dict[str, Callable[[Any, GuideRelaxation, Ipopt], Search]] = {
    Paper.key: PaperSearch,
    Refined.key: RefinedSearch,
}


def search_for(system: System, method: Method, ipopt: Ipopt) -> Search:
    return BY_METHOD[method.key](method, GuideRelaxation(cast(GuideHull, system.hull), system.rail), ipopt)
