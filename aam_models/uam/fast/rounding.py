"""Round a solution of the linear relaxation to whole stands and flights, losing little."""

import numpy as np

from ...branch_and_cut.relaxation import WHOLE
from ...engine.linear import Outcome
from ...engine.search import Search
from ..instance import AirTaxiInstance
from .program import Model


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
    """Edges near the given ones that whole numbers of daily flights fit, the best first.

    A strict band has to move down, since the least served zones cannot be given the part of a
    flight that rounding up asks for. A loose one moves up if it can, to leave rounding some room.
    """
    if not sketch.limited[0]:
        return [edges]
    step = 0.1 / np.median(sketch.wanted[sketch.wanted > 0])  # a tenth of a flight
    found = []
    for down in (-10, 0, 1, 2, 4, 8, 16, 32):
        low, high = edges[0] - down * step, edges[1] - max(down, 0) * step * (edges[1] < 1)
        if fit := _fit_upper_edge(sketch, np.array([low, high]).clip(0, 1), step, search):
            found.append(fit)
    bands = [band for _, band in sorted(found, key=lambda fit: round(fit[0]))]
    return bands[:1] + bands[1::2]  # if the best cannot be rounded, its neighbours rarely can


def _fit_upper_edge(
    sketch: Model, band: np.ndarray, step: float, search: Search
) -> tuple[float, np.ndarray] | None:
    """Lower the upper edge until the flights under it allow it, with a little to spare."""
    wanted, limit = sketch.wanted[0], sketch.case.band[sketch.scenarios[0]]
    for _ in range(12):
        sketch.limit_edges(band[None] * [1, 0], band[None])
        if (outcome := sketch.relax(search.remaining)).values is None:
            break
        daily = outcome.values[sketch.daily[0]]
        allowed = (
            daily[wanted > 0] / wanted[wanted > 0]
        ).mean() + limit * daily.sum() / wanted.sum()
        if band[1] <= allowed - 0.1 * step:
            return outcome.objective, band
        band[1] = max(allowed - 0.2 * step, 0)
    return None


def round_flights(model: Model, search: Search) -> Outcome:
    """Whole flights, each within one of the relaxation's: a small search for the solver."""
    relaxed = model.relax(search.remaining)
    if relaxed.values is None:
        return relaxed
    program, at = model.program.copy(mip_max_nodes=100), relaxed.values[model.served]
    program.bound_variables(model.served, np.floor(at + WHOLE), np.ceil(at - WHOLE))
    return program.solve(0.2 * search.tolerance, search.remaining / 4)
