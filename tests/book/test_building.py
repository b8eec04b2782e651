"""The build, on a book of one small notebook with the real configuration."""

import shutil
import subprocess
import sys

import pytest

from aam_models import InputError
from aam_models.book import BuildError, build, building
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
PAGE = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
# Faulty

$\\frac{1}$ and $\\nosuchmacro$

<script>throw new Error("deliberate")</script>

```{code-cell}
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
    index = build("thesis", tmp_path / "out", {"seed": 7, "divisor": 2})
    assert index == tmp_path / "out" / "html" / "index.html"
    assert "is 3.5." in (index.parent / "sums.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/exhibits/table-9.1.csv").read_text() == "profile,seed\nthesis,7\n"

    with pytest.raises(BuildError, match=r"sums\.py, code cell 3 failed with ZeroDiv") as failure:
        build("quick", tmp_path / "out", {"divisor": 0})
    assert "share = seed / divisor" in str(failure.value)
    assert index.exists()


def test_the_browser_check_passes_a_good_page_and_catches_a_bad_one(faults, sources, tmp_path):
    (sources / "book" / "faulty.md").write_text(PAGE)
    site = build(out=tmp_path / "out").parent
    assert "42042" in (site / "faulty.html").read_text(encoding="utf-8")
    assert faults(site / "sums.html") == []
    kinds = sorted(fault.split(":")[0] for fault in faults(site / "faulty.html"))
    assert kinds == ["JavaScript error", "mathematics error", "mathematics error"]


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
