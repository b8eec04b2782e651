"""The compiled annealing: its deliveries are the best, and its plans keep the rules."""

import numpy as np
import pytest

import aam_models as aam
from aam_models.dro.fast.improving import Improver
from aam_models.dro.fast.rerouting import rerouter
from aam_models.dro.fast.stocking import complete
from aam_models.dro.plans import Planner, first_stage
from aam_models.dro.recourse import scenario_costs
from aam_models.engine.search import Search
from aam_models.running.solving import result_of


def annealed(case, steps=2000, is_rough=False):
    Improver(case, search := Search()).construct()
    if search.best is None:
        return None, search, np.inf
    _, stock, tours = first_stage(case, search.best.tables)
    costs, rng = search.best.tables["scenarios"]["cost"].to_numpy(), np.random.default_rng(0)
    method = rerouter.Rerouter(case, costs, tours, stock, rng, is_rough)
    return method, search, method.run(search, steps)


def assert_deliveries_are_the_best(case, method):
    tours, stock = method.found()
    true = sum(scenario_costs(case, case.demand, case.network.visits_of(tours), stock))
    kept = (method.risk.unmet - method.flows.saved) * method.money
    assert kept + (case.unused_cost * stock).sum() == pytest.approx(true, rel=1e-6, abs=1e-4)


def true_cost(case, method):
    """Of the plan as it stands, with the cheapest levels that hold it."""
    (tours, stock), drones = method.found(), method.tours.drones[:, None]
    fits = (case.stock_capacity >= stock - 1e-6) & (case.drone_capacity >= drones)
    opened = np.eye(len(case.levels))[np.where(fits, case.opening_cost, np.inf).argmin(axis=1)]
    opened *= (drones > 0) | case.network.must_open[:, None]
    Planner(case, search := Search()).offer(opened, stock, tours)
    return search.objective


def test_small_plans_are_priced_exactly_and_are_near_the_optimum(random_case):
    gaps = []
    for seed in range(16):
        method, search, _ = annealed(case := random_case(seed), is_rough=seed % 3 == 0)
        if method:
            assert_deliveries_are_the_best(case, method)
            complete(case, search := Search(gap=1e-6), *method.found())
            assert aam.verify(case, result_of(case, "auto", search)).ok
            gaps.append(search.objective / aam.solve(case, "literal", gap=1e-6).objective - 1)
    assert len(gaps) > 8
    assert min(gaps) > -1e-5
    assert np.median(gaps) < 0.01


def test_it_knows_the_cost_of_a_storm_plan_and_improves_the_first():
    method, search, value = annealed(case := aam.example("dro-storms", scenarios=30, sites=20))
    assert_deliveries_are_the_best(case, method)
    assert value < search.objective
    assert true_cost(case, method) == pytest.approx(value, rel=1e-5)


def test_many_scenarios_are_merged(monkeypatch):
    monkeypatch.setattr(rerouter, "SCENARIOS", 12)
    method, search, value = annealed(case := aam.example("dro-storms", scenarios=30, sites=20))
    assert method.flows.saved.size <= 12
    assert complete(case, search, *method.found()) == pytest.approx(value, rel=0.05)


def test_a_facility_that_must_open_is_paid_for_once():
    case = aam.example("dro-small")
    case = case.with_tables(facilities=case.tables["facilities"].assign(must_open=True))
    method, _, value = annealed(case)
    assert true_cost(case, method) == pytest.approx(value, rel=1e-5)
