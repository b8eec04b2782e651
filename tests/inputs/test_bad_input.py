import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import aam_models as aam
from aam_models.cli import main


@pytest.fixture
def folder(instances, tmp_path):
    return shutil.copytree(instances / "dro-basic", tmp_path / "case")


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("demand.csv", "s1,S1,31", "s1,S1,", "demand.csv, line 2: demand is empty"),
        ("demand.csv", "s1,S1,31", "s1,S1,inf", 'line 2: demand is "inf"'),
        ("demand.csv", "s1,S1,31", "s1,S1,NaN", 'line 2: demand is "NaN"'),
        ("demand.csv", "s1,S1,31", "s1,S1,31,5", 'line 2: "s1,S1,31,5" has more cells'),
        ("demand.csv", "s1,S1,31", 's1,"S1,31', "line 2"),
        ("demand.csv", "site,demand", "site,demnd", 'no column "demand" (is it "demnd"?)'),
        ("demand.csv", "site,demand", "site,demand,Demand", '"demand" comes twice'),
        ("sites.csv", "\nS6,", "\nTotal,", '"Total" looks like a summary'),
        ("levels.csv", "level,", "facilty,level,", 'did you mean "facility"'),
        ("scenarios.csv", "0.13", "0.03", "the probabilities sum to 0.9 "),
        ("instance.toml", "format = 1", "format = 2", "from a later release"),
        ("instance.toml", "drones =", "drone =", 'instance.toml, line 5: parameter "drone"'),
        ("instance.toml", "confidence = 0.7", "confidence = 1", "line 9: parameter confidence"),
        ("instance.toml", "confidence = 0.7", "confidence = 0,7", "decimal point"),
        ("instance.toml", "model =", "round_trip = true\nmodel =", "goes under [parameters]"),
    ],
)
def test_the_cause_is_named(file, old, new, message, folder, capfd):
    edit(folder / file, old, new)
    assert main(["solve", str(folder)]) == 2
    assert message in capfd.readouterr().err


def test_problems_in_different_files_are_listed_together(folder):
    (folder / "levels.csv").write_bytes(b"")
    edit(folder / "demand.csv", "S1", "S11")
    edit(folder / "scenarios.csv", "0.13", "0.5")
    edit(folder / "instance.toml", "payload = 30", "payload = -1")
    (folder / "distances.csv").write_text("from,to,distance\nF1,S1,1\n")
    with pytest.raises(aam.InputError) as error:
        aam.load(folder)
    for part in ("levels.csv is empty", '"S11"', "sum to 1.37", "payload is -1", "no distance"):
        assert part in str(error.value)


def test_a_misnamed_optional_table_is_not_passed_over(folder):
    (folder / "scenarios.csv").rename(folder / "scenario.csv")
    with pytest.raises(aam.InputError, match='did you mean "scenarios"'):
        aam.load(folder)


def test_rounded_probabilities_are_accepted_and_mentioned(folder, capfd):
    rows = [f"s{n},{0.333 * (n <= 3)}" for n in range(1, 7)]
    (folder / "scenarios.csv").write_text("\n".join(["scenario,probability", *rows]))
    assert main(["solve", str(folder), "--gap", "0.1"]) == 0
    assert "sum to 0.999" in capfd.readouterr().err
    assert aam.load(folder).probability[0] == pytest.approx(1 / 3)


@pytest.mark.parametrize("name", ["dro-tight-range", "multistage-basic"])
def test_infeasibility_is_explained(name, instances):
    case = aam.load(instances / name)
    nearest = case.distance.min(axis=1)
    far = aam.solve(case.with_parameters(flying_range=0.99 * nearest.max()))
    assert far.status == "infeasible"
    assert f'"{case.sites[nearest.argmax()]}" is out of every facility\'s range' in far.message

    case = case.with_parameters(flying_range=nearest.max())
    few = aam.solve(case.with_parameters(drones=1))
    needed = int(few.message.split("at least ")[1].split()[0])
    assert aam.solve(case.with_parameters(drones=needed - 1)).status == "infeasible"
    assert aam.solve(case.with_parameters(drones=needed), gap=0.1).plan


def test_a_literal_model_too_large_to_build_is_refused():
    with pytest.raises(aam.InputError, match="use method auto"):
        aam.solve(aam.example("L10"), "literal")


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize("kind", ["rows", "product", "period"])
def test_an_oversized_instance_is_refused_under_a_memory_cap(kind, folder, instances):
    if kind == "rows":
        (folder / "demand.csv").write_text("scenario,site,demand\n" + "s1,S1,1\n" * 3_000_000)
    elif kind == "product":
        for name, column in (("sites", "site"), ("facilities", "facility")):
            places = pd.DataFrame({column: [f"S{n}" for n in range(5000)], "x": 0, "y": 0})
            places.to_csv(folder / f"{name}.csv", index=False)
    else:
        folder = shutil.copytree(instances / "uam-basic", folder.parent / "uam")
        edit(folder / "demand.csv", "s1,1,", "s1,900000000,")
    script = (
        "import resource, runpy; resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9));"
        "runpy.run_module('aam_models', run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", folder],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
    )
    assert (done.returncode, "too large" in done.stderr) == (2, True), done.stderr
