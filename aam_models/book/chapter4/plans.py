"""What the chapter reads off its plans, and how it judges a change between two of them."""

from typing import Any

import pandas as pd

from ...multistage import MultistageInstance
from ...results.result import Result
from ..experiments import within_gap
from ..prose import Verdict, ends, part_trend, trend

PROOF = ["objective", "bound", "gap"]
MEASURES = ["layout", "open", "steady", "distance", "later", "units_bought", "units_short"]


def measured(table: pd.DataFrame) -> pd.DataFrame:
    """A sweep's table with `MEASURES`, which are blank where there is no plan."""
    rows = map(_measures, table["case"], table["result"])
    return table.join(pd.DataFrame(list(rows), index=table.index, columns=MEASURES))


def _measures(case: MultistageInstance, result: Result) -> dict[str, Any]:
    if not result.plan:
        return {}
    plan, nodes = result.plan, result.plan["nodes"]
    layouts = plan["facilities"].groupby("period")["facility"].agg(" ".join)
    steady = layouts.nunique() == 1
    sites = pd.Index(case.sites).get_indexer(plan["trips"]["site"])
    bases = pd.Index(case.facilities).get_indexer(plan["trips"]["facility"])
    return {
        "layout": layouts.iloc[0] if steady else " / ".join(layouts),
        "open": len(plan["facilities"]) / case.tree.periods,
        "steady": steady,
        "distance": case.distance[sites, bases].sum(),
        "later": sum(result.costs[part] for part in ("buying", "holding", "shortage")),
        "units_bought": nodes["probability"] @ nodes["bought"],
        "units_short": nodes["probability"] @ nodes["short"],
    }


def moves(table: pd.DataFrame, along: str, part: str, up: bool) -> Verdict:
    """Whether the objective, or a part of it, rises (or falls) between the ends of a sweep.

    No change is a failure when both ends are solved exactly, and otherwise settles nothing.
    """
    outer = ends(table[table["objective"].notna()], along)
    if len(outer) < 2:
        return Verdict.INCONCLUSIVE
    steps = trend(outer, along, []) if part == "objective" else part_trend(outer, part, along, [])
    if steps.ties and within_gap(outer, 1e-6):
        return Verdict.FAILS
    return steps.rising if up else steps.falling


def span(table: pd.DataFrame, along: str, column: str) -> str:
    """`from 405,596 at 7 to 404,157 at 11`, over the points that have a plan."""
    rows = table[table["objective"].notna()].sort_values(along)
    if rows.empty:
        return "unknown, as no point has a plan"
    first, last = (f"{rows[column].iloc[n]:,.1f} at {rows[along].iloc[n]:g}" for n in (0, -1))
    return f"from {first} to {last}"
