"""Method `literal`: solve the thesis's formulation whole."""

import numpy as np
import pyomo.environ as pyo

from ..drones.network import tours_of
from ..engine.search import Search
from ..engine.solvers import SOLVER_SHARE, solve_model, values
from . import formulation
from .instance import ReliefInstance
from .plans import Planner
from .reformulation import add_cut, has_dual


def solve(case: ReliefInstance, search: Search) -> None:
    """Solve once if the solver takes the set's dual, else in rounds of cutting planes."""
    if not case.drones:  # (5.8) would have no variable in it
        search.prove(np.inf)
        return
    cones = search.solver == "scip"
    model = formulation.build(case, cones)
    planner = Planner(case, search)

    def offer() -> None:
        tours = tours_of(values(model.visits, case.sites, model.all_drones, case.facilities))
        opened = values(model.opened, case.facilities, case.levels)
        planner.offer(opened, values(model.stock, case.facilities, case.items), tours)

    if has_dual(case.risk.ambiguity, cones):
        solve_model(model, search, offer)
        return
    while solve_model(model, search, offer, SOLVER_SHARE / 2) and not search.done:
        if not _cut(model, case):
            break
        _refine_at_fixed_plan(model, case, search)


def _cut(model: pyo.ConcreteModel, case: ReliefInstance) -> bool:
    """Add each worst distribution that the solution has not paid for."""
    added = False
    for block in model.worst_case.values():
        costs = np.array([pyo.value(value) for value in block.scenario_value.values()])
        worst = case.risk.worst_case(costs)
        if worst @ costs > block.worst.value + 1e-9 * max(1.0, np.abs(costs).max()):
            add_cut(block, worst)
            added = True
    return added


def _refine_at_fixed_plan(model: pyo.ConcreteModel, case: ReliefInstance, search: Search) -> None:
    """Gather cuts from linear programmes, which cost far less than another round."""
    binaries = [v for v in model.component_data_objects(pyo.Var) if v.is_binary()]
    for variable in binaries:
        variable.fix(round(variable.value or 0))
    for _ in range(30):
        restricted = Search(search.gap, search.remaining)  # its bound is not the problem's
        if not (solve_model(model, restricted, lambda: None) and _cut(model, case)):
            break
    for variable in binaries:
        variable.unfix()
