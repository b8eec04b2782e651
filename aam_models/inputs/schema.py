"""Declarations of a model's tables, and the check of tables against them.

A table read from a file carries the file's name in `attrs["file"]` and its line numbers as its
index, so that a message can point at the cell.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..errors import suggestion

Tables = dict[str, pd.DataFrame]
COORDINATES = {"x": np.inf, "y": np.inf, "lat": 90.0, "lon": 360.0}
MOST_ROUNDING = 0.02  # of a sum of probabilities
YES, NO = ("1", "1.0", "true", "yes", "y", "x"), ("", "0", "0.0", "false", "no", "n")
LISTED = 1000  # problems of one kind in one column; the rest are counted


@dataclass(frozen=True)
class Table:
    """What a table holds. Columns are names, unless listed as numbers."""

    keys: tuple[str, ...]  # together they identify a row
    amounts: tuple[str, ...] = ()  # finite numbers, not negative
    counts: tuple[str, ...] = ()  # whole numbers, not negative; `period` counts from 1
    unlimited: tuple[str, ...] = ()  # amounts and counts that may have any size, or be `inf`
    flags: tuple[str, ...] = ()  # yes or no, where an empty cell is no
    links: tuple[str, ...] = ()  # names that may be empty
    optional: tuple[str, ...] = ()  # columns above that may be absent
    refers: Mapping[str, str] = field(default_factory=dict)  # column -> table that lists its names
    across: str | None = None  # the key whose names may run across the header, in wide form
    located: bool = False  # may have x,y or lat,lon
    required: bool = True
    may_be_empty: bool = False

    @property
    def columns(self) -> list[str]:
        located = COORDINATES if self.located else ()
        return list(
            dict.fromkeys(
                [*self.keys, *self.links, *self.amounts, *self.counts, *self.flags, *located]
            )
        )


def file_of(name: str, table: pd.DataFrame | None = None) -> str:
    """What a message calls a table."""
    return f"{name}.csv" if table is None else table.attrs.get("file", f"{name}.csv")


def place(name: str, table: pd.DataFrame, line: Hashable) -> str:
    """Where a row is, for a message."""
    return f"{file_of(name, table)}, line {line}"


def check_tables(
    given: Mapping[str, pd.DataFrame | None], declared: Mapping[str, Table], problems: list[str]
) -> tuple[Tables, set[str]]:
    """Return the tables with typed columns, and the names of those with something wrong.

    What is wrong is added to `problems`. None stands for a table that could not be read.
    """
    tables, faulty = {}, set()
    for name in given:
        if name not in declared:
            problems.append(f'this model has no table "{name}"{suggestion(name, declared)}')
    for name, spec in declared.items():
        before, raw = len(problems), given.get(name)
        if raw is not None and (table := _typed(name, raw, spec, problems)) is not None:
            tables[name] = table
        elif name not in given and spec.required:
            columns = [c for c in spec.columns if c not in (*spec.optional, *COORDINATES)]
            problems.append(f"{file_of(name)} is missing; it needs the columns {','.join(columns)}")
        if len(problems) > before or (name in given and raw is None):
            faulty.add(name)
    for name, table in tables.items():
        before = len(problems)
        for column, target in declared[name].refers.items():
            if column in table and target in tables:
                known = tables[target][declared[target].keys[0]]
                check_names(name, table, column, known, file_of(target, tables[target]), problems)
        if len(problems) > before:
            faulty.add(name)
    return tables, faulty


def listed(rows: Any, file: str, problems: list[str]) -> Any:
    """The first of some faulty rows. If there are more, a count of them goes in `problems`."""
    if len(rows) > LISTED:
        problems.append(f"{file}: {len(rows):,} rows share a problem; the first {LISTED:,} follow")
    return rows.iloc[:LISTED]


def check_names(
    name: str,
    table: pd.DataFrame,
    column: str,
    known: Iterable[str],
    listed_in: str,
    problems: list[str],
) -> None:
    """Report each name in a column that is not among the known ones, at its first line."""
    known = list(known)
    unknown = table[column][~table[column].isin([*known, ""])].drop_duplicates()
    for n, (line, value) in enumerate(listed(unknown, file_of(name, table), problems).items()):
        hint = suggestion(value, known if n < 50 else []) or "; add it there, or correct it here"
        problems.append(
            f'{place(name, table, line)}: {column} "{value}" is not in {listed_in}{hint}'
        )


def check_probabilities(
    values: pd.Series, where: str, problems: list[str], notes: list[str]
) -> None:
    """Report probabilities whose sum is further from 1 than their rounding explains."""
    error = abs(values.sum() - 1)
    if error <= 1e-9:
        return
    digits = next((d for d in range(10) if np.allclose(values, values.round(d), 0, 1e-12)), 10)
    lines = ", ".join(map(str, values.index[:6])) + (", …" if len(values) > 6 else "")
    found = f"{where}: the probabilities sum to {values.sum():.10g} (lines {lines})"
    if error < min(max(len(values) * 10.0**-digits / 2, 1e-6), MOST_ROUNDING) - 1e-12:
        notes.append(f"{found}; that is taken as rounding, and they are scaled to sum to 1")
    else:
        problems.append(f"{found}; make them sum to 1")


def _typed(name: str, raw: pd.DataFrame, spec: Table, problems: list[str]) -> pd.DataFrame | None:
    file = file_of(name, raw)
    if "file" not in raw.attrs:
        raw = raw.set_axis(pd.RangeIndex(2, len(raw) + 2))
    absent = [c for c in spec.columns if c not in (*raw, *spec.optional, *COORDINATES)]
    for column in absent:
        found = ",".join(map(str, raw.columns))
        hint = suggestion(column, map(str, raw.columns)).replace("did you mean", "is it")
        problems.append(f'{file}: there is no column "{column}"{hint}; the header reads {found}')
    if absent:
        return None
    if raw.empty and not spec.may_be_empty:
        problems.append(f"{file} has no rows; it needs at least one")
    table = pd.DataFrame(index=raw.index)
    for column in (c for c in spec.columns if c in raw):
        if column in (*spec.amounts, *spec.counts, *COORDINATES):
            table[column] = _numbers(name, raw, column, spec, problems)
            continue
        if column in spec.flags:
            table[column] = _flags(name, raw, column, problems)
            continue
        table[column] = raw[column].astype(object).fillna("").astype(str).str.strip()
        if column not in spec.links:
            for line in listed(table[table[column] == ""], file, problems).index:
                problems.append(f"{place(name, raw, line)}: {column} is empty; give it a name")
    keys = [key for key in spec.keys if key in table]
    for line, *values in listed(
        table.loc[table.duplicated(keys), keys], file, problems
    ).itertuples():
        row = ", ".join(f'{key} "{value}"' for key, value in zip(keys, values, strict=True))
        problems.append(f"{place(name, raw, line)}: a second row for {row}; keep only one")
    table.attrs["file"] = file
    return table


def _numbers(
    name: str, raw: pd.DataFrame, column: str, spec: Table, problems: list[str]
) -> pd.Series:
    whole, unlimited = column in spec.counts, column in spec.unlimited
    values = pd.to_numeric(raw[column], errors="coerce").astype(float)
    # The conversion above finds the numbers, but may miss their last binary digit.
    found = values.notna().to_numpy()
    values.iloc[found] = raw[column].to_numpy()[found].astype(float)
    if column in COORDINATES:
        limit = COORDINATES[column]
        good = values.abs() <= limit
        expected = "a finite number" if limit == np.inf else f"degrees from -{limit:g} to {limit:g}"
    elif unlimited:
        good = (values >= 0) & ((values == values.round()) | (not whole))
        expected = f"a {'whole ' * whole}number of at least 0, or inf"
    else:
        least = 1 if column == "period" else 0
        good = (values >= least) & (((values % 1 == 0) & (values <= 1e9)) | (not whole))
        expected = f"a {'whole' if whole else 'finite'} number of at least {least}"
        expected += " and at most a billion" if whole and (values > 1e9).any() else ""
    good &= np.isfinite(values) | unlimited
    for line, cell in listed(raw[column][~good], file_of(name, raw), problems).items():
        shown = f'"{cell}"' if str(cell).strip() else "empty"
        problems.append(f"{place(name, raw, line)}: {column} is {shown}; it must be {expected}")
    return values.astype(int) if whole and good.all() and (values < 2**53).all() else values


def _flags(name: str, raw: pd.DataFrame, column: str, problems: list[str]) -> pd.Series:
    words = raw[column].astype(object).fillna("").astype(str).str.strip().str.lower()
    unclear = raw[column][~words.isin([*YES, *NO])]
    for line, cell in listed(unclear, file_of(name, raw), problems).items():
        problems.append(f'{place(name, raw, line)}: {column} is "{cell}"; it must be yes or no')
    return words.isin(YES)
