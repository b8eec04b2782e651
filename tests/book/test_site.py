"""Checks of the whole book, once built: AAM_SITE=build/quick pytest tests/book/test_site.py"""

import os
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from aam_models.book import notebooks
from aam_models.book.findings import Findings
from aam_models.paths import source

pytestmark = pytest.mark.skipif("AAM_SITE" not in os.environ, reason="AAM_SITE names no built book")

SITE = Path(os.environ.get("AAM_SITE", ""))
# The tests' own cache is empty, and would have the downloads solve it all again.
BUILD_CACHE = os.environ.get("AAM_CACHE", "")
NOTEBOOKS = sorted(p.stem for p in source("notebooks").glob("*.py"))
PAGES = sorted([*NOTEBOOKS, *(p.stem for p in source("book").glob("*.md"))])
COUNTS = {"table-{}.{}.csv": {3: 6, 4: 6, 5: 14}, "figure-{}.{}.png": {3: 10, 4: 10, 5: 18}}
EXHIBITS = [
    (chapter, name.format(chapter, n))
    for name, counts in COUNTS.items()
    for chapter, count in counts.items()
    for n in range(1, count + 1)
]
SCREENS = ["desktop", "phone"]


def html(page, site=SITE):
    return (site / "html" / f"{page}.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("page", [*PAGES, "search", "genindex"])
def test_page_is_clean_in_a_browser(page, screen, faults):
    assert faults(SITE / "html" / f"{page}.html", screen) == []


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("chapter", ["chapter3", "chapter4", "chapter5"])
def test_each_slider_redraws_the_plan_and_its_cost(chapter, screen, visit):
    with visit(SITE / "html" / f"{chapter}.html", screen) as (page, found):
        sliders = page.locator(".explorer input[type=range]").all()
        assert len(sliders) >= 2
        for slider in sliders:
            start, pictures, costs = slider.input_value(), set(), set()
            for key in ("Home", "End"):
                slider.press(key)
                page.evaluate("Promise.all([...document.images].map(image => image.decode()))")
                shown = page.locator(".explorer .pictures img").all()
                pictures.add(tuple(image.screenshot() for image in shown))
                costs.add(page.locator(".explorer .total").inner_text())
            assert (len(pictures), len(costs)) == (2, 2)
            slider.fill(start)
        assert found == []


@pytest.mark.parametrize("page", ["chapter5", "derivations", "fast-method"])
def test_page_has_mathematics(page):
    assert 'class="math' in html(page)


@pytest.mark.parametrize(("chapter", "name"), EXHIBITS)
def test_exhibit_is_saved_shown_and_in_the_ledger(chapter, name):
    assert (SITE / "exhibits" / name).stat().st_size > 0
    assert f'id="{Path(name).stem}"' in html(f"chapter{chapter}")
    assert f'href="chapter{chapter}.html#{Path(name).stem}"' in html("ledger")


def test_every_claim_is_in_the_ledger_and_most_rest_on_several_seeds():
    claims = Findings.load(SITE / "findings").claims
    assert not claims.duplicated(["notebook", "seed", "claim"]).any()
    seeds = claims.groupby(["notebook", "claim"]).size()
    assert html("ledger").count(".html#claim-") == len(seeds)
    assert (seeds > 1).mean() > 0.5


@pytest.mark.parametrize("number", ["5.3", "5.4", "5.5", "5.9", "5.10", "5.11", "5.13", "5.14"])
def test_costs_are_bounded_and_stand_beside_the_thesis(number):
    table = pd.read_csv(SITE / "exhibits" / f"table-{number}.csv")
    assert len(table) >= 4
    assert (table["bound"] <= table["objective"] * (1 + 1e-9)).all()
    assert table["thesis_objective"].notna().all()


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name != "ledger"])
def test_download_runs_outside_a_build(name, tmp_path):
    assert f'href="notebooks/{name}.ipynb"' in html(name)
    download, target = SITE / "html" / "notebooks" / f"{name}.ipynb", tmp_path / "run.ipynb"
    outside = {"AAM_CACHE": BUILD_CACHE, "AAM_EXHIBITS": ""}
    notebooks.execute(download, target, {}, tmp_path, variables=outside)
    assert any(cell.get("outputs") for cell in nbformat.read(target, as_version=4).cells)


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name.startswith("exercises")])
def test_solutions_are_folded_and_the_student_edition_has_none(name):
    assert html(name).count('<details class="solution">') >= 5
    if not (student := SITE.with_name(f"{SITE.name}-student")).exists():
        pytest.skip("the student edition is not built")
    download = (student / "html" / "notebooks" / f"{name}.ipynb").read_text(encoding="utf-8")
    for text in (html(name, student), download):
        assert "Solution" not in text
        assert "assert" not in text
