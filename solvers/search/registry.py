"""The search for each kind of transmitter."""

import importlib

from passdsl.dsl.declarations.methods import Method
from passdsl.models.system import System
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.search.goal import Search

# The module whose `search_for` makes it, by the transmitter's kind. A run imports only those that it needs.
_SEARCHES = {
    "guide": "one_guide",
    "array": "baselines",
    "several_guides": "precoded.search",
    "digital_array": "precoded.search",
}


def search_for(system: System, method: Method, ipopt: Ipopt) -> Search:
    module = importlib.import_module(f"{__package__}.{_SEARCHES[system.transmitter.kind]}")
    search: Search = module.search_for(system, method, ipopt)
    return search
