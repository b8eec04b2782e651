"""Round a solution of the linear relaxation to whole stands and flights, losing little."""

import numpy as np

from ...branch_and_cut.relaxation import WHOLE
from ...engine.linear import Outcome
from ...engine.search import Plan, Search
from ..instance import AirTaxiInstance
from ..plans import offer_flights
from .bounding import BandTree
from .flights import best_flights, fit, flights_in, loss
from .program import Detail, Model

NODES = 100  # the solver's, for one rounding
WIDENED = 100  # with more fractions than this, moving the band is quicker than searching wider
NUDGES = ((0, 0.15), (0.15, 0.15), (0.5, 0.5))  # of the two edges, in flights of a usual route
SPARE = (0, 1, 2, 4, 8)  # flights a period that a band leaves room for, until it can be rounded


def whole_stands(case: AirTaxiInstance, stands: np.ndarray) -> np.ndarray:
    """Round stands down, then spend the rest of the budget, first where most was lost."""
    whole = np.where(case.stand_cost > 0, np.floor(stands + 1e-6), case.max_stands)
    left = case.budget - (whole @ case.stand_cost).sum()
    cost = np.broadcast_to(case.stand_cost, whole.shape)
    while (fits := (whole < case.max_stands) & (cost <= left)).any():
        best = np.unravel_index(np.where(fits, stands - whole, -np.inf).argmax(), whole.shape)
        step = np.zeros(whole.shape)
        step[best] = 1
        if (each := left // cost[fits].sum()) > 10:  # with money for many, do not go one by one
            step = np.minimum(each, case.max_stands - whole) * fits
        whole, left = whole + step, left - (step * cost).sum()
    return whole


def place_band(
    sketch: Model, edges: np.ndarray, search: Search, spare: int = 0
) -> list[np.ndarray]:
    """Edges that suit a one-scenario model's stands, if any are found, in place of those given.

    They leave airspace and charging for `spare` more flights in each period, to ease rounding.
    """
    if not sketch.limited[0]:
        return [edges]
    sketch.hold_back(spare)
    found = BandTree(sketch, search).dive()
    return [] if found is None else [found]


def round_flights(model: Model, search: Search, to_beat: float = np.inf) -> Outcome:
    """Whole flights near the relaxation's, unless that has already lost as much as `to_beat`."""
    relaxed = model.relax(search.remaining)
    if relaxed.values is None or relaxed.objective >= to_beat:
        return Outcome(None, np.inf, relaxed.bound, relaxed.finished)
    at, moved = relaxed.values[model.served], relaxed.values[model.moved] > WHOLE

    def within(reach: int, lean: bool = True, start: np.ndarray | None = None) -> Outcome:
        program, most = model.copy(NODES, lean), model.case.most_served[model.scenarios]
        low, high = np.floor(at + WHOLE) - reach, np.ceil(at - WHOLE) + reach
        program.bound_variables(model.served, low.clip(0), np.minimum(high, most))
        program.set(mip_heuristic_run_rens=True)  # branching alone seldom meets a tight band
        model.spare_long_moves(program, moved)
        return model.solve_whole(program, search, 0.3, start)

    found = within(0)
    usual = model.chance.max() * model.unit * (2 * model.case.periods + 0.01 * at.sum())
    if found.bound == np.inf and np.count_nonzero(np.abs(at - at.round()) > WHOLE) <= WIDENED:
        found = within(1)
    elif found.objective > relaxed.objective + usual and not (found.finished or search.done):
        found = min(found, within(0, False, found.values), key=lambda one: one.objective)
    return Outcome(found.values, found.objective, relaxed.bound, found.finished)


class Rounder:
    """Whole flights for fixed stands, a scenario at a time. The spread of profit is ignored."""

    def __init__(self, case: AirTaxiInstance, stands: np.ndarray, detail: Detail, search: Search):
        self.case, self.stands, self.detail, self.search = case, stands, detail, search
        self.order = list(range(len(case.scenarios)))
        self.flights, self.work = np.zeros((2, *case.demand.shape)), 0.0
        self.seen: Plan | None = None

    def offer(self, edges: np.ndarray, doubtful: bool = False) -> None:
        """Round with the bands at edges[scenario], and move any that does not fit.

        If the edges are `doubtful` and the very first does not fit, give up on them all.
        """
        search = self.search
        for s in self.order:
            if search.done or self._round(s, edges[s]):
                continue
            if doubtful and s == self.order[0]:
                return
            self._move(s, edges[s])

    def _move(self, s: int, failed: np.ndarray) -> None:
        """Lower the band a little, or place it with more and more room, until it can be rounded."""
        wanted = self.case.demand[s].sum(axis=0)
        for nudge in NUDGES if np.isfinite(self.case.band[s]) and wanted.any() else ():
            lower = (failed - np.array(nudge) / np.median(wanted[wanted > 0])).clip(0)
            if self.search.done or self._round(s, lower, must_gain=True):
                return
        for spare in SPARE:
            if self.search.done:
                return
            for edges in place_band(self._model(s, self.detail), failed, self.search, spare):
                if not np.array_equal(edges, failed) and self._round(s, edges):
                    return
                failed = edges

    def _round(self, s: int, edges: np.ndarray, must_gain: bool = False) -> bool:
        """Returns whether these edges have flights, or are no better than those we have."""
        case, search = self.case, self.search
        for detail in sorted({max(self.detail, Detail.POOLED), Detail.FULL}):
            self._take_in()
            model = self._model(s, detail)
            model.fix_edges(edges[None])
            known = loss(case, [s], self.flights[:, [s]])
            enough = known - 0.3 * search.tolerance * abs(known)
            found = round_flights(model, search, enough)
            self.work += model.work
            if found.values is None:
                return not must_gain and enough <= found.bound < np.inf
            self._take_in()
            self._keep(s, flights := flights_in(model, found.values))
            offer_flights(case, search, *self.flights)
            search.record()
            # Pooled repositioning, once routed, may need more charging than there is.
            if search.done or fit(case, self.stands, flights):
                break
        return True

    def _model(self, s: int, detail: Detail) -> Model:
        model = Model(self.case, [s], detail)
        model.program.bound_variables(model.stands, self.stands, self.stands)
        return model

    def _take_in(self) -> None:
        """Keep what we can of the best plan, which may have come from elsewhere."""
        if not self.search.done and self.search.best is not self.seen:
            self.seen = self.search.best
            self.keep(best_flights(self.case, self.search))

    def keep(self, flights: np.ndarray) -> None:
        """Take each scenario's flights that are better than ours and fit the stands."""
        for s in self.order:
            self._keep(s, flights[:, [s]])

    def _keep(self, s: int, flights: np.ndarray) -> None:
        better = loss(self.case, [s], flights) < loss(self.case, [s], self.flights[:, [s]])
        if better and fit(self.case, self.stands, flights):
            self.flights[:, [s]] = flights
