import json
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import aam_models as aam
from aam_models import dro
from aam_models.cli import main
from aam_models.dro.fast import compact
from aam_models.inputs import writing

SAVED = Path(__file__).parents[1] / "saved"
RISKY = ["=1+1", "<b>x</b>", r"$\nonsense$", "芦阳镇", "@SUM(A1)", "007"]


@pytest.fixture
def risky(instances):
    case = aam.load(instances / "dro-basic")
    names = dict(zip(case.sites, RISKY, strict=True))
    return case.with_tables(**{t: case.tables[t].replace(names) for t in ("sites", "demand")})


@pytest.mark.filterwarnings("error")
def test_names_stay_text_in_every_output(risky, tmp_path):
    result = aam.solve(risky, gap=0.01)
    result.save(tmp_path, risky, workbook=True)
    sites = pd.read_csv(tmp_path / "plan" / "trips.csv", dtype=str)["site"]
    assert set(sites) == {"'=1+1", "'@SUM(A1)", *RISKY[1:4], "007"}
    cells = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["trips"]["C"])[1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in RISKY}
    assert "<b>x" not in result._repr_html_()
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert set(aam.load_result(tmp_path).plan["trips"]["site"]) == set(RISKY)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "options"),
    [("uam-small", {}), ("S1", {}), ("lushan-equity", {"sites": 2, "scenarios": 2})],
)
def test_instances_and_results_load_back_whole(name, options, seed, tmp_path):
    case = aam.example(name, seed, **options)
    for path in (tmp_path / "case", tmp_path / "case.xlsx"):
        case.save(path)
        again = aam.load(path)
        assert (again.parameters, again.description) == (case.parameters, case.description)
        assert np.array_equal(again.demand, case.demand)
        assert np.array_equal(again.distance, case.distance)
    result = aam.solve(case, gap=0.2)
    result.save(tmp_path / "out", case)
    back = aam.load_result(tmp_path / "out")
    assert vars(back) | {"plan": None} == vars(result) | {"plan": None}
    for table in result.plan:
        pd.testing.assert_frame_equal(back.plan[table], result.plan[table], check_exact=True)
    assert aam.verify(again, back)


@pytest.mark.parametrize("form", ["instance", "instance.xlsx"])
@pytest.mark.parametrize("model", ["uam", "multistage", "dro"])
def test_format_1_still_opens(model, form):
    """These files were saved by release 0.1.0. Never regenerate them."""
    folder = SAVED / "format-1" / model
    result = aam.load_result(folder / "result.json")
    assert aam.verify(aam.load(folder / form), result).violations == []
    saved, again = json.loads((folder / "result.json").read_text()), json.loads(result.to_json())
    assert {key: again[key] for key in saved} == saved


def test_a_later_result_replaces_an_earlier_one_whole(instances, tmp_path):
    arguments = ["solve", str(instances / "dro-basic"), "--gap", "0.1", "--out", str(tmp_path)]
    assert main([*arguments, "--xlsx"]) == 0
    assert main([*arguments, "--set", "drones=0"]) == 1
    assert [file.name for file in tmp_path.rglob("*") if file.is_file()] == ["result.json"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    file = tmp_path / "result.json"
    file.write_text("old")
    monkeypatch.setattr(writing.os, "fsync", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        writing.write_atomically(file, "new")
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("result.json", "old")]


@pytest.fixture
def ctrl_c():
    """A job that a shell starts in the background ignores Ctrl-C, and would wait for ever."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_keeps_the_best_plan(instances, tmp_path, monkeypatch, ctrl_c):
    def interrupted(case, search):
        search.gap, asked = 0.5, search.gap
        compact.solve(case, search)
        search.gap = asked
        time.sleep(1)  # for the reports to be read
        os.kill(os.getppid(), signal.SIGINT)
        time.sleep(1e6)

    monkeypatch.setitem(dro.METHODS, "auto", interrupted)
    assert main(["solve", str(instances / "dro-basic"), "--threads=1", "--out", str(tmp_path)]) == 0
    result = aam.load_result(tmp_path)
    assert result.message == "Interrupted."
    assert aam.verify(aam.load(instances / "dro-basic"), result)
