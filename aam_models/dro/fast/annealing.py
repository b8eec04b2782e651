"""The search for plans: take a drone off its tour, and give it the best tour that there then is.

Noise in that choice, which dies away, makes it simulated annealing. Cuts from earlier solves of the
stand-in bound its cost for hundreds of tours at once, so only the few that might win are solved.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from ...drones.candidates import candidates, lighten
from ...drones.packing import Tours, pack_quickly
from ..instance import ReliefInstance
from .surrogate import Sample, Surrogate

CUTS, TRIES = 128, 3  # the cuts kept, and the most new tours solved in one step
MIXING = 0.3  # the share of a run in which a facility may mix its levels
SLOPES = 2_000_000  # fewer cuts are kept if they would have more slopes than this
GUIDES = 3  # new tours follow the prices of one of the cuts that are highest without the drone
PROBES = 0.15  # the share of steps that solve without the drone, for fresh prices
# Each goes from its first value to its second as the search cools. The temperature and the price of
# leaving a site unvisited are shares of what a drone saves. The price of falling below the equity
# band is a multiple of the dearest shortage.
HEAT, NEGLECT, STRICTNESS = (0.03, 0.005), (0.05, 5.0), (0.02, 4.0)


class Annealer:
    """`base[drone]` and `flies[drone, site]` are the tours. A drone with no site is grounded."""

    def __init__(self, case: ReliefInstance, scenarios: Sample | None = None, seed: int = 0):
        self.case, self.network = case, case.network
        self.room = case.drone_capacity.max(axis=1)
        self.model = Surrogate(case, case.network.reachable & (self.room > 0), scenarios)
        self.opening = np.where(case.network.must_open | (self.room == 0), 0, self.model.cheapest)
        self.random = np.random.default_rng(seed)
        drones, shape = int(min(case.drones, self.room.sum())), case.network.legs.shape
        self.base, self.flies = np.zeros(drones, int), np.zeros((drones, shape[0]), bool)
        self.visits = np.zeros(shape, int)
        # Each cut's value at the present visits, and its slopes [layer, facility, site, cut].
        self.layers, self.solves = self.model.loads.shape[2], 0
        kept = int(np.clip(SLOPES // ((self.layers + 1) * self.visits.size), 4, CUTS))
        self.value = np.full(kept, -np.inf)
        self.worth = np.zeros((self.layers + 1, *shape[::-1], kept), np.float32)
        self.savings = np.zeros(drones)  # what each drone was last seen to save
        most = self.model.dearest * case.demand.sum(axis=2).max()
        self.dire = self.neglect = 10 * (most + self.opening.max() + case.network.trip_cost.max())
        self.dire += 1
        self.cost, self.fair = math.inf, True

    def run(
        self,
        sweeps: int,
        seconds: float = math.inf,
        *,
        start: list[Tours] | None = None,
        warmth: float = 1.0,
        effort: float = math.inf,
        stop: Callable[[], bool] = bool,
    ) -> list[Tours] | None:
        """Redraw each drone's tour so many times, or cool faster to keep to time and effort.

        Returns the best tours met that visit every site, if any did. `warmth` is the share of the
        cooling that is still to come at the start.
        """
        started, spent, best, least = time.monotonic(), self.model.effort, None, (True, math.inf)
        self._set(start or [])
        mixing = warmth > 0 and len(self.case.levels) > 1
        for sweep in range(sweeps if seconds > 0 else 0):
            late = (time.monotonic() - started) / seconds
            progress = max(sweep / sweeps, (self.model.effort - spent) / effort, late)
            heat = self._cool(1 - warmth * (1 - min(progress, 1)))
            if mixing and progress >= MIXING:
                self.room, mixing = self.model.fix_levels(self._based()), False
                best, least = None, (True, math.inf)
                self._solve()
            for drone in self.random.permutation(self.base.size).tolist():
                self._redraw(drone, heat)
                if self.visits.any(axis=1).all() and (rank := self._rank()) < least:
                    best, least = self.tours(), rank
                if stop():
                    return None
            if progress >= 1:
                break
        if best is not None:
            self._set(best)
            self._solve()
        return best

    def tours(self) -> list[Tours]:
        """Each facility's tours."""
        tours: list[Tours] = [[] for _ in self.room]
        for k, sites in zip(self.base.tolist(), self.flies, strict=True):
            tours[k] += [np.flatnonzero(sites).tolist()] * bool(sites.any())
        return tours

    def _cool(self, progress: float) -> float:
        """Get ready for a sweep, and return its temperature."""
        heat, neglect, strictness = (
            a * (b / a) ** progress for a, b in (HEAT, NEGLECT, STRICTNESS)
        )
        self._repack()
        if self.case.equity_tolerance is not None and (
            strictness * self.model.dearest < self.model.price
        ):
            self.value[:] = -np.inf  # the cuts hold only while the price rises
        self.model.tolerate(strictness * self.model.dearest)
        self._solve()
        usual = float(np.median(self.savings)) if self.savings.size and progress < 1 else 0.0
        self.neglect = usual * neglect if usual > 0 and progress < 0.9 else self.dire
        return max(usual * heat, 0)

    def _based(self) -> np.ndarray:
        return np.bincount(self.base[self.flies.any(axis=1)], minlength=self.room.size)

    def _rank(self) -> tuple[bool, float]:
        flying = (self.network.trip_cost * self.visits).sum()
        return not self.fair, float(self.cost + self.opening @ self.visits.any(axis=0) + flying)

    def _set(self, tours: list[Tours]) -> None:
        flown = [(k, tour) for k, own in enumerate(tours) for tour in own]
        for drone in range(self.base.size):
            k, tour = flown[drone] if drone < len(flown) else (0, [])
            self._assign(drone, k, np.isin(np.arange(len(self.visits)), tour))

    def _repack(self) -> None:
        """Free any drone whose trips fit on the others at its base."""
        tours, network = self.tours(), self.network
        packed = [
            min(own, pack_quickly(legs, visits, network.flying_range), key=len) if own[1:] else own
            for own, legs, visits in zip(tours, network.legs.T, self.visits.T, strict=True)
        ]
        if packed != tours:
            self._set(packed)

    def _assign(self, drone: int, base: int, sites: np.ndarray) -> None:
        """Change a drone's tour, and keep the cuts' values in step."""
        k, i = self.base[drone], np.flatnonzero(self.flies[drone])
        self.visits[i, k] -= 1
        self.value += self.worth[np.minimum(self.visits[i, k], self.layers), k, i].sum(axis=0)
        k, i = base, np.flatnonzero(sites)
        self.value -= self.worth[np.minimum(self.visits[i, k], self.layers), k, i].sum(axis=0)
        self.visits[i, k] += 1
        self.base[drone], self.flies[drone] = base, sites

    def _solve(self, cutoff: float = math.inf) -> int:
        """Price the present tours, and keep the cut. Returns its number."""
        self.cost, _, self.fair = self.model.estimate(self.visits, cutoff)
        cut, self.solves = self.solves % self.value.size, self.solves + 1
        self.value[cut], self.worth[:-1, ..., cut] = self.cost, self.model.by_layer.T
        return cut

    def _redraw(self, drone: int, heat: float) -> None:
        """Of the old tour, none, and the most promising new ones, take the best with the noise."""
        network, home, none = self.network, int(self.base[drone]), np.zeros(len(self.visits), bool)
        others = (self.base == home) & self.flies.any(axis=1) & (np.arange(self.base.size) != drone)
        for other in self.random.permutation(np.flatnonzero(others))[:4]:
            lighten(network, home, self.flies[drone], self.flies[other], self.random)
        old, solved = self.flies[drone].copy(), {0: (self.cost, self.fair)}
        self._assign(drone, home, none)
        if old.any() and (not heat or self.random.random() < PROBES):
            guide = self._solve()
            solved[1], self.savings[drone] = (self.cost, self.fair), self.cost - solved[0][0]
        else:
            highest = np.argsort(-self.value)[: GUIDES if heat else 1]
            guide = int(self.random.choice(highest))

        based = self._based()
        is_open = (based > 0) | network.must_open
        usable = (based < self.room) & (is_open | (is_open.sum() < network.max_facilities))
        next_visit = (
            np.minimum(self.visits.T, self.layers),
            *np.indices(self.visits.T.shape, sparse=True),
        )
        worth = self.worth[next_visit]
        direct = network.trip_cost.T - self.neglect * ~self.visits.any(axis=1)
        base, flies = candidates(
            network, worth[..., guide] - direct, usable, (home, old), self.random
        )
        extra = (direct[base] * flies).sum(axis=1) - heat * self.random.gumbel(size=base.size)
        extra += (self.opening * (based == 0))[base] * flies.any(axis=1)
        self.model.effort += 30 + worth.size / 5000

        bounds, rest = np.full(base.size, self.cost), (self.value - self.cost).astype(np.float32)
        for k in np.unique(base).tolist():
            bounds[base == k] += (rest - flies[base == k].astype(np.float32) @ worth[k]).max(axis=1)
        bounds[0] = solved[0][0]
        for _ in range(TRIES):
            if (n := int((bounds + extra).argmin())) in solved:
                break
            self._assign(drone, base[n], flies[n])
            to_beat = min(cost + extra[m] for m, (cost, _) in solved.items()) - extra[n]
            cut, solved[n] = (
                self._solve(to_beat + 3 * heat + 1e-6 * abs(to_beat)),
                (self.cost, self.fair),
            )
            self._assign(drone, home, none)
            gains = (self.worth[..., cut][next_visit][base] * flies).sum(axis=1)
            bounds = np.maximum(bounds, self.value[cut] - gains)
            bounds[n] = self.cost
        n = min(solved, key=lambda n: solved[n][0] + extra[n])
        self._assign(drone, base[n], flies[n])
        self.cost, self.fair = solved[n]
