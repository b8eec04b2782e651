"""The `must_open` column and the `max_facilities` parameter of chapters 4 and 5."""

from itertools import combinations
from pathlib import Path

import pytest

import aam_models as aam
from aam_models.chapters import chapter

METHODS = ["auto", "literal", "benders", "extensive"]


def forcing(case, *names):
    table = case.tables["facilities"]
    return case.with_tables(facilities=table.assign(must_open=table["facility"].isin(names)))


@pytest.mark.parametrize("method", METHODS)
def test_a_facility_that_must_open_does(method):
    case = aam.load(Path(__file__).parents[1] / "faults" / "must-open-ignored")
    result, free = aam.solve(case, method), aam.solve(forcing(case))
    assert "F3" in set(result.plan["facilities"]["facility"]) - set(
        free.plan["facilities"]["facility"]
    )
    assert aam.verify(case, result)
    assert [v.equation for v in aam.verify(case, free).violations] == ["must_open"]


@pytest.mark.parametrize("most", [1, 2])
@pytest.mark.parametrize("method", METHODS)
def test_the_limit_gives_the_best_of_the_subsets(method, most, instances, solves_to, reference):
    case = aam.load(instances / "dro-basic")
    table = case.tables["facilities"]
    subsets = (table.iloc[list(rows)] for rows in combinations(range(len(table)), most))
    best = min(reference(case.with_tables(facilities=t), gap=1e-6).objective for t in subsets)
    solves_to(case.with_parameters(max_facilities=most), best, method)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("model", ["multistage", "dro"])
def test_every_method_keeps_both_rules(model, seed, random_of, solves_to):
    case = random_of(model, seed)
    case = forcing(case, case.facilities[-1]).with_parameters(max_facilities=1 + seed // 2 % 2)
    literal = aam.solve(case, "literal", gap=1e-6)
    for method in METHODS:
        solves_to(case, literal.objective, method)
    built = chapter(model).formulation.build(case)
    assert chapter(model).literal_size(case) == (built.nvariables(), built.nconstraints())


@pytest.mark.parametrize("name", ["multistage-basic", "dro-basic"])
def test_rules_that_cannot_be_kept_are_named(name, instances):
    case = aam.load(instances / name)
    both = forcing(case, *case.facilities[:2])
    broken = aam.verify(both.with_parameters(max_facilities=1), aam.solve(both)).violations
    assert {violation.equation for violation in broken} == {"max_facilities"}
    for impossible in (
        both.with_parameters(max_facilities=1),
        case.with_parameters(max_facilities=0),
    ):
        result = aam.solve(impossible)
        assert result.status == "infeasible"
        assert "max_facilities" in result.message
