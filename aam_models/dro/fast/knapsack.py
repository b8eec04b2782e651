"""A drone's best tour in compiled code, for the loops that cannot call `drones.tours`."""

import numpy as np

from ...engine.compiling import compiled


@compiled
def best_tour(legs: np.ndarray, worth: np.ndarray, work: np.ndarray, steps: int) -> float:
    """The knapsack problem, depth first. Returns a bound, and marks a tour's sites in `work[0]`.

    The bound is that tour's worth, unless the search takes more than so many steps.
    """
    tour, order, taken, count = work[0], work[1], work[2], 0
    for i in range(legs.size):
        tour[i] = 0
        if worth[i] > 0 and legs[i] <= 1:
            n, count = count, count + 1
            while n and worth[i] * legs[order[n - 1]] > worth[order[n - 1]] * legs[i]:
                order[n], n = order[n - 1], n - 1
            order[n] = i
    best, value, left, depth, start, widest = 0.0, 0.0, 1 + 1e-12, 0, 0, 0.0
    for _ in range(steps):
        hoped, room = value, left
        for n in range(start, count):
            leg = legs[order[n]]
            if leg > room and leg <= left:
                hoped += worth[order[n]] * room / leg
                break
            if leg <= room:
                hoped, room = hoped + worth[order[n]], room - leg
        widest = max(widest, hoped)
        if hoped > best:
            for n in range(start, count):
                if legs[order[n]] <= left:
                    taken[depth], depth = n, depth + 1
                    value, left = value + worth[order[n]], left - legs[order[n]]
            if value > best:
                best = value
                for i in range(legs.size):
                    tour[i] = 0
                for n in range(depth):
                    tour[order[taken[n]]] = 1
        if not depth:
            return best
        depth -= 1
        start = taken[depth] + 1
        value, left = value - worth[order[start - 1]], left + legs[order[start - 1]]
    return widest
