"""The claims on guarding against uncertain demand."""

import pandas as pd

from ...prose import Verdict, listed
from .comparing import (
    Finding,
    finding,
    lacking,
)

CALMER = 0.1  # the least cut in the spread of profit that counts: half of the thesis's
NO_PAIR = "a pair of plans with τ = 0 and τ = 0.5"


def _p2_beside_p3(solves: pd.DataFrame) -> pd.DataFrame:
    plain, steadied = (solves[solves["robustness_weight"] == weight] for weight in (0, 0.5))
    return plain.merge(steadied, on="airspace_capacity", suffixes=("", "_p3"))


def steadier(solves: pd.DataFrame) -> Finding:
    """Whether P3 cuts the spread of P2's operating profit, at the airspace where that is widest."""
    if (pairs := _p2_beside_p3(solves)).empty:
        return lacking(NO_PAIR)
    pair = pairs.loc[pairs["operating_profit_sd"].idxmax()]
    before, after = pair["operating_profit_sd"], pair["operating_profit_sd_p3"]
    doubt = 0.5 + pair["bound"] - pair["objective"] + pair["bound_p3"] - pair["objective_p3"]
    verdict = Verdict.of(
        holds=before - after - doubt >= CALMER * before,
        fails=before - after + doubt < CALMER * before,
        untested=abs(before - after) <= min(doubt, 0.5 + 0.01 * before),
    )
    return finding(
        verdict,
        f"With J = {pair['airspace_capacity']:,g}, the spread is {before:,.0f} under P2 and "
        f"{after:,.0f} under P3.",
        f"P3 does not cut the spread by {CALMER:.0%}.",
        "P2 and P3 tie, as they must with the ample stands that we gave them. No day can then gain "
        "at another's expense, and at τ = 0.5 it never pays to hold a good day back.",
    )


def steadier_fleet(solves: pd.DataFrame) -> Finding:
    """The spreads of the fleet under P2 and P3, which neither model has a reason to narrow."""
    if (pairs := _p2_beside_p3(solves)).empty:
        return lacking(NO_PAIR)
    before, after = (listed(pairs[f"aircraft_sd{end}"].map("{:.1f}".format)) for end in ("", "_p3"))
    at = listed(pairs["airspace_capacity"].map("{:,g}".format))
    return Finding(
        verdict=Verdict.NOT_EXERCISED,
        evidence=f"At J = {at}, the fleet's spread is {before} under P2, and {after} under P3.",
        why="The fleet is in neither objective, so its spread shows only which of many optima the "
        "solver returned.",
    )


def least_when_most_guarded(grid: pd.DataFrame) -> Finding:
    """Whether the plan for the largest Γ and r̂ earns less than every other on the grid."""
    if len(grid) < 2:
        return lacking("a second setting")
    ordered = grid.sort_values(["uncertainty_budget", "variability"])
    at = [
        f"{row.objective:,.0f} at Γ = {row.uncertainty_budget:g}, r̂ = {row.variability:g}"
        for row in ordered.iloc[[0, -1]].itertuples()
    ]
    corner, others = ordered.iloc[-1], ordered.iloc[:-1]
    return finding(
        Verdict.of(
            holds=(others["objective"] > corner["bound"]).all(),
            fails=(others["bound"] < corner["objective"]).any(),
        ),
        f"The total profit goes from {at[0]} to {at[1]}.",
        "Another point of our grid earns less.",
    )


def best_without_uncertainty(nominal: pd.Series, grid: pd.DataFrame) -> Finding:
    """Whether the plan for the forecast itself earns more than any plan on the grid."""
    verdict = Verdict.of(
        holds=(grid["bound"] < nominal["objective"]).all(),
        fails=(grid["objective"] > nominal["bound"]).any(),
    )
    return finding(
        verdict,
        f"The total profit is {nominal['objective']:,.0f} without uncertainty, and the best plan "
        f"in the figure earns {grid['objective'].max():,.0f}.",
        "There is room to serve the extra passengers, so they raise our profit.",
    )
