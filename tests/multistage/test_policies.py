import pandas as pd
import pytest

import aam_models as aam
from aam_models.multistage import policies


@pytest.mark.parametrize("seed", range(6))
def test_the_policies_are_ordered_and_feasible(seed, random_case):
    case = random_case(seed, ["budget", "payload"])
    found = policies.compare(case, gap=1e-6)
    best = found.multistage.objective
    assert policies.wait_and_see(case, gap=1e-6) <= found.foresight.objective * (1 + 1e-5)
    assert found.foresight.objective <= best * (1 + 1e-5)
    for policy in (found.myopic, found.expected_value):
        assert policy.objective >= best * (1 - 1e-5)
        assert aam.verify(case, policy).violations == []
    values = found.values()
    assert (values["low"] <= values["high"] + 1e-6).all()
    if "periods" not in case.tables:  # the closed form: knowing the future gains nothing
        assert list(values["value"][:2]) == pytest.approx([0, 0], abs=1e-5 * best)


def test_planning_ahead_pays_when_the_penalty_rises(random_case):
    case = random_case(0, ["budget"]).with_parameters(budget=5000)
    rising = pd.DataFrame({"period": [1, 2], "shortage_cost": [900, 3000]})
    assert policies.compare(case.with_tables(periods=rising)).values()["low"].iloc[0] > 100
