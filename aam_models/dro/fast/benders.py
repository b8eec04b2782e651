"""Method `benders`: a cut for each scenario or group of scenarios, in one branch-and-cut tree."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...branch_and_cut.decomposition import branch_and_cut
from ...branch_and_cut.diving import Diver
from ...branch_and_cut.relaxation import WHOLE, Evaluation, Relaxation
from ...drones.network import layer_loads
from ...drones.packing import Tours
from ...engine.linear import ABSENT, Program
from ...engine.search import Search
from ..instance import ReliefInstance
from ..plans import Planner, within_capacity
from .annealing import Annealer
from .groups import Groups
from .master import Master
from .subproblems import Cuts, Subproblems
from .surrogate import Relaxed, scarcity

SWEEPS = (40, 200, 400)  # the lengths of the annealing runs, each tried while the gap is wide


def solve(case: ReliefInstance, search: Search) -> None:
    """Solve with scenarios in groups, and regroup them more finely if that hides too much risk."""
    bands = 24
    totals = case.demand.sum(axis=(1, 2))
    unusual = np.abs(totals - np.median(totals))
    method = Benders(case, search, Groups.by_cost(case, unusual, bands))
    root = method.converge(within=0.01, rounds=20)
    if root.values is not None:
        Diver(method).round(method.centre, rounds=2)
    seen = []
    while root.values is not None and not search.done:
        bands *= 2
        seen.append(method.costs)
        method = Benders(case, search, Groups.by_cost(case, np.array(seen), bands), method)
        root, groups = method.converge(), method.master.groups
        method.cut_at(method.centre, root.values)  # the last point tried may have been a poor one
        means = (groups.mean @ method.costs)[groups.of]
        hidden = case.risk.assess(method.costs).value - case.risk.assess(means).value
        negligible = hidden <= 0.3 * search.tolerance * root.objective
        if root.values is not None and (negligible or search.seconds > 0.4 * search.time_limit):
            branch_and_cut(method)
        if groups.are_single:
            return


class Benders(Relaxation):
    """Chapter 5's master and subproblems.

    The first master only finds the right neighbourhood, with pooled range. A later one carries on
    from it, with tours and other groups.
    """

    def __init__(
        self, case: ReliefInstance, search: Search, groups: Groups, earlier: "Benders | None" = None
    ) -> None:
        program = Program(presolve="off", simplex_dual_edge_weight_strategy=1)
        self.case, self.master = case, Master(case, program, groups)
        # Any plan's trips can be flown with no stock at all.
        ceiling = (case.shortage_cost * case.demand).sum(axis=(1, 2)).max()
        ceiling += case.opening_cost.max(axis=1).sum() + case.network.dearest_flying
        super().__init__(program, [self.master.fleet], search, ceiling)
        self.master.pool = self.pool
        self.costs = np.zeros(len(case.scenarios))  # at the last point evaluated
        self.recent: deque[Cuts] = deque(maxlen=8)
        if earlier is None:
            self.subproblems = Subproblems(case, self.master.fleet.visits.shape[2])
            self.annealer: Annealer | None = None
            if relaxed := scarcity(case):
                self.annealer = Annealer(case)
                self._centre_on(relaxed)
            else:
                self._guess_centre()
        else:
            self._carry_on(earlier)
        self.centre[ABSENT] = 0
        self.cut_at(self.centre)

    def _guess_centre(self) -> None:
        """Share each site among its three nearest facilities, and a little among the rest."""
        case = self.case
        near = case.distance.argsort(axis=1).argsort(axis=1) < 3
        shares = np.where(near, 0.5, 0.02) * case.network.reachable
        self.centre[self.master.fleet.visits] = shares[..., None]
        shares /= shares.sum(axis=1, keepdims=True).clip(1e-9)
        self.centre[self.master.stock] = shares.T @ case.demand.mean(axis=0)

    def _centre_on(self, relaxed: Relaxed) -> None:
        master = self.master
        layers = master.fleet.visits.shape[2]
        self.centre[master.fleet.visits] = 0.01 + 0.98 * layer_loads(relaxed.visits, 1, layers)
        self.centre[master.stock], self.outside = relaxed.stock, 0.05

    def _carry_on(self, earlier: "Benders") -> None:
        self.annealer = earlier.annealer
        self.subproblems, self.outside = earlier.subproblems, max(earlier.outside, 0.02)
        # The first-stage variables come first, so they have the same numbers in every master.
        first_stage = slice(self.master.costs[0])
        self.centre[first_stage] = earlier.centre[first_stage]
        for cuts in earlier.recent:
            self.pool.add_violated(*self._rows(cuts), None)
        for facility, tour in earlier.tours[0].columns:
            self.tours[0].add(facility, list(tour))
        self.tours[0].enforce()

    def evaluate(self, point: np.ndarray) -> Evaluation:
        case, master, groups = self.case, self.master, self.master.groups
        stock, visits = point[master.stock].clip(0), point[master.fleet.visits].clip(0)
        cuts = self.subproblems.cuts(stock, visits)
        self.recent.append(cuts)
        self.costs = cuts.at(stock, visits)
        means = (groups.mean @ self.costs)[groups.of]
        risk = case.risk.assess(means)
        value = (
            (case.opening_cost * point[master.opened]).sum()
            + (case.stock_cost * stock).sum()
            + (case.network.trip_cost[..., None] * visits).sum()
            + risk.value
        )
        # A scenario of no weight here may have some at the next point.
        weights = groups.total(case.risk.slopes(means, risk) + 0.2 / means.size) * master.unit
        return Evaluation(value, *self._rows(cuts), weights)

    def _rows(self, cuts: Cuts) -> tuple[sparse.csr_array, np.ndarray]:
        """The scenarios' cuts, averaged over each group."""
        master, mean = self.master, self.master.groups.mean / self.master.unit
        rows = np.zeros((master.costs.size, self.pool.width + 1))
        rows[np.arange(len(rows)), master.costs] = 1
        rows[:, master.stock.ravel()] = -mean @ cuts.per_stock.reshape(mean.shape[1], -1)
        rows[:, master.fleet.visits.ravel()] = mean @ cuts.per_visit.reshape(mean.shape[1], -1)
        rows[np.abs(rows) < 1e-9] = 0
        return sparse.csr_array(rows[:, :ABSENT]), mean @ cuts.constant

    def offer(self, point: np.ndarray, tours: list[list[Tours]]) -> None:
        master = self.master
        Planner(self.case, self.search).offer(point[master.opened], point[master.stock], tours[0])

    def proposals(self) -> Iterator[list[list[Tours]]]:
        if self.annealer is None:
            return
        for sweeps in SWEEPS:
            if tours := self.annealer.run(sweeps, 0.75 * self.search.remaining):
                yield [tours]

    def round_up(self, point: np.ndarray) -> np.ndarray:
        case, master, point = self.case, self.master, point.copy()
        drones, stock = point[master.fleet.drones, None], point[master.stock].sum(axis=1)[:, None]
        allowed = case.offered & (case.drone_capacity >= drones - WHOLE)
        lacking = np.where(allowed, (stock - WHOLE - case.stock_capacity).clip(0), np.inf)
        level = np.lexsort((case.opening_cost, lacking))[:, :1]
        in_use = allowed & ((drones[:, 0] > WHOLE) | case.network.must_open)[:, None]
        point[master.opened] = (level == np.arange(len(case.levels))) & in_use
        return point

    def repair(self, point: np.ndarray) -> np.ndarray:
        master = self.master
        point[master.stock] = within_capacity(self.case, point[master.opened], point[master.stock])
        return point

    def other_cuts(self, values: np.ndarray, slack: float) -> bool:
        return self.master.cut_distributions(values, slack)
