"""The scenarios' cuts, at points with fractions of visits."""

import numpy as np
import pytest

import aam_models as aam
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
    assert subproblems.loads().sum() == pytest.approx(30 + 5 / 6)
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
