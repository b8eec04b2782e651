"""Turn first-stage decisions into a plan with its true cost."""

import numpy as np
import pandas as pd

from ..drones.network import tours_in, trips_table
from ..drones.packing import Tours
from ..engine.search import Plan
from ..inputs.units import NOISE
from . import closed_form
from .instance import MultistageInstance
from .recourse import Operations, Subproblem, best_operations

Schedule = list[list[Tours]]  # [period][facility]


def visit_counts(case: MultistageInstance, tours: Schedule) -> np.ndarray:
    """The number of visits[period, site, facility]."""
    return np.array([case.network.visits_of(period) for period in tours])


def best_plan(
    case: MultistageInstance,
    opened: np.ndarray,
    tours: Schedule,
    parts: list[Subproblem] | None = None,
) -> Plan:
    """The plan with opened[period, facility] and these tours, operated as well as it can be."""
    opened, counts = opened.round().clip(0), visit_counts(case, tours)
    if closed_form.applies(case):
        return make_plan(case, opened, tours, closed_form.buy_on_demand(case, counts))
    return make_plan(case, opened, tours, best_operations(case, opened, counts, parts))


def make_plan(
    case: MultistageInstance, opened: np.ndarray, tours: Schedule, operations: Operations
) -> Plan:
    """The cost and the tables of the given decisions."""
    tree, (bought, stock, sent) = case.tree, (part.round(12) for part in operations)
    chance, short = tree.probability, (case.demand - sent.sum(axis=2)).round(9)
    short[short <= NOISE] = 0
    costs = {
        "opening": float(case.opening_cost * opened.sum()),
        "flying": float((case.network.trip_cost * visit_counts(case, tours)).sum()),
        "buying": float(chance * case.price[tree.period] @ bought.sum(axis=1)),
        "holding": float(case.holding_cost * chance @ stock.sum(axis=1)),
        "shortage": float(chance * case.penalty[tree.period] @ short.sum(axis=1)),
    }
    nodes, sites, facilities = (
        np.array(names, dtype=object) for names in (tree.nodes, case.sites, case.facilities)
    )
    trips = {
        t: trips_table(period, case.facilities, case.sites) for t, period in enumerate(tours, 1)
    }
    t, k = np.nonzero(opened)
    tables = {
        "facilities": pd.DataFrame({"period": t + 1, "facility": facilities[k]}),
        "trips": pd.concat(trips, names=["period"]).reset_index(level=0).reset_index(drop=True),
    }
    n, k = np.nonzero(bought + stock)
    tables["stock"] = pd.DataFrame(
        {"node": nodes[n], "facility": facilities[k], "bought": bought[n, k], "stock": stock[n, k]}
    )
    n, i, k = np.nonzero(sent)
    tables["deliveries"] = pd.DataFrame(
        {"node": nodes[n], "facility": facilities[k], "site": sites[i], "quantity": sent[n, i, k]}
    )
    tables["nodes"] = pd.DataFrame(
        {
            "node": nodes,
            "period": tree.period + 1,
            "probability": chance,
            "demand": case.demand.sum(axis=1),
            "bought": bought.sum(axis=1),
            "stock": stock.sum(axis=1),
            "short": short.sum(axis=1),
        }
    )
    return Plan(sum(costs.values()), costs, tables)


def first_stage(
    case: MultistageInstance, tables: dict[str, pd.DataFrame]
) -> tuple[np.ndarray, Schedule]:
    """A plan's opened[period, facility] and tours, from its tables."""
    opened, trips = np.zeros((case.tree.periods, len(case.facilities))), tables["trips"]
    for period, facility in tables["facilities"][["period", "facility"]].to_numpy():
        opened[period - 1, case.facilities.index(facility)] = 1
    periods = (trips[trips["period"] == t + 1] for t in range(len(opened)))
    return opened, [tours_in(own, case.facilities, case.sites) for own in periods]


def reprice(case: MultistageInstance, tables: dict[str, pd.DataFrame]) -> Plan | None:
    """The plan with the same facilities and trips, operated as well as it can be here."""
    return best_plan(case, *first_stage(case, tables))
