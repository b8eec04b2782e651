"""Read an instance folder into parameters and tables of text."""

import csv
import io
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from .chapters import chapter
from .distances import long_form
from .errors import InputError
from .instance import Instance
from .writing import FORMAT


def load(path: str | Path) -> Instance:
    """Read and check the instance in a folder. Raises `InputError` listing what is wrong."""
    folder = Path(path)
    header = _header(folder / "instance.toml")
    kind = chapter(header.get("model")).INSTANCE
    tables = {
        name: _table(file) for name in kind.TABLES if (file := folder / f"{name}.csv").is_file()
    }
    if "distances" in tables and not {"to", "distance"} & set(tables["distances"]):
        tables["distances"] = long_form(tables["distances"])
    return kind(tables, header.get("parameters", {}), str(header.get("description", "")))


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{file.name} is not UTF-8 text; save it as UTF-8") from None
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None


def _header(file: Path) -> dict[str, Any]:
    try:
        header = tomllib.loads(_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{file.name}: {error}") from None
    if header.get("format") != FORMAT:
        raise InputError(
            f"{file.name}: format is {header.get('format')!r}; this release reads format = {FORMAT}"
        )
    if not isinstance(header.get("parameters", {}), dict):
        raise InputError(f"{file.name}: parameters must be a [parameters] table")
    return header


def _table(file: Path) -> pd.DataFrame:
    reader = csv.reader(io.StringIO(_text(file)))
    header = [cell.strip() for cell in next(reader, [])]
    rows = {line: row for line, row in enumerate(reader, start=2) if any(row)}
    ragged = [
        f"{file.name}, line {line}: {len(row)} cells under a header of {len(header)}"
        for line, row in rows.items()
        if len(row) != len(header)
    ]
    if ragged:
        raise InputError(*ragged)
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=header)
    table.attrs["file"] = file.name
    return table
