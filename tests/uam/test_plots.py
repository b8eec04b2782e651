from dataclasses import replace

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import aam_models as aam
from aam_models.uam import plots


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_front_joins_only_undominated_plans():
    solves = pd.DataFrame({"equity_metric": [0.3, 0.1, 0.2], "objective": [9, 5, 4], "bound": 9})
    assert plots.front(solves).axes[0].lines[-1].get_xydata().tolist() == [[0.1, 5], [0.3, 9]]


def test_a_map_shows_stands_by_area_and_needs_a_plan_and_coordinates():
    case = aam.example("bay-area-high", zones=3, periods=2, scenarios=1)
    result = aam.solve(case, gap=0.05)
    built = result.plan["stands"]
    drawn = plots.stands(case, result).axes[0].collections[0]
    assert list(drawn.get_sizes()) == list(plots.AREA * (built["vertiport"] + built["vertistop"]))
    with pytest.raises(aam.InputError, match="no plan"):
        plots.stands(case, replace(result, plan={}))
    with pytest.raises(aam.InputError, match="lat and lon"):
        plots.stands(aam.example("uam-small"), result)
