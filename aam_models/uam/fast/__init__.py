"""Method `auto`: a plan at once, bounds from small relaxations, and branching only if need be."""

import numpy as np

from ...engine.linear import Outcome
from ...engine.search import Search
from ..instance import AirTaxiInstance
from ..plans import offer_flights, offer_no_flights
from .bounding import BandSearch, promising_boxes, tighten
from .dispatching import dispatch
from .flights import best_flights, flights_in, values_of
from .improving import Improver
from .program import Detail, Model
from .relaxing import relaxations
from .rounding import Rounder

__all__ = ["Rounder", "branch", "extensive", "partner", "round_and_bound", "solve"]

WORK = 20.0  # the most for one stage of the bound, in `Model.work`'s units: roughly seconds
NODES = 2000  # the solver's on the whole model, before the first restart


def solve(case: AirTaxiInstance, search: Search) -> None:
    """Lead the solve. With two threads, the first plan and the local search are the partner's."""
    offer_no_flights(case, search)
    if search.threads == 1:
        dispatch(case, search)
    detail, bands = round_and_bound(case, search)
    improver, nodes = Improver(case, search, detail, seed=1), NODES
    while not search.done:  # each restart has a better plan, and so narrower bands
        model = Model(case, list(range(len(case.scenarios))), detail)
        if bands:
            model.limit_edges(*promising_boxes(bands, search))
        model.program.set(mip_max_nodes=min(nodes, 2**31 - 1))
        if not _branch(model, search).finished:
            nodes *= 10
            if search.threads == 1:
                improver.run(model.work / 2, patience=2)
        elif detail == Detail.FULL:
            return
        else:
            detail = Detail.FULL


def partner(case: AirTaxiInstance, search: Search) -> None:
    """Look for plans while the leader works on the bound."""
    offer_no_flights(case, search)
    dispatch(case, search)
    if relaxation := next(relaxations(case, search, backwards=True), None):
        relaxation.round_as_it_is()
        relaxation.round_with_bands()
        Improver(case, search, relaxation.needed, seed=2).run()


def extensive(case: AirTaxiInstance, search: Search) -> None:
    """Hand the whole model to HiGHS, with no help: the baseline that `auto` is measured against."""
    offer_no_flights(case, search)
    _branch(Model(case, list(range(len(case.scenarios))), Detail.FULL), search, warm=False)


def round_and_bound(case: AirTaxiInstance, search: Search) -> tuple[Detail, list[BandSearch]]:
    """Find plans and bounds, the cheapest first. Returns what branching needs to go on from."""
    detail, bands = Detail.FULL, []
    for relaxation in relaxations(case, search):
        relaxation.round_as_it_is()
        relaxation.round_with_bands()
        detail, bands = relaxation.needed, relaxation.bands
        improver = Improver(case, search, detail)
        for whole in (False, True) if relaxation.whole.detail == detail else (False,):
            tighten(bands, search, WORK, whole)
            relaxation.round_with_bands()
            if search.threads == 1:  # the local search gets as much work as all else has had
                improver.run(relaxation.work - improver.work, patience=1)
    return detail, bands


def branch(case: AirTaxiInstance, search: Search) -> None:
    """Hand the whole model to the solver, with the best plan so far as a start."""
    _branch(Model(case, list(range(len(case.scenarios))), Detail.FULL), search)


def _branch(model: Model, search: Search, warm: bool = True) -> Outcome:
    case, start = model.case, None
    if warm and search.best:
        start = values_of(model, best_flights(case, search))
        start[model.stands] = search.best.tables["stands"][["vertiport", "vertistop"]]

    def offer(values: np.ndarray) -> None:
        offer_flights(case, search, *flights_in(model, values))

    outcome = model.program.solve_for(search, 0.9 * search.tolerance, offer, start)
    model.count(3 * model.program.pivots)
    return outcome
