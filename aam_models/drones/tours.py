"""Column generation over drones' tours, for a fleet whose range binds.

Pooling the range lets one drone finish another's trip. Covering each facility's visits with whole
tours does not, which gives a tighter bound and solutions that round to plans.
"""

import numpy as np

from ..engine.linear import ABSENT
from .fleet import Fleet
from .packing import Tours, with_slack


class TourColumns:
    """A variable for each tour found so far: the number of drones that fly it.

    A drone can be borrowed at a `penalty`, so that the lack of a tour never makes the programme
    infeasible. That only relaxes it, so its bounds hold whatever the penalty is.
    """

    def __init__(self, fleet: Fleet, penalty: float) -> None:
        self.fleet, self.program, self.enforced = fleet, fleet.program, False
        fleet.pool_range(rounded=fleet.lazily)
        fleet.add_totals()
        exists = fleet.visits[..., 0] != ABSENT
        self.borrowed = self.program.variables(fleet.drones.shape, cost=penalty)
        self.covering = self.program.rows(exists.shape, (1, fleet.visits), where=exists)
        self.counting = self.program.rows(
            fleet.drones.shape, (-1, fleet.drones), (-1, self.borrowed), upper=0
        )
        self.columns: dict[tuple[int, tuple[int, ...]], int] = {}
        for site, facility in np.argwhere(exists).tolist():
            self.add(facility, [site])

    def enforce(self) -> None:
        """Require visits to be covered by tours. Until then the range is merely pooled."""
        self.program.bound_rows(self.covering, -np.inf, 0)
        self.enforced = True

    def add(self, facility: int, tour: list[int]) -> bool:
        """Add a tour. Returns whether it is new."""
        key = (facility, tuple(sorted(tour)))
        if key in self.columns:
            return False
        rows = [*self.covering[tour, facility], self.counting[facility]]
        self.columns[key] = int(self.program.columns([rows], [-1] * len(tour) + [1])[0])
        return True

    def add_all(self, tours: list[Tours]) -> None:
        """Add each facility's tours."""
        for facility, own in enumerate(tours):
            for tour in own:
                self.add(facility, tour)

    def add_like(self, values: np.ndarray, random: np.random.Generator) -> None:
        """Add tours that together fly much the same trips as a solution with pooled range."""
        flown, drones = values[self.fleet.visits].sum(axis=2), values[self.fleet.drones]
        for k in 2 * np.flatnonzero(drones > 1e-3).tolist():
            left, count = flown[:, k].copy(), int(np.clip(7 * drones[k], 4, 50))
            for _ in range(count):
                self.add(k, tour := self._fill(k, left, flown[:, k] > 1e-3, random))
                left[tour] -= drones[k] / count

    def _fill(
        self, k: int, left: np.ndarray, wanted: np.ndarray, random: np.random.Generator
    ) -> list[int]:
        """A tour of the wanted sites that takes first, roughly, those with most left to fly."""
        network, tour = self.fleet.network, []
        room, order = with_slack(network.flying_range), -left * random.uniform(1, 1.4, left.size)
        for i in np.flatnonzero(wanted)[order[wanted].argsort()].tolist():
            if network.legs[i, k] <= room:
                tour.append(i)
                room -= network.legs[i, k]
        return tour

    def flown_whole(self, values: np.ndarray) -> list[Tours]:
        """Each facility's tours in a solution, rounded down, less the visits it does not want."""
        tours: list[Tours] = [[] for _ in self.counting]
        wanted = (values[self.fleet.visits] > 1e-3).sum(axis=2)
        for (k, tour), column in self.columns.items():
            for _ in range(int(values[column] + 1e-6) if column < values.size - 1 else 0):
                if kept := [site for site in tour if wanted[site, k] > 0]:
                    wanted[kept, k] -= 1
                    tours[k].append(kept)
        return tours

    def drawn(self, values: np.ndarray, random: np.random.Generator) -> list[Tours]:
        """Tours like a solution's, rounded with a little chance. They may leave a site unvisited.

        Each drone in turn takes the trips of which most is left to fly.
        """
        fleet, network = self.fleet, self.fleet.network
        ends = values[fleet.drones].clip(0).cumsum() + random.uniform(0.3, 0.7)
        drones = np.diff(np.floor(ends).clip(0, network.drones), prepend=0)
        left, tours = values[fleet.visits].sum(axis=2), list[Tours]()
        for k, count in enumerate(np.minimum(drones, fleet.most).astype(int)):
            tours.append([])
            for _ in range(count):
                tour = self._fill(k, left[:, k], left[:, k] > 1e-3, random)
                left[tour, k] -= 1
                tours[k] += [tour] * bool(tour)
        return tours

    def price(self, duals: np.ndarray) -> tuple[float, list[tuple[int, list[int]]]]:
        """The most that missing tours could lower the solved programme's value, and the best."""
        duals, network = -duals, self.fleet.network
        gains, found = np.zeros(self.counting.size), []
        for k, worth in enumerate(duals[self.covering].T):
            price = duals[self.counting[k]]
            if worth.sum() > price + 1e-6:
                value, tour = best_tour(network.legs[:, k], worth, network.flying_range)
                if value > price + 1e-6 and (k, tuple(sorted(tour))) not in self.columns:
                    gains[k] = value - price
                    found.append((k, tour))
        return min(gains @ self.fleet.most, gains.max() * network.drones), found


def best_tour(legs: np.ndarray, worth: np.ndarray, flying_range: float) -> tuple[float, list[int]]:
    """The knapsack problem, by depth-first search under the fractional bound."""
    sites = np.flatnonzero(worth > 1e-9)
    sites = sites[np.argsort(legs[sites] / worth[sites], kind="stable")]
    items = list(zip(sites.tolist(), legs[sites].tolist(), worth[sites].tolist(), strict=True))
    best: tuple[float, list[int]] = (0.0, [])
    stack: list[tuple[int, float, float, list[int]]] = [(0, with_slack(flying_range), 0.0, [])]
    while stack:
        start, left, value, tour = stack.pop()
        if value > best[0]:
            best = (value, tour)
        ceiling, room = value, left
        for _, leg, gain in items[start:]:
            if leg > left:
                continue
            if leg > room:
                ceiling += gain * room / leg
                break
            ceiling, room = ceiling + gain, room - leg
        if ceiling > best[0] + 1e-9:
            position = next(n for n in range(start, len(items)) if items[n][1] <= left)
            site, leg, gain = items[position]
            stack.append((position + 1, left, value, tour))
            stack.append((position + 1, left - leg, value + gain, [*tour, site]))
    return best
