"""`sweep`: solve a grid of points in worker processes, and return a row for each."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..results.result import Result
from . import cache as store
from .grid import Outcome, Point, Source, link_neighbours, make_grid, prepare
from .pools import on_dask, on_processes

MEASURES = ("objective", "bound", "gap", "seconds")


def sweep(
    instance: Source | Mapping[Any, Source],
    *,
    points: Iterable[Mapping[str, Any]] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | bool | None = None,
    progress: bool | None = None,
    results: bool = False,
    warm: bool = True,
    **settings: Any,
) -> pd.DataFrame:
    """Solve every combination of the settings, and return a table with a row for each.

    `instance` is an instance, an example's name, a function of `seed`, or a mapping from labels to
    these. A setting is a parameter of the model, `seed`, or an option of `solve`: a list is an axis
    and anything else is fixed. Each of `points` is crossed with that grid.

    `jobs` processes do the work (one a core by default), or the Dask cluster at `scheduler`.
    Finished solves are kept in the folder `cache`; False keeps none. `results` adds a column of
    `Result` objects. A point that fails has its reason in the `error` column.

    Each local solve uses one core, and starts from a neighbouring point's plan and cuts unless
    `warm` is false.
    """
    _check_jobs(jobs)
    axes, grid = grid_of(instance, points, settings)
    complete(grid, jobs, scheduler, cache, progress, warm)
    return table_of(grid, axes, results)


def grid_of(
    instance: Source | Mapping[Any, Source],
    points: Iterable[Mapping[str, Any]] | None,
    settings: dict[str, Any],
) -> tuple[list[str], list[Point]]:
    """The names of a sweep's axes, and its points with their instances and options."""
    labelled = isinstance(instance, Mapping)
    sources = dict(instance) if isinstance(instance, Mapping) else {None: instance}
    axes, grid = make_grid(({"instance": list(sources)} if labelled else {}) | settings, points)
    prepare(grid, sources)
    return axes, grid


def complete(
    grid: list[Point],
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | bool | None = None,
    progress: bool | None = None,
    warm: bool = True,
) -> None:
    """Give an outcome to every point that has none, from the cache or by solving it."""
    _check_jobs(jobs)
    folder = store.cache_folder(cache)
    for point in grid:
        if folder and point.instance and point.outcome is None:
            point.key = store.key_of(point.instance, point.options)
            if point.key and (result := store.read(folder, point.key)):
                result.parameters = dict(point.instance.parameters)  # JSON has no arrays
                point.outcome, point.cached = Outcome(result), True
    if warm and not scheduler:
        from joblib import cpu_count

        link_neighbours(grid, jobs or cpu_count())
    _run(grid, folder, jobs, scheduler, progress)


def _check_jobs(jobs: int | None) -> None:
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(f"jobs is {jobs!r}; it must be a whole number above 0")


def _run(
    grid: list[Point],
    folder: Path | None,
    jobs: int | None,
    scheduler: str | None,
    progress: bool | None,
) -> None:
    if not (todo := [point for point in grid if point.outcome is None]):
        return
    from tqdm import tqdm

    stream = on_dask(todo, folder, scheduler) if scheduler else on_processes(todo, folder, jobs)
    hidden = None if progress is None else not progress
    bar = tqdm(total=len(grid), initial=len(grid) - len(todo), unit="solve", disable=hidden)
    with bar, closing(stream):
        for point, outcome in stream:
            point.outcome = outcome
            bar.update()
            needed = {other.neighbour for other in todo if other.outcome is None}
            for done in {point, point.neighbour} - needed:  # cuts take far more room than plans
                if done and done.outcome and done.outcome.result:
                    done.outcome.result.hints = {}
            # A cluster's workers may not share our disk.
            ours = point.key if point.key == outcome.key else None
            if folder and ours and outcome.result and not store.read(folder, ours):
                try:
                    store.write(folder, ours, outcome.result)
                except (OSError, ValueError) as error:
                    warnings.warn(f"a solve was not cached: {error}", stacklevel=3)


def table_of(grid: list[Point], axes: list[str], results: bool) -> pd.DataFrame:
    """A row for each point."""
    outcomes = [point.outcome or Outcome() for point in grid]
    found = [outcome.result or Result("", "error") for outcome in outcomes]
    columns: dict[str, Any] = {
        "target_gap" if name == "gap" else name: [point.values.get(name) for point in grid]
        for name in axes
    }
    columns["status"] = [result.status for result in found]
    for name in MEASURES:
        columns[name] = np.array([getattr(result, name) for result in found], dtype=float)
    for name in dict.fromkeys(name for result in found for name in result.costs):
        parts = [result.costs.get(name, np.nan) for result in found]
        columns[f"{name}_part" if name in columns else name] = parts
    columns["cached"] = [point.cached for point in grid]
    columns["error"] = [outcome.error for outcome in outcomes]
    if results:
        columns["result"] = [outcome.result for outcome in outcomes]
    return pd.DataFrame(columns)
