"""The linear relaxation with every scenario in it, solved roughly in a few milliseconds.

The steps are taken in single precision. The bound is worked out from their prices in double
precision, and holds however poor those prices are.
"""

import math
from typing import NamedTuple

import numpy as np

from ....drones.packing import Tours
from ...instance import ReliefInstance
from ..surrogate import risk_weights
from .arrays import Arcs, Deliveries, Point
from .iteration import iterate
from .layout import FAR, Layout, single
from .pricing import arc_savings, price_tours, price_visits, renew_arcs, renew_tours
from .scaling import Movement
from .steps import size_steps

ROUNDS, STEPS = 4, 24  # a burst prices the tours so many times, after so many steps each
IDLE_TOURS = 4  # an unflown tour goes once it is this many of a price's usual moves from the best
REWEIGHING = 0.06  # the least share of the way that a burst moves towards the worst weights


class State(NamedTuple):
    """All that is needed to take a solve up again."""

    point: list[np.ndarray]
    tours: np.ndarray
    held: np.ndarray
    used: np.ndarray
    chance: np.ndarray
    limits: np.ndarray
    counts: np.ndarray
    estimate: float

    @property
    def bytes(self) -> int:
        return sum(part.nbytes for part in (*self.point, *self[1:-1]))


class FirstOrder:
    """The relaxation under `limits` on its `counts`, with any tours that are held.

    After a burst, `bound` is proven and `estimate` is a guess at the relaxation's value. `cautious`
    is that guess with the weights that are worst for the present point.
    """

    def __init__(self, case: ReliefInstance, weights: np.ndarray) -> None:
        self.case, self.layout = case, (layout := Layout(case, weights))
        self.first, self.data = layout.first, Deliveries(*map(single, layout.exact))
        (i, k, b), s = self.data.saving.shape, self.data.chance.size
        alone = [layout.cost.shape, self.first.sides.shape[1:], self.first.held.shape, (s,)]
        shared = [(i, b), (k, b), (i,), (i, k, b), (i, k)]
        self.x, self.work, self.step = (
            Point(*(np.zeros(shape, np.float32) for shape in alone + [(*a, n) for a in shared]))
            for n in (s, s, 1)
        )
        self.arcs, self.movement = Arcs(*np.zeros((2, i, k), np.float32)), Movement(self.x)
        self.worth, self.best = np.zeros((i, k)), np.zeros(k)  # of each visit and best tour
        self.space = np.zeros((b + 2, s)), np.zeros((3, i), np.int64)
        self.limits, self.counts = layout.widest, layout.widest[0]
        self.bursts, self.bound, self.estimate, self.cautious = 0, -math.inf, math.inf, math.inf
        # To begin with, stock is worth what it costs, and demand half of what is then left.
        self.x.stock_price[:] = layout.cost[layout.stock][..., None]
        left = self.data.saving.max(axis=1) - layout.cost[layout.stock[0]]
        self.x.demand_price[:] = 0.5 * left.clip(0)[..., None] * (self.data.demand > 0)

    def limit(self, limits: np.ndarray) -> None:
        """Keep the counts within limits[lower or upper, count]."""
        layout, first, self.limits = self.layout, self.first, limits
        first.sides[:, layout.trip_rows] = limits[:, layout.trips].clip(0, FAR)
        first.limits[:, layout.whole] = rest = limits[:, layout.trips.stop :]
        layout.program.bound_variables(layout.whole, *rest)

    def add(self, k: int, tour: list[int]) -> int:
        """Give a tour a place at its facility, and return that place."""
        sites = np.zeros(len(self.worth), np.int64)
        sites[tour] = 1
        renew_tours(self.first, self.x, k, self.worth[:, k], sites, -np.inf)
        return int((sites == self.first.tours[k].T).all(axis=1).argmax())

    def held_tours(self) -> list[Tours]:
        return [
            [np.flatnonzero(tours[:, t]).tolist() for t in np.repeat(np.arange(held.size), held)]
            for tours, held in zip(self.first.tours, self.first.held.astype(int), strict=True)
        ]

    def save(self) -> State:
        first, x = self.first, self.x
        large = (*x[4:7], x.sent[first.used], x.load_price[first.used])
        point = [part.copy() for part in x[:4]]
        point += [part.clip(-6e4, 6e4).astype(np.float16) for part in large]
        held, used, chance = first.held.copy(), first.used.copy(), self.layout.exact.chance.copy()
        tours = first.tours > 0
        return State(point, tours, held, used, chance, self.limits, self.counts, self.estimate)

    def load(self, state: State) -> None:
        first = self.first
        first.tours[:], first.held[:], first.used[:] = state.tours, state.held, state.used
        self.layout.exact.chance[:] = self.data.chance[:] = state.chance
        *whole, self.x.sent[first.used], self.x.load_price[first.used] = state.point
        for part, saved in zip(self.x, whole, strict=False):
            part[:] = saved
        self.counts, self.estimate = state.counts, state.estimate
        self.limit(state.limits)

    def advance(self) -> float:
        """Take a burst of steps, and return the bound."""
        layout, data, first, x, arcs = self.layout, self.data, self.first, self.x, self.arcs
        scale = self.movement.start(first.limits[1] > first.limits[0], data.band[0] < 1)
        has_room = first.held.sum(axis=1) < first.limits[1, layout.drones]
        slack = IDLE_TOURS * float(scale.load_price[0])
        for n in range(ROUNDS + 1):
            renew_arcs(data, first, x)
            size_steps(data, first, x, scale, self.step, arcs)
            if n < ROUNDS:
                iterate(data, first, x, self.step, self.work, arcs, STEPS)
                price_visits(layout.exact, layout.legs, x, self.worth, self.space[0])
                self.worth -= layout.trip_cost + x.row_price[layout.trip_rows, None]
                price_tours(
                    first, x, layout.legs, self.worth, self.best, self.space[1], has_room, slack
                )
        self.bursts += 1
        self.movement.end(first, data.chance, self.bursts)
        self.counts = np.append(arcs.visits.sum(axis=1), x.chosen[layout.whole])
        self._assess()
        return self.bound

    def _assess(self) -> None:
        layout, data, first, x = self.layout, self.layout.exact, self.first, self.x
        pull = np.einsum("is,is->s", x.equity_price, data.wanted)  # on the equity band's floor
        constant = layout.unmet - np.einsum("ibs,ibs->s", x.demand_price, data.demand)
        constant -= data.band * np.einsum("is,is->s", x.equity_price.clip(0), data.wanted)
        price = x.row_price.astype(float)
        side = np.where(price > 0, first.sides[1], first.sides[0])
        side[layout.trip_rows] = side[layout.trip_rows].clip(0, self.case.network.drones)
        owed = price * side * (abs(side) < FAR / 2)

        # The bound: every drone flies its facility's best tour, unless it is held to another.
        cost = layout.cost.copy()
        cost[layout.stock] -= x.stock_price @ data.chance
        cost[layout.drones] -= self.best
        layout.program.price(np.arange(cost.size), layout.money * cost)
        rest = (constant - (1 - data.band) * pull.clip(0)) @ data.chance
        rest -= owed[layout.trip_rows].sum()
        if first.held.any():
            worth = np.einsum("kit,ik->kt", first.tours, self.worth)
            rest += ((self.best[:, None] - worth) * first.held).sum()
        self.bound = layout.program.solve_relaxation().bound + layout.money * rest

        # The estimate: the cost of the present point, and of its broken constraints at their
        # prices.
        saved, visits = np.zeros(constant.size, np.float32), self.arcs.visits
        arc_savings(self.data, first, x, visits, saved)
        costs = constant - x.floor * pull - saved
        costs -= np.tensordot(x.chosen[layout.stock], x.stock_price, 2)
        value = costs @ data.chance + layout.cost @ x.chosen + (layout.trip_cost * visits).sum()
        value += (first.entry * x.chosen[first.column]) @ price[first.row] - owed.sum()
        value += price[layout.drone_rows] @ x.flown.sum(axis=1)
        value += price[layout.trip_rows] @ self.counts[layout.trips]
        self.estimate = max(layout.money * value, self.bound)
        self._reweigh(costs[: len(self.case.scenarios)])

    def _reweigh(self, costs: np.ndarray) -> None:
        """Any average of the risk's weights gives a bound. Move towards those of these costs."""
        chance = self.layout.exact.chance
        towards = risk_weights(self.case, costs) - chance[: costs.size]
        self.cautious = self.estimate + self.layout.money * towards @ costs
        chance[: costs.size] += max(REWEIGHING, 1 / (self.bursts + 2)) * towards
        self.data.chance[:] = chance
