"""A tighter bound under a strict equity limit, by branching on where the band lies.

The relaxation serves each disfavoured pair exactly at the band's edge, a fraction of a flight
short of what a plan must. Confining the edge to a narrow interval lets that fraction be rounded
up. Prices from the relaxation's duals stand in for what links the scenarios, so that each is
searched alone and their bounds add up.
"""

import heapq
import itertools

import numpy as np

from ...engine.search import Search
from .program import Model

STEP = 0.004  # how far from a solution's edge an interval is first split


class BandSearch:
    """One scenario's search. `duals` are those of `whole`, the relaxation with every scenario."""

    def __init__(self, whole: Model, duals: np.ndarray, scenario: int, search: Search) -> None:
        self.search, case = search, whole.case
        self.model = model = Model(case, [scenario], whole.detail)
        worth = -duals[whole.parking].sum(axis=1)[..., None] + np.zeros(2)
        worth[..., 0] -= whole.charge_per_stand * duals[whole.charging].sum(axis=1)[:, None]
        # Over the scenarios these prices cancel, if all choose the same stands.
        model.program.price(model.stands, worth[scenario] - model.chance * worth.sum(axis=0))
        model.weigh_profit(duals[whole.earning[scenario]] / whole.unit)
        self.order = itertools.count()
        self.open: list[tuple[float, int, np.ndarray, np.ndarray | None]] = []
        self._solve(np.array([[0.0, 0.0], [1.0, 1.0]]), -np.inf)

    @property
    def bound(self) -> float:
        """A lower bound on this scenario's share of the loss."""
        return self.open[0][0]

    @property
    def edges(self) -> np.ndarray | None:
        """The band in the most promising interval."""
        values = self.open[0][3]
        return None if values is None else values[self.model.edges[0]]

    def step(self) -> bool:
        """Split the most promising interval. Returns False if that can gain nothing."""
        model, (bound, _, box, values) = self.model, self.open[0]
        if values is None or not model.limited[0]:
            return False
        edges, daily, wanted = values[model.edges[0]], values[model.daily[0]], model.wanted[0]
        ignored = [
            (np.ceil(edges[0] * wanted - 1e-6) - daily).clip(0).sum(),
            (daily - np.floor(edges[1] * wanted + 1e-6)).clip(0).sum(),
        ]
        side = int(np.argmax(ignored))
        width = abs(edges[side] - box[side, side])
        if ignored[side] < 1 or width < 1e-5:
            return False
        heapq.heappop(self.open)
        for end in (0, 1):
            child = box.copy()
            child[end, side] = edges[side] + (2 * side - 1) * min(STEP, width / 2)
            self._solve(child, bound)
        return True

    def _solve(self, box: np.ndarray, inherited: float) -> None:
        self.model.limit_edges(box[:1], box[1:])
        outcome = self.model.relax(self.search.remaining)
        heapq.heappush(
            self.open, (max(outcome.bound, inherited), next(self.order), box, outcome.values)
        )
