"""Make the relaxation's solution whole a little at a time, trying a few ways at each step."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....drones.packing import Tours
from ....engine.search import Search
from ...plans import Planner
from ..stocking import complete
from .relaxation import FirstOrder, State
from .tree import rounded, splittable

WHOLE = 0.08  # a count this near to a whole number is left to settle by itself
KNOWN = 0.02  # an estimate counts only if the bound is within this share of it
HARMLESS = 0.001  # no other choice is tried after one that raises the estimate by less than this
HOPELESS = 0.003  # a dive ends once its estimate is this share above the cutoff
SURE, NOISE = 0.85, 0.3  # tours flown by this much of a drone are held at once; others get noise


class Found(NamedTuple):
    """Whole tours, what they are thought to cost, and the relaxation as it ended with them."""

    cost: float
    tours: list[Tours]
    state: State


class Diver:
    """Each method goes on from the relaxation's present state."""

    def __init__(self, relaxation: FirstOrder, search: Search, random: np.random.Generator) -> None:
        self.relaxation, self.search, self.random = relaxation, search, random
        self.layout, self.first, self.case = relaxation.layout, relaxation.first, relaxation.case

    def advance(self, bursts: int, cutoff: float = math.inf) -> bool:
        """Returns whether the relaxation may still cost less than the cutoff."""
        return all(
            not self.search.done and self.relaxation.advance() < cutoff for _ in range(bursts)
        )

    def round_counts(self, wanted: np.ndarray, rises: Callable[[State], np.ndarray]) -> None:
        """Round the wanted counts. Those that are likely to matter most go first."""
        relaxation = self.relaxation
        while (split := wanted & splittable(relaxation.counts, relaxation.limits, WHOLE)).any():
            rise = rises(state := relaxation.save())
            score = (rise.max(axis=0) + 1e-9) * self.random.uniform(1, 1.5, split.size)
            j = int(np.where(split, score, -1).argmax())
            sides = (
                partial(relaxation.limit, rounded(state, j, up)) for up in rise[:, j].argsort()
            )
            if not self._take_best(state, sides, 2):
                return

    def keep_trips(self, trips: np.ndarray) -> None:
        """Let no site fall below both these trips and their median, which can be ruinous.

        The relaxation would not notice until the last tour, since it can add part of a trip.
        """
        limits, sites = self.relaxation.limits.copy(), self.layout.trips
        least = np.minimum(trips, np.floor(np.median(trips)))
        limits[0, sites], limits[1, sites] = least.clip(1), math.inf
        self.relaxation.limit(limits)

    def hold(self, places: np.ndarray | int = 0) -> None:
        """Hold more drones to the tours in places[facility, tour], and narrow what is left."""
        relaxation, first, based = self.relaxation, self.first, self.layout.based
        first.held[:] += places
        held, limits = first.held.sum(axis=1), relaxation.limits.copy()
        limits[0, self.layout.is_open] = np.maximum(limits[0, self.layout.is_open], held > 0)
        limits[0, based] = least = np.maximum(limits[0, based], held)
        limits[1, based] = limits[1, based].clip(0, least + self.case.network.drones - least.sum())
        relaxation.limit(np.array([limits[0], limits.max(axis=0)]))
        is_idle = (held >= limits[1, based])[:, None] & (first.held == 0)
        first.tours[:] *= ~is_idle[:, None]
        relaxation.x.flown[:] = np.maximum(relaxation.x.flown, first.held) * ~is_idle

    def fly(self, tries: int, cutoff: float = math.inf) -> Found | None:
        """Hold the most flown tour, or the best of a few, until every drone has one."""
        relaxation, first = self.relaxation, self.first
        while relaxation.estimate < (1 + HOPELESS) * cutoff:
            room = relaxation.limits[1, self.layout.based] - first.held.sum(axis=1)
            free = (relaxation.x.flown - first.held).clip(0, 1) * (room[:, None] > 0)
            if free.max() < 0.05:
                return self.finish(cutoff)
            order = np.argsort(-free * self.random.uniform(1, 1 + NOISE, free.shape), axis=None)
            likely = [order[0], *(n for n in order[1:tries] if free.flat[n] > 0.1)]
            choices = [np.arange(free.size).reshape(free.shape) == n for n in likely]
            if (sure := free > SURE).any() and (sure.sum(axis=1) <= room).all():
                choices = [sure]
            state = relaxation.save() if choices[1:] else None
            if not self._take_best(state, (partial(self.hold, c) for c in choices), 1):
                break
        return None

    def finish(self, cutoff: float = math.inf) -> Found | None:
        """Price the tours that are held, with no other drone flying."""
        relaxation, layout, tours = self.relaxation, self.layout, self.relaxation.held_tours()
        if not self.case.network.visits_of(tours).any(axis=1).all():
            return None
        limits = layout.widest.copy()
        limits[:, layout.based] = self.first.held.sum(axis=1)
        relaxation.limit(limits)
        relaxation.x.row_price[layout.trip_rows] = 0
        self.hold()
        for look in range(5):
            if not self.advance(4, cutoff):
                break
            cost = (relaxation.estimate + relaxation.cautious) / 2
            is_known = cost - relaxation.bound <= KNOWN * abs(cost)
            if is_known and cost > cutoff:
                break
            if is_known and look:
                return Found(cost, tours, relaxation.save())
        return None

    def offer(self, found: Found) -> None:
        """Let the stock settle, and offer the plan."""
        relaxation, layout = self.relaxation, self.layout
        relaxation.load(found.state)
        # The weights never quite settle, so the stock swings about its best. Its mean is nearer.
        points = [relaxation.x.chosen.copy()]
        while len(points) < 20 and self.advance(1):
            points.append(relaxation.x.chosen.copy())
        chosen = np.append(np.mean(points[len(points) // 3 :], axis=0, dtype=float), 0)
        stock, opened = chosen[layout.stock] * layout.quantity, chosen[layout.opened]
        if abs(opened - opened.round()).max() < WHOLE and opened.sum(axis=1).max() < 1.5:
            Planner(self.case, self.search).offer(opened, stock, found.tours)
        else:  # the levels have still to be chosen
            complete(self.case, self.search, found.tours, stock, reach=0.03)

    def _take_best(
        self, state: State | None, changes: Iterable[Callable[[], None]], bursts: int
    ) -> bool:
        """Keep the first harmless change, or else the best. Returns whether any was feasible."""
        relaxation, tried, before = self.relaxation, [], self.relaxation.estimate
        for n, change in enumerate(changes):
            if state and n:
                relaxation.load(state)
            change()
            if self.advance(bursts):
                if not state or relaxation.estimate - before < HARMLESS * abs(before):
                    return True
                tried.append(relaxation.save())
        if tried:
            relaxation.load(min(tried, key=lambda state: state.estimate))
        return bool(tried)
