"""`sweep`: solve a grid of points in worker processes, and return a row for each."""

import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import cache as store
from .errors import InputError, suggestion
from .examples import catalogue, example
from .instance import Instance
from .result import Result
from .solving import check_options, solve

Source = Instance | str | Callable[..., Instance]

DEFAULTS: dict[str, Any] = {"method": "auto", "gap": 1e-4, "time_limit": None, "solver": "highs"}
NOT_PARAMETERS = ("instance", "seed", *DEFAULTS)
SWEEP_OPTIONS = ("points", "jobs", "scheduler", "cache", "progress", "results")
MEASURES = ("objective", "bound", "gap", "seconds")
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
IDLE_SECONDS = 60
DIED = "The worker process died; it may have run out of memory."

# A worker takes longer to start than a small solve takes, so idle ones wait for the next sweep.
_idle: list[Any] = []
# HiGHS hangs when two threads of one process solve at once, and a Dask worker may have several.
_one_solve = threading.Lock()


@dataclass
class _Outcome:
    result: Result | None = None
    error: str | None = None
    key: str | None = None  # as the worker saw it, whose source and versions may not be ours


@dataclass
class _Point:
    values: dict[str, Any]
    instance: Instance | None = None
    options: dict[str, Any] = field(default_factory=dict)
    key: str | None = None
    outcome: _Outcome | None = None
    cached: bool = False


def sweep(
    instance: Source | Mapping[Any, Source],
    *,
    points: Iterable[Mapping[str, Any]] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | bool | None = None,
    progress: bool | None = None,
    results: bool = False,
    **settings: Any,
) -> pd.DataFrame:
    """Solve every combination of the settings, and return a table with a row for each.

    `instance` is an instance, an example's name, a function of `seed`, or a mapping from labels to
    these. A setting is a parameter of the model, `seed`, or an option of `solve`: a list is an axis
    and anything else is fixed. Each of `points` is crossed with that grid.

    `jobs` processes do the work (one a core by default), or the Dask cluster at `scheduler`.
    Finished solves are kept in the folder `cache`; False keeps none. `results` adds a column of
    `Result` objects. A point that fails has its reason in the `error` column.
    """
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(f"jobs is {jobs!r}; it must be a whole number above 0")
    labelled = isinstance(instance, Mapping)
    sources = dict(instance) if isinstance(instance, Mapping) else {None: instance}
    axes, grid = _grid(({"instance": list(sources)} if labelled else {}) | settings, points)
    _prepare(grid, sources)
    folder = store.cache_folder(cache)
    for point in grid:
        if folder and point.instance:
            point.key = store.key_of(point.instance, point.options)
            if point.key and (result := store.read(folder, point.key)):
                result.parameters = dict(point.instance.parameters)  # JSON has no arrays
                point.outcome, point.cached = _Outcome(result), True
    _run(grid, folder, jobs, scheduler, progress)
    return _table(grid, axes, results)


def _grid(
    settings: dict[str, Any], points: Iterable[Mapping[str, Any]] | None
) -> tuple[list[str], list[_Point]]:
    """The names of the axes, and every point. The last axis changes fastest."""
    axes = {name: list(value) for name, value in settings.items() if _is_axis(value)}
    listed = [{}] if points is None else list(points) if _is_axis(points) else []
    if not listed or not all(isinstance(point, Mapping) for point in listed):
        raise InputError('points must be a list of dictionaries, such as [{"confidence": 0.9}]')
    named = list(dict.fromkeys(name for point in listed for name in point))
    problems = [f"{name} is empty; give it at least one value" for name in axes if not axes[name]]
    problems += [f"{name} is an axis and in points; keep one" for name in named if name in axes]
    if problems:
        raise InputError(*problems)
    return [*named, *axes], [
        _Point(settings | dict(point) | dict(zip(axes, values, strict=True)))
        for point, *values in product(listed, *axes.values())
    ]


def _is_axis(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1  # a matrix is one value
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping | pd.DataFrame)


def _prepare(grid: list[_Point], sources: dict[Any, Source]) -> None:
    """Give each point its instance and options, or its error. A wrong name raises `InputError`."""
    names = list(dict.fromkeys(name for point in grid for name in point.values))
    if "seed" in names and all(isinstance(source, Instance) for source in sources.values()):
        raise InputError("seed cannot change an instance; pass an example's name or a function")
    if "instance" in names and None in sources:
        raise InputError("to sweep over instances, pass a mapping from labels to instances")
    makers = {label: _maker(source) for label, source in sources.items()}
    made: dict[tuple[Any, Any], Instance] = {}
    for point in grid:
        values = point.values = {"seed": 1} | DEFAULTS | point.values
        try:
            if (which := (values.get("instance"), values["seed"])) not in made:
                base = makers[which[0]](seed=which[1])
                if not isinstance(base, Instance):
                    raise InputError(f"the function returned {type(base).__name__}, no instance")
                made[which] = base
        except Exception as error:
            point.outcome = _Outcome(error=_describe(error))
            continue
        base = made[which]
        changes = {name: value for name, value in values.items() if name not in NOT_PARAMETERS}
        _check_names(changes, base)
        point.values = base.parameters | values
        try:
            point.options = check_options(base.model, **{name: values[name] for name in DEFAULTS})
            if values["time_limit"] is None:  # to `solve`, an infinite limit asks for a child
                point.options["time_limit"] = None
            point.instance = base.with_parameters(**changes)
        except Exception as error:
            point.outcome = _Outcome(error=_describe(error))


def _maker(source: Source) -> Callable[..., Instance]:
    if isinstance(source, Instance):
        return lambda seed: source
    if isinstance(source, str):
        if source not in (known := catalogue()):
            hint = suggestion(source, known) or "; `aam.load` reads a folder"
            raise InputError(f'there is no example "{source}"{hint}')
        return partial(example, source)
    if not callable(source):
        raise InputError(
            f"cannot sweep a {type(source).__name__}; "
            "pass an instance, an example's name or a function of seed"
        )
    return source


def _check_names(names: Iterable[str], instance: Instance) -> None:
    known = [*instance.PARAMETERS, *NOT_PARAMETERS, *SWEEP_OPTIONS]
    if problems := [
        f'"{name}" is not a parameter of model {instance.model}'
        + (suggestion(str(name), known) or f" (they are {', '.join(instance.PARAMETERS)})")
        for name in names
        if name not in instance.PARAMETERS
    ]:
        raise InputError(*problems)


def _run(
    grid: list[_Point],
    folder: Path | None,
    jobs: int | None,
    scheduler: str | None,
    progress: bool | None,
) -> None:
    """Give an outcome to every point that has none."""
    if not (todo := [point for point in grid if point.outcome is None]):
        return
    from tqdm import tqdm

    stream = _on_dask(todo, folder, scheduler) if scheduler else _on_processes(todo, folder, jobs)
    hidden = None if progress is None else not progress
    bar = tqdm(total=len(grid), initial=len(grid) - len(todo), unit="solve", disable=hidden)
    with bar, closing(stream):
        for point, outcome in stream:
            point.outcome = outcome
            bar.update()
            # A cluster's workers may not share our disk.
            ours = point.key if point.key == outcome.key else None
            if folder and ours and outcome.result and not store.read(folder, ours):
                try:
                    store.write(folder, ours, outcome.result)
                except (OSError, ValueError) as error:
                    warnings.warn(f"a solve was not cached: {error}", stacklevel=3)


def _work(instance: Instance, options: dict[str, Any], folder: Path | None) -> _Outcome:
    """In a worker: solve one point, and store it at once."""
    try:
        with _one_solve:
            result = solve(instance, **options)
    except Exception as error:
        return _Outcome(error=_describe(error))
    key = store.key_of(instance, options) if folder else None
    if folder and key:
        with suppress(OSError, ValueError):  # the caller tries again, and warns
            store.write(folder, key, result)
    return _Outcome(result, None if store.finished(result) else result.message, key)


def _on_processes(
    todo: list[_Point], folder: Path | None, jobs: int | None
) -> Generator[tuple[_Point, _Outcome], None, None]:
    """Solve in joblib's processes. Each is a pool of its own, so one that dies harms no other."""
    from joblib import cpu_count
    from joblib.externals.loky import ProcessPoolExecutor
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    # A worker that outlived this sweep would keep the user's modules as they were.
    free = _idle if all(p.instance and store.is_plain(p.instance) for p in todo) else []
    waiting, jobs = todo[::-1], jobs or cpu_count()
    running: dict[Future, tuple[_Point, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                point = waiting[-1]
                if free:
                    pool = free.pop()
                else:
                    pool = ProcessPoolExecutor(
                        1, timeout=IDLE_SECONDS, initializer=_ignore_ctrl_c, env=ONE_THREAD
                    )
                with suppress(BrokenExecutor):  # its worker has died: take the next
                    running[pool.submit(_work, point.instance, point.options, folder)] = point, pool
                    waiting.pop()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                point, pool = running.pop(future)
                free.append(pool)
                if (error := future.exception()) is None:
                    yield point, future.result()
                else:
                    died = isinstance(error, TerminatedWorkerError)
                    yield point, _Outcome(error=DIED if died else _describe(error))
    finally:
        for _, pool in running.values():
            pool.shutdown(kill_workers=True)
        if free is not _idle:
            for pool in free:
                pool.shutdown(wait=False)


def _ignore_ctrl_c() -> None:
    """A terminal sends Ctrl-C to the workers too; the caller alone decides what stops."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _on_dask(
    todo: list[_Point], folder: Path | None, scheduler: str
) -> Generator[tuple[_Point, _Outcome], None, None]:
    """Solve on a running Dask cluster."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('Dask is not installed; in a clone, run: pip install ".[dask]"') from None
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        batches = [todo]
        while batches:
            batch, running = batches.pop(), {}
            for point in batch:
                assert point.instance
                task = partial(_work, point.instance, point.options, folder)
                try:
                    running[client.submit(task, pure=False)] = point
                except Exception as error:  # it cannot be pickled
                    yield point, _Outcome(error=_describe(error))
            for future in as_completed(running, loop=client.loop):
                point = running.pop(future)
                try:
                    yield point, future.result()
                except KilledWorker:
                    # Dask blames every task that a dead worker held, so try each on its own.
                    if len(batch) > 1:
                        batches.append([point])
                    else:
                        yield point, _Outcome(error=DIED)
                except Exception as error:
                    yield point, _Outcome(error=_describe(error))


def _describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _table(grid: list[_Point], axes: list[str], results: bool) -> pd.DataFrame:
    outcomes = [point.outcome or _Outcome() for point in grid]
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
