"""Method `literal`: solve the thesis's formulation whole."""

import numpy as np
import pyomo.environ as pyo

from ..engine.search import Plan, Search
from ..engine.solvers import has_sets, solve_once, values
from . import formulation
from .instance import AirTaxiInstance
from .plans import make_plan, offer_flights, offer_no_flights

run = solve_once


def solve(case: AirTaxiInstance, search: Search, as_printed: bool = False) -> None:
    offer_no_flights(case, search)
    model = formulation.build(case, as_printed)
    run(case, model, search, lambda: offer_flights(case, search, *_flights(case, model)))


def fits(case: AirTaxiInstance, model: pyo.ConcreteModel) -> bool:
    """Whether a model has this instance's variables."""
    scenarios, periods, zones, _ = case.demand.shape
    return has_sets(model, scenarios=scenarios, periods=periods, zones=zones)


def read(case: AirTaxiInstance, model: pyo.ConcreteModel) -> Plan:
    """The solution in a model's variables as it stands, with any spare stands and aircraft."""
    plan = make_plan(case, *_flights(case, model))
    aircraft = (
        values(model.aircraft, model.scenarios, model.periods, model.zones).round().astype(int)
    )
    for kind in ("vertiport", "vertistop"):
        plan.tables["stands"][kind] = values(getattr(model, kind), model.zones).round().astype(int)
    plan.tables["fleet"]["aircraft"] = aircraft.ravel()
    plan.tables["scenarios"]["aircraft"] = aircraft[:, 0].sum(axis=1)
    profits = [pyo.value(profit, exception=False) for profit in model.operating_profit.values()]
    plan.tables["scenarios"]["operating_profit"] = profits
    return plan


def _flights(case: AirTaxiInstance, model: pyo.ConcreteModel) -> np.ndarray:
    flights = np.zeros((2, *case.demand.shape))
    for kind, variable in zip(flights, (model.served, model.moved), strict=True):
        for index, entry in variable.items():
            kind[index] = entry.value or 0
    return flights
