"""Checks of the whole book, once built: AAM_SITE=build/quick pytest tests/book/test_site.py"""

import os
from pathlib import Path

import pandas as pd
import pytest

from aam_models.paths import source

pytestmark = pytest.mark.skipif("AAM_SITE" not in os.environ, reason="AAM_SITE names no built book")

SITE = Path(os.environ.get("AAM_SITE", ""))
PAGES = sorted(p.stem for p in [*source("book").glob("*.md"), *source("notebooks").glob("*.py")])
EXHIBITS = [f"table-5.{n}.csv" for n in range(1, 15)] + [f"figure-5.{n}.png" for n in range(1, 19)]


@pytest.mark.parametrize("page", [*PAGES, "search"])
def test_page_is_clean_in_a_browser(page, faults):
    assert faults(SITE / "html" / f"{page}.html") == []


@pytest.mark.parametrize("page", ["chapter5", "derivations", "fast-method"])
def test_page_has_mathematics(page):
    assert 'class="math' in (SITE / "html" / f"{page}.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", EXHIBITS)
def test_exhibit_is_saved_and_shown(name):
    assert (SITE / "exhibits" / name).stat().st_size > 0
    page = (SITE / "html" / "chapter5.html").read_text(encoding="utf-8")
    assert f'id="{Path(name).stem}"' in page


@pytest.mark.parametrize(
    "name", [f"table-3.{n}.csv" for n in range(1, 7)] + [f"figure-3.{n}.png" for n in range(1, 11)]
)
def test_chapter_3_exhibit_is_saved_and_shown(name):
    assert (SITE / "exhibits" / name).stat().st_size > 0
    page = (SITE / "html" / "chapter3.html").read_text(encoding="utf-8")
    assert f'id="{Path(name).stem}"' in page


@pytest.mark.parametrize(
    "name", [f"table-4.{n}.csv" for n in range(1, 7)] + [f"figure-4.{n}.png" for n in range(1, 11)]
)
def test_chapter_4_exhibit_is_saved_and_shown(name):
    assert (SITE / "exhibits" / name).stat().st_size > 0
    page = (SITE / "html" / "chapter4.html").read_text(encoding="utf-8")
    assert f'id="{Path(name).stem}"' in page


@pytest.mark.parametrize("number", ["5.3", "5.4", "5.5", "5.9", "5.10", "5.11", "5.13", "5.14"])
def test_costs_are_bounded_and_stand_beside_the_thesis(number):
    table = pd.read_csv(SITE / "exhibits" / f"table-{number}.csv")
    assert len(table) >= 4
    assert (table["bound"] <= table["objective"] * (1 + 1e-9)).all()
    assert table["thesis_objective"].notna().all()
