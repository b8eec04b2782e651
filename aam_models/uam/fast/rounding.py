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


def place_band(sketch: Model, edges: np.ndarray, search: Search) -> list[np.ndarray]:
    """Edges that suit a one-scenario model's stands, or failing that the given ones."""
    found = BandTree(sketch, search).dive() if sketch.limited[0] else None
    return [edges if found is None else found]


def round_flights(model: Model, search: Search, to_beat: float = np.inf) -> Outcome:
    """Whole flights, as near the relaxation's as can be: a small search for the solver."""
    relaxed = model.relax(search.remaining)
    if relaxed.values is None or relaxed.objective >= to_beat:
        return Outcome(None, np.inf, relaxed.bound, relaxed.finished)
    at, most = relaxed.values[model.served], model.case.most_served[model.scenarios]
    moved = relaxed.values[model.moved]
    close = relaxed.objective + 0.01 * model.chance.max() * model.unit * at.sum()
    best = Outcome(None, np.inf, relaxed.bound, False)
    for reach, lean in ((0, True), (0, False), (1, False)):  # each is slower than the last
        program = model.copy(NODES, lean)
        low, high = np.floor(at + WHOLE) - reach, np.ceil(at - WHOLE) + reach
        program.bound_variables(model.served, low.clip(0), np.minimum(high, most))
        model.spare_long_moves(program, moved > WHOLE)
        found = model.solve_whole(program, search, 0.3, best.values)
        if found.objective < best.objective:
            best = Outcome(found.values, found.objective, relaxed.bound, found.finished)
        if search.done or best.objective <= close or (best.values is not None and not lean):
            break
    return best


class Rounder:
    """Whole flights for fixed stands, a scenario at a time. The spread of profit is ignored."""

    def __init__(self, case: AirTaxiInstance, stands: np.ndarray, detail: Detail, search: Search):
        self.case, self.stands, self.detail, self.search = case, stands, detail, search
        self.order = list(range(len(case.scenarios)))
        self.flights, self.work = np.zeros((2, *case.demand.shape)), 0.0
        self.seen: Plan | None = None

    def offer(self, edges: np.ndarray, move: bool = True) -> None:
        """Round with the bands at edges[scenario]. If one does not fit, `move` it or give up."""
        search = self.search
        for s in self.order:
            if search.done or self._round(s, edges[s]):
                continue
            if not move or search.done:
                return
            for placed in place_band(self._model(s, self.detail), edges[s], search):
                if not np.array_equal(placed, edges[s]):
                    self._round(s, placed)

    def _round(self, s: int, edges: np.ndarray) -> bool:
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
                return enough <= found.bound < np.inf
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
        """Keep what we can of the best plan, if that came from elsewhere."""
        if not self.search.done and self.search.best is not self.seen:
            self.seen, flights = self.search.best, best_flights(self.case, self.search)
            for s in self.order:
                self._keep(s, flights[:, [s]])

    def _keep(self, s: int, flights: np.ndarray) -> None:
        better = loss(self.case, [s], flights) < loss(self.case, [s], self.flights[:, [s]])
        if better and fit(self.case, self.stands, flights):
            self.flights[:, [s]] = flights
