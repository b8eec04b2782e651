"""What a visit and a tour are worth at the present prices, and the tours to keep."""

import numpy as np

from ....engine.compiling import compiled
from ..knapsack import best_tour
from .arrays import Choices, Deliveries, Point

SEARCHED = 20_000  # the most steps in the search for a tour, after which a bound on it must do


@compiled
def price_visits(
    data: Deliveries, legs: np.ndarray, x: Point, worth: np.ndarray, work: np.ndarray
) -> None:
    """The most that one visit on each arc can save, net of the prices, over all the scenarios.

    Loading a trip is a linear programme with one constraint. By duality its value is the least,
    over the tolls on weight, of the toll on a full load and what the items gain in spite of it. The
    best toll is zero or some item's gain per unit of weight.
    """
    (sites, facilities, items), scenarios = data.saving.shape, data.chance.size
    least, tolled = work[items], work[items + 1]
    for i in range(sites):
        for k in range(facilities):
            worth[i, k] = 0
            if legs[i, k] > 1:
                continue
            for s in range(scenarios):
                least[s] = 0
            for b in range(items):
                saving = data.saving[i, k, b]
                for s in range(scenarios):
                    gain = saving - x.demand_price[i, b, s] - x.equity_price[i, s]
                    work[b, s] = gain = max(gain - x.stock_price[k, b, s], 0.0)
                    least[s] += gain * data.units[i, b, s]
            for best in range(items if items > 1 else 0):
                per_weight = 1 / data.weight[best]
                for s in range(scenarios):
                    tolled[s] = work[best, s] * per_weight * data.load[i, s]
                for b in range(items):
                    if b != best:
                        ratio = data.weight[b] * per_weight
                        for s in range(scenarios):
                            gain = max(work[b, s] - ratio * work[best, s], 0.0)
                            tolled[s] += gain * data.units[i, b, s]
                for s in range(scenarios):
                    least[s] = min(least[s], tolled[s])
            total = 0.0
            for s in range(scenarios):
                total += data.chance[s] * least[s]
            worth[i, k] = total


@compiled
def price_tours(
    first: Choices,
    x: Point,
    legs: np.ndarray,
    worth: np.ndarray,
    best: np.ndarray,
    work: np.ndarray,
    has_room: np.ndarray,
    slack: float,
) -> None:
    """Find the `best` that a drone can earn at each facility, and renew the tours there."""
    for k in range(best.size):
        best[k] = best_tour(legs[:, k], worth[:, k], work, np.int64(SEARCHED))
        if has_room[k]:
            renew_tours(first, x, k, worth[:, k], work[0], best[k] - slack)


@compiled
def renew_tours(
    first: Choices, x: Point, k: int, worth: np.ndarray, tour: np.ndarray, least: float
) -> None:
    """Drop a facility's idle tours that are worth under `least`, and give a new one a place."""
    sites, places = first.tours.shape[1:]
    place, lowest, known = 0, np.inf, False
    for t in range(places):
        value, stops, same = 0.0, 0, True
        for i in range(sites):
            value += worth[i] * first.tours[k, i, t]
            stops += first.tours[k, i, t] > 0
            same &= first.tours[k, i, t] == tour[i]
        known |= same
        if x.flown[k, t] <= 0 and value < least and not same:
            for i in range(sites):
                first.tours[k, i, t] = stops = 0
        if not first.held[k, t] and (use := x.flown[k, t] + 1e-6 * value if stops else -1) < lowest:
            place, lowest = t, use
    if not known and lowest < np.inf:
        x.flown[k, place] = 0
        for i in range(sites):
            first.tours[k, i, place] = tour[i]


@compiled
def renew_arcs(data: Deliveries, first: Choices, x: Point) -> None:
    """Mark the arcs that the tours fly. A new one starts empty, at a price that keeps it so."""
    sites, facilities, items = data.saving.shape
    for i in range(sites):
        for k in range(facilities):
            tours = np.float32(0)
            for t in range(first.tours.shape[2]):
                tours += first.tours[k, i, t]
            if tours and not first.used[i, k]:
                for s in range(data.chance.size):
                    toll = 0.0
                    for b in range(items):
                        price = x.demand_price[i, b, s] + x.stock_price[k, b, s]
                        gain = data.saving[i, k, b] - price - x.equity_price[i, s]
                        toll, x.sent[i, k, b, s] = max(toll, gain / data.weight[b]), 0
                    x.load_price[i, k, s] = toll
            first.used[i, k] = tours > 0


@compiled
def arc_savings(
    data: Deliveries, first: Choices, x: Point, visits: np.ndarray, out: np.ndarray
) -> None:
    """What each scenario's deliveries save net of all the prices, and its trips earn in tolls."""
    sites, facilities, items = data.saving.shape
    for i in range(sites):
        for k in range(facilities):
            if first.used[i, k]:
                flown = visits[i, k]
                for s in range(out.size):
                    out[s] += flown * data.load[i, s] * x.load_price[i, k, s]
                for b in range(items):
                    saving, weight = data.saving[i, k, b], data.weight[b]
                    for s in range(out.size):
                        price = x.demand_price[i, b, s] + x.equity_price[i, s]
                        price += x.stock_price[k, b, s] + weight * x.load_price[i, k, s]
                        out[s] += (saving - price) * x.sent[i, k, b, s]
