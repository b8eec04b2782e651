"""Method `benders`: the thesis's Algorithm 1, as a textbook would give it.

The master chooses facilities and trips, and guesses the later cost η. The subproblem prices that
choice, which gives a plan and so an upper bound. Its dual gives a cut, which corrects the guess.
The master's value is a lower bound, and the loop ends when the two bounds meet.

Each iteration solves the master from the start. Where that has not closed the gap after some
tens of iterations it may need hundreds, so the same subproblems then carry on in one search tree.
"""

from ...engine.linear import LEAN, Program
from ...engine.search import Search
from ...inputs.units import cost_unit
from ..instance import MultistageInstance
from ..plans import best_plan
from ..recourse import Cut, Subproblem, subproblems
from . import TreeCuts, decompose
from .master import FirstStage

ITERATIONS = 20


def solve(case: MultistageInstance, search: Search) -> None:
    algorithm_1(case, search, ITERATIONS)
    if not search.done:
        decompose(TreeCuts(case, search))


def algorithm_1(case: MultistageInstance, search: Search, iterations: int) -> None:
    """Alternate between the master and the subproblems, recording both bounds each time."""
    parts = subproblems(case)
    master = Master(case, parts)
    for _ in range(iterations):
        outcome = master.program.solve(0.5 * search.tolerance, search.remaining)
        search.prove(outcome.bound)
        if (solution := outcome.values) is None:
            break
        opened, visits = (
            solution[master.stage.opened].round(),
            solution[master.stage.visits].round(),
        )
        if tours := master.stage.nearest_tours(solution):
            search.offer(best_plan(case, opened, tours, parts))
        search.record()
        if search.done:
            break

        corrected = False
        for part, guess in zip(parts, master.guesses, strict=True):
            cut = part.cut(opened, visits)
            if cut.at(opened, visits) / master.unit > solution[guess] + 1e-5:
                master.add(guess, cut)
                corrected = True
        if not (master.stage.index_drones(solution) or corrected):
            break


class Master:
    """(4.59), with an η for each subproblem, measured in `unit`s to keep the cuts well scaled.

    Each η starts above what its branches would cost with one shared stock and unlimited trips.
    """

    def __init__(self, case: MultistageInstance, parts: list[Subproblem]) -> None:
        self.program = Program(**LEAN)
        self.stage = FirstStage(case, self.program)
        for fleet in self.stage.fleets:
            fleet.pool_range()
        self.unit = cost_unit(case.penalty.max())
        floors = [part.floor() / self.unit for part in parts]
        self.guesses = self.program.variables(len(parts), cost=self.unit, lower=floors)

    def add(self, guess: int, cut: Cut) -> None:
        """(4.58)"""
        terms = [(slope / self.unit, variables) for slope, variables in self.stage.terms(cut)]
        self.program.rows((), (1, guess), *terms, lower=cut.constant / self.unit)
