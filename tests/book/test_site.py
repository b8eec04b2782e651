"""Checks of the whole book, once built: AAM_SITE=build/quick pytest tests/book/test_site.py"""

import os
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from aam_models.book import notebooks
from aam_models.book.exhibits import published
from aam_models.book.experiments import FINISHED
from aam_models.book.findings import Findings, record_folder
from aam_models.book.publishing import NO_DOWNLOAD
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


@pytest.mark.parametrize("page", [*PAGES, "search", "genindex"])
def test_page_is_clean_in_a_browser(page, faults):
    assert faults(SITE / "html" / f"{page}.html", "phone", "desktop") == []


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


def test_the_record_has_this_builds_claims_and_plans():
    ours, recorded = Findings.load(SITE / "findings"), Findings.load(record_folder())
    assert not ours.claims.duplicated(["notebook", "seed", "claim"]).any()
    assert set(ours.claims["claim"]) == set(recorded.claims["claim"])
    assert html("ledger").count(".html#claim-") == 2 * ours.claims["claim"].nunique()
    if (ours.run["profile"], ours.run["seed"]) == ("quick", recorded.run["seed"]):
        assert ours.solves["recorded"].equals(ours.solves["loose_limit"].notna())
        assert ours.solves["status"][~ours.solves["recorded"]].isin(FINISHED).all()


def test_a_search_for_an_exhibit_finds_it_first_and_a_link_opens_its_tab(visit):
    with visit(SITE / "html" / "search.html") as (page, found):
        page.goto(page.url + "?q=Figure+5.11")
        assert page.locator("ul.search a").first.get_attribute("href").startswith("chapter5.html#")
        page.goto(page.url.replace("search.html?q=Figure+5.11", "chapter5.html#figure-5.9"))
        assert page.locator("[id='figure-5.9']").is_visible()
        assert not page.locator("[id='figure-5.7']").is_visible()
        assert found == []


@pytest.mark.parametrize(
    "number",
    ["3.4", "3.5", "3.6", "4.2", "4.3", "4.4", "4.5", "4.6", "5.3", "5.6", "5.9", "5.12", "5.14"],
)
def test_a_table_has_the_thesiss_grid(number):
    assert len(pd.read_csv(SITE / "exhibits" / f"table-{number}.csv")) == len(published(number))


@pytest.mark.parametrize("number", ["5.3", "5.4", "5.5", "5.9", "5.10", "5.11", "5.13", "5.14"])
def test_costs_are_bounded_and_stand_beside_the_thesis(number):
    table = pd.read_csv(SITE / "exhibits" / f"table-{number}.csv")
    assert len(table) >= 4
    assert (table["bound"] <= table["objective"] * (1 + 1e-9)).all()
    assert table["thesis_objective"].notna().all()


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name not in NO_DOWNLOAD])
def test_download_runs_outside_a_build(name, tmp_path):
    assert f'href="notebooks/{name}.ipynb"' in html(name)
    if name in ("chapter3", "chapter5") and not os.environ.get("AAM_EVERY_DOWNLOAD"):
        pytest.skip("chapter 4 stands for these long ones, unless AAM_EVERY_DOWNLOAD is set")
    download, target = SITE / "html" / "notebooks" / f"{name}.ipynb", tmp_path / "run.ipynb"
    outside = {"AAM_CACHE": BUILD_CACHE, "AAM_EXHIBITS": ""}
    notebooks.execute(download, target, {}, tmp_path, variables=outside)
    assert any(cell.get("outputs") for cell in nbformat.read(target, as_version=4).cells)


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name.startswith("exercises")])
def test_solutions_are_folded_and_the_student_edition_has_none(name):
    exercises = html(name).count("<strong>Difficulty:</strong>")
    assert exercises >= 3
    for part in ('<details class="solution">', '<details class="exercise-hint">', "✓ Right."):
        assert html(name).count(part) == exercises
    if not (student := SITE.with_name(f"{SITE.name}-student")).exists():
        pytest.skip("the student edition is not built")
    download = (student / "html" / "notebooks" / f"{name}.ipynb").read_text(encoding="utf-8")
    for text in (html(name, student), download):
        assert text.count("<summary>Hint</summary>") == exercises
        assert "Solution" not in text
        assert "assert" not in text
        assert "✓" not in text
