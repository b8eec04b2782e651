"""Turn flights into a plan, with the fewest aircraft and stands that operate them.

Stands and aircraft cost nothing in the objective, so an optimum does not fix their numbers.
"""

import numpy as np
import pandas as pd

from ..engine.search import Plan, Search
from ..inputs.synthetic import tidy
from .instance import AirTaxiInstance


def fewest_aircraft(served: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """The least aircraft[scenario, period, zone] that meet (3.11) and (3.12)."""
    repositioned = moved.sum(axis=2) - moved.sum(axis=3)
    change = repositioned + served.sum(axis=2) - served.sum(axis=3)
    gained = change.cumsum(axis=1) - change
    needed = (served.sum(axis=3) - repositioned).clip(0)
    return gained + (needed - gained).max(axis=1, keepdims=True)


def fewest_stands(case: AirTaxiInstance, aircraft: np.ndarray, flights: np.ndarray) -> np.ndarray:
    """The fewest stands[zone, kind] that park the aircraft and charge the flights.

    They are also the cheapest. If the flights cannot be operated, they break a limit.
    """
    needed, (ports, stops) = aircraft.max(axis=(0, 1)), case.max_stands.T
    cheaper = case.stand_cost[0] <= case.stand_cost[1]
    charging = np.maximum(needed - stops, np.minimum(needed, ports) * cheaper)
    energy = (flights * case.energy).sum(axis=(2, 3)).max()
    least = max(np.ceil(energy / max(case.charge_per_stand, 1e-150) * (1 - 1e-7)), energy > 0)
    # To charge more, first turn vertistops into vertiports, and only then add stands.
    for limit in (np.minimum(needed, ports), ports):
        room = (limit - charging).clip(0)
        charging = charging + np.clip(least - charging.sum() - (room.cumsum() - room), 0, room)
    charging[0] += min(max(least - charging.sum(), 0), 1)
    return np.column_stack([charging, (needed - charging).clip(0)]).astype(int)


def operable(case: AirTaxiInstance, served: np.ndarray, moved: np.ndarray) -> bool:
    """Whether stands that operate these flights can be built."""
    stands = fewest_stands(case, fewest_aircraft(served, moved), served + moved)
    affordable = (stands @ case.stand_cost).sum() <= case.budget * (1 + 1e-9)
    return bool(affordable and (stands <= case.max_stands).all())


def make_plan(case: AirTaxiInstance, served: np.ndarray, moved: np.ndarray) -> Plan:
    """The profit and the tables of feasible flights[scenario, period, origin, destination]."""
    served, moved = served.round().astype(int), moved.round().astype(int)
    aircraft = fewest_aircraft(served, moved)
    stands = fewest_stands(case, aircraft, served + moved)
    wanted, flown, empty = (part.sum(axis=(1, 2, 3)) for part in (case.demand, served, moved))
    profit, chance = case.margin * flown - case.reposition_cost * empty, case.probability
    costs = {
        "service": float(case.margin * chance @ flown),
        "repositioning": 0 - float(case.reposition_cost * chance @ empty),
        "unmet": 0 - float(case.unmet_penalty * chance @ (wanted - flown)),
        "deviation": 0 - float(case.robustness_weight * chance @ np.abs(profit - chance @ profit)),
    }
    scenarios, zones = np.array(case.scenarios, dtype=object), np.array(case.zones, dtype=object)
    periods = range(1, case.periods + 1)
    s, t, k, p = where = np.nonzero(served + moved)
    flights = {
        "scenario": scenarios[s],
        "period": t + 1,
        "origin": zones[k],
        "destination": zones[p],
    }
    by_scenario = {
        "scenario": scenarios,
        "probability": chance,
        "demand": wanted,
        "served": flown,
        "repositioned": empty,
        "operating_profit": profit,
        "aircraft": aircraft[:, 0].sum(axis=1),
    }
    tables = {
        "stands": pd.DataFrame(
            {"zone": zones, "vertiport": stands[:, 0], "vertistop": stands[:, 1]}
        ),
        "fleet": tidy(
            "aircraft", aircraft, scenario=case.scenarios, period=periods, zone=case.zones
        ),
        "flights": pd.DataFrame(flights | {"served": served[where], "repositioned": moved[where]}),
        "scenarios": pd.DataFrame(by_scenario),
    }
    return Plan(sum(costs.values()), costs, tables)


def reprice(case: AirTaxiInstance, tables: dict[str, pd.DataFrame]) -> Plan | None:
    """The plan with the same flights, at this instance's prices."""
    return make_plan(case, *flights_of(case, tables))


def offer_flights(
    case: AirTaxiInstance, search: Search, served: np.ndarray, moved: np.ndarray
) -> None:
    """Offer a solver's flights, unless only its tolerances let them fit on the stands."""
    if operable(case, served.round(), moved.round()):
        search.offer(make_plan(case, served, moved))


def offer_no_flights(case: AirTaxiInstance, search: Search) -> None:
    """Flying nothing meets every constraint, so a search always has a plan."""
    search.offer(make_plan(case, np.zeros(case.demand.shape), np.zeros(case.demand.shape)))


def flights_of(
    case: AirTaxiInstance, tables: dict[str, pd.DataFrame]
) -> tuple[np.ndarray, np.ndarray]:
    """A plan's served and repositioned flights, as arrays."""
    rows, flights = tables["flights"], np.zeros((2, *case.demand.shape))
    if not rows.empty:
        s = pd.Index(case.scenarios).get_indexer(rows["scenario"])
        k, p = (pd.Index(case.zones).get_indexer(rows[end]) for end in ("origin", "destination"))
        flights[:, s, rows["period"] - 1, k, p] = rows[["served", "repositioned"]].to_numpy().T
    return flights[0], flights[1]
