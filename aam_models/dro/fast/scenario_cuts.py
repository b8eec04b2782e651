"""What chapter 5's two Benders masters share: the scenarios' cuts, and their groups."""

import hashlib
from abc import abstractmethod
from collections import deque
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from ...branch_and_cut.relaxation import Evaluation, Relaxation
from ...drones.fleet import Fleet
from ...engine.linear import ABSENT, Outcome
from ...engine.search import Search
from ..instance import ReliefInstance
from .groups import Groups
from .master import Master
from .subproblems import Cuts, Pooled, Subproblems

BANDS = 24  # of the first groups
POOLED_ROUNDS = 5
REMEMBERED = 4_000_000  # coefficients of the scenarios' latest cuts, for the next master


class Lessons(NamedTuple):
    """What holds for any master with the same `second_stage`, whatever its groups and its risk."""

    second_stage: str
    cuts: deque[Cuts]
    stock: np.ndarray  # at a good point
    visits: np.ndarray
    outside: float  # the share of that point that may be infeasible
    costs: list[np.ndarray]  # the scenarios' at a few points, to make groups from
    bands: float
    pseudo_costs: np.ndarray  # of the full master's tree, or none if it never branched

    def groups(self, case: ReliefInstance) -> Groups:
        return Groups.by_cost(case, np.array(self.costs), int(self.bands))


def second_stage(case: ReliefInstance) -> str:
    """A digest of all that a scenario's cuts depend on, which α, λ and the set are not."""
    parts = [case.demand, case.weight, case.shortage_cost, case.unused_cost, case.delivery_cost]
    parts += [case.network.reachable, case.offered, case.stock_capacity, case.drone_capacity]
    numbers = [case.payload, case.drones, case.equity_tolerance, *(part.shape for part in parts)]
    content = repr(numbers).encode() + b"".join(part.tobytes() for part in parts)
    return hashlib.sha256(content).hexdigest()


def first_groups(case: ReliefInstance) -> Groups:
    """Before any cost is known, a scenario counts as dear if its total demand is unusual."""
    totals = case.demand.sum(axis=(1, 2))
    return Groups.by_cost(case, np.abs(totals - np.median(totals)), BANDS)


class ScenarioCuts(Relaxation):
    """A subclass says what visits a point stands for, and which variables their worth falls on."""

    def __init__(self, master: Master, fleets: list[Fleet], search: Search) -> None:
        self.master = master
        self.case = case = master.case
        super().__init__(master.program, fleets, search, master.ceiling)
        master.pool, self.layers = self.pool, master.layers
        self.costs = np.zeros(len(case.scenarios))  # at the last point evaluated
        self.seen: list[np.ndarray] = []
        self.bands: float = BANDS
        kept = np.clip(REMEMBERED // (len(case.scenarios) * self.layers.size), 12, 60)
        self.recent: deque[Cuts] = deque(maxlen=int(kept))
        self.subproblems = Subproblems(case, self.layers.shape[2])

    @abstractmethod
    def visits_at(self, point: np.ndarray) -> np.ndarray:
        """visits[site, facility, layer] at a point."""

    @abstractmethod
    def centre_on(self, visits: np.ndarray) -> None:
        """Put the centre at about these visits."""

    @abstractmethod
    def credit(self, rows: np.ndarray, per_visit: np.ndarray) -> None:
        """Write into some rows what each visit[row, site, facility, layer] is worth."""

    @abstractmethod
    def successor(self, lessons: Lessons) -> Self:
        """A master of the same kind, with the groups of `lessons`, that carries on from this."""

    def begin(self, lessons: Lessons | None) -> None:
        """Choose a centre and make the first cuts."""
        if lessons is None:
            self._guess_centre()
            total, stock = self.pool_stock(), self.master.stock
            self.centre[stock] *= total / self.centre[stock].sum(axis=0).clip(1e-9)
        else:
            self.outside, self.seen, self.bands = lessons.outside, lessons.costs, lessons.bands
            self.pseudo_costs = lessons.pseudo_costs.copy()
            self.centre[self.master.stock] = lessons.stock
            self.centre_on(lessons.visits)
            self.recent.extend(lessons.cuts)
            self.pool.keep([self._rows(cuts) for cuts in lessons.cuts])
        self.centre[ABSENT] = 0
        self.cut_at(self.centre)

    def _guess_centre(self) -> None:
        """Share each site among its three nearest facilities, and a little among the next."""
        case = self.case
        rank = case.distance.argsort(axis=1).argsort(axis=1)
        shares = np.where(rank < 3, 0.5, 0.02 * (rank < 6)) * case.network.reachable
        self.centre_on(shares[..., None] * self.layers)
        shares /= shares.sum(axis=1, keepdims=True).clip(1e-9)
        self.centre[self.master.stock] = shares.T @ case.demand.mean(axis=0)

    def pool_stock(self) -> np.ndarray:
        """Add cuts that are cheap to make, and return how much stock they call for in all."""
        master, pooled = self.master, Pooled(self.case, self.layers.shape[2])
        total, self.weights = self.centre[master.stock].sum(axis=0), np.ones(master.costs.size)
        for _ in range(POOLED_ROUNDS):
            self.recent.append(pooled.cuts(total))
            self.pool.add_violated(*self._rows(self.recent[-1]), None)
            outcome = self.solve()
            self.search.prove(outcome.bound)
            if outcome.values is None:
                break
            total = (total + outcome.values[master.stock].sum(axis=0)) / 2
        return total

    def lessons(self, finer: float = 1.0) -> Lessons:
        """What this master has learnt, with groups that suit the costs at its centre."""
        point = self.centre[self.master.stock], self.visits_at(self.centre)
        costs = [*self.seen[-2:], np.max([cuts.at(*point) for cuts in self.recent], axis=0)]
        return Lessons(
            second_stage(self.case),
            self.recent,
            *point,
            max(self.outside, 0.02),
            costs,
            self.bands * finer,
            self.pseudo_costs,
        )

    def settled(self, within: float, hidden: float) -> tuple[Self, Outcome]:
        """Converge at the root, or until the bound stalls. Returns the master that it ended with.

        Every few rounds, the scenarios are regrouped if more than the share `hidden` of the cost
        is lost to their groups.
        """
        method, search, before = self, self.search, -np.inf
        while True:
            root = method.converge(within, rounds=8)
            if root.values is None or search.done:
                return method, root
            if finer := method.regrouped(hidden * abs(root.objective)):
                method, before = finer, -np.inf
                continue
            gap = (search.objective or root.bound) - root.bound
            if method.converged or root.bound - before <= max(method.slack(root.bound), gap / 300):
                return method, root
            before = root.bound

    def regrouped(self, allowed: float) -> Self | None:
        """A master with finer groups, if these hide more of the risk than is allowed."""
        if self.hurried or self.hidden_risk() <= allowed:
            return None
        return self.successor(self.lessons(finer=1.3))

    def hidden_risk(self) -> float:
        """By how much the groups' mean costs understate the risk, at the centre."""
        groups, risk = self.master.groups, self.case.risk
        if groups.are_single:
            return 0.0
        costs = self.lessons().costs[-1]
        return risk.assess(costs).value - risk.assess((groups.mean @ costs)[groups.of]).value

    def evaluate(self, point: np.ndarray) -> Evaluation:
        stock, visits = point[self.master.stock].clip(0), self.visits_at(point)
        self.recent.append(cuts := self.subproblems.cuts(stock, visits))
        self.costs = cuts.at(stock, visits)
        value, weights = self.master.value(point, self.costs)
        return Evaluation(value, *self._rows(cuts), weights)

    def _rows(self, cuts: Cuts) -> tuple[sparse.csr_array, np.ndarray]:
        """The scenarios' cuts, averaged over each group."""
        master, mean = self.master, self.master.groups.mean / self.master.unit
        rows = np.zeros((master.costs.size, self.pool.width + 1))
        rows[np.arange(len(rows)), master.costs] = 1
        rows[:, master.stock.ravel()] = -mean @ cuts.per_stock.reshape(mean.shape[1], -1)
        per_visit = mean @ cuts.per_visit.reshape(mean.shape[1], -1)
        self.credit(rows, per_visit.reshape(-1, *self.layers.shape))
        rows[np.abs(rows) < 1e-9] = 0
        return sparse.csr_array(rows[:, :ABSENT]), mean @ cuts.constant

    def other_cuts(self, values: np.ndarray, slack: float) -> bool:
        return self.master.cut_distributions(values, slack)
