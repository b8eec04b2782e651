"""The build, on a book of one small notebook with the real configuration."""

import shutil
import subprocess
import sys

import pytest

from aam_models import InputError
from aam_models.book import BuildError, build, building, reproduce, running
from aam_models.book.findings import Findings
from aam_models.paths import source

NOTEBOOK = """\
# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% [markdown]
# # Sums

# %% tags=["parameters"]
profile = "quick"
seed = 1
divisor = 1

# %%
share = seed / divisor

# %% tags=["remove-input"]
import pandas as pd
from aam_models.book.exhibits import show_table
from aam_models.book.prose import say

show_table("9.1", pd.DataFrame({"profile": [profile], "seed": [seed]}), "Settings.")
say(f"The share $s$ is {share:g}.")
"""
ANSWER = "quadragintaduo"
MORE = f"""
# %% tags=["repeat"]
from aam_models.book.prose import Verdict, judge

judge("the seed is even.", Verdict.of(holds=True, fails=seed % 2), "By division.")

# %% [markdown] tags=["solution"]
# It is {ANSWER}.

# %% tags=["solution"]
"{ANSWER}"
"""
PAGE = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
# Faulty

$\\frac{1}$ and $\\nosuchmacro$

<a href="sums.html#nowhere">a link</a> and <img src="http://outside.invalid/picture.png" width="1">

<p style="width: 900px">Wide.</p>

<p style="width: calc(300vw - 1000px)">Fits only a phone.</p>

<script>throw new Error("deliberate")</script>

```{code-cell}
import warnings
warnings.warn("deliberate")
6 * 7007
```
"""


@pytest.fixture
def sources(tmp_path, monkeypatch):
    root = tmp_path / "sources"
    shutil.copytree(source("book"), root / "book", ignore=shutil.ignore_patterns("*.md"))
    (root / "notebooks").mkdir()
    (root / "notebooks" / "sums.py").write_text(NOTEBOOK)
    (root / "book" / "index.md").write_text("# Front\n\n$$x^2$$\n")
    (root / "book" / "_toc.yml").write_text(
        "format: jb-book\nroot: index\nchapters:\n- glob: '*'\n"
    )
    monkeypatch.setattr(building, "source", root.joinpath)
    return root


def test_parameters_reach_the_page_and_the_exhibits(sources, tmp_path):
    tmp_path /= "{seed} {unknown} }{"  # braces mean something to papermill
    index = build("thesis", tmp_path / "out", {"seed": 7, "divisor": 2})
    assert index == tmp_path / "out" / "html" / "index.html"
    assert "is 3.5." in (index.parent / "sums.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/exhibits/table-9.1.csv").read_text() == "profile,seed\nthesis,7\n"

    with pytest.raises(BuildError, match=r"sums\.py, code cell 3 failed with ZeroDiv") as failure:
        build("quick", tmp_path / "out", {"divisor": 0})
    assert "share = seed / divisor" in str(failure.value)
    assert index.exists()


def test_verdicts_are_repeated_and_students_get_no_solution(sources, tmp_path):
    (sources / "notebooks" / "sums.py").write_text(NOTEBOOK + MORE)
    for student in (False, True):
        site = build(out=tmp_path / "out", parameters={"seed": 4}, student=student).parent
        files = [site / "sums.html", site / "notebooks" / "sums.ipynb"]
        assert [ANSWER in file.read_text(encoding="utf-8") for file in files] == [not student] * 2
    texts = [file for file in (tmp_path / "out").rglob("*") if file.is_file()]
    assert not [file for file in texts if ANSWER.encode() in file.read_bytes()]
    found = Findings.load(tmp_path / "out" / "findings")
    verdicts = dict(found.claims[["seed", "verdict"]].to_numpy())
    assert verdicts == {4: "holds", 5: "fails", 6: "holds"}
    assert (found.run["seed"], found.run["seeds"]) == (4, 3)


@pytest.mark.parametrize(
    ("more", "asked", "seeds", "only"),
    [("", {}, 1, None), (MORE, {}, 3, ["sums"]), (MORE, {"seeds": 2}, 2, None)],
    ids=["untagged", "tagged", "asked"],
)
def test_the_run_says_how_many_seeds_it_had(more, asked, seeds, only, tmp_path, monkeypatch):
    monkeypatch.setattr(running.notebooks, "execute", lambda *_, **__: None)
    (text := tmp_path / "sums.py").write_text(NOTEBOOK + more)
    settings = {"profile": "thesis", **asked}
    tasks = running.plan([text], settings, tmp_path / "runs")
    running.run_all(tasks, settings, tmp_path / "findings", tmp_path / "cache")
    run = Findings.load(tmp_path / "findings").run
    assert (run["seeds"], run.get("only_repeated")) == (seeds, only)
    with pytest.raises(InputError, match="seeds=3"):  # none has three seeds of every chapter
        reproduce.save(tmp_path, tmp_path / "record")


def test_a_notebook_runs_again_only_after_a_change(sources, tmp_path, capsys):
    text, cache = sources / "notebooks" / "sums.py", tmp_path / "cache"

    def runs(**parameters):
        settings = {"profile": "quick", "jobs": 1, **parameters}
        shutil.rmtree(tmp_path / "runs", ignore_errors=True)
        tasks = running.plan([text], settings, tmp_path / "runs")
        running.run_all(tasks, settings, tmp_path / "findings", cache)
        assert (tasks[0].exhibits / "table-9.1.csv").read_text().startswith("profile,seed")
        return "Running" in capsys.readouterr().err

    assert [runs(), runs(), runs(seed=2), runs()] == [True, False, True, False]
    for kept in cache.rglob("table-9.1.csv"):
        kept.write_text("damaged")
    assert runs()
    text.write_text(NOTEBOOK.replace("Settings.", "Other words."))
    assert runs()


def test_a_failure_stops_the_notebooks_beside_it(sources, tmp_path, monkeypatch):
    two_cores = running.machine.hardware() | {"cores": 2}  # with one, the notebooks take turns
    monkeypatch.setattr(running.machine, "hardware", lambda: two_cores)
    ended = tmp_path / "ended"
    slow = f"import time\ntime.sleep(100)\nopen({str(ended)!r}, 'w')\n"
    (sources / "notebooks" / "slow.py").write_text(NOTEBOOK.replace("share = seed / divisor", slow))
    with pytest.raises(BuildError, match=r"^sums\.py, code cell 3"):
        build(out=tmp_path / "out", parameters={"divisor": 0})
    assert not ended.exists()


def test_the_browser_check_passes_a_good_page_and_catches_a_bad_one(faults, sources, tmp_path):
    (sources / "book" / "faulty.md").write_text(PAGE)
    site = build(out=tmp_path / "out").parent
    assert "42042" in (site / "faulty.html").read_text(encoding="utf-8")
    assert faults(site / "sums.html") == []
    found = faults(site / "faulty.html", "phone", "desktop")
    assert [fault for fault in found if "Wide." in fault and "desktop" not in fault]
    assert ["desktop" in fault for fault in found if "Fits only a phone." in fault] == [True]
    kinds = sorted(fault.split(":")[0] for fault in found)
    assert (kinds.count("JavaScript error"), kinds.count("mathematics error")) == (1, 2)
    assert set(kinds) == {
        *("JavaScript error", "broken link", "mathematics error"),
        *("outside request", "stray output", "too wide"),
    }


def test_a_warning_fails_the_build(sources, tmp_path):
    (sources / "notebooks" / "sums.py").unlink()
    (sources / "book" / "broken.md").write_text("# Broken\n\n[link](nowhere)\n")
    with pytest.raises(BuildError, match=r"broken\.md.*nowhere"):
        build(out=tmp_path / "out")


@pytest.mark.parametrize(
    ("profile", "parameters", "message"),
    [
        ("slow", {}, "one of quick, thesis"),
        ("quick", {"sede": 1}, 'did you mean "seed"'),
        ("quick", {"seed": 1.5}, "whole number"),
        ("quick", {"seeds": 0}, "above 0"),
        ("quick", {"gap": -1}, "at least 0"),
        ("quick", {"time_limit": "soon"}, "above 0"),
    ],
)
def test_bad_parameters_are_refused_before_any_work(tmp_path, profile, parameters, message):
    with pytest.raises(InputError, match=message):
        build(profile, tmp_path / "out", parameters)
    assert not (tmp_path / "out").exists()


def test_a_folder_that_is_not_a_build_is_left_alone(tmp_path):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "mine.html").write_text("mine")
    with pytest.raises(InputError, match="not written by"):
        build(out=tmp_path)
    assert (tmp_path / "html" / "mine.html").read_text() == "mine"


def test_without_the_extra_the_command_says_what_to_install(tmp_path):
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['papermill', 'jupytext', 'IPython']));"
        "from aam_models.cli import main; sys.exit(main(['book']))"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, cwd=tmp_path)
    assert run.returncode == 2
    assert b'pip install ".[book]"' in run.stderr
