"""Run one solve as a user would, and measure it from outside."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from .. import Instance, Result, verify
from ..engine.search import relative_gap

MOMENTS = (2, 8, 10, 20, 60)  # seconds from start-up, at which the gap is noted


def measure(
    instance: Instance, method: str, solver: str, gap: float, limit: float
) -> dict[str, Any]:
    """Wall time from start-up to exit, peak memory with child processes, and the result."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, printed = Path(scratch, "instance"), Path(scratch, "result.json")
        instance.save(folder)
        options = {"method": method, "solver": solver, "gap": gap, "time-limit": limit}
        command = [sys.executable, "-m", "aam_models", "solve", str(folder), "--json"]
        command += [f"--{name}={value}" for name, value in options.items()]
        with printed.open("w") as out:
            started, peak = time.perf_counter(), 0
            process = psutil.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(0.05)
            seconds = time.perf_counter() - started
        text = printed.read_text()
    result = Result.from_json(text) if text else Result(instance.model, "crashed")
    return {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": round(seconds, 2),
        "megabytes": round(peak / 1e6),
        "verified": verify(instance, result).ok if result.plan else None,
        **_over_time(result, seconds),
    }


def _over_time(result: Result, seconds: float) -> dict[str, float | None]:
    """The gap at each moment. All the time outside the solve is counted as coming before it."""
    outside = seconds - (result.seconds or 0)
    steps = [(outside + row["seconds"], row["objective"], row["bound"]) for row in result.history]
    steps.append((seconds, result.objective, result.bound))
    first = next((round(at, 2) for at, objective, _ in steps if objective is not None), None)
    row = {"solving": round(result.seconds or 0, 2), "first_plan": first}
    for moment in MOMENTS:
        known = [(None, None), *(step[1:] for step in steps if step[0] <= moment)]
        row[f"gap_at_{moment}"] = relative_gap(*known[-1])
    return row
