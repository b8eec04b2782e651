"""Declarations of a model's tables, and the check of tables against them.

A table read from a file carries the file's name in `attrs["file"]` and its line numbers as its
index, so that a message can point at the cell. It also carries its `header` as typed, and the
headings that the reader `ignored`. A checked table keeps its `notes` there, so that they last for
as long as the table is not replaced.
"""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from ..errors import EXAMPLES, suggestion, tally

Tables = dict[str, pd.DataFrame]
COORDINATES = {"x": np.inf, "y": np.inf, "lat": 90.0, "lon": 360.0}
MOST_ROUNDING = 0.02  # of a sum of probabilities
YES, NO = ("1", "1.0", "true", "yes", "y", "x"), ("", "0", "0.0", "false", "no", "n")
# Demand may lack these keys, unless another heading seems to stand for them.
SINGLE = {
    "scenario": {"s", "case", "day", "date", "event", "sample", "情景", "场景"},
    "period": {"t", "time", "hour", "slot", "step", "stage", "interval", "时段", "时间"},
}


@dataclass(frozen=True)
class Table:
    """What a table holds. Columns are names, unless listed as numbers."""

    keys: tuple[str, ...]  # together they identify a row
    amounts: tuple[str, ...] = ()  # finite numbers, not negative
    counts: tuple[str, ...] = ()  # whole numbers, not negative; `period` counts from 1
    links: tuple[str, ...] = ()  # names that may be empty
    optional: tuple[str, ...] = ()  # columns above that may be absent
    refers: Mapping[str, str] = field(default_factory=dict)  # column -> table that lists its names
    across: str | None = None  # the key whose names may run across the header, in wide form
    located: bool = False  # may have x,y or lat,lon
    required: bool = True
    may_be_empty: bool = False
    unlimited: tuple[str, ...] = ()  # amounts and counts that may have any size, or be `inf`
    flags: tuple[str, ...] = ()  # yes or no, where an empty cell is no

    @property
    def columns(self) -> list[str]:
        located = COORDINATES if self.located else ()
        return list(
            dict.fromkeys(
                [*self.keys, *self.links, *self.amounts, *self.counts, *self.flags, *located]
            )
        )

    @property
    def needed(self) -> list[str]:
        return [c for c in self.columns if c not in (*self.optional, *COORDINATES)]

    @property
    def single(self) -> list[str]:
        """The keys of demand whose absence means that there is one scenario, or one period."""
        return [key for key in self.keys if key in SINGLE and "demand" in self.amounts]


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
        if raw is not None:
            if (whole := _completed(name, raw, spec, given.get("scenarios"), problems)) is not None:
                tables[name] = _typed(name, whole, spec, problems)
        elif name not in given and spec.required:
            columns = ",".join(spec.needed)
            problems.append(f"{file_of(name)} is missing; it needs the columns {columns}")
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


def listed(rows: Any, file: str, problems: list[str], unit: str = "rows") -> Any:
    """The first of some faulty rows. If there are more, a count of them goes in `problems`."""
    if len(rows) > EXAMPLES:
        problems.append(tally(file, len(rows), unit))
    return rows.iloc[:EXAMPLES]


def no_columns(absent: list[str], others: Iterable[str], header: str) -> str:
    """The message for a header that lacks columns. `others` are its unknown headings."""
    others = list(others)
    *most, last = (
        f'"{column}"' + (f' (is it "{like}"?)' if (like := _stand_in(column, others)) else "")
        for column in absent
    )
    names = f"{', '.join(most)} or {last}" if most else last
    return f"there is no column {names}; the header reads {header}"


def _stand_in(column: str, headings: list[str]) -> str | None:
    """The heading that may have been meant as a column: a misspelling, or another word for it."""
    for heading in headings:
        words = re.findall(r"[^\W\d_]+", heading.casefold())
        parts = [heading.casefold(), *(words if column in SINGLE else ())]
        near = get_close_matches(column, parts, 1, 0.6 if column in SINGLE else 0.7)
        if near or not SINGLE.get(column, set()).isdisjoint(parts):
            return heading
    return None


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
    for line, value in listed(unknown, file_of(name, table), problems, "names").items():
        hint = suggestion(value, known) or "; add it there, or correct it here"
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


def _completed(
    name: str, raw: pd.DataFrame, spec: Table, scenarios: pd.DataFrame | None, problems: list[str]
) -> pd.DataFrame | None:
    """The table with every column that it needs, and notes on the others; or else None."""
    file, attrs = file_of(name, raw), raw.attrs
    if "file" not in attrs:
        if levels := [c for c in spec.needed if c in raw.index.names and c not in raw]:
            raw = raw.reset_index(levels)
        raw = raw.set_axis(pd.RangeIndex(2, len(raw) + 2))
    ignored = [*attrs.get("ignored", ()), *(str(c) for c in raw if c not in spec.columns)]
    unused = [c for c in spec.columns if c not in raw]
    notes = [f'{file}: the column "{c}" is ignored{suggestion(c, unused)}' for c in ignored]
    only: dict[str, Any] = {"scenario": "base", "period": 1}
    if scenarios is not None and "scenario" in scenarios and len(scenarios):
        only["scenario"] = scenarios["scenario"].iloc[0] if len(scenarios) == 1 else None
    filled = {
        key: only[key]
        for key in spec.single
        if key in unused and only[key] is not None and not _stand_in(key, ignored)
    }
    if absent := [c for c in spec.needed if c in unused and c not in filled]:
        header = attrs.get("header", ",".join(map(str, raw.columns)))
        problems.append(f"{file}: {no_columns(absent, ignored, header)}")
        return None
    notes += [f'{file} has no column "{key}", so there is one {key}' for key in filled]
    raw = raw.assign(**filled)
    raw.attrs = {"file": file, "notes": (*attrs.get("notes", ()), *notes), "filled": tuple(filled)}
    return raw


def _typed(name: str, raw: pd.DataFrame, spec: Table, problems: list[str]) -> pd.DataFrame:
    file = file_of(name, raw)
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
    keys = [key for key in spec.keys if key in table and key not in raw.attrs["filled"]]
    repeated = table.loc[table.duplicated(keys), keys]
    for line, *values in listed(repeated, file, problems).itertuples():
        row = ", ".join(f'{key} "{value}"' for key, value in zip(keys, values, strict=True))
        problems.append(f"{place(name, raw, line)}: a second row for {row}; keep only one")
    if len(repeated) > EXAMPLES and "origin" in keys:
        problems.append(
            f"{file}: if this is a log with a row for each trip, count the trips first; the "
            'book\'s page "Use your own data" shows how'
        )
    table.attrs = {"file": file, "notes": raw.attrs["notes"]}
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
