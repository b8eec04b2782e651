"""Put computed numbers and verdicts into a page's text, in the book and in JupyterLab alike."""

import math
import re
from collections.abc import Iterable
from enum import StrEnum
from inspect import cleandoc
from typing import NamedTuple

import numpy as np
import pandas as pd
from IPython.display import Markdown, display

from .findings import note


class Verdict(StrEnum):
    """What a run says about a claim."""

    HOLDS = "holds"
    FAILS = "fails"
    INCONCLUSIVE = "inconclusive"

    @classmethod
    def of(cls, *, holds: bool, fails: bool) -> "Verdict":
        """Evidence against a claim outweighs evidence for it; with neither it stays open."""
        return cls.FAILS if fails else cls.HOLDS if holds else cls.INCONCLUSIVE

    @classmethod
    def over_seeds(cls, verdicts: Iterable[str]) -> "Verdict":
        """A claim holds if most seeds say so and none says it fails. It fails if most say so."""
        each = list(verdicts)
        holds, fails = each.count(cls.HOLDS), each.count(cls.FAILS)
        return cls.of(holds=2 * holds > len(each) and not fails, fails=2 * fails > len(each))


class Trend(NamedTuple):
    """How many steps along a parameter rise, fall, or are too close to call."""

    rises: int
    falls: int
    ties: int

    @property
    def rising(self) -> Verdict:
        """The verdict on "it rises at every step"."""
        return Verdict.of(holds=self.rises > 0 and not self.ties, fails=self.falls > 0)

    @property
    def falling(self) -> Verdict:
        """The verdict on "it falls at every step"."""
        return Verdict.of(holds=self.falls > 0 and not self.ties, fails=self.rises > 0)

    def __str__(self) -> str:
        return (
            f"of {count(sum(self), 'step')}, {self.rises} up, {self.falls} down "
            f"and {self.ties} level or too close to call"
        )


def trend(
    table: pd.DataFrame,
    along: str,
    within: list[str],
    low: str = "bound",
    high: str = "objective",
    tolerance: float = 1e-9,
) -> Trend:
    """Compare neighbours `along` a column, among rows that agree on the columns `within`.

    Each value is known only to lie between `low` and `high`. A step is a rise or a fall when the
    two intervals are more than `tolerance` apart, relative to the value.
    """
    rows = table.sort_values(along)
    before = (rows.groupby(within) if within else rows)[list({low, high})].shift()
    margin = tolerance * rows[high].abs()
    rises = int((rows[low] > before[high] + margin).sum())
    falls = int((rows[high] < before[low] - margin).sum())
    return Trend(rises, falls, int(before[high].notna().sum()) - rises - falls)


def part_trend(table: pd.DataFrame, part: str, along: str, within: list[str]) -> Trend:
    """The trend of one part of the objective, in money, among the plans found.

    A gap bounds the objective and none of its parts, so this proves nothing about the optima. A
    step counts only if it is larger than the two plans' gaps together.
    """
    unproven = (table["objective"] - table["bound"]).abs()
    widened = table.assign(low=table[part] - unproven, high=table[part] + unproven)
    steps = trend(widened, along, within, "low", "high")
    every = sum(trend(table, along, within, part, part))  # with those that have no bound
    return steps._replace(ties=every - steps.rises - steps.falls)


def ends(table: pd.DataFrame, along: str) -> pd.DataFrame:
    """The rows at the least and the greatest value of a column."""
    return table[table[along].isin([table[along].min(), table[along].max()])]


def percent_up(share: float) -> str:
    """A gap as a percentage, rounded up to two significant figures and at most five decimals."""
    if math.isnan(share):
        return "unknown"
    places = min(1 - math.floor(math.log10(max(100 * share, 1e-9))), 5)
    rounded = math.ceil(round(100 * share * 10**places, 6)) / 10**places
    return f"{np.format_float_positional(rounded, precision=5, trim='-')}%"


def say(text: str) -> None:
    """Show Markdown, usually an f-string that holds results, as part of the page's text."""
    display(Markdown(cleandoc(text)))


def judge(claim: str, verdict: Verdict, evidence: str) -> None:
    """Show one of the thesis's claims with this run's verdict on it, and note it for the ledger."""
    evidence = " ".join(evidence.split())
    note("claims", [{"claim": claim, "verdict": str(verdict), "evidence": evidence}])
    say(
        f'> <span id="{anchor(claim)}"></span>**The thesis\'s claim:** {claim}\n>\n'
        f"> **This run: {verdict}.** {evidence}"
    )


def anchor(claim: str) -> str:
    """The name of a claim's place on its page."""
    return "-".join(["claim", *re.findall(r"\w+", claim.lower())])


def count(number: int, noun: str, plural: str | None = None) -> str:
    """`1 drone`, `3 drones`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def capitalised(sentence: str) -> str:
    """With a capital, unless it starts with a Greek symbol."""
    return sentence[0].upper() + sentence[1:] if sentence[0].isascii() else sentence


def listed(words: Iterable[object]) -> str:
    """`F1, F2 and F3`."""
    *most, last = [str(word) for word in words] or ["none"]
    return f"{', '.join(most)} and {last}" if most else last
