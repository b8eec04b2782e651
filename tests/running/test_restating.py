"""The answer does not depend on the units, nor on how "no limit" is written."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import aam_models as aam
from aam_models import dro, uam
from aam_models.chapters import MODELS, chapter
from aam_models.running.restating import TOO_WIDE

FAULTS = Path(__file__).parents[1] / "faults"
ANSWERS = json.loads((FAULTS / "answers.json").read_text())
EVERY_METHOD = [(model, method) for model in MODELS for method in chapter(model).METHODS]

# Each parameter's or column's powers of money, quantity and distance.
POWERS = {
    (1, 0, 0): "opening_cost budget vertiport_stand_cost vertistop_stand_cost fare service_cost "
    "reposition_cost unmet_penalty",
    (1, -1, 0): "stock_cost shortage_cost unused_cost holding_cost procurement_cost",
    (1, 0, -1): "path_cost flying_cost",
    (1, -1, -1): "delivery_cost",
    (0, 1, 0): "demand payload stock_capacity",
    (0, 0, 1): "x y distance flying_range",
    (0, 0, -1): "energy_per_km",
}
SLACK = {
    "uam": {
        "budget": 1e7,
        "airspace_capacity": 500,
        "charge_per_stand": 1e5,
        "equity": 1000,
        "max_vertiport_stands": 300,
        "max_vertistop_stands": 300,
    },
    "multistage": {
        "drones": 4,
        "flying_range": 40,
        "payload": 200,
        "stock_capacity": 200,
        "budget": 1e6,
        "max_facilities": 2,
    },
    "dro": {
        "drones": 5,
        "flying_range": 100,
        "payload": 200,
        "stock_capacity": 600,
        "drone_capacity": 5,
        "equity_tolerance": 1,
        "max_facilities": 3,
    },
}


def changed(case, change):
    """The instance with `change(name, value)` applied to every parameter and column."""
    tables = {
        name: table.assign(**{column: change(column, table[column]) for column in table})
        for name, table in case.tables.items()
    }
    return type(case)(tables, {name: change(name, v) for name, v in case.parameters.items()})


def in_units(case, *units):
    factors = {
        name: np.prod(np.power(np.array(units, dtype=float), powers))
        for powers, names in POWERS.items()
        for name in names.split()
    }
    return changed(case, lambda n, v: v * factors[n] if n in factors and v is not None else v)


def with_limits(case, limits):
    return changed(case, lambda name, value: limits.get(name, value))


@pytest.mark.parametrize("method", dro.METHODS)
@pytest.mark.parametrize("row", ANSWERS, ids=[row["instance"] for row in ANSWERS])
def test_instances_at_awkward_scales(row, method, solves_to):
    case = aam.load(FAULTS / row["instance"]).with_parameters(**row["set"])
    # Its last digits take every method minutes, so it gets the default gap.
    gap = 1e-4 if row["instance"] == "large-quantities-auto" else 1e-6
    solves_to(case, row["objective"], method, gap)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("model", "method"), EVERY_METHOD)
def test_other_units_only_scale_the_optimum(model, method, seed, random_of, solves_to, reference):
    case, rng = random_of(model, seed), np.random.default_rng(seed)
    optimum = reference(case, "literal", gap=1e-6).objective
    drawn = 10 ** rng.uniform([-9, -4, -3], [9, 6, 3])
    ends = [(1e-9, 1, 1), (1e9, 1e-4, 1), (1, 1e6, 1e3), (1e-9, 1e6, 1e3)][seed]
    for money, quantity, distance in (ends, drawn):
        other = in_units(case, money, 1 if model == "uam" else quantity, distance)
        solves_to(other, optimum and money * optimum, method)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("model", "method"), EVERY_METHOD)
def test_a_slack_limit_may_be_huge_or_infinite(
    model, method, seed, random_of, solves_to, reference
):
    names = list(np.random.default_rng(seed).permutation(list(SLACK[model])))
    names = names[: [None, 3, 1][seed]]
    if "drones" in names:  # a fleet is slack only if a trip can carry everything
        names.append("payload")
    case = with_limits(random_of(model, seed), {name: SLACK[model][name] for name in names})
    optimum = reference(case, gap=1e-6).objective
    for size in (1e12, math.inf):
        solves_to(with_limits(case, dict.fromkeys(names, size)), optimum, method)


@pytest.mark.parametrize("model", MODELS)
def test_no_limits_survive_saving_and_build_a_pyomo_model(model, random_of, tmp_path):
    case = with_limits(random_of(model, 0), dict.fromkeys(SLACK[model], math.inf))
    result = aam.solve(case)
    result.save(tmp_path, case, workbook=True)
    assert aam.load_result(tmp_path).parameters == case.parameters
    built = chapter(model).formulation.build(case)
    assert chapter(model).literal_size(case) == (built.nvariables(), built.nconstraints())


@pytest.mark.parametrize("far", [math.inf, 1.7e308])
@pytest.mark.parametrize(("model", "method"), EVERY_METHOD)
def test_a_pair_that_cannot_be_flown(model, method, far, random_of, solves_to, reference, tmp_path):
    case = random_of(model, 0)
    starts, ends = (case.zones,) * 2 if model == "uam" else (case.sites, case.facilities)
    used = reference(case).plan["flights" if model == "uam" else "trips"].iloc[0]
    pair = list(used[["origin", "destination"] if model == "uam" else ["site", "facility"]])

    def with_distance(length):
        table = pd.DataFrame(
            case.distance, pd.Index(starts, name="from"), pd.Index(ends, name="to")
        )
        table.loc[*pair] = length
        return case.with_tables(distances=table.stack().rename("distance").reset_index())

    beyond_reach = reference(with_distance(1e5), "literal", gap=1e-6).objective
    assert beyond_reach != pytest.approx(reference(case).objective)
    solves_to(with_distance(far), beyond_reach, method).save(tmp_path, with_distance(far))
    assert not aam.verify(with_distance(far), reference(case))


@pytest.mark.parametrize("penalty", [3e7, 1e9, 1e14, 1e30])
@pytest.mark.parametrize("method", dro.METHODS)
def test_a_penalty_that_is_never_paid_may_be_any_size(method, penalty, solves_to, reference):
    case = aam.load(FAULTS / "penalty-1e9-no-proof")
    case = case.with_parameters(ambiguity="ellipsoidal", radius=0.1)
    optimum = reference(case.with_parameters(shortage_cost=1e5), "literal", gap=1e-6).objective
    solves_to(case.with_parameters(shortage_cost=penalty), optimum, method)


@pytest.mark.parametrize("penalty", [1e9, 1e14])
@pytest.mark.parametrize(("model", "method"), EVERY_METHOD)
def test_a_huge_penalty_that_must_be_paid(model, method, penalty, random_of, solves_to, reference):
    scarce = {"budget": 5000, "stock_capacity": 10, "equity": None}
    case = with_limits(random_of(model, 0), scarce)
    names = ("shortage_cost", "unmet_penalty")
    lower, upper = (
        reference(with_limits(case, dict.fromkeys(names, size)), "literal", gap=1e-7).objective
        for size in (1e5, 2e5)
    )
    optimum = lower + (upper - lower) * (penalty / 1e5 - 1)
    solves_to(with_limits(case, dict.fromkeys(names, penalty)), optimum, method)


def test_costs_beyond_double_precision_claim_no_proof(random_of):
    case = with_limits(random_of("dro", 0), {"stock_capacity": 10, "shortage_cost": 1e300})
    result = aam.solve(case, gap=0.01)
    assert (result.status, result.message) == ("no_solution", TOO_WIDE)
    assert "NaN" not in result.to_json()


def test_a_false_claim_of_infeasibility_is_not_passed_on(instances, monkeypatch):
    monkeypatch.setitem(dro.METHODS, "literal", lambda _, search: search.prove(math.inf))
    result = aam.solve(case := aam.load(instances / "dro-basic"), "literal")
    assert (result.status, result.bound) == ("feasible", None)
    assert aam.verify(case, result)


def test_real_hurricane_demand_gets_a_verified_plan(outside):
    result = aam.solve(case := aam.load(outside / "hurricane"), gap=0.01)
    assert result.status == "optimal"
    assert aam.verify(case, result).violations == []


def test_a_pair_that_can_never_be_served_gets_a_note():
    case = aam.load(FAULTS / "fraction-grounds-fleet")
    assert not any("never" in note for note in case.notes)
    (note,) = (note for note in case.with_parameters(equity=0.3).notes if "never" in note)
    assert "at most 0.8" in note
    assert "forbids every flight" in note
    assert aam.solve(case.with_parameters(equity=0.3)).plan["flights"]["served"].sum() == 0


@pytest.mark.parametrize("method", dro.METHODS)
def test_a_huge_penalty_in_a_scenario_that_has_no_weight_until_it_is_paid(method, solves_to):
    level = {"level": ["S"], "opening_cost": 0, "stock_capacity": 500, "drone_capacity": 1}
    tables = {
        "sites": {"site": ["A", "B"], "x": [1, 0], "y": 0},
        "facilities": {"facility": ["F"], "x": 0, "y": 0},
        "levels": level,
        "priorities": {"site": ["B"], "priority": 1e9},
        "demand": {"scenario": ["a", "b"], "site": ["A", "B"], "demand": [100, 100.01]},
    }
    given = {"stock_cost": 1, "unused_cost": 0, "shortage_cost": 10, "delivery_cost": 5}
    given |= {"path_cost": 0, "drones": 1, "flying_range": 10, "payload": 200}
    given |= {"confidence": 0.5, "risk_weight": 1}
    case = dro.ReliefInstance({name: pd.DataFrame(t) for name, t in tables.items()}, given)
    solves_to(case, 600.01, method)


@pytest.mark.parametrize("method", uam.METHODS)
def test_stands_are_not_tightened_below_what_wasted_flights_need(method):
    """With τ = 2, a hundred empty flights on the busy day remove the whole deviation."""
    tables = {
        "zones": {"zone": ["A", "B"], "max_vertiport_stands": 200, "max_vertistop_stands": 200},
        "distances": {"from": ["A", "B"], "to": ["B", "A"], "distance": [1, math.inf]},
        "demand": {"scenario": ["busy", "idle"], "period": 1, "origin": "A", "destination": "B"},
    }
    tables["demand"]["demand"] = [1, 0]
    given = {"fare": 100, "service_cost": 0, "reposition_cost": 1, "unmet_penalty": 1000}
    given |= {"robustness_weight": 2, "budget": math.inf, "airspace_capacity": math.inf}
    frames = {name: pd.DataFrame(table) for name, table in tables.items()}
    case = uam.AirTaxiInstance(frames, uam.examples.PARAMETERS | given)
    result = aam.solve(case, method)
    assert (result.status, result.objective) == ("optimal", 0)
    assert aam.verify(case, result).violations == []
