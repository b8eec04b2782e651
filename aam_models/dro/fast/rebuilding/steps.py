"""A step of the search: drop a few trips, refill the batteries, and keep the result or undo it."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .curves import Curves
from .flows import TINY, Flows, compiled, fly, next_trip, settle, site_value

NOW, KEPT, BEST = range(3)  # the copies of the state
FREED, DROPPED = 3.5, 0.8  # a step frees up to so many drones, of up to this share of their trips
MOVING = 0.3  # the share of the steps in which a drone changes its base
LINKED = 0.6  # the share of those drones that are chosen for a site that they have in common
NOISE = 1.7  # a trip's gain is multiplied by up to e to this power, or divided by it
THRIFT = 0.7  # and is divided by its length to a power, which is from 1 less this to 1


class Setting(NamedTuple):
    """What stays the same throughout a round."""

    legs: np.ndarray  # [site, facility], as shares of the range
    by_leg: np.ndarray  # [facility, n]: the sites, nearest first
    by_distance: np.ndarray  # [site, n]: the facilities, nearest first
    trip_cost: np.ndarray  # [site, facility]
    detour: np.ndarray  # [site, facility]: a unit's delivery cost, above the least for the site
    usual: np.ndarray  # [site, n]: the mean units on its first, second, … trip
    levels: np.ndarray  # [facility, level, (opening cost, stock capacity, drone capacity)]
    capacity: np.ndarray  # [facility]: for stock, at the most
    room: np.ndarray  # [facility]: for drones, at the most
    must_open: np.ndarray  # [facility]
    max_facilities: int
    dire: float  # the price of breaking a rule


class Drones(NamedTuple):
    """The tours. A drone with no stop is grounded."""

    base: np.ndarray  # [drone]
    flies: np.ndarray  # [drone, site]
    stops: np.ndarray  # [drone]
    based: np.ndarray  # [facility]: its drones that are not grounded
    used: np.ndarray  # [drone]: the share of its range


class Memory(NamedTuple):
    """Three copies of all the numbers in `Flows` and `Drones`, and some working space."""

    whole: np.ndarray  # [copy, n]
    real: np.ndarray  # [copy, n]
    cost: np.ndarray  # [copy]
    freed: np.ndarray  # the drones that a step may refill
    liking: np.ndarray  # [n, site]: by how much a trip's gain is multiplied for the nth of them
    own: np.ndarray  # [site]: the part of a trip's gain that is the same from any facility
    nodes: np.ndarray  # for `settle`


@compiled
def anneal(
    setting: Setting,
    curves: Curves,
    flows: Flows,
    drones: Drones,
    memory: Memory,
    effort: int,
    heat: float,
    random: Generator,
) -> None:
    """Take steps at one temperature, until the flows have been searched `effort` times."""
    cost = memory.cost
    settle(flows, curves, setting.capacity, memory.nodes)
    cost[NOW] = _cost(setting, curves, flows, drones)
    _copy(memory, np.int64(NOW), np.int64(KEPT))
    while effort > 0:
        count = _ruin(setting, curves, flows, drones, memory.freed, random)
        effort -= _refill(setting, curves, flows, drones, memory, count, heat, random)
        cost[NOW] = _cost(setting, curves, flows, drones)
        if cost[NOW] - cost[KEPT] > -heat * np.log(1 - random.random()):
            _copy(memory, np.int64(KEPT), np.int64(NOW))
        else:
            _copy(memory, np.int64(NOW), np.int64(KEPT))
        if cost[NOW] < cost[BEST]:
            _copy(memory, np.int64(NOW), np.int64(BEST))


@compiled
def visit(
    setting: Setting, curves: Curves, flows: Flows, drones: Drones, drone: int, i: int, add: bool
) -> None:
    """Add a site to a drone's tour, or take it off."""
    k, flying, change = drones.base[drone], drones.stops[drone] > 0, 1 if add else -1
    drones.flies[drone, i] += change
    drones.stops[drone] += change
    drones.used[drone] += change * setting.legs[i, k]
    drones.based[k] += int(drones.stops[drone] > 0) - int(flying)
    fly(flows, curves, i, k, change)


@compiled
def _ruin(
    setting: Setting,
    curves: Curves,
    flows: Flows,
    drones: Drones,
    freed: np.ndarray,
    random: Generator,
) -> int:
    """Take trips off a few drones that share sites, and list them in `freed`. Returns how many.

    Now and then the first of them loses all its trips and moves to another facility.
    """
    fleet, sites = drones.flies.shape
    wanted, site = 1 + int(FREED * random.random()), int(sites * random.random())
    count, moving = 0, random.random() < MOVING
    for _ in range(20):
        drone = int(fleet * random.random())
        if flows.trips[site] and random.random() < LINKED:
            drone, skipped = -1, int(flows.trips[site] * random.random())
            while skipped >= 0:
                drone += 1
                skipped -= drones.flies[drone, site]
        elif count and setting.legs[site, drones.base[drone]] > random.random():
            continue
        listed = False
        for n in range(count):
            listed |= freed[n] == drone
        if listed:
            continue

        share, shared, seen = 1.0 if moving else DROPPED * random.random(), site, 0
        for i in range(sites):
            if drones.flies[drone, i]:
                seen += 1
                site = i if random.random() * seen < 0.5 else site
                if i == shared or random.random() < share:
                    visit(setting, curves, flows, drones, drone, i, np.bool_(False))
        if moving:
            near = site if random.random() < 0.5 else int(sites * random.random())
            choice = int(min(4, drones.based.size) * random.random() ** 2)
            drones.base[drone], moving = setting.by_distance[near, choice], False
            site = near if random.random() < 0.5 else site
        freed[count], count = drone, count + 1
        if count == wanted:
            break
    return count


@compiled
def _refill(
    setting: Setting,
    curves: Curves,
    flows: Flows,
    drones: Drones,
    memory: Memory,
    count: int,
    heat: float,
    random: Generator,
) -> int:
    """Add the trip that gains most for its range, with noise, for as long as any fits.

    While it is hot a trip that gains nothing is added too, since it may help a later step.
    """
    own, liking, sites, searches = memory.own, memory.liking, flows.trips.size, 0
    spread, thrift = NOISE * random.random(), 1 - THRIFT * random.random()
    for n in range(count):
        for i in range(sites):
            liking[n, i] = 0
    while True:
        searches += 3 + settle(flows, curves, setting.capacity, memory.nodes)
        most, flier, site = 0.0, -1, -1
        for i in range(sites):
            own[i] = -1
        for n in range(count):
            drone = memory.freed[n]
            k = drones.base[drone]
            if not drones.stops[drone] and drones.based[k] >= setting.room[k]:
                continue
            for m in range(sites):
                i = setting.by_leg[k, m]
                if drones.used[drone] + setting.legs[i, k] > 1:
                    break
                if drones.flies[drone, i]:
                    continue
                if own[i] < 0:
                    own[i] = next_trip(flows, curves, i) + setting.dire * (flows.trips[i] == 0)
                if not liking[n, i]:
                    noise = spread * (random.random() - random.random())
                    liking[n, i] = np.exp(noise - thrift * np.log(setting.legs[i, k] + 0.02))
                usual = setting.usual[i, min(flows.trips[i], setting.usual.shape[1] - 1)]
                gain = own[i] + curves.load * max(flows.price[i] - flows.price[sites + k], 0)
                gain += heat - setting.trip_cost[i, k] - setting.detour[i, k] * usual
                if gain * liking[n, i] > most:
                    most, flier, site = gain * liking[n, i], drone, i
        if flier < 0:
            return searches
        visit(setting, curves, flows, drones, flier, site, np.bool_(True))


@compiled
def _cost(setting: Setting, curves: Curves, flows: Flows, drones: Drones) -> float:
    """The plan's cost, with each facility at the cheapest level that holds what it needs.

    The flow ignores detours, so they are charged as if each site's nearest trips filled first.
    """
    sites, total, opened = flows.trips.size, 0.0, 0
    for i in range(sites):
        total += setting.dire * (flows.trips[i] == 0) - site_value(flows, curves, i)
        flown = n = 0
        while flown < flows.trips[i]:
            k, n = setting.by_distance[i, n], n + 1
            for _ in range(flows.visits[i, k]):
                usual = setting.usual[i, min(flown, setting.usual.shape[1] - 1)]
                total += setting.trip_cost[i, k] + setting.detour[i, k] * usual
                flown += 1
    for k in range(drones.based.size):
        if drones.based[k] or setting.must_open[k]:
            cheapest, levels, held = setting.dire, setting.levels[k], flows.through[sites + k]
            for m in range(len(levels)):
                if levels[m, 1] >= held - TINY and levels[m, 2] >= drones.based[k]:
                    cheapest = min(cheapest, levels[m, 0])
            total, opened = total + cheapest, opened + 1
    return total + setting.dire * max(opened - setting.max_facilities, 0)


@compiled
def _copy(memory: Memory, source: int, target: int) -> None:
    whole, real = memory.whole, memory.real
    for n in range(whole.shape[1]):
        whole[target, n] = whole[source, n]
    for n in range(real.shape[1]):
        real[target, n] = real[source, n]
    memory.cost[target] = memory.cost[source]
