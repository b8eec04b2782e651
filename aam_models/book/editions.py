"""The forms that one notebook takes: for students, for other seeds, as a page and as a download."""

import re
from collections.abc import Sequence
from copy import deepcopy
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

SOLUTION, REPEAT = "solution", "repeat"  # cell tags
NEEDS = (
    "This notebook is part of *aam-models*. To run it, install the package from a clone with "
    '`pip install ".[lab]"`. Its links lead to other pages of the book, and work only there.'
)


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """The student edition, with an empty cell in the place of each solution."""
    cells: list[NotebookNode] = []
    for solved, run in _runs(notebook):
        cells += [new_code_cell(metadata={"tags": ["remove-cell"]})] if solved else run
    return _with_cells(notebook, cells)


def repeated(notebook: NotebookNode, seeds: Sequence[int], profile: str) -> NotebookNode | None:
    """The cells tagged `repeat` or `repeat-PROFILE`, once for each seed; None if there are none."""
    again = [c for c in notebook.cells if tagged(c, REPEAT) or tagged(c, f"{REPEAT}-{profile}")]
    if not (again and seeds):
        return None
    cells = [cell for cell in notebook.cells if tagged(cell, "parameters")]
    for seed in seeds:
        start = f"from aam_models.book import findings\nseed = findings.repeat_with({seed})"
        cells += [new_code_cell(start), *(new_code_cell(cell.source) for cell in again)]
    return _with_cells(notebook, cells)


def as_page(notebook: NotebookNode, download: str | None) -> NotebookNode:
    """An executed notebook with its solutions folded, and a link to `download` under its title."""
    cells: list[NotebookNode] = []
    for solved, run in _runs(notebook):
        fold = '<details class="solution"><summary>Solution</summary>', "</details>"
        cells += [new_markdown_cell(fold[0]), *run, new_markdown_cell(fold[1])] if solved else run
    page = _with_cells(notebook, cells)
    if download:
        link = (
            f'<p class="notebook-link"><a href="{download}" download>Download this notebook</a></p>'
        )
        title, _, rest = page.cells[0].source.partition("\n")
        page.cells[0].source = f"{title}\n\n{link}\n{rest}"
    return page


def as_download(notebook: NotebookNode) -> NotebookNode:
    """An executed notebook with the build's settings, and without outputs or the site's markup."""
    cells: list[NotebookNode] = []
    for solved, run in _runs(notebook):
        cells += [new_markdown_cell("**Solution.**")] * solved + run
    plain = _with_cells(notebook, [cells[0], new_markdown_cell(NEEDS), *cells[1:]])
    plain.metadata.pop("papermill", None)
    for cell in plain.cells:
        kept = [t for t in ("parameters", "injected-parameters", SOLUTION) if tagged(cell, t)]
        cell.metadata = NotebookNode({"tags": kept} if kept else {})
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
        else:
            cell.source = re.sub(r"(?m)^\([\w-]+\)=\n", "", cell.source)
    return plain


def _runs(notebook: NotebookNode) -> list[tuple[bool, list[NotebookNode]]]:
    """Each stretch of cells, and whether it is a solution."""
    return [
        (solved, list(run))
        for solved, run in groupby(notebook.cells, lambda c: tagged(c, SOLUTION))
    ]


def _with_cells(notebook: NotebookNode, cells: list[NotebookNode]) -> NotebookNode:
    return deepcopy(NotebookNode(notebook | {"cells": cells}))
