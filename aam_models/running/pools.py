"""Solve a sweep's points in local worker processes, or on a Dask cluster."""

import signal
import threading
import time
from collections.abc import Collection, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..inputs.instance import Instance
from ..results.result import Result
from . import cache as store
from .grid import Outcome, Point, describe
from .solving import solve
from .spawning import ONE_THREAD

IDLE_SECONDS = 60
WAIT_SECONDS = 0.1  # on Windows, Ctrl-C cannot end a wait that has no time limit
DIED = "The worker process died; it may have run out of memory."

# A worker takes longer to start than a small solve takes, so idle ones wait for the next sweep.
_idle: list[Any] = []
# HiGHS hangs when two threads of one process solve at once, and a Dask worker may have several.
_one_solve = threading.Lock()


def first_done(futures: Collection[Future]) -> set[Future]:
    """Wait until some of the futures are done, and return those."""
    while not (done := wait(futures, WAIT_SECONDS, FIRST_COMPLETED).done):
        pass
    return done


@contextmanager
def _turn_to_solve() -> Iterator[None]:
    while not _one_solve.acquire(timeout=WAIT_SECONDS):
        pass
    try:
        yield
    finally:
        _one_solve.release()


def _work(
    instance: Instance, options: dict[str, Any], folder: Path | None, start: Result | None = None
) -> Outcome:
    """In a worker: solve one point, and store it at once."""
    try:
        with _turn_to_solve():
            result = solve(instance, **options, threads=1, start=start)
            result.notes = list(instance.notes)  # a neighbour's plan that does not fit is no news
    except Exception as error:
        return Outcome(error=describe(error))
    key = store.key_of(instance, options) if folder else None
    if folder and key:
        with suppress(OSError, ValueError):  # the caller tries again, and warns
            store.write(folder, key, result)
    return Outcome(result, None if store.finished(result) else result.message, key)


def on_processes(
    todo: list[Point], folder: Path | None, jobs: int | None
) -> Generator[tuple[Point, Outcome], None, None]:
    """Solve in joblib's processes. Each is a pool of its own, so one that dies harms no other."""
    from joblib import cpu_count
    from joblib.externals.loky import ProcessPoolExecutor
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    # A worker that outlived this sweep would keep the user's modules as they were.
    free = _idle if all(p.instance and store.is_plain(p.instance) for p in todo) else []
    waiting, jobs = list(todo), jobs or cpu_count()
    running: dict[Future, tuple[Point, Any]] = {}
    try:
        while waiting or running:
            while len(running) < jobs and (point := next(filter(Point.ready, waiting), None)):
                if free:
                    pool = free.pop()
                else:
                    pool = ProcessPoolExecutor(
                        1, timeout=IDLE_SECONDS, initializer=_ignore_ctrl_c, env=ONE_THREAD
                    )
                with suppress(BrokenExecutor):  # its worker has died: take the next
                    running[
                        pool.submit(_work, point.instance, point.options, folder, point.start())
                    ] = point, pool
                    waiting.remove(point)
            for future in first_done(running):
                point, pool = running.pop(future)
                free.append(pool)
                if (error := future.exception()) is None:
                    yield point, future.result()
                else:
                    died = isinstance(error, TerminatedWorkerError)
                    yield point, Outcome(error=DIED if died else describe(error))
    finally:
        for _, pool in running.values():
            pool.shutdown(kill_workers=True)
        if free is not _idle:
            for pool in free:
                pool.shutdown(wait=False)


def _ignore_ctrl_c() -> None:
    """A terminal sends Ctrl-C to the workers too; the caller alone decides what stops."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _as_done(futures: list[Any]) -> Iterator[Any]:
    """Each of Dask's futures once it is done. Its own `as_completed` waits on a lock."""
    waiting = set(futures)
    while waiting:
        if not (done := [future for future in waiting if future.done()]):
            time.sleep(WAIT_SECONDS)
        waiting.difference_update(done)
        yield from done


def on_dask(
    todo: list[Point], folder: Path | None, scheduler: str
) -> Generator[tuple[Point, Outcome], None, None]:
    """Solve on a running Dask cluster."""
    try:
        from distributed import Client, KilledWorker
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
                    yield point, Outcome(error=describe(error))
            for future in _as_done(list(running)):
                point = running.pop(future)
                try:
                    yield point, future.result()
                except KilledWorker:
                    # Dask blames every task that a dead worker held, so try each on its own.
                    if len(batch) > 1:
                        batches.append([point])
                    else:
                        yield point, Outcome(error=DIED)
                except Exception as error:
                    yield point, Outcome(error=describe(error))
