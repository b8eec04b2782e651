"""Every scenario's best deliveries of one good, kept best as the trips and the stock change.

Sites and facilities are both *places*, with the sites first. Each has a limit, which is its demand
or its stock, and a price. The deliveries are the best when three things hold: no place is over its
limit, a place with a price is at its limit, and an arc is full or empty according to whether it
saves more or less than the prices at its ends.
"""

from typing import NamedTuple

import numpy as np

from ....engine.compiling import inner

TINY = 1e-9  # quantities and prices are about 1


class Flows(NamedTuple):
    """`values` is all that a change may alter. The three arrays after it are views of it."""

    values: np.ndarray  # [2 × places + 1 + sites × facilities, scenario], flattened
    price: np.ndarray  # [place, scenario]
    spare: np.ndarray  # [place, scenario]: what is left of the limit
    saved: np.ndarray  # [scenario]
    demand: np.ndarray  # [site, scenario]
    saving: np.ndarray  # [place, place]: of each unit sent
    trips: np.ndarray  # [place, place]: each carries 1
    start: np.ndarray  # [place, place]: where the arc's amounts are in `values`
    near: np.ndarray  # [place, n]: the places that trips join it to, ending with −1
    log: np.ndarray  # [n, where or what]: the old values. The first line counts them.
    distance: np.ndarray  # [place]: space for `balance`
    path: np.ndarray  # [found or previous, place]: the same


def no_flows(demand: np.ndarray, saving: np.ndarray) -> Flows:
    """The deliveries with no trips and no stock."""
    (sites, facilities), scenarios = saving.shape, demand.shape[1]
    places = sites + facilities
    values = np.zeros((2 * places + 1 + saving.size, scenarios))
    price, spare = values[:places], values[places : 2 * places]
    price[:sites], spare[:sites] = (demand == 0) * saving.max(initial=0), demand
    savings, start = np.zeros((2, places, places))
    savings[:sites, sites:] = saving
    start[:sites, sites:] = (2 * places + 1 + np.arange(saving.size)).reshape(saving.shape)
    return Flows(
        values.ravel(),
        price,
        spare,
        values[2 * places],
        demand,
        savings + savings.T,
        np.zeros((places, places)),
        scenarios * (start + start.T).astype(np.int64),
        np.full((places, places), -1),
        np.zeros((20 * places * scenarios, 2)),
        np.full(places, np.inf),
        np.zeros((2, places), np.int64),
    )


@inner
def add(flows: Flows, where: int, amount: float) -> None:
    """Add to one of the values, in a way that can be undone while the log has room."""
    n = int(flows.log[0, 0]) + 1
    flows.log[0, 0] = n
    if n < len(flows.log):
        flows.log[n, 0], flows.log[n, 1] = where, flows.values[where]
    flows.values[where] += amount


@inner
def undo(flows: Flows) -> None:
    for n in range(int(flows.log[0, 0]), 0, -1):
        flows.values[int(flows.log[n, 0])] = flows.log[n, 1]
    flows.log[0, 0] = 0


@inner
def set_trips(flows: Flows, site: int, facility: int, count: float) -> None:
    """Change an arc's trips. Each scenario must then `fit` the arc, and `balance` its ends."""
    if (flows.trips[site, facility] > 0) != (count > 0):
        for place, other in ((site, facility), (facility, site)):
            at = end = 0
            while flows.near[place, end] >= 0:
                at, end = end if flows.near[place, end] == other else at, end + 1
            if count > 0:
                flows.near[place, end], flows.near[place, end + 1] = other, -1
            else:
                flows.near[place, at] = flows.near[place, end - 1]
                flows.near[place, end - 1] = -1
    flows.trips[site, facility] = flows.trips[facility, site] = count


@inner
def fit(flows: Flows, s: int, site: int, facility: int) -> None:
    """Make an arc's amount agree with its trips and the prices."""
    places, scenarios = flows.price.shape
    where, most = flows.start[site, facility] + s, flows.trips[site, facility]
    saving, sent = flows.saving[site, facility], flows.values[where]
    if sent > most or (
        sent < most and saving > flows.price[site, s] + flows.price[facility, s] + TINY
    ):
        add(flows, where, most - sent)
        add(flows, (places + site) * scenarios + s, sent - most)
        add(flows, (places + facility) * scenarios + s, sent - most)
        add(flows, 2 * places * scenarios + s, saving * (most - sent))


@inner
def is_off(flows: Flows, s: int, place: int) -> bool:
    """Whether a place is over its limit, or has a price and is under it."""
    spare = flows.spare[place, s]
    return spare < -TINY or (spare > TINY and flows.price[place, s] > TINY)


@inner
def balance(flows: Flows, s: int, origin: int) -> None:
    """Move some of a place's excess or lack along the cheapest path, by Dijkstra's method.

    Along the path, places in turn *shed* an amount, and their prices rise, or take it on, and their
    prices fall. It ends at one that can do without passing the amount on.
    """
    (places, scenarios), sites = flows.price.shape, len(flows.demand)
    price, spare, distance, path = flows.price, flows.spare, flows.distance, flows.path
    sites_shed = (spare[origin, s] < 0) == (origin < sites)
    path[0, 0], distance[origin] = origin, 0
    found, settled, end, length, amount = 1, 0, origin, np.inf, abs(spare[origin, s])
    while settled < found:
        nearest = settled
        for n in range(settled + 1, found):
            if distance[path[0, n]] < distance[path[0, nearest]]:
                nearest = n
        place = path[0, nearest]
        far, sheds = distance[place], sites_shed == (place < sites)
        if far >= length:
            break
        path[0, nearest], path[0, settled] = path[0, settled], place
        settled, sign = settled + 1, 1.0 if sheds else -1.0
        if sign * spare[place, s] > TINY:
            end, length, amount = place, far, min(amount, sign * spare[place, s])
            break
        if not sheds and far + price[place, s] < length:
            end, length = place, far + price[place, s]
        for n in range(places):
            other = flows.near[place, n]
            if other < 0:
                break
            sent = flows.values[flows.start[place, other] + s]
            if (sent if sheds else flows.trips[place, other] - sent) > TINY:
                profit = flows.saving[place, other] - price[place, s] - price[other, s]
                further = far + max(sign * profit, 0.0)
                if further < min(length, distance[other]):
                    if distance[other] == np.inf:
                        path[0, found], found = other, found + 1
                    distance[other], path[1, other] = further, place

    for n in range(found):
        place = path[0, n]
        rise = length - distance[place]  # infinite only if the excess is rounding error
        if 0 < rise < np.inf:
            add(flows, place * scenarios + s, rise if sites_shed == (place < sites) else -rise)
        distance[place] = np.inf
    if end == origin:
        return
    other, saved = end, 0.0
    while other != origin:
        place = path[1, other]
        sent = flows.values[flows.start[place, other] + s]
        sheds = sites_shed == (place < sites)
        amount, other = min(amount, sent if sheds else flows.trips[place, other] - sent), place
    other = end
    while other != origin:
        place = path[1, other]
        change = -amount if sites_shed == (place < sites) else amount
        add(flows, flows.start[place, other] + s, change)
        saved, other = saved + change * flows.saving[place, other], place
    add(
        flows,
        (places + origin) * scenarios + s,
        amount if sites_shed == (origin < sites) else -amount,
    )
    add(flows, (places + end) * scenarios + s, -amount if sites_shed == (end < sites) else amount)
    add(flows, 2 * places * scenarios + s, saved)


@inner
def site_saving(
    saving: np.ndarray,
    trips: np.ndarray,
    demand: np.ndarray,
    price: np.ndarray,
    out: np.ndarray,
    work: np.ndarray,
) -> None:
    """What one site saves in each scenario at given prices of stock, best offer first."""
    for s in range(out.size):
        out[s] = 0
    for k in range(trips.size):
        if trips[k]:
            for s in range(out.size):
                work[s] = demand[s]
            for j in range(trips.size):
                if trips[j] and j != k:
                    lead, its = saving[j] - saving[k] + (k - j) * 1e-7, trips[j]
                    for s in range(out.size):
                        work[s] -= its * (lead > price[j, s] - price[k, s])
            own, most = saving[k], trips[k]
            for s in range(out.size):
                out[s] += max(own - price[k, s], 0.0) * min(max(work[s], 0.0), most)
