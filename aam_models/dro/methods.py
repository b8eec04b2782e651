"""Chapter 5's methods, and the choice among them."""

from ..chapters import literal_method
from ..search import Search
from . import benders, compact
from .instance import ReliefInstance

# Up to this many delivery variables, one programme beats decomposition.
COMPACT_DELIVERIES = 1500


def auto(case: ReliefInstance, search: Search) -> None:
    """The extensive form if it is small. Benders otherwise, or if the drones' range binds."""
    if len(case.scenarios) * case.delivery_cost.size <= COMPACT_DELIVERIES:
        compact.solve(case, search, index_drones=False)
    if not search.done:
        benders.solve(case, search)


METHODS = {"auto": auto, "literal": literal_method("aam_models.dro"), "benders": benders.solve}
