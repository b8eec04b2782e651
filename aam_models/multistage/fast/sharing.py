"""Improve a plan's trips one change at a time, with its facilities held as they are.

The usual gain is to serve a site from two facilities, so that one can cover for the other's bad
luck. The cuts made so far bound the cost of every change, and only the most hopeful is solved.
"""

import numpy as np

from ...engine.search import Search
from ..instance import MultistageInstance
from ..plans import Schedule, best_plan, visit_counts
from ..recourse import Subproblem

LATELY = 6  # the search ends once so many changes in a row have gained too little
NONE = -1  # in place of an arc, where a change only adds a trip or only drops one


class Sharing:
    """`counts[arc]` are the trips on each arc that is in range of an open facility."""

    def __init__(
        self, case: MultistageInstance, parts: list[Subproblem], opened: np.ndarray, layers: int
    ) -> None:
        self.case, self.parts, self.opened, self.layers = case, parts, opened, layers
        self.usable = (opened[:, None] > 0) & case.network.reachable
        self.period, site, facility = np.nonzero(self.usable)
        self.place = self.period * len(case.sites) + site
        self.trip_cost = case.network.trip_cost[site, facility]
        self.constants: list[np.ndarray] = []  # [cut][part]
        self.slopes: list[np.ndarray] = []  # [cut][arc, layer, part]
        self.tried: set[bytes] = set()

    def run(self, search: Search, tours: Schedule, small: float) -> float:
        """Offer plans from these tours on, and return the least cost. A `small` gain is none."""
        changed = counts = visit_counts(self.case, tours)[self.usable].clip(0, self.layers)
        packed: Schedule | None = tours
        least = [np.inf]  # after each change
        while not search.done:
            cost = self._solve(changed) if packed else np.inf
            if packed and search.improves(cost):
                search.offer(best_plan(self.case, self.opened, packed, self.parts))
            counts = changed if cost < least[-1] else counts
            least.append(min(least[-1], cost))
            gained = least[-LATELY - 1 :][0] - least[-1]
            if gained <= small or not search.improves(least[-1] - 2 * gained):
                break
            changed, hoped = self._most_hopeful(counts)
            if hoped >= least[-1] - small:
                break
            packed = self._pack(changed)
        return least[-1]

    def _visits(self, counts: np.ndarray) -> np.ndarray:
        visits = np.zeros(self.usable.shape, int)
        visits[self.usable] = counts
        return visits

    def _pack(self, counts: np.ndarray) -> Schedule | None:
        network, room = self.case.network, self.case.drones * self.opened
        tours = map(network.assign_freely, self._visits(counts), room)
        return packed if len(packed := [own for own in tours if own]) == len(room) else None

    def _solve(self, counts: np.ndarray) -> float:
        """The cost of the plan with these trips. Its cuts are kept."""
        visits = 1.0 * (self._visits(counts)[..., None] > np.arange(self.layers))
        cuts = [part.cut(self.opened, visits) for part in self.parts]
        self.constants.append(np.array([cut.at(self.opened, 0 * visits) for cut in cuts]))
        self.slopes.append(np.stack([cut.per_visit[self.usable] for cut in cuts], axis=2))
        return self._first_stage(counts) + sum(cut.at(self.opened, visits) for cut in cuts)

    def _first_stage(self, counts: np.ndarray) -> float:
        return float(self.case.opening_cost * self.opened.sum() + self.trip_cost @ counts)

    def _most_hopeful(self, counts: np.ndarray) -> tuple[np.ndarray, float]:
        """The untried change with the least bound on its cost, and that bound."""
        arcs, slopes = np.arange(counts.size), np.stack(self.slopes, axis=3)
        add, drop = self._changes(counts)
        flown = counts[:, None] > np.arange(self.layers)
        now = np.transpose(self.constants) - slopes[flown].sum(axis=0)  # [part, cut]
        gained, lost = (
            np.append(slopes[arcs, layer.clip(0, self.layers - 1)], 0 * now[None], axis=0)
            for layer in (counts, counts - 1)
        )
        price = np.append(self.trip_cost, 0)
        bounds = (now - gained[add] + lost[drop]).max(axis=2).sum(axis=1) + price[add] - price[drop]
        for n in bounds.argsort():
            changed = counts + (arcs == add[n]) - (arcs == drop[n])
            if changed.tobytes() not in self.tried:
                self.tried.add(changed.tobytes())
                return changed, self._first_stage(counts) + bounds[n]
        return counts, np.inf

    def _changes(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of arcs: one gains a trip and one loses a trip, and every site is still visited."""
        add, drop = np.flatnonzero(counts < self.layers), np.flatnonzero(counts)
        is_spare = np.bincount(self.place, counts)[self.place[drop]] > 1
        paired = is_spare & (self.period[add, None] == self.period[drop])
        paired = (paired | (self.place[add, None] == self.place[drop])) & (add[:, None] != drop)
        a, d = np.nonzero(paired)
        spare = drop[is_spare]
        return (
            np.concatenate([add[a], add, np.full(spare.size, NONE)]),
            np.concatenate([drop[d], np.full(add.size, NONE), spare]),
        )
