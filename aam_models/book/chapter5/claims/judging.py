"""The thresholds and the steps that the tests of chapter 5's claims share."""

import pandas as pd

from ...prose import Trend, Verdict, judge

MARKED = 0.01  # the least change that we call marked
SWING = 0.25  # the same for flying time, in which plans of equal cost differ by far more than 1%
SAME_STOCK = 1e-3  # two stocks this close are equal
TIE = 1e-4  # and so are two costs on new demand
TIGHT = 2e-3  # with wider gaps than this, finding no change is no sign that there is none
RISK = {"λ": ("risk_weight", "confidence"), "α": ("confidence", "risk_weight")}
WIDE = "The proven gaps are too wide to settle it."


def decide(
    claim: str,
    verdict: Verdict,
    evidence: str,
    section: str,
    *,
    fails: str = "",
    untested: str = "",
    unsettled: str = WIDE,
) -> None:
    """`judge`, with a reason for each verdict that the claim can get other than "holds"."""
    why = {Verdict.FAILS: fails, Verdict.NOT_EXERCISED: untested}.get(verdict, unsettled)
    judge(claim, verdict, evidence, section, why)


def end_means(table: pd.DataFrame, along: str, column: str) -> tuple[float, float, float, float]:
    """The least and greatest value along an axis, and a column's mean at each."""
    means = table.groupby(along)[column].mean()
    return means.index[0], means.index[-1], means.iloc[0], means.iloc[-1]


def over_sets(table: pd.DataFrame) -> str:
    """The start of a sentence about means. Further seeds solve the box set alone."""
    first, *others = table["ambiguity"].unique()
    return "Averaged over the sets" if others else f"Under the {first} set"


def is_tight(table: pd.DataFrame) -> bool:
    return bool((table["gap"] <= TIGHT).all())


def is_level(steps: Trend, table: pd.DataFrame) -> bool:
    """Whether nothing moves, although the gaps are narrow enough to show it."""
    return not (steps.rises or steps.falls) and is_tight(table)
