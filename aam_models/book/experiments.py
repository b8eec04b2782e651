"""Run a chapter's experiments: solve or look up each point, and verify every plan."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from ..engine.search import SMALLEST_GAP, relative_gap
from ..inputs.instance import Instance
from ..results.result import Result
from ..results.verification import verify
from ..running.grid import Outcome, Point
from ..running.sweeps import complete, grid_of, table_of
from . import findings, record
from .effort import Effort
from .prose import count, percent_up
from .settings import check_settings

FINISHED = ["optimal", "infeasible"]  # the statuses that leave nothing to prove
# Columns that hold objects or differ from run to run, and so stay out of saved exhibits.
UNSAVED = ["case", "result", "seconds", "cached", "error"]
HOW = ("scheduler", "cache", "progress", "warm")  # the options of `aam.sweep` that pass through

Reprice = Callable[[Instance, Result], Result]


@dataclass
class Experiments:
    """A notebook's solves. A `gap` or `time_limit` given here overrides each experiment's own.

    `efforts` says, by name, how hard each experiment is solved. The `quick` profile takes the plans
    of the expensive ones from the folder `plans`, which by default is the record's.
    """

    gap: float | None = None
    time_limit: float | None = None
    jobs: int | None = None
    done: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    profile: str = "quick"
    efforts: Mapping[str, Effort] = field(default_factory=dict, repr=False)
    plans: Path = field(default_factory=lambda: findings.record_folder() / "plans", repr=False)

    def __post_init__(self) -> None:
        check_settings(self.profile, {}, ())

    def sweep(
        self,
        name: str,
        instance: Instance | Mapping[Any, Instance],
        *,
        gap: float | None = None,
        time_limit: float | None = None,
        need_plans: bool = True,
        points: Iterable[Mapping[str, Any]] | None = None,
        **settings: Any,
    ) -> pd.DataFrame:
        """`aam.sweep`, with each row's `case` and `result`, and whether that was `recorded`.

        Every row has a verified plan. Without `need_plans`, a point that is infeasible or out of
        time keeps its row.
        """
        effort = self.efforts.get(name, Effort())
        full = {
            "gap": _first(self.gap, gap, effort.gap),
            "time_limit": _first(self.time_limit, time_limit, effort.time_limit),
        }
        # Notebooks share one cache, so a warm start would let their order change the plan found.
        how = {"warm": bool(effort.loose)} | {k: settings.pop(k) for k in HOW if k in settings}
        axes, grid = grid_of(instance, points, settings | full)
        grid = grid[: effort.main if findings.repeating() and not _sample() else None]
        keys, recorded = [self._key(point, effort) for point in grid], [False] * len(grid)
        if effort.loose and self.profile == "quick":
            loose = {
                "gap": _first(self.gap, gap, effort.loose[0]),
                "time_limit": _first(self.time_limit, time_limit, effort.loose[1]),
            }
            recorded = [self._look_up(*each, loose) for each in zip(grid, keys, strict=True)]
        if effort.rest and self.time_limit is None and time_limit is None and not _sample():
            for point in grid[effort.main :]:
                point.options["time_limit"] = min(point.options.get("time_limit", 0), effort.rest)
        if effort.loose and (todo := [point for point in grid if not point.outcome]):
            asked = todo[0].options
            self._tell(
                f"{name}: solving {count(len(todo), 'point')}, each to a gap of "
                f"{percent_up(asked['gap'])} or for up to {asked['time_limit']:g} s"
            )
            how.setdefault("progress", not findings.building())
        if _sample() and effort.loose:
            how |= {"cache": False, "warm": False}  # nothing known may help the sample
        complete(grid, self.jobs, **how)

        table = table_of(grid, axes, results=True).assign(recorded=recorded)
        for number, (point, key, row) in enumerate(
            zip(grid, keys, table.itertuples(), strict=True)
        ):
            where = f"{name}, point {number + 1} of {len(table)}"
            if point.instance is None or pd.notna(row.error):
                raise RuntimeError(f"{where}: {row.error}")
            if need_plans and not row.result.plan:
                raise RuntimeError(f"{where}: no plan ({row.status}). {row.result.message}")
            if row.result.plan and not row.recorded:  # reading a recorded plan verifies it
                _require_valid(point.instance, row.result, where)
            if key and self.profile == "thesis" and (folder := findings.plans_folder()):
                record.write(folder, key, where, point.instance, row.result)
        _note_solves(name, table.assign(key=keys), effort)
        self.done[name] = table.assign(
            case=[point.instance for point in grid],
            target_gap=[point.options["gap"] for point in grid],
            time_limit=[point.options["time_limit"] for point in grid],
        )
        return self.done[name].copy()

    @staticmethod
    def _key(point: Point, effort: Effort) -> str | None:
        if point.instance is None or not effort.loose:
            return None
        return record.key_of(point.instance, point.options | {"gap": effort.gap})

    def _look_up(self, point: Point, key: str | None, loose: dict[str, float]) -> bool:
        """Give a point its recorded result if that will do, and otherwise the looser effort."""
        if point.instance is None or key in _sample():
            return False
        try:
            # A sample reports on its own plans alone, and needs the others only to reach them.
            verified = not _sample()
            result = (
                record.read(self.plans, key, point.instance, verified=verified) if key else None
            )
        except record.Unusable as fault:
            self._tell(f"{fault}; solving it again")
            return False
        if result and (self.gap is None or (result.gap or 0) <= self.gap):
            point.outcome = Outcome(result)
        else:
            point.options |= loose
        return point.outcome is not None

    @staticmethod
    def _tell(text: str) -> None:
        if findings.building():
            findings.note(findings.NEWS, [{"text": text}])
        else:
            print(text)

    @staticmethod
    def note(table: pd.DataFrame, experiment: str | None = None) -> str:
        """A caption's short mark: that the data is synthetic, what was recorded, and the gap."""
        marks, largest = ["Synthetic data"], _largest_gap(table)
        if taken := int(table.get("recorded", pd.Series()).sum()):
            marks.append(f"{taken} of {len(table)} " * (taken < len(table)) + "recorded")
        if pd.notna(largest):
            marks.append(f"gap ≤ {percent_up(largest)}" if largest > 1e-9 else "gap 0")
        elif (table["status"] != "infeasible").any():
            marks.append("not every gap is known")
        return f"({'; '.join(marks)}.)"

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
                "recorded": int(table["recorded"].sum()),
                "gap asked": percent_up(table["target_gap"].max()),
                "limit (s)": f"{table['time_limit'].max():g}",
                "finished": int(table["status"].isin(FINISHED).sum()),
                "largest gap": percent_up(_largest_gap(table)),
                "longest (s)": f"{table['seconds'].max():.1f}",
            }
            for name, table in self.done.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index")


def _sample() -> list[str]:
    """The keys of the recorded plans that `reproduce --sample` wants solved again."""
    return os.environ.get(findings.SAMPLE_VARIABLE, "").split()


def _first(*values: float | None) -> float:
    return next(value for value in values if value is not None)


def _note_solves(name: str, table: pd.DataFrame, effort: Effort) -> None:
    """Each row goes to the findings, under the values of its axes."""
    axes = list(table.columns[: table.columns.get_loc("status")])
    kept = ["status", "objective", "bound", "gap", "seconds", "cached", "recorded", "key"]
    shared = {"experiment": name, "loose_limit": effort.loose and effort.loose[1]}
    for row in table.round({"seconds": 2}).to_dict("records"):
        point = "; ".join(f"{axis}={row[axis]}" for axis in axes if axis != "seed")
        own = {column: row[column] for column in [*kept, *["seed"] * ("seed" in axes)]}
        findings.note("solves", [shared | {"point": point} | own])
    if len(table) > 10 or effort.loose:
        text = f"{name}: {count(len(table), 'result')} checked, {table['recorded'].sum()} recorded"
        findings.note(findings.NEWS, [{"text": text}])


def _require_valid(case: Instance, result: Result, where: str) -> None:
    if not (report := verify(case, result)):
        raise RuntimeError(f"{where}: {report}")


class Captioner(Protocol):
    """What marks a caption: `Experiments`, or a `Profile` in a notebook of release 0.1.0."""

    def note(self, table: pd.DataFrame, experiment: str | None = None) -> str: ...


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
