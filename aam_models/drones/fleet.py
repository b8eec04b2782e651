"""A fleet of drones in a programme, without a drone index.

The variables count drones at each facility and visits on each arc, and a facility's drones pool
their range. That relaxes the drone-by-drone constraints, so bounds from it hold. A solution is a
plan once its trips are packed onto drones; where they do not fit, the programme is tightened.
"""

from collections.abc import Iterator

import numpy as np

from ..engine.linear import ABSENT, Program
from .network import Network
from .packing import Tours, battery_shares, pack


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
        program.rows(facilities, (1, opened), lower=1, where=network.must_open)
        if network.max_facilities < facilities:
            program.rows((), (1, opened), upper=network.max_facilities)
        program.rows(arcs, (1, first), (-1, opened[None]), upper=0, where=exists[..., 0])
        program.rows(
            later.shape, (1, later), (-1, visits[..., :-1]), upper=0, where=exists[..., 1:]
        )

    def pool_range(self, rounded: bool = True) -> None:
        """Limit each facility's visits by the range of its drones together.

        `rounded` adds rows that whole tours would imply: see `battery_shares`.
        """
        program, network, visits = self.program, self.network, self.visits
        shares = battery_shares(network.legs * network.reachable, network.flying_range)
        for share in shares if rounded else shares[:1]:
            by_facility = (share.T[..., None], visits.transpose(1, 0, 2))
            program.rows(self.drones.shape, by_facility, (-1, self.drones), upper=0)
        if rounded:
            exists = visits[..., 0] != ABSENT
            program.rows(exists.shape, (1, visits), (-1, self.drones[None]), upper=0, where=exists)

    def add_totals(self) -> None:
        """Add sums that are whole numbers, and that split a search more evenly than their terms."""
        self.is_open = self._total(self.opened, 1)
        self.number_open = self._total(self.is_open[None], self.is_open.size)
        self.counts_to_branch_on = np.concatenate(
            [
                self.number_open,
                self.is_open,
                *(self._total(self.opened[:, m:], 1) for m in range(1, self.opened.shape[1])),
                self.drones,
                self._total(self.visits, self.network.drones),
            ]
        )

    def _total(self, terms: np.ndarray, most: int) -> np.ndarray:
        total = self.program.variables(len(terms), upper=most)
        self.program.rows(total.shape, (1, total), (-1, terms), lower=0, upper=0)
        return total

    def fix_visits(self, facility: int, tours: Tours) -> None:
        """Hold a facility's visits at those of the given tours."""
        sites, _, layers = self.visits.shape
        counts = np.bincount([site for tour in tours for site in tour], minlength=sites)
        flown = counts[:, None] > np.arange(layers)
        self.program.bound_variables(self.visits[:, facility], flown, flown)

    def fix(self, tours: list[Tours]) -> None:
        """Hold the visits at those of the given tours, whatever was branched on before."""
        self.program.bound_variables(self.counts_to_branch_on, 0, np.inf)
        self.program.bound_variables(self.drones, [len(own) for own in tours], self.most)
        for facility, own in enumerate(tours):
            self.fix_visits(facility, own)

    def fits_rounded_up(self, values: np.ndarray) -> bool:
        """Whether the fleet can fly every visit that a solution uses any part of."""
        visits = (values[self.visits] > 1e-3).sum(axis=2)
        return self.network.assign_freely(visits, self.most) is not None

    def _room(self, values: np.ndarray) -> np.ndarray:
        return (self.room * values[self.opened].round()).sum(axis=1)

    def counts(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A whole-number solution's visits[site, facility] and drones[facility]."""
        visits = values[self.visits].round().sum(axis=2)
        return visits.astype(int), values[self.drones].round().astype(int)

    def tours(self, values: np.ndarray) -> list[Tours] | None:
        """Each facility's tours in a whole-number solution, if its trips fit on the fleet."""
        visits, drones = self.counts(values)
        return self.network.assign_freely(visits, self._room(values)) or self.network.assign(
            visits, drones
        )

    def nearest_tours(self, values: np.ndarray) -> list[Tours] | None:
        """Those tours if there are any, and otherwise tours for as many of its trips as fit."""
        return self.tours(values) or self.network.round_to_tours(
            values[self.visits].round(), self._room(values), [[] for _ in self.drones]
        )

    def overloaded(self, values: np.ndarray) -> list[int]:
        """The facilities whose trips do not fit on the drones that a solution gives them."""
        visits, drones = self.counts(values)
        legs, flying_range = self.network.legs, self.network.flying_range
        return [
            k
            for k in range(drones.size)
            if pack(legs[:, k], visits[:, k], flying_range, drones[k]) is None
        ]

    def packing_cuts(self, values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
        """For each overloaded facility: these visits need another drone, less one per visit cut."""
        for k in self.overloaded(values):
            flown = self.visits[:, k][values[self.visits[:, k]] > 0.5]
            needed = round(values[self.drones[k]]) + 1
            coefficients = np.append(1, -np.ones(flown.size))
            yield np.append(self.drones[k], flown), coefficients, needed - flown.size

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
