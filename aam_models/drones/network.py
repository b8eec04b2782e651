"""The places that drones fly between, and the tours that fly a set of visits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..inputs.schema import Table
from ..inputs.units import FAR, Units, unit_for
from .packing import Tours, pack, pack_quickly, with_slack

FACILITIES = Table(keys=("facility",), flags=("must_open",), optional=("must_open",), located=True)


@dataclass(frozen=True, eq=False)
class Network:
    """What the drones fly over. Arrays are indexed [site, facility]."""

    legs: np.ndarray  # the range that one trip uses
    trip_cost: np.ndarray
    flying_range: float
    drones: int
    must_open: np.ndarray | bool = False  # [facility]
    max_facilities: float = np.inf

    @classmethod
    def of(cls, case: Any, cost_per_distance: float) -> "Network":
        """The network of an instance of chapter 4 or 5."""
        given, facilities = case.parameters, case.tables["facilities"]
        far = case.distance >= FAR
        most = given["max_facilities"]
        return cls(
            legs=np.where(far, np.inf, case.distance) * (2 if given["round_trip"] else 1),
            trip_cost=np.where(far, 0, case.distance) * cost_per_distance,
            flying_range=given["flying_range"],
            drones=given["drones"],
            must_open=np.zeros(len(facilities), bool)
            | np.array(facilities.get("must_open", False)),
            max_facilities=np.inf if most is None else most,
        )

    @property
    def reachable(self) -> np.ndarray:
        return (self.legs <= with_slack(self.flying_range)) & (self.legs < np.inf)

    @property
    def shares(self) -> np.ndarray:
        """The share of a battery that each trip uses, or 2 if it is out of reach."""
        return np.where(self.reachable, self.legs / (with_slack(self.flying_range) or 1), 2)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite([self.legs.max(), self.flying_range, self.drones]).all())

    @property
    def cheapest_flying(self) -> float:
        """The least that visiting every site within reach can cost."""
        least = self.trip_cost.min(axis=1, where=self.reachable, initial=np.inf)
        return float(least[self.reachable.any(axis=1)].sum())

    @property
    def dearest_flying(self) -> float:
        """A limit on what visiting every site once can cost."""
        return float((self.trip_cost * self.reachable).max(axis=1).sum())

    def allows(self, is_open: np.ndarray) -> bool:
        """Whether just these facilities may be open."""
        return bool((is_open >= self.must_open).all() and is_open.sum() <= self.max_facilities)

    def useful_drones(self, visits: np.ndarray) -> np.ndarray:
        """For each facility, enough drones to fly up to so many visits on every arc at once."""
        rounds = (np.maximum(visits, 1) * self.reachable).max(axis=0)
        batteries = self.legs.sum(axis=0, where=self.reachable) / (self.flying_range or 1)
        # If every two tours together overfill a battery, they are half full on average.
        once = np.where(batteries <= 1, 1, np.floor(2 * batteries) + 1)
        return np.maximum(rounds * np.minimum(once, self.reachable.sum(axis=0)), 1)

    def tightened(self) -> "Network":
        """The same choices, with a range that could be used and no leg far beyond it."""
        near = self.reachable
        reach = min(self.flying_range, 1.01 * self.legs.sum(axis=0, where=near).max()) or 1.0
        legs = np.where(near, self.legs, self.legs.clip(1.1 * reach, 10 * reach))
        return replace(self, legs=legs, trip_cost=self.trip_cost * near, flying_range=reach)

    def restated(self, units: Units) -> "Network":
        """The network with its costs in other units, and its range from 10 to 100."""
        unit = unit_for(self.flying_range, 10)
        return replace(
            self,
            legs=self.legs / unit,
            trip_cost=units.sum(self.trip_cost),
            flying_range=self.flying_range / unit,
        )

    def visits_of(self, tours: list[Tours]) -> np.ndarray:
        """The number of visits on each arc."""
        visits = np.zeros(self.legs.shape, dtype=int)
        for k, own in enumerate(tours):
            for tour in own:
                visits[tour, k] += 1
        return visits

    def assign(self, visits: np.ndarray, drones: np.ndarray) -> list[Tours] | None:
        """Each facility's tours for whole numbers of visits and drones, if the trips fit."""
        tours = []
        for legs, counts, limit in zip(self.legs.T, visits.T, drones, strict=True):
            packed = pack(legs, counts, self.flying_range, int(limit))
            if packed is None:
                return None
            tours.append(packed)
        return tours

    def assign_freely(self, visits: np.ndarray, room: np.ndarray) -> list[Tours] | None:
        """Tours found greedily, with any split of the fleet within each facility's room."""
        tours = [
            pack_quickly(legs, counts, self.flying_range)
            for legs, counts in zip(self.legs.T, visits.T, strict=True)
        ]
        used = np.array([len(packed) for packed in tours])
        return tours if used.sum() <= self.drones and (used <= room).all() else None

    def round_to_tours(
        self, wanted: np.ndarray, room: np.ndarray, tours: list[Tours]
    ) -> list[Tours] | None:
        """Fly as many as fit of the visits `wanted[site, facility, layer]`, the most wanted first.

        They are added to `tours`. Returns None if that leaves a site without a visit.
        """
        visits, used = self.visits_of(tours), np.array([len(own) for own in tours])
        if used.sum() > self.drones or (used > room).any():
            return None

        def fly(i: int, k: int) -> bool:
            visits[i, k] += 1
            for tour in tours[k]:
                if i not in tour and self.legs[[i, *tour], k].sum() <= with_slack(
                    self.flying_range
                ):
                    tour.append(i)
                    return True
            packed = pack_quickly(self.legs[:, k], visits[:, k], self.flying_range)
            if len(packed) <= min(room[k], self.drones - sum(map(len, tours)) + len(tours[k])):
                tours[k] = packed
                return True
            visits[i, k] -= 1
            return False

        for i, own in enumerate(wanted[..., 0]):
            choices = np.lexsort((self.legs[i], -own)).tolist()
            if not visits[i].any() and not any(self.reachable[i, k] and fly(i, k) for k in choices):
                return None
        order = np.argsort(-wanted, axis=None, kind="stable")[: (wanted > 1e-3).sum()]
        for i, k, layer in np.column_stack(np.unravel_index(order, wanted.shape)).tolist():
            if visits[i, k] == layer:
                fly(i, k)
        return tours


def layer_loads(weight: np.ndarray, payload: float, layers: int) -> np.ndarray:
    """How much of a weight the first, second, … visit carries, along a new last axis."""
    return np.clip(weight[..., None] - payload * np.arange(layers), 0, payload)


def tours_of(flies: np.ndarray) -> list[Tours]:
    """Each facility's tours, from the literal models' binaries [site, drone, facility]."""
    return [[np.flatnonzero(d).tolist() for d in k if d.any()] for k in flies.T > 0.5]


def trips_table(tours: list[Tours], facilities: list[str], sites: list[str]) -> pd.DataFrame:
    """The plan table `drone,facility,site`, with drones numbered from 1."""
    flown = [(k, tour) for k, packed in enumerate(tours) for tour in packed]
    rows = [
        (drone, facilities[k], sites[i])
        for drone, (k, tour) in enumerate(flown, start=1)
        for i in sorted(tour)
    ]
    return pd.DataFrame(rows, columns=["drone", "facility", "site"])


def tours_in(trips: pd.DataFrame, facilities: list[str], sites: list[str]) -> list[Tours]:
    """Each facility's tours in a table that `trips_table` made."""
    tours: dict[str, dict[Any, list[int]]] = {name: {} for name in facilities}
    number = {name: i for i, name in enumerate(sites)}
    for drone, facility, site in trips[["drone", "facility", "site"]].itertuples(index=False):
        tours[facility].setdefault(drone, []).append(number[site])
    return [list(own.values()) for own in tours.values()]
