import json

import pytest

import aam_models as aam
from aam_models.cli import main


def test_solve_then_verify(instances, tmp_path, capfd):
    case, saved = str(instances / "dro-basic"), str(tmp_path / "result.json")
    box = ["--set", "ambiguity=box", "--set", "radius=0.03"]
    assert main(["solve", case, *box, "--json", "--out", str(tmp_path)]) == 0
    printed = json.loads(capfd.readouterr().out)
    assert (printed["format"], printed["model"], printed["status"]) == (1, "dro", "optimal")
    assert json.loads(aam.load_result(saved).to_json()) == printed
    assert main(["verify", case, saved, *box]) == 0
    assert main(["verify", case, saved, *box, "--set", "flying_range=1"]) == 1
    assert "(5.9)" in capfd.readouterr().out


def test_infeasible_exits_with_one(instances, capfd):
    assert main(["solve", str(instances / "dro-tight-range"), "--set", "drones=1"]) == 1
    assert "infeasible" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "confidense=0.5"], 'did you mean "confidence"'),
        (["--set", "confidence=1"], "below 1"),
        (["--set", "ambiguity=box"], "radius is missing"),
        (["--method", "fast"], "one of auto"),
        (["--gap", "-1"], "at least 0"),
    ],
)
def test_bad_input_exits_with_two(arguments, message, instances, capfd):
    assert main(["solve", str(instances / "dro-basic"), *arguments]) == 2
    assert message in capfd.readouterr().err


def test_examples_are_listed_and_written(tmp_path, capfd):
    assert main(["example"]) == 0
    assert "dro-small" in capfd.readouterr().out
    assert main(["example", "dro-small", str(tmp_path)]) == 0
    assert "synthetic" in aam.load(tmp_path).description


def test_a_result_shows_itself(instances):
    result = aam.solve(aam.load(instances / "dro-basic"), gap=0.01)
    for shown in (repr(result), result._repr_html_()):
        assert f"{result.objective:,.2f}" in shown
        assert "trips" in shown
