"""The forms that one notebook takes: for students, for other seeds, as a page and as a download."""

import ast
import re
from collections.abc import Iterable, Sequence
from copy import deepcopy
from itertools import groupby, pairwise

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

SOLUTION, REPEAT, ONCE = "solution", "repeat", "once"  # cell tags
HINT, CHECK = "hint", "exercise-check"
NOT_RUN, MAY_RAISE = "skip-execution", "raises-exception"  # tags that Jupyter's own tools obey
OUT_OF_THE_WAY = ("remove-input", "hide-input", "hide-cell")  # the tags of reporting code
NEEDS = (
    "This notebook is part of *aam-models*. To run it, install the package from a clone with "
    '`pip install ".[lab]"`. Its links lead to other pages of the book, and work only there. '
    "Cells that only draw or report are collapsed; click one to read it."
)


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """The student edition, with a cell to fill in for each solution. A build skips its checks."""
    cells: list[NotebookNode] = []
    runs = _runs(deepcopy(notebook))
    for (solved, run), (_, after) in pairwise([*runs, (False, [])]):
        if not solved:
            cells += run
        elif after and tagged(after[0], CHECK):
            after[0].metadata.tags.append(NOT_RUN)
            cells.append(new_code_cell(blanks(after[0])))
        else:
            cells.append(new_code_cell(metadata={"tags": ["remove-cell"]}))
    return _with_cells(notebook, cells)


def answers(check: NotebookNode) -> list[str]:
    """The names that a student must set, which a check's cell passes by keyword."""
    nodes = ast.walk(ast.parse(check.source))
    return [ast.unparse(node.value) for node in nodes if isinstance(node, ast.keyword)]


def blanks(check: NotebookNode) -> str:
    """The code that a student starts from."""
    return "\n".join(f"{name} = ..." for name in answers(check))


def repeated(notebook: NotebookNode, seeds: Sequence[int], profile: str) -> NotebookNode | None:
    """The cells tagged `repeat` or `repeat-PROFILE`, once for each seed; None if there are none."""
    again = [c for c in notebook.cells if tagged(c, REPEAT) or tagged(c, f"{REPEAT}-{profile}")]
    return _for_seeds(notebook, again, seeds) if again and seeds else None


def with_seed(notebook: NotebookNode, seed: int, every_cell: bool = False) -> NotebookNode | None:
    """A notebook that judges claims, for another seed and without its cells tagged `once`."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    if not any("judge(" in cell.source or tagged(cell, ONCE) for cell in code):
        return None
    left_out = ["parameters"] if every_cell else ["parameters", ONCE]
    again = [cell for cell in code if not any(tagged(cell, tag) for tag in left_out)]
    return _for_seeds(notebook, again, [seed])


def as_far_as(notebook: NotebookNode, experiments: Iterable[str]) -> NotebookNode:
    """The cells down to the last that sweeps one of the experiments; all, if one is not found."""
    cells, ends = notebook.cells, []
    for name in experiments:
        call = re.compile(rf'(sweep\(|\(run,)\s*"{re.escape(name)}"')  # a helper may sweep it
        ends += [n + 1 for n, cell in enumerate(cells) if call.search(cell.source)] or [len(cells)]
    return _with_cells(notebook, cells[: max(ends)])


def _for_seeds(
    notebook: NotebookNode, again: list[NotebookNode], seeds: Sequence[int]
) -> NotebookNode:
    cells = [cell for cell in notebook.cells if tagged(cell, "parameters")]
    for seed in seeds:
        start = f"from aam_models.book import findings\nseed = findings.repeat_with({seed})"
        cells += [new_code_cell(start), *(new_code_cell(cell.source) for cell in again)]
    return _with_cells(notebook, cells)


def as_page(notebook: NotebookNode, download: str | None) -> NotebookNode:
    """An executed notebook, with hints and solutions folded and a link to `download` on top."""
    cells: list[NotebookNode] = []
    for solved, run in _runs(notebook):
        fold = '<details class="solution"><summary>Solution</summary>', "</details>"
        cells += [new_markdown_cell(fold[0]), *run, new_markdown_cell(fold[1])] if solved else run
    page = _with_cells(notebook, [part for cell in cells for part in (*_index_entries(cell), cell)])
    _fold_hints(page)
    if download:
        link = (
            f'<p class="notebook-link"><a href="{download}" download>Download this notebook</a></p>'
        )
        title, _, rest = page.cells[0].source.partition("\n")
        page.cells[0].source = f"{title}\n\n{link}\n{rest}"
    return page


def _index_entries(cell: NotebookNode) -> list[NotebookNode]:
    """Entries for a cell's exhibits. The search ranks these first, and would split "5.11"."""
    shown = "".join(str(output.get("data", "")) for output in cell.get("outputs", []))
    found = dict.fromkeys(re.findall(r'id="(table|figure)-(\d+\.\d+)"', shown))
    entries = "\n".join(f"```{{index}} ! {kind.title()} {number}\n```" for kind, number in found)
    return [new_markdown_cell(entries)] if found else []


def as_download(notebook: NotebookNode) -> NotebookNode:
    """An executed notebook with the build's settings, and without outputs or the site's markup."""
    cells: list[NotebookNode] = []
    for solved, run in _runs(notebook):
        cells += [new_markdown_cell("**Solution.**", metadata={"tags": [SOLUTION]})] * solved + run
    plain = _with_cells(notebook, [cells[0], new_markdown_cell(NEEDS), *cells[1:]])
    plain.metadata.pop("papermill", None)
    _fold_hints(plain)
    # Papermill's cell of values would undo a reader's edits to the one above it, so they merge.
    for injected in [cell for cell in plain.cells if tagged(cell, "injected-parameters")]:
        plain.cells.remove(injected)
        for cell in plain.cells:
            if tagged(cell, "parameters"):
                for name, value in re.findall(r"(?m)^(\w+) = (.*)$", injected.source):
                    line = f"{name} = {value}".replace("\\", r"\\")
                    cell.source = re.sub(rf"(?m)^{name} = .*?(?=  #|$)", line, cell.source)
    for cell in plain.cells:
        kept = [t for t in ("parameters", SOLUTION, CHECK) if tagged(cell, t)]
        if tagged(cell, CHECK) and tagged(cell, NOT_RUN):
            kept.append(MAY_RAISE)  # so that "Run All" goes on past an unanswered exercise
        hidden = any(tagged(cell, tag) for tag in OUT_OF_THE_WAY)
        cell.metadata = NotebookNode({"tags": kept} if kept else {})
        if hidden:
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
        else:
            cell.source = re.sub(r"(?m)^\([\w-]+\)=\n", "", cell.source)
    return plain


def _fold_hints(notebook: NotebookNode) -> None:
    for cell in notebook.cells:
        if tagged(cell, HINT):
            opening = '<details class="exercise-hint"><summary>Hint</summary>'
            cell.source = f"{opening}\n\n{cell.source}\n\n</details>"


def _runs(notebook: NotebookNode) -> list[tuple[bool, list[NotebookNode]]]:
    """Each stretch of cells, and whether it is a solution."""
    return [
        (solved, list(run))
        for solved, run in groupby(notebook.cells, lambda c: tagged(c, SOLUTION))
    ]


def _with_cells(notebook: NotebookNode, cells: list[NotebookNode]) -> NotebookNode:
    return deepcopy(NotebookNode(notebook | {"cells": cells}))
