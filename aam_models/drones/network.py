"""The places that drones fly between, and the tours that fly a set of visits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..inputs.schema import Table
from .packing import Tours, pack, pack_quickly, with_slack

FACILITIES = Table(keys=("facility",), flags=("must_open",), optional=("must_open",), located=True)


@dataclass(frozen=True, eq=False)
class Network:
    """What the drones fly over. Arrays are indexed [site, facility]."""

    legs: np.ndarray  # the range that one trip uses
    trip_cost: np.ndarray
    flying_range: float
    drones: int

    @property
    def reachable(self) -> np.ndarray:
        return self.legs <= with_slack(self.flying_range)

    @property
    def dearest_flying(self) -> float:
        """A limit on what visiting every site once can cost."""
        return float((self.trip_cost * self.reachable).max(axis=1).sum())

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
