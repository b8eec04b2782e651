"""The primal-dual iteration of Chambolle and Pock, on every scenario at once.

Each decision takes a step against its cost at the present prices. Each price then takes a step with
the amount by which its constraint would be broken, were the decisions to take that step twice.
"""

import numpy as np

from ....engine.compiling import compiled, inner
from .arrays import Arcs, Choices, Deliveries, Point

ZERO, ONE, TWO = map(np.float32, (0, 1, 2))  # Python's own numbers would double the precision
STRETCH = np.float32(1.8)  # every step but the last is lengthened by this factor, which is under 2


@compiled
def iterate(
    data: Deliveries, first: Choices, x: Point, step: Point, work: Point, arcs: Arcs, count: int
) -> None:
    """Take so many steps from `x`. `work` is space for the decisions ahead and the rows' sums."""
    for n in range(count):
        stretch = STRETCH if n < count - 1 else ONE
        _choose(data, first, x, step, work, arcs, stretch)
        _deliver(data, first.used, x, step, work, arcs, stretch)


@inner
def _choose(
    data: Deliveries, first: Choices, x: Point, step: Point, work: Point, arcs: Arcs, stretch: float
) -> None:
    """A step in the first stage, and in the prices of its rows."""
    (sites, facilities, items), tours = data.saving.shape, x.flown.shape[1]
    ahead, sums = work.chosen, work.row_price
    for j in range(ahead.size):
        ahead[j] = first.cost[j]
    for n in range(first.entry.size):
        ahead[first.column[n]] += first.entry[n] * x.row_price[first.row[n]]
    for k in range(facilities):
        for b in range(items):
            price = ZERO
            for s in range(data.chance.size):
                price += data.chance[s] * x.stock_price[k, b, s]
            ahead[k * items + b] -= price
    for j in range(ahead.size):
        old = x.chosen[j]
        new = min(max(old - step.chosen[j] * ahead[j], first.limits[0, j]), first.limits[1, j])
        ahead[j], x.chosen[j] = TWO * new - old, old + stretch * (new - old)

    for r in range(sums.size):
        sums[r] = 0
    for n in range(first.entry.size):
        sums[first.row[n]] += first.entry[n] * ahead[first.column[n]]
    ahead = work.flown[0]
    for k in range(facilities):
        for t in range(tours):
            ahead[t] = x.row_price[k]
        for i in range(sites):
            if first.used[i, k]:
                cost = first.trip_cost[i, k] - arcs.worth[i, k] + x.row_price[facilities + i]
                for t in range(tours):
                    ahead[t] += cost * first.tours[k, i, t]
        total = ZERO
        for t in range(tours):
            old = x.flown[k, t]
            new = max(old - step.flown[k, t] * ahead[t], first.held[k, t])
            ahead[t], x.flown[k, t] = TWO * new - old, old + stretch * (new - old)
            total += TWO * new - old
        sums[k] += total
        for i in range(sites):
            if first.used[i, k]:
                total = ZERO
                for t in range(tours):
                    total += ahead[t] * first.tours[k, i, t]
                arcs.visits[i, k] = total
                sums[facilities + i] += total

    for r in range(sums.size):
        old, size = x.row_price[r], step.row_price[r]
        new = old + size * sums[r]
        new -= min(max(new, size * first.sides[0, r]), size * first.sides[1, r])
        x.row_price[r] = old + stretch * (new - old)


@inner
def _deliver(
    data: Deliveries,
    used: np.ndarray,
    x: Point,
    step: Point,
    work: Point,
    arcs: Arcs,
    stretch: float,
) -> None:
    """A step in each scenario's deliveries, and in the prices of its constraints."""
    (sites, facilities, items), scenarios, band = data.saving.shape, data.chance.size, data.band[0]
    floor, given, received = work.floor, work.stock_price, work.demand_price[0]
    carried, above = work.load_price[0, 0], work.equity_price[0]
    for s in range(scenarios):
        floor[s] = 0
    for i in range(sites):
        for s in range(scenarios):
            floor[s] += x.equity_price[i, s] * data.wanted[i, s]
    for s in range(scenarios):
        old = x.floor[s]
        new = min(max(old + step.floor[s] * floor[s], ZERO), ONE - band)
        floor[s], x.floor[s] = TWO * new - old, old + stretch * (new - old)
    for k in range(facilities):
        for b in range(items):
            stock = work.chosen[k * items + b]
            for s in range(scenarios):
                given[k, b, s] = -stock

    for i in range(sites):
        for b in range(items):
            for s in range(scenarios):
                received[b, s] = 0
        for k in range(facilities):
            if not used[i, k]:
                continue
            visits = arcs.visits[i, k]
            for s in range(scenarios):
                carried[s] = -visits * data.load[i, s]
            for b in range(items):
                weight, saving, size = data.weight[b], data.saving[i, k, b], step.sent[i, k, b, 0]
                for s in range(scenarios):
                    price = x.demand_price[i, b, s] + x.equity_price[i, s] + x.stock_price[k, b, s]
                    old = x.sent[i, k, b, s]
                    new = max(old + size * (saving - price - weight * x.load_price[i, k, s]), ZERO)
                    x.sent[i, k, b, s], new = old + stretch * (new - old), TWO * new - old
                    received[b, s] += new
                    given[k, b, s] += new
                    carried[s] += weight * new
            size, worth = step.load_price[i, k, 0], ZERO
            for s in range(scenarios):
                new = x.load_price[i, k, s]
                new += stretch * max(size * carried[s], -new)
                x.load_price[i, k, s] = new
                worth += data.chance[s] * new * data.load[i, s]
            arcs.worth[i, k] = worth

        for s in range(scenarios):
            above[s] = -floor[s] * data.wanted[i, s]
        for b in range(items):
            size = step.demand_price[i, b, 0]
            for s in range(scenarios):
                old, excess = x.demand_price[i, b, s], received[b, s] - data.demand[i, b, s]
                x.demand_price[i, b, s] = old + stretch * max(size * excess, -old)
                above[s] += received[b, s]
        size = step.equity_price[i, 0]
        for s in range(scenarios):
            old = x.equity_price[i, s]
            new = old + size * above[s]
            new -= min(max(new, ZERO), size * band * data.wanted[i, s])
            x.equity_price[i, s] = old + stretch * (new - old)

    for k in range(facilities):
        for b in range(items):
            size = step.stock_price[k, b, 0]
            for s in range(scenarios):
                old = x.stock_price[k, b, s]
                x.stock_price[k, b, s] = old + stretch * max(size * given[k, b, s], -old)
