"""A fleet of drones in a programme, without a drone index.

The variables count drones at each facility and visits on each arc, and a facility's drones pool
their range. That relaxes the drone-by-drone constraints, so bounds from it hold. A solution is a
plan once its trips are packed onto drones; where they do not fit, the programme is tightened.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..engine.linear import ABSENT, Program, Shape, Term
from .network import Network
from .packing import Tours, battery_shares, pack


def add_facility_rules(program: Program, network: Network, opened: np.ndarray) -> None:
    """Open the facilities that must open, and no more than may."""
    program.rows(len(opened), (1, opened), lower=1, where=network.must_open)
    if network.max_facilities < len(opened):
        program.rows((), (1, opened), upper=network.max_facilities)


def add_facility_totals(program: Program, opened: np.ndarray) -> tuple[np.ndarray, ...]:
    """Add is_open[facility], their number, and the same for each size and those above it.

    Returns the first two, and then all of them in the order of their importance.
    """
    at_least = [_total(program, opened[:, m:], 1) for m in range(opened.shape[1])]
    numbers = [_total(program, own[None], own.size) for own in at_least]
    return at_least[0], numbers[0], np.concatenate([*numbers, *at_least])


def _total(program: Program, terms: np.ndarray, most: int) -> np.ndarray:
    total = program.variables(len(terms), upper=most)
    program.rows(total.shape, (1, total), (-1, terms), lower=0, upper=0)
    return total


class Fleet:
    """The variables `drones[facility]` and `visits[site, facility, layer]`, and their rows.

    The visits on an arc are split into binary layers n₁ ≥ n₂ ≥ …, so that each can be given what
    it can really carry. `opened[facility, option]` are binaries of which at most one is 1, and
    `room` is the drones that each option holds. `useful` is the most visits an arc could want.

    Most of the rows on an arc never bind. `lazily` keeps those out of the programme and in `rules`,
    as matrices whose rows must not be positive, for a caller who will add each when it is broken.
    """

    def __init__(
        self,
        program: Program,
        network: Network,
        opened: np.ndarray,
        room: np.ndarray,
        useful: np.ndarray,
        lazily: bool = False,
    ) -> None:
        self.program, self.network, self.opened = program, network, opened
        self.lazily = lazily
        self.rules: list[sparse.csr_array] = []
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
        self.size_row = program.rows((), (1, self.drones), upper=network.drones)
        self.room_rows = program.rows(facilities, (1, self.drones), (-self.room, opened), upper=0)
        program.rows(sites, (1, first), lower=1)
        add_facility_rules(program, network, opened)
        self._rule(arcs, (1, first), (-1, opened[None]), where=exists[..., 0])
        self._rule(later.shape, (1, later), (-1, visits[..., :-1]), where=exists[..., 1:])

    def _rule(self, shape: Shape, *terms: Term, where: ArrayLike = True) -> None:
        if self.lazily:
            self.rules.append(self.program.matrix(shape, *terms, where=where))
        else:
            self.program.rows(shape, *terms, upper=0, where=where)

    def pool_range(self, rounded: bool = True) -> None:
        """Limit each facility's visits by the range of its drones together.

        `rounded` adds rows that whole tours would imply: see `battery_shares`.
        """
        program, network, visits = self.program, self.network, self.visits
        shares = battery_shares(network.legs * network.reachable, network.flying_range)
        terms = [(share.T[..., None], visits.transpose(1, 0, 2)) for share in shares]
        program.rows(self.drones.shape, terms[0], (-1, self.drones), upper=0)
        if rounded:
            for by_facility in terms[1:]:
                self._rule(self.drones.shape, by_facility, (-1, self.drones))
            exists = visits[..., 0] != ABSENT
            self._rule(exists.shape, (1, visits), (-1, self.drones[None]), where=exists)

    def add_totals(self) -> None:
        """Add sums that are whole numbers, and that split a search more evenly than their terms."""
        self.is_open, self.number_open, counts = add_facility_totals(self.program, self.opened)
        trips = _total(self.program, self.visits, self.network.drones)
        self.counts_in_order = [counts, self.drones, trips]
        self.counts_to_branch_on = np.concatenate(self.counts_in_order)

    def worth(self, values: np.ndarray) -> float:
        """What the drones are worth to the programme just solved, at its prices for one more."""
        duals, prices = (
            self.program.duals(),
            -self.program.reduced_costs()[self.drones].clip(None, 0),
        )
        return float((prices - duals[self.size_row] - duals[self.room_rows]) @ values[self.drones])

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
