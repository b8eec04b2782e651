"""Describe the machine and the libraries of a run."""

import os
import platform
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..running.solving import versions

TOOLS = ("matplotlib", "seaborn", "papermill", "jupytext", "jupyter-book")


def libraries() -> dict[str, str]:
    """The versions that a notebook's outputs depend on."""
    return versions() | {name: version(name) for name in TOOLS}


def hardware() -> dict[str, Any]:
    """The processor, its cores, the memory and the operating system, as far as they are known."""
    from joblib import cpu_count

    found: dict[str, Any] = {"processor": platform.processor() or platform.machine()}
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        found["processor"] = next(x for x in lines if x.startswith("model name")).split(": ")[-1]
    found |= {"cores": cpu_count(), "system": f"{platform.system()} {platform.machine()}"}
    with suppress(AttributeError, ValueError, OSError):
        found["memory_gb"] = round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30)
    return found
