"""Show a table or figure under the thesis's number, and save it when the book is being built."""

import os
from base64 import b64encode
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import HTML, display
from matplotlib.figure import Figure

from ..paths import source
from . import findings
from .experiments import saved
from .prose import percent_up

FOLDER_VARIABLE = "AAM_EXHIBITS"


def published(number: str) -> pd.DataFrame:
    """The thesis's own table of that number, such as "5.3"."""
    return pd.read_csv(source("data") / "published" / f"table-{number}.csv")


def show_table(
    number: str, table: pd.DataFrame, caption: str, view: Any = None, gap: float | None = None
) -> None:
    """Save the tidy `table`, and show it or `view`, an arrangement of it for reading.

    The ledger gives `gap`, or else the largest in the table.
    """
    if findings.repeating():
        return
    _note(f"table-{number}", caption, table, gap)
    _save_rows(f"table-{number}.csv", table)
    heading = (
        f'<p class="exhibit-caption" id="table-{number}">{_caption("Table", number, caption)}</p>'
    )
    if view is None or isinstance(view, pd.DataFrame):
        display(HTML(heading + (_html(saved(table), index=False) if view is None else _html(view))))
    else:
        display(HTML(heading), view)


def show_rows(view: pd.DataFrame, caption: str) -> None:
    """Show a table that has no number in the thesis."""
    display(HTML(f'<p class="exhibit-caption">{escape(caption)}</p>{_html(view)}'))


def show_figure(
    number: str,
    figure: Figure,
    caption: str,
    solves: pd.DataFrame | None = None,
    gap: float | None = None,
) -> None:
    """Save a figure as PNG, and show it above its caption.

    `solves` are the rows behind it, with their `gap`. They are saved too, and shown folded.
    The ledger gives `gap`, or else the largest of theirs.
    """
    if findings.repeating():
        plt.close(figure)
        return
    _note(f"figure-{number}", caption, solves, gap)
    folded = ""
    if solves is not None:
        _save_rows(f"figure-{number}.csv", solves)
        rows = _html(solves.assign(gap=solves["gap"].map(percent_up)), index=False)
        folded = f"<details><summary>The numbers and their proven gaps</summary>{rows}</details>"
    image = rendered(figure)
    _save(f"figure-{number}.png", image)
    shown = _figure(image, caption, _caption("Figure", number, caption), f' id="figure-{number}"')
    display(HTML(shown + folded))


def show_picture(figure: Figure, caption: str) -> None:
    """Show a figure that has no number in the thesis."""
    display(HTML(_figure(rendered(figure), caption, escape(caption))))


def rendered(figure: Figure, **options: Any) -> bytes:
    """Close a figure, and return it as PNG. The options are those of `savefig`."""
    figure.savefig(image := BytesIO(), **{"format": "png"} | options)
    plt.close(figure)
    return image.getvalue()


def _figure(image: bytes, alternative: str, caption: str, attributes: str = "") -> str:
    return (
        f'<figure class="exhibit"{attributes}>'
        f'<img src="data:image/png;base64,{b64encode(image).decode()}" alt="{escape(alternative)}" '
        'style="max-width:min(100%,46rem)">'
        f'<figcaption class="exhibit-caption">{caption}</figcaption></figure>'
    )


def _note(exhibit: str, caption: str, rows: pd.DataFrame | None, gap: float | None) -> None:
    gaps = pd.DataFrame() if rows is None else rows.filter(["gap", "auto_gap", "benders_gap"])
    gap = float(gaps.astype(float).max().max() if gap is None else gap)
    findings.note("exhibits", [{"exhibit": exhibit, "gap": gap, "caption": caption.strip()}])


def _html(table: pd.DataFrame, index: bool = True) -> str:
    rows = table.to_html(index=index, border=0, na_rep="", float_format="{:,.2f}".format)
    return f'<div class="exhibit-table">{rows}</div>'


def _save_rows(name: str, table: pd.DataFrame) -> None:
    _save(name, saved(table).to_csv(index=False, lineterminator="\n").encode())


def _caption(kind: str, number: str, text: str) -> str:
    return f"<strong>{kind} {number}.</strong> {escape(text.strip())}"


def _save(name: str, content: bytes) -> None:
    if folder := os.environ.get(FOLDER_VARIABLE):
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(content)
