import numpy as np
import pytest

from aam_models.dro.ambiguity import Box, Ellipsoid, Nominal, Polyhedron
from aam_models.dro.duality import dual_expectation, dual_risk
from aam_models.dro.risk import Risk

COSTS = np.array([10.0, 40.0, 60.0])
NOMINAL = np.array([0.5, 0.3, 0.2])

SETS = {
    "box": lambda rng, n: Box(rng.uniform(0, 0.6)),
    "ball": lambda rng, n: Ellipsoid(rng.uniform(0, 1)),
    "diamond": lambda rng, n: Polyhedron(rng.uniform(0, 2.2)),
    "singular ellipsoid": lambda rng, n: Ellipsoid(singular(rng, n)),
    "singular polyhedron": lambda rng, n: Polyhedron(singular(rng, n)),
}


def singular(rng, n):
    return 0.2 * rng.normal(size=(n, n - 1)) @ rng.normal(size=(n - 1, n))


def draw(kind, seed):
    """Costs that may tie, and on odd seeds a scenario of nominal probability zero."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 7))
    nominal = rng.dirichlet(np.ones(n))
    nominal[0] *= 1 - seed % 2
    settings = rng.uniform(0, 0.9), rng.uniform(), SETS[kind](rng, n), nominal / nominal.sum()
    return settings, 1000.0 * rng.integers(1, 9, n)


@pytest.mark.parametrize(
    ("ambiguity", "expected"),
    [
        (Nominal(), 29),
        (Box(0.1), 29 + 0.1 * 50),
        (Box(0.7), 0.1 * 40 + 0.9 * 60),
        (Polyhedron(0.5), 29 + 0.25 * 50),
        (Ellipsoid(0.1), 29 + 0.1 * np.linalg.norm(COSTS - COSTS.mean())),
        (Ellipsoid(2.0), 60),
        (Ellipsoid(np.zeros((3, 3))), 29),
    ],
)
def test_dual_gives_the_closed_form(ambiguity, expected):
    assert dual_expectation(ambiguity, COSTS, NOMINAL) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", SETS)
def test_dual_equals_primal(kind, seed, joint):
    settings, costs = draw(kind, seed)
    risk = Risk(*settings, joint=joint)
    assert dual_risk(risk, costs) == pytest.approx(risk.assess(costs).value, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["box", "diamond"])
def test_separate_equals_joint_when_only_the_order_of_costs_matters(kind, seed):
    settings, costs = draw(kind, seed)
    assert dual_risk(Risk(*settings), costs) == pytest.approx(
        dual_risk(Risk(*settings, joint=True), costs)
    )


def test_separate_exceeds_joint_on_a_general_polyhedron():
    # Shifting 0.2 from scenario 1 to 2 gives mean 35 and CVaR 50; from 2 to 3, 33 and 60.
    shifts = Polyhedron(0.2 * np.array([[-1.0, 0.0], [1.0, -1.0], [0.0, 1.0]]))
    assert dual_risk(Risk(0.6, 0.5, shifts, NOMINAL), COSTS) == pytest.approx((35 + 60) / 2)
    assert dual_risk(Risk(0.6, 0.5, shifts, NOMINAL, True), COSTS) == pytest.approx((33 + 60) / 2)
