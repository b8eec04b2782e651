"""Run a chapter's experiments: sweep, verify every plan, and account for the proven gaps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..engine.search import SMALLEST_GAP, relative_gap
from ..inputs.instance import Instance
from ..results.result import Result
from ..results.verification import verify
from ..running.sweeps import sweep
from .findings import note as add_finding
from .prose import count, percent_up

# Columns that hold objects or differ from run to run, and so stay out of saved exhibits.
FINISHED = ["optimal", "infeasible"]  # the statuses that leave nothing to prove
UNSAVED = ["case", "result", "seconds", "cached", "error"]

Reprice = Callable[[Instance, Result], Result]


@dataclass
class Experiments:
    """A notebook's solves. A `gap` or `time_limit` given here overrides each experiment's own."""

    gap: float | None = None
    time_limit: float | None = None
    jobs: int | None = None
    done: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    def sweep(
        self,
        name: str,
        instance: Instance | Mapping[Any, Instance],
        *,
        gap: float,
        time_limit: float,
        need_plans: bool = True,
        **settings: Any,
    ) -> pd.DataFrame:
        """`aam.sweep`, with each row's `case` and `result`. Every row has a verified plan.

        Without `need_plans`, a point that is infeasible or out of time keeps its row.
        """
        gap = gap if self.gap is None else self.gap
        time_limit = time_limit if self.time_limit is None else self.time_limit
        # Notebooks share one cache, so warm starts would let their order change the plans found.
        settings = {"warm": False} | settings
        table = sweep(
            instance, gap=gap, time_limit=time_limit, jobs=self.jobs, results=True, **settings
        )
        cases = []
        for number, row in enumerate(table.to_dict("records"), start=1):
            where, result = f"{name}, point {number} of {len(table)}", row["result"]
            if pd.notna(row["error"]):
                raise RuntimeError(f"{where}: {row['error']}")
            if need_plans and not result.plan:
                raise RuntimeError(f"{where}: no plan ({result.status}). {result.message}")
            base = instance[row["instance"]] if isinstance(instance, Mapping) else instance
            cases.append(base.with_parameters(**result.parameters))
            if result.plan:
                _require_valid(cases[-1], result, where)
        _note_solves(name, table)
        self.done[name] = table.assign(case=cases, target_gap=gap, time_limit=time_limit)
        return self.done[name].copy()

    def carry_over(
        self, name: str, along: str, within: list[str], reprice: Reprice
    ) -> pd.DataFrame:
        """Narrow a sweep's gaps along a parameter whose larger values relax a minimisation.

        A plan is feasible at every larger value, and a bound holds at every smaller one.
        `reprice(case, result)` gives the same plan as a result for another case.
        """
        table = self.done[name]
        rows = table.to_dict("index")
        ordered = table.sort_values(along)
        for _, group in ordered.groupby(within) if within else [((), ordered)]:
            chain = [rows[index] for index in group.index]
            bounds = group["bound"].fillna(-float("inf"))[::-1].cummax()[::-1]
            for before, row, bound in zip([None, *chain], chain, bounds, strict=False):
                best = row["result"]
                if before is not None:
                    carried = reprice(row["case"], before["result"])
                    if carried.objective < best.objective * (1 - SMALLEST_GAP):
                        _require_valid(row["case"], carried, f"{name}, a plan carried over")
                        best = carried
                if bound > best.objective * (1 + 1e-6):
                    raise RuntimeError(f"{name}: a plan beats a bound at a larger {along}")
                bound = min(bound, best.objective) if bound > -float("inf") else None
                gap = relative_gap(best.objective, bound)
                closed = gap is not None and gap <= max(row["target_gap"], SMALLEST_GAP)
                proof: dict[str, Any] = {"bound": bound, "gap": gap}
                proof["status"] = "optimal" if closed else "feasible"
                parts = {f"{k}_part" if f"{k}_part" in row else k: v for k, v in best.costs.items()}
                row |= proof | parts
                row |= {"objective": best.objective, "result": replace(best, **proof)}
        carried_over = pd.DataFrame.from_dict(rows, orient="index")
        self.done[name] = carried_over.astype({"bound": float, "gap": float})
        return self.done[name].copy()

    def summary(self) -> pd.DataFrame:
        """For reading: what each experiment asked for, and what it proved."""
        rows = {
            name: {
                "solves": len(table),
                "gap asked": percent_up(table["target_gap"].iloc[0]),
                "limit (s)": f"{table['time_limit'].iloc[0]:g}",
                "optimal": int((table["status"] == "optimal").sum()),
                "largest gap": percent_up(_largest_gap(table)),
                "longest (s)": f"{table['seconds'].max():.1f}",
            }
            for name, table in self.done.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index")


def _note_solves(name: str, table: pd.DataFrame) -> None:
    """Each row goes to the findings, under the values of its axes."""
    axes = list(table.columns[: table.columns.get_loc("status")])
    kept = ["status", "objective", "bound", "gap", "seconds", "cached"]
    for row in table.round({"seconds": 2}).to_dict("records"):
        point = "; ".join(f"{axis}={row[axis]}" for axis in axes if axis != "seed")
        own = {column: row[column] for column in [*kept, *["seed"] * ("seed" in axes)]}
        add_finding("solves", [{"experiment": name, "point": point} | own])


def _require_valid(case: Instance, result: Result, where: str) -> None:
    if not (report := verify(case, result)):
        raise RuntimeError(f"{where}: {report}")


def saved(table: pd.DataFrame) -> pd.DataFrame:
    """A sweep's table without the columns that do not belong in an exhibit."""
    return table.drop(columns=UNSAVED, errors="ignore")


def within_gap(table: pd.DataFrame, gap: float) -> bool:
    """Whether every plan is proven to be within a relative gap of optimal."""
    return bool((table["gap"] <= gap).all())


def gap_note(table: pd.DataFrame) -> str:
    """For a caption: the largest proven gap, and how many solves fell short of the gap asked."""
    largest = _largest_gap(table)
    note = "Not every solve proved a bound"
    if pd.notna(largest):
        note = f"Proven gaps are {f'at most {percent_up(largest)}' if largest else 'zero'}"
    if short := int((~table["status"].isin(FINISHED)).sum()):
        asked = percent_up(table["target_gap"].max())
        note += f"; {short} of {count(len(table), 'solve')} stopped short of the {asked} asked for"
    return f"{note}."


def _largest_gap(table: pd.DataFrame) -> float:
    """Missing if any solve proved no bound. One that proved there is no plan needs none."""
    return table.loc[table["status"] != "infeasible", "gap"].max(skipna=False)
