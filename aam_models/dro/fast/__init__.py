"""Method `auto`: a plan at once, then the extensive form or Benders, with a search for plans."""

from ...branch_and_cut.diving import NEAR
from ...engine.search import Search, relative_gap
from ..instance import ReliefInstance
from . import benders, compact
from .improving import Improver

# One programme slows with about the square of the scenarios, and decomposition does not. Near this
# value of scenarios² × sites × facilities × items the two take about as long.
BALANCE = 15_000


def auto(case: ReliefInstance, search: Search) -> None:
    """The extensive form if there are few scenarios. Benders otherwise, or if the range binds."""
    improver = Improver(case, search, seed=1)
    if search.threads == 1:
        improver.construct()
    if len(case.scenarios) ** 2 * case.network.reachable.sum() * len(case.items) <= BALANCE:
        compact.solve(case, search, index_drones=False)
    if not search.done:
        benders.solve(case, search, improver)


def partner(case: ReliefInstance, search: Search) -> None:
    """The second core's work: a first plan, annealing while the gap is wide, and then dives."""
    improver = Improver(case, search)
    improver.construct()
    while not search.done and (relative_gap(search.objective, search.bound) or 1) > NEAR:
        improver.improve()
    if not search.done:
        benders.solve(case, search, improver)
