"""Ctrl-C and the parent's death, while SCIP is at work on a problem that it cannot finish."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

pytest.importorskip("pyscipopt")
pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs process groups")

SCRIPT = """
import random, signal, sys
import pyomo.environ as pyo
import aam_models as aam
from aam_models import dro
from aam_models.engine.search import Plan
from aam_models.engine.solvers import solve_model

def market_split(_, search):
    draw, model = random.Random(1), pyo.ConcreteModel()
    model.x = pyo.Var(range(60), domain=pyo.Binary)
    model.miss = pyo.Var(range(7), bounds=(0, None))
    model.rows = pyo.ConstraintList()
    for miss in model.miss.values():
        weights = [draw.randrange(100) for _ in model.x]
        model.rows.add(sum(w * model.x[j] for j, w in enumerate(weights)) + miss == 1500)
    model.cost = pyo.Objective(expr=1 + sum(model.miss.values()))

    def offer():
        search.offer(Plan(pyo.value(model.cost), {}, {}))
        print("found", file=sys.stderr, flush=True)

    solve_model(model, search, offer)

signal.signal(signal.SIGINT, signal.default_int_handler)
dro.METHODS["literal"] = market_split
result = aam.solve(aam.load(sys.argv[1]), solver="scip", time_limit=eval(sys.argv[2]))
print(result.status, result.message)
"""


@pytest.fixture
def solving(instances, request):
    """A process whose SCIP has found two plans, so that the first has surely been reported."""
    command = [sys.executable, "-c", SCRIPT, instances / "dro-basic", str(request.param)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, start_new_session=True) as process:
        try:
            assert [process.stderr.readline() for _ in range(2)] == ["found\n"] * 2
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize("solving", [None, 600], indirect=True)
def test_ctrl_c_keeps_the_plan(solving):
    os.killpg(solving.pid, signal.SIGINT)
    out, errors = solving.communicate(timeout=30)
    assert (out, errors.replace("found\n", "")) == ("feasible Interrupted.\n", "")


@pytest.mark.parametrize("solving", [600], indirect=True)
def test_the_child_dies_with_its_parent(solving):
    solving.kill()
    solving.communicate(timeout=10)  # the pipes stay open while the child lives
