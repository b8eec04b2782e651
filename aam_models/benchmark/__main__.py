"""Run the benchmark, print each row as it comes, and save them all as CSV."""

import argparse
import datetime
import os
import platform
from collections.abc import Iterator
from fnmatch import fnmatch
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from ..chapters import chapter
from ..inputs.writing import write_table
from ..running.solving import versions
from .cases import CASES, Case, own
from .measure import measure

Row = dict[str, Any]
START_UP = 0.7  # seconds for the solver's process to start, which `solving` includes
LARGEST_LITERAL = 500_000  # variables; a larger literal model is reported as not built


def run(
    case: Case, seed: int, earlier: list[Row], literal_seconds: float, baseline_seconds: float = 30
) -> Iterator[Row]:
    """The rows for one instance: `auto`, the baseline, and the literal model on each solver."""
    instance = case.make(seed)
    fast: Row = {"method": "auto", "solver": "highs", "target_gap": case.gap, "limit": case.seconds}
    fast |= measure(instance, "auto", "highs", case.gap, case.seconds)
    answered = fast["status"] == "optimal" and fast["verified"]
    answered = answered or (case.may_be_infeasible and fast["status"] == "infeasible")
    fast["met"] = bool(answered) and fast["seconds"] <= case.seconds
    fast["met"] &= case.megabytes is None or fast["megabytes"] <= case.megabytes
    if case.on_the_way:
        gap = fast[f"gap_at_{case.on_the_way[1]:g}"]
        fast["met_on_the_way"] = gap is not None and gap <= case.on_the_way[0]
    for base in earlier:
        if (base["case"], base["seed"], base["method"]) == (case.grows_from, seed, "auto"):
            fast["growth"] = round(fast["seconds"] / base["seconds"], 1)
            fast["met"] &= fast["growth"] <= 15
    yield fast
    # The baseline needs only the time in which it could be twice as fast, start-up aside.
    if limit := round(min(fast["solving"] / 2 + START_UP, baseline_seconds), 1):
        whole: Row = {"method": "extensive", "solver": "highs", "target_gap": case.gap}
        whole |= measure(instance, "extensive", "highs", case.gap, limit) | {"limit": limit}
        ahead = fast["solving"] - START_UP > 2 * max(whole["solving"] - START_UP, 0) + START_UP
        yield whole | {"met": not (whole["status"] == "optimal" and ahead)}
    limit = round(case.speed_up * fast["seconds"], 1) if case.speed_up else literal_seconds
    too_large = chapter(instance.model).literal_size(instance).variables > LARGEST_LITERAL
    for solver in ["highs", "scip"] if find_spec("pyscipopt") else ["highs"]:
        row: Row = {"method": "literal", "solver": solver, "target_gap": case.gap}
        if too_large:
            yield row | {"status": "not built"}
        elif limit:
            row |= measure(instance, "literal", solver, case.gap, limit) | {"limit": limit}
            if case.speed_up:
                row["met"] = row["status"] != "optimal" or row["seconds"] >= limit
            yield row


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m aam_models.benchmark", description=__doc__)
    parser.add_argument("only", nargs="*", metavar="PATTERN", help='such as "5/uniform-*"')
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--out", type=Path, default=Path("build/benchmark.csv"))
    parser.add_argument(
        "--literal-seconds",
        type=float,
        default=30,
        help="the literal model's time limit where no target sets one (30); 0 skips it there",
    )
    parser.add_argument(
        "--baseline-seconds",
        type=float,
        default=30,
        help="the most time for the extensive form (30); 0 skips it",
    )
    parser.add_argument(
        "--instance",
        nargs=3,
        action="append",
        default=[],
        metavar=("FOLDER", "GAP", "SECONDS"),
        help="time an instance of your own",
    )
    options = parser.parse_args()
    patterns = options.only or ([] if options.instance else ["*"])
    cases = [case for case in CASES if any(fnmatch(case.name, p) for p in patterns)]
    cases += [own(Path(folder), float(gap), float(time)) for folder, gap, time in options.instance]
    if not cases:
        parser.error(f"no such case; they are {', '.join(case.name for case in CASES)}")
    setting = {
        "date": datetime.date.today().isoformat(),
        "machine": f"{platform.machine()} {platform.system()}, {os.cpu_count()} cores",
        "highspy": versions()["highspy"],
    }
    rows: list[Row] = []
    for case in cases:
        for seed in options.seeds if case.seeded else [0]:
            for row in run(case, seed, rows, options.literal_seconds, options.baseline_seconds):
                rows.append({"case": case.name, "seed": seed} | row | setting)
                print(_line(rows[-1]), flush=True)
                write_table(options.out, pd.DataFrame(rows))
    missed = sum(row.get("met") is False for row in rows)
    print(f"{missed} of {sum('met' in row for row in rows)} targets missed. Saved {options.out}.")


def _line(row: Row) -> str:
    text = "{case:<28}seed {seed}  {method:<10}{solver:<6}{status:<12}".format(**row)
    if "seconds" in row:
        gap = "-" if row["gap"] is None else f"{row['gap']:.3%}"
        text += f"gap {gap:>8}{row['seconds']:8.1f} s{row['megabytes']:6} MB"
    text += "  slow start" if row.get("met_on_the_way") is False else ""
    text += f"  {row['growth']} times as long" if "growth" in row else ""
    return text + {True: "  met", False: "  MISSED", None: ""}[row.get("met")]


if __name__ == "__main__":
    main()
