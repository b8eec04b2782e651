"""Write files whole or not at all."""

import os
import uuid
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import tomli_w

from .errors import InputError

if TYPE_CHECKING:
    from .instance import Instance

FORMAT = 1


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


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a table as UTF-8 CSV."""
    write_atomically(path, table.to_csv(index=False, lineterminator="\n"))


def write_instance(instance: "Instance", folder: Path) -> None:
    """Write `instance.toml` and the tables, and remove the model's tables that it lacks."""
    given = {name: value for name, value in instance.parameters.items() if value is not None}
    for name, value in given.items():
        if not isinstance(value, str | int | float):
            raise InputError(f"parameter {name} is a Python object, which no instance file holds")
    for name in instance.TABLES:
        if name in instance.tables:
            write_table(folder / f"{name}.csv", instance.tables[name])
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)
    described = {"description": instance.description} if instance.description else {}
    header = {"format": FORMAT, "model": instance.model, **described, "parameters": given}
    write_atomically(folder / "instance.toml", tomli_w.dumps(header))
