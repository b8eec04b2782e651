"""Draw changes to the tours and the stock, and keep or undo each by Metropolis's rule."""

from typing import NamedTuple

import numpy as np

from ....engine.compiling import compiled, inner
from .flows import TINY, Flows
from .guide import Guide, Tours, fly, redraw
from .pricing import Risk, attempt

AMOUNT = 1.5  # the most stock that is moved at once, in full loads
MOVING = 0.2  # the share of the redraws in which a drone tries another facility
FREED = 3.5  # a change frees fewer drones than one more than this
FOLLOWING = 0.7  # stock follows a change in trips, by up to this share of their loads
HOPELESS = 2  # a change is not solved if the guide expects it to fail by so many temperatures


class Costs(NamedTuple):
    """The first stage's costs but those of the trips, and space for the change on trial."""

    stock: np.ndarray  # [facility]: of a unit that is bought and left unused
    opening: np.ndarray  # [facility, level]
    capacity: np.ndarray  # [facility, level]
    room: np.ndarray  # [facility, level]: for drones, and −1 if the level is not offered
    usable: np.ndarray  # [facility]: whether drones may move there
    load: np.ndarray  # [site]: the most that a trip carries
    extra: np.ndarray  # [facility]: the change in stock
    freed: np.ndarray  # [drone or old base, n]
    flew: np.ndarray  # [n, site]


class Weather(NamedTuple):
    """What changes as the search cools."""

    heat: float
    lenience: float  # new tours are judged at this multiple of the temperature
    neglect: float  # the price of leaving a site unvisited
    overflow: float  # of a unit of stock that only a larger level could hold


@inner
def _below(count: float) -> int:
    return int(np.random.random() * count)


@inner
def _first_stage(costs: Costs, tours: Tours, guide: Guide, weather: Weather) -> float:
    total = 0.0
    for k in range(tours.stock.size):
        stock, least, fits = tours.stock[k] + costs.extra[k], np.inf, False
        for m in range(costs.room.shape[1]):
            if tours.drones[k] <= costs.room[k, m]:
                over = max(stock - costs.capacity[k, m], 0.0)
                least, fits = (
                    min(least, costs.opening[k, m] + weather.overflow * over),
                    fits or over < TINY,
                )
        if tours.drones[k]:
            total += costs.stock[k] * stock + (least if fits else np.inf)
    for i in range(len(tours.trips)):
        visits = 0.0
        for k in range(tours.stock.size):
            total += guide.trip_cost[i, k] * tours.trips[i, k]
            visits += tours.trips[i, k]
        total += weather.neglect * (visits == 0)
    return total


@inner
def _restock(costs: Costs, tours: Tours) -> None:
    """Add to a facility's stock or take from it, and perhaps do the opposite at another."""
    a, b = tours.base[_below(1.0 * tours.base.size)], tours.base[_below(1.0 * tours.base.size)]
    amount = AMOUNT * (2 * np.random.random() - 1) * np.exp(-2.5 * np.random.random())
    for m in range(costs.room.shape[1]):
        spare = costs.capacity[a, m] - tours.stock[a]
        if spare * (amount - spare) > 0 and np.random.random() < 0.7:  # stop at a level's capacity
            amount = spare
    costs.extra[a] = max(amount, -tours.stock[a])
    if a != b and np.random.random() < 0.5:
        costs.extra[b] = max(-amount, -tours.stock[b])


@inner
def _free(costs: Costs, tours: Tours) -> int:
    """Choose a few drones, each based near a site of an earlier one. Returns how many."""
    drones, sites = tours.flies.shape
    wanted, drone, count = 1 + _below(FREED), _below(1.0 * drones), 0
    for _ in range(4 * wanted):
        is_new = True
        for n in range(count):
            is_new &= costs.freed[0, n] != drone
        if is_new:
            costs.freed[0, count], costs.freed[1, count] = drone, tours.base[drone]
            for i in range(sites):
                costs.flew[count, i] = tours.flies[drone, i]
            count += 1
        if count == wanted:
            break
        n, site, seen, least = _below(1.0 * count), 0, 0, np.inf
        for i in range(sites):
            seen += costs.flew[n, i]
            if costs.flew[n, i] and np.random.random() * seen < 1:
                site = i
        for d in range(drones):
            far = (tours.legs[tours.base[d], site] + 0.05) * np.random.random()
            if far < least:
                drone, least = d, far
    return count


@inner
def _follow(costs: Costs, tours: Tours, old: np.ndarray) -> bool:
    """Change the stock with the trips, but not from a full level. Returns whether those changed."""
    share, changed = FOLLOWING * np.random.random(), False
    for k in range(tours.stock.size):
        by = 0.0
        for i in range(len(old)):
            by += (tours.trips[i, k] - old[i, k]) * costs.load[i] * share
            changed |= tours.trips[i, k] != old[i, k]
        by = max(by, -tours.stock[k])
        for m in range(costs.room.shape[1]):
            spare = costs.capacity[k, m] - tours.stock[k]
            if -TINY < spare < max(by, TINY):
                by = spare
        costs.extra[k] = by if tours.drones[k] else -tours.stock[k]
    return changed


@compiled
def anneal(
    flows: Flows,
    risk: Risk,
    costs: Costs,
    tours: Tours,
    guide: Guide,
    weather: Weather,
    steps: int,
    restocking: float,
    seed: int,
) -> float:
    """Draw so many changes, of which a share only move stock. Returns the cost at the end."""
    np.random.seed(seed)
    heat, sites, extra = weather.heat, len(tours.trips), costs.extra
    now, old = attempt(flows, risk, tours.trips, extra, 0.0, np.inf), flows.trips[:sites, sites:]
    first = _first_stage(costs, tours, guide, weather)
    for _ in range(steps):
        allowed, count, new = -heat * np.log(1 - np.random.random()), 0, np.inf
        is_hopeful = changed = True
        if np.random.random() < restocking:
            _restock(costs, tours)
        else:
            count, moved = _free(costs, tours), _below(1.0 * extra.size)
            if np.random.random() >= MOVING * costs.usable[moved]:
                moved = costs.freed[1, 0]
            gain = redraw(guide, tours, costs.freed[0][:count], old, moved, heat, weather.neglect)
            is_hopeful = -gain <= allowed + HOPELESS * heat
            changed = is_hopeful and _follow(costs, tours, old)
            allowed *= weather.lenience if moved == costs.freed[1, 0] else 1.0
        cost = _first_stage(costs, tours, guide, weather) if is_hopeful else np.inf
        if cost < np.inf and (changed or cost != first):
            new = attempt(flows, risk, tours.trips, extra, now, allowed - cost + first)
        elif cost < np.inf:  # the same trips, perhaps shared out differently
            new = now
        if new < np.inf:
            now, first, count = new, cost, 0
        for n in range(count):
            drone = costs.freed[0, n]
            fly(guide, tours, drone, np.int64(-1))
            for i in range(sites):
                tours.flies[drone, i] = costs.flew[n, i]
            tours.base[drone] = costs.freed[1, n]
            fly(guide, tours, drone, np.int64(1))
        for k in range(extra.size):
            tours.stock[k], extra[k] = tours.stock[k] + extra[k] * (new < np.inf), 0
    return now + first
