import json

import numpy as np
import pandas as pd
import pytest

import aam_models as aam
from aam_models import dro
from aam_models.dro.fast import compact
from aam_models.engine.search import Search

FAST = [method for method in dro.METHODS if method != "literal"]


@pytest.mark.parametrize("method", dro.METHODS)
def test_known_optima(answer, method, instances, solves_to):
    case = aam.load(instances / answer["instance"]).with_parameters(**answer["set"])
    solves_to(case, answer["objective"], method)


@pytest.mark.parametrize("name", ["cap41", "cap64", "cap92", "cap111", "cap124", "cap131"])
def test_published_warehouse_optima(name, outside, solves_to):
    answers = json.loads((outside / "answers.json").read_text())
    (published,) = (a["objective"] for a in answers if a["instance"] == name)
    solves_to(aam.load(outside / name), published)


@pytest.mark.parametrize("extended", [False, True], ids=["one item", "items and equity"])
@pytest.mark.parametrize("seed", range(24))
def test_fast_methods_equal_literal(seed, extended, random_case, solves_to):
    case = random_case(seed, extended)
    literal = aam.solve(case, "literal", gap=1e-6)
    assert literal.status in ("optimal", "infeasible")
    for method in FAST:
        solves_to(case, literal.objective, method)


@pytest.mark.parametrize("seed", range(8))
def test_trips_that_fit_the_pooled_range_but_not_the_drones(seed, unpackable_case, solves_to):
    case = unpackable_case(seed)
    master = compact.build(case)
    pooled = master.program.solve(gap=1e-6)
    assert master.fleet.tours(pooled.values) is None
    literal = aam.solve(case, "literal", gap=1e-6)
    assert literal.status == "infeasible" or literal.objective > pooled.objective + 1
    compact.solve(case, indexed := Search(gap=1e-6))
    assert indexed.status == literal.status
    assert (indexed.objective or 0) == pytest.approx(literal.objective or 0, rel=1e-5)
    for method in FAST:
        solves_to(case, literal.objective, method)


@pytest.mark.parametrize("worst_case", ["separate", "joint"])
@pytest.mark.parametrize("radius", [0.1, 0.5])
def test_cutting_planes_agree_with_the_cone_on_scip(radius, worst_case, instances, solves_to):
    pytest.importorskip("pyscipopt")
    case = aam.load(instances / "dro-basic").with_parameters(
        ambiguity="ellipsoidal", radius=radius, worst_case=worst_case, confidence=0.3, drones=2
    )
    cone = solves_to(case, aam.solve(case, gap=1e-6).objective, solver="scip")
    assert (cone.method, cone.solver) == ("literal", "scip")


@pytest.mark.parametrize("ambiguity", ["ellipsoidal", "polyhedral"])
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_scaling_matrices(seed, ambiguity, random_case, solves_to):
    case = random_case(seed).with_parameters(flying_range=20)
    count = len(case.scenarios)
    matrix = np.random.default_rng(seed).normal(0, 0.3, (count, count))
    case = case.with_parameters(ambiguity=ambiguity, radius=matrix)
    literal = aam.solve(case, "literal", gap=1e-6)
    for method in FAST:
        solves_to(case, literal.objective, method)


@pytest.mark.parametrize("method", dro.METHODS)
def test_a_set_of_the_users_own(method, instances, solves_to):
    class AnyDistribution(dro.AmbiguitySet):
        def worst_case(self, values, nominal):
            return np.eye(values.size)[values.argmax()]

    case = aam.load(instances / "dro-basic").with_parameters(drones=2)
    widest_box = aam.solve(case.with_parameters(ambiguity="box", radius=1), gap=1e-6)
    solves_to(case.with_parameters(ambiguity=AnyDistribution()), widest_box.objective, method)


@pytest.mark.parametrize("method", dro.METHODS)
@pytest.mark.parametrize("change", [{"drones": 0}, {"flying_range": 0}, {"flying_range": 1}])
def test_no_fleet_or_no_reach_is_infeasible(change, method, instances, solves_to):
    solves_to(aam.load(instances / "dro-basic").with_parameters(**change), None, method)


@pytest.mark.parametrize("method", FAST)
def test_no_demand_still_visits_every_site(method, instances, solves_to):
    case = aam.load(instances / "dro-basic")
    case = case.with_tables(demand=case.tables["demand"].assign(demand=0))
    result = solves_to(case, aam.solve(case, "literal", gap=1e-6).objective, method)
    assert set(result.plan["trips"]["site"]) == set(case.sites)


@pytest.mark.parametrize("seed", range(4))
def test_grouped_scenarios_give_the_extensive_forms_optimum(seed, solves_to):
    rng = np.random.default_rng(seed)
    case = aam.example("dro-small", seed, scenarios=130)
    demand = case.tables["demand"]
    case = case.with_tables(
        sites=case.tables["sites"].head(3),
        facilities=case.tables["facilities"].head(2),
        demand=demand[demand["site"].isin(case.sites[:3])],
        scenarios=pd.DataFrame(
            {"scenario": case.scenarios, "probability": rng.permutation([1, 2] * 65) / 195}
        ),
    ).with_parameters(ambiguity=["none", "box", "ellipsoidal", "polyhedral"][seed], radius=0.02)
    extensive = Search(gap=1e-6)
    compact.solve(case, extensive)
    solves_to(case, extensive.objective, "benders")
    assert aam.solve(case, "benders", gap=0.01).bound <= extensive.objective * (1 + 1e-9)


def test_the_case_study_size_is_proven_and_verified():
    case = aam.example("lushan-small").with_parameters(ambiguity="ellipsoidal", radius=0.01)
    result = aam.solve(case, gap=0.005)
    assert result.status == "optimal"
    assert aam.verify(case, result).violations == []


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_count_is_the_built_models_size(seed, extended, random_case):
    case = random_case(seed, extended)
    model = dro.formulation.build(case)
    assert dro.literal_size(case) == (model.nvariables(), model.nconstraints())


@pytest.mark.parametrize("method", dro.METHODS)
def test_no_time_gives_a_status(method, instances):
    result = aam.solve(aam.load(instances / "dro-basic"), method, time_limit=0)
    assert (result.status, result.objective, result.gap) == ("no_solution", None, None)


@pytest.mark.parametrize("method", dro.METHODS)
def test_a_set_that_leaves_out_the_nominal_distribution(method, solves_to):
    class OnlyTheFirst(dro.AmbiguitySet):
        def worst_case(self, values, nominal):
            return np.array([1.0, 0.0])

    level = {"level": ["S"], "opening_cost": 1, "stock_capacity": 100, "drone_capacity": 1}
    tables = {
        "sites": {"site": ["A"], "x": 0, "y": 0},
        "facilities": {"facility": ["F"], "x": 1, "y": 0},
        "levels": level,
        "demand": {"scenario": ["low", "high"], "site": "A", "demand": [10, 20]},
    }
    given = {"stock_cost": 1, "unused_cost": 1, "shortage_cost": 10, "delivery_cost": 0}
    given |= {"path_cost": 0, "drones": 1, "flying_range": 5, "payload": 30}
    given |= {"confidence": 0.5, "risk_weight": 0.5, "ambiguity": OnlyTheFirst()}
    case = dro.ReliefInstance({name: pd.DataFrame(t) for name, t in tables.items()}, given)
    solves_to(case, 11, method)
