"""Method `literal`: solve the thesis's formulation whole."""

import numpy as np
import pyomo.environ as pyo

from ..engine.search import Search
from ..engine.solvers import solve_model
from . import formulation
from .instance import AirTaxiInstance
from .plans import offer_flights, offer_no_flights


def solve(case: AirTaxiInstance, search: Search, as_printed: bool = False) -> None:
    offer_no_flights(case, search)
    model = formulation.build(case, as_printed)

    def flights(variable: pyo.Var) -> np.ndarray:
        values = np.zeros(case.demand.shape)
        for index, entry in variable.items():
            values[index] = entry.value or 0
        return values

    def offer() -> None:
        offer_flights(case, search, flights(model.served), flights(model.moved))

    solve_model(model, search, offer)
