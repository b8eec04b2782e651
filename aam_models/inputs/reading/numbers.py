"""Numbers as they are typed: decimal commas, grouped thousands, per cent, currency signs, ∞."""

import re
import unicodedata
from collections.abc import Iterable

from .cells import Exact

# 1,500 and 1.500 mean different things in different countries.
EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
CURRENCY = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[$€£¥元]$")
WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that a file's unambiguous numbers use, if they agree on one."""
    marks = set()
    for cell in cells:
        fitting = [mark for mark in WITH_MARK if WITH_MARK[mark].fullmatch(_plain(cell))]
        if len(fitting) == 1 and not isinstance(cell, Exact):
            marks.update(fitting)
    return marks.pop() if len(marks) == 1 else None


def standard(cell: str, mark: str | None, delimiter: str = "") -> str | None:
    """A number as Python writes it, or None if it is ambiguous. Other text comes back unchanged."""
    if isinstance(cell, Exact):
        return cell
    text = _plain(cell)
    if text in ("∞", "+∞"):
        return "inf"
    if either := EITHER.fullmatch(text):
        if mark is None and (either[1] == "," or delimiter == ";"):
            return None
        mark = mark or "."
    else:
        mark = next((mark for mark in WITH_MARK if WITH_MARK[mark].fullmatch(text)), None)
    if mark is None or not re.search(r"\d", text):
        return cell
    text = re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, ".")
    if cell.rstrip().endswith(("%", "％")):
        return cell if "e" in text.lower() else f"{text}e-2"
    return text


def ambiguity(cell: str) -> str:
    """The end of the message for a number that `standard` cannot read."""
    whole, fraction = re.split("[.,]", _plain(cell))
    return (
        f'"{cell}" could be {whole}.{fraction} or {whole}{fraction}; write it without a thousands '
        'separator, or set decimal = "," or "." beside the instance\'s format'
    )


def _plain(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").removesuffix("%").strip()
    return CURRENCY.sub(r"\1", text)
