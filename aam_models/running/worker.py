"""Run methods in child processes, so that a time limit or Ctrl-C always ends them.

HiGHS can overrun its own limit by minutes, and a running solve cannot be stopped from outside.
A child reports each better plan and bound as it goes, so killing it loses nothing. A child that
finishes in time is kept for the next solve.
"""

import atexit
import multiprocessing
import os
import pickle
import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import wait
from typing import Any

import cloudpickle

from ..engine.linear import SolverError
from ..engine.search import Search
from ..inputs.instance import Instance
from ..paths import PACKAGE
from . import spawning
from .child import Update, serve

Method = Callable[[Any, Search], None]
TICK_SECONDS = 0.2  # between redraws of the progress bar
PARTING_SECONDS = 0.05  # for the other children to return, which saves starting them again
_idle: dict[int, list["_Child"]] = {}  # by process, since a fork must not share its parent's
_idle_lock = threading.Lock()


def run_in_child(method: Method, instance: Instance, search: Search) -> None:
    """Run `method(instance, search)`, and stop it shortly after the time limit if it has not."""
    run_in_children([method], instance, search)


def run_in_children(methods: Sequence[Method], instance: Instance, search: Search) -> None:
    """Run each method in a child of its own, on a copy of `search`, and merge what they find.

    Each gets the others' plans and bounds when it reads `search.done`. With several, the history
    has a row for each better plan or bound. All end when one returns or fails, when together they
    close the gap, or shortly after the time limit.
    """
    copy = replace(search, listener=None, inbox=None)
    jobs = [cloudpickle.dumps((method, instance, copy)) for method in methods]
    children = _take(len(jobs))
    try:
        for child, job in zip(children, jobs, strict=True):
            child.begin(job)
        _follow(children, search)
    finally:
        for child in children:
            if not child.reusable:
                child.stop()
        _keep([child for child in children if child.reusable])


def warm_up(count: int) -> None:
    """Have `count` children idle or on their way. This does not wait for their imports."""
    _keep(_take(count))


def _follow(children: list["_Child"], search: Search) -> None:
    """Merge the children's reports until the solve is over."""
    busy, over = list(children), False
    end = 1.1 * search.time_limit + 2
    while busy and (left := end - search.seconds) > 0:
        wait([child.connection for child in busy], min(left, TICK_SECONDS))
        for child in list(busy):
            kind, content = child.receive()
            if kind == "update":
                _merge(content, child, children, search)
            elif kind == "finished":
                busy.remove(child)
                error, child.reusable = content
                if error is not None and not over:
                    raise error
            if not over and (kind == "finished" or (len(children) > 1 and search.closed)):
                over, end = True, min(end, search.seconds + PARTING_SECONDS)
        search.tell()


def _merge(update: Update, sender: "_Child", children: list["_Child"], search: Search) -> None:
    """Take one child's findings, and pass on to the others those that are news."""
    best, proven = search.best, search.proven
    if update.plan is not None:
        search.offer(update.plan)
    if update.proven is not None:
        search.prove(update.proven)
    sender.infeasible = update.infeasible
    search.infeasible = search.best is None and any(child.infeasible for child in children)
    search.message = update.message or search.message
    if len(children) == 1:
        search.history += update.history
    elif search.best is not best or search.proven != proven:
        search.record()
    if sender is children[0]:
        search.hints = update.hints or search.hints
    for child in children:
        if child is not sender and search.best is not best:
            child.send("plan", search.best)
        if child is not sender and search.proven != proven:
            child.send("bound", search.proven)
        if child is not sender and update.sketch is not None:
            child.send("sketch", update.sketch)


class _Child:
    def __init__(self, source: dict[str, int]) -> None:
        self.source = source
        self.reusable, self.infeasible = True, False
        self.connection, theirs = multiprocessing.Pipe()
        with theirs:
            process = multiprocessing.get_context("spawn").Process(target=serve, name="aam-solver")
            vars(process)["connection"] = theirs
            self.process = spawning.start(process)
        self.outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._deliver, daemon=True).start()

    def begin(self, job: bytes) -> None:
        self.reusable, self.infeasible = False, False
        self.send("job", (os.getcwd(), spawning.import_path(), job))

    def send(self, kind: str, content: Any) -> None:
        """Never waits, though the child may not read for minutes."""
        self.outbox.put(cloudpickle.dumps((kind, content)))

    def _deliver(self) -> None:
        with self.connection:
            while (message := self.outbox.get()) is not None:
                with suppress(OSError):  # `receive` reports the death
                    self.connection.send_bytes(message)

    def receive(self) -> tuple[str, Any]:
        """The next report, or ("nothing", None) if there is none yet."""
        alive = self.process.poll() is None
        try:
            message = self.connection.recv_bytes() if self.connection.poll() else None
        except (EOFError, OSError):
            message, alive = None, False
        if message is not None:
            return pickle.loads(message)
        if alive:
            return "nothing", None
        return "finished", (
            SolverError("the solver's process died, perhaps for lack of memory"),
            False,
        )

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.outbox.put(None)


def _take(count: int) -> list[_Child]:
    """Idle children that started since the package was last edited, and new ones for the rest."""
    source, children = _source(), list[_Child]()
    with _idle_lock:
        spare = _idle.setdefault(os.getpid(), [])
        while spare and len(children) < count:
            child = spare.pop(0)
            if child.source == source and child.process.poll() is None:
                children.append(child)
            else:
                child.stop()
    return children + [_Child(source) for _ in range(count - len(children))]


def _keep(children: list[_Child]) -> None:
    with _idle_lock:
        _idle.setdefault(os.getpid(), [])[:0] = children


def _source() -> dict[str, int]:
    """When each of the package's modules was last changed."""
    changed = {}
    for file in PACKAGE.rglob("[!.]*.py"):
        with suppress(OSError):  # an editor is replacing it
            changed[str(file)] = file.stat().st_mtime_ns
    return changed


@atexit.register
def _stop_idle() -> None:
    for child in _idle.pop(os.getpid(), []):
        child.stop()
