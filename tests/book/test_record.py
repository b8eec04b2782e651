"""The recorded plans: found by content, checked on reading, and solved again if unusable."""

import json

import pytest

import aam_models as aam
from aam_models.book import findings, progress, record
from aam_models.book.effort import Effort
from aam_models.book.experiments import Experiments

EFFORTS = {"slow": Effort(1e-4, 60, loose=(0.05, 30))}
OPTIONS = {"method": "auto", "solver": "highs", "gap": 1e-4}
CASES = {
    "uam": lambda: aam.example("uam-small").with_parameters(airspace_capacity=200),
    "multistage": lambda: aam.example("S1", branching=(2, 2)),
    "dro": lambda: aam.example("dro-small", scenarios=3),
}


def solve(case, plans, profile="quick", gap=None, **grid):
    run = Experiments(gap, jobs=1, profile=profile, efforts=EFFORTS, plans=plans)
    return run.sweep("slow", case, **grid)


@pytest.fixture(params=CASES)
def recorded(request, tmp_path, monkeypatch):
    """A case, the folder that a thesis build records it in, and the result of that build."""
    case = CASES[request.param]()
    with monkeypatch.context() as during:
        during.setenv(findings.NOTES_VARIABLE, str(tmp_path / "notes"))
        made = solve(case, tmp_path / "none", "thesis")
    return case, tmp_path / "plans", made["result"][0]


def rewrite(plans, change, reseal):
    (file,) = plans.iterdir()
    entry = json.loads(file.read_text())
    checksum = entry.pop("checksum")
    change(entry)
    entry["checksum"] = record._checksum(file.stem, entry) if reseal else checksum
    file.write_text(json.dumps(entry))


def lose_a_decision(entry):
    if "served" in entry["plan"]:
        entry["plan"]["served"][0][0][0][1] += 99  # more passengers than want to fly
    else:
        entry["plan"]["trips"] = {k: v[:2] for k, v in entry["plan"]["trips"].items()}


DAMAGE = {
    "bound": (lambda entry: entry.update(bound=entry["objective"] + 1), False, "checksum"),
    "cost": (lambda entry: entry.update(objective=entry["objective"] * 1.01), True, "objective"),
    "plan": (lose_a_decision, True, "cannot be used"),
    "shape": (lambda entry: entry.update(plan={"other": 1}), True, "cannot be used"),
}


def test_quick_takes_the_recorded_plan_and_thesis_does_not(recorded):
    case, plans, made = recorded
    table = solve(case, plans)
    taken = table["result"][0]
    assert table["recorded"].all()
    assert (taken.objective, taken.bound) == (made.objective, made.bound)
    assert taken.costs == pytest.approx(made.costs)
    assert aam.verify(case, taken)
    assert "recorded" in Experiments.note(table)
    assert not solve(case, plans, "thesis")["recorded"].any()


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_or_stale_plan_is_noticed_and_solved_again_in_full(recorded, damage, capsys):
    (case, plans, made), (change, reseal, reason) = recorded, DAMAGE[damage]
    rewrite(plans, change, reseal)
    table = solve(case, plans)
    assert reason in capsys.readouterr().out
    assert table.loc[0, ["recorded", "target_gap"]].tolist() == [False, 1e-4]
    assert table["objective"][0] == pytest.approx(made.objective, rel=1e-4)
    assert "recorded" not in Experiments.note(table)


def test_half_a_file_is_unusable(recorded):
    case, plans, _ = recorded
    (file,) = plans.iterdir()
    file.write_bytes(file.read_bytes()[:200])
    with pytest.raises(record.Unusable):
        record.read(plans, file.stem, case)


@pytest.mark.parametrize("recorded", ["dro"], indirect=True)
def test_a_point_that_the_record_lacks_is_solved_at_the_looser_gap(recorded, capsys):
    case, plans, made = recorded
    table = solve(case, plans, payload=[30, 29])
    assert table[["recorded", "target_gap"]].to_numpy().tolist() == [[True, 1e-4], [False, 0.05]]
    assert "solving 1 point" in capsys.readouterr().out
    assert "1 of 2 recorded" in Experiments.note(table)
    rewrite(plans, lambda entry: entry.update(gap=1e-4, bound=made.objective * 0.9999), True)
    assert [solve(case, plans, gap=gap)["recorded"][0] for gap in (1e-3, 1e-5)] == [True, False]


@pytest.mark.parametrize("recorded", ["dro"], indirect=True)
def test_a_sampled_plan_is_solved_again(recorded, monkeypatch):
    case, plans, _ = recorded
    monkeypatch.setenv(findings.SAMPLE_VARIABLE, next(plans.iterdir()).stem)
    row = solve(case, plans).iloc[0]
    assert (row["recorded"], row["cached"], row["target_gap"]) == (False, False, 1e-4)


@pytest.mark.parametrize("recorded", ["dro"], indirect=True)
def test_only_a_sample_leaves_the_other_plans_unverified(recorded, monkeypatch):
    case, plans, made = recorded
    verified = []
    monkeypatch.setattr(record, "verify", lambda *plan: verified.append(plan) or True)
    for sample in ("", "another-key"):
        monkeypatch.setenv(findings.SAMPLE_VARIABLE, sample)
        row = solve(case, plans).iloc[0]
        assert (row["recorded"], row["objective"], len(verified)) == (True, made.objective, 1)


def test_the_key_follows_the_content_alone(tmp_path):
    case = aam.example("lushan-small")
    key, demand, sites = record.key_of(case, OPTIONS), case.tables["demand"], case.tables["sites"]
    case.save(tmp_path)
    same = [aam.load(tmp_path), case.with_tables(sites=sites.assign(x=sites["x"] * (1 + 1e-15)))]
    assert [record.key_of(other, OPTIONS) for other in same] == [key, key]
    others = [
        aam.example("lushan-small", seed=2),
        case.with_parameters(payload=30.001),
        case.with_tables(demand=demand.assign(demand=demand["demand"] + (demand.index == 7))),
    ]
    keys = {record.key_of(other, OPTIONS) for other in others}
    assert len(keys | {key, record.key_of(case, OPTIONS | {"method": "benders"})}) == 5


def test_the_recorded_plans_are_small_and_are_those_of_the_first_seed():
    folder = findings.record_folder()
    run, files = findings.Findings.load(folder), list((folder / "plans").iterdir())
    assert sum(file.stat().st_size for file in files) < 10_000_000
    keys = run.solves.loc[run.solves["seed"] == run.run["seed"], "key"]
    assert {file.stem for file in files} == set(keys) - {""}


def test_the_estimate_grows_with_what_the_record_cannot_give():
    run = findings.Findings.load(findings.record_folder())
    builds = [{}, {"seed": 7}, {"profile": "thesis"}, {"profile": "thesis", "seeds": 3}]
    builds = [{"profile": "quick"} | build for build in builds]
    seconds = [progress.expected_seconds(build, run, cores=2).sum() for build in builds]
    assert 0 < seconds[0] < seconds[1] < seconds[2] < seconds[3]
    assert [progress.record_serves(build, run) for build in builds] == [True, False, False, False]


def test_a_build_passes_on_a_notebooks_news_once(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv(findings.NOTES_VARIABLE, str(notes := tmp_path / "notes"))
    run = findings.Findings.load(findings.record_folder())
    watcher = progress.Progress({"profile": "quick", "seed": 7}, run, {notes: "chapter5"}, 2)
    solve(CASES["dro"](), tmp_path)
    watcher.poll()
    watcher.poll()
    told = capsys.readouterr().err
    assert "at a looser gap. Expect about" in told
    assert told.count("chapter5: slow: solving 1 point, each to a gap of 5%") == 1
