"""Chapter 3's model with shared rides, which chapter 7 and its exercises both show and solve."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions

from ... import uam


def with_seats(case: uam.AirTaxiInstance, seats: int) -> pyo.ConcreteModel:
    model = uam.formulation.build(case)
    slots = model.served.index_set()  # scenario, period, origin and destination
    model.loaded = pyo.Var(slots, within=pyo.NonNegativeIntegers)  # n

    @model.Constraint(slots)
    def someone_aboard(model: pyo.ConcreteModel, *slot: int) -> Any:
        """(7.7) A loaded flight has a passenger."""
        return model.loaded[slot] <= model.served[slot]

    @model.Constraint(slots)
    def everyone_seated(model: pyo.ConcreteModel, *slot: int) -> Any:
        """(7.7) Every passenger has a seat."""
        return model.served[slot] <= seats * model.loaded[slot]

    swap = {id(model.served[slot]): model.loaded[slot] for slot in slots}
    for name in ("aircraft_available", "aircraft_conserved", "within_airspace", "within_charging"):
        for row in model.component(name).values():
            row.set_value(replace_expressions(row.expr, swap))

    for s, profit in model.operating_profit.items():  # (7.8)
        saved = sum(model.served[slot] - model.loaded[slot] for slot in slots if slot[0] == s)
        profit.expr += case.parameters["service_cost"] * saved
    return model
