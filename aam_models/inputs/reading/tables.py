"""Find a declared table in a sheet of cells, in long form, wide form or as a matrix."""

from collections.abc import Collection
from difflib import get_close_matches

import pandas as pd

from ...errors import InputError
from .. import limits
from ..schema import COORDINATES, Table
from ..writing import guard, unguard
from .cells import Exact, Score, Sheet, header_line, heading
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
    cells = pd.DataFrame(list(rows.values()), index=list(rows), dtype=object)
    cells = cells.reindex(columns=range(len(header))).astype(object).fillna("")
    names = [heading(cell) for cell in header]
    if spec.across and not {spec.across, spec.amounts[0]} & set(names):
        table = _from_wide(sheet, top, cells, spec, places)
    else:
        _check_names(sheet, top, spec)
        table = cells.set_axis(names, axis="columns")
        if set(spec.columns) <= {*names, *spec.optional, *COORDINATES}:  # else keep all, to show
            table = table.loc[:, table.columns.isin(spec.columns)].copy()
    numeric = [c for c in (*spec.amounts, *spec.counts, *COORDINATES) if c in spec.columns]
    if not table.columns.has_duplicates:
        _standardise(sheet, table, numeric, decimal, problems)
    table.attrs["file"] = sheet.file
    return table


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
            raise InputError(*split)


def _check_names(sheet: Sheet, top: int, spec: Table) -> None:
    """Extra columns are ignored, unless one repeats a column or looks like an optional one."""
    header, where = sheet.rows[top], f"{sheet.file}, line {top}"
    names = [heading(cell) for cell in header]
    problems = [
        f'{where}: the column "{name}" comes twice; keep only one'
        for name in spec.columns
        if names.count(name) > 1
    ]
    absent = [name for name in spec.optional if name not in names]
    for cell, name in zip(header, names, strict=True):
        if name not in spec.columns and (close := get_close_matches(name, absent, 1, 0.8)):
            problems.append(f'{where}: the column "{cell}" is unknown (did you mean "{close[0]}"?)')
    if problems:
        raise InputError(*problems)


def _from_wide(
    sheet: Sheet, top: int, cells: pd.DataFrame, spec: Table, places: Collection[str]
) -> pd.DataFrame:
    """Melt a table that has a column for each place. Every named column must be one."""
    header, keys = sheet.rows[top], [key for key in spec.keys if key != spec.across]
    labels = {n: heading(cell) for n, cell in enumerate(header) if heading(cell) in keys}
    across = {n: unguard(cell) for n, cell in enumerate(header) if cell and n not in labels}
    if keys[0] not in labels.values():  # the rows' names stand under an empty or a free heading
        first = next((n for n, name in across.items() if name in places), 1)
        if first == 0 or first - 1 in labels:
            raise InputError(f'{sheet.file}, line {top}: there is no column "{keys[0]}"; add it')
        labels[first - 1] = keys[0]
        across = {n: name for n, name in across.items() if n >= first}
    if places and not set(across.values()) & set(places):
        raise InputError(
            f"{sheet.file}, line {top}: the header reads {','.join(header)}; it needs the columns "
            f"{','.join(c for c in spec.columns if c not in spec.optional)}, or one for each place"
        )
    limits.check_file(sheet.file, len(cells) * len(across), limits.ROWS, "entries")
    folded = {name.casefold(): name for name in places}
    if len(folded) == len(set(places)):  # these are headings too, so their case is free
        across = {n: folded.get(name.casefold(), name) for n, name in across.items()}
    value = spec.amounts[0]
    table = cells[[*labels, *across]].melt(
        list(labels), var_name="at", value_name=value, ignore_index=False
    )
    table[spec.across] = table.pop("at").map({n: guard(name) for n, name in across.items()})
    table = table.rename(columns=labels).sort_index(kind="stable")
    blank = table[value].isin(["", "-"])
    if spec.across == "to":  # half a matrix stands for the whole
        return table[~blank].copy()
    if "origin" in table.columns and not table.columns.has_duplicates:
        return table[
            ~blank | (table["origin"].map(unguard) != table[spec.across].map(unguard))
        ].copy()
    return table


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
            for (line, cell), form in zip(table[column].items(), read, strict=True):
                if form is None:
                    problems.append(f"{sheet.file}, line {line}: {column} {ambiguity(cell)}")
        table[column] = pd.array(
            ["1" if form is None else str(form) for form in read], dtype=object
        )
