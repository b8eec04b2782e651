"""`solve_model`: a chapter's Pyomo model, changed by the user."""

import pyomo.environ as pyo
import pytest

import aam_models as aam
from aam_models import dro, multistage, uam
from aam_models.engine.linear import SolverError

CASES = {
    "uam": ("uam", {"equity": 0.5, "robustness_weight": 0}),
    "multistage": ("multistage", {}),
    "box": ("dro", {"ambiguity": "box", "radius": 0.1, "flying_range": 15}),
    "kl": ("dro", {"ambiguity": "kl", "radius": 0.1, "flying_range": 15}),
}


@pytest.fixture
def built(request, random_of):
    name, changes = CASES[request.param]
    case = random_of(name, 2).with_parameters(**changes)
    return case, getattr(aam, name).formulation.build(case)


@pytest.mark.parametrize("built", CASES, indirect=True)
def test_an_unchanged_model_gives_the_usual_result(built, tmp_path):
    case, model = built
    usual, result = aam.solve(case, gap=1e-6), aam.solve_model(case, model, gap=1e-6)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(usual.objective, rel=1e-5)
    assert {n: list(t) for n, t in result.plan.items()} == {
        n: list(t) for n, t in usual.plan.items()
    }
    assert sum(result.costs.values()) == pytest.approx(result.objective)
    assert aam.verify(case, result)
    result.save(tmp_path, case)
    assert (tmp_path / "plan.png").exists()


@pytest.mark.parametrize("built", ["box", "kl"], indirect=True)
def test_a_new_rule_a_fixed_variable_and_a_new_cost_all_count(built):
    case, model = built
    model.scarce = pyo.Constraint(expr=sum(model.stock.values()) <= 40)
    model.opened[0, 1].fix(1)
    model.total_cost.expr += 1234
    result = aam.solve_model(case, model, gap=1e-6)
    assert result.plan["stock"]["quantity"].sum() == pytest.approx(40)
    assert result.plan["facilities"].iloc[0].tolist() == [case.facilities[0], case.levels[1]]
    assert result.costs["other"] == pytest.approx(1234, abs=1)
    assert pyo.value(model.total_cost) == pytest.approx(result.objective)
    assert model.opened[0, 1].fixed


@pytest.mark.parametrize("built", ["uam"], indirect=True)
def test_another_objective_and_an_impossible_rule(built):
    case, model = built
    model.total_profit.deactivate()
    with pytest.raises(aam.InputError, match="0 active objectives"):
        aam.solve_model(case, model)
    model.busy = pyo.Constraint(expr=sum(model.served.values()) >= 5)
    model.stands = pyo.Objective(expr=sum(model.vertiport.values()) + sum(model.vertistop.values()))
    result = aam.solve_model(case, model)
    stands = result.plan["stands"][["vertiport", "vertistop"]].sum(axis=None)
    assert 0 < stands == pytest.approx(result.objective)
    model.idle = pyo.Constraint(expr=sum(model.served.values()) <= 4)
    assert aam.solve_model(case, model).status == "infeasible"


@pytest.mark.parametrize("built", ["multistage"], indirect=True)
@pytest.mark.parametrize(
    ("error", "message"), [(KeyboardInterrupt(), "Interrupted."), (SolverError("Stuck"), "Stuck.")]
)
def test_ctrl_c_or_a_failed_solver_keeps_the_plan(built, error, message, monkeypatch):
    run = multistage.literal.run

    def stopped(*arguments):
        run(*arguments)
        raise error

    monkeypatch.setattr(multistage.literal, "run", stopped)
    result = aam.solve_model(*built)
    assert result.message == message
    assert aam.verify(built[0], result)


def test_a_model_of_another_instance_or_with_a_cone_is_refused(instances):
    case = aam.load(instances / "dro-basic").with_parameters(ambiguity="ellipsoidal", radius=0.1)
    for other in (uam.examples.small(), multistage.examples.lushan(), aam.example("dro-small")):
        with pytest.raises(aam.InputError, match="not made by"):
            aam.solve_model(other, dro.formulation.build(case))
    with pytest.raises(aam.InputError, match="cones=False"):
        aam.solve_model(case, dro.formulation.build(case))
