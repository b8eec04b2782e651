"""The claims on Lushan's penalties, drones and larger cases."""

import numpy as np
import pandas as pd

from ...prose import Verdict, count, ends, part_trend, percent_up, trend
from .judging import (
    MARKED,
    SAME_STOCK,
    SWING,
    TIE,
    WIDE,
    decide,
    end_means,
    is_level,
    is_tight,
    over_sets,
)


def penalties(table: pd.DataFrame) -> None:
    """Figures 5.7–5.9."""
    outer = ends(table, "coefficient")
    ours = "The values of ε are ours, as our copy of the thesis lacks its figures."
    for claim, part, what, why in [
        (
            "the penalty for unused stock rises with the shortage coefficient ε.",
            "unused_penalty",
            "unused stock",
            ours,
        ),
        (
            "the penalty for unmet demand falls as the shortage coefficient ε gets smaller.",
            "shortage_penalty",
            "unmet demand",
            f"""A smaller ε makes each unit short cheaper, but leaves so many more units short that
            the total grows. The thesis may well mean "larger": it contrasts this penalty with the
            one that rises with ε, and §5.3.3 expects more shortage at a small ε. {ours}""",
        ),
    ]:
        steps = part_trend(outer, part, "coefficient", ["ambiguity"])
        least, most, low, high = end_means(table, "coefficient", part)
        decide(
            claim,
            Verdict.NOT_EXERCISED if is_level(steps, outer) else steps.rising,
            f"""{over_sets(table)}, the penalty for {what} is {low:,.0f} at ε = {least:g}
            and {high:,.0f} at ε = {most:g}.""",
            "5.3.2.2",
            fails=why,
            untested=f"This penalty is about the same at the smallest ε and the largest. {ours}",
            unsettled="Under at least one set, the change is smaller than the proven gaps.",
        )
    steps = trend(outer, "coefficient", ["ambiguity"], "units_short", "units_short", MARKED)
    least, most, low, high = end_means(table, "coefficient", "units_short")
    decide(
        "too small a shortage coefficient leaves more demand unmet.",
        Verdict.NOT_EXERCISED if is_level(steps, outer) else steps.falling,
        f"""{over_sets(table)}, {low:.1f} units go unmet at ε = {least:g}, against {high:.1f} at
        ε = {most:g}.""",
        "5.3.3",
        fails=f"In our plans it is the larger ε that leaves more unmet. {ours}",
        untested=f"The same demand goes unmet at the smallest ε and the largest. {ours}",
        unsettled="Under at least one set, the plans that we found leave the same demand unmet.",
    )


def _range_binds(table: pd.DataFrame) -> tuple[bool, float]:
    """Whether more range is proven to save under every set, and the most that it might save."""
    steps = trend(ends(table, "flying_range"), "flying_range", ["ambiguity"])
    dearest = table.groupby("ambiguity")["objective"].transform("max")
    return steps.falling is Verdict.HOLDS, (dearest / table["bound"] - 1).max(skipna=False)


def delivery_time(table: pd.DataFrame) -> None:
    """Figure 5.10. Flying time says something only where the range is proven to affect the cost."""
    free = "Flying time is almost free in the objective, so plans of equal cost can differ in it."
    binds, saving = _range_binds(table)
    least, most, short, long = end_means(table, "flying_range", "hours")
    decide(
        "the drones' range has a large effect on the total delivery time. (We ask for a change "
        f"of {SWING:.0%}, over ranges of our own choice.)",
        Verdict.of(
            holds=binds and abs(long - short) >= SWING * short,
            fails=binds and table["hours"].max() < (1 + SWING) * table["hours"].min(),
            untested=not binds and saving < MARKED,
        ),
        f"""{over_sets(table)}, our plans fly for {short:.1f} hours at a range of {least:g} and
        {long:.1f} at {most:g}.""",
        "5.3.3",
        fails="On our map the range affects the cost, but moves the flying time by less than that.",
        untested="On our map, even the shortest range is not proven to add to the cost.",
        unsettled=f"We cannot tell the range's effect from chance. {free}",
    )
    near = table[table["flying_range"].between(20, 30)]
    near = near if len(near) else table
    binds, saving = _range_binds(near)
    hours = table.pivot_table("hours", "ambiguity", "flying_range")
    at_25 = hours.get(25, pd.Series(np.nan, hours.index))
    others = hours.drop(columns=25, errors="ignore").max(axis="columns")
    peaks = at_25 > others * (1 + TIE)
    decide(
        "the total delivery time peaks at a range of 25.",
        Verdict.of(
            holds=binds and peaks.all(),
            fails=binds and (others > at_25 * (1 + TIE)).all(),
            untested=not binds and saving < MARKED,
        ),
        f"""The time peaks at 25 on {peaks.sum()} of the {count(len(peaks), "line")}, and between
        ranges of {near["flying_range"].min():g} and {near["flying_range"].max():g} the least cost
        changes by at most {percent_up(saving)}.""",
        "5.3.2.2",
        fails="Where the peak lies depends on the map, and ours is not the thesis's.",
        untested=f"""On our map, more range brings no proven saving near 25, so a peak there would
        be chance. {free}""",
        unsettled=f"The sets disagree, or the gaps are too wide to tell. {free}",
    )


def payload(table: pd.DataFrame) -> None:
    """Figure 5.11."""
    least, most, dear, cheap = end_means(table, "payload", "objective")
    *_, dear_bound, cheap_bound = end_means(table, "payload", "bound")
    marked, slight = 1 - cheap / dear_bound >= MARKED, 1 - cheap_bound / dear < MARKED
    decide(
        f"a larger payload lowers the total cost markedly. (We ask for a fall of {MARKED:.0%}.)",
        Verdict.of(holds=marked, fails=slight, untested=slight and cheap >= dear_bound),
        f"""{over_sets(table)}, raising the payload from {least:g} to {most:g} lowers the cost by
        {1 - cheap / dear:.1%}.""",
        "5.3.2.2",
        fails="""The cost does fall, but by less than that. How much depends on the map, since short
        trips let the fleet make up for a small payload.""",
        untested="On our map, even the smallest payload is not proven to add to the cost.",
        unsettled=f"The proven gaps allow a saving on either side of {MARKED:.0%}.",
    )


def larger_cases(table: pd.DataFrame) -> None:
    """Tables 5.13 and 5.14, and Figure 5.12."""
    gaps = table["gap"] / table["instance"].map({"medium": 0.065, "large": 0.1})
    decide(
        "the medium and large cases can be solved to within 6.5% and 10%. (It gives the literal "
        "model to Gurobi, and we use our fast method.)",
        Verdict.of(holds=(gaps <= 1).all(), fails=False),
        f"Our largest proven gap in the two tables is "
        f"{percent_up(table['gap'].max(skipna=False))}.",
        "5.3.2.3",
        unsettled="Our time limit is far shorter than the thesis's three hours.",
    )
    each = table.groupby(["instance", "ambiguity"], sort=False)["stock_units"]
    spread = each.max() / each.min() - 1
    told = []
    for name, shares in spread.groupby("instance", sort=False):
        span = dict.fromkeys(f"{share:.1%}" for share in (shares.min(), shares.max()))
        told.append(f"{' to '.join(span)} in the {name} case")
    decide(
        f"in the larger cases, α and λ have a marked effect on the total stock. (We ask for "
        f"a change of {MARKED:.0%}.)",
        Verdict.of(
            holds=spread.min() >= MARKED,
            fails=spread.max() < MARKED and is_tight(table),
            untested=spread.max() < SAME_STOCK and is_tight(table),
        ),
        f"Under any one set, the largest stock exceeds the smallest by {', and by '.join(told)}.",
        "5.3.2.3",
        fails="The stock does move, but by less than that. The radii here are our guess.",
        untested="Our plans hold the same stock under all three attitudes to risk.",
        unsettled="""In the plans found, the effect reaches that size in some cases and sets, but
        not in all. A plan that is kept from a neighbouring point can hide it."""
        if spread.max() >= MARKED
        else WIDE,
    )
