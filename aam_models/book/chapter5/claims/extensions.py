"""The claims on the model's two extensions: several items, and equity."""

import pandas as pd

from ...prose import Verdict, count, ends, listed, part_trend, trend
from .judging import (
    MARKED,
    WIDE,
    decide,
    end_means,
    is_level,
    over_sets,
)


def items(table: pd.DataFrame, candidates: int) -> None:
    """Figures 5.13–5.15."""
    high, low = (table[table["instance"] == name] for name in ("high", "low"))
    ratio = high["stock_units"].mean() / low["stock_units"].mean()
    settled = bool((table["gap"] <= 0.02).all())
    decide(
        "with three items, higher demand leads to markedly more stock. (Its high demand is three "
        "times its low, so this is an easy test.)",
        Verdict.of(holds=ratio >= 1 + MARKED, fails=settled and ratio < 1 + MARKED),
        f"""Our plans hold about {low["stock_units"].mean():,.0f} units at low demand, and
        {high["stock_units"].mean():,.0f} at high.""",
        "5.4.1.3",
        fails="More stock is of no use unless the fleet can deliver it, which depends on the map.",
    )
    fewest, settled = high["largest"].min(), bool((high["gap"] <= 0.02).all())
    decide(
        "at high demand, nearly every facility opens, at the largest size. (On its own numbers, "
        "demand exceeds the room in all of them together.)",
        Verdict.of(holds=fewest >= 0.75 * candidates, fails=settled and fewest < 0.75 * candidates),
        f"""At high demand, {"at least " * int(fewest < high["largest"].max())}{fewest:.0f} of the
        {count(candidates, "candidate")} open at the largest size.""",
        "5.4.1.3",
        fails="""We ask for three quarters of them. More room is of no use unless the fleet can
        deliver from it, which depends on the map.""",
        unsettled=f"We ask for three quarters of them. {WIDE}",
    )


def equity(table: pd.DataFrame) -> None:
    """Figures 5.16–5.18."""
    along, section = "equity_tolerance", "5.4.2.3"
    least, most, dear, cheap = end_means(table, along, "objective")
    steps = trend(ends(table, along), along, ["ambiguity"])
    slack = is_level(steps, table)
    reasons = {
        "untested": "On our data, even the strictest Δ is not proven to add to the cost.",
        "unsettled": "The gaps that we can prove for this model are too wide to settle it.",
    }
    decide(
        "the total cost falls as the equity tolerance Δ grows. (The model rules out a rise, but "
        "not a tie.)",
        Verdict.of(holds=steps.falls > 0, fails=steps.rises > 0, untested=slack),
        f"""From Δ = {least:g} to {most:g} the cost of our plans falls by {1 - cheap / dear:.0%},
        and the bounds prove a fall in {steps.falls} of the {count(sum(steps), "figure")}.""",
        section,
        fails="A proven rise points to a fault in our solves, and not in the thesis.",
        **reasons,
    )
    *_, before, after = end_means(table, along, "shortage_penalty")
    steps = part_trend(ends(table, along), "shortage_penalty", along, ["ambiguity"])
    decide(
        "the penalty for unmet demand falls as Δ grows.",
        Verdict.of(holds=steps.falls > 0, fails=steps.rises > 0, untested=slack),
        f"""{over_sets(table)}, the penalty in our plans goes from {before:,.0f} at Δ = {least:g}
        to {after:,.0f} at {most:g}.""",
        section,
        fails="A looser Δ lets a plan save elsewhere by leaving remote sites short.",
        **reasons,
    )
    means = table.groupby(along)[["objective", "bound"]].mean()
    cost, bound = (means[name].to_numpy() for name in means)
    if len(cost) > 2:
        most_saved, least_saved = cost[:-1] - bound[1:], bound[:-1] - cost[1:]
        decide(
            "the cost falls more slowly as Δ grows.",
            Verdict.of(
                holds=most_saved[-1] < least_saved[0],
                fails=least_saved[-1] > most_saved[0],
                untested=slack,
            ),
            f"""{over_sets(table)}, the steps in Δ save
            {listed(f"{saved:,.0f}" for saved in cost[:-1] - cost[1:])} in turn, while a plan may be
            {(cost - bound).max():,.0f} above the optimum.""",
            section,
            fails="On our data the last step is proven to save more than the first.",
            **reasons,
        )
