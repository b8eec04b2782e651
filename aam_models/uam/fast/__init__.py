"""Method `auto`: bound with a small relaxation, round to flights, and branch only if need be."""

import numpy as np

from ...chapters import literal_method
from ...engine.search import Search
from ..instance import AirTaxiInstance
from ..plans import flights_of, make_plan, offer_flights, offer_no_flights, operable
from .bounding import BandSearch
from .program import Detail, Model, route
from .rounding import place_band, round_flights, whole_stands

SMALL = 600  # up to this many flights, the solver searches the literal model best
SPLITS = 40  # the most steps of each scenario's search over the equity band


def solve(case: AirTaxiInstance, search: Search) -> None:
    offer_no_flights(case, search)
    if case.demand.any():
        round_and_bound(case, search)
    if not search.done:
        small = case.demand.size <= SMALL
        (literal_method("aam_models.uam") if small else branch)(case, search)


def round_and_bound(case: AirTaxiInstance, search: Search) -> None:
    """Find plans and bounds from relaxations, with more detail until the gap closes."""
    for detail in Detail:
        whole = Model(case, list(range(len(case.scenarios))), detail)
        root = whole.relax(search.remaining)
        if root.values is None:
            return
        search.prove(-root.bound)
        duals, edges = whole.program.duals(), root.values[whole.edges]
        rounder = Rounder(case, whole_stands(case, root.values[whole.stands]), detail, search)
        rounder.offer(edges)
        if not search.done and whole.limited.any() and detail == Detail.DAILY:
            bands = [BandSearch(whole, duals, s, search) for s in whole.scenarios]
            _tighten(bands, search)
            for s, band in enumerate(bands):
                edges[s] = edges[s] if band.edges is None else band.edges
            rounder.offer(edges)
        if search.done:
            return


def _tighten(bands: list[BandSearch], search: Search) -> None:
    active = bands
    for _ in range(SPLITS):
        if not active or search.done or search.seconds > 0.7 * search.time_limit:
            return
        active = [band for band in active if band.step()]
        search.prove(-sum(band.bound for band in bands))
        search.record()


def branch(case: AirTaxiInstance, search: Search) -> None:
    """Hand the whole model to the solver, with the best plan so far as a start."""
    assert search.best
    model = Model(case, list(range(len(case.scenarios))), Detail.FULL)
    start = np.zeros(model.program.size.variables + 1)
    start[model.served], start[model.moved] = flights_of(case, search.best.tables)
    start[model.daily] = start[model.served].sum(axis=1)
    start[model.stands] = search.best.tables["stands"][["vertiport", "vertistop"]]

    def offer(values: np.ndarray) -> None:
        offer_flights(case, search, values[model.served], values[model.moved])

    model.program.solve_for(search, 0.9 * search.tolerance, offer, start)


class Rounder:
    """Whole flights for fixed stands: scenario by scenario, unless τ links them."""

    def __init__(self, case: AirTaxiInstance, stands: np.ndarray, detail: Detail, search: Search):
        self.case, self.search = case, search
        alone = [[s] for s in range(len(case.scenarios))]
        groups = [[s for (s,) in alone]] if case.robustness_weight else alone
        self.models = [Model(case, group, max(detail, Detail.POOLED)) for group in groups]
        self.sketches = [Model(case, scenario, Detail.DAILY) for scenario in alone]
        for model in self.models + self.sketches:
            model.program.bound_variables(model.stands, stands, stands)
        self.served, self.moved = np.zeros(case.demand.shape), np.zeros(case.demand.shape)
        self.losses = [np.inf] * len(self.models)

    def offer(self, edges: np.ndarray) -> None:
        """Round with the equity band near the given edges, keeping each scenario's best flights."""
        case, search = self.case, self.search
        for n, model in enumerate(self.models):
            if search.done:
                return
            choices = [place_band(self.sketches[s], edges[s], search) for s in model.scenarios]
            for bands in zip(*choices, strict=False):
                model.fix_edges(np.array(bands))
                if (found := round_flights(model, search)).values is not None:
                    break
            else:
                continue
            served, moved = self.served.copy(), self.moved.copy()
            served[model.scenarios] = found.values[model.served].round()
            moved[model.scenarios] = (
                found.values[model.moved].round()
                if model.detail == Detail.FULL
                else route(case, model.surplus(found.values))
            )
            # Pooled repositioning, once routed, may need more charging than there is.
            if found.objective < self.losses[n] and operable(case, served, moved):
                self.served, self.moved, self.losses[n] = served, moved, found.objective
                search.offer(make_plan(case, served, moved))
                search.record()


def partner(case: AirTaxiInstance, search: Search) -> None:
    """The second core's work."""
