"""A Benders master's linear relaxation, which gains cuts and tours as it is solved."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..drones.fleet import Fleet
from ..drones.packing import Tours
from ..drones.tours import TourColumns
from ..engine.linear import Outcome, Program
from ..engine.search import Plan, Search, relative_gap
from .cuts import CutPool

WHOLE = 1e-6
# Tours are required once the drones are worth this many times the gap asked for.
WORTH_TOURS = 3


def fractional(values: np.ndarray) -> np.ndarray:
    """Which values are not whole numbers."""
    return np.abs(values - values.round()) > WHOLE


class Evaluation(NamedTuple):
    """A point's value, and a cut `matrix · variables ≥ lower` from each of its subproblems.

    `weights` estimates what a unit of each cut's violation is worth in the objective.
    """

    value: float
    matrix: sparse.csr_array
    lower: np.ndarray
    weights: np.ndarray


class Relaxation(ABC):
    """What the models share. A model supplies `evaluate` and `offer`.

    `ceiling` is a cost that the optimum cannot exceed, if there is any plan at all.
    """

    has_search = False  # whether `suggest` and `improve` do anything
    stride = 0.6  # in the tree, cuts are made this share of the way from the centre to a solution

    def __init__(self, program: Program, fleets: list[Fleet], search: Search, ceiling: float):
        self.program, self.fleets, self.search = program, fleets, search
        self.ceiling = 1.01 * ceiling + 1
        self.tours = [TourColumns(fleet, 10 * self.ceiling) for fleet in fleets]
        self.pool = CutPool(program)
        self.pool.add_rules([rule for fleet in fleets for rule in fleet.rules])
        self.centre = np.zeros(self.pool.width + 1)  # a good point, near which cuts are made
        self.outside = 1.0  # the share of the centre that is a guess, and may be infeasible
        self.weights = np.zeros(0)
        self.pseudo_costs: np.ndarray = np.zeros(0)  # a tree's, which a like one may start from
        self.evaluations, self.random = 0, np.random.default_rng(0)
        self.least, self.rough, self.converged = math.inf, math.inf, False  # see `converge`

    @abstractmethod
    def evaluate(self, point: np.ndarray) -> Evaluation:
        """Solve the subproblems at a point."""

    @abstractmethod
    def offer(self, point: np.ndarray, tours: list[list[Tours]]) -> None:
        """Offer the search the plan at a whole-number point, given each fleet's tours."""

    def other_cuts(self, values: np.ndarray, slack: float) -> bool:
        """Add any cuts that need no subproblem. Returns whether there were some."""
        return False

    def proposals(self) -> Iterator[list[list[Tours]]]:
        """Each fleet's tours, from any heuristic of the model's own, at rising effort."""
        return iter(())

    def complete(self, tours: list[list[Tours]], point: np.ndarray) -> bool:
        """Make a plan of tours by a method of the model's own. Returns False if there is none."""
        return False

    def decisions(self, plan: Plan) -> tuple[np.ndarray, list[list[Tours]] | None]:
        """A point with a plan's facilities open, and each fleet's tours if they can be told."""
        return self.centre, None

    def require_tours(self, values: np.ndarray, margin: float = 1.0) -> bool:
        """Stop pooling the range once that could matter, since tours slow every solve.

        `values` is the programme's last solution. Returns whether tours were brought in now.
        """
        search = self.search
        if self.tours[0].enforced or search.done:
            return False
        worth = sum(fleet.worth(values) for fleet in self.fleets)
        if worth <= WORTH_TOURS * margin * search.tolerance * (search.proven or 0):
            return False
        for columns in self.tours:
            columns.add_like(values, self.random)
            columns.enforce()
        return True

    def suggest(self, values: np.ndarray) -> None:
        """Hand a solution to the model's own search for plans."""
        return None

    def improve(self) -> None:
        """Spend a while on the model's own search for better plans, if it has one."""
        return None

    def round_up(self, point: np.ndarray) -> np.ndarray:
        """The point with each facility's options made whole, if it has several."""
        return point

    def repair(self, point: np.ndarray) -> np.ndarray:
        """Bring a point's continuous decisions within what its whole-number decisions allow."""
        return point

    @property
    def work(self) -> int:
        """The effort so far, in a measure that does not depend on the machine."""
        return self.program.pivots + 500 * self.evaluations

    @property
    def hurried(self) -> bool:
        """Whether the root has had its share of the time limit.

        While the gap is wide, that is all of it if another core is looking for plans, and less
        than usual if none is.
        """
        search = self.search
        gap = relative_gap(search.objective, search.bound) or 0
        if self.has_search and search.leads and gap > 0.02:
            return False
        needs_plans = self.has_search and search.threads == 1 and gap > 0.04
        return search.seconds > (0.2 if needs_plans else 0.6) * search.time_limit

    def slack(self, objective: float) -> float:
        """An error in the objective that is too small to chase.

        A loose gap that is still open may hang on the last half per cent, so it counts as 1%.
        """
        return 0.05 * min(self.search.tolerance, 0.01) * abs(objective)

    def cut_at(self, point: np.ndarray, values: np.ndarray | None = None) -> tuple[float, bool]:
        """Keep the cuts at a point that a solution violates. Returns the point's value too."""
        self.evaluations += 1
        value, matrix, lower, self.weights = self.evaluate(point)
        return value, self.pool.add_violated(matrix, lower, values)

    def solve(self, rough: float = 0.0) -> Outcome:
        """Solve with the cuts and tours that are needed, or that are worth more than `rough`."""
        while True:
            outcome = self.program.solve_relaxation(self.search.remaining)
            if (values := outcome.values) is None:
                return outcome
            duals = self.program.duals()
            priced = [columns.price(duals) for columns in self.tours]
            gain = sum(gain for gain, _ in priced)
            if outcome.objective - gain > self.ceiling:
                return Outcome(None, math.inf, math.inf, True)
            outcome = Outcome(values, outcome.objective, outcome.objective - gain, True)
            if self.search.settles(outcome.bound):
                return outcome
            slack = max(self.slack(outcome.objective), rough)
            if gain > slack / 4:
                for columns, (_, found) in zip(self.tours, priced, strict=True):
                    for facility, tour in found:
                        columns.add(facility, tour)
                # New tours leave the solution feasible, and new cuts leave the prices so. Taking
                # them in turn, each with its own simplex method, needs far fewer pivots.
                cheaper = self.program.solve_relaxation(self.search.remaining, primal=True)
                if (values := cheaper.values) is None:
                    continue  # it was feasible just now, so let the usual method say why
                outcome = Outcome(values, cheaper.objective, outcome.bound, True)
            cuts, violation = self.pool.violated(values)
            recalled = bool(cuts.size and violation @ self.weights > slack)
            if recalled:
                self.pool.hold(cuts)
            recalled |= self.pool.recall_rules(values)
            if not (self.other_cuts(values, slack) or recalled or gain > slack):
                return outcome

    def tighten(self, rounds: int) -> Outcome:
        """Solve under the present bounds, after at most so many rounds of subproblems."""
        outcome = self.solve()
        for _ in range(rounds):
            if outcome.values is None or self.search.settles(outcome.bound):
                break
            self.pool.release(outcome.values)
            self.centre = self.towards(outcome.values, self.stride)
            self.cut_at(self.centre, outcome.values)
            before, outcome = outcome.bound, self.solve()
            if outcome.bound - before < 2 * self.slack(before):
                break
        return outcome

    def converge(self, within: float = 0.0, rounds: int = 300) -> Outcome:
        """Add cuts at the root until its value is nearly known, proving its bounds.

        Cuts made at the master's own solution, which jumps about, are weak. They are made a short
        step from the best point so far instead. That point must first be drawn inside the bounds.
        """
        search, best, rough, self.converged = self.search, self.least, self.rough, True
        for _ in range(rounds):
            outcome = self.solve(rough)
            search.prove(outcome.bound)
            search.record()
            if outcome.values is None or search.settles(outcome.bound):
                break
            if best - outcome.bound <= max(4 * self.slack(best), within * best) < math.inf:
                break
            if self.hurried or search.done:
                break
            self.pool.release(outcome.values)
            step = 0.4 if self.outside > 0.005 else 0.25
            point = self.towards(outcome.values, step)
            value, cut = self.cut_at(point, outcome.values)
            self.outside *= 1 - step
            if self.outside > 0.005:
                self.centre = point
            elif value < best or not cut:
                self.centre, best = point, value
            rough = 0.5 * abs(value - outcome.objective)
        else:
            self.least, self.rough, self.converged = best, rough, False
            return outcome
        self.least = math.inf
        return outcome

    def towards(self, values: np.ndarray, step: float) -> np.ndarray:
        """The point a step from the centre to a solution, without its specks of visits."""
        point = step * np.append(values[: self.pool.width], 0) + (1 - step) * self.centre
        for fleet in self.fleets:
            point[fleet.visits] *= point[fleet.visits] > 1e-4
        return point

    def confirm(self, values: np.ndarray) -> bool:
        """Offer a whole-number solution as a plan. Returns False after cutting it off."""
        tours = []
        for fleet in self.fleets:
            if (packed := fleet.tours(values)) is None:
                for columns, coefficients, lower in fleet.packing_cuts(values):
                    self.pool.add_one(columns, coefficients, lower)
                return False
            tours.append(packed)
        value, cut = self.cut_at(values, values)
        if self.search.improves(value):
            self.offer(values, tours)
        return not cut
