import importlib
import math
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from itertools import product

import pytest

import aam_models as aam
from aam_models import dro
from aam_models.engine.linear import SolverError
from aam_models.engine.search import Plan, Search
from aam_models.running import pools, progress, worker
from aam_models.running.worker import run_in_child, run_in_children, warm_up


def test_a_child_gives_the_same_result(instances):
    case = aam.load(instances / "dro-basic")
    here, there = (aam.solve(case, time_limit=limit, threads=1) for limit in (None, math.inf))
    assert (there.status, there.objective, there.bound) == ("optimal", here.objective, here.bound)
    assert len(there.history) == len(here.history)


def test_a_method_that_ignores_its_limit_is_stopped_and_its_plan_kept():
    def stubborn(_, search):
        search.offer(Plan(5, {}, {}))
        search.prove(4)
        time.sleep(1e6)

    run_in_child(lambda *_: None, None, Search())  # so that a child is ready
    search = Search(time_limit=1)
    run_in_child(stubborn, None, search)
    assert (search.status, search.objective, search.bound) == ("feasible", 5, 4)


def test_errors_and_deaths_reach_the_parent():
    with pytest.raises(ZeroDivisionError):
        run_in_child(lambda *_: 1 / 0, None, Search())
    with pytest.raises(SolverError, match="died"):
        run_in_child(lambda *_: os._exit(1), None, Search())


def test_the_bar_shows_both_bounds(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    search = Search()
    with progress.progress_bar(search, wanted=True):
        search.prove(90)
        time.sleep(0.2)  # the bar redraws ten times a second at most
        search.offer(Plan(100, {}, {}))
    assert "best plan 100.00, bound 90.00, gap 10.000%" in capsys.readouterr().err


def idle():
    return [child.process.pid for child in worker._idle.get(os.getpid(), [])]


def test_a_child_that_was_warmed_up_is_used_and_kept(instances, monkeypatch):
    monkeypatch.setattr(worker, "_source", dict)  # the package may be edited while tests run
    warm_up(1)
    first = idle()[0]
    for name, method in product(("dro-basic", "uam-basic"), ("auto", "literal")):
        aam.solve(aam.load(instances / name), method, gap=0.5, time_limit=60)
        assert idle()[0] == first


def test_a_child_is_kept_after_it_has_loaded_numba(monkeypatch):
    monkeypatch.setattr(worker, "_source", dict)

    def explore(case, search):
        improver = dro.fast.Improver(case, search)
        improver.construct()
        improver.explore()

    warm_up(1)
    first = idle()[0]
    run_in_child(explore, aam.example("dro-small"), Search())
    assert idle()[0] == first


def test_children_exchange_findings_and_the_history_has_each_gain():
    def planner(_, search):
        search.offer(Plan(9, {}, {}))
        while not search.done and search.proven != 3:
            time.sleep(0.01)
        search.record()
        search.offer(Plan(5, {}, {}))
        time.sleep(1e6)

    def prover(_, search):
        search.record()
        while not search.done:
            search.prove({9: 3, 5: 5}.get(search.objective, 0))
            time.sleep(0.01)

    search = Search(time_limit=60)
    run_in_children([planner, prover], None, search)
    assert (search.status, search.objective, search.remaining > 0) == ("optimal", 5, True)
    assert [(row["objective"], row["bound"]) for row in search.history][-1] == (5, 5)
    assert {9, 5} <= {row["objective"] for row in search.history}


def test_a_child_that_never_listens_holds_up_nobody():
    def talker(_, search):
        for objective in range(30, 0, -1):
            search.offer(Plan(objective, {"padding": bytes(10**6)}, {}))
        search.message = str(os.getpid())

    search = Search(time_limit=60)
    run_in_children([lambda *_: time.sleep(1e6), talker], None, search)
    assert (search.objective, search.remaining > 0) == (1, True)
    assert idle()[0] == int(search.message)


def test_errors_that_do_not_pickle_reach_the_caller(instances):
    class TwoPartError(Exception):
        def __init__(self, what, why):
            super().__init__(f"{what} because {why}")

    class Failing(dro.AmbiguitySet):
        def worst_case(self, values, nominal):
            raise TwoPartError("no", "reasons")

    def locked(*_):
        error = ValueError("holds a lock")
        error.lock = threading.Lock()
        raise error

    case = aam.load(instances / "dro-basic").with_parameters(ambiguity=Failing())
    with pytest.raises(TwoPartError, match="no because reasons") as failure:
        aam.solve(case, time_limit=60)
    assert "worst_case" in failure.value.__notes__[0]
    with pytest.raises(RuntimeError, match="ValueError: holds a lock"):
        run_in_child(locked, None, Search(time_limit=60))
    table = aam.sweep(case, time_limit=[None, 60], jobs=1, cache=False)
    assert table["error"].tolist() == ["TwoPartError: no because reasons"] * 2


def test_an_edited_module_is_not_run_as_it_was(instances, tmp_path, monkeypatch):
    text = (
        "from aam_models.dro import AmbiguitySet\n"
        "class Mine(AmbiguitySet):\n"
        "    def worst_case(self, values, nominal): raise LookupError({!r})\n"
    )
    warm_up(1)  # before the module's folder is on the path
    monkeypatch.syspath_prepend(tmp_path)
    case = aam.load(instances / "dro-basic")
    for version in ("first", "the second"):
        (tmp_path / "edited_set.py").write_text(text.format(version))
        module = importlib.reload(importlib.import_module("edited_set"))
        with pytest.raises(LookupError) as failure:
            aam.solve(case.with_parameters(ambiguity=module.Mine()), time_limit=60)
        assert str(failure.value) == version


def test_an_edit_to_the_package_retires_idle_children(tmp_path, monkeypatch):
    monkeypatch.setattr(worker, "PACKAGE", tmp_path)
    warm_up(1)
    before = idle()
    (tmp_path / "ambiguity.py").touch()
    warm_up(1)
    assert not set(before) & set(idle())
    worker._stop_idle()


UNGUARDED = """
import os
from aam_models.engine.search import Search
from aam_models.running.worker import run_in_child

def method(_, search):
    print("noise")
    os.write(1, b"noise")
    search.prove(7)

run_in_child(method, None, search := Search())
print(search.proven)
"""


@pytest.mark.parametrize("arguments", [["script.py"], ["-P", "-c", UNGUARDED], ["-P", "-"]])
def test_a_script_needs_no_guard_and_keeps_its_output(tmp_path, arguments):
    (tmp_path / "script.py").write_text(UNGUARDED)
    if "-P" in arguments:
        (tmp_path / "signal.py").write_text("raise SystemExit('not the standard module')")
    command = [sys.executable, *arguments]
    run = subprocess.run(
        command, input=UNGUARDED, capture_output=True, text=True, cwd=tmp_path, timeout=120
    )
    assert (run.stdout, run.stderr) == ("7.0\n", "noise\nnoise")


def test_every_wait_for_a_future_has_a_time_limit(monkeypatch):
    future, wait = Future(), threading.Event.wait

    def timed(event, timeout=None):
        assert timeout is not None
        future.set_result(None)
        return wait(event, timeout)

    monkeypatch.setattr(threading.Event, "wait", timed)
    assert pools.first_done([future]) == {future}
