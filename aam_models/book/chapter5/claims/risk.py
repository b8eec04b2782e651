"""The claims on risk and robustness: what they cost, and what they do to a plan."""

import numpy as np
import pandas as pd

from ...prose import Verdict, count, trend
from .judging import (
    RISK,
    SAME_STOCK,
    TIE,
    decide,
    end_means,
    is_level,
)


def cost_rises(table: pd.DataFrame, where: str, section: str) -> None:
    """Tables 5.3–5.5, or 5.9–5.11."""
    for symbol, (along, fixed) in RISK.items():
        steps = trend(table, along, ["ambiguity", fixed])
        least, most, low, high = end_means(table, along, "objective")
        decide(
            f"in {where}, the optimal cost rises with {symbol}. (The model rules out a fall, but "
            "not a tie.)",
            Verdict.of(
                holds=steps.rises > steps.ties,
                fails=steps.falls > 0,
                untested=is_level(steps, table),
            ),
            f"""The cost is on average {high / low - 1:.1%} higher at {symbol} = {most:g} than at
            {least:g}, and {steps.rises} of the {sum(steps)} steps to a larger {symbol} are proven
            to raise it.""",
            section,
            fails="A proven fall points to a fault in our solves, and not in the thesis.",
            untested="Our costs tie, to within their gaps.",
            unsettled="At least half of the steps are smaller than the proven gaps.",
        )


def stock_curves(table: pd.DataFrame) -> None:
    """Figures 5.2–5.4."""

    def moves(along: str, fixed: str) -> tuple[pd.Series, pd.Series]:
        """For each line, whether it ever climbs, and whether it ever drops."""
        rows = table.sort_values(along)
        line = [rows["ambiguity"], rows[fixed]]
        stock, each = rows["stock"], rows["stock"].groupby(line)
        climbs = stock > each.cummin() * (1 + SAME_STOCK)
        drops = stock < each.cummax() * (1 - SAME_STOCK)
        return climbs.groupby(line).any(), drops.groupby(line).any()

    climbs, drops = moves(*RISK["λ"])
    up, down = int((climbs & ~drops).sum()), int(drops.sum())
    mostly = 2 * up > len(drops)
    decide(
        "in the small example, a larger λ leads to more stock.",
        Verdict.of(holds=mostly, fails=down > 0, untested=not (mostly or down)),
        f"""From left to right, the stock climbs and never drops on {up} of the {len(drops)} lines,
        stays level on {len(drops) - up - down or "none"}, and drops somewhere on
        {down or "none"}.""",
        "5.3.1.2",
        fails="""A large surplus is dear too, so more weight on the worst outcomes need not mean
        more stock.""",
        untested="On our demand, λ leaves the stock level on most lines, and never cuts it.",
    )
    climbs, drops = moves(*RISK["α"])
    turning = int((climbs & drops).sum())
    decide(
        "in the small example, the stock does not move steadily one way as α grows.",
        Verdict.of(holds=turning > 0, fails=False, untested=not turning),
        f"""In {turning} of the {len(drops)} combinations of a set and a λ, the stock goes both
        up and down as α grows.""",
        "5.3.1.2",
        untested="""The claim is that this can happen, so a draw on which it does not is no evidence
        against.""",
    )


def prices(table: pd.DataFrame) -> None:
    """Table 5.6."""
    steps = trend(table, "radius", ["ambiguity"], "low_percent", "high_percent")
    decide(
        "a larger ambiguity set has a higher price. (The model rules out a fall, but not a tie.)",
        Verdict.of(
            holds=steps.rises > steps.ties,
            fails=steps.falls > 0,
            untested=table["high_percent"].max() < 1e-4,  # the table's last decimal
        ),
        f"""The price is proven to rise at {steps.rises} of the {sum(steps)} steps to a larger
        radius.""",
        "5.3.1.3",
        fails="A proven fall points to a fault in our solves, and not in the thesis.",
        untested="On our draw of demand, robustness is free at every radius.",
        unsettled="At half of the steps or more it is level, or moves less than the proven gaps.",
    )
    decide(
        "the price of robustness stays below 0.8%.",
        Verdict.of(
            holds=table["high_percent"].max() < 0.8, fails=table["low_percent"].max() >= 0.8
        ),
        f"""Our highest price is {table["percent"].max():.2f}%, and the highest in the thesis's own
        table is {table["thesis_percent"].max():.2f}%.""",
        "5.3.1.3",
        fails="""The figure of 0.8% describes the thesis's own draw of demand. The price depends on
        how far the dearest scenarios lie from the rest, and on a shortage penalty that we had to
        guess.""",
    )


def new_demand(statistics: pd.DataFrame, paired: pd.DataFrame) -> None:
    """Table 5.7, whose first row is the stochastic programme's."""
    change, rivals = (statistics / statistics.iloc[0] - 1).iloc[1:], paired.iloc[1:]
    tied = (change.abs() < TIE).all(axis="columns")
    better = ~tied & (rivals["difference_high"] < 0) & (change < 0).all(axis="columns")
    worse = (change["mean"] >= TIE) & (rivals["difference_low"] > 0)
    evidence = f"""Of the {len(rivals)} robust plans, we find {tied.sum()} tied with the stochastic
        one, {better.sum()} better in every column and {worse.sum()} clearly worse in the mean."""
    if tied.all():
        evidence = f"""All {len(rivals)} robust plans cost the same as the stochastic one, to within
            {TIE:.2%}, in every column."""
    decide(
        "on new demand, the robust plans beat the stochastic one in the mean and each percentile.",
        Verdict.of(holds=better.all(), fails=worse.any(), untested=tied.any() and not worse.any()),
        evidence,
        "5.3.1.3",
        fails="""A robust plan guards against other weights on the scenarios in hand, which need not
        help on new ones.""",
        untested="""The thesis's radii move each probability by a hundredth at most. On our demand
        that can leave the best plan as it was, and a tie is no evidence either way.""",
        unsettled="No robust plan is clearly worse in the mean, but not all win in every column.",
    )


def locations(table: pd.DataFrame) -> None:
    """Tables 5.9–5.11."""
    places = table["layout"].str.replace(r" \(.*?\)", "", regex=True)
    choices = places.groupby(table["ambiguity"]).nunique()
    moved = int((choices > 1).sum())
    decide(
        "in the small Lushan case, α and λ affect where facilities open.",
        Verdict.of(holds=moved > 0, fails=False, untested=not moved),
        f"The places opened change with α or λ in {moved} of the {count(len(choices), 'table')}."
        if moved
        else "Under any one set, our plans open the same places whatever α and λ are.",
        "5.3.2.2",
        untested="""The claim is that this can happen, so a map on which it does not is no evidence
        against.""",
    )


def total_stock(table: pd.DataFrame) -> None:
    """Table 5.12."""
    moves = {symbol: end_means(table, along, "stock_units") for symbol, (along, _) in RISK.items()}
    changes = np.array([high / low - 1 for *_, low, high in moves.values()])
    told = (
        f"from {low:.1f} to {high:.1f} units as {symbol} goes from {least:g} to {most:g}"
        for symbol, (least, most, low, high) in moves.items()
    )
    rises, falls = all(changes > SAME_STOCK), any(changes < -SAME_STOCK)
    decide(
        "in the small Lushan case, a larger α or λ leads to more stock.",
        Verdict.of(holds=rises, fails=falls, untested=not (rises or falls)),
        f"On average, the stock goes {', and '.join(told)}.",
        "5.3.2.2",
        fails="""The worst outcomes include large surpluses as well as shortages, so caution can cut
        stock.""",
        untested=f"At least one of α and λ moves our stock by less than {SAME_STOCK:.1%}.",
    )
