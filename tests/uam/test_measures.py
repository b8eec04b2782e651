from dataclasses import replace

import pandas as pd
import pytest

import aam_models as aam
from aam_models import uam


@pytest.fixture
def two_zones(random_case):
    """Demand of 4 one way and 6 the other, with 4 and 3 served."""
    trips = {"scenario": "s", "period": 1, "origin": ["Z1", "Z2"], "destination": ["Z2", "Z1"]}
    case = random_case(0).with_parameters(uncertainty_budget=0)
    case = case.with_tables(demand=pd.DataFrame(trips | {"demand": [4, 6]}), scenarios=None)
    flights = pd.DataFrame(trips | {"served": [4, 3], "repositioned": 0})
    return case, aam.Result("uam", "feasible", plan={"flights": flights})


def test_measures_by_hand(two_zones):
    assert list(uam.equity_ratios(*two_zones)["ratio"]) == pytest.approx([10 / 7, 5 / 7])
    assert uam.equity_metric(*two_zones)["s"] == pytest.approx(5 / 14)
    figures = uam.statistics(*two_zones)
    assert list(figures[["operating_profit", "aircraft", "service_rate"]]) == [4200, 7, 0.7]
    stands = uam.fewest_resources(*two_zones).plan["stands"]
    assert list(stands["vertiport"] + stands["vertistop"]) == [4, 3, 0]


def test_the_front_is_undominated_and_within_its_limits(instances):
    case = aam.load(instances / "uam-basic")
    front = uam.pareto_front(case, [0.3, 5, 6], jobs=1, cache=False)
    assert len(front) == 2  # the two loose limits give one point
    assert (front[["objective", "equity_metric"]].diff().dropna() > 0).all(axis=None)
    assert (front["equity_metric"] <= front["equity"] + 1e-9).all()


def test_the_printed_equity_rows_ground_every_flight():
    result = uam.solve_as_printed(aam.example("uam-small").with_parameters(equity=0.065))
    assert (result.status, result.costs["service"]) == ("optimal", 0)


@pytest.mark.parametrize("seed", [0, 3, 6])
def test_each_kind_of_damage_is_named(seed, random_case, broken):
    case = random_case(seed)
    result = aam.solve(case)
    stands, fleet, flights = (result.plan[name] for name in ("stands", "fleet", "flights"))
    assert broken(case, result) == set()
    assert {"3.5", "3.14"} == broken(case, result, stands=stands.head(0))
    assert {"3.6", "3.7", "3.8"} == broken(
        case, result, stands=stands.assign(vertiport=99, vertistop=99)
    )
    assert "3.9" in broken(case, result, flights=flights.assign(served=9))
    assert "3.11" in broken(case, result, fleet=fleet.assign(aircraft=0))
    assert "3.12" in broken(case, result, fleet=fleet.assign(aircraft=fleet["period"] * 9))
    assert "3.13" in broken(case.with_parameters(airspace_capacity=0), result)
    assert "3.16" in broken(case, result, flights=flights.assign(served=0.5))
    assert "3.20" in broken(case.with_parameters(equity=0.01), result, flights=flights.head(1))
    assert broken(case, replace(result, bound=result.objective - 100)) == {"bound"}

    # One aircraft fewer all day in any zone that has some is too few.
    for zone in case.zones:
        fewer = fleet["aircraft"] - (fleet["zone"] == zone)
        assert broken(case, result, fleet=fleet.assign(aircraft=fewer)) & {"3.11", "3.16"}
