from itertools import combinations

import numpy as np
import pytest

import aam_models as aam
from aam_models.dro.fast.annealing import Annealer
from aam_models.dro.fast.retired import full_tours, scarcity
from aam_models.dro.fast.surrogate import Surrogate


def scarce(case):
    """The same case with loads too small for its demand, and range to reach every site."""
    return case.with_parameters(payload=4, flying_range=14, round_trip=False, drones=3)


@pytest.mark.parametrize("seed", range(4))
def test_full_tours_are_the_maximal_sets_within_range(seed, random_case):
    network = random_case(seed).network
    sites, expected = range(len(network.legs)), set()
    for k, legs in enumerate(network.legs.T):
        sets = [set(s) for size in range(len(sites) + 1) for s in combinations(sites, size)]
        fitting = [s for s in sets if legs[list(s)].sum() <= network.flying_range]
        expected |= {(k, *sorted(s)) for s in fitting if not any(s < other for other in fitting)}
    found = [(k, *np.flatnonzero(tour)) for k, tour in zip(*full_tours(network), strict=True)]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("seed", range(6))
def test_an_estimate_bounds_the_cost_of_any_other_visits(seed, random_case):
    case, rng = scarce(random_case(seed, True)), np.random.default_rng(seed)
    model = Surrogate(case, case.network.reachable)
    model.tolerate(500)
    points = rng.integers(0, 3, (6, *case.distance.shape)) * case.network.reachable
    estimates = [model.estimate(visits) for visits in points]
    for visits, (cost, worth, _) in zip(points, estimates, strict=True):
        for other, estimate in zip(points, estimates, strict=True):
            assert estimate.cost >= cost - (worth * (other - visits)).sum() - 1e-5


def test_only_a_fleet_that_leaves_demand_unmet_is_scarce():
    assert scarcity(aam.example("lushan-items", scenarios=5)) is not None
    assert scarcity(aam.example("lushan-items", scenarios=5, demand=(5, 15))) is None
    assert scarcity(aam.example("dro-small").with_parameters(drones=0)) is None


def test_annealed_tours_are_flyable_and_repeatable():
    case = aam.example("lushan-equity", scenarios=5, sites=12).with_parameters(drones=6)
    tours = Annealer(case).run(sweeps=10)
    assert tours == Annealer(case).run(sweeps=10)
    assert sum(map(len, tours)) <= case.drones
    assert case.network.visits_of(tours).any(axis=1).all()
    for legs, own in zip(case.network.legs.T, tours, strict=True):
        assert all(legs[tour].sum() <= case.network.flying_range + 1e-6 for tour in own)
    assert Annealer(case).run(sweeps=10, seconds=0) is None


@pytest.mark.parametrize("extended", [False, True], ids=["one item", "items and equity"])
@pytest.mark.parametrize("seed", range(6))
def test_benders_equals_literal_on_a_scarce_fleet(seed, extended, random_case, solves_to):
    case = scarce(random_case(seed, extended))
    solves_to(case, aam.solve(case, "literal", gap=1e-6).objective, "benders")
