"""Rows of cells from a CSV file or a workbook, and the header among them."""

import csv
import io
import re
import sys
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from .. import limits

Rows = dict[int, list[str]]  # by line number, without the empty ones
Score = Callable[[list[str]], int]  # how much a row looks like the header
HEAD = 40  # the header is among this many rows
ALIASES = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon"}
UNSAVED = (
    "is a formula with no saved value; type the value, or open the workbook in a spreadsheet "
    "and save it"
)


class Exact(str):
    """A workbook's number. Unlike text, it needs no guess about its decimal mark."""


@dataclass
class Sheet:
    """A file's or a worksheet's cells, with what messages call it."""

    file: str
    rows: Rows
    delimiter: str = ""
    unsaved: list[tuple[int, int]] = field(default_factory=list)  # line and column of formulas


def heading(cell: str) -> str:
    """A column's, table's or parameter's name in its standard form."""
    plain = unicodedata.normalize("NFKC", cell).replace("\u200b", "").strip().casefold()
    plain = re.sub(r"[\s_-]+", "_", plain)
    return ALIASES.get(plain, plain)


def header_line(rows: Rows, score: Score) -> int:
    """The first of the early rows that looks most like the header."""
    return max(islice(rows, HEAD), key=lambda line: score(rows[line]))


def csv_sheet(file: str, text: str, score: Score) -> Sheet:
    """Split text at the delimiter that a `sep=` line names, or that best reveals the header."""
    limits.check_file(file, max(text.count("\n"), text.count("\r")) - HEAD, limits.ROWS, "rows")

    def best_header(delimiter: str) -> int:
        head = islice(_split(file, text[:500_000], delimiter, strict=False), HEAD)
        return max((score(row) for _, row in head), default=0)

    if named := re.match(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = named[1], text[named.end() :]
    else:
        delimiter = max(",;\t|", key=best_header)
    limits.check_file(file, text.count(delimiter), limits.CELLS, "cells")
    return Sheet(file, dict(_split(file, text, delimiter)), delimiter)


def _split(
    file: str, text: str, delimiter: str, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line, unbalanced = 1, text.count('"') % 2
    try:
        for row in reader:
            cells = [sys.intern(cell.strip()) for cell in row]
            if strict and reader.line_num > line and unbalanced:
                raise csv.Error("a quotation mark is never closed")
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{file}, line {line}: {error}; check the quotation marks") from None


def workbook_sheets(path: Path) -> dict[str, Sheet]:
    """Every worksheet, by its name. A formula reads as the value that was saved with it."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            unzipped = sum(entry.file_size for entry in archive.infolist())
        if unzipped > limits.WORKBOOK_BYTES:
            raise InputError(
                f"{path.name} is too large: {unzipped:,} bytes unzipped is over the limit of "
                f"{limits.WORKBOOK_BYTES:,}; save its sheets as a folder of CSV files"
            )
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            formulas = cache(lambda: openpyxl.load_workbook(file, read_only=True))
            return {s.title: _worksheet(path.name, s, formulas) for s in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip or XML readers
        raise InputError(f"cannot read {path.name} ({error}); save it again as .xlsx") from None


def _worksheet(book: str, sheet: Any, formulas: Callable[[], Any]) -> Sheet:
    from openpyxl.cell.read_only import EMPTY_CELL

    file, rows, count = f'{book}, sheet "{sheet.title}"', {}, 0
    valueless = set()
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.iter_rows(), start=1):
        limits.check_file(file, count := count + len(row), limits.CELLS, "cells")
        if any(cells := [_shown(cell) for cell in row]):
            rows[line] = cells
        for n, cell in enumerate(row):
            # A formula whose saved value is empty text has another type.
            if cell.value is None and cell.data_type == "n" and cell is not EMPTY_CELL:
                valueless.add((line, n))
    if not valueless:
        return Sheet(file, rows)
    written = formulas()[sheet.title]  # only a second reading tells a formula from a styled blank
    written.reset_dimensions()
    unsaved = [
        (line, n)
        for line, row in enumerate(written.iter_rows(), start=1)
        for n, cell in enumerate(row)
        if cell.data_type == "f" and (line, n) in valueless
    ]
    return Sheet(file, rows, unsaved=unsaved)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    if float(value).is_integer() and abs(value) < 1e15:
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0
        return Exact(str(int(value)).zfill(digits))  # 7 in the format 000 is the name 007
    return Exact(repr(value))
