import pytest

import aam_models as aam
from aam_models import uam
from aam_models.engine.search import Search
from aam_models.running.solving import result_of
from aam_models.uam import fast, plans


@pytest.mark.parametrize("method", uam.METHODS)
def test_known_optima(answer, method, instances, solves_to):
    case = aam.load(instances / answer["instance"]).with_parameters(**answer["set"])
    solves_to(case, answer["objective"], method)


@pytest.mark.parametrize("seed", range(16))
def test_auto_and_its_large_case_method_against_literal(seed, random_case, solves_to):
    case = random_case(seed)
    literal = aam.solve(case, "literal", gap=1e-6)
    assert literal.status == "optimal"
    solves_to(case, literal.objective)

    plans.offer_no_flights(case, search := Search(gap=1e-6, maximise=True))
    for step in (fast.round_and_bound, fast.branch):
        step(case, search)
        assert search.objective - 1e-3 <= literal.objective <= search.proven + 1e-3
        assert aam.verify(case, result_of(case, "auto", search)).violations == []
    assert search.status == "optimal"


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_rounded_plans_verify_on_larger_instances(seed, random_case):
    case = random_case(seed, zones=7, periods=8)
    plans.offer_no_flights(case, search := Search(gap=0.01, maximise=True))
    grounded = search.objective
    fast.round_and_bound(case, search)
    assert search.objective > grounded
    assert aam.verify(case, result_of(case, "auto", search)).violations == []


@pytest.mark.parametrize("method", uam.METHODS)
@pytest.mark.parametrize("limit", ["budget", "airspace_capacity", "charge_per_stand"])
def test_nothing_can_fly(method, limit, random_case, solves_to):
    case = random_case(2).with_parameters(**{limit: 0})
    solves_to(case, -400 * case.probability @ case.demand.sum(axis=(1, 2, 3)), method)


@pytest.mark.parametrize("method", uam.METHODS)
def test_no_demand_at_all(method, random_case, solves_to):
    case = random_case(1)
    assert solves_to(case.with_tables(demand=case.tables["demand"].head(0)), 0, method).gap == 0


@pytest.mark.parametrize("seed", range(4))
def test_the_count_is_the_built_models_size(seed, random_case):
    model = uam.formulation.build(case := random_case(seed))
    assert uam.literal_size(case) == (model.nvariables(), model.nconstraints())


@pytest.mark.parametrize("seed", [1, 4])
@pytest.mark.parametrize(
    "changes",
    [
        {"equity": 0},
        {"fare": 100},
        {"fare": 200, "reposition_cost": 0, "unmet_penalty": 0},
        {"reposition_cost": 0, "robustness_weight": 3},
        {"vertiport_stand_cost": 0, "energy_per_km": 0},
        {"airspace_capacity": 1},
    ],
)
def test_odd_parameters_against_literal(seed, changes, random_case, solves_to):
    case = random_case(seed, periods=2).with_parameters(**changes)
    solves_to(case, aam.solve(case, "literal", gap=1e-6).objective)
