"""Chapter 7: the notebook's own functions, against the thesis's models and against brute force."""

import ast
from functools import cache
from itertools import combinations, product

import jupytext
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy import stats

import aam_models as aam
from aam_models import dro
from aam_models.book.chapter7 import reports
from aam_models.book.checks import WrongAnswer
from aam_models.paths import source

SETS = {"box": 0.15, "wasserstein": 12, "kl": 0.3}


def statements(notebook):
    cells = jupytext.read(source("notebooks") / f"{notebook}.py").cells
    return [s for cell in cells if cell.cell_type == "code" for s in ast.parse(cell.source).body]


def run(nodes):
    exec(compile(ast.Module(nodes, []), "notebook", "exec"), names := {})
    return names


@cache
def page():
    """The chapter's imports, functions and plain values, without its experiments."""

    def plain(node):
        parts = (ast.Assign, ast.Name, ast.Constant, ast.Tuple, ast.Store, ast.Load)
        return all(isinstance(part, parts) for part in ast.walk(node)) and not any(
            isinstance(part, ast.Name) and isinstance(part.ctx, ast.Load) for part in ast.walk(node)
        )

    kinds = (ast.Import, ast.ImportFrom, ast.FunctionDef)
    return run([s for s in statements("chapter7") if isinstance(s, kinds) or plain(s)])


def call(name, *arguments):
    return page()[name](*arguments)


def sample(seed, shape=8):
    return call("draw", np.random.default_rng(seed), shape)


@pytest.mark.parametrize("kind", SETS)
@pytest.mark.parametrize("penalty", [1400, 14000])
def test_the_shortcut_is_the_packages_model_and_a_zero_radius_the_thesiss(kind, penalty):
    demand = sample(penalty)
    case = call("one_depot", kind, SETS[kind], demand, penalty)
    robust = aam.solve(case, gap=1e-6).objective
    plain = aam.solve(case.with_parameters(ambiguity="none"), "literal", gap=1e-6).objective
    assert robust > 1.01 * plain
    _, costs = call("best_stock", kind, np.array([0, SETS[kind]]), demand[:, None], penalty)
    assert costs == pytest.approx([plain, robust], rel=1e-4)


def test_two_unobserved_demands_stand_for_all():
    demand, everything = sample(1), np.arange(page()["most"] + 1)
    points = np.append(demand, everything)
    nominal = np.append(np.full(demand.size, 1 / demand.size), 0 * everything)
    for radius, stock in product([1, 20, 500], [10, 60, 190]):
        costs = call("recourse", stock, points, 1400)
        worst = dro.Wasserstein(radius, points).worst_case(costs, nominal) @ costs
        found = call("worst_mean", "wasserstein", radius, stock, demand, 1400)
        assert found == pytest.approx(worst, rel=1e-4)


def test_cross_validation_scores_each_fifth_on_a_plan_made_without_it():
    samples, radii = sample(3, (10, 6)), np.array([0, 0.03, 0.1, 0.3])
    scores = 0
    for hidden in np.split(np.arange(10), 5):
        kept = np.delete(samples, hidden, axis=0)
        stock = call("best_stock", "box", radii[:, None], kept[:, None], 1400)[0].round(1)
        scores += sum(140 * stock + call("recourse", stock, samples[j], 1400) for j in hidden)
    chosen = call("cross_validated", "box", radii[1:], samples, 1400)
    assert chosen.tolist() == radii[scores.round(6).argmin(axis=0)].tolist()
    assert len(set(chosen)) > 1


def test_the_cost_on_fresh_demand_is_the_packages():
    case, fresh = call("one_depot", "box", 0.1, sample(1), 1400), sample(2, 50)
    result = aam.solve(case)
    ours = call("mean_cost", result.plan["stock"]["quantity"].to_numpy(), fresh, 1400)
    assert ours == pytest.approx(dro.out_of_sample(case, result, fresh[:, None])["total"].mean())


def test_the_intervals_are_paired_and_the_answer_follows_them():
    rng = np.random.default_rng(1)
    plain, noise = rng.uniform(50, 150, 30), rng.normal(0, 1, 30)
    trials = pd.concat(
        pd.DataFrame({"cost": plain + noise - noise.mean() + shift, "plain_cost": plain}).assign(
            penalty=1, size=size, ambiguity="kl"
        )
        for size, shift in {5: -2, 10: 0, 20: 2}.items()
    )
    summary = reports.paired(trials)
    low, high = stats.ttest_rel(trials["cost"][:30], plain).confidence_interval()
    expected = np.array([high + low, high - low]) * 50 / plain.mean()
    assert summary.loc[0, ["change", "margin"]].tolist() == pytest.approx(expected)
    answer = reports.robustness_answer(summary)
    assert "**helps** with 5 scenarios" in answer
    assert "**hurts** with 20 scenarios" in answer


@cache
def valley():
    """Four sites that each want two loads, and two drones that cannot bring them all."""
    whole = aam.example("dro-small", scenarios=2)
    sites, demand = whole.tables["sites"][:4], whole.tables["demand"]
    return whole.with_tables(
        sites=sites,
        facilities=whole.tables["facilities"][:1],
        levels=whole.tables["levels"][:1].assign(stock_capacity=300),
        demand=demand[demand["site"].isin(sites["site"])].eval("demand = demand + 20"),
    ).with_parameters(drones=2, flying_range=11)


def survives(legs, budget, stretch):
    """Try every corner of the wind's set: some legs stretched fully, and one more in part."""
    whole = min(int(budget), len(legs))
    return all(
        sum(legs) + stretch * (sum(legs[i] for i in full) + (budget % 1) * part) <= 11
        for full in combinations(range(len(legs)), whole)
        for part in [0, *(leg for i, leg in enumerate(legs) if i not in full)]
    )


@pytest.mark.parametrize(("budget", "stretch"), [(0, 0.4), (2, 0)])
def test_no_wind_gives_the_thesiss_optimum(budget, stretch):
    result = aam.solve_model(valley(), call("with_wind", valley(), budget, stretch), gap=1e-7)
    assert result.objective == pytest.approx(aam.solve(valley(), gap=1e-7).objective)
    assert aam.verify(valley(), result)


@pytest.mark.parametrize("budget", [0.3, 1, 1.6, 2.5, 9])
def test_the_wind_counterpart_equals_enumeration(budget):
    """The rival model has no multipliers. It forbids each tour that some wind defeats."""
    case, stretch = valley(), 0.4
    legs, rival = case.network.legs[:, 0], dro.formulation.build(case)
    ours = call("with_wind", case, budget, stretch)
    rival.forbidden = pyo.ConstraintList()
    for tour in (tour for size in range(1, 5) for tour in combinations(range(4), size)):
        if not (safe := survives(legs[list(tour)], budget, stretch)):
            for d in rival.all_drones:
                rival.forbidden.add(sum(rival.visits[i, d, 0] for i in tour) <= len(tour) - 1)
        assert admits(ours, tour) == safe
    result, best = (aam.solve_model(case, model, gap=1e-7) for model in (ours, rival))
    assert result.objective == pytest.approx(best.objective)
    full = min(budget, 4) / 4  # a common wind of this strength is within the budget
    assert call("chance_of_running_out", case, result, stretch, np.full((1, 1, 1), full)) == 0


def admits(model, tour):
    """Whether (7.5) and (7.6) let the first drone fly just these trips."""
    trial = model.clone()
    trial.every_site_visited.deactivate()
    for (i, d, _), visit in trial.visits.items():
        visit.fix(int(d == 0 and i in tour))
    return aam.solve_model(valley(), trial).status == "optimal"


def test_the_simulation_finds_the_wind_at_which_the_fullest_drone_fails():
    case = valley()
    result = aam.solve(case)
    trips = result.plan["trips"]
    legs = trips["site"].map(dict(zip(case.sites, case.network.legs[:, 0], strict=True)))
    spare = (11 / legs.groupby(trips["drone"]).sum().max() - 1) / 0.4
    shares = np.linspace(0, 1, 1001)[:, None, None]
    assert 0 < spare < 1
    chance = call("chance_of_running_out", case, result, 0.4, shares)
    assert chance == pytest.approx(1 - spare, abs=2e-3)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_one_seat_gives_the_thesiss_optimum(seed, random_of):
    case = random_of("uam", seed)
    result = aam.solve_model(case, call("with_seats", case, 1), gap=1e-6)
    assert result.objective == pytest.approx(aam.solve(case, gap=1e-6).objective, rel=1e-5)
    assert aam.verify(case, result)


@pytest.mark.parametrize(
    ("seats", "airspace", "flown", "flights"), [(1, 9, 7, 7), (3, 9, 7, 3), (3, 2, 6, 2)]
)
def test_a_party_of_seven_by_hand(seats, airspace, flown, flights):
    case = aam.example("uam-small", scenarios=1)
    party = {"origin": case.zones[:1], "destination": case.zones[1:2], "demand": 7}
    case = case.with_tables(demand=pd.DataFrame(party)).with_parameters(airspace_capacity=airspace)
    richest, leanest = call("profit_then_fleet", case, seats)
    assert richest.objective == pytest.approx(800 * flown - 200 * flights - 400 * (7 - flown))
    assert richest.costs.get("other", 0) == pytest.approx(200 * (flown - flights))
    assert leanest.objective == pytest.approx(flights)
    assert leanest.plan["scenarios"]["aircraft"].tolist() == [flights]


def test_the_exercises_pass_with_their_solutions_and_fail_with_mistakes():
    names = run(statements("exercises7"))
    check, get = names["check"], lambda *keys: [names[key] for key in keys]
    assert names["with_seats"] is page()["with_seats"]
    assert get("worst_mean", "price", "kl_ceiling") == pytest.approx([27_720, 1176, 14_000])
    assert names["largest_budget"] == pytest.approx(1 + 0.5 / 1.2)
    data = get("demand", "costs", "nominal", "radius")
    with pytest.raises(WrongAnswer, match="`price`"):
        check.move_the_sand(*data, worst_mean=27_720, price=1400, kl_ceiling=14_000)
    with pytest.raises(WrongAnswer, match=r"0\.25"):
        check.keep_a_reserve(
            *get("legs", "stretch", "battery"),
            reserve=lambda legs, budget, stretch: names["reserve"](legs, int(budget), stretch),
            largest_budget=1,
        )
    with pytest.raises(WrongAnswer, match="too high"):
        check.fill_the_seats(
            *get("case", "with_seats"),
            full_enough=lambda case, seats, fewest: names["with_seats"](case, seats),
        )
