"""Start a process with `multiprocessing`'s spawn, from wherever a solve may be called.

`Process.start` would run the user's script again in the child, refuse to work in a Dask worker,
and name a start method that the child does not know in a loky worker. So this uses the launcher
beneath it, and tells the child only what it needs. loky would do too, but it starts a helper
process that imports NumPy, which every `aam solve` would pay for.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from multiprocessing import spawn
from typing import Any

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
# Without the safe path, a `signal.py` in the working folder would be imported.
SETTINGS = ONE_THREAD | {"PYTHONSAFEPATH": "1"}
_starting = threading.Lock()


def start(process: multiprocessing.context.SpawnProcess) -> Any:
    """Start a process that ignores Ctrl-C. Returns a handle with `poll`, `kill` and `wait`.

    Its imports run faster without the garbage collector, which its target must turn on again.
    """

    def preparation(name: str) -> dict[str, Any]:
        if name != process.name:  # another thread is starting a process of its own
            return usual(name)
        first = [_Call(signal.signal, signal.SIGINT, signal.SIG_IGN), _Call(gc.disable)]
        return {"sys_path": import_path(), "first": first}

    with _starting:
        usual, before = (
            spawn.get_preparation_data,
            {name: os.environ.get(name) for name in SETTINGS},
        )
        try:
            spawn.get_preparation_data = preparation
            os.environ.update(SETTINGS)
            return process._Popen(process)  # type: ignore[attr-defined]
        finally:
            spawn.get_preparation_data = usual
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


def import_path() -> list[str]:
    """Where this process finds modules, in a form that holds in any working folder."""
    return [os.path.abspath(folder) for folder in sys.path]


class _Call:
    """A call that is made on being unpickled, which is before the child's slow imports."""

    def __init__(self, function: Any, *arguments: Any) -> None:
        self.call = function, arguments

    def __reduce__(self) -> tuple:
        return self.call
