"""The ways in which `auto` finds plans, one at a time and together."""

import numpy as np
import pytest

import aam_models as aam
from aam_models.engine.search import Search
from aam_models.running.solving import result_of
from aam_models.uam import fast, plans, units
from aam_models.uam.fast.dispatching import dispatch
from aam_models.uam.fast.improving import Improver
from aam_models.uam.fast.program import Detail


def grounded(case, gap=1e-6):
    plans.offer_no_flights(case, search := Search(gap=gap, maximise=True))
    return search


def violations(case, search):
    return aam.verify(case, result_of(case, "auto", search)).violations


@pytest.mark.parametrize("seed", range(12))
def test_a_dispatched_plan_verifies(seed, random_case):
    case = random_case(seed, zones=6, periods=6)
    dispatch(units.tighten(case), search := grounded(case))
    assert violations(case, search) == []


@pytest.mark.parametrize(
    ("name", "equity", "known"),
    [("bay-area-high", 0.1, 19_197_900), ("uam-sparse", 0.5, 184_400), ("uam-small", 0.3, 52_400)],
)
def test_a_dispatched_plan_is_decent(name, equity, known):
    case = aam.example(name).with_parameters(equity=equity)
    nothing = (search := grounded(case)).objective
    dispatch(units.tighten(case), search)
    assert search.objective - nothing > 0.8 * (known - nothing)
    assert violations(case, search) == []


@pytest.mark.parametrize("detail", [Detail.POOLED, Detail.FULL])
@pytest.mark.parametrize("seed", range(6))
def test_the_local_search_keeps_to_feasible_plans(seed, detail, random_case):
    case = random_case(seed)
    dispatch(tight := units.tighten(case), search := grounded(case))
    improver = Improver(tight, search, detail)
    for _ in improver.moves:
        improver.step()
        assert violations(case, search) == []


def test_the_local_search_improves_a_plan():
    case = aam.example("uam-sparse").with_parameters(equity=0.5)
    dispatch(tight := units.tighten(case), search := grounded(case))
    Improver(tight, search, Detail.POOLED).run(patience=1)
    assert search.objective > 0.99 * 184_400


def test_a_band_that_does_not_fit_is_moved():
    case = units.tighten(aam.example("uam-small").with_parameters(equity=0.1))
    search = grounded(case)
    fast.Rounder(case, case.max_stands, Detail.DAILY, search).offer(np.ones((3, 2)))
    assert search.objective > 50_000


@pytest.mark.parametrize("method", [fast.partner, fast.extensive])
def test_the_partner_and_the_baseline_each_solve_an_easy_case(method):
    case = aam.example("uam-small")
    method(units.tighten(case), search := Search(gap=1e-3, time_limit=20, maximise=True))
    assert search.status == "optimal"
    assert violations(case, search) == []


def test_one_thread_gives_the_same_plan_every_time():
    case = aam.example("uam-small", 3).with_parameters(equity=0.05, budget=150_000)
    first, second = (aam.solve(case, gap=0.03) for _ in range(2))
    assert first.bound == second.bound
    assert first.plan["flights"].equals(second.plan["flights"])


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(
    ("name", "equity", "gap"),
    [("uam-sparse", 0.5, 1e-3), ("uam-small", 0.06, 1e-4), ("uam-small", 0.03, 1e-4)],
)
def test_strict_equity_is_solved(name, equity, gap, seed):
    case = aam.example(name, seed).with_parameters(equity=equity)
    result = aam.solve(case, gap=gap)
    assert result.status == "optimal"
    assert aam.verify(case, result).violations == []


def test_taxi_trips_fly_under_equity(outside):
    case = aam.load(outside / "nyc-taxis").with_parameters(equity=0.5)
    result = aam.solve(case, gap=0.015)
    assert result.status == "optimal"
    assert result.bound >= 376_466
    assert aam.verify(case, result).violations == []
