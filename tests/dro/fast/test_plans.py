"""The first plan, the choice of stock, and the master that has no trips."""

import numpy as np
import pytest

import aam_models as aam
from aam_models.dro.fast import benders, siting, stocking
from aam_models.dro.fast.groups import Groups
from aam_models.dro.fast.improving import Improver
from aam_models.dro.plans import first_stage
from aam_models.engine.search import Search
from aam_models.running.restating import first_attempt
from aam_models.running.solving import result_of


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("dro-warehouses", {}),
        ("dro-storms", {"scenarios": 30}),
        ("dro-equity-square", {"scenarios": 5}),
        ("lushan-large", {"scenarios": 30}),
    ],
)
def test_a_first_plan_is_valid_and_far_better_than_doing_nothing(name, options):
    case = aam.example(name, **options)
    Improver(case, search := Search()).construct()
    assert aam.verify(case, result_of(case, "auto", search)).violations == []
    unmet = case.risk.assess((case.shortage_cost * case.demand).sum(axis=(1, 2))).value
    assert search.objective < 0.6 * unmet


@pytest.mark.parametrize("seed", range(12))
def test_plans_and_the_siting_bound_lie_either_side_of_the_optimum(seed, random_case):
    case = random_case(seed, seed % 2).with_parameters(flying_range=12, round_trip=False)
    literal = aam.solve(case, "literal", gap=1e-6)
    improver = Improver(case, search := Search(gap=1e-6))
    improver.construct()
    for _ in range(3):
        improver.improve()
    siting.solve(case, search, None)
    assert search.proven <= literal.objective * (1 + 1e-6)
    assert literal.bound * (1 - 1e-6) <= search.objective <= 1.25 * literal.objective
    assert aam.verify(case, result_of(case, "auto", search)).violations == []


def test_a_sketch_is_passed_on_even_if_no_bound_comes_with_it():
    heard = []
    outer = Search(listener=lambda search: heard.append(search.sketch))
    inner = first_attempt(aam.example("dro-small"), outer).inner
    inner.sketch = [[[0, 1]]]
    inner.tell()
    assert heard == [[[[0, 1]]]]


def test_the_masters_sketches_can_be_flown():
    case, sketches = aam.example("lushan-medium", scenarios=10).with_parameters(drones=9), []

    def listen(search):
        if search.sketch:
            sketches.append(search.sketch)
            search.time_limit = 0

    benders.solve(case, Search(threads=2, listener=listen))
    assert 8 <= sum(map(len, sketches[0])) <= 9
    for k, own in enumerate(sketches[0]):
        assert all(case.network.legs[tour, k].sum() <= 15 + 1e-6 for tour in own)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimal_tours_get_nearly_the_optimal_stock(seed, random_case):
    case = random_case(seed, seed % 2).with_parameters(flying_range=12, round_trip=False)
    literal = aam.solve(case, "literal", gap=1e-6)
    _, stock, tours = first_stage(case, literal.plan)
    guess = stock * np.random.default_rng(seed).uniform(0.8, 1.2, stock.shape)
    stocking.complete(case, search := Search(gap=1e-4, proven=literal.bound), tours, guess)
    assert search.objective == pytest.approx(literal.objective, rel=2e-3)


def test_a_leader_goes_on_with_the_root_while_the_gap_is_wide():
    case, search = aam.example("dro-small"), Search(time_limit=1000)
    Improver(case, search).construct()
    method = benders.Benders(case, search, Groups.single(case))
    search.started, search.proven = search.started - 700, 0.9 * search.objective
    assert method.hurried
    search.threads = 2
    assert not method.hurried
    search.for_plans = True
    assert method.hurried
