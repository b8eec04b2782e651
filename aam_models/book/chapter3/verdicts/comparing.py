"""Compare plans while allowing for their gaps, and word what is found."""

from itertools import pairwise
from typing import TypedDict

import pandas as pd

from ...prose import Verdict, listed
from ..cases import SYMBOLS

TIE = 0.001  # profits that are proven to be this close are tied
SPARE = 0.05  # numbers of stands or aircraft that are this close may differ by chance
MEASURES = {
    "objective": ("total profit", "{:,.0f}"),
    "service_rate": ("share served", "{:.1%}"),
    "repositioned": ("number of empty flights", "{:,.0f}"),
    "vertiport_stands": ("number of vertiport stands", "{:,.0f}"),
    "stands": ("number of stands", "{:,.0f}"),
    "fleet": ("number of aircraft", "{:,.0f}"),
}
TOO_CLOSE = "Other plans within our gaps could differ by enough to change the answer."


class Finding(TypedDict):
    """The arguments of `judge` that depend on results."""

    verdict: Verdict
    evidence: str
    why: str


def finding(verdict: Verdict, evidence: str, fails: str, untested: str = "") -> Finding:
    why = {Verdict.FAILS: fails, Verdict.NOT_EXERCISED: untested}.get(verdict, TOO_CLOSE)
    return Finding(verdict=verdict, evidence=evidence, why=why)


def lacking(what: str) -> Finding:
    evidence = f"The test needs {what}, and this grid has none."
    why = "The grid lacks a point that the test needs."
    return Finding(verdict=Verdict.INCONCLUSIVE, evidence=evidence, why=why)


def built_in(found: Finding, why: str) -> Finding:
    """For a claim that our data was made to meet: agreeing with it is then no evidence."""
    if found["verdict"] is not Verdict.HOLDS:
        return found
    return Finding(verdict=Verdict.NOT_EXERCISED, evidence=found["evidence"], why=why)


def rows_along(solves: pd.DataFrame, along: str) -> list[pd.Series]:
    ordered = solves.dropna(subset=along).drop_duplicates(along).sort_values(along)
    return [row for _, row in ordered.iterrows()]


def change(name: str, start: pd.Series, end: pd.Series) -> tuple[float, float]:
    """The least and the most by which a measure rises from one plan to another, given their gaps.

    For the profit these are proven. For the flights, the gaps are converted at their price.
    No gap speaks of stands and aircraft, so those get a fixed allowance.
    """
    if name == "objective":
        return end["objective"] - start["bound"], end["bound"] - start["objective"]
    doubt = 0.0
    for row in (start, end):
        case = row["case"]
        worth = {
            "service_rate": (case.margin + case.unmet_penalty) * row["demand"],
            "repositioned": case.reposition_cost,
        }.get(name)
        doubt += (row["bound"] - row["objective"]) / worth if worth else SPARE / 2 * row[name]
    return end[name] - start[name] - doubt, end[name] - start[name] + doubt


def moves(solves: pd.DataFrame, name: str, along: str, sign: int = 1, why: str = "") -> Finding:
    """Whether a measure rises (or, with sign −1, falls) from end to end, and never turns back.

    A failure names the first step that goes the wrong way, and `why` adds the reason.
    """
    if len(rows := rows_along(solves, along)) < 2:
        return lacking("a second setting")
    first, last, (label, form) = rows[0], rows[-1], MEASURES[name]
    overall, *steps = (
        sorted(sign * end for end in change(name, *pair))
        for pair in [(first, last), *pairwise(rows)]
    )
    noise = 1e-9 * abs(last[name])
    tied = max(map(abs, overall)) <= TIE * abs(last[name]) and overall[0] <= noise
    wrong = [pair for pair, (_, most) in zip(pairwise(rows), steps, strict=True) if most < -noise]
    verdict = Verdict.of(holds=overall[0] > noise, fails=bool(wrong), untested=tied and not wrong)
    if along == "demand":
        values = listed(form.format(row[name]) for row in rows)
        evidence = f"At {listed(row['level'] for row in rows)} demand, the {label} is {values}."
    else:
        at = [f"{form.format(r[name])} at {SYMBOLS[along]} = {r[along]:,g}" for r in (first, last)]
        evidence = f"The {label} goes from {at[0]} to {at[1]}."
    if wrong:
        start, end = (
            f"{row['level']} demand" if along == "demand" else f"{SYMBOLS[along]} = {row[along]:,g}"
            for row in wrong[0]
        )
        why = f"Our {label} {'falls' if sign > 0 else 'rises'} from {start} to {end}. {why}".strip()
    return finding(verdict, evidence, why, "The results are tied.")
