import sys

import pandas as pd

from aam_models.benchmark import __main__ as benchmark


def test_a_run_measures_auto_beside_the_literal_model(instances, tmp_path, monkeypatch):
    out, case = tmp_path / "rows.csv", str(instances / "dro-basic")
    monkeypatch.setattr(sys, "argv", ["", "--instance", case, "0.01", "600", "--out", str(out)])
    benchmark.main()
    rows = pd.read_csv(out)
    assert set(rows["method"]) == {"auto", "extensive", "literal"}
    auto = rows.iloc[0]
    assert auto["gap_at_60"] == auto["gap"] or auto["seconds"] > 60
    assert 0 < auto["first_plan"] <= auto["seconds"]
    in_time = (rows["method"] != "extensive") | rows["objective"].notna()  # the baseline is hurried
    assert rows["verified"][in_time].eq(True).all()
    assert (rows["megabytes"] > 0).all()
    assert rows["bound"].max() <= rows["objective"].min() * (1 + 1e-6)
