"""Method `literal`: solve the thesis's formulation whole."""

from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo

from ..drones.network import tours_of
from ..drones.packing import Tours
from ..engine.search import Plan, Search
from ..engine.solvers import SOLVER_SHARE, has_sets, solve_model, values
from . import formulation
from .instance import ReliefInstance
from .plans import Planner, make_plan
from .reformulation import add_cut


def solve(case: ReliefInstance, search: Search) -> None:
    """Solve once if the solver takes the set's dual, else in rounds of cutting planes."""
    if not case.drones:  # (5.8) would have no variable in it
        search.prove(np.inf)
        return
    model, planner = formulation.build(case, search.solver == "scip"), Planner(case, search)
    run(case, model, search, lambda: planner.offer(*_first_stage(case, model)))


def run(
    case: ReliefInstance, model: pyo.ConcreteModel, search: Search, offer: Callable[[], None]
) -> None:
    """Solve a model, calling `offer` with each solution that pays for its worst distributions."""
    blocks = list(model.worst_case.values())
    if not hasattr(blocks[0], "cuts"):
        solve_model(model, search, offer)
        return

    def offer_in_full() -> None:
        guesses = [block.worst.value for block in blocks]
        for block in blocks:
            costs = _scenario_values(block)
            block.worst.value = float(case.risk.worst_case(costs) @ costs)
        offer()
        for block, guess in zip(blocks, guesses, strict=True):
            block.worst.value = guess

    while solve_model(model, search, offer_in_full, SOLVER_SHARE / 2) and not search.done:
        if not _cut(model, case):
            break
        _refine_at_fixed_plan(model, case, search)


def fits(case: ReliefInstance, model: pyo.ConcreteModel) -> bool:
    """Whether a model has this instance's variables."""
    names = ("scenarios", "sites", "facilities", "levels", "items")
    return has_sets(model, **{f"all_{name}": len(getattr(case, name)) for name in names})


def read(case: ReliefInstance, model: pyo.ConcreteModel) -> Plan:
    """The solution in a model's variables as it stands, deliveries and all."""
    sent = values(model.sent, case.scenarios, case.sites, case.facilities, case.items)
    short = values(model.short, case.scenarios, case.sites, case.items)
    unused = values(model.unused, case.scenarios, case.facilities, case.items)
    second = {
        "delivery": (case.delivery_cost * sent).sum(axis=(1, 2, 3)),
        "shortage": (case.shortage_cost * short).sum(axis=(1, 2)),
        "unused": (case.unused_cost * unused).sum(axis=(1, 2)),
    }
    opened, stock, tours = _first_stage(case, model)
    return make_plan(case, opened.round(), stock.round(10).clip(0), tours, second)


def _first_stage(
    case: ReliefInstance, model: pyo.ConcreteModel
) -> tuple[np.ndarray, np.ndarray, list[Tours]]:
    tours = tours_of(values(model.visits, case.sites, model.all_drones, case.facilities))
    opened = values(model.opened, case.facilities, case.levels)
    return opened, values(model.stock, case.facilities, case.items), tours


def _scenario_values(block: pyo.Block) -> np.ndarray:
    return np.array([pyo.value(value) for value in block.scenario_value.values()])


def _cut(model: pyo.ConcreteModel, case: ReliefInstance) -> bool:
    """Add each worst distribution that the solution has not paid for."""
    added = False
    for block in model.worst_case.values():
        costs = _scenario_values(block)
        worst = case.risk.worst_case(costs)
        if worst @ costs > block.worst.value + 1e-9 * max(1.0, np.abs(costs).max()):
            add_cut(block, worst)
            added = True
    return added


def _refine_at_fixed_plan(model: pyo.ConcreteModel, case: ReliefInstance, search: Search) -> None:
    """Gather cuts from linear programmes, which cost far less than another round."""
    binaries = [v for v in model.component_data_objects(pyo.Var) if v.is_binary() and not v.fixed]
    for variable in binaries:
        variable.fix(round(variable.value or 0))
    for _ in range(30):
        # A search of its own, since its bound is not the problem's.
        restricted = Search(search.gap, search.remaining, search.solver, search.maximise)
        if not (solve_model(model, restricted, lambda: None) and _cut(model, case)):
            break
    for variable in binaries:
        variable.unfix()
