"""The relaxation of every scenario at once: the source of prices, of stands and of first edges."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...engine.search import Search
from ..instance import AirTaxiInstance
from .band import Band
from .bounding import BandSearch
from .dispatching import dispatch_on
from .flights import best_flights, fit
from .program import Detail, Model
from .rounding import Rounder, whole_stands


def _first_detail(case: AirTaxiInstance) -> Detail:
    """Daily totals give a weaker bound, which is worth having only if the model is much smaller."""
    by_zone = 6 * np.prod(case.demand.shape[:3])  # the variables that every level has
    return Detail.DAILY if np.count_nonzero(case.most_served) > 2 * by_zone else Detail.POOLED


def relaxations(
    case: AirTaxiInstance, search: Search, backwards: bool = False
) -> Iterator["Relaxation"]:
    """Relaxations in more and more detail, up to the least that is as good as the whole model."""
    detail = _first_detail(case)
    while not search.done:
        relaxation = Relaxation(case, detail, search, backwards)
        if detail == Detail.DAILY or detail >= relaxation.needed:
            yield relaxation
        if detail >= relaxation.needed:
            return
        detail = relaxation.needed


class Relaxation:
    """Solved when made. Two processes share the rounding if one of them goes `backwards`."""

    def __init__(
        self, case: AirTaxiInstance, detail: Detail, search: Search, backwards: bool = False
    ) -> None:
        self.case, self.search, self.backwards = case, search, backwards
        self.whole = Model(case, list(range(len(case.scenarios))), detail)
        root = self.whole.relax(search.remaining)
        self.values, self.duals = root.values, self.whole.program.duals()
        self.tried: list[np.ndarray] = []
        search.prove(-root.bound)
        self.needed = Detail.FULL if self._routes_matter() else Detail.POOLED

    def _routes_matter(self) -> bool:
        """Whether pooled repositioning might promise more than real flights can keep."""
        case, whole, values = self.case, self.whole, self.values
        apart = ~np.eye(len(case.zones), dtype=bool)
        if whole.detail == Detail.FULL or case.robustness_weight > 0.5:
            return True
        if values is None or not case.flyable[apart].all():
            return True
        farthest = case.energy.max(axis=1, keepdims=True)
        served = case.energy if whole.detail == Detail.POOLED else case.energy.mean(axis=1)[:, None]
        used = (values[whole.served] * served).sum(axis=(2, 3))
        used += (values[whole.moved] * farthest).sum(axis=(2, 3))
        ports = whole_stands(case, values[whole.stands])[:, 0].sum()
        return bool(used.max() > case.charge_per_stand * ports)

    @cached_property
    def bands(self) -> list[BandSearch]:
        """Each scenario's search over its band, or none if they cannot help."""
        whole, search, bands = self.whole, self.search, []
        for s in whole.scenarios:
            if self.values is None or not whole.limited.any() or search.done:
                return []
            bands.append(BandSearch(whole, self.duals, s, search))
        return bands

    @property
    def work(self) -> float:
        """That of the relaxation, the searches and the roundings."""
        return self.whole.work + sum(band.model.work for band in self.bands)

    def round_as_it_is(self) -> None:
        """Round with each band where the relaxation has it, which works unless equity is strict."""
        if self.values is not None and not self.search.done:
            self._round(self.values, self._edges(self.values), doubtful=True)

    def round_with_bands(self) -> None:
        """Let the searches place the bands, choose stands that suit those, and round."""
        case, search, whole, values = self.case, self.search, self.whole, self.values
        if values is None or not self.bands or search.done:
            return
        edges = self._edges(values)
        for s, band in enumerate(self.bands):
            edges[s] = edges[s] if (found := band.dive()) is None else found
        search.prove(-sum(band.bound for band in self.bands))
        if search.done or any(np.array_equal(edges, old) for old in self.tried):
            return
        self.tried.append(edges)
        if (case.max_stands @ case.stand_cost).sum() > case.budget:
            whole.limit_edges(edges, edges)
            whole.solved = False  # so many bounds have moved that the old basis is no help
            if (placed := whole.relax(search.remaining).values) is not None:
                values = placed
        self._round(values, edges, doubtful=False)

    def _edges(self, values: np.ndarray) -> np.ndarray:
        daily = values[self.whole.daily]
        return np.array([Band(self.case, s).edges(daily[s]) for s in self.whole.scenarios])

    def _round(self, values: np.ndarray, edges: np.ndarray, doubtful: bool) -> None:
        stands = whole_stands(self.case, values[self.whole.stands])
        detail = Detail.FULL if self.needed == Detail.FULL else self.whole.detail
        rounder = Rounder(self.case, stands, detail, self.search)
        if self.backwards:
            rounder.order.reverse()
        if not fit(self.case, stands, best_flights(self.case, self.search)):
            # With flights in every scenario, each one rounded makes a plan worth offering.
            rounder.keep(dispatch_on(self.case, stands, self.search)[0])
        rounder.offer(edges, doubtful)
        self.whole.work += rounder.work
