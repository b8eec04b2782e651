"""The claims on stands and airspace."""

import pandas as pd

from ...exhibits import published
from ...prose import Verdict, listed
from ..cases import by_zone, charging_stands
from .comparing import (
    Finding,
    change,
    finding,
    lacking,
    moves,
    rows_along,
)

LEVEL = 0.005  # a change in profit smaller than this is level


def charging_sets_vertiports(levels: pd.DataFrame) -> Finding:
    """Whether every plan needs all its vertiport stands for charging, and more as demand grows."""
    if len(rows := rows_along(levels, "demand")) < 2:
        return lacking("a second setting")
    needed = [charging_stands(row["case"], row["result"]) for row in rows]
    built = [row["vertiport_stands"] for row in rows]
    verdict = Verdict.of(
        holds=needed[0] < needed[-1],
        fails=needed != sorted(needed),
        untested=any(need < have for need, have in zip(needed, built, strict=True)),
    )
    return finding(
        verdict,
        f"At {listed(row['level'] for row in rows)} demand, charging takes {listed(needed)} of our "
        f"{listed(f'{number:,.0f}' for number in built)} vertiport stands.",
        "Charging takes fewer of our stands at a higher level.",
        "The limit on charging is slack. Our other vertiport stands are for parking, in zones that "
        "have no more room for the cheaper vertistop stands.",
    )


def most_stands_at_medium(levels: pd.DataFrame) -> Finding:
    """Whether the medium level has the most stands, in plans that the budget holds back."""
    if len(levels) < 3 or "medium" not in set(levels["level"]):
        return lacking("a medium level between two others")
    spent = max(
        row.result.plan["stands"][["vertiport", "vertistop"]].sum()
        @ row.case.stand_cost
        / row.case.budget
        for row in levels.itertuples()
    )
    most = levels["level"][levels["stands"].idxmax()]
    rows = {row["level"]: row for row in rows_along(levels, "demand")}
    medium = rows.pop("medium")
    leads = [change("stands", row, medium) for row in rows.values()]
    return finding(
        Verdict.of(
            holds=all(lead[0] > 0 for lead in leads),
            fails=any(lead[1] < 0 for lead in leads),
            untested=spent < 0.99,
        ),
        moves(levels, "stands", "demand")["evidence"],
        f"Our {most} level has the most.",
        f"Our budget does not bind: no plan spends more than {spent:.0%} of it, where the thesis's "
        "high level spends nearly all.",
    )


def richer_zones_build_more(levels: pd.DataFrame) -> Finding:
    """Whether a high-income zone has more stands than a low-income one, at every level."""
    zones = by_zone(levels)
    if not {"high", "low"} <= set(zones["income"]):
        return lacking("a pair of zones that differ in income")
    mean = zones.pivot_table("stands", "level", "income")
    more = mean["high"] > mean["low"]
    return finding(
        Verdict.of(holds=more.all(), fails=not more.all()),
        f"Over all the maps, a high-income zone has {mean['high'].mean():.0f} stands on average "
        f"and a low-income zone {mean['low'].mean():.0f}.",
        "At one level or more, our high-income zones have no more than the others.",
    )


def levels_off(solves: pd.DataFrame) -> Finding:
    """Whether the profit rises with the airspace, and is level over the last step."""
    if len(rows := rows_along(solves, "airspace_capacity")) < 3:
        return lacking("a third capacity")
    first, before, last = rows[0], rows[-2], rows[-1]
    level = LEVEL * abs(last["objective"])
    rise, step = change("objective", first, before), change("objective", before, last)
    verdict = Verdict.of(
        holds=rise[0] > level and step[1] < level,
        fails=step[0] >= level,
        untested=change("objective", first, last)[1] < level,
    )
    at = listed(
        f"{row['objective']:,.0f} at J = {row['airspace_capacity']:,g}"
        for row in (first, before, last)
    )
    return finding(
        verdict,
        f"The total profit is {at}.",
        "Our profit is still rising at the last capacity.",
        "The airspace limits none of these plans.",
    )


def published_profit(row: pd.Series) -> Finding:
    """Whether a plan is proven to earn the first profit of the thesis's Table 3.6."""
    capacity, profit = published("3.6").iloc[0]
    if row["airspace_capacity"] != capacity:
        return lacking(f"a plan with J = {capacity:,}")
    verdict = Verdict.of(
        holds=abs(row["objective"] - profit) < 0.5 and row["bound"] < profit + 0.5,
        fails=row["bound"] < profit - 0.5 or row["objective"] > profit + 0.5,
    )
    return finding(
        verdict,
        f"With the thesis's mean demand and ample stands, our plan earns {row['objective']:,.0f} "
        f"and the proven bound is {row['bound']:,.0f}.",
        "Our optimum is another number.",
    )
