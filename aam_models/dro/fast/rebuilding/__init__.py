"""A search for plans that takes tens of thousands of steps a second, on a rough model.

It anneals the tours against one network that stands for all the scenarios, so it suits demand whose
pattern varies little. Linear programmes then choose among the tours that it met. Numba compiles
`flows` and `steps`, which is why they are plain loops over arrays.
"""

import numpy as np

from ....drones.packing import Tours
from ....engine.search import Search
from ...instance import ReliefInstance
from ...plans import first_stage
from ..stocking import complete
from ..surrogate import Surrogate, hedged_weights, risk_weights, sample

SEARCHES = 100  # of the flows take about as long as one unit of a stand-in's effort
# Rounds take turns to explore and to stay near the best plan: each has a first temperature and a
# length. A temperature is a share of the gap for each drone, or of a gap of `WIDEST_GAP` if less.
ROUNDS, COLD, WIDEST_GAP = ((1.5, 0.5), (0.55, 0.25)), 0.25, 0.15
SIFTING = ((30, 1), (3, 4))  # so many of the tours are priced on a stand-in of so many scenarios


class Rebuilder:
    """Rounds of the search. `effort` is measured as a stand-in's is."""

    def __init__(self, case: ReliefInstance, search: Search, random: np.random.Generator) -> None:
        self.case, self.search, self.random = case, search, random
        self.weights, self.rounds, self.effort = risk_weights(case), 0, 0.0
        self.priced: set[bytes] = set()

    def improve(self, effort: float) -> None:
        """Run one round, of about that effort or less, and offer the plan that it makes."""
        from .annealer import RoughAnnealer  # Numba takes most of a second to load

        case, search, (hot, length) = self.case, self.search, ROUNDS[self.rounds % len(ROUNDS)]
        assert search.best is not None
        costs = search.best.tables["scenarios"]["cost"].to_numpy()
        hedged = hedged_weights(case, costs, self.random.uniform(0, 0.6))
        self.weights = 0.6 * self.weights + 0.4 * hedged
        _, stock, tours = first_stage(case, search.best.tables)
        annealer = RoughAnnealer(case, tours, stock.sum(), self.weights, self.random)
        gap = min(search.best.objective - (search.proven or 0), WIDEST_GAP * search.best.objective)
        heat = max(gap / annealer.drones.base.size, 1e-9)
        found = annealer.run(
            SEARCHES * length * effort,
            hot * heat,
            COLD * heat,
            0.7 * search.remaining,
            lambda: search.done,
        )
        self.rounds, self.effort = self.rounds + 1, self.effort + (length + 0.3) * effort
        self._offer(found)

    def _offer(self, found: list[tuple[float, list[Tours]]]) -> None:
        """Narrow the tours down on ever truer models, and make a plan of the last."""
        case, visits = self.case, self.case.network.visits_of
        found = [
            (cost, tours) for cost, tours in found if visits(tours).tobytes() not in self.priced
        ]
        for count, scenarios in SIFTING:
            if not found or self.search.done:
                return
            merged = sample(case, self.weights, scenarios)
            model = Surrogate(
                case, case.network.reachable, merged._replace(spread=0 * merged.spread)
            )
            scores, stocks = [], []
            for rough, tours in found[:count]:
                flown = visits(tours)
                first = (
                    model.cheapest[flown.any(axis=0)].sum() + (case.network.trip_cost * flown).sum()
                )
                # The rough model knows how each site's demand varies, which the stand-in hides.
                scores.append(first + model.estimate(flown).cost + 0.3 * rough)
                stocks.append(model.values(model.stock))
            found = [found[n] for n in np.argsort(scores, kind="stable")]
        _, tours = found[0]
        self.priced.add(visits(tours).tobytes())
        complete(case, self.search, tours, stocks[np.argmin(scores)])
