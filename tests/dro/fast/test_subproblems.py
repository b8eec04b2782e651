"""The scenarios' cuts, at points with fractions of visits."""

import numpy as np
import pytest

import aam_models as aam
from aam_models.dro.fast.last_trips import site_savings
from aam_models.dro.fast.subproblems import Subproblems
from aam_models.dro.recourse import saving, scenario_costs


def test_part_of_a_sites_last_trip_brings_that_part_of_what_is_left():
    case = aam.example("dro-small", scenarios=1)
    case = case.with_tables(demand=case.tables["demand"].assign(demand=35))
    near, far = case.distance[0].argsort()[:2]
    stock, visits = np.full((5, 1), 100.0), np.zeros((10, 5, 2))
    visits[0, near, 0] = 1
    subproblems = Subproblems(case, 2)
    alone = subproblems.cuts(stock, visits).at(stock, visits)
    visits[0, far, 0] = 1 / 6
    helped = subproblems.cuts(stock, visits).at(stock, visits)
    assert alone - helped == pytest.approx([5 / 6 * saving(case)[0, far, 0]])


@pytest.mark.parametrize("seed", range(6))
def test_a_cut_from_fractions_holds_for_any_whole_visits(seed, random_case):
    case, rng = random_case(seed, seed % 2).with_parameters(payload=9), np.random.default_rng(seed)
    reachable, shape = case.network.reachable, (len(case.facilities), len(case.items))
    for _ in range(5):
        visits = (rng.uniform(0, 1.6, reachable.shape) * reachable)[..., None] - np.arange(3)
        cuts = Subproblems(case, 3).cuts(rng.uniform(0, 90, shape), visits.clip(0, 1))
        stock, whole = rng.uniform(0, 90, shape), rng.integers(4, size=reachable.shape) * reachable
        costs = sum(scenario_costs(case, case.demand, whole, stock))
        assert (cuts.at(stock, whole[..., None] > np.arange(3)) <= costs + 1e-6 * costs.max()).all()


def test_facilities_with_no_stock_do_not_hide_a_last_trip():
    profit, visits = np.array([[[9.0], [9.0], [0.0]]]), np.array([[[1.0], [1 / 6], [1.0]]])
    fixed, per_visit = site_savings(profit, np.array([[35.0]]), 30, visits)
    assert fixed + (per_visit * visits).sum() == pytest.approx([9 * (30 + 5 / 6)])


@pytest.mark.parametrize("seed", range(3))
def test_a_sites_limit_holds_for_all_whole_trips_and_is_exact_at_its_own(seed):
    rng, layers = np.random.default_rng(seed), np.arange(4)
    profit, demand = rng.normal(1, 1, (300, 4, 1)), rng.integers(0, 121, (300, 1)).astype(float)
    trips = rng.integers(0, 3, (300, 4))
    whole, left, true = 1.0 * (trips[..., None] > layers), demand[:, 0].copy(), np.zeros(300)
    for k in np.argsort(-profit[..., 0], axis=1).T:
        sent = np.minimum(left, 30 * trips[np.arange(300), k])
        true, left = true + sent * profit[np.arange(300), k, 0].clip(0), left - sent

    def limit(made_at):
        fixed, per_visit = site_savings(profit, demand, 30, made_at)
        return fixed + (per_visit * whole).sum(axis=(1, 2))

    assert limit(whole) == pytest.approx(true)
    assert (limit((rng.uniform(0, 1.5, (300, 4, 1)) - layers).clip(0, 1)) >= true - 1e-9).all()
