"""The result of a solve, and its JSON form."""

import json
import math
from contextlib import suppress
from dataclasses import dataclass, field, fields
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..inputs.instance import Instance
from ..inputs.writing import FORMAT, write_atomically, write_table, write_workbook
from .readable import readable

ROWS_SHOWN = 12


@dataclass(repr=False, eq=False)
class Result:
    """A plan, its true value and a proven bound. What is unknown is None."""

    # What the method learnt that could speed a like solve. It is no field, and is never saved.
    __slots__ = ("__dict__", "__weakref__", "hints")

    model: str
    status: str
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    plan: dict[str, pd.DataFrame] = field(default_factory=dict)
    costs: dict[str, float] = field(default_factory=dict)
    method: str | None = None
    solver: str | None = None
    message: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    history: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.hints: dict[str, Any] = {}

    def to_json(self) -> str:
        """The result as one JSON object."""
        record = {"format": FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}
        record["plan"] = {name: table.to_dict("records") for name, table in self.plan.items()}
        record["parameters"] = {  # JSON has no infinity
            name: "inf" if isinstance(value, float) and value == math.inf else value
            for name, value in self.parameters.items()
        }
        # A table with no rows would lose its columns.
        record["columns"] = {name: list(table) for name, table in self.plan.items()}
        return json.dumps(record, allow_nan=False, default=_plain)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Result":
        """Read what `to_json` wrote. Only `format`, `model` and `status` must be there."""
        try:
            record = json.loads(text)
            version = record["format"]
            known = {f.name: record[f.name] for f in fields(cls) if record.get(f.name) is not None}
            columns = record.get("columns", {})
            known["plan"] = {
                name: pd.DataFrame(rows, columns=None if rows else columns.get(name))
                for name, rows in known.get("plan", {}).items()
            }
            known["parameters"] = {
                name: math.inf if value == "inf" else value
                for name, value in known.get("parameters", {}).items()
            }
            result = cls(**known)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"this is not a result written by `aam solve` ({error!r})") from None
        if version != FORMAT:
            raise InputError(f"the result has format {version!r}; this release reads {FORMAT}")
        return result

    def save(
        self, folder: str | Path, instance: Instance | None = None, workbook: bool = False
    ) -> None:
        """Write `result.json` and the plan's tables under `plan/`, in place of an earlier result.

        Given the instance, draw `plan.png` too; with `workbook`, write `plan.xlsx`.
        """
        folder = Path(folder)
        with suppress(InputError):
            for name in load_result(folder).plan:
                (folder / "plan" / Path(f"{name}.csv").name).unlink(missing_ok=True)
            for name in ("plan.png", "plan.xlsx"):
                (folder / name).unlink(missing_ok=True)
        write_atomically(folder / "result.json", self.to_json() + "\n")
        for name, table in self.plan.items():
            write_table(folder / "plan" / Path(f"{name}.csv").name, table)
        if workbook:
            summary = pd.DataFrame(self._summary().items(), columns=["field", "value"])
            write_workbook(folder / "plan.xlsx", {"summary": summary, **self.plan})
        if instance is not None and self.plan:
            from .result_plot import picture

            write_atomically(folder / "plan.png", picture(instance, self))

    def _summary(self) -> dict[str, str]:
        lines = {"status": self.status}
        if self.objective is not None:
            lines["objective"] = readable(self.objective)
        if self.bound is not None:
            lines["proven bound"] = readable(self.bound)
        if self.gap is not None:
            lines["gap"] = f"{self.gap:.4%}"
        if self.seconds is not None:
            lines["solved"] = (
                f"{self.model} by {self.method} on {self.solver}, {self.seconds:.2f} s"
            )
        if self.costs:
            lines["made up of"] = "; ".join(f"{k} {readable(v)}" for k, v in self.costs.items())
        if self.message:
            lines["note"] = self.message
        return lines

    def __repr__(self) -> str:
        parts = ["\n".join(f"{name:<13}{text}" for name, text in self._summary().items())]
        for name, table in self.plan.items():
            rows = table.to_string(index=False, max_rows=ROWS_SHOWN, float_format=readable)
            parts.append(_title(name, table) + ("" if table.empty else f"\n{rows}"))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        rows = "".join(
            f"<tr>{cell('th', name)}{cell('td', escape(text))}</tr>"
            for name, text in self._summary().items()
        )
        tables = "".join(
            f"<details><summary>{escape(_title(name, table))}</summary>"
            f"{table.to_html(index=False, max_rows=60, border=0, float_format=readable)}</details>"
            for name, table in self.plan.items()
        )
        return f'<div class="tex2jax_ignore mathjax_ignore"><table>{rows}</table>{tables}</div>'


def load_result(path: str | Path) -> Result:
    """Read a saved result: its JSON file, or the folder that holds `result.json`."""
    file = Path(path, "result.json") if Path(path).is_dir() else Path(path)
    try:
        return Result.from_json(file.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _title(name: str, table: pd.DataFrame) -> str:
    return f"{name} ({len(table):,} {'row' if len(table) == 1 else 'rows'})"


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
