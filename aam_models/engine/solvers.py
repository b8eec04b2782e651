"""Hand a Pyomo model to a solver."""

import math
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from ..errors import InputError
from .linear import Program
from .search import Search

# The share of the gap left to the solver; the rest absorbs its tolerances.
SOLVER_SHARE = 0.9


def solve_model(
    model: pyo.ConcreteModel,
    search: Search,
    on_solution: Callable[[], None],
    share: float = SOLVER_SHARE,
) -> bool:
    """Solve a model that is the whole problem, or a relaxation of it, and prove its bound.

    `on_solution` is called with a solution loaded into the model's variables, the best one last.
    Returns whether the solver finished with a solution.
    """
    if search.remaining == 0:
        return False
    run = _scip if search.solver == "scip" else _highs
    return run(model, search, on_solution, share * search.tolerance)


def values(variable: pyo.Var, *axes: Any) -> np.ndarray:
    """A variable's values as an array over its index sets. One that no row uses reads as zero."""
    flat = [entry.value or 0.0 for entry in variable.values()]
    return np.reshape(flat, [len(axis) for axis in axes])


def _highs(
    model: pyo.ConcreteModel, search: Search, on_solution: Callable[[], None], gap: float
) -> bool:
    # Going through the matrix, not Pyomo's HiGHS interface, gives each solution as it is found.
    form = LinearStandardFormCompiler().write(
        model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=pyo.minimize
    )
    program = Program()
    program.variables(
        len(form.columns),
        cost=form.c.toarray()[0],
        lower=[-math.inf if v.lb is None else v.lb for v in form.columns],
        upper=[math.inf if v.ub is None else v.ub for v in form.columns],
        integer=[v.is_integer() for v in form.columns],
    )
    program.offset(float(form.c_offset[0]))
    side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float)
    program.matrix_rows(
        form.A.tocsr(), np.where(side <= 0, limit, -math.inf), np.where(side >= 0, limit, math.inf)
    )

    def load(solution: np.ndarray) -> None:
        for variable, value in zip(form.columns, solution[:-1].tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        on_solution()

    outcome = program.solve_for(search, gap, load)
    return outcome.finished and outcome.values is not None


def _scip(
    model: pyo.ConcreteModel, search: Search, on_solution: Callable[[], None], gap: float
) -> bool:
    if find_spec("pyscipopt") is None:
        raise InputError('SCIP is not installed; in the checkout, run: pip install ".[scip]"')
    found = SolverFactory("scip_direct").solve(
        model,
        rel_gap=gap,
        time_limit=search.remaining if math.isfinite(search.remaining) else None,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    ended = found.termination_condition
    if ended in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
        search.prove(-math.inf if search.maximise else math.inf)
        return False
    if found.incumbent_objective is not None:
        found.solution_loader.load_vars()
        on_solution()
    if found.objective_bound is not None and abs(found.objective_bound) < 1e19:
        search.prove(found.objective_bound)
    return ended == TerminationCondition.convergenceCriteriaSatisfied
