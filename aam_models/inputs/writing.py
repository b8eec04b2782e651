"""Write files whole or not at all, in forms that a spreadsheet opens safely."""

import os
import re
import uuid
from collections.abc import Callable, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

FORMAT = 1
FORMULA = re.compile(r"'*[=+\-@]")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that no reader and no crash meets half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def guard(name: str) -> str:
    """A name with an apostrophe before it if a spreadsheet would take it for a formula."""
    return f"'{name}" if FORMULA.match(name) else name


def unguard(cell: str) -> str:
    """The name that `guard` was given."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a table as UTF-8 CSV, with the byte-order mark that Excel needs beyond ASCII."""
    text = _guarded(table, guard).to_csv(index=False, lineterminator="\n")
    write_atomically(path, text if text.isascii() else f"\ufeff{text}")


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write a sheet for each table. Text stays text, whatever it starts with."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for n, column in enumerate(table, start=1):
            width = 26 if column == "parameter" else max(len(column) + 3, 12)
            sheet.column_dimensions[openpyxl.utils.get_column_letter(n)].width = width

        def cell(value: Any, sheet: Any = sheet) -> Any:
            if isinstance(value, str):
                text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
                text.data_type, text.number_format = "s", "@"
                return text
            return value

        # A name that already looks guarded gets a second guard, since reading takes one off.
        table = _guarded(table, lambda name: guard(name) if name.startswith("'") else name)
        for row in [list(table), *table.astype(object).to_numpy().tolist()]:
            sheet.append([cell(value) for value in row])
    book.save(content := BytesIO())
    write_atomically(path, content.getvalue())


def _guarded(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    texts = [column for column in table if not pd.api.types.is_numeric_dtype(table[column])]
    return table.assign(
        **{c: table[c].map(lambda v: change(v) if isinstance(v, str) else v) for c in texts}
    )
