"""Redraw a few drones' tours, at prices of stock that are averaged over many plans.

With the stock priced, each site's trips have a worth of their own, and a drone's best tour is a
knapsack problem. The average is used since one plan's prices mostly reflect that plan's faults.
"""

from typing import NamedTuple

import numpy as np

from ....engine.compiling import inner
from ..knapsack import best_tour
from .flows import site_saving

NOISE = 0.4  # the most that a trip's worth is out at first, as a share of it
FORCED = 0.4  # the share of the redraws that must drop or take some site
INERTIA = 1.0  # the most that an old trip is favoured, as a multiple of the temperature
SEARCHED = 40  # steps of the search for a tour


class Tours(NamedTuple):
    """The first stage but for its levels, which follow from it."""

    legs: np.ndarray  # [facility, site]: as a share of the range
    base: np.ndarray  # [drone]
    flies: np.ndarray  # [drone, site]
    trips: np.ndarray  # [site, facility]
    drones: np.ndarray  # [facility]
    stock: np.ndarray  # [facility]


class Guide(NamedTuple):
    """The averaged prices, and the sites' worths that have been worked out at them."""

    saving: np.ndarray  # [site, facility]
    demand: np.ndarray  # [site, scenario]
    trip_cost: np.ndarray  # [site, facility]
    price: np.ndarray  # [facility, scenario]
    weight: np.ndarray  # [scenario]
    codes: np.ndarray  # [site, facility]: random numbers
    code: np.ndarray  # [site]: the sum of those of its trips, and one of its own
    keys: np.ndarray  # [slot]: the code whose worth is known
    known: np.ndarray  # [slot]
    work: np.ndarray  # [2, scenario]
    worth: np.ndarray  # [true or disturbed, site]: of one more trip from a facility
    tour: np.ndarray  # [3, site]: space for `best_tour`


@inner
def fly(guide: Guide, tours: Tours, drone: int, by: int) -> None:
    """Count a drone and its trips in, or out."""
    k = tours.base[drone]
    tours.drones[k] += by
    for i in range(guide.code.size):
        tours.trips[i, k] += by * tours.flies[drone, i]
        guide.code[i] += by * tours.flies[drone, i] * guide.codes[i, k]


@inner
def _price_trips(guide: Guide, tours: Tours, k: int, neglect: float) -> None:
    for i in range(guide.code.size):
        guide.worth[0, i], trips = 0, tours.trips[i]
        for more in range(2 * (tours.legs[k, i] <= 1)):
            key = guide.code[i] + more * guide.codes[i, k]
            slot = key & (guide.keys.size - 1)
            if guide.keys[slot] != key:
                trips[k] += more
                saved, value, visits = guide.work[0], 0.0, 0.0
                site_saving(
                    guide.saving[i], trips, guide.demand[i], guide.price, saved, guide.work[1]
                )
                for s in range(saved.size):
                    value += guide.weight[s] * saved[s]
                for j in range(trips.size):
                    value, visits = value - guide.trip_cost[i, j] * trips[j], visits + trips[j]
                guide.keys[slot], guide.known[slot] = key, value - neglect * (visits == 0)
                trips[k] -= more
            guide.worth[0, i] = guide.known[slot] - guide.worth[0, i]


@inner
def redraw(
    guide: Guide,
    tours: Tours,
    freed: np.ndarray,
    old: np.ndarray,
    moved: int,
    heat: float,
    neglect: float,
) -> float:
    """Ground the drones, give each a tour with noise, and then each its best. Returns the gain.

    `old[site, facility]` are the trips so far, and the first drone has `moved` to this facility.
    """
    worth, disturbed, gain = guide.worth[0], guide.worth[1], 0.0
    noise, inertia = NOISE * np.random.random(), INERTIA * heat * np.random.random()
    for step in range(3 * freed.size):
        turn, drone = step // freed.size, freed[step % freed.size]
        is_first = step == freed.size
        if turn != 1:
            fly(guide, tours, drone, np.int64(-1))
        elif is_first:
            tours.base[drone] = moved
        k = tours.base[drone]
        _price_trips(guide, tours, k, neglect)
        for i in range(worth.size):
            gain -= worth[i] * tours.flies[drone, i] * (turn != 1)
        if turn == 0:
            continue
        for i in range(worth.size):
            disturbed[i] = worth[i] + inertia * (tours.trips[i, k] < old[i, k] and not is_first)
            if turn == 1 and worth[i] > 0:
                disturbed[i] += noise * worth[i] * (2 * np.random.random() - 1)
        if is_first and np.random.random() < FORCED:
            i = int(np.random.random() * worth.size)
            for _ in range(6):
                if tours.legs[k, i] > 2 * np.random.random() * np.random.random():
                    i = int(np.random.random() * worth.size)
            disturbed[i] = 0.0 if tours.flies[drone, i] else neglect
        best_tour(tours.legs[k], disturbed, guide.tour, np.int64(SEARCHED))
        for i in range(worth.size):
            tours.flies[drone, i] = guide.tour[0, i]
            gain += worth[i] * guide.tour[0, i]
        fly(guide, tours, drone, np.int64(1))
    return gain
