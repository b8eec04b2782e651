"""Finished solves on disk, each under a digest of everything that it depends on."""

import hashlib
import json
import os
from importlib.metadata import PackageNotFoundError
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from ..chapters import chapter
from ..errors import InputError
from ..inputs.instance import Instance
from ..inputs.writing import write_atomically
from ..paths import PACKAGE
from ..results.result import Result
from .solving import versions

# Any other message tells of an interruption or a solver's error.
NORMAL_ENDS = ("", "The time limit was reached.", "The solver could prove no more.")


def affects_results(module: PurePath) -> bool:
    """Whether a file, given relative to the package, can change what a solve returns."""
    return not (
        module.parts[0] in ("benchmark", "book", "_bundled", "cli.py", "__main__.py", "pictures")
        or module.stem == "plots"
        or module.stem.endswith(("_plot", "_plots"))
    )


def source_digest(package: Path = PACKAGE) -> str:
    """A digest of the source that solves, as it is on disk now."""
    digest = hashlib.sha256()
    for file in sorted(package.rglob("[!.]*.py")):
        if affects_results(module := file.relative_to(package)):
            digest.update(module.as_posix().encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()


IMPORTED_SOURCE = source_digest()


def cache_folder(cache: str | Path | bool | None) -> Path | None:
    """Make and return the folder that a `cache` option names. False names none."""
    if cache is False:
        return None
    if cache is None or cache is True:
        from platformdirs import user_cache_dir

        cache = os.environ.get("AAM_CACHE") or user_cache_dir("aam-models", appauthor=False)
    folder = Path(cache).expanduser().resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot keep a cache in {folder}: {error.strerror}; "
            "name another folder, or pass cache=False"
        ) from None
    return folder


def is_plain(instance: Instance) -> bool:
    """Whether an instance is only data, and so brings none of the user's code to a solve."""
    return type(instance) is chapter(instance.model).INSTANCE and all(
        isinstance(value, str | int | float | np.ndarray | None)
        for value in instance.parameters.values()
    )


def key_of(instance: Instance, options: dict[str, Any]) -> str | None:
    """The name of a solve's entry, or None if what the solve depends on cannot be told."""
    # After an edit, the code in memory may be any mixture of the old files and the new.
    if not is_plain(instance) or source_digest() != IMPORTED_SOURCE:
        return None
    try:
        libraries = versions(options["solver"])
    except PackageNotFoundError:
        return None
    tables = {name: [list(table), _rows_digest(table)] for name, table in instance.tables.items()}
    record = [IMPORTED_SOURCE, libraries, options, instance.model, instance.parameters, tables]
    text = json.dumps(record, sort_keys=True, default=np.ndarray.tolist)
    return hashlib.sha256(text.encode()).hexdigest()


def finished(result: Result) -> bool:
    """Whether a solve ran until it had an answer or met its limit."""
    return result.status == "infeasible" or result.message in NORMAL_ENDS


def read(folder: Path, key: str) -> Result | None:
    """The stored result, or None if it is absent or damaged."""
    try:
        seal, _, text = (folder / f"{key}.result").read_text(encoding="utf-8").partition("\n")
        return Result.from_json(text) if seal == _seal(key, text) else None
    except (OSError, ValueError):
        return None


def write(folder: Path, key: str, result: Result) -> None:
    """Store a result in one step, unless its solve was interrupted or failed."""
    if finished(result):
        text = result.to_json()
        write_atomically(folder / f"{key}.result", f"{_seal(key, text)}\n{text}")


def _seal(key: str, text: str) -> str:
    """A checksum, since a changed digit or a file under another's name is still valid JSON."""
    return hashlib.sha256((key + text).encode()).hexdigest()


def _rows_digest(table: pd.DataFrame) -> str:
    rows = pd.util.hash_pandas_object(table, index=False)
    return hashlib.sha256(rows.to_numpy().tobytes()).hexdigest()
