import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import aam_models as aam
from aam_models import dro
from aam_models.paths import PACKAGE
from aam_models.running import cache

OPTIONS = {"method": "auto", "gap": 1e-4, "time_limit": 60, "solver": "highs"}


@pytest.fixture
def case(instances):
    return aam.load(instances / "dro-basic")


def test_key_follows_the_content_and_not_its_origin(case, tmp_path):
    case.save(tmp_path)
    key = cache.key_of(case, OPTIONS)
    assert key
    assert cache.key_of(aam.load(tmp_path), OPTIONS) == key
    assert cache.key_of(case.with_tables(demand=case.tables["demand"]), OPTIONS) == key


def test_key_changes_with_anything_a_result_depends_on(case, monkeypatch):
    demand = case.tables["demand"].copy()
    demand.loc[demand.index[-1], "demand"] = np.nextafter(demand["demand"].iloc[-1], np.inf)
    scale = np.eye(len(case.scenarios))
    variants = [
        case,
        case.with_tables(demand=demand),
        case.with_tables(scenarios=None),
        case.with_parameters(confidence=0.123),
        *(case.with_parameters(ambiguity="polyhedral", radius=a * scale) for a in (0.1, 0.2)),
    ]
    keys = [cache.key_of(variant, OPTIONS) for variant in variants]
    for change in ({"method": "literal"}, {"gap": 0.1}, {"time_limit": 1}):
        keys.append(cache.key_of(case, OPTIONS | change))
    newer = cache.versions() | {"highspy": "99"}
    monkeypatch.setattr(cache, "versions", lambda solver: newer)
    keys.append(cache.key_of(case, OPTIONS))
    monkeypatch.setattr(cache, "source_digest", lambda: "edited")
    assert cache.key_of(case, OPTIONS) is None  # edited, but not yet imported again
    monkeypatch.setattr(cache, "IMPORTED_SOURCE", "edited")
    keys.append(cache.key_of(case, OPTIONS))
    assert all(keys)
    assert len(set(keys)) == len(keys)


def test_the_users_code_has_no_key(case):
    class Mine(dro.ReliefInstance):
        pass

    class MyBox(dro.Box):
        pass

    assert cache.key_of(Mine(case.tables, case.parameters), OPTIONS) is None
    assert cache.key_of(case.with_parameters(ambiguity=MyBox(0.1)), OPTIONS) is None


@pytest.mark.parametrize(
    ("module", "counts"),
    [
        ("engine/linear.py", True),
        ("dro/risk.py", True),
        ("dro/plots.py", False),
        ("pictures/network_plot.py", False),
        ("book/prose.py", False),
        ("cli.py", False),
    ],
)
def test_only_source_that_solves_is_digested(tmp_path, module, counts):
    copy = shutil.copytree(PACKAGE, tmp_path / "package")
    before = cache.source_digest(copy)
    with (copy / module).open("a") as file:
        file.write("EDITED = True\n")
    assert (cache.source_digest(copy) != before) == counts


def test_a_solve_imports_only_digested_source_and_no_worker_library(instances):
    script = (
        "import sys, aam_models as aam\n"
        "assert not {'joblib', 'dask', 'distributed'} & set(sys.modules)\n"
        "aam.solve(aam.load(sys.argv[1]))\n"
        "for name, module in list(sys.modules.items()):\n"
        "    if name.startswith('aam_models'): print(module.__file__)"
    )
    output = subprocess.check_output([sys.executable, "-c", script, instances / "dro-basic"])
    modules = [Path(line).resolve().relative_to(PACKAGE) for line in output.decode().splitlines()]
    assert Path("running/solving.py") in modules
    assert [module for module in modules if not cache.affects_results(module)] == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: b"",
        lambda entry: entry[:-9],
        lambda entry: b"\xff" + entry,
        lambda entry: entry.replace(b"12.5", b"13.5"),
    ],
)
def test_a_damaged_entry_is_not_served(tmp_path, damage):
    cache.write(tmp_path, "key", aam.Result("dro", "optimal", 12.5))
    assert cache.read(tmp_path, "key").objective == 12.5
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.read(tmp_path, "key") is None


def test_a_solve_that_met_its_time_limit_is_kept(case, tmp_path):
    cache.write(tmp_path, "key", aam.solve(case, time_limit=0))
    assert cache.read(tmp_path, "key").status == "no_solution"


def test_folder_is_the_option_then_the_variable_then_the_users(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda *_, **__: tmp_path / "user")
    monkeypatch.delenv("AAM_CACHE", raising=False)
    assert cache.cache_folder(None).name == "user"
    monkeypatch.setenv("AAM_CACHE", str(tmp_path / "variable"))
    assert cache.cache_folder(None).name == "variable"
    assert cache.cache_folder(tmp_path / "option").name == "option"
    assert cache.cache_folder(False) is None
    (tmp_path / "file").touch()
    with pytest.raises(aam.InputError, match="cache=False"):
        cache.cache_folder(tmp_path / "file")
