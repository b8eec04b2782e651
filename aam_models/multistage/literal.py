"""Method `literal`: solve the thesis's formulation whole."""

import numpy as np

from ..drones.network import tours_of
from ..engine.search import Search
from ..engine.solvers import solve_model, values
from . import formulation
from .instance import MultistageInstance
from .plans import best_plan


def solve(case: MultistageInstance, search: Search) -> None:
    if not case.drones:  # (4.7) would have no variable in it
        search.prove(np.inf)
        return
    model = formulation.build(case)

    def offer() -> None:
        flies = values(model.visits, model.periods, model.sites, model.drones, model.facilities)
        opened = values(model.opened, model.periods, model.facilities)
        search.offer(best_plan(case, opened, [tours_of(period) for period in flies]))

    solve_model(model, search, offer)
