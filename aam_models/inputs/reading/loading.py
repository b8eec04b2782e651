"""`load`: an instance from a folder of CSV files, or from a workbook."""

import tomllib
from collections.abc import Callable, Iterable
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from ...chapters import chapter
from ...errors import InputError, suggestion
from ..instance import Instance
from ..writing import FORMAT
from .cells import Score, Sheet, csv_sheet, heading, workbook_sheets
from .numbers import ambiguity, decimal_mark, standard
from .tables import scorer, table_in
from .text import read_text

SETTINGS = ("format", "model", "description", "encoding", "decimal")
Header = dict[str, Any]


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
    header, lines = _parameters_in(sheet)
    return _assemble(sheet.file, header, lines, {t: t for t in sheets}, lambda t, _: sheets[t])


def _from_folder(folder: Path) -> Instance:
    files = sorted(folder.iterdir())
    file = next((f for f in files if f.name.lower() == "instance.toml"), folder / "instance.toml")
    text = read_text(file).replace("\r\n", "\n").replace("\r", "\n")
    try:
        header = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file.name}: {error}; write name = value, with a decimal point in numbers and "
            "quotation marks round words"
        ) from None
    lines = {line.partition("=")[0].strip(' "'): n for n, line in enumerate(text.split("\n"), 1)}

    def sheet(name: str, score: Score) -> Sheet:
        encoding = header.get("encoding")
        return csv_sheet(name, read_text(folder / name, encoding and str(encoding)), score)

    stems = {f.name: f.stem for f in files if f.suffix.lower() in (".csv", ".tsv")}
    return _assemble(file.name, header, lines, stems, sheet)


def _assemble(
    file: str,
    header: Header,
    lines: dict[str, int],
    sources: dict[str, str],
    sheet: Callable[[str, Score], Sheet],
) -> Instance:
    """Read every table, so that one that cannot be read does not hide the others' problems."""
    problems = _check_header(file, header)
    kind = chapter(header.get("model")).INSTANCE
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
    problems = [] if version == FORMAT else [f"{file}: format is {version!r}; set it to {FORMAT}"]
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


def _parameters_in(sheet: Sheet) -> tuple[Header, dict[str, int]]:
    """The sheet's `parameter,value` rows in the shape of instance.toml, and their lines."""
    rows = {line: [heading(cell) for cell in row] for line, row in sheet.rows.items()}
    top = next((line for line, row in rows.items() if "value" in row[1:]), 0)
    column = rows[top].index("value", 1) - 1 if top else 0
    cells, lines, problems = {}, {}, []
    for line, row in sheet.rows.items():
        name, cell, *_ = [*row[column:], "", ""]
        if line > top and name and cell:
            if heading(name) in cells:
                problems.append(f'{sheet.file}, line {line}: a second row for "{name}"; keep one')
            cells[heading(name)], lines[heading(name)] = cell, line
    mark = cells.get("decimal") or decimal_mark(cells.values())
    values: Header = {}
    for name, cell in cells.items():
        values[name] = {"true": True, "false": False}.get(cell.lower(), cell)
        if name in SETTINGS[1:] or mark not in (None, ".", ","):
            values[name] = cell
        elif (number := standard(cell, mark)) is None:
            problems.append(f"{sheet.file}, line {lines[name]}: {name} {ambiguity(cell)}")
        else:
            with suppress(ValueError):
                values[name] = int(number) if number.isdigit() else float(number)
    if problems:
        raise InputError(*problems)
    header = {name: values.pop(name) for name in SETTINGS if name in values}
    return header | {"parameters": values}, lines
