"""The verifier's check of drone trips, which chapters 4 and 5 constrain alike."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from ..inputs.units import FAR
from .verification import Verification


def check_trips(
    case: Any,
    trips: pd.DataFrame,
    opened: Collection[str],
    equations: Mapping[str, str],
    report: Verification,
    when: str = "",
) -> pd.DataFrame:
    """Check one period's facilities and trips. Returns the trips with `i`, `k`, `distance`."""
    given = case.parameters
    i = pd.Index(case.sites).get_indexer(trips["site"])
    k = pd.Index(case.facilities).get_indexer(trips["facility"])
    trips = trips.assign(i=i, k=k, distance=case.distance[i, k])
    for facility in trips["facility"].unique():
        if facility not in opened:
            report.fail(equations["open"], f"drones fly from {facility}, which is not open{when}")
    listed = case.tables["facilities"]
    for facility in listed["facility"][listed["must_open"]] if "must_open" in listed else ():
        if facility not in opened:
            report.fail("must_open", f"{facility} must open, and is not open{when}")
    if given["max_facilities"] is not None:
        what = f"the number of open facilities{when}"
        report.at_most("max_facilities", what, len(opened), given["max_facilities"])
    for facility, site in trips.loc[trips["distance"] >= FAR, ["facility", "site"]].to_numpy():
        report.fail(equations["range"], f"no drone can fly from {facility} to {site}")
    used = trips["drone"].nunique()
    report.at_most(equations["fleet"], f"the number of drones used{when}", used, given["drones"])
    for drone, own in trips.groupby("drone", sort=False):
        if own["facility"].nunique() > 1:
            bases = " and ".join(own["facility"].unique())
            report.fail(equations["fleet"], f"drone {drone} is based at {bases}{when}")
        flown = own["distance"].clip(upper=FAR).sum() * (2 if given["round_trip"] else 1)
        what = f"the distance that drone {drone} flies{when}"
        report.at_most(equations["range"], what, flown, given["flying_range"], unit=0)
    visited = set(trips["site"])
    for site in case.sites:
        if site not in visited:
            report.fail(equations["visited"], f"no drone visits {site}{when}")
    return trips
