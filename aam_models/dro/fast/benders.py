"""Method `benders`: a cut for each scenario or group of scenarios, in one branch-and-cut tree."""

from collections import deque

import numpy as np

from ...branch_and_cut.decomposition import branch_and_cut
from ...branch_and_cut.diving import NEAR
from ...branch_and_cut.relaxation import Evaluation
from ...drones.packing import Tours
from ...engine.linear import ABSENT, NOTHING, Outcome, Program
from ...engine.search import Plan, Search, relative_gap
from ..instance import ReliefInstance
from ..plans import Planner, first_stage
from . import siting
from .groups import Groups
from .improving import Improver
from .master import Master
from .scenario_cuts import Lessons, ScenarioCuts, first_groups, second_stage
from .stocking import complete

PASSED_ON = 1_000_000  # the most coefficients of cuts that a result carries to a later solve
PIVOT = 12  # is about this much of an `Improver`'s effort
# While the gap is wide, the first-order method gets so many times the work that is done here,
# beyond that of so many rounds of annealing for each core, unless the partner's bound is ahead.
GIVEN, HEAD_START = 16, 1.25
# The first rounds keep the master's solution in a box round the centre. These are how far an arc's
# visits may move, the same for a stock as a share of the mean demand, and the centre's step.
BOX_VISITS, BOX_STOCK, BOX_STEP = 0.4, 0.06, 0.6
BOXED = 5  # the most times that eight such rounds are taken
# Once a boxed solution underrates the cost by less than the first share, it is worth tours and a
# sketch. At the second, the box has done its work.
ROUGHLY, ARRIVED = 0.12, 0.03


def solve(case: ReliefInstance, search: Search, improver: Improver | None = None) -> None:
    """Bound with trips for free, then with the range pooled, then with whole tours, and branch.

    Each step is taken only if the one before has left the gap open.
    """
    improver = improver or Improver(case, search, seed=1)
    if search.threads == 1:
        improver.construct()
    lessons = search.hints.get("benders")
    if lessons and lessons.second_stage != second_stage(case):
        lessons = None
    if lessons and search.best and not search.done:  # the same trips may now want other stock
        _, stock, tours = first_stage(case, search.best.tables)
        complete(case, search, tours, stock, reach=0.03)
    # If free trips did not settle a like case, they will not settle this one.
    skips_siting = search.for_plans or (lessons and lessons.pseudo_costs.size)
    if not skips_siting:
        lessons = siting.solve(case, search, lessons)
    if not search.done:
        groups = lessons.groups(case) if lessons else first_groups(case)
        method = Benders(case, search, groups, None, improver, lessons)
        if lessons and skips_siting:
            method.pool_stock()
        lessons = _branch(method).lessons()
    if lessons and (rounds := PASSED_ON // lessons.cuts[-1].per_visit.size):
        search.hints = {"benders": lessons._replace(cuts=deque(lessons.cuts, maxlen=rounds))}


def _branch(method: "Benders") -> "Benders":
    search = method.search
    # Where the scenarios are alike, the box saves little and holds up the first-order method.
    for _ in range(round(BOXED * (1 - method.improver.likeness))):
        root, distance = method.approach(rounds=8)
        if root.values is None or search.done:
            break
        began_tours = distance < ROUGHLY and method.require_tours(root.values, margin=3)
        if distance < ARRIVED and not began_tours:
            break
        method = method.regrouped(max(0.01, distance / 3) * abs(root.objective)) or method
    method, root = method.settled(within=0.01, hidden=0.01)
    if root.values is not None and method.require_tours(root.values, margin=3):
        method, root = method.settled(within=0.01, hidden=0.005)
    while root.values is not None and not search.done:
        method, root = method.settled(within=0, hidden=0.3 * search.tolerance)
        if root.values is None or method.require_tours(root.values):
            continue
        branch_and_cut(method)
        if search.done or method.master.groups.are_single:
            break
        method = method.successor(method.lessons(finer=2))
    return method


class Benders(ScenarioCuts):
    """The master with the fleet in it. It can carry on from an `earlier` one."""

    has_search = True

    def __init__(
        self,
        case: ReliefInstance,
        search: Search,
        groups: Groups,
        earlier: "Benders | None" = None,
        improver: Improver | None = None,
        lessons: Lessons | None = None,
    ) -> None:
        program = Program(presolve="off", simplex_dual_edge_weight_strategy=1)
        master = Master(case, program, groups, lazily=True)
        super().__init__(master, [master.fleet], search)
        self.improver: Improver = (
            earlier.improver if earlier else improver or Improver(case, search)
        )
        self.earlier_work: int = earlier.own_work if earlier else 0
        if earlier is not None:
            self.subproblems, lessons = earlier.subproblems, lessons or earlier.lessons()
            for facility, tour in earlier.tours[0].columns:
                self.tours[0].add(facility, list(tour))
            if earlier.tours[0].enforced:
                self.tours[0].enforce()
        self.begin(lessons)

    def evaluate(self, point: np.ndarray) -> Evaluation:
        self._give_way()
        return super().evaluate(point)

    def approach(self, rounds: int) -> tuple[Outcome, float]:
        """Move the centre towards the optimum, with each solution kept in a box round it.

        Few cuts say little far from the centre, and a solution there costs many pivots. The box
        spoils the bounds. Returns the last solution, and the share by which it underrates the cost.
        """
        program, stock, visits = self.program, self.master.stock, self.master.fleet.visits
        reach = BOX_STOCK * self.case.demand.sum(axis=1).mean(axis=0)
        best, distance, outcome = np.inf, 1.0, NOTHING
        with program.restoring(np.append(stock, visits[visits != ABSENT])):
            for _ in range(rounds):
                held = self.centre[stock]
                program.bound_variables(stock, (held - reach).clip(0), held + reach)
                flown = self.centre[visits].sum(axis=2, keepdims=True) - np.arange(visits.shape[2])
                least = (flown - BOX_VISITS).clip(0, 1) * (self.outside < 0.05)
                program.bound_variables(visits, least, (flown + BOX_VISITS).clip(0, 1))
                outcome = self.solve(0.5 * distance * best)
                if outcome.values is None or self.search.done or self.hurried:
                    return NOTHING, distance
                self.pool.release(outcome.values)
                value, _ = self.cut_at(
                    point := self.towards(outcome.values, BOX_STEP), outcome.values
                )
                self.outside *= 1 - BOX_STEP
                if value < 1.003 * best or self.outside > 0.005:
                    self.centre, best = point, value
                distance = abs(value - outcome.objective) / (abs(value) or 1)
                if distance < ARRIVED:
                    break
        if distance < ROUGHLY and outcome.values is not None:
            self.suggest(outcome.values)
        return outcome, distance

    def _give_way(self) -> None:
        """A wide gap needs thousands of nodes, which only the first-order method can afford."""
        search, improver = self.search, self.improver
        head_start = 0 if search.outdone else HEAD_START * search.threads * improver.round
        due = GIVEN * (improver.likeness * PIVOT * self.own_work - head_start)
        while improver.explored < due and not search.done:
            if (relative_gap(search.objective, search.bound) or 0) < NEAR:
                return
            if improver.explorer and not improver.explorer.keeps_up:
                return
            improver.explore()

    def visits_at(self, point: np.ndarray) -> np.ndarray:
        return point[self.master.fleet.visits].clip(0)

    def centre_on(self, visits: np.ndarray) -> None:
        self.centre[self.master.fleet.visits] = visits

    def credit(self, rows: np.ndarray, per_visit: np.ndarray) -> None:
        rows[:, self.master.fleet.visits] = per_visit

    def successor(self, lessons: Lessons) -> "Benders":
        return Benders(self.case, self.search, lessons.groups(self.case), self, lessons=lessons)

    def offer(self, point: np.ndarray, tours: list[list[Tours]]) -> None:
        master = self.master
        Planner(self.case, self.search).offer(point[master.opened], point[master.stock], tours[0])

    def complete(self, tours: list[list[Tours]], point: np.ndarray) -> bool:
        complete(self.case, self.search, tours[0], point[self.master.stock], reach=0.04)
        self.evaluations += 6  # which is about what that takes
        return True

    def decisions(self, plan: Plan) -> tuple[np.ndarray, list[list[Tours]]]:
        point, (opened, _, tours) = np.zeros(self.centre.size), first_stage(self.case, plan.tables)
        point[self.master.opened] = opened
        return point, [tours]

    def suggest(self, values: np.ndarray) -> None:
        self.search.sketch = self.tours[0].drawn(values, self.random)
        self.search.tell()

    def converge(self, within: float = 0.0, rounds: int = 300) -> Outcome:
        """Also hand the search for plans a sketch, as soon as the root is roughly known."""
        root = super().converge(within, rounds)
        if root.values is not None and (self.converged or self.least < 1.08 * root.bound):
            self.suggest(root.values)
        return root

    def improve(self) -> None:
        self.improver.improve()

    @property
    def own_work(self) -> int:
        """That of this master and the earlier ones, without the search for plans."""
        return self.earlier_work + super().work

    @property
    def work(self) -> int:
        return super().work + int(self.improver.effort / PIVOT)
