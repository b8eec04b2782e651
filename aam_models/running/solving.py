"""`solve`: check the options, run a method and report what it proved."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import version
from platform import python_version

from ..chapters import chapter
from ..engine.linear import SolverError
from ..engine.search import Search, relative_gap
from ..errors import InputError
from ..inputs import limits
from ..inputs.instance import Instance
from ..inputs.parameters import Parameter, check_parameters, choice, number
from ..results.result import Result
from ..results.verification import check_constraints
from .progress import progress_bar
from .restating import as_partner, first_attempt, in_own_units
from .worker import Method, run_in_children

SOLVERS = ("highs", "scip")


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    gap: float = 1e-4,
    time_limit: float | None = None,
    solver: str = "highs",
    progress: bool | None = None,
    threads: int | None = None,
    start: Result | None = None,
) -> Result:
    """Solve an instance to a proven relative gap, or for `time_limit` seconds.

    An infeasible instance, the time limit and Ctrl-C all give a result; read its `status`.
    With a time limit, even an infinite one, the solve runs in a child process that can be stopped
    at any moment. `progress` turns the bar on or off; by default a terminal shows it.

    With two `threads`, method `auto` looks for plans in a second child while the first works on
    the bound. That is the default wherever there is a time limit and a second core. `start` is an
    earlier result to begin from. If its plan does not fit this instance, a note says why.
    """
    options = check_options(instance.model, method, gap, time_limit, solver)
    threads, model = cores_for(threads, time_limit), chapter(instance.model)
    search = Search(options["gap"], options["time_limit"], options["solver"], model.MAXIMISE)
    search.unit = model.units.choose(instance, model.units.typical_cost(instance)).money
    team: list[Method] = [partial(in_own_units, model.METHODS[options["method"]])]
    if threads > 1 and options["method"] == "auto":
        team.append(partial(as_partner, model.fast.partner))
    search.threads, notes = len(team), []
    if options["method"] == "literal":
        _check_buildable(model.literal_size(model.units.tighten(instance)).variables)
    with keeping_what_was_found(search):
        with progress_bar(search, progress):
            if instance.why_infeasible(proven=False):
                search.infeasible = True
            elif start is not None:
                notes = _begin_from(start, instance, search)
            if not search.done and time_limit is None and len(team) == 1:
                team[0](instance, search)
            elif not search.done:
                run_in_children(team, instance, search)
        if search.status == "infeasible":
            search.message = instance.why_infeasible(proven=True)
    result = result_of(instance, options["method"], search)
    result.notes += notes
    result.hints = search.hints
    return result


@contextmanager
def keeping_what_was_found(search: Search) -> Iterator[None]:
    """Turn Ctrl-C or a solver's failure into the search's message, and keep its plan and bound."""
    try:
        yield
    except KeyboardInterrupt:
        search.message = "Interrupted."
    except SolverError as error:
        search.message = f"{error}."


def cores_for(threads: int | None, time_limit: float | None) -> int:
    """How many processes a solve will keep busy: one or two."""
    problems: list[str] = []
    declared = {"threads": Parameter(number(positive=True, whole=True), None)}
    threads = check_parameters({"threads": threads}, declared, problems).get("threads")
    if problems:
        raise InputError(*problems)
    if threads is None and time_limit is not None:
        threads = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return min(threads or 1, 2)


def _begin_from(start: Result, instance: Instance, search: Search) -> list[str]:
    """Offer an earlier plan at this instance's prices, or return a note on why it will not do."""
    if not isinstance(start, Result):
        raise InputError(f"start is a {type(start).__name__}; it must be a result of a solve")
    decisions = {n: t for n, t in start.plan.items() if n in chapter(instance.model).DECISIONS}
    report = check_constraints(instance, replace(start, plan=decisions))
    search.hints = getattr(start, "hints", {})  # an old pickle has none
    if not report:
        return [f"the start was not used: {report.violations[0]}"]
    first_attempt(instance, search).adopt(decisions)
    return []


def _check_buildable(variables: int) -> None:
    if variables > limits.LITERAL_VARIABLES:
        raise InputError(
            f"the literal model is too large to build: {variables:,} variables is over the limit "
            f"of {limits.LITERAL_VARIABLES:,}; use method auto with solver highs, which is exact"
        )


def check_options(
    model: str, method: str, gap: float, time_limit: float | None, solver: str
) -> dict:
    """Return the options of a solve as they will be used, or raise `InputError`."""
    declared = {
        "method": Parameter(choice(*chapter(model).METHODS)),
        "gap": Parameter(number(1)),
        "time_limit": Parameter(number(), math.inf),
        "solver": Parameter(choice(*SOLVERS)),
    }
    limit = None if time_limit == math.inf else time_limit
    problems: list[str] = []
    options = check_parameters(
        {"method": method, "gap": gap, "time_limit": limit, "solver": solver}, declared, problems
    )
    if problems:
        raise InputError(*problems)
    if options["solver"] != "highs":
        if options["method"] not in ("auto", "literal"):
            raise InputError(f"method {method} needs solver highs; {solver} solves method literal")
        options["method"] = "literal"
    return options


@cache
def versions(solver: str = "highs") -> dict[str, str]:
    """The versions that a result depends on."""
    names = ["aam-models", "highspy", "pyomo", "numpy", "scipy", "pandas"]
    names += ["pyscipopt"] if solver == "scip" else []
    return {"python": python_version()} | {name: version(name) for name in names}


def result_of(instance: Instance, method: str, search: Search) -> Result:
    """What a finished search has to report."""
    message = search.message
    if not message and search.status in ("feasible", "no_solution"):
        late = search.remaining == 0
        message = "The time limit was reached." if late else "The solver could prove no more."
    bound = None if search.infeasible else search.bound
    return Result(
        model=instance.model,
        status=search.status,
        objective=search.objective,
        bound=bound,
        gap=relative_gap(search.objective, bound),
        seconds=search.seconds,
        plan=search.best.tables if search.best else {},
        costs=search.best.costs if search.best else {},
        method=method,
        solver=search.solver,
        message=message,
        notes=list(instance.notes),
        parameters=dict(instance.parameters),
        versions=dict(versions(search.solver)),
        history=search.history,
    )
