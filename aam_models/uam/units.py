"""Chapter 3's instance as a solver should see it: in good units, and with no huge limit."""

from copy import copy

import numpy as np

from ..inputs.units import Units, least_positive, unit_for
from .instance import AirTaxiInstance

MONEY, QUANTITIES = ("operating_profit",), ()


def typical_cost(case: AirTaxiInstance) -> float:
    """The margin on every passenger: the optimum's rough size."""
    rate = abs(case.margin) or least_positive(case.reposition_cost, case.unmet_penalty)
    return rate * max(_passengers(case), 1)


def choose(case: AirTaxiInstance, cost: float) -> Units:
    """Units for an optimum of about this size. Passengers and aircraft stay whole numbers."""
    return Units.around(cost, _passengers(case))


def restate(case: AirTaxiInstance, units: Units) -> AirTaxiInstance:
    """The same problem in other units, with its limits tightened. Only its arrays change."""
    new, passengers = tighten(case), max(_passengers(case), 1)
    new.margin = case.margin / units.money
    new.unmet_penalty = float(units.rate(case.unmet_penalty, passengers))
    if _waste_can_pay(case):  # so that a lower cost need not give a bound
        new.reposition_cost = case.reposition_cost / units.money
    else:
        new.reposition_cost = float(units.rate(case.reposition_cost, passengers))
    # The budget and the charging each have rows of their own, and so a unit of their own.
    spending, energy = unit_for(new.stand_cost.max(), 1000), unit_for(new.energy.max(), 10)
    new.stand_cost, new.budget = new.stand_cost / spending, new.budget / spending
    new.energy, new.charge_per_stand = new.energy / energy, new.charge_per_stand / energy
    return new


def tighten(case: AirTaxiInstance) -> AirTaxiInstance:
    """Lower each limit to the most that could be used, which changes no optimum."""
    new, zones = copy(case), len(case.zones)
    affordable = np.full(2, np.inf)
    np.divide(case.budget * (1 + 1e-9), case.stand_cost, out=affordable, where=case.stand_cost > 0)
    stands = np.minimum(case.max_stands, np.floor(affordable))
    ports = stands[:, 0].sum()
    charge = case.charge_per_stand * ports if case.charge_per_stand and ports else 0
    new.flyable = case.flyable & (case.energy <= charge * (1 + 1e-7))
    new.energy, new.most_served = case.energy * new.flyable, case.most_served * new.flyable

    # An aircraft that never carries anyone can go, and none need pass a zone twice in a period.
    aircraft = min(new.most_served.sum(axis=(1, 2, 3)).max(), stands.sum())
    flights = zones * aircraft
    if _waste_can_pay(case):  # but never more than would waste the whole spread of profits
        spread = abs(case.margin) * aircraft / case.reposition_cost + flights
        flights += case.periods * spread + zones
    new.airspace = int(min(case.airspace, flights))
    if _waste_can_pay(case):  # on a one-way route, each wasted flight needs an aircraft of its own
        aircraft += case.periods * new.airspace
    energy = new.airspace * new.energy.max()
    new.charge_per_stand = min(case.charge_per_stand, energy)
    charging = np.ceil(energy / new.charge_per_stand) if new.charge_per_stand else 0
    new.max_stands = np.minimum(stands, [max(aircraft, charging), aircraft]).astype(int)
    new.stand_cost = np.minimum(case.stand_cost, 2 * case.budget)
    new.budget = min(case.budget, float((new.max_stands @ new.stand_cost).sum()))

    # No pair's ratio (3.1) can exceed all the demand over its own.
    wanted = case.demand.sum(axis=1)
    if case.band.min() >= wanted.sum(axis=(1, 2)).max() / least_positive(wanted):
        new.equity = None
    return new


def finite(case: AirTaxiInstance) -> AirTaxiInstance:
    """The instance itself, or a tightened one if any of its limits is `inf`."""
    limits = [case.budget, case.airspace, case.charge_per_stand, case.max_stands.max()]
    return case if np.isfinite(limits).all() else tighten(case)


def _passengers(case: AirTaxiInstance) -> float:
    return float(case.probability @ case.demand.sum(axis=(1, 2, 3)))


def _waste_can_pay(case: AirTaxiInstance) -> bool:
    """Above τ = ½, empty flights on a good day can cut the deviation by more than they cost."""
    return case.robustness_weight > 0.5 and case.reposition_cost > 0
