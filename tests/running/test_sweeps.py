import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import aam_models as aam
from aam_models import dro
from aam_models.engine.linear import SolverError
from aam_models.running import grid, pools


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("AAM_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def case(instances):
    return aam.load(instances / "dro-basic")


def entries(folder):
    return sorted(folder.glob("*.result"))


def set_that(act):
    """An ambiguity set of the user's own, which does something in the middle of a solve."""

    class Acting(dro.AmbiguitySet):
        def worst_case(self, values, nominal):
            act()
            return nominal

    return Acting()


def set_that_raises(error):
    def act():
        raise error

    return set_that(act)


def test_grid_matches_single_solves_and_is_then_cached(case, folder):
    grid = {"confidence": [0.5, 0.9], "risk_weight": np.array([0.3, 0.9]), "payload": 25}
    table = aam.sweep(case, **grid, gap=1e-7, results=True)
    assert list(table) == [
        *("confidence", "risk_weight", "status", "objective", "bound", "gap", "seconds"),
        *("opening", "stock", "paths", "recourse", "cached", "error", "result"),
    ]
    assert table["confidence"].tolist() == [0.5, 0.5, 0.9, 0.9]
    assert table["error"].isna().all()
    assert not table["cached"].any()
    again = aam.sweep(case, **grid, gap=1e-7, results=True)
    assert again["cached"].all()
    same = table.columns.drop(["cached", "result"])
    pd.testing.assert_frame_equal(table[same], again[same], check_exact=True)
    for row, fresh in zip(again.itertuples(), table["result"], strict=True):
        point = {"confidence": row.confidence, "risk_weight": row.risk_weight, "payload": 25}
        variant = case.with_parameters(**point)
        assert row.objective == pytest.approx(aam.solve(variant, gap=1e-7).objective)
        assert aam.verify(variant, row.result).ok
        for name, plan in fresh.plan.items():
            pd.testing.assert_frame_equal(plan, row.result.plan[name])

    entries(folder)[0].write_text("damaged")
    assert aam.sweep(case, **grid, gap=1e-7)["cached"].sum() == 3
    assert aam.sweep(case, **grid, gap=1e-7)["cached"].all()


def test_points_labels_and_options_are_axes(case):
    table = aam.sweep(
        {"given": case, "light": case.with_parameters(payload=20)},
        points=[{"ambiguity": "box", "radius": 0.05}, {"ambiguity": "none", "payload": 25}],
        gap=[1e-2, 1e-6],
        results=True,
    )
    assert list(table)[:5] == ["ambiguity", "radius", "payload", "instance", "target_gap"]
    assert table["instance"].tolist() == ["given", "given", "light", "light"] * 2
    assert table["payload"].tolist() == [case.payload] * 2 + [20] * 2 + [25] * 4
    assert [r.parameters["ambiguity"] for r in table["result"]] == ["box"] * 4 + ["none"] * 4
    assert (table["gap"] <= table["target_gap"]).all()


def test_seeds_of_a_name_and_of_a_function(case):
    named = aam.sweep("dro-small", seed=[1, 2, -1], time_limit=0)
    assert named["status"].tolist() == ["no_solution", "no_solution", "error"]
    made = aam.sweep(lambda seed: aam.example("dro-small", seed), seed=[2, 3], time_limit=0)
    assert made["cached"].tolist() == [True, False]


def test_a_matrix_is_one_value_and_no_cache_writes_nothing(case, folder):
    radius = 0.1 * np.eye(len(case.scenarios))
    table = aam.sweep(case, ambiguity="polyhedral", radius=radius, cache=False)
    assert table["status"].tolist() == ["optimal"]
    assert not folder.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"confidance": [0.5]}, 'did you mean "confidence"'),
        ({"points": [{}, {"time_limt": 1}]}, 'did you mean "time_limit"'),
        ({"points": [{"drones": 1}], "drones": [2]}, "keep one"),
        ({"points": {"drones": 1}}, "list of dictionaries"),
        ({"drones": []}, "drones is empty"),
        ({"seed": [1, 2]}, "seed cannot change"),
        ({"jobs": 0}, "jobs is 0"),
        ({"instance": "dro-smal"}, 'did you mean "dro-small"'),
        ({"instance": [1]}, "cannot sweep a list"),
    ],
)
def test_bad_requests_are_refused_before_any_solve(case, folder, arguments, message):
    with pytest.raises(aam.InputError, match=message):
        aam.sweep(**{"instance": case} | arguments)
    assert not folder.exists()


@pytest.mark.parametrize("jobs", [0, -1, 1.5, "two"])
def test_bad_jobs_are_refused_before_any_instance_is_made(case, jobs):
    made = []
    with pytest.raises(aam.InputError, match="jobs is"):
        aam.sweep(lambda seed: made.append(seed) or case, seed=[1, 2], jobs=jobs)
    assert made == []


def test_failed_points_do_not_lose_the_others(case, folder):
    lock = threading.Lock()

    def check_threads():
        assert os.environ["OPENBLAS_NUM_THREADS"] == "1"

    points = [
        {"confidence": 2},
        {"method": "guess"},
        {"ambiguity": set_that_raises(ZeroDivisionError("oops"))},
        {"ambiguity": set_that(lambda: os._exit(1))},
        {"ambiguity": set_that(lock.locked)},
        {"ambiguity": set_that(check_threads)},
        {"drones": 0},
        {},
    ]
    table = aam.sweep(case, points=points, jobs=1)
    assert table["status"].tolist() == ["error"] * 5 + ["optimal", "infeasible", "optimal"]
    reasons = ["confidence is 2", "method is 'guess'", "oops", "died", "pickle"]
    for error, reason in zip(table["error"][:5], reasons, strict=True):
        assert reason in error
    assert table["error"][5:].isna().all()
    assert len(entries(folder)) == 2  # not the user's own set


@pytest.mark.parametrize("error", [KeyboardInterrupt(), SolverError("HiGHS gave up")])
def test_an_interrupted_or_failed_solve_is_not_cached(case, folder, monkeypatch, error):
    def method(instance, search):
        raise error

    monkeypatch.setitem(dro.METHODS, "auto", method)
    outcome = pools._work(case, grid.DEFAULTS, folder)
    assert outcome.key
    assert outcome.error in ("Interrupted.", "HiGHS gave up.")
    assert entries(folder) == []


def test_a_cache_that_cannot_be_written_loses_no_result(case, folder):
    aam.sweep(case)
    (entry,) = entries(folder)
    entry.unlink()
    entry.mkdir()
    with pytest.warns(UserWarning, match="not cached"):
        assert aam.sweep(case)["status"].tolist() == ["optimal"]


def test_progress_goes_to_standard_error_when_asked(case, capsys):
    aam.sweep(case, confidence=[0.5])
    assert capsys.readouterr() == ("", "")
    aam.sweep(case, confidence=[0.5, 0.6], progress=True)
    assert "2/2" in capsys.readouterr().err


STALLING_SWEEP = """
import pathlib, signal, sys, time
import aam_models as aam
from aam_models import dro

signal.signal(signal.SIGINT, signal.default_int_handler)
case, marker = aam.load(sys.argv[1]), pathlib.Path(sys.argv[2])

class Stall(dro.AmbiguitySet):
    def worst_case(self, values, nominal):
        marker.touch()
        time.sleep(600)

points = [{"confidence": c} for c in (0.5, 0.6, 0.7, 0.8)]
aam.sweep(case, points=[*points[:2], {"ambiguity": Stall()}, *points[2:]], jobs=1)
"""


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_a_sweep_killed_halfway_resumes(case, instances, tmp_path, name):
    marker = tmp_path / "halfway"
    command = [sys.executable, "-c", STALLING_SWEEP, instances / "dro-basic", marker]
    process = subprocess.Popen(command, start_new_session=True)
    try:
        deadline = time.monotonic() + 120
        while not marker.exists():
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.05)
        os.killpg(process.pid, getattr(signal, name))
        assert process.wait(120) == -getattr(signal, name)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    table = aam.sweep(case, confidence=[0.5, 0.6, 0.7, 0.8])
    assert table["cached"].tolist() == [True, True, False, False]
    assert (table["status"] == "optimal").all()


def test_on_a_dask_cluster_whose_worker_dies(case):
    distributed = pytest.importorskip("distributed")
    import dask

    lock = threading.Lock()
    good = [{"confidence": 0.5}, {"confidence": 0.9, "time_limit": 60}]
    bad = [{"ambiguity": set_that(lambda: os._exit(1))}, {"ambiguity": set_that(lock.locked)}]
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            host="127.0.0.1", n_workers=1, threads_per_worker=2, dashboard_address=None
        ) as cluster,
    ):
        table = aam.sweep(case, points=bad + good, scheduler=cluster.scheduler_address)
    assert table["status"].tolist() == ["error", "error", "optimal", "optimal"]
    assert table["error"][0] == pools.DIED
    assert aam.sweep(case, points=good)["cached"].all()
    local = aam.sweep(case, points=good, cache=False)
    assert table["objective"][2:].tolist() == pytest.approx(local["objective"].tolist(), rel=2e-4)


def test_a_scheduler_that_does_not_answer(case):
    pytest.importorskip("distributed")
    import dask

    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(aam.InputError, match="cannot reach"):
            aam.sweep(case, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
