"""The child's side of `worker`: run each method that is sent, and report what it finds.

The parent sends ("job", pickled job), then any number of ("plan", plan), ("bound", bound) and
("sketch", sketch). The child answers with any number of ("update", update), then
("finished", (error, reusable)).
"""

import gc
import multiprocessing
import os
import pickle
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import Any, NamedTuple

import cloudpickle

from ..engine.search import Plan, Search

INBOX_SECONDS = 0.01  # between looks at the connection
WATCH_SECONDS = 0.2  # between looks at the parent
# Libraries that only some methods need, and those that Numba takes in if they are installed.
LATE_IMPORTS = {
    "pyomo",
    "pyscipopt",
    "numba",
    "llvmlite",
    "yaml",
    "cffi",
    "_cffi_backend",
    "pycparser",
}


class Update(NamedTuple):
    """How a child's search stands. The plan and the last three hold only what is new."""

    plan: Plan | None
    proven: float | None
    infeasible: bool
    message: str
    history: list[dict[str, float | None]]
    hints: dict[str, Any]
    sketch: Any


def serve() -> None:
    """The child's loop. It ends when the parent does."""
    connection = getattr(multiprocessing.current_process(), "connection", None)
    if connection is None:
        raise RuntimeError("serve runs only in a process that run_in_child has started")
    gc.freeze()  # what the imports made is never garbage
    gc.enable()
    with suppress(OSError):  # there may be no console
        os.dup2(2, 1)  # what a solver prints must not mix with the caller's output
    sys.stdout = sys.stderr
    if sys.platform != "win32":
        # Pyomo makes a lock on import. Under spawn it would outlast a kill, with a warning.
        multiprocessing.set_start_method("fork", force=True)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    known = _packages() | sys.stdlib_module_names | LATE_IMPORTS
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            kind, content = connection.recv()
            if kind == "job":  # anything else came too late for the last job
                error = _run(content, connection)
                # Any other package may be the user's, who may edit it before the next solve.
                _send(connection, "finished", (error, _packages() <= known))


def _end_with_parent() -> None:
    """This needs the GIL, so a solver must release it while it works."""
    parent, first = multiprocessing.parent_process(), os.getppid()
    # A fork of the parent keeps `is_alive` true, and on Windows the parent's number never changes.
    while parent and parent.is_alive() and os.getppid() == first:
        time.sleep(WATCH_SECONDS)
    os._exit(0)


def _packages() -> set[str]:
    """The top-level packages of the modules that were imported from files."""
    specs = [getattr(module, "__spec__", None) for module in list(sys.modules.values())]
    return {spec.name.partition(".")[0] for spec in specs if spec and spec.has_location}


def _send(connection: Any, kind: str, content: Any) -> None:
    connection.send_bytes(cloudpickle.dumps((kind, content)))


def _run(job: tuple[str, list[str], bytes], connection: Any) -> BaseException | None:
    try:
        folder, sys.path[:], pickled = job
        os.chdir(folder)
        method, instance, search = pickle.loads(pickled)
        link = _Link(connection, search)
        search.listener, search.inbox = link.report, link.take_in
        method(instance, search)
        search.tell()
    except BaseException as error:
        return _portable(error)
    return None


class _Link:
    """Joins one search to the parent. A copy of it, perhaps for a subproblem, is not joined."""

    def __init__(self, connection: Any, search: Search) -> None:
        self.connection, self.search = connection, search
        self.shared, self.iterations = search.best, len(search.history)
        self.hints, self.sketch, self.next_look = search.hints, search.sketch, 0.0

    def report(self, _: Search) -> None:
        search = self.search
        plan = None if search.best is self.shared else search.best
        history = search.history[self.iterations :]
        hints, self.hints = {} if search.hints is self.hints else search.hints, search.hints
        sketch, self.sketch = None if search.sketch is self.sketch else search.sketch, search.sketch
        state = search.proven, search.infeasible, search.message
        update = Update(plan, *state, history, hints, sketch)
        _send(self.connection, "update", update)
        self.shared, self.iterations = search.best, len(search.history)

    def take_in(self, _: Search) -> None:
        if (now := time.monotonic()) < self.next_look:
            return
        self.next_look = now + INBOX_SECONDS
        news = {}
        while self.connection.poll():
            kind, content = self.connection.recv()
            news[kind] = content  # each is better than the one before
        if "plan" in news and self.search.improves(news["plan"].objective):
            self.shared = news["plan"]
            self.search.offer(news["plan"])
        self.sketch = self.search.sketch = news.get("sketch", self.search.sketch)
        if "bound" in news:
            self.search.prove(news["bound"], elsewhere=True)


def _portable(error: BaseException) -> Any:
    """Something that unpickles as this error, or failing that as one that quotes it."""
    note = "In the solver's process:\n" + "".join(traceback.format_exception(error)).rstrip()
    with suppress(Exception):
        error.add_note(note)
    for candidate in (error, _WithoutInit(error)):
        with suppress(Exception):
            if str(pickle.loads(cloudpickle.dumps(candidate))) == str(error):
                return candidate
    quoted = RuntimeError(f"{type(error).__name__}: {error}")
    quoted.add_note(note)
    return quoted


class _WithoutInit:
    """Pickle calls an error's class with its message alone, which not every class accepts."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple:
        return _new_error, (type(self.error), self.error.args), vars(self.error)


def _new_error(kind: type[BaseException], args: tuple) -> BaseException:
    return kind.__new__(kind, *args)
