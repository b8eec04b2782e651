"""Write files whole or not at all, in forms that a spreadsheet opens safely."""

import math
import os
import re
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

FORMAT = 1
FORMULA = re.compile(r"'*[=+\-@]")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that no reader and no crash meets half a file."""
    with _draft(path, content) as draft:
        _move(draft, path, path)


def write_together(files: Mapping[Path, str | bytes | None]) -> None:
    """Replace all the files, or after an error none. A content of None deletes its file.

    The last file is missing while the others change, so a reader that needs it never meets a
    mixture of old and new, even after a crash.
    """
    with ExitStack() as cleanup:
        drafts = {
            path: cleanup.enter_context(_draft(path, content))
            for path, content in files.items()
            if content is not None
        }
        old = {path: _beside(path, "old") for path in reversed(list(files)) if path.is_file()}
        with ExitStack() as undo:
            for path, aside in old.items():
                _move(path, aside, path)
                undo.callback(aside.replace, path)
            for path, draft in drafts.items():
                _move(draft, path, path)
                undo.callback(path.unlink)
            undo.pop_all()
        for aside in old.values():
            with suppress(OSError):  # the new files are in place
                aside.unlink()


@contextmanager
def _draft(path: Path, content: str | bytes) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _beside(path, "tmp")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex}.{suffix}")


def _move(source: Path, target: Path, known_as: Path) -> None:
    try:
        source.replace(target)
    except PermissionError as error:
        advice = "cannot be replaced; if it is open in Excel or another program, close it and retry"
        raise PermissionError(error.errno, advice, str(known_as)) from None


def guard(name: str) -> str:
    """A name with an apostrophe before it if a spreadsheet would take it for a formula."""
    return f"'{name}" if FORMULA.match(name) else name


def unguard(cell: str) -> str:
    """The name that `guard` was given."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a table as UTF-8 CSV."""
    write_atomically(path, csv_text(table))


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, with the byte-order mark that Excel needs beyond ASCII."""
    text = _guarded(table, guard).to_csv(index=False, lineterminator="\n")
    return text if text.isascii() else f"\ufeff{text}"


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
            if isinstance(value, float) and math.isinf(value):
                value = str(value)  # a workbook has no such number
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
