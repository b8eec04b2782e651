"""Simulated annealing over whole tours, for a fleet too small to carry the demand.

A step takes one drone off its tour and draws a new one, at any facility, with a chance that falls
with the stand-in's cost. Cuts from earlier solves bound that cost for all tours at once, so only
the few that might win the draw are solved.
"""

import math
import time

import numpy as np
from scipy import sparse

from ...drones.network import Network
from ...drones.packing import Tours, with_slack
from ..instance import ReliefInstance
from .surrogate import Estimate, Surrogate

NEAREST_SITES, NEAREST_FACILITIES = 14, 3  # an arc is tried if it is among either
SUBSETS = 1500  # a facility takes no further sites once they make this many tours
CUTS, TRIES = 256, 3  # the cuts kept, and the most solves in one step
# From the first step to the last, the temperature as a share of what a full load saves, and the
# price of falling below the equity band as a multiple of the dearest shortage.
HEAT, STRICTNESS = (0.08, 0.015), (0.04, 2.0)
GROUNDED = -1


def full_tours(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Tours among nearby sites that have no range for one more: their bases, and [tour, site]."""
    legs, limit = network.legs, with_slack(network.flying_range)
    choice = legs.argsort(axis=1, kind="stable").argsort(axis=1)
    near = legs.argsort(axis=0, kind="stable").argsort(axis=0) < NEAREST_SITES
    near = (near | (choice < NEAREST_FACILITIES)) & network.reachable
    bases, tours = [], []
    for k, own in enumerate(legs.T):
        subsets, tried = np.zeros((1, own.size), dtype=bool), np.zeros(own.size, dtype=bool)
        length = np.zeros(1)
        for i in np.lexsort((own, choice[:, k] > 0)):
            if near[i, k] and length.size < SUBSETS:
                fits, tried[i] = length + own[i] <= limit, True
                subsets = np.vstack([subsets, subsets[fits] | (np.arange(own.size) == i)])
                length = np.append(length, length[fits] + own[i])
        full = length + np.where(tried & ~subsets, own, np.inf).min(axis=1) > limit
        tours.append(subsets[full])
        bases.append(np.full(full.sum(), k))
    return np.concatenate(bases), np.vstack(tours)


class Annealer:
    """Each `run` starts afresh, and the same calls give the same tours unless time runs short."""

    def __init__(self, case: ReliefInstance) -> None:
        self.case, network = case, case.network
        self.base, self.sites = full_tours(network)
        tour, site = np.nonzero(self.sites)
        entries = (np.ones(tour.size), (tour, site * len(case.facilities) + self.base[tour]))
        self.arcs = sparse.csr_array(entries, (self.base.size, network.legs.size))
        self.model = Surrogate(case, self.arcs.sum(axis=0).reshape(network.legs.shape) > 0)
        self.flying = self.arcs @ network.trip_cost.ravel()
        self.opening, self.room = case.opening_cost.max(axis=1), case.drone_capacity.max(axis=1)
        self.load = case.payload * float((case.shortage_cost / case.weight).mean())
        self.random = np.random.default_rng(0)
        self.visits = np.zeros(network.legs.shape, dtype=int)
        # A cut says that the cost is at least constant − worth · visits.
        self.constant, self.worth = np.zeros(CUTS), np.zeros((CUTS, self.visits.size))
        self.tour_worth = np.zeros((CUTS, self.base.size), dtype=np.float32)
        self.solves = 0

    def run(self, sweeps: int, seconds: float = math.inf) -> list[Tours] | None:
        """Redraw every drone's tour so many times, or cool faster to end within `seconds`.

        Returns the best tours met that visit every site, if any did.
        """
        started, best, least = time.monotonic(), None, (True, math.inf)
        flown = np.full(int(min(self.case.drones, self.room.sum())), GROUNDED)
        self.visits[:], self.constant[:] = 0, -np.inf
        for sweep in range(sweeps):
            progress = max(sweep / sweeps, (time.monotonic() - started) / max(seconds, 1e-9))
            if progress >= 1:
                break
            heat, strictness = (a * (b / a) ** progress for a, b in (HEAT, STRICTNESS))
            price, now = strictness * self.model.dearest, None
            self.model.tolerate(price)  # it only rises, which keeps the cuts valid
            for drone in range(flown.size):
                before, flown[drone] = int(flown[drone]), GROUNDED
                self._fly(before, -1)
                noise = heat * self.load * self.random.gumbel(size=self.base.size)
                flown[drone], now = self._draw(self._extra(flown, price) - noise, before, now)
                self._fly(flown[drone], 1)
                if self.visits.any(axis=1).all() and GROUNDED not in flown:
                    fixed = (
                        self.flying[flown].sum() + self.opening[np.unique(self.base[flown])].sum()
                    )
                    if (rank := (not now.fair, now.cost + fixed)) < least:
                        best, least = flown.copy(), rank
        if best is None:
            return None
        tours = [(self.base[tour], np.flatnonzero(self.sites[tour]).tolist()) for tour in best]
        return [[tour for base, tour in tours if base == k and tour] for k in range(self.room.size)]

    def _fly(self, tour: int, times: int) -> None:
        if tour != GROUNDED:
            self.visits[self.sites[tour], self.base[tour]] += times

    def _extra(self, flown: np.ndarray, price: float) -> np.ndarray:
        """What each tour adds in flying and opening, less a reward for each unvisited site."""
        based = np.bincount(self.base[flown[flown != GROUNDED]], minlength=self.room.size)
        opening = np.where(based < self.room, self.opening * (based == 0), np.inf)
        reached = self.sites[:, ~self.visits.any(axis=1)].sum(axis=1)
        return self.flying + opening[self.base] - price * self.case.payload * reached

    def _draw(self, extra: np.ndarray, before: int, now: Estimate | None) -> tuple[int, Estimate]:
        """Of the drone's old tour and the most promising others, the least in cost plus `extra`."""
        rest = self.constant - self.worth @ self.visits.ravel()
        bounds = (rest.astype(np.float32)[:, None] - self.tour_worth).max(axis=0)
        solved = {} if before == GROUNDED else {before: now or self._solve(before, bounds)}
        for _ in range(TRIES):
            if (tour := int((bounds + extra).argmin())) in solved:
                break
            solved[tour] = self._solve(tour, bounds)
        tour = min(solved, key=lambda tour: solved[tour].cost + extra[tour])
        return tour, solved[tour]

    def _solve(self, tour: int, bounds: np.ndarray) -> Estimate:
        """Price a tour beside the others in force, keep the cut, and raise `bounds` by it."""
        self._fly(tour, 1)
        cost, worth, _ = estimate = self.model.estimate(self.visits)
        cut, self.solves = self.solves % CUTS, self.solves + 1
        self.constant[cut], self.worth[cut] = cost + (worth * self.visits).sum(), worth.ravel()
        self.tour_worth[cut] = self.arcs @ worth.ravel()
        self._fly(tour, -1)
        np.maximum(bounds, cost + self.tour_worth[cut, tour] - self.tour_worth[cut], out=bounds)
        return estimate
