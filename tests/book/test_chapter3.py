import numpy as np
import pandas as pd
import pytest

import aam_models as aam
from aam_models.book.chapter3 import cases, tables
from aam_models.book.chapter3.profiles import DESIGNS, Profile
from aam_models.book.exhibits import published
from aam_models.book.experiments import Experiments


@pytest.fixture(scope="module")
def case():
    return aam.example("bay-area-high", zones=4, periods=6)


def test_the_places_are_distinct_and_inside_the_coastline_window():
    places, land = cases.bay_area_map()
    assert places["zone"].nunique() == places["geonameid"].nunique() == 24
    assert places["city"].nunique() == 8
    assert places["income"].value_counts().to_dict() == {"low": 13, "high": 11}
    for axis in ("lat", "lon"):
        assert places[axis].between(land[axis].min() + 0.15, land[axis].max() - 0.15).all()


@pytest.mark.parametrize("change", [-7, 0, 7])
def test_mean_demand_is_set_within_each_routes_range(case, change):
    total = round(case.demand.sum() / 3) + change
    demand = cases.with_mean_demand(case, total, seed=1).demand
    assert demand.sum() == 3 * total
    assert np.abs(demand - case.demand).max() <= 1
    assert (demand >= case.demand.min(axis=(0, 1))).all()
    assert (demand <= case.demand.max(axis=(0, 1))).all()


def test_ample_stands_and_scarce_airspace_earn_the_ceiling(case):
    scarce = cases.with_ample_stands(case).with_parameters(airspace_capacity=10)
    solves = Experiments(jobs=1).sweep("scarce", scarce, gap=1e-7, time_limit=60, cache=False)
    row = cases.measured(solves).iloc[0]
    assert row["objective"] == pytest.approx(cases.profit_ceiling(case, 10, row["demand"]))
    assert (row["served"], row["repositioned"]) == pytest.approx((60, 0))
    assert row["stands"] >= row["fleet"] >= 10


def test_the_published_profits_follow_from_the_published_columns():
    full = aam.example("bay-area-high", zones=2)
    audit = tables.audit_levels(full)
    assert audit["as_penalty"].equals(audit["objective"].astype(float))
    assert (audit["as_reward"] > audit["objective"]).all()
    assert list(audit.index[audit["served"] > 28 * 1500]) == ["high"]
    assert cases.profit_ceiling(full, 1400, 45_003) == published("3.6")["objective"][0]


def test_a_profit_rises_only_if_it_beats_the_bound_before_it():
    solves = pd.DataFrame(
        {"x": [1, 2, 3, 4], "objective": [10, 11, 20, 30], "bound": [12, 13, np.nan, 31]}
    )
    assert cases.profit_trend(solves, "x") == (1, 0, 2)


def test_mirroring_fills_the_grid_with_the_same_instances(case):
    half = pd.DataFrame(DESIGNS["thesis"]["uncertainty"]["points"][1:])
    grid = cases.mirrored(half.assign(objective=half.prod(axis="columns")))
    assert len(grid) == 16
    assert grid["objective"].equals(grid["uncertainty_budget"] * grid["variability"])
    one = case.with_parameters(uncertainty_budget=0.3, variability=0.9)
    other = case.with_parameters(uncertainty_budget=0.9, variability=0.3)
    assert np.array_equal(one.demand, other.demand)


def test_only_the_quick_front_has_a_crowded_zone_and_its_caption_says_so():
    quick, thesis = Profile("quick", 1), Profile("thesis", 1)
    plain, crowded = (quick.bay_area(name).max_stands for name in ("airspace", "front"))
    assert np.array_equal(crowded, [plain[0] // 2, *plain[1:]])
    full = thesis.bay_area("front")
    assert np.array_equal(full.max_stands, aam.example("bay-area-high").max_stands)
    assert list(thesis.capacities(full).values()) == list(published("3.6")["airspace_capacity"])
    solves = pd.DataFrame({"gap": [0.0], "status": "optimal"})
    assert "halves" in quick.note(solves, "front")
    assert "halves" not in quick.note(solves, "airspace") + thesis.note(solves, "front")
