"""Choose the facilities' levels and stock for given tours: Benders decomposition in miniature.

Only the arcs that are flown have variables, so a round costs a small part of the full method's.
"""

import numpy as np

from ...drones.packing import Tours
from ...engine.linear import LEAN, Program
from ...engine.search import Search
from ..instance import ReliefInstance
from ..plans import Planner
from .groups import Groups
from .master import Master
from .subproblems import Cuts, Subproblems

ROUNDS, LEVEL_TRIES = 30, 4


def complete(
    case: ReliefInstance, search: Search, tours: list[Tours], stock: np.ndarray, reach: float = 0.1
) -> float:
    """Offer the best plan found with these tours, and return its cost.

    `stock` is a guess, and `reach` the share by which it is thought to be off.
    """
    stocking = Stocking(case, search, tours, stock)
    if stocking.allowed:
        stocking.run(reach)
    return stocking.least


class Stocking:
    """The master's visits are fixed, so its cuts are in the stock alone."""

    def __init__(self, case: ReliefInstance, search: Search, tours: list[Tours], stock: np.ndarray):
        self.case, self.search, self.tours, network = case, search, tours, case.network
        visits, drones = network.visits_of(tours), np.array([len(own) for own in tours])
        self.is_open = (drones > 0) | network.must_open
        self.levels = (
            case.offered & (case.drone_capacity >= drones[:, None]) & self.is_open[:, None]
        )
        self.allowed = network.allows(self.is_open) and visits.any(axis=1).all()
        self.allowed &= (self.levels.any(axis=1) == self.is_open).all()
        self.visits, self.flying = visits, float((network.trip_cost * visits).sum())
        self.stock, self.least, self.refining = stock, np.inf, search.best is not None

    def run(self, reach: float) -> None:
        """Alternate between the stock and its cuts, with levels in fractions and then whole."""
        case, search = self.case, self.search
        self.subproblems = Subproblems(case, int(self.visits.max()))
        self.layers = 1.0 * (self.visits[..., None] > np.arange(self.visits.max()))
        largest = np.where(self.levels, case.stock_capacity, 0).max(axis=1, keepdims=True)
        centre = self.stock.clip(0) * np.minimum(
            1, largest / self.stock.sum(axis=1, keepdims=True).clip(1e-9)
        )
        cuts, self.value = self._try(centre)
        if search.best is None:  # any plan now is worth more than a better one soon
            self._offer()
        groups = Groups.by_cost(case, self.costs, 24)
        self.master = master = Master(case, Program(presolve="off"), groups, flying=False)
        master.program.bound_variables(master.opened, 0, self.levels)
        master.program.rows(self.is_open.shape, (1, master.opened), lower=self.is_open)
        master.program.offset(self.flying)
        master.add_stock_cuts(cuts, self.layers)
        usual = case.demand.sum(axis=1).mean(axis=0) / self.is_open.sum()
        self.centre, self.usual = centre, np.maximum(centre, usual)
        if self._descend(reach) and self.least - self.value > self._enough():
            self._confine(0.5)
            for _ in range(LEVEL_TRIES):
                whole = master.program.copy(**LEAN).solve(0.1 * search.tolerance, search.remaining)
                if whole.values is None or not search.improves(whole.objective):
                    break
                cuts, _ = self._try(whole.values[master.stock].clip(0))
                master.add_stock_cuts(cuts, self.layers)
                if self.least - whole.objective <= 2 * self._enough():
                    break
            if whole.values is not None and search.improves(whole.objective):
                levels = whole.values[master.opened].round()
                master.program.bound_variables(master.opened, levels, levels)
                self.centre, self.value = whole.values[master.stock].clip(0), np.inf
                self._descend(0.03)
        self._offer()

    def _enough(self) -> float:
        """A gain too small to wait for. Far from the bound, that is more than the gap asked."""
        above = self.least - (self.search.proven or 0.9 * self.least)
        # Tours that may make the best plan get more care, unless any plan is still wanted.
        careful = self.refining and self.search.improves(self.least - 0.03 * above)
        return max(0.07 * self.search.tolerance * self.least, (0.004 if careful else 0.02) * above)

    def _confine(self, share: float) -> None:
        """Keep the stock near the centre, where the cuts can be trusted."""
        reach = share * self.usual
        self.master.program.bound_variables(
            self.master.stock, (self.centre - reach).clip(0), self.centre + reach
        )

    def _descend(self, share: float) -> bool:
        """Move the centre while that pays. Returns whether the best plan might yet be beaten."""
        master, program, search = self.master, self.master.program, self.search
        for _ in range(ROUNDS):
            self._confine(share)
            while (values := program.solve_relaxation(search.remaining).values) is not None:
                if not master.cut_distributions(values, self._enough() / 2):
                    break
            if values is None or search.done:
                return False
            hoped = self.value - program.objective
            if hoped <= self._enough() or not search.improves(program.objective - 3 * hoped):
                break
            cuts, value = self._try(values[master.stock].clip(0))
            master.add_stock_cuts(cuts, self.layers)
            share *= 0.5 if value >= self.value else 1.5 if value < self.value - hoped / 2 else 1
            if value < self.value:
                self.centre, self.value = values[master.stock].clip(0), value
        return search.improves(self.value)

    def _try(self, stock: np.ndarray) -> tuple[Cuts, float]:
        """The cuts at some stock, and its cost with levels in fractions. The best is kept."""
        case = self.case
        cuts = self.subproblems.cuts(stock, self.layers)
        self.costs = cuts.at(stock, self.layers)
        rest = self.flying + (case.stock_cost * stock).sum() + case.risk.assess(self.costs).value
        held = stock.sum(axis=1, keepdims=True)
        fits = self.levels & (case.stock_capacity >= held * (1 - 1e-9) - 1e-7)
        level = np.where(fits, case.opening_cost, np.inf).argmin(axis=1, keepdims=True)
        opened = fits & (level == np.arange(len(case.levels)))
        if (value := rest + (case.opening_cost * opened).sum()) < self.least:
            self.least, self.best = value, (opened, stock, self.subproblems.loads().max(axis=0))
        return cuts, rest + self._opening(held[:, 0])

    def _opening(self, held: np.ndarray) -> float:
        """The least cost of holding so much with a mixture of two levels."""
        size, cost = self.case.stock_capacity, self.case.opening_cost
        low, high = size[:, :, None], size[:, None]
        share = ((held[:, None, None] - low) / (high - low).clip(1e-12)).clip(0, 1)
        mixed = cost[:, :, None] + share * (cost[:, None] - cost[:, :, None])
        usable = self.levels[:, :, None] & self.levels[:, None]
        usable &= high >= held[:, None, None] * (1 - 1e-9) - 1e-7
        return float(np.where(usable, mixed, np.inf).min(axis=(1, 2))[self.is_open].sum())

    def _offer(self) -> None:
        """Offer the best stock, without the trips that carry nothing in any scenario."""
        case, (opened, stock, heaviest) = self.case, self.best
        needed = np.minimum(np.ceil(heaviest / case.payload - 1e-9), self.visits)
        for i in np.flatnonzero(~needed.any(axis=1)):
            needed[i, np.where(self.visits[i], case.network.trip_cost[i], np.inf).argmin()] = 1
        saved = (case.network.trip_cost * (self.visits - needed)).sum()
        if not self.search.improves(self.least - saved):
            return
        tours: list[Tours] = [[] for _ in self.tours]
        for k, own in enumerate(self.tours):
            for tour in own:
                if kept := [i for i in tour if needed[i, k] > 0]:
                    needed[kept, k] -= 1
                    tours[k].append(kept)
        Planner(case, self.search).offer(1.0 * opened, stock, tours)
