"""A fleet of drones in a programme, without a drone index.

The variables count drones at each facility and visits on each arc, and a facility's drones pool
their range. That relaxes the drone-by-drone constraints, so bounds from it hold. A solution is a
plan once its trips are packed onto drones; where they do not fit, the programme is tightened.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .linear import ABSENT, Program
from .packing import Tours, battery_shares, pack, pack_quickly, with_slack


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


def trips_table(tours: list[Tours], facilities: list[str], sites: list[str]) -> pd.DataFrame:
    """The plan table `drone,facility,site`, with drones numbered from 1."""
    flown = [(k, tour) for k, packed in enumerate(tours) for tour in packed]
    rows = [
        (drone, facilities[k], sites[i])
        for drone, (k, tour) in enumerate(flown, start=1)
        for i in sorted(tour)
    ]
    return pd.DataFrame(rows, columns=["drone", "facility", "site"])


class Fleet:
    """The variables `drones[facility]` and `visits[site, facility, layer]`, and their rows.

    The visits on an arc are split into binary layers n₁ ≥ n₂ ≥ …, so that each can be given what
    it can really carry. `opened[facility, option]` are binaries of which at most one is 1, and
    `room` is the drones that each option holds. `useful` is the most visits an arc could want.
    """

    def __init__(
        self,
        program: Program,
        network: Network,
        opened: np.ndarray,
        room: np.ndarray,
        useful: np.ndarray,
    ) -> None:
        self.program, self.network, self.opened = program, network, opened
        self.room = np.minimum(room, network.drones)
        sites, facilities = network.legs.shape
        self.most = self.room.max(axis=1).astype(int)
        depth = np.minimum(np.maximum(useful, 1), self.most) * network.reachable
        layers = np.arange(max(int(depth.max()), 1))
        self.drones = program.variables(facilities, upper=self.most, integer=True)
        self.visits = visits = program.variables(
            (sites, facilities, layers.size),
            cost=network.trip_cost[..., None],
            upper=1,
            integer=True,
            where=layers < depth[..., None],
        )
        self.explicit: set[int] = set()
        arcs, exists = (sites, facilities), visits != ABSENT
        first, later = visits[..., 0], visits[..., 1:]
        program.rows((), (1, self.drones), upper=network.drones)
        program.rows(facilities, (1, self.drones), (-self.room, opened), upper=0)
        program.rows(sites, (1, first), lower=1)
        program.rows(arcs, (1, first), (-1, opened[None]), upper=0, where=exists[..., 0])
        program.rows(
            later.shape, (1, later), (-1, visits[..., :-1]), upper=0, where=exists[..., 1:]
        )

    def pool_range(self) -> None:
        """Limit each facility's visits by the range of its drones together."""
        program, network, visits = self.program, self.network, self.visits
        program.rows(
            network.legs.shape,
            (1, visits),
            (-1, self.drones[None]),
            upper=0,
            where=visits[..., 0] != ABSENT,
        )
        for share in battery_shares(network.legs * network.reachable, network.flying_range):
            by_facility = (share.T[..., None], visits.transpose(1, 0, 2))
            program.rows(self.drones.shape, by_facility, (-1, self.drones), upper=0)

    def counts(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A whole-number solution's visits[site, facility] and drones[facility]."""
        visits = values[self.visits].round().sum(axis=2)
        return visits.astype(int), values[self.drones].round().astype(int)

    def tours(self, values: np.ndarray) -> list[Tours] | None:
        """Each facility's tours in a whole-number solution, if its trips fit on the fleet."""
        visits, drones = self.counts(values)
        room = (self.room * values[self.opened].round()).sum(axis=1)
        return self.network.assign_freely(visits, room) or self.network.assign(visits, drones)

    def overloaded(self, values: np.ndarray) -> list[int]:
        """The facilities whose trips do not fit on the drones that a solution gives them."""
        visits, drones = self.counts(values)
        legs, flying_range = self.network.legs, self.network.flying_range
        return [
            k
            for k in range(drones.size)
            if pack(legs[:, k], visits[:, k], flying_range, drones[k]) is None
        ]

    def index_drones(self, values: np.ndarray) -> bool:
        """Bring back the drone index at each overloaded facility. Returns whether any was."""
        program, network = self.program, self.network
        fresh = [k for k in self.overloaded(values) if k not in self.explicit]
        for k in fresh:
            sites = np.flatnonzero(self.visits[:, k, 0] != ABSENT)
            based = program.variables(self.most[k], upper=1, integer=True)
            flies = program.variables((sites.size, based.size), upper=1, integer=True)
            share = network.legs[sites, k] / network.flying_range
            program.rows((), (1, based), (-1, self.drones[k]), lower=0, upper=0)
            program.rows(based.size - 1, (1, based[1:]), (-1, based[:-1]), upper=0)
            program.rows(flies.shape, (1, flies), (-1, based[None]), upper=0)
            program.rows(based.size, (share, flies.T), (-1, based), upper=0)
            program.rows(sites.size, (1, flies), (-1, self.visits[sites, k]), lower=0, upper=0)
            self.explicit.add(k)
        return bool(fresh)
