"""Hand a Pyomo model to a solver."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from ..errors import InputError
from .linear import Program
from .search import Search

# The share of the gap left to the solver; the rest absorbs its tolerances.
SOLVER_SHARE = 0.9
SCIP_SECONDS = 0.1  # between looks at what SCIP has found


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


def solve_once(
    case: object, model: pyo.ConcreteModel, search: Search, offer: Callable[[], None]
) -> None:
    """The `literal.run` of a model that needs no rounds of cuts. `offer` gets each solution."""
    solve_model(model, search, offer)


def has_sets(model: pyo.ConcreteModel, **sizes: int) -> bool:
    """Whether each of the named index sets has its size. One that is missing counts as empty."""
    return all(len(getattr(model, name, ())) == size for name, size in sizes.items())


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
    # Pyomo only translates. Its own `solve` holds the GIL, and gives no solution until the end.
    direct: Any = SolverFactory("scip_direct")
    scip, _, _ = direct._create_solver_model(model, direct.config({"timer": HierarchicalTimer()}))
    variables = direct._pyomo_var_to_solver_var_map
    scip.hideOutput()
    scip.setParams({"limits/gap": gap, "limits/time": min(search.remaining, scip.infinity())})

    def take(solution: list[float] | None, bound: float) -> None:
        if solution is not None:
            for variable, value in zip(variables, solution, strict=True):
                variable.set_value(value, skip_validation=True)
            on_solution()
        if abs(bound) < 1e19:
            search.prove(bound)

    _run_scip(scip, list(variables.values()), search, take)
    if scip.getStatus() in ("infeasible", "inforunbd"):
        search.prove(-math.inf if search.maximise else math.inf)
        return False
    take(_best_of(scip, variables.values()), scip.getDualbound())
    return scip.getStatus() in ("optimal", "gaplimit")


def _run_scip(
    scip: Any, columns: list[Any], search: Search, take: Callable[[list[float] | None, float], None]
) -> None:
    """Have SCIP work in the background, while this thread takes its findings and hears Ctrl-C."""
    from pyscipopt import SCIP_EVENTTYPE as EVENT

    solution, bound = deque[list[float] | None](maxlen=1), deque([math.inf], maxlen=1)

    def note(scip: Any, event: Any) -> None:
        if event.getType() == EVENT.BESTSOLFOUND:
            solution.append(_best_of(scip, columns))
        bound.append(scip.getDualbound())

    scip.attachEventHandlerCallback(note, [EVENT.BESTSOLFOUND, EVENT.LPSOLVED, EVENT.NODESOLVED])
    scip.setParam("misc/catchctrlc", False)
    running = _scip_thread(os.getpid()).submit(scip.optimizeNogil)
    try:
        while not wait([running], SCIP_SECONDS).done and not search.done:
            take(solution.pop() if solution else None, bound[0])
    finally:
        while not running.done():
            scip.interruptSolve()
            wait([running], SCIP_SECONDS)
    running.result()


def _best_of(scip: Any, columns: Iterable[Any]) -> list[float] | None:
    if not scip.getNSols():
        return None
    best = scip.getBestSol()
    return [scip.getSolVal(best, column) for column in columns]


@cache
def _scip_thread(process: int) -> ThreadPoolExecutor:
    """One thread for all of a process's solves. A fork inherits no thread, so it gets its own."""
    return ThreadPoolExecutor(1)
