"""Run a method in a child process, so that a time limit or Ctrl-C always ends it.

HiGHS can overrun its own limit by minutes, and a running solve cannot be stopped from outside.
The child reports each better plan and bound as it goes, so killing it loses nothing. A child that
finishes in time is kept for the next solve.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

import cloudpickle

from ..engine.linear import SolverError
from ..engine.search import Search
from ..inputs.instance import Instance

Method = Callable[[Any, Search], None]
_idle: dict[int, list["_Child"]] = {}  # by process, since a fork must not share its parent's


def run_in_child(method: Method, instance: Instance, search: Search) -> None:
    """Run `method(instance, search)`, and stop it shortly after the time limit if it has not."""
    spare = _idle.setdefault(os.getpid(), [])
    spare[:] = [child for child in spare if child.process.poll() is None]
    child = spare.pop() if spare else _Child()
    try:
        child.send((method, instance, replace(search, listener=None)))
        while search.seconds < 1.1 * search.time_limit + 2:
            try:
                kind, content = child.reports.get(timeout=0.2)
            except queue.Empty:
                kind, content = "update", {}
            if kind == "update":
                search.history += content.pop("history", [])
                vars(search).update(content)
                search.tell()
                continue
            if kind == "lost":
                raise SolverError("the solver's process died, perhaps for lack of memory")
            spare.append(child)
            if content is not None:
                raise content
            return
    finally:
        if child not in spare:
            child.stop()


class _Child:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for the parent
        )
        self.reports: queue.SimpleQueue = queue.SimpleQueue()
        lost = ("lost", None)
        _relay(self.process.stdout, self.reports, lambda: self.reports.put(lost))

    def send(self, job: Any) -> None:
        assert self.process.stdin
        with suppress(BrokenPipeError):  # reported as lost
            pickle.dump(cloudpickle.dumps(job), self.process.stdin)
            self.process.stdin.flush()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()


def _relay(pipe: IO[bytes] | None, to: queue.SimpleQueue, at_end: Callable[[], Any]) -> None:
    """Move messages from a pipe to a queue, in the background, until the pipe closes."""

    def run() -> None:
        assert pipe
        with suppress(EOFError, pickle.UnpicklingError), pipe:
            while True:
                to.put(pickle.load(pipe))
        at_end()

    threading.Thread(target=run, daemon=True).start()


@atexit.register
def _stop_idle() -> None:
    for child in _idle.pop(os.getpid(), []):
        child.stop()


def serve() -> None:
    """The child's loop. It ends at once when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not reach the parent's pipe
    jobs: queue.SimpleQueue = queue.SimpleQueue()
    _relay(sys.stdin.buffer, jobs, lambda: os._exit(0))

    def send(kind: str, content: Any) -> None:
        out.write(cloudpickle.dumps((kind, content)))
        out.flush()

    while True:
        try:
            method, instance, search = pickle.loads(jobs.get())
            search.listener = _reporter(send)
            method(instance, search)
            search.tell()
            send("finished", None)
        except Exception as error:
            send("finished", error)


def _reporter(send: Callable[[str, Any], None]) -> Callable[[Search], None]:
    """A listener that sends what has changed since it last did."""
    best, iterations = None, 0

    def report(search: Search) -> None:
        nonlocal best, iterations
        changed = {name: getattr(search, name) for name in ("proven", "infeasible", "message")}
        changed["history"] = search.history[iterations:]
        send("update", changed | ({} if search.best is best else {"best": search.best}))
        best, iterations = search.best, len(search.history)

    return report
