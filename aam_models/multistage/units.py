"""Chapter 4's instance as a solver should see it: in good units, and with no huge limit."""

from copy import copy
from dataclasses import replace

import numpy as np

from ..inputs.units import Units, least_positive, quantity_unit
from .instance import MultistageInstance

MONEY, QUANTITIES = (), ("bought", "stock", "quantity", "demand", "short")


def typical_cost(case: MultistageInstance) -> float:
    """What a plan would cost if each unit came the cheapest way: the optimum's rough size."""
    tree, network = case.tree, case.network
    wanted = np.bincount(tree.period, tree.probability * case.demand.sum(axis=1))
    cost = wanted @ np.minimum(case.penalty, np.minimum.accumulate(case.price))
    cost += tree.periods * (case.opening_cost + network.cheapest_flying)
    rates = np.concatenate([case.price, case.penalty, [case.holding_cost]])
    return float(cost) or least_positive(network.trip_cost, rates * wanted.sum())


def choose(case: MultistageInstance, cost: float) -> Units:
    """Units for an optimum of about this cost."""
    return Units.around(cost, _total_demand(case), quantity_unit(case.demand[..., None]))


def restate(case: MultistageInstance, units: Units) -> MultistageInstance:
    """The same problem in other units, with its limits tightened. Only its arrays change."""
    new, wanted = copy(case), _total_demand(case)
    new.opening_cost = float(units.sum(case.opening_cost))
    new.holding_cost = float(units.rate(case.holding_cost, wanted))
    new.penalty = units.rate(case.penalty, wanted)
    # Nothing is bought at a price above every penalty, however far above it is.
    new.price = np.minimum(case.price * (units.quantity / units.money), 2 * new.penalty.max())
    new.budget = case.budget / units.money
    for name in ("demand", "payload", "stock_capacity"):
        setattr(new, name, getattr(case, name) / units.quantity)
    new = tighten(new)
    new.network = new.network.restated(units)
    return new


def tighten(case: MultistageInstance) -> MultistageInstance:
    """Lower each limit to the most that could be used, which changes no optimum."""
    new, tree, totals = copy(case), case.tree, case.demand.sum(axis=1)
    new.stock_capacity = min(case.stock_capacity, totals[tree.paths[:, 1:]].sum(axis=1).max())
    # Stock is held only for a dearer period, and a trip may then fly out what was not needed.
    surplus = new.stock_capacity * (np.diff(case.price) > 0).any()
    new.payload = min(case.payload, float(case.demand.max() + surplus) or 1.0)
    most = (case.price[tree.period] * (totals + len(case.facilities) * surplus))[tree.paths]
    new.budget = min(case.budget, 1.01 * most.sum(axis=1).max())
    visits = np.max([useful_visits(new, t) for t in range(tree.periods)], axis=0)
    new.drones = int(min(case.drones, case.network.useful_drones(visits).sum()))
    new.network = replace(case.network.tightened(), drones=new.drones)
    return new


def finite(case: MultistageInstance) -> MultistageInstance:
    """The instance itself, or a tightened one if any of its limits or distances is `inf`."""
    limits = [case.payload, case.stock_capacity, case.budget]
    return case if case.network.is_finite and np.isfinite(limits).all() else tighten(case)


def _total_demand(case: MultistageInstance) -> float:
    return float(case.tree.probability @ case.demand.sum(axis=1))


def useful_visits(case: MultistageInstance, t: int) -> np.ndarray:
    """A number of visits[site, facility] that some optimal plan does not exceed in period t.

    Visits beyond a site's demand can still pay: they fly out stock that would cost money to hold.
    A drone would do that at its facility's nearest sites first, so if the r-th nearest has c such
    visits then all r have c, and together they need only carry their demand and the stock.
    """
    tree = case.tree
    most = case.demand[tree.period == t].max(axis=0)
    for_demand = np.ceil(most / case.payload)[:, None] + np.zeros(case.distance.shape)
    if t == 0 or (np.diff(case.price) <= 0).all():  # nothing is held, or nothing need be
        return for_demand
    stock = min(case.stock_capacity, case.demand.sum(axis=1)[tree.paths[:, 1:]].sum(axis=1).max())
    order = case.distance.argsort(axis=0, kind="stable")
    trips = np.ceil((stock + most[order].cumsum(axis=0)) / case.payload)
    for_surplus = trips // np.arange(1, most.size + 1)[:, None]
    return np.maximum(for_demand, np.take_along_axis(for_surplus, order.argsort(axis=0), axis=0))
