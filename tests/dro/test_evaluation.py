import numpy as np
import pytest

import aam_models as aam
from aam_models import dro


def test_in_sample_evaluation_gives_the_risk_neutral_objective(instances):
    case = aam.load(instances / "dro-basic").with_parameters(risk_weight=0)
    result = aam.solve(case)
    totals = dro.out_of_sample(case, result, case.demand)["total"]
    assert totals @ case.probability == pytest.approx(result.objective)

    idle = dro.out_of_sample(case, result, np.zeros((1, len(case.sites)))).iloc[0]
    assert idle["unused"] == pytest.approx(168 * result.plan["stock"]["quantity"].sum())
    with pytest.raises(aam.InputError, match="6 sites"):
        dro.out_of_sample(case, result, np.zeros((1, 2)))


def test_price_of_robustness_brackets_its_value():
    robust = aam.Result("dro", "optimal", objective=110, bound=105)
    nominal = aam.Result("dro", "optimal", objective=100, bound=88)
    assert dro.price_of_robustness(robust, nominal) == pytest.approx((0.1, 0.05, 0.25))


def test_the_small_example_has_the_published_distances_and_seeded_demand():
    case = aam.example("dro-small", seed=3)
    from_f4 = [case.distance[case.sites.index(s), 3] for s in ("S3", "S4", "S6", "S8")]
    assert sum(from_f4) == pytest.approx(12.42)
    assert np.array_equal(case.demand, aam.example("dro-small", seed=3).demand)
    assert not np.array_equal(case.demand[..., 0], dro.examples.draw_demand(10, 10, seed=3))
