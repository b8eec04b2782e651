"""Method `auto`: branch and cut, with the later stages in closed form or as Benders cuts."""

from ...branch_and_cut.decomposition import branch_and_cut
from ...branch_and_cut.diving import Diver
from ...engine.search import Search, relative_gap
from .. import closed_form
from ..instance import MultistageInstance
from .formula import ClosedForm
from .greedy import construct
from .method import Method
from .tree_cuts import TreeCuts

GOOD_PLAN = 0.02  # within this gap, the bound is more likely to be at fault than the plan


def solve(case: MultistageInstance, search: Search) -> None:
    """A plan at once, unless the second core is making it, and then the search."""
    if search.threads == 1 or search.for_plans:
        construct(case, search)
    decompose((ClosedForm if closed_form.applies(case) else TreeCuts)(case, search))


def decompose(method: Method) -> None:
    """Bound with pooled range and round; if that is not enough, branch with whole tours."""
    search, first = method.search, method.search.best
    method.start()
    if search.done:
        return
    root = method.converge(within=0.002, rounds=method.first_rounds)
    if root.values is None:
        return
    if search.best is first:
        Diver(method).round(root.values)
    if isinstance(method, ClosedForm) and (whole := method.in_whole_numbers()):
        search.prove(whole.bound)
    if isinstance(method, TreeCuts):
        method.require_tours(root.values)
    else:  # its solves are cheap even so
        for columns in method.tours:
            columns.enforce()
    if not search.done and method.converge(rounds=method.first_rounds).values is not None:
        near = (relative_gap(search.objective, search.bound) or 1) < GOOD_PLAN
        branch_and_cut(method, bound_first=isinstance(method, TreeCuts) and near)


def partner(case: MultistageInstance, search: Search) -> None:
    """The second core's work: a first plan, then the same search, with its effort on dives."""
    solve(case, search)
