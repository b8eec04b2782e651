"""`verify`: recompute a plan's constraints and objective from its tables alone.

Nothing here, or in a chapter's `verification` module, uses the solvers' model code.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..chapters import chapter
from ..errors import InputError
from ..inputs.instance import Instance
from .readable import readable
from .result import Result

TOLERANCE = 1e-6
LISTED = 10  # failures of one constraint
Axes = Mapping[str, Any]  # an axis's name -> its labels


@dataclass(frozen=True)
class Violation:
    """A broken constraint: its equation in the thesis, such as "5.9", and what is wrong."""

    equation: str
    message: str

    def __str__(self) -> str:
        return f"({self.equation}) {self.message}"


@dataclass(repr=False)
class Verification:
    """The verdict on a plan. It is true when nothing is broken."""

    objective: float | None = None
    violations: list[Violation] = field(default_factory=list)
    money: float = 0.0  # the size of the objective's parts, to which its tolerance is relative
    wants_objective: bool = True

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.ok:
            value = (
                "" if self.objective is None else f" Its objective is {readable(self.objective)}."
            )
            return f"The plan meets every constraint.{value}"
        return "\n".join(["The plan fails:", *(f"  {broken}" for broken in self.violations)])

    def fail(self, equation: str, message: str) -> None:
        self.violations.append(Violation(equation, message))

    def at_most(
        self, equation: str, what: str, amount: float, limit: float, unit: float = 1.0
    ) -> None:
        """Require `amount ≤ limit`, to a small share of the limit or of `unit`."""
        if not amount <= limit + TOLERANCE * max(unit, abs(limit)):
            self.fail(equation, f"{what} is {amount:,.8g}, above the limit of {limit:,.8g}")

    def equal(
        self, equation: str, what: str, amount: float, expected: float, unit: float = 1.0
    ) -> None:
        """Require `amount = expected`, to the tolerance."""
        if not abs(amount - expected) <= TOLERANCE * max(unit, abs(expected)):
            self.fail(equation, f"{what} is {amount:,.10g}, but should be {expected:,.10g}")

    def all_at_most(
        self,
        equation: str,
        what: str,
        amounts: np.ndarray,
        limits: ArrayLike,
        axes: Axes,
        unit: float = 1.0,
    ) -> None:
        """Require `amounts ≤ limits` over arrays with named axes, and list the first failures."""
        limits = np.broadcast_to(limits, amounts.shape)
        over = np.argwhere(amounts > limits + TOLERANCE * np.maximum(unit, np.abs(limits)))
        for index in map(tuple, over[:LISTED]):
            where = ", ".join(f"{a} {axes[a][n]}" for a, n in zip(axes, index, strict=True))
            self.at_most(equation, f"{what} for {where}", amounts[index], limits[index], unit)
        if len(over) > LISTED:
            self.fail(equation, f"{what} is too high in {len(over) - LISTED:,} more places")

    @staticmethod
    def array(rows: pd.DataFrame, column: str, axes: Axes) -> np.ndarray:
        """A column of rows from `table` as an array, with zero where there is no row."""
        values = np.zeros([len(labels) for labels in axes.values()])
        values[tuple(pd.Index(axes[key]).get_indexer(rows[key]) for key in axes)] = rows[column]
        return values

    def table(
        self,
        result: Result,
        name: str,
        equation: str,
        keys: Mapping[str, Collection | None],
        numbers: tuple[str, ...] = (),
        whole: bool = False,
        unit: float = 1.0,
    ) -> pd.DataFrame:
        """A plan table's usable rows. The others break `equation`, the variables' domain.

        `keys` gives each key column's allowed values, or None for any. Each key may occur once,
        and `numbers` must be finite and not negative.
        """
        columns = [*keys, *numbers]
        rows = result.plan.get(name, pd.DataFrame())
        if not rows.empty and (absent := [c for c in columns if c not in rows]):
            self.fail(equation, f"the plan's {name} table has no column {', '.join(absent)}")
            rows = rows.iloc[:0]
        rows = rows.reindex(columns=columns).reset_index(drop=True)
        faults = {"is repeated": rows.duplicated(list(keys))}
        for key, allowed in keys.items():
            known = rows[key].notna() if allowed is None else rows[key].isin(list(allowed))
            faults[f"has an unknown {key}"] = ~known
        for column in numbers:
            rows[column] = amounts = pd.to_numeric(rows[column], errors="coerce").astype(float)
            good = np.isfinite(amounts) & (amounts >= -TOLERANCE * unit)
            faults[f"needs a {column} of at least 0"] = ~good
            if whole:
                fraction = (amounts - amounts.round()).abs() > TOLERANCE
                faults[f"needs a whole number for {column}"] = fraction
        for fault, where in faults.items():
            for row in rows[where].to_dict("records"):
                self.fail(equation, f"the {name} row {row} {fault}")
        return rows[~pd.DataFrame(faults).any(axis="columns")]


def verify(instance: Instance, result: Result) -> Verification:
    """Check a result's plan against every constraint, and its objective against the plan.

    The bound is checked only for lying on the right side of the plan's value.
    """
    report = _check(instance, result, Verification())
    if report.objective is None:
        return report
    if isinstance(result.objective, int | float):
        report.equal(
            "objective", "the stated objective", result.objective, report.objective, report.money
        )
    else:
        report.fail("objective", f"the stated objective is {result.objective!r}, not a number")
    if isinstance(result.bound, int | float):
        if chapter(instance.model).MAXIMISE:
            report.at_most(
                "bound", "the plan's value", report.objective, result.bound, report.money
            )
        else:
            report.at_most(
                "bound", "the stated bound", result.bound, report.objective, report.money
            )
    return report


def check_constraints(instance: Instance, result: Result) -> Verification:
    """Check only that a result's plan is feasible, whatever instance it was made for."""
    return _check(instance, result, Verification(wants_objective=False))


def _check(instance: Instance, result: Result, report: Verification) -> Verification:
    if result.model != instance.model:
        raise InputError(f"the result is of model {result.model}, the instance {instance.model}")
    if result.plan:
        chapter(instance.model).check(instance, result, report)
    else:
        report.fail("plan", f"the result holds no plan; its status is {result.status}")
    return report
