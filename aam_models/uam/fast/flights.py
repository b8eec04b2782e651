"""Flights as one array, [(served, moved), scenario, period, origin, destination]."""

import numpy as np

from ...engine.search import Search
from ..instance import AirTaxiInstance
from ..plans import fewest_aircraft, flights_of, offer_flights
from .program import Detail, Model, route


def best_flights(case: AirTaxiInstance, search: Search) -> np.ndarray:
    """Those of the best plan, which may be the partner's."""
    if search.best is None:
        return np.zeros((2, *case.demand.shape))
    return np.array(flights_of(case, search.best.tables))


def flights_in(model: Model, values: np.ndarray) -> np.ndarray:
    """Those of a model's solution in whole numbers, with pooled repositioning routed."""
    pooled = model.detail < Detail.FULL
    moved = route(model.case, model.surplus(values)) if pooled else values[model.moved]
    return np.array([values[model.served], moved]).round()


def values_of(model: Model, flights: np.ndarray) -> np.ndarray:
    """The other way round: the values of a model's flights, given those of its scenarios."""
    values, (served, moved) = np.zeros(model.program.size.variables + 1), flights
    values[model.served], values[model.daily] = served, served.sum(axis=1)
    if model.detail == Detail.FULL:
        values[model.moved] = moved
    else:
        values[model.moved[..., 0]] = moved.sum(axis=3)
        values[model.moved_in[..., 0]] = moved.sum(axis=2)
    return values


def loss(case: AirTaxiInstance, scenarios: list[int], flights: np.ndarray) -> float:
    """What a `Model` of these scenarios makes of their flights."""
    chance, (served, moved) = case.probability[scenarios], flights.sum(axis=(2, 3, 4))
    profit = case.margin * served - case.reposition_cost * moved
    unmet = case.unmet_penalty * (case.demand[scenarios].sum(axis=(1, 2, 3)) - served)
    weight = case.robustness_weight * (len(scenarios) == len(case.scenarios))
    return float(chance @ (unmet - profit + weight * np.abs(profit - chance @ profit)))


def needs(case: AirTaxiInstance, flights: np.ndarray) -> tuple[np.ndarray, float]:
    """The stands in each zone, and the energy in a period, that flights need."""
    energy = (flights.sum(axis=0) * case.energy).sum(axis=(2, 3)).max(initial=0)
    return fewest_aircraft(*flights).max(axis=(0, 1), initial=0), energy


def fit(case: AirTaxiInstance, stands: np.ndarray, flights: np.ndarray) -> bool:
    """Whether these stands can operate the flights."""
    parked, energy = needs(case, flights)
    charge = case.charge_per_stand * stands[:, 0].sum()
    return bool((parked <= stands.sum(axis=1)).all() and energy <= charge * (1 + 1e-7))


def offer_part(model: Model, values: np.ndarray, search: Search) -> None:
    """Offer the best plan with a model's solution in place of its scenarios' flights."""
    case, part = model.case, flights_in(model, values)
    if search.inbox:
        search.inbox(search)
    flights = best_flights(case, search)
    flights[:, model.scenarios] = part
    if search.improves(-loss(case, list(range(len(case.scenarios))), flights)):
        offer_flights(case, search, *flights)
