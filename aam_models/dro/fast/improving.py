"""Make a first plan at once, and then better ones, in rounds of annealing or of exploring."""

from typing import TYPE_CHECKING

import numpy as np

from ...drones.packing import Tours
from ...engine.search import Search
from ..instance import ReliefInstance
from ..plans import first_stage
from .annealing import Annealer
from .stocking import complete
from .surrogate import risk_weights, sample

if TYPE_CHECKING:
    from .first_order.explorer import Explorer

# A small stand-in is quick, and a large one is true. Each has about this many scenarios × sites ×
# items², and from the fewest scenarios to the most.
WIDTHS, FEWEST, MOST = np.array([200, 1200]), (1, 6), (5, 30)
EFFORT = 200  # of a first round, for each drone and site, up to 600 of them: about 1.5 s in all
WARMTHS = (0.3, 0.15, 0.6)
CAUTIONS = (1.0, 0.2)  # the share of the merged scenarios' spread that a round allows for, in turn
VARIED = 0.1  # demand's variance, as a share of its mean squared, at which `likeness` is a half
EXPLORING = 8  # times the effort of the annealing goes to the `Explorer`, if that is apt
STEP = 1.5  # of the compiled annealing is about this much effort
PLACES = 2000  # the most that it takes, since its memory grows with their square
FROM_SKETCH = 0  # the other source of a round is the best plan


class Improver:
    """A round starts from the best plan or from the relaxation's sketch, with either stand-in.

    No one choice suits every instance, so the effort goes to those that have been paying.
    """

    def __init__(self, case: ReliefInstance, search: Search, seed: int = 0) -> None:
        self.case, self.search, self.random = case, search, np.random.default_rng(seed)
        sizes = (WIDTHS // (len(case.sites) * len(case.items) ** 2)).clip(FEWEST, MOST)
        self.sizes = np.unique(sizes.clip(1, len(case.scenarios)))
        self.weights, self.effort, self.sketch = risk_weights(case), 0.0, None
        self.round = EFFORT * int(np.clip(case.drones * len(case.sites), 10, 600))
        self.spent, self.rounds = np.zeros((2, 2, self.sizes.size))
        # With several items a large stand-in is affordable only with the stock held as it is.
        self.holds = len(case.items) > 1
        self.merit = np.ones((2, self.sizes.size))
        self.merit[:, 0 if self.holds else -1] *= 3
        # Few scenarios can stand for all only if demand has much the same pattern in each.
        mean = np.tensordot(self.weights, case.demand, 1)
        variance = self.weights @ ((case.demand - mean) ** 2).sum(axis=(1, 2))
        self.likeness = 1 / (1 + (variance / (VARIED * (mean**2).sum() or 1)) ** 2)
        self.promise = np.ones(self.merit.shape)
        self.promise[:, :-1] = max(self.likeness, 0.5 if self.holds else 0.1)
        self.promise[FROM_SKETCH] *= 2
        self.explorer: Explorer | None = None
        self.explored = self.rerouted = 0.0
        self.reroutes = 0
        self.is_network = len(case.items) == 1 and case.equity_tolerance is None
        self.is_network &= sum(case.distance.shape) <= PLACES

    def construct(self) -> None:
        """Give each drone in turn its best tour, unless there is a plan already."""
        for sweeps, warmth in ((2, 0.0), (12, 0.5)):
            if self.search.best is None and not self.search.done:
                self._anneal(0, None, sweeps, np.inf, warmth)

    def improve(self) -> None:
        """Run one round."""
        search, before, started = self.search, self.search.objective, self.effort
        # The first round needs no compiled code, and is all that many instances need. A leader
        # leaves it to its partner.
        if search.best is not None and (self.spent.any() or search.leads):
            annealed = self.spent.sum() + self.rerouted
            if self.explored < EXPLORING * self.likeness**2 * annealed - self.round:
                self.effort += self.explore()
                return
            if self.is_network:
                self.effort += self._reroute()
                return
        wait = (self.spent + self.round) / (self.merit * self.promise)
        wait[FROM_SKETCH, 0 if search.sketch is self.sketch else 1 if self.holds else 2 :] = np.inf
        source, size = choice = np.unravel_index(wait.argmin(), wait.shape)
        turn, start, stock = int(self.rounds[choice]), None, None
        effort, warmth = self.round * 1.4 ** min(turn, 6), WARMTHS[turn % len(WARMTHS)]
        if source == FROM_SKETCH:
            start = self.sketch = search.sketch
            effort, warmth = 1.5 * effort, WARMTHS[0]
        elif search.best is not None:
            _, stock, start = first_stage(self.case, search.best.tables)
        held = stock if size and self.holds else None
        value = self._anneal(
            int(size), start, int(effort / 1000), effort, warmth, held, CAUTIONS[turn % 2]
        )
        self.rounds[choice] += 1
        self.spent[choice] += self.effort - started
        self.merit[choice] = self.merit[choice] / 2 + (2 if value < (before or np.inf) else 0.15)

    def _reroute(self) -> float:
        """Anneal with the deliveries as a network flow, from the sketch and the best plan in turn.

        Returns the effort. Runs differ more by chance than by length, so they lengthen slowly.
        """
        from .rerouting.rerouter import Rerouter  # Numba takes most of a second to load

        case, search, turn = self.case, self.search, self.reroutes
        assert search.best is not None
        _, stock, start = first_stage(case, search.best.tables)
        if is_rough := any(search.sketch or ()) and turn % 2 == 0:
            start = search.sketch
        costs = search.best.tables["scenarios"]["cost"].to_numpy()
        rerouter = Rerouter(case, costs, start, stock, self.random, is_rough)
        steps = int(self.round / 7 * min(1 + turn / 12, 3))
        value = rerouter.run(search, steps)
        if search.improves(value - 0.001 * abs(value)):
            complete(case, search, *rerouter.found(), reach=0.02)
        self.reroutes += 1
        self.rerouted += (effort := STEP * steps + self.round / 10)
        return effort

    def explore(self) -> float:
        """Run one round of the first-order method, which needs a plan. Returns its effort."""
        from .first_order.explorer import Explorer  # Numba takes most of a second to load

        self.explorer = self.explorer or Explorer(self.case, self.search, self.random)
        self.explored += (effort := self.explorer.explore(self.round))
        return effort

    def _anneal(
        self,
        size: int,
        start: list[Tours] | None,
        sweeps: int,
        effort: float,
        warmth: float,
        stock: np.ndarray | None = None,
        caution: float = 1.0,
    ) -> float:
        """Run the annealer, offer the plan that its tours make, and return that plan's cost."""
        case, search = self.case, self.search
        if search.best is not None:
            costs = search.best.tables["scenarios"]["cost"].to_numpy()
            self.weights = 0.4 * self.weights + 0.6 * risk_weights(case, costs)
        scenarios = sample(case, self.weights, self.sizes[size])
        scenarios = scenarios._replace(spread=caution * scenarios.spread)
        annealer = Annealer(case, scenarios, int(self.random.integers(2**31)))
        if stock is not None:
            annealer.model.hold(stock)
        tours = annealer.run(
            sweeps,
            0.7 * search.remaining,
            start=start,
            warmth=warmth,
            effort=effort,
            stop=lambda: search.done,
        )
        self.effort += annealer.model.effort + self.round / 10
        if tours is None:
            return np.inf
        return complete(case, search, tours, annealer.model.values(annealer.model.stock))
