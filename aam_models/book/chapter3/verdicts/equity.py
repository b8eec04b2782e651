"""The claims on what a stricter equity limit does to the profit and the flights."""

import pandas as pd

from ...prose import Verdict, listed
from ..cases import settings
from .comparing import (
    MEASURES,
    TIE,
    Finding,
    change,
    finding,
    lacking,
    moves,
    rows_along,
)

BEND = 0.2  # the ε below which the thesis's results turn
MARKED = 0.05  # the least fall that we call marked
NO_BEND = f"a plan at ε = {BEND} with others on both sides of it"


def trade_off(solves: pd.DataFrame) -> Finding:
    """Whether a looser equity limit earns more. The evidence names the airspace."""
    found = moves(solves, "objective", "equity")
    found["evidence"] = f"With {settings(solves, 'airspace_capacity')}, t{found['evidence'][1:]}"
    return found


def _around_bend(solves: pd.DataFrame) -> tuple[list[pd.Series], pd.Series, pd.Series] | None:
    """The plans stricter than the bend, the plan at it, and the loosest, if there are all three."""
    rows = rows_along(solves, "equity")
    at = [n for n, row in enumerate(rows[1:-1], start=1) if row["equity"] == BEND]
    return (rows[: at[0]], rows[at[0]], rows[-1]) if at else None


def marked_drop(solves: pd.DataFrame, name: str, slight_above: bool = False) -> Finding:
    """Whether a measure's fall below the bend is marked, and twice its fall above the bend.

    With `slight_above`, the fall above the bend must also be less than marked.
    """
    if not (found := _around_bend(solves)):
        return lacking(NO_BEND)
    (strict, *_), bend, loose = found
    below, above = change(name, strict, bend), change(name, bend, loose)
    marked = MARKED * abs(loose[name])
    allowed = marked if slight_above else float("inf")
    verdict = Verdict.of(
        holds=below[0] >= marked and below[0] >= 2 * above[1] and above[1] < allowed,
        fails=below[1] < marked or below[1] < 2 * above[0] or above[0] >= allowed,
        untested=change("objective", strict, loose)[1] <= TIE * abs(loose["objective"]),
    )
    label, form = MEASURES[name]
    at = listed(f"{form.format(r[name])} at ε = {r['equity']:g}" for r in (loose, bend, strict))
    fails = f"Much of our fall comes between ε = {loose['equity']:g} and {BEND}."
    if below[1] < marked:
        fails = f"Our fall below ε = {BEND} is less than {MARKED:.0%}."
    return finding(verdict, f"The {label} is {at}.", fails, "Equity costs nothing on this grid.")


def empty_flights_rise(solves: pd.DataFrame) -> Finding:
    """Whether the empty flights at least double between the loosest limit and the bend."""
    if not (found := _around_bend(solves)):
        return lacking(NO_BEND)
    _, bend, loose = found
    least, most = change("repositioned", loose, bend)
    before, after = loose["repositioned"], bend["repositioned"]
    verdict = Verdict.of(
        holds=least > 0 and least >= before,
        fails=most < before,
        untested=after < 2 * before
        and change("objective", bend, loose)[1] <= TIE * abs(loose["objective"]),
    )
    return finding(
        verdict,
        f"Our plans make {before:,.0f} empty flights a day at ε = {loose['equity']:g} and "
        f"{after:,.0f} at ε = {BEND}.",
        "Our empty flights do not double.",
        f"Down to ε = {BEND} the limit costs next to nothing, so no more empty flights are needed.",
    )


def empty_flights_fall(solves: pd.DataFrame) -> Finding:
    """Whether the empty flights at least halve below the bend, without first rising further."""
    if not (found := _around_bend(solves)):
        return lacking(NO_BEND)
    stricter, bend, loose = found
    strict, peak = stricter[0], max([bend, *stricter], key=lambda row: row["repositioned"])
    least, most = change("repositioned", strict, bend)
    half = bend["repositioned"] / 2
    later = any(change("repositioned", bend, row)[0] > 1e-6 for row in stricter)
    verdict = Verdict.of(
        holds=peak is bend and least > 0 and least >= half,
        fails=later or most < half,
        untested=change("objective", strict, loose)[1] <= TIE * abs(loose["objective"]),
    )
    at = listed(f"{r['repositioned']:,.0f} at ε = {r['equity']:g}" for r in [bend, *stricter[::-1]])
    fails = "Our empty flights do not halve."
    if later and peak is strict:
        fails = "Our empty flights are most numerous at the strictest limit."
    elif later:
        fails = (
            f"Ours rise and then fall too, but they peak at ε = {peak['equity']:g}. The place of "
            "the peak depends on the zones' room for stands, which the thesis does not publish."
        )
    evidence = f"The empty flights a day are {at}."
    return finding(verdict, evidence, fails, "Equity costs nothing on this grid.")


def empty_flights_give_way(solves: pd.DataFrame) -> Finding:
    """Whether the strictest plan has half of the peak's empty flights, and serves fewer people."""
    if len(rows := rows_along(solves, "equity")) < 2:
        return lacking("a second setting")
    strict, peak = rows[0], max(rows, key=lambda row: row["repositioned"])
    if peak is strict:
        return Finding(
            verdict=Verdict.NOT_EXERCISED,
            evidence=f"No plan makes more empty flights than the one at ε = {strict['equity']:g}.",
            why="No limit on our grid is strict enough to bring the empty flights down.",
        )
    fewer, lost = (change(name, strict, peak) for name in ("repositioned", "service_rate"))
    half = peak["repositioned"] / 2
    verdict = Verdict.of(
        holds=fewer[0] >= half and lost[0] > 0,
        fails=lost[1] < 0,
        untested=fewer[1] < half,
    )
    return finding(
        verdict,
        f"From ε = {peak['equity']:g} to {strict['equity']:g}, the empty flights go from "
        f"{peak['repositioned']:,.0f} to {strict['repositioned']:,.0f} a day, and the share served "
        f"from {peak['service_rate']:.1%} to {strict['service_rate']:.1%}.",
        "Our strictest plan serves more passengers than the one with the most empty flights.",
        "No limit on our grid is strict enough to halve the empty flights.",
    )
