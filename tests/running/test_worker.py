import math
import os
import time

import pytest

import aam_models as aam
from aam_models.engine.linear import SolverError
from aam_models.engine.search import Plan, Search
from aam_models.running import progress
from aam_models.running.worker import run_in_child


def test_a_child_gives_the_same_result(instances):
    case = aam.load(instances / "dro-basic")
    here, there = (aam.solve(case, time_limit=limit) for limit in (None, math.inf))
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
    assert "best plan 100.0, bound 90.0, gap 10.000%" in capsys.readouterr().err
