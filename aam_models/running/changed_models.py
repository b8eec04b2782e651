"""`solve_model`: solve a chapter's Pyomo model after the user has changed it."""

import math
from dataclasses import replace
from typing import Any

from ..chapters import chapter
from ..engine.search import Plan, Search
from ..errors import InputError
from ..inputs.instance import Instance
from ..results.result import Result
from .solving import check_options, keeping_what_was_found, result_of

METHOD = "changed model"


def solve_model(
    instance: Instance,
    model: Any,
    *,
    gap: float = 1e-4,
    time_limit: float | None = None,
    solver: str = "highs",
) -> Result:
    """Solve `formulation.build(instance)` with your own changes, and return the usual tables.

    You may add, replace or deactivate constraints, add variables and change the objective, but
    keep the model's own variables. The best solution is left in `model`. The objective and bound
    are your model's, and any part of that objective which the chapter's costs do not explain is
    listed as `other`. `verify` knows only the unchanged model.

    The model is solved in this process and in its own units, so keep its numbers moderate.
    """
    import pyomo.environ as pyo

    options = check_options(instance.model, "literal", gap, time_limit, solver)
    literal = chapter(instance.model).literal
    if not (isinstance(model, pyo.ConcreteModel) and literal.fits(instance, model)):
        raise InputError(f"the model was not made by {instance.model}.formulation.build(instance)")
    goals = list(model.component_data_objects(pyo.Objective, active=True))
    if len(goals) != 1:
        raise InputError(f"the model has {len(goals)} active objectives; deactivate all but one")
    maximise = goals[0].sense == pyo.maximize
    search = Search(options["gap"], options["time_limit"], options["solver"], maximise)
    variables = list(model.component_data_objects(pyo.Var))
    best: list[float | None] = []

    def offer() -> None:
        for variable in variables:
            if variable.value is None:  # it is in no constraint and costs nothing
                low, high = variable.bounds
                nearest_zero = min(max(low or 0, 0), math.inf if high is None else high)
                variable.set_value(nearest_zero, skip_validation=True)
        if search.improves(objective := pyo.value(goals[0])):
            best[:] = [variable.value for variable in variables]
            search.offer(_worth(literal.read(instance, model), objective))

    try:
        with keeping_what_was_found(search):
            literal.run(instance, model, search, offer)
    except ValueError as error:
        if "nonlinear" not in str(error):
            raise
        raise InputError(
            f"HiGHS takes only linear models ({error}); use solver scip, or for an ellipsoid build "
            "the model with cones=False"
        ) from None
    for variable, value in zip(variables, best, strict=False):
        variable.set_value(value, skip_validation=True)
    return result_of(instance, METHOD, search)


def _worth(plan: Plan, objective: float) -> Plan:
    other = objective - plan.objective
    explained = abs(other) <= 1e-7 * max(map(abs, [objective, *plan.costs.values()]))
    return replace(
        plan, objective=objective, costs=plan.costs | ({} if explained else {"other": other})
    )
