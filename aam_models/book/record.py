"""The recorded plans: a JSON file for each expensive solve, named after the instance's content.

A file holds a plan's decisions and its proven bound. Reading it prices those decisions afresh and
has `verify` check them, so the bound is the only number that is taken on trust.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..chapters import chapter
from ..engine.linear import SolverError
from ..engine.search import Plan
from ..inputs.instance import Instance
from ..inputs.writing import write_atomically
from ..results.result import Result
from ..results.verification import verify
from ..running.cache import is_plain
from ..uam import AirTaxiInstance
from ..uam.plans import flights_of, make_plan

KEPT = ("status", "objective", "bound", "gap", "seconds", "method", "solver", "message", "history")
BITS = 40  # of a number that count: the last few of a sine differ between machines


class Unusable(ValueError):
    """A recorded plan is damaged, or no longer fits its instance."""


def key_of(case: Instance, options: dict[str, Any]) -> str | None:
    """A digest of the instance's content, the method and the gap asked for.

    Unlike the cache's key, it leaves out the code and the libraries, so it outlives a release.
    """
    if not is_plain(case):
        return None
    given = {name: value for name, value in case.parameters.items() if value is not None}
    how = [options["method"], options["solver"], options["gap"]]
    text = json.dumps([case.model, given, how], sort_keys=True, default=np.ndarray.tolist)
    digest = hashlib.sha256(text.encode())
    for name, table in sorted(case.tables.items()):
        for column in sorted(table):
            digest.update(f"{name}.{column}".encode() + _bytes(table[column]))
    return digest.hexdigest()[:20]


def _bytes(column: pd.Series) -> bytes:
    if not pd.api.types.is_numeric_dtype(column):
        codes, labels = pd.factorize(column)
        return json.dumps(list(map(str, labels))).encode() + codes.astype("<i8").tobytes()
    fraction, exponent = np.frexp(column.to_numpy(dtype=float))
    return (np.ldexp((fraction * 2**BITS).round(), exponent - BITS) + 0.0).astype("<f8").tobytes()


def write(folder: Path, key: str, label: str, case: Instance, result: Result) -> None:
    """Record a solve. The `label` tells a person which one it is."""
    entry = {"solve": label} | {name: getattr(result, name) for name in KEPT}
    entry["plan"] = _decisions(case, result) if result.plan else None
    entry = json.loads(json.dumps(entry, default=np.generic.item))
    entry["checksum"] = _checksum(key, entry)
    lines = (f'"{k}":{json.dumps(v, separators=(",", ":"))}' for k, v in entry.items())
    write_atomically(folder / f"{key}.json", "{" + ",\n".join(lines) + "}\n")


def read(folder: Path, key: str, case: Instance, *, verified: bool = True) -> Result | None:
    """The recorded result, verified on this instance, or None if there is none.

    Raises `Unusable` for one that is damaged or stale. Without `verified` the plan is only priced,
    which takes about a tenth of the time.
    """
    if not (file := folder / f"{key}.json").exists():
        return None
    try:
        entry = json.loads(file.read_bytes())
        if entry.pop("checksum") != _checksum(key, entry):
            raise ValueError("its checksum is wrong")
        result = Result(case.model, **{name: entry[name] for name in KEPT})
        result.parameters = dict(case.parameters)
        if entry["plan"] is not None:
            if (plan := _priced(case, entry["plan"])) is None:
                raise ValueError("its plan breaks a limit")
            result.plan, result.costs = plan.tables, plan.costs
            if verified and not (report := verify(case, result)):
                raise ValueError(report.violations[0])
    except (OSError, ValueError, LookupError, TypeError, AttributeError, SolverError) as error:
        raise Unusable(f"the recorded plan {file.name} cannot be used: {error}") from None
    return result


def _checksum(key: str, entry: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps([key, entry], sort_keys=True).encode()).hexdigest()


def _decisions(case: Instance, result: Result) -> dict[str, Any]:
    if isinstance(case, AirTaxiInstance):  # as rows, its flights would take forty times the room
        served, moved = (part.astype(int) for part in flights_of(case, result.plan))
        empty = np.column_stack([np.argwhere(moved), moved[moved > 0]])
        return {"served": served.tolist(), "repositioned": empty.tolist()}
    return {name: result.plan[name].to_dict("list") for name in chapter(case.model).DECISIONS}


def _priced(case: Instance, decisions: dict[str, Any]) -> Plan | None:
    if isinstance(case, AirTaxiInstance):
        moved = np.zeros(case.demand.shape)
        *where, flights = np.array(decisions["repositioned"], dtype=int).reshape(-1, 5).T
        moved[tuple(where)] = flights
        return make_plan(case, np.array(decisions["served"]), moved)
    tables = {name: pd.DataFrame(columns) for name, columns in decisions.items()}
    return chapter(case.model).reprice(case, tables)
