"""The compiled search for plans, and the rough model that it works on."""

import numpy as np
import pytest
from scipy.optimize import linprog

import aam_models as aam
from aam_models.dro.fast.improving import Improver
from aam_models.dro.fast.rebuilding import flows, steps
from aam_models.dro.fast.rebuilding.annealer import RoughAnnealer
from aam_models.dro.fast.rebuilding.curves import Guesses, value_curves
from aam_models.dro.fast.surrogate import hedged_weights, risk_weights
from aam_models.dro.plans import first_stage
from aam_models.engine.search import Search
from aam_models.running.solving import result_of


def annealer_for(case, seed=0):
    Improver(case, search := Search()).construct()
    _, stock, tours = first_stage(case, search.best.tables)
    return RoughAnnealer(case, tours, stock.sum(), risk_weights(case), np.random.default_rng(seed))


def best_value(curves, visits, capacity):
    """The network's optimum as a linear programme, in the flows and the pieces of each curve."""
    (sites, facilities), trips = (
        visits.shape,
        visits.sum(axis=1).clip(max=curves.amount.shape[1] - 1),
    )
    amount, value, slope = (part[np.arange(sites), trips] for part in curves[:3])
    width = np.diff(amount)
    to_site, on_curve = (np.kron(np.eye(sites), np.ones(n)) for n in (facilities, width.shape[1]))
    from_facility = np.tile(np.eye(facilities), sites)
    solved = linprog(
        np.append(np.zeros(visits.size), -slope[:, :-1]),
        np.block([[-to_site, on_curve], [from_facility, np.zeros((facilities, width.size))]]),
        np.append(np.zeros(sites), capacity),
        bounds=[(0, most) for most in np.append(curves.load * visits, width)],
    )
    return value[:, 0].sum() - solved.fun


@pytest.mark.parametrize("name", ["lushan-equity", "lushan-large"])
def test_the_flow_stays_optimal_as_trips_come_and_go(name):
    annealer, rng = annealer_for(aam.example(name, scenarios=4)), np.random.default_rng(1)
    setting, curves, state, drones = (
        annealer.setting,
        annealer.curves,
        annealer.flows,
        annealer.drones,
    )
    capacity = setting.capacity * rng.uniform(0.3, 1, setting.capacity.size)
    for _ in range(25):
        for drone, site in rng.integers(drones.flies.shape, size=(8, 2)).tolist():
            steps.visit(setting, curves, state, drones, drone, site, not drones.flies[drone, site])
        flows.settle(state, curves, capacity, annealer.memory.nodes)
        value = sum(flows.site_value(state, curves, i) for i in range(state.trips.size))
        assert value == pytest.approx(best_value(curves, state.visits, capacity), rel=1e-7)


def test_a_curve_is_concave_and_ends_at_the_best_load():
    case = aam.example("lushan-equity", scenarios=1).with_parameters(equity_tolerance=None)
    curves = value_curves(case, case.demand, np.ones(1), 0, Guesses(0.5, 2, 0.5))
    wide = np.diff(curves.amount, append=0) > 1e-9
    for slopes, kept in zip(
        curves.slope.reshape(-1, wide.shape[2]), wide.reshape(-1, wide.shape[2]), strict=True
    ):
        assert (np.diff(slopes[kept]) <= 1e-6).all()
    worth = case.shortage_cost - case.stock_cost - case.delivery_cost.min(axis=1)
    for site, trips in [(0, 1), (1, 2), (2, 3)]:
        bounds = [(0, most) for most in case.demand[0, site]]
        best = -linprog(-worth[site], [case.weight], [trips * case.payload], bounds=bounds).fun
        gained = curves.value[site, trips, -1] - curves.value[site, trips, 0]
        assert 0.95 * best <= gained <= best + 1e-6


def test_a_round_is_repeatable_and_its_tours_can_be_flown():
    case = aam.example("lushan-equity", scenarios=4)
    first, again = (annealer_for(case).run(2e5, 9000, 2000) for _ in range(2))
    assert first == again
    for _, tours in first:
        assert sum(map(len, tours)) <= case.drones
        for k, own in enumerate(tours):
            assert all(case.network.legs[tour, k].sum() <= 15 + 1e-6 for tour in own)


def test_a_round_mends_a_first_plan_under_equity():
    case = aam.example("lushan-equity", scenarios=5)
    improver = Improver(case, search := Search())
    improver.construct()
    first = search.objective
    improver.rebuilder.improve(20_000)
    assert search.objective < 0.95 * first
    assert aam.verify(case, result_of(case, "auto", search)).violations == []


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"max_facilities": 2},
        {"equity_tolerance": 0},
        {"payload": np.inf, "flying_range": np.inf},
        {"path_cost": 500},
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_rounds_keep_to_the_rules(seed, limits, random_case):
    case = random_case(seed, seed % 2).with_parameters(flying_range=20, round_trip=False)
    case = case.with_parameters(**limits)
    solved = aam.solve(case, gap=1e-6)
    improver = Improver(aam.dro.units.tighten(case), search := Search(gap=1e-6))
    improver.construct()
    for _ in range(2):
        improver.rebuilder.improve(2000)
    assert aam.verify(case, result_of(case, "auto", search)).violations == []
    assert solved.bound * (1 - 1e-6) <= search.objective <= 1.25 * solved.objective


def test_hedging_moves_weight_to_the_edge_of_the_tail():
    case, costs = aam.example("lushan-small"), np.arange(50.0)
    plain, hedged = risk_weights(case, costs), hedged_weights(case, costs, 0.5)
    assert hedged.sum() == pytest.approx(1)
    assert hedged[-1] < plain[-1]
    assert hedged[-10] > 5 * plain[-10]


def test_the_search_is_compiled_even_if_it_cannot_be_saved():
    unsaved = flows.compiled(eval("lambda x: x + 1"))
    assert unsaved(1) == 2
