"""Two cores in one solve, and starting from an earlier plan."""

import json

import numpy as np
import pytest

import aam_models as aam
from aam_models.chapters import MODELS
from aam_models.cli import main
from aam_models.dro.fast import siting
from aam_models.dro.fast.scenario_cuts import ScenarioCuts
from aam_models.engine.search import Search
from aam_models.running import grid, sweeps


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("model", MODELS)
def test_two_cores_prove_the_literal_optimum(model, seed, random_of, solves_to):
    case = random_of(model, seed)
    solves_to(case, aam.solve(case, "literal", gap=1e-6).objective, threads=2)


def test_two_cores_share_plans_under_a_huge_penalty():
    case = aam.example("lushan-small", scenarios=20).with_parameters(shortage_cost=1e9)
    alone, paired = (aam.solve(case, gap=2e-3, threads=threads) for threads in (1, 2))
    assert (alone.status, paired.status) == ("optimal", "optimal")
    assert max(alone.bound, paired.bound) <= min(alone.objective, paired.objective)
    assert aam.verify(case, paired).violations == []


@pytest.mark.parametrize("threads", [0, 1.5, "two"])
def test_threads_is_a_positive_whole_number(threads, instances):
    with pytest.raises(aam.InputError, match="threads"):
        aam.solve(aam.load(instances / "dro-basic"), threads=threads)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("uam-basic", {"unmet_penalty": 900}),
        ("multistage-basic", {"shortage_cost": 3000, "budget": 9000}),
        ("dro-basic", {"shortage_cost": 300, "confidence": 0.2}),
    ],
)
def test_a_start_is_priced_afresh_and_does_not_change_the_optimum(
    name, change, instances, solves_to
):
    case = aam.load(instances / name)
    earlier, other = aam.solve(case), case.with_parameters(**change)
    at_once = aam.solve(other, start=earlier, time_limit=0)
    assert (at_once.status, at_once.bound) == ("feasible", None)
    assert at_once.objective != earlier.objective
    assert aam.verify(other, at_once).violations == []
    solves_to(other, aam.solve(other, gap=1e-6).objective, start=earlier)


def test_a_start_that_does_not_fit_is_left_out_with_a_note(instances):
    case = aam.load(instances / "dro-basic")
    earlier, smaller = aam.solve(case), case.with_parameters(drones=2)
    result = aam.solve(smaller, start=earlier)
    assert result.notes[-1].startswith("the start was not used: (5.4)")
    assert aam.verify(smaller, result)
    with pytest.raises(aam.InputError, match="of model dro"):
        aam.solve(aam.load(instances / "uam-basic"), start=earlier)


def test_the_command_starts_from_a_saved_result(instances, tmp_path, capsys):
    (earlier := aam.solve(aam.load(instances / "dro-basic"))).save(tmp_path)
    options = ["--start", str(tmp_path), "--time-limit", "0", "--threads", "1", "--json"]
    assert main(["solve", str(instances / "dro-basic"), *options]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(earlier.objective)


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        ({"confidence": 0.2, "ambiguity": "polyhedral", "radius": 0.3}, True),
        ({"shortage_cost": 300}, False),
        ({"payload": 40}, False),
    ],
)
def test_cuts_are_passed_on_only_where_they_hold(change, kept, instances, solves_to, monkeypatch):
    case = aam.load(instances / "dro-basic")
    earlier, other = aam.solve(case, "benders"), case.with_parameters(**change)
    optimum, begin, given = aam.solve(other, gap=1e-6).objective, ScenarioCuts.begin, []

    def spy(self, lessons):
        given.append(lessons)
        begin(self, lessons)

    monkeypatch.setattr(ScenarioCuts, "begin", spy)
    solves_to(other, optimum, "benders", start=earlier)
    assert (given[0] is not None) == kept


def test_a_start_that_had_to_branch_passes_on_its_pseudo_costs(instances, solves_to, monkeypatch):
    case = aam.load(instances / "dro-tight-range")
    earlier, other = aam.solve(case, "benders", gap=1e-6), case.with_parameters(confidence=0.2)
    optimum, learnt = aam.solve(other, gap=1e-6).objective, earlier.hints["benders"].pseudo_costs
    before = learnt.copy()
    assert before.size
    monkeypatch.setattr(siting, "solve", lambda *_: pytest.fail("free trips were tried again"))
    solves_to(other, optimum, "benders", start=earlier)
    assert np.array_equal(learnt, before)


def test_a_point_follows_its_nearest_earlier_one_of_the_same_data():
    _, points = grid.make_grid({"seed": [1, 2], "a": [1, 2], "b": [1, 2, 3]}, None)
    for point in points:
        point.instance = aam.Instance
    grid.link_neighbours(points, jobs=2)
    follows = [point.neighbour and points.index(point.neighbour) for point in points]
    assert follows == [None, None, 0, 0, 1, 3, None, None, 6, 6, 7, 9]


def test_a_warm_sweep_gives_the_cold_ones_optima(instances):
    case = aam.load(instances / "dro-basic")
    axes = {"drones": [4, 2], "confidence": [0.2, 0.8], "method": "benders", "gap": 1e-6}
    warm, cold = (aam.sweep(case, **axes, cache=False, results=True, warm=w) for w in (True, False))
    assert list(warm["objective"]) == pytest.approx(list(cold["objective"]), rel=2e-6)
    assert [(result.notes, result.hints) for result in warm["result"]] == [([], {})] * 4


def test_a_point_prefers_the_neighbour_whose_cuts_still_hold():
    sets = [{"ambiguity": "box", "radius": 0.01}, {"ambiguity": "polyhedral", "radius": 0.05}]
    _, points = sweeps.grid_of(aam.example("dro-small"), sets, {"payload": [20, 25, 30]})
    grid.link_neighbours(points, jobs=1)
    assert [points.index(point.neighbour) for point in points[3:]] == [0, 1, 2]


def test_a_start_that_brings_only_its_last_cuts_loses_none_of_the_first_bound(monkeypatch):
    case = aam.example("lushan-equity", sites=12, scenarios=6).with_parameters(drones=8)
    monkeypatch.setattr(siting.Siting, "settled", lambda self, **_: (self, self.solve()))
    monkeypatch.setattr(siting.Siting, "tours_for", lambda *_: None)
    lessons = siting.solve(case, cold := Search(), None)
    siting.solve(case, warm := Search(), lessons._replace(cuts=[lessons.cuts[-1]]))
    assert warm.bound >= 0.98 * cold.bound > 0
