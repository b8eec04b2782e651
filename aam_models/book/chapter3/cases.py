"""Variants of chapter 3's examples, and the measures of a sweep's plans."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...inputs.synthetic import stream
from ...paths import source
from ...uam import AirTaxiInstance, statistics
from ..prose import Trend, trend


def with_ample_stands(case: AirTaxiInstance) -> AirTaxiInstance:
    """The same case with so much land and money that neither limits the stands."""
    ample = int(case.demand.sum(axis=(1, 2, 3)).max())  # a stand for each passenger of the day
    zones = case.tables["zones"].assign(max_vertiport_stands=ample, max_vertistop_stands=ample)
    budget = float(ample * len(zones) * case.stand_cost.sum())
    return case.with_tables(zones=zones).with_parameters(budget=budget)


def with_crowded_zone(case: AirTaxiInstance) -> AirTaxiInstance:
    """The same case with half the room for stands in its first zone."""
    zones = case.tables["zones"].copy()
    zones.loc[zones.index[0], ["max_vertiport_stands", "max_vertistop_stands"]] //= 2
    return case.with_tables(zones=zones)


def with_mean_demand(case: AirTaxiInstance, total: int, seed: int) -> AirTaxiInstance:
    """Add or remove single passengers at random until equally likely days average `total`.

    No entry leaves the range of the values drawn for its pair of zones.
    """
    rows = case.tables["demand"].reset_index(drop=True)
    missing = round(total * len(case.scenarios) - rows["demand"].sum())
    end = rows.groupby(["origin", "destination"])["demand"].transform(
        "max" if missing > 0 else "min"
    )
    free = np.flatnonzero(rows["demand"] != end)
    chosen = stream(seed, "total").choice(free, abs(missing), replace=False)
    rows.loc[chosen, "demand"] += np.sign(missing)
    return case.with_tables(demand=rows)


def profit_ceiling(case: AirTaxiInstance, airspace: float, demand: float) -> float:
    """The profit if every flight that the airspace allows carried a passenger."""
    worth = case.margin + case.unmet_penalty
    return worth * case.periods * airspace - case.unmet_penalty * demand


def measured(solves: pd.DataFrame) -> pd.DataFrame:
    """A sweep's table with each plan's `statistics`, stands and largest fleet."""
    rows = []
    for case, result in zip(solves["case"], solves["result"], strict=True):
        ports, stops = result.plan["stands"][["vertiport", "vertistop"]].sum()
        built = {"stands": ports + stops, "vertiport_stands": ports}
        built["fleet"] = result.plan["scenarios"]["aircraft"].max()
        rows.append(statistics(case, result).to_dict() | built)
    return solves.join(pd.DataFrame(rows, index=solves.index))


def mirrored(solves: pd.DataFrame) -> pd.DataFrame:
    """Add the rows with Γ and r̂ exchanged, which are the same instances."""
    swap = {"uncertainty_budget": "variability", "variability": "uncertainty_budget"}
    both = pd.concat([solves, solves.rename(columns=swap)]).drop_duplicates(list(swap))
    return both.sort_values(list(swap), ignore_index=True)


def profit_trend(solves: pd.DataFrame, along: str, within: Sequence[str] = ()) -> Trend:
    """The trend of the optimal profit, which lies between a plan's and its bound."""
    losses = solves.assign(objective=-solves["objective"], bound=-solves["bound"])
    falls, rises, ties = trend(losses, along, list(within))
    return Trend(rises, falls, ties)


def bay_area_map() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The case study's places, and the outlines of the land around them."""
    folder = source("data") / "bay-area"
    return pd.read_csv(folder / "zones.csv"), pd.read_csv(folder / "land.csv")
