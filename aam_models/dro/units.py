"""Chapter 5's instance as a solver should see it: in good units, and with no huge limit."""

from copy import copy
from dataclasses import replace

import numpy as np

from ..inputs.units import Units, least_positive, quantity_unit, unit_for
from .instance import ReliefInstance

MONEY, QUANTITIES = ("cost", "delivery", "shortage", "unused"), ("quantity",)


def typical_cost(case: ReliefInstance) -> float:
    """What a plan would cost if each unit came the cheapest way: the optimum's rough size."""
    demand, network = np.tensordot(case.probability, case.demand, 1), case.network
    delivery = case.delivery_cost.min(axis=1, where=network.reachable[..., None], initial=np.inf)
    cost = (demand * np.minimum(case.shortage_cost, case.stock_cost + delivery)).sum()
    cost += case.opening_cost[case.offered].min() + network.cheapest_flying
    rates = (case.stock_cost, case.unused_cost, case.shortage_cost, case.delivery_cost)
    sums = (case.opening_cost, network.trip_cost)
    return float(cost) or least_positive(*sums, *(rate * demand.sum() for rate in rates))


def choose(case: ReliefInstance, cost: float) -> Units:
    """Units for an optimum of about this cost."""
    total = case.probability @ case.demand.sum(axis=(1, 2))
    return Units.around(cost, total, quantity_unit(case.demand))


def restate(case: ReliefInstance, units: Units) -> ReliefInstance:
    """The same problem in other units, with its limits tightened. Only its arrays change."""
    case, new = (tight := tighten(case)), copy(tight)
    wanted = case.probability @ case.demand.sum(axis=1)
    for name in ("stock_cost", "unused_cost", "shortage_cost", "delivery_cost"):
        setattr(new, name, units.rate(getattr(case, name), wanted))
    new.opening_cost = units.sum(case.opening_cost)
    new.network = case.network.restated(units)
    weight = unit_for(float(np.exp(np.log(case.weight).mean())), 0.3)
    new.weight, new.payload = case.weight / weight, case.payload / weight / units.quantity
    new.demand = case.demand / units.quantity
    new.stock_capacity = case.stock_capacity / units.quantity
    return new


def tighten(case: ReliefInstance) -> ReliefInstance:
    """Lower each limit to the most that could be used, which changes no optimum."""
    new, reachable = copy(case), case.network.reachable
    heaviest = (case.demand @ case.weight).max(axis=0)
    new.payload = min(case.payload, float(heaviest.max()) or 1.0)
    most = (reachable.T @ case.demand).max(axis=0).sum(axis=1)
    new.stock_capacity = np.minimum(case.stock_capacity, most[:, None])
    new.delivery_cost = case.delivery_cost * reachable[..., None]
    room = np.minimum(
        case.network.useful_drones(np.ceil(heaviest / new.payload)[:, None]), case.drones
    )
    new.drone_capacity = np.minimum(case.drone_capacity, room[:, None])
    new.drones = int(min(case.drones, new.drone_capacity.max(axis=1).sum()))
    new.network = replace(case.network.tightened(), drones=new.drones)
    if case.equity_tolerance is not None and case.equity_tolerance >= 1:
        new.equity_tolerance = None
    return new


def finite(case: ReliefInstance) -> ReliefInstance:
    """The instance itself, or a tightened one if any of its limits or distances is `inf`."""
    limits = (case.payload, case.stock_capacity, case.drone_capacity, case.equity_tolerance or 0)
    plain = case.network.is_finite and all(np.isfinite(limit).all() for limit in limits)
    return case if plain else tighten(case)
