"""Run the `thesis` profile again with an empty cache, and compare it with the recorded run."""

import argparse
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from random import Random

import pandas as pd

from ..errors import InputError
from ..paths import source
from .building import require_extra
from .errors import BuildError
from .findings import SAMPLE_VARIABLE, Findings, record_folder
from .ledger import verdicts
from .settings import SEEDS

POINT = ["notebook", "seed", "experiment", "point"]
RECORDED = ["chapter3", "chapter4", "chapter5", "spread"]
TOLERANCE = 1e-6  # relative; solvers and `verify` work to about this


def differences(recorded: Findings, again: Findings) -> list[str]:
    """What cannot be true of both runs, and any solve or claim that only one of them has."""
    found = []
    both = recorded.solves.merge(again.solves, "outer", POINT, suffixes=("_then", "_now"))
    for row in both.to_dict("records"):
        where = "{notebook}, seed {seed}, {experiment} [{point}]".format(**row)
        if pd.isna(row["status_then"]) or pd.isna(row["status_now"]):
            lacking = "the record" if pd.isna(row["status_then"]) else "this run"
            found.append(f"{where}: missing from {lacking}")
        elif problem := _conflict(*(_side(row, when) for when in ("then", "now"))):
            found.append(f"{where}: {problem}")
    then, now = (verdicts(run.claims)["verdict"].to_dict() for run in (recorded, again))
    for key in dict.fromkeys([*then, *now]):
        pair = [str(run.get(key, "missing")) for run in (then, now)]
        if "missing" in pair or set(pair) == {"holds", "fails"}:
            found.append(f'{key[0]}, claim "{key[1]}": recorded {pair[0]}, now {pair[1]}')
    return found


def _side(row: dict, when: str) -> tuple[str, float, float]:
    return row[f"status_{when}"], row[f"objective_{when}"], row[f"bound_{when}"]


def _conflict(then: tuple[str, float, float], now: tuple[str, float, float]) -> str | None:
    """Each run puts the optimum between its plan and its bound, so the two ranges must meet."""
    for one, other in [(then, now), (now, then)]:
        if one[0] == "infeasible" and pd.notna(other[1]):
            return f"recorded {then[0]}, now {now[0]}"
    if pd.isna([*then[1:], *now[1:]]).any():
        lost = then[0] in ("optimal", "infeasible") and now[0] != then[0]
        return f"recorded {then[0]}, and now there is no plan or no bound" if lost else None
    first, second = sorted(then[1:]), sorted(now[1:])
    if max(first[0], second[0]) - min(first[1], second[1]) > TOLERANCE * abs(then[1]):
        return "recorded {:,.2f} to {:,.2f}, now {:,.2f} to {:,.2f}".format(*first, *second)
    return None


def only(run: Findings, names: list[str]) -> Findings:
    """The solves and claims of some notebooks."""
    solves, claims = (table[table["notebook"].isin(names)] for table in (run.solves, run.claims))
    return replace(run, solves=solves, claims=claims)


def rerun(names: list[str], settings: dict, out: Path) -> Findings:
    """Execute some notebooks with an empty cache, and leave their findings in `out`."""
    from . import running

    texts = [source("notebooks") / f"{name}.py" for name in names]
    tasks = running.plan(texts, settings, out.resolve() / "runs")
    with tempfile.TemporaryDirectory() as empty:
        running.run_all(tasks, settings, out / "findings", Path(empty))
    return Findings.load(out / "findings")


def sample(recorded: Findings, names: list[str], options: argparse.Namespace) -> Findings:
    """Solve a random few of the recorded plans again in full. Returns just those solves.

    Only the chapters can make the instances, so each runs as far as its last sampled experiment.
    """
    from . import editions, running

    seed, texts = recorded.run["seed"], [source("notebooks") / f"{name}.py" for name in names]
    solves = recorded.solves.query("seed == @seed and notebook in @names and key != ''")
    keys = sorted(set(solves["key"]))
    keys = Random(options.sample_seed).sample(keys, min(max(options.sample, 0), len(keys)))
    if not keys:
        raise InputError("there is no recorded plan to sample; --sample must be above 0")
    settings = {"profile": "quick", "seed": seed}
    wanted = solves[solves["key"].isin(keys)].groupby("notebook")["experiment"].unique()
    tasks = [
        replace(task, notebook=editions.as_far_as(cells, wanted[name]), is_repeat=True, seed=seed)
        for task in running.plan(texts, settings, options.out.resolve() / "runs")
        if (name := task.text.stem) in wanted
        and (cells := editions.with_seed(task.notebook, seed, every_cell=True))
    ]
    variables = {SAMPLE_VARIABLE: " ".join(keys)}
    again = running.run_all(tasks, settings, options.out / "findings", variables=variables)
    if missing := set(keys) - set(again.solves["key"]):
        raise BuildError(f"no chapter asks for the recorded plans {', '.join(sorted(missing))}")
    return replace(again, solves=again.solves[again.solves["key"].isin(keys)])


def save(built: Path, record: Path) -> None:
    """Make a finished build the record."""
    run = _built(built)
    if run.run["profile"] != "thesis" or run.run["seeds"] < SEEDS or "only_repeated" in run.run:
        raise InputError(f"{built} is not a build with --profile thesis -p seeds={SEEDS} or more")
    if run.run.get("gap") is not None or run.run.get("time_limit") is not None:
        raise InputError(f"{built} was built with a gap or time_limit of its own")
    only(run, RECORDED).save(record)
    for folder in (built / "exhibits", built / "findings" / "plans"):
        shutil.rmtree(record / folder.name, ignore_errors=True)
        if folder.is_dir():
            shutil.copytree(folder, record / folder.name, ignore=shutil.ignore_patterns("*.png"))


def _built(folder: Path) -> Findings:
    if not (run := Findings.load(folder / "findings")).run:
        raise InputError(f"{folder} has no findings; name the folder that `aam book` wrote")
    return run


def compare(options: argparse.Namespace) -> int:
    if not (recorded := Findings.load(options.record)).run:
        raise InputError(f"there is no record in {options.record}")
    names = [f"chapter{options.chapter}"] if options.chapter else RECORDED
    kept = ("profile", "seed", "seeds", "gap", "time_limit")
    settings = {name: recorded.run[name] for name in kept if name in recorded.run}
    if getattr(options, "sample", None) is not None:
        again = replace(sample(recorded, names, options), claims=recorded.claims[:0])
        solves = recorded.solves.merge(again.solves[POINT])
        recorded = replace(recorded, solves=solves, claims=again.claims)
    else:
        again = _built(options.built) if options.built else rerun(names, settings, options.out)
        if other := [name for name in kept[:3] if again.run[name] != settings[name]]:
            raise InputError(f"the build's {other[0]} is not the record's, {settings[other[0]]}")
        recorded, again = only(recorded, names), only(again, names)
    found = differences(recorded, again)
    for line in found:
        print(line)
    print(
        f"Compared {len(again.solves):,} solves and {len(verdicts(again.claims))} claims with the "
        f"record of {recorded.run['date']}. Differences: {len(found)}."
    )
    return int(bool(found))


def main(arguments: list[str] | None = None) -> int:
    """Returns 0 if the runs agree, 1 if they differ or a notebook fails, and 2 for bad input."""
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}.reproduce", description=__doc__)
    add = parser.add_argument
    add("--chapter", type=int, choices=(3, 4, 5), help="only this one")
    add("--out", type=Path, default=Path("build/reproduce"), metavar="DIR", help="build/reproduce")
    add("--record", type=Path, default=record_folder(), metavar="DIR", help="data/recorded")
    given = parser.add_mutually_exclusive_group().add_argument
    given("--built", type=Path, metavar="DIR", help="compare this build, and run nothing")
    given("--save", type=Path, metavar="DIR", help="replace the record with this build")
    given("--sample", type=int, metavar="N", help="solve only N recorded plans again")
    add("--sample-seed", default="1", metavar="TEXT", help="chooses that sample; 1")
    options = parser.parse_args(arguments)
    try:
        require_extra()
        if options.save:
            save(options.save, options.record)
            return 0
        return compare(options)
    except (BuildError, InputError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1


if __name__ == "__main__":
    sys.exit(main())
