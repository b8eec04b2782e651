"""Method `auto`: the choice between the extensive form and Benders decomposition."""

from ...engine.search import Search
from ..instance import ReliefInstance
from . import benders, compact

# Up to this many delivery variables, one programme beats decomposition.
COMPACT_DELIVERIES = 1500


def auto(case: ReliefInstance, search: Search) -> None:
    """The extensive form if it is small. Benders otherwise, or if the drones' range binds."""
    if len(case.scenarios) * case.delivery_cost.size <= COMPACT_DELIVERIES:
        compact.solve(case, search, index_drones=False)
    if not search.done:
        benders.solve(case, search)


def partner(case: ReliefInstance, search: Search) -> None:
    """The second core's work."""
