"""The tables of the reproduction ledger, from a build's findings and the recorded run's."""

from html import escape
from pathlib import Path

import pandas as pd
from IPython.display import HTML, display

from .catalogue import EXHIBITS, chapter_of, title
from .experiments import FINISHED
from .findings import Findings
from .prose import Verdict, anchor, capitalised, count, percent_up

# Columns of a recorded exhibit that would crowd the page. The linked file has them all.
LEFT_OUT = [
    "target_gap",
    "time_limit",
    "status",
    "opening",
    "paths",
    "recourse",
    "buying",
    "holding",
    "shortage",
]


def verdicts(claims: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim: its `verdict` over the seeds, and `each` seed's own."""
    each = claims.groupby(["notebook", "claim"], sort=False)["verdict"].agg(list)
    return pd.DataFrame({"verdict": each.map(Verdict.over_seeds), "each": each})


def show_claims(ours: Findings, recorded: Findings, chapter: int) -> None:
    """A row for each of a chapter's claims that either run judged."""
    runs, page = [verdicts(run.claims) for run in (ours, recorded)], f"chapter{chapter}"
    rows = []
    for key in dict.fromkeys([*runs[0].index, *runs[1].index]):
        if key[0] == page:
            claim = escape(capitalised(key[1]))
            if key in runs[0].index:
                claim = _link(f"{page}.html#{anchor(key[1])}", claim)
            rows.append([claim, *(_verdict(run, key) for run in runs)])
    _show(["claim", "this build", "recorded"], rows)


def _verdict(run: pd.DataFrame, key: tuple[str, str]) -> str:
    if key not in run.index:
        return "not run"
    verdict, each = run["verdict"][key], run["each"][key]
    tally = "<br>".join(f"{one} on {each.count(one)}" for one in Verdict if one in each)
    basis = count(len(each), "seed") + (f":<br>{tally}" if len(set(each)) > 1 else "")
    return f'<strong class="verdict {verdict}">{verdict}</strong><br><small>{basis}</small>'


def tally(ours: Findings, recorded: Findings) -> pd.DataFrame:
    """How many claims have each verdict, in each run."""
    runs = {"this build": ours, "recorded": recorded}
    found = {name: list(verdicts(run.claims)["verdict"]) for name, run in runs.items()}
    rows = {name: {str(v): each.count(v) for v in Verdict} for name, each in found.items()}
    return pd.DataFrame(rows).T


def show_exhibits(ours: Findings, recorded: Findings, record: Path, chapter: int) -> None:
    """A row for each of a chapter's tables and figures, with its largest proven gap in each run."""
    here, there = (run.exhibits.set_index("exhibit")["gap"] for run in (ours, recorded))
    rows = []
    for name, subject in EXHIBITS.items():
        if chapter_of(name) != chapter:
            continue
        file = f"exhibits/{name}.{'csv' if name.startswith('table') else 'png'}"
        built = f"{_link(file, file[-3:])} {_gap(here[name])}" if name in here else "missing"
        kept = "no numbers" if name in there else "not recorded"
        if (record / "exhibits" / f"{name}.csv").exists():
            kept = f"{_link(f'recorded/exhibits/{name}.csv', 'csv')} {_gap(there[name])}"
        page = _link(f"chapter{chapter}.html#{name}", title(name).replace(" ", "&nbsp;"))
        rows.append([page, escape(subject), built, kept])
    _show(["exhibit", "subject", "this build", "recorded"], rows)


def _gap(gap: float) -> str:
    return "" if pd.isna(gap) else f"gap&nbsp;{percent_up(gap)}"


def experiments(run: Findings) -> pd.DataFrame:
    """For each experiment of the chapters on the first seed: what it proved, and how fast."""
    solves = run.solves[run.solves["notebook"].str.fullmatch("chapter[345]")]
    solves = solves[solves["seed"] == run.run.get("seed")]
    solves = solves.assign(done=solves["status"].isin(FINISHED))
    each = solves.groupby(solves["notebook"].str[-1] + ": " + solves["experiment"], sort=False)
    columns = {
        "solves": each.size(),
        "finished": each["done"].sum(),
        "worst gap": each["gap"].max().map(percent_up),
        "median": each["seconds"].median().map("{:.1f} s".format),
        "longest": each["seconds"].max().map("{:.1f} s".format),
    }
    return pd.DataFrame(columns).sort_index(key=lambda names: names.str[0], kind="stable")


def show_recorded(recorded: Findings, record: Path) -> None:
    """Each recorded exhibit that rests on solves, folded under its caption."""
    rows = recorded.exhibits.dropna(subset="gap").set_index("exhibit")["caption"]
    folds = []
    for name, subject in EXHIBITS.items():
        if name in rows and (file := record / "exhibits" / f"{name}.csv").exists():
            table = pd.read_csv(file).drop(columns=LEFT_OUT, errors="ignore")
            for column in table.filter(regex="(^|_)gap$"):
                table[column] = table[column].map(percent_up, na_action="ignore")
            table = table.rename(columns=lambda column: column.replace("_", " "))
            table = table.astype(dict.fromkeys(table.select_dtypes("integer"), float))
            shown = table.to_html(index=False, border=0, na_rep="", float_format=_rounded)
            folds.append(
                f"<details><summary>{title(name)}, recorded: {escape(subject)}</summary>"
                f'<p class="exhibit-caption">{escape(rows[name])}</p>'
                f'<div class="exhibit-table">{shown}</div></details>'
            )
    display(HTML("".join(folds)))


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.5g}"


def described(run: Findings) -> str:
    """A run's settings, machine and size, as a sentence."""
    about, machine = run.run, run.run["hardware"]
    seconds = about["seconds"]
    took = f"{seconds / 60:.0f} minutes" if seconds > 120 else f"{seconds} s"
    cached = int(run.solves["cached"].sum())
    if about["notebooks_reused"]:
        took += f", with {count(about['notebooks_reused'], 'notebook')} kept from an earlier build"
    return (
        f"the `{about['profile']}` profile with seed {about['seed']}, run on {about['date']} on "
        f"{count(machine['cores'], 'core')} ({machine['processor']}, {machine['system']}) with "
        f"HiGHS {about['versions']['highspy']}. Its notebooks took {took}. They asked for "
        f"{count(len(run.solves), 'solve')}, of which {cached:,} repeated a cached one."
    )


def _link(address: str, text: str) -> str:
    return f'<a href="{address}">{text}</a>'


def _show(headings: list[str], rows: list[list[str]]) -> None:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    display(
        HTML(f'<table class="ledger"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')
    )
