"""Find a declared table in a sheet of cells, in long form, wide form or as a matrix."""

from collections.abc import Collection
from difflib import get_close_matches

import pandas as pd

from ...errors import InputError, abridged, suggestion
from .. import limits
from ..schema import COORDINATES, Table, listed, no_columns
from ..writing import guard, unguard
from .cells import UNSAVED, Exact, Score, Sheet, header_line, heading
from .numbers import ambiguity, decimal_mark, standard

TOTALS = {"total", "totals", "grand total", "sum", "average", "合计", "总计"}


def scorer(spec: Table, places: Collection[str]) -> Score:
    """A header names the table's columns or, failing that, the places that run across it."""
    columns, across = set(spec.columns), set(places) if spec.across else set()

    def score(row: list[str]) -> int:
        named = len(columns.intersection(map(heading, row)))
        return 10_000 * named + len(across.intersection(map(unguard, row[1:])))

    return score


def table_in(
    sheet: Sheet, spec: Table, places: Collection[str], decimal: str | None, problems: list[str]
) -> pd.DataFrame:
    """The table as text in long form, indexed by line. Raises `InputError` if there is none."""
    if not sheet.rows:
        raise InputError(f"{sheet.file} is empty; it needs a header and rows")
    top = header_line(sheet.rows, scorer(spec, places))
    header = sheet.rows[top]
    rows = {line: row for line, row in sheet.rows.items() if line > top}
    _check_widths(sheet, header, rows)
    last = max(rows, default=top)
    if (label := next(filter(None, sheet.rows[last]))).casefold().rstrip(":") in TOTALS:
        raise InputError(
            f'{sheet.file}, line {last}: "{label}" looks like a summary; remove the row'
        )
    width = max(map(len, [header, *rows.values()]))
    header, *body = (
        r if len(r) == width else r + [""] * (width - len(r)) for r in [header, *rows.values()]
    )
    cells = pd.DataFrame(body, index=list(rows), columns=range(width), dtype=object)
    notes: list[str] = []
    names = [heading(cell) for cell in header]
    if spec.across and not {spec.across, spec.amounts[0]} & set(names):
        table, used = _from_wide(sheet, top, cells, spec, places, notes)
    else:
        _check_names(sheet, top, spec)
        used = [n for n, name in enumerate(names) if name in spec.columns]
        table = cells[used].set_axis([names[n] for n in used], axis="columns").copy()
    if unsaved := [
        f"{sheet.file}, line {line}: {header[n] or 'a cell'} {UNSAVED}"
        for line, n in sheet.unsaved
        if line > top and n in used and (line in rows or names[n] in spec.keys)
    ]:
        raise InputError(*abridged(sheet.file, unsaved, "cells"))
    numeric = [c for c in (*spec.amounts, *spec.counts, *COORDINATES) if c in spec.columns]
    _standardise(sheet, table, numeric, decimal, problems)
    others = sorted(set(range(len(header))).difference(used))
    notes += [
        f"{sheet.file}: column {n + 1} has no heading, and is ignored"
        for n in others
        if not header[n] and cells[n].any()
    ]
    table.attrs = {
        "file": sheet.file,
        "header": _as_typed(sheet, top),
        "ignored": tuple(header[n] for n in others if header[n]),
        "notes": tuple(notes),
    }
    return table


def _as_typed(sheet: Sheet, line: int) -> str:
    text = (sheet.delimiter or ",").join(sheet.rows[line])
    return text if len(text) <= 200 else f"{text[:200]}…"


def _check_widths(sheet: Sheet, header: list[str], rows: dict[int, list[str]]) -> None:
    """A cell under no heading is a note in a workbook, but may be half a number in a CSV file."""
    if sheet.delimiter:
        width = max(n for n, cell in enumerate(header) if cell) + 1
        split = [
            f'{sheet.file}, line {line}: "{sheet.delimiter.join(row)}" has more cells than the '
            f'header; put quotation marks round any name or number that holds "{sheet.delimiter}"'
            for line, row in rows.items()
            if len(row) > width and (any(row[len(header) :]) or row[width].isdigit())
        ]
        if split:
            raise InputError(*abridged(sheet.file, split))


def _check_names(sheet: Sheet, top: int, spec: Table) -> None:
    """Extra columns are ignored, unless one repeats a column or looks like an optional one.

    A heading that looks like a yes-or-no column only gets a note: older files may have one.
    """
    header, where = sheet.rows[top], f"{sheet.file}, line {top}"
    names = [heading(cell) for cell in header]
    problems = [
        f'{where}: the column "{name}" comes twice; keep only one'
        for name in spec.columns
        if names.count(name) > 1
    ]
    absent = [name for name in spec.optional if name not in (*names, *spec.flags)]
    for cell, name in zip(header, names, strict=True):
        if name not in spec.columns and (close := get_close_matches(name, absent, 1, 0.8)):
            problems.append(f'{where}: the column "{cell}" is unknown (did you mean "{close[0]}"?)')
    if problems:
        raise InputError(*problems)


def _from_wide(
    sheet: Sheet,
    top: int,
    cells: pd.DataFrame,
    spec: Table,
    places: Collection[str],
    notes: list[str],
) -> tuple[pd.DataFrame, list[int]]:
    """Melt a table that has a column for each place. Also return the columns that were used."""
    header, keys = sheet.rows[top], [key for key in spec.keys if key != spec.across]
    labels = {n: heading(cell) for n, cell in enumerate(header) if heading(cell) in keys}
    across = {n: unguard(cell) for n, cell in enumerate(header) if cell and n not in labels}
    if twice := [key for key in keys if list(labels.values()).count(key) > 1]:
        where = f"{sheet.file}, line {top}"
        raise InputError(f'{where}: the column "{twice[0]}" comes twice; keep only one')
    folded = {name.casefold(): name for name in places}
    if len(folded) == len(set(places)):  # these are headings too, so their case is free
        across = {n: folded.get(name.casefold(), name) for n, name in across.items()}
    known = set(places)
    first = next((n for n, name in across.items() if name in known), None)
    if first is None and (known or not across or (header[0] and not labels)):
        absent = [c for c in spec.needed if c not in (*labels.values(), *spec.single)]
        lacking = no_columns(absent, across.values(), _as_typed(sheet, top))
        raise InputError(
            f"{sheet.file}, line {top}: {lacking}. In wide form, a column for each place stands "
            f'for "{spec.across}" and "{spec.amounts[0]}"'
        )
    # The rows' names may stand under an empty or a free heading, if it is clear which they are.
    first = 1 if first is None else first
    absent = [key for key in keys if key not in (*labels.values(), *spec.optional)]
    absent = [key for key in absent if key not in spec.single] or absent
    if absent in (keys[:1], ["origin"]) and first > 0 and first - 1 not in labels:
        labels[first - 1] = absent[0]
        if free := header[first - 1]:
            hint = suggestion(free, known.difference(across.values()))
            notes.append(f'{sheet.file}: the column "{free}" is read as "{absent[0]}"{hint}')
        across = {n: name for n, name in across.items() if n >= first}
    used = [*labels, *(n for n in across if spec.across != "to" or across[n] in known)]
    limits.check_file(sheet.file, len(cells) * len(across), limits.ROWS, "entries")
    value = spec.amounts[0]
    table = cells[[*labels, *across]].melt(
        list(labels), var_name="at", value_name=value, ignore_index=False
    )
    table[spec.across] = table.pop("at").map({n: guard(name) for n, name in across.items()})
    table = table.rename(columns=labels).sort_index(kind="stable")
    blank = table[value].isin(["", "-"])
    if spec.across == "to":  # half a matrix stands for the whole
        table = table[~blank]
    elif "origin" in table:
        table = table[~blank | (table["origin"].map(unguard) != table[spec.across].map(unguard))]
    return table.copy(), used


def _standardise(
    sheet: Sheet, table: pd.DataFrame, numeric: list[str], decimal: str | None, problems: list[str]
) -> None:
    """Rewrite the numbers in the standard form, and undo the guard on names."""
    typed = {
        column: {cell for cell in table[column].tolist() if not isinstance(cell, Exact)}
        for column in numeric
        if column in table
    }
    mark = decimal or decimal_mark(set().union(*typed.values()))
    for column in table:
        if column not in typed:
            table[column] = table[column].map({c: unguard(c) for c in set(table[column].tolist())})
            continue
        forms = {cell: standard(cell, mark, sheet.delimiter) for cell in typed[column]}
        read = [cell if isinstance(cell, Exact) else forms[cell] for cell in table[column].tolist()]
        if None in forms.values():
            unclear = table[column][[form is None for form in read]]
            for line, cell in listed(unclear, sheet.file, problems).items():
                problems.append(f"{sheet.file}, line {line}: {column} {ambiguity(cell)}")
        table[column] = pd.array(
            ["1" if form is None else str(form) for form in read], dtype=object
        )
