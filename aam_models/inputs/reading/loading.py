"""`load`: an instance from a folder of CSV files, or from a workbook."""

import re
import tomllib
from collections.abc import Callable, Iterable
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from ...chapters import MODELS, chapter
from ...errors import InputError, suggestion
from ..instance import Instance
from ..writing import FORMAT
from .cells import UNSAVED, Score, Sheet, csv_sheet, heading, workbook_sheets
from .numbers import ambiguity, decimal_mark, standard
from .tables import scorer, table_in
from .text import read_text

SETTINGS = ("format", "model", "description", "encoding", "decimal")
Header = dict[str, Any]
# Values that people write bare, and that TOML takes only in quotation marks.
BARE = re.compile(r"(?im)^([ \w\t]+=[ \t]*)(\+?(?:inf|infinity|∞)|[$€£¥][\d.,]+)(?=[ \t]*(#|$))")


def load(path: str | Path) -> Instance:
    """Read and check a folder or an .xlsx workbook. Raises `InputError` listing what is wrong."""
    path = Path(path)
    if path.name.lower() == "instance.toml":
        path = path.parent
    if path.is_dir():
        return _from_folder(path)
    if not path.exists():
        raise InputError(f"there is no {path}; give an instance's folder or its .xlsx workbook")
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise InputError(f"{path.name} is not an instance; give its folder, or save it as .xlsx")
    sheets = workbook_sheets(path)
    titles = [title for title in sheets if heading(title) == "parameters"]
    if not titles:
        raise InputError(f'{path.name} has no sheet "parameters"; `aam example` writes a model one')
    sheet = sheets[titles[0]]
    header, lines, notes = _parameters_in(sheet)
    instance = _assemble(sheet.file, header, lines, {t: t for t in sheets}, lambda t, _: sheets[t])
    return instance._noting(notes)


def _from_folder(folder: Path) -> Instance:
    files = sorted(folder.iterdir())
    file = next((f for f in files if f.name.lower() == "instance.toml"), folder / "instance.toml")
    text = read_text(file).replace("\r\n", "\n").replace("\r", "\n")
    try:
        header = _toml(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file.name}: {error}; write name = value, with a decimal point in numbers and "
            "quotation marks round words"
        ) from None
    lines = {line.partition("=")[0].strip(' "'): n for n, line in enumerate(text.split("\n"), 1)}
    if header.get("format") == str(FORMAT):
        header["format"] = FORMAT
    if isinstance(given := header.get("parameters"), dict):
        texts = {name: value.strip() for name, value in given.items() if isinstance(value, str)}
        given |= _values(file.name, texts, lines, header.get("decimal"))

    def sheet(name: str, score: Score) -> Sheet:
        encoding = header.get("encoding")
        return csv_sheet(name, read_text(folder / name, encoding and str(encoding)), score)

    stems = {f.name: f.stem for f in files if f.suffix.lower() in (".csv", ".tsv")}
    return _assemble(file.name, header, lines, stems, sheet)


def _toml(text: str) -> Header:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(BARE.sub(r'\1"\2"', text))


def _assemble(
    file: str,
    header: Header,
    lines: dict[str, int],
    sources: dict[str, str],
    sheet: Callable[[str, Score], Sheet],
) -> Instance:
    """Read every table, so that one that cannot be read does not hide the others' problems."""
    problems = _check_header(file, header)
    if "model" not in header:
        where = "above [parameters]" if file.lower().endswith(".toml") else "as a row"
        raise InputError(
            f"{file}: model is missing; add it {where}, as one of {', '.join(MODELS)}", *problems
        )
    model = str(header["model"]).strip().lower()
    kind = chapter(model if model in MODELS else header["model"]).INSTANCE
    found = _match(sources, kind.TABLES, problems)
    tables: dict[str, pd.DataFrame | None] = {}
    places: dict[str, list[str]] = {}
    for name, source in found.items():
        spec = kind.TABLES[name]
        target = spec.refers.get(spec.across or "")
        across = places.get(target, []) if target else [p for own in places.values() for p in own]
        try:
            cells = sheet(source, scorer(spec, across))
            tables[name] = table = table_in(cells, spec, across, header.get("decimal"), problems)
        except InputError as error:
            tables[name] = None
            problems += error.problems
        else:
            if spec.located and spec.keys[0] in table:
                places[name] = list(table[spec.keys[0]])
    try:
        instance = kind(tables, header.get("parameters", {}), str(header.get("description", "")))
    except InputError as error:
        problems += [_located(problem, file, lines) for problem in error.problems]
    if problems:
        raise InputError(*problems)
    return instance


def _check_header(file: str, header: Header) -> list[str]:
    version = header.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{file}: format is {version}, from a later release; this one reads format {FORMAT}, "
            "so upgrade aam-models"
        )
    if not isinstance(header.get("parameters", {}), dict):
        raise InputError(f"{file}: parameters must be a [parameters] table")
    if header.get("decimal") not in (None, ".", ","):
        raise InputError(f'{file}: decimal is {header["decimal"]!r}; it must be "." or ","')
    shown = "missing" if version is None else repr(version)
    problems = [] if version == FORMAT else [f"{file}: format is {shown}; set it to {FORMAT}"]
    return problems + [
        f'{file}: "{key}" is not a setting'
        + (suggestion(key, [*SETTINGS, "parameters"]) or "; a parameter goes under [parameters]")
        for key in header
        if key not in (*SETTINGS, "parameters")
    ]


def _match(sources: dict[str, str], names: Iterable[str], problems: list[str]) -> dict[str, str]:
    """Each table's file or sheet. Others are ignored, unless one looks like a missing table."""
    own = {name: [s for s, stem in sources.items() if heading(stem) == name] for name in names}
    absent = [name for name in own if not own[name]]
    for source, stem in sources.items():
        if heading(stem) not in own and (close := get_close_matches(heading(stem), absent, 1, 0.8)):
            problems.append(f'"{source}" is not a table (did you mean "{close[0]}"?); rename it')
    for name, several in own.items():
        if len(several) > 1:
            problems.append(f"{' and '.join(several)} are both the table {name}; keep only one")
    return {name: several[0] for name, several in own.items() if several}


def _located(problem: str, file: str, lines: dict[str, int]) -> str:
    """Put the file and line before a message about a parameter."""
    if not problem.startswith("parameter "):
        return problem
    line = lines.get(problem.split()[1].strip('"'))
    return f"{file}, line {line}: {problem}" if line else f"{file}: {problem}"


def _parameters_in(sheet: Sheet) -> tuple[Header, dict[str, int], list[str]]:
    """The sheet's `parameter,value` rows in the shape of instance.toml, their lines, and notes."""
    top, names, column = _layout(sheet)
    cells, lines, problems = {}, {}, []
    for line, row in sheet.rows.items():
        name, cell = (row[n] if n < len(row) else "" for n in (names, column))
        if line > top and name and (line, column) in sheet.unsaved:
            problems.append(f"{sheet.file}, line {line}: parameter {name} {UNSAVED}")
        elif line > top and name and cell:
            if heading(name) in cells:
                problems.append(f'{sheet.file}, line {line}: a second row for "{name}"; keep one')
            cells[heading(name)], lines[heading(name)] = cell, line
    if problems:
        raise InputError(*problems)
    header: Header = {name: cells.pop(name) for name in SETTINGS[1:] if name in cells}
    values = _values(sheet.file, cells, lines, header.get("decimal"))
    if "format" in values:
        header["format"] = values.pop("format")
    notes = [
        f'{sheet.file}: the column "{cell}" is ignored'
        for n, cell in enumerate(sheet.rows.get(top, []))
        if cell and n not in (names, column)
    ]
    return header | {"parameters": values}, lines, notes


def _layout(sheet: Sheet) -> tuple[int, int, int]:
    """The line of the header (0 if there is none), and the columns of the names and the values."""
    rows = {line: [heading(cell) for cell in row] for line, row in sheet.rows.items()}
    top = next((line for line, row in rows.items() if "value" in row and row != ["value"]), 0)
    values = rows[top].index("value") if top else 1
    # The names are where `format` and `model` are: by custom, just before the values.
    found = [
        (n, row) for row in rows.values() for n, c in enumerate(row) if c in ("format", "model")
    ]
    usual = values - 1 if values else 1
    names = max(
        [usual, *(n for n, _ in found)], key=lambda n: len({r[n] for at, r in found if at == n})
    )
    if names != usual and (not top or names == values):
        row = next(row for n, row in found if n == names)
        values = names - 1 if names and row[names - 1] else names + 1
    return top, names, values


def _values(file: str, cells: dict[str, str], lines: dict[str, int], decimal: Any) -> Header:
    """Parameters given as text, with those that spell a number or a truth value read as such."""
    mark = decimal if decimal in (".", ",") else decimal_mark(cells.values())
    values: Header = {}
    problems = []
    for name, cell in cells.items():
        values[name] = {"true": True, "false": False}.get(cell.lower(), cell)
        if (number := standard(cell, mark)) is None:
            problems.append(_located(f"parameter {name} {ambiguity(cell)}", file, lines))
        else:
            with suppress(ValueError):
                values[name] = int(number) if number.isdigit() else float(number)
    if problems:
        raise InputError(*problems)
    return values
