"""The first-order method: its bounds hold, its estimates are near, and its plans keep the rules."""

import numpy as np
import pytest
from scipy.optimize import linprog

import aam_models as aam
from aam_models.dro.fast.first_order import pricing, tree
from aam_models.dro.fast.first_order.explorer import Explorer
from aam_models.dro.fast.improving import Improver
from aam_models.dro.fast.knapsack import best_tour as compiled_tour
from aam_models.dro.plans import first_stage
from aam_models.drones.tours import best_tour
from aam_models.engine.compiling import compiled
from aam_models.engine.search import Search
from aam_models.running.solving import result_of


def explorer_for(case, gap=1e-6):
    Improver(case, search := Search(gap=gap)).construct()
    return Explorer(case, search, np.random.default_rng(0))


def knapsack(legs, worth):
    work = np.zeros((3, legs.size), np.int64)
    # Columns, as in the solver, so that nothing more has to be compiled.
    columns = (np.column_stack([a, a])[:, 0] for a in (legs, worth))
    bound = compiled_tour(*columns, work, pricing.SEARCHED)
    return bound, work[0] > 0


@pytest.mark.parametrize("seed", range(5))
def test_the_compiled_knapsack_agrees_with_the_plain_one(seed):
    rng = np.random.default_rng(seed)
    for _ in range(40):
        legs, worth = rng.integers(0, 12, 14) / 8, rng.normal(1, 1, 14).round(1)
        bound, tour = knapsack(legs, worth)
        assert bound == pytest.approx(best_tour(legs, worth, 1)[0])
        assert worth[tour].sum() == pytest.approx(bound)
        assert legs[tour].sum() <= 1


def test_a_knapsack_that_is_cut_short_still_gives_a_bound():
    legs = 2 * np.random.default_rng(0).integers(20, 60, 60) / 1001  # no tour fills the battery
    bound, tour = knapsack(legs, legs)
    assert legs[tour].sum() == pytest.approx(1000 / 1001)
    assert bound == pytest.approx(1)


def test_a_visit_is_worth_its_best_load():
    relaxation = explorer_for(aam.example("lushan-equity", scenarios=3, sites=6)).relaxation
    relaxation.advance()
    layout, x, worth = relaxation.layout, relaxation.x, np.zeros(relaxation.worth.shape)
    data = layout.exact
    pricing.price_visits(data, layout.legs, x, worth, relaxation.space[0])
    for i, k in np.argwhere(layout.legs <= 1)[::7]:
        gains = (
            data.saving[i, k, :, None] - x.demand_price[i] - x.equity_price[i] - x.stock_price[k]
        )
        best = [
            -linprog(
                -gains[:, s],
                [data.weight],
                [data.load[i, s]],
                bounds=[(0, most) for most in data.demand[i, :, s]],
            ).fun
            for s in range(3)
        ]
        assert worth[i, k] == pytest.approx(data.chance[:3] @ best, abs=1e-7)


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"max_facilities": 2},
        {"equity_tolerance": 0},
        {"equity_tolerance": 0.7, "worst_case": "joint"},
        {"payload": np.inf, "flying_range": np.inf},
        {"path_cost": 500},
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_bounds_and_plans_enclose_the_literal_optimum(seed, limits, random_case):
    case = random_case(seed, seed % 2).with_parameters(flying_range=20, round_trip=False)
    case = case.with_parameters(**limits)
    optimum = aam.solve(case, method="literal", gap=1e-6).objective
    explorer = explorer_for(aam.dro.units.tighten(case))
    for _ in range(3):
        explorer.explore(25_000)
    assert 0.85 * optimum <= explorer.tree.bound <= optimum * (1 + 1e-6)
    assert optimum * (1 - 2e-6) <= explorer.search.objective <= 1.1 * optimum
    assert aam.verify(case, result_of(case, "auto", explorer.search)).violations == []


@pytest.mark.parametrize("seed", range(4))
def test_any_prices_bound_a_plan_that_is_within_the_limits(seed, random_case):
    case = random_case(seed, seed % 2).with_parameters(flying_range=20, round_trip=False)
    solved = aam.solve(case := case.with_parameters(equity_tolerance=0.2), gap=1e-6)
    relaxation, rng = explorer_for(case).relaxation, np.random.default_rng(seed)
    tours, limits = first_stage(case, solved.plan)[2], relaxation.limits.copy()
    limits[:, relaxation.layout.trips] = case.network.visits_of(tours).sum(axis=1)
    limits[:, relaxation.layout.based] = [len(own) for own in tours]
    relaxation.limit(limits)
    bounds = [relaxation.advance() for _ in range(25)]
    for _ in range(10):
        for prices in (relaxation.x.row_price, *relaxation.x[4:7]):
            prices *= rng.uniform(0, 2, prices.shape)
        bounds.append(relaxation.advance())
    assert 0.9 * solved.objective <= max(bounds) <= solved.objective * (1 + 1e-6)


def test_it_narrows_a_gap_under_equity_from_both_sides():
    case = aam.example("dro-equity-square", 13, scenarios=8)
    explorer = explorer_for(case)
    search, first = explorer.search, explorer.search.objective
    for _ in range(20):
        explorer.tree.step()
    root = explorer.tree.bound
    explorer.explore(400_000)
    assert search.proven > 1.02 * root
    assert search.objective < 0.95 * first
    assert search.objective == pytest.approx(explorer.best.cost, rel=0.01)
    assert aam.verify(case, result_of(case, "auto", search)).violations == []


def test_a_tree_out_of_memory_shares_states_and_goes_on(monkeypatch):
    monkeypatch.setattr(tree, "BYTES", 0)
    rough = explorer_for(aam.example("dro-equity-square", 13, scenarios=8)).tree
    while len(rough.open) < 2:
        rough.step()
    root = rough.bound
    while len(rough.open) < 12:
        rough.step()
    assert len({id(node.state.point) for node in rough.open}) == 1
    assert rough.bound > root


def test_a_function_is_compiled_even_if_it_cannot_be_saved():
    assert compiled(eval("lambda x: x + 1"))(1) == 2


def test_it_stops_keeping_up_once_the_gap_stops_narrowing():
    case = aam.example("dro-small")
    Improver(case, search := Search(gap=0)).construct()
    explorer = Explorer(case, search, np.random.default_rng(0))
    explorer.tree.step = explorer._dive = explorer._change = lambda: None
    verdicts = []
    for _ in range(8):
        explorer.explore(1)
        verdicts.append(explorer.keeps_up)
    assert verdicts == [True] * 5 + [False] * 3


@pytest.mark.parametrize("by_partner", [False, True])
def test_a_tree_that_lags_goes_on_only_if_the_partner_holds_the_bound(by_partner):
    explorer = explorer_for(aam.example("dro-equity-square", 13, scenarios=8))
    search = explorer.search
    while len(explorer.tree.open) < 8:
        explorer.tree.step()
    assert explorer.keeps_up
    search.threads = 2
    search.prove((search.proven + search.objective) / 2, elsewhere=by_partner)
    assert explorer.keeps_up == by_partner
