import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import aam_models as aam
from aam_models.book import exhibits
from aam_models.book.prose import Verdict, trend
from aam_models.pictures.network_plot import draw_plan, positions


@pytest.mark.parametrize(
    ("intervals", "verdict"),
    [
        ([(1, 2), (3, 4), (5, 6)], Verdict.HOLDS),
        ([(1, 2), (1.5, 4), (5, 6)], Verdict.INCONCLUSIVE),
        ([(1, 1), (1, 1)], Verdict.INCONCLUSIVE),
        ([(1, 2), (np.nan, 4)], Verdict.INCONCLUSIVE),
        ([(1, 2)], Verdict.INCONCLUSIVE),
        ([(1, 2), (5, 6), (3, 4)], Verdict.FAILS),
    ],
)
def test_a_trend_allows_for_the_gaps(intervals, verdict):
    table = pd.DataFrame(intervals, columns=["bound", "objective"]).reset_index()
    assert trend(table[::-1], "index", []).rising is verdict


def test_a_trend_compares_within_groups_only():
    table = pd.DataFrame({"set": list("aabb"), "x": [1, 2, 1, 2], "y": [10, 11, 1, 1]})
    assert trend(table, "x", ["set"], "y", "y") == (1, 0, 1)


def test_exhibits_are_saved_only_during_a_build(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(exhibits.FOLDER_VARIABLE, raising=False)
    exhibits.show_figure("9.1", Figure(), "Blank.")
    assert not list(tmp_path.iterdir())
    monkeypatch.setenv(exhibits.FOLDER_VARIABLE, str(tmp_path))
    exhibits.show_figure("9.1", Figure(), "Blank.")
    assert (tmp_path / "figure-9.1.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("number", "rows"),
    [("5.2", 15), ("5.3", 20), ("5.4", 20), ("5.5", 20), ("5.6", 15), ("5.7", 7)],
)
def test_published_tables_are_whole(number, rows):
    table = exhibits.published(number)
    assert len(table) == rows
    assert table.notna().all(axis=None)


@pytest.mark.parametrize("number", ["5.9", "5.10", "5.11", "5.13", "5.14"])
def test_published_case_studies_have_nine_costs(number):
    assert exhibits.published(number)["objective"].count() == 9


def test_the_published_box_plans_add_up_to_the_published_totals():
    stocks = exhibits.published("5.9")["layout"].str.extractall(r",([\d.]+)\)")[0].astype(float)
    totals = exhibits.published("5.12").query("ambiguity == 'box'")["stock_units"]
    assert list(stocks.groupby(level=0).sum()) == pytest.approx(list(totals), abs=1.01)


def test_the_map_recovered_from_table_5_2_has_its_distances():
    case = aam.example("dro-small")
    sites, facilities = positions(*(case.tables[t] for t in ("sites", "facilities", "distances")))
    assert cdist(sites, facilities) == pytest.approx(case.distance, abs=0.02)


def test_a_map_needs_connected_distances():
    sites, facilities = pd.DataFrame({"site": ["a", "b"]}), pd.DataFrame({"facility": ["F", "G"]})
    distances = pd.DataFrame({"from": ["F", "G"], "to": ["a", "b"], "distance": [1.0, 2.0]})
    with pytest.raises(aam.InputError, match="do not connect"):
        positions(sites, facilities, distances)


def test_trips_on_one_path_are_drawn_apart_and_longitude_runs_across():
    sites = pd.DataFrame({"site": ["a"], "lat": [30.0], "lon": [103.0]})
    facilities = pd.DataFrame({"facility": ["a"], "lat": [30.1], "lon": [103.2]})
    trips = pd.DataFrame({"drone": [1, 2], "facility": "a", "site": "a"})
    ax = draw_plan(sites, facilities, trips, {"a": "a (M)"})
    plt.close(ax.figure)
    assert ax.collections[0].get_offsets().tolist() == [[103.0, 30.0]]
    assert len({arc.get_connectionstyle().rad for arc in ax.patches}) == 2
    assert len({arc.get_edgecolor() for arc in ax.patches}) == 2
