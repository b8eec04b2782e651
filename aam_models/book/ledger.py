"""The tables of the reproduction ledger, from a build's findings and the recorded run's."""

from html import escape
from pathlib import Path

import pandas as pd
from IPython.display import HTML, display

from .catalogue import EXHIBITS, chapter_of, title
from .experiments import FINISHED
from .findings import Findings
from .prose import Verdict, anchor, capitalised, count, over_seeds_in_words, percent_up
from .retired import show_recorded as show_recorded


def verdicts(claims: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim: its `verdict` over the seeds, `each` seed's, its `section` and
    `why`."""
    columns = ["notebook", "claim", "verdict", "section", "why"]
    claims = claims.reindex(columns=columns).astype(object).fillna("")
    rows = {}
    for key, own in claims.groupby(["notebook", "claim"], sort=False):
        verdict = Verdict.over_seeds(own["verdict"])
        # The reason given by a seed that has this verdict, or else by any that has a reason.
        reasons = [*own["why"][own["verdict"] == verdict], *own["why"]]
        why = next(filter(None, reasons), "")
        rows[key] = verdict, list(own["verdict"]), own["section"].iloc[0], why
    index = pd.MultiIndex.from_tuples(list(rows), names=["notebook", "claim"])
    return pd.DataFrame(list(rows.values()), index, ["verdict", "each", "section", "why"])


def show_list(run: Findings, *wanted: Verdict) -> None:
    """The claims with these verdicts, each with the reason if it does not hold."""
    items = []
    for verdict in wanted:
        for (page, claim), row in verdicts(run.claims).query("verdict == @verdict").iterrows():
            text = f"{_claim(page, claim, linked=True)} {_section(row['section'])}"
            if verdict is not Verdict.HOLDS:
                seeds = capitalised(over_seeds_in_words(row["each"]))
                mixed = f"{seeds}. " * (len(set(row["each"])) > 1)
                text = f"{verdict.badge} {text}<br><small>{mixed}{escape(row['why'])}</small>"
            items.append(f"<li>{text}</li>")
    display(HTML(f'<ul class="ledger">{"".join(items) or "<li>None.</li>"}</ul>'))


def show_claims(ours: Findings, recorded: Findings, chapter: int) -> None:
    """A row for each of a chapter's claims that either run judged."""
    here, there = verdicts(ours.claims), verdicts(recorded.claims)
    rows = []
    for (page, text), section in (here["section"].to_dict() | there["section"].to_dict()).items():
        if page == f"chapter{chapter}":
            key = page, text
            claim = f"{_claim(page, text, linked=key in here.index)} {_section(section)}"
            rows.append([claim, _verdict(there, key), _verdict(here, key)])
    _show(["claim", "recorded", "this build"], rows)


def _claim(page: str, claim: str, linked: bool) -> str:
    text = escape(capitalised(claim))
    return _link(f"{page}.html#{anchor(claim)}", text) if linked else text


def _section(section: str) -> str:
    return f"(§{section})" if section else ""


def _verdict(run: pd.DataFrame, key: tuple[str, str]) -> str:
    if key not in run.index:
        return "not run"
    each = run["each"][key]
    basis = over_seeds_in_words(each) if len(set(each)) > 1 else count(len(each), "seed")
    return f"{Verdict(run['verdict'][key]).badge}<br><small>{basis}</small>"


def tally(ours: Findings, recorded: Findings) -> pd.DataFrame:
    """How many claims have each verdict, in each run."""
    runs = {"recorded": recorded, "this build": ours}
    found = {name: list(verdicts(run.claims)["verdict"]) for name, run in runs.items()}
    rows = {name: {str(v): each.count(v) for v in Verdict} for name, each in found.items()}
    return pd.DataFrame(rows).T


def in_short(recorded: Findings) -> str:
    """The tally of a run, as two sentences."""
    found = list(verdicts(recorded.claims)["verdict"])
    holds, fails, unsettled, untested = (found.count(verdict) for verdict in Verdict)
    return (
        f"We test {count(len(found), 'claim')} of the thesis, each on "
        f"{count(recorded.run.get('seeds', 1), 'draw')} of our synthetic data. In the recorded "
        f"run, "
        f"**{holds} hold** and **{fails} fail**; our data does not exercise {untested}, and leaves "
        f"{unsettled} inconclusive."
    )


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


def described(run: Findings) -> str:
    """A run's settings, machine and size, as a sentence."""
    about, machine, solves = run.run, run.run["hardware"], run.solves
    seeds = f"seed {about['seed']}"
    if about.get("seeds", 1) > 1:
        seeds = f"seeds {about['seed']} to {about['seed'] + about['seeds'] - 1}"
    taken = int(solves["recorded"].eq(True).sum())
    return (
        f"the `{about['profile']}` profile with {seeds}, run on {about['date']} on "
        f"{count(machine['cores'], 'core')} ({machine['processor']}, {machine['system']}) with "
        f"HiGHS {about['versions']['highspy']}. It has {count(len(solves), 'solve')}"
        + f", of which {taken:,} came from the record" * bool(taken)
        + f". Of these solves, {within_a_thousandth(solves):.1%} are proven to within 0.1%."
    )


def within_a_thousandth(solves: pd.DataFrame) -> float:
    """The share of solves that proved a gap of 0.1% or less, or proved that there is no plan."""
    return float(((solves["gap"] <= 1e-3) | (solves["status"] == "infeasible")).mean())


def _link(address: str, text: str) -> str:
    return f'<a href="{address}">{text}</a>'


def _show(headings: list[str], rows: list[list[str]]) -> None:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    display(
        HTML(f'<table class="ledger"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')
    )
