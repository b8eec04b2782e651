from dataclasses import replace

import pandas as pd
import pytest

import aam_models as aam


@pytest.mark.parametrize("seed", range(8))
def test_each_kind_of_damage_is_named(seed, random_case, broken):
    case = random_case(seed).with_parameters(flying_range=30)
    result = aam.solve(case)
    facilities, stock, trips = (result.plan[n] for n in ("facilities", "stock", "trips"))
    assert broken(case, result) == set()

    other_level = facilities.head(1).replace({"S": "L", "L": "S"})
    assert "5.2" in broken(case, result, facilities=pd.concat([facilities, other_level]))
    assert "5.3" in broken(case, result, facilities=facilities.head(0))
    extra = pd.concat([trips.head(1).assign(drone=n) for n in range(10, 14)])
    assert {"5.4", "5.5"} <= broken(case, result, trips=pd.concat([trips, extra]))
    assert "5.6" in broken(case, result, stock=stock.assign(quantity=131))
    assert "5.8" in broken(case, result, trips=trips[trips["site"] != "S1"])
    assert "5.9" in broken(case.with_parameters(flying_range=0.1), result)
    assert "5.10" in broken(case, result, facilities=facilities.assign(level="XL"))
    assert "5.12" in broken(case, result, trips=pd.concat([trips, trips.head(1)]))
    assert "5.12" in broken(case, result, trips=trips.drop(columns="site"))
    assert "5.13" in broken(case, result, stock=stock.assign(quantity=-1))
    assert "5.13" in broken(case, result, stock=stock.assign(quantity=float("nan")))
    assert "5.14" in broken(case, result, scenarios=result.plan["scenarios"].assign(cost=1))
    assert "objective" in broken(case, result, stock=stock.assign(quantity=stock["quantity"] / 2))
    assert broken(case, replace(result, objective=result.objective * 1.001)) == {"objective"}
    assert broken(case, replace(result, bound=result.objective * 1.001)) == {"bound"}


def test_a_drone_has_one_base(instances, broken):
    case = aam.load(instances / "dro-basic").with_parameters(flying_range=100)
    result = aam.solve(case, gap=0.1)
    opened = pd.DataFrame({"facility": case.facilities, "level": "L"})
    trips = pd.DataFrame({"drone": 1, "facility": ["F1", "F2"] * 3, "site": case.sites})
    assert broken(case, result, facilities=opened, trips=trips) == {"5.4"}


def test_a_result_without_a_plan_does_not_verify(instances):
    case = aam.load(instances / "dro-tight-range").with_parameters(drones=1)
    assert not aam.verify(case, aam.solve(case))
