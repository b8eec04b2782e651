"""Deliveries as a flow in one network, kept optimal in microseconds as trips come and go.

Each facility supplies up to its capacity, each trip carries one load, and a site values what it
gets along its curve. The nodes are the sites and then the facilities.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from .curves import Curves

TINY = 1e-7
CLOSED = -1  # the mark of a node whose price is known


def compiled(function: Callable) -> Any:
    """Have Numba compile a function on its first call, and keep the result if it can."""
    # These functions allocate nothing, and counting references to arrays would double their time.
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # there is no folder that it may write to
        return njit(**options)(function)


class Flows(NamedTuple):
    """The trips, and the best deliveries on them."""

    visits: np.ndarray  # [site, facility]
    trips: np.ndarray  # [site]
    linked: np.ndarray  # [node, n]: the first `degree` are the nodes that it shares a trip with
    degree: np.ndarray  # [node]
    piece: np.ndarray  # [site]: the piece of its curve that its next unit falls on
    sent: np.ndarray  # [site, facility]
    through: np.ndarray  # [node]: what a site gets, or a facility gives
    price: np.ndarray  # [node]: what one more unit there is worth
    gain: np.ndarray  # [site]: the slope of that piece


@compiled
def fly(flows: Flows, curves: Curves, i: int, k: int, change: int) -> None:
    """Add one visit, or with a `change` of −1 take one away. `settle` must follow."""
    linked, degree, node = flows.linked, flows.degree, flows.trips.size + k
    if min(flows.visits[i, k], flows.visits[i, k] + change) == 0:
        for here, there in ((i, node), (node, i)):
            n = 0
            while n < degree[here] and linked[here, n] != there:
                n += 1
            degree[here] += change
            linked[here, n] = there if change > 0 else linked[here, degree[here]]
    flows.visits[i, k] += change
    flows.trips[i] += change
    excess = max(flows.sent[i, k] - curves.load * flows.visits[i, k], 0)
    flows.sent[i, k] -= excess
    flows.through[node] -= excess
    _receive(flows, curves, i, -excess)


@compiled
def _receive(flows: Flows, curves: Curves, i: int, amount: float) -> None:
    """Change what a site gets, and find its place on its curve."""
    flows.through[i] += amount
    t, n = min(flows.trips[i], curves.amount.shape[1] - 1), 0
    while n + 1 < curves.amount.shape[2] and curves.amount[i, t, n + 1] <= flows.through[i] + TINY:
        n += 1
    flows.piece[i], flows.gain[i] = n, curves.slope[i, t, n]


@compiled
def settle(flows: Flows, curves: Curves, capacity: np.ndarray, scratch: np.ndarray) -> int:
    """Make the deliveries the best again, and price the nodes. Returns the searches made.

    The site that wants a unit most searches back, along trips with room, for spare stock or for a
    site that wants its last unit less. If it finds neither, the nodes reached share its price.
    """
    visits, trips, linked, degree, piece, sent, through, price, gain = flows
    amount, slope, load = curves.amount, curves.slope, curves.load
    mark, queue, towards = scratch[0], scratch[1], scratch[2]
    sites, last, search = trips.size, amount.shape[1] - 1, 0
    for node in range(price.size):
        mark[node], price[node] = 0, 0
    while True:
        wanting, most = -1, 0.0
        for i in range(sites):
            if gain[i] > most and mark[i] != CLOSED:
                wanting, most = i, gain[i]
        if wanting < 0:
            return search

        search += 1
        mark[wanting], queue[0], taken, reached = search, wanting, 0, 1
        giver, least, spare = -1, most * (1 - 1e-9), 0.0
        while taken < reached and least > 0:
            here = queue[taken]
            taken += 1
            for n in range(degree[here]):
                there = linked[here, n]
                if mark[there] == search or mark[there] == CLOSED:
                    continue
                if here < sites:
                    k = there - sites
                    if sent[here, k] > load * visits[here, k] - TINY:
                        continue
                    if through[there] < capacity[k] - TINY:
                        giver, least, spare = there, 0.0, capacity[k] - through[there]
                else:
                    if sent[there, here - sites] < TINY:
                        continue
                    t, m = min(trips[there], last), piece[there]
                    while m > 0 and amount[there, t, m] >= through[there] - TINY:
                        m -= 1
                    if slope[there, t, m] < least:
                        giver, least = there, slope[there, t, m]
                        spare = through[there] - amount[there, t, m]
                mark[there], towards[there], queue[reached] = search, here, there
                reached += 1
        if giver < 0:
            for n in range(reached):
                mark[queue[n]], price[queue[n]] = CLOSED, most
        else:
            corner = amount[wanting, min(trips[wanting], last), piece[wanting] + 1]
            _send(flows, curves, towards, giver, wanting, min(spare, corner - through[wanting]))


@compiled
def _send(
    flows: Flows, curves: Curves, towards: np.ndarray, giver: int, wanting: int, amount: float
) -> None:
    """Move as much of an amount as fits along the path that `towards` leads from the giver."""
    sites, sent, here = flows.trips.size, flows.sent, giver
    while here != wanting:
        i, k = min(here, towards[here]), max(here, towards[here]) - sites
        room = sent[i, k] if here == i else curves.load * flows.visits[i, k] - sent[i, k]
        amount, here = min(amount, room), towards[here]
    here = giver
    while here != wanting:
        i, k = min(here, towards[here]), max(here, towards[here]) - sites
        sent[i, k] += -amount if here == i else amount
        here = towards[here]
    if giver < sites:
        _receive(flows, curves, giver, -amount)
    else:
        flows.through[giver] += amount
    _receive(flows, curves, wanting, amount)


@compiled
def site_value(flows: Flows, curves: Curves, i: int) -> float:
    """What a site's present deliveries are worth."""
    t, n = min(flows.trips[i], curves.amount.shape[1] - 1), flows.piece[i]
    return curves.value[i, t, n] + flows.gain[i] * (flows.through[i] - curves.amount[i, t, n])


@compiled
def next_trip(flows: Flows, curves: Curves, i: int) -> float:
    """What a site would gain from the higher curve of one more trip, at its present price."""
    t, price, best = flows.trips[i] + 1, flows.price[i], 0.0
    if t < curves.amount.shape[1]:
        now = site_value(flows, curves, i) - price * flows.through[i]
        for n in range(curves.amount.shape[2]):
            best = max(best, curves.value[i, t, n] - price * curves.amount[i, t, n] - now)
    return best
