import numpy as np
import pytest

from aam_models.dro import Box, Ellipsoid, Nominal, Risk
from aam_models.dro.verification_risk import worst_mean_cvar


def test_mean_cvar_by_hand():
    risk = Risk(0.5, 0.4, Nominal(), np.full(4, 0.25))
    assert risk.assess(np.array([1, 2, 3, 10])).value == pytest.approx(0.6 * 4 + 0.4 * 6.5)


def test_the_box_keeps_probabilities_non_negative():
    worst = Box(0.3).worst_case(np.array([1.0, 2, 3]), np.array([0.1, 0.5, 0.4]))
    assert worst == pytest.approx([0, 0.3, 0.7])


@pytest.mark.parametrize("radius", [0.01, 0.3, 2])
def test_a_number_is_that_multiple_of_the_identity(radius):
    rng = np.random.default_rng(0)
    values, nominal = rng.random(7), rng.dirichlet([1] * 7)
    by_matrix = Ellipsoid(radius * np.eye(7)).worst_case(values, nominal)
    assert Ellipsoid(radius).worst_case(values, nominal) == pytest.approx(by_matrix, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_solver_and_verifier_agree_and_the_worst_case_attains_the_risk(seed, random_case):
    case = random_case(seed)
    costs = np.random.default_rng(seed).integers(0, 9, len(case.scenarios)) * 1000.0
    risk = case.risk
    found = risk.assess(costs)
    assert found.value == pytest.approx(worst_mean_cvar(case, costs), rel=1e-7)
    cvar = Risk(risk.confidence, 1, Nominal(), found.tail_probability).assess(costs).value
    attained = (1 - risk.weight) * found.mean_probability @ costs + risk.weight * cvar
    assert attained == pytest.approx(found.value, rel=1e-7)


def test_columns_that_sum_to_zero_up_to_rounding():
    segment = Ellipsoid(np.outer([-0.3, 0.1, 0.2], [1, 0, 0]))
    worst = segment.worst_case(np.array([10.0, 40, 60]), np.array([0.5, 0.3, 0.2]))
    assert worst == pytest.approx([0.2, 0.4, 0.4])
