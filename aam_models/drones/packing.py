"""Give one facility's trips to drones.

This is bin packing with one more rule: a drone visits a site at most once. `legs` is the battery
each site's trip uses, `visits` the number of trips to each site, and a tour a list of sites.
"""

import math
from collections.abc import Callable

import numpy as np

from ..engine.linear import Program

Tours = list[list[int]]


def with_slack(flying_range: float) -> float:
    """The range, widened so that trips that fill it exactly are not lost to rounding."""
    return flying_range * (1 + 1e-9)


def pack_quickly(legs: np.ndarray, visits: np.ndarray, flying_range: float) -> Tours:
    """Tours that fly every trip, though not always the fewest."""
    sites = sorted(np.flatnonzero(visits).tolist(), key=lambda site: -legs[site])
    limit = with_slack(flying_range)
    packings = [
        _greedy(legs, visits, limit, sites, fit, least_drones(legs, visits, flying_range))
        for fit in (min, max)
    ]
    return min(packings, key=len)


def least_drones(legs: np.ndarray, visits: np.ndarray, flying_range: float) -> int:
    """A lower bound on the number of tours."""
    loads = battery_shares(legs, flying_range) @ visits
    return max(int(visits.max(initial=0)), math.ceil(loads.max() - 1e-9))


def battery_shares(legs: np.ndarray, flying_range: float) -> np.ndarray:
    """Rows of weights for the trips, such that the weights on any tour sum to at most 1.

    The first row is the plain share of the range. Row k rounds that share down to multiples of
    1/(k + 1) and counts each as 1/k: no tour holds more than k trips longer than 1/(k + 1).
    """
    share = legs / max(with_slack(flying_range), 1e-300)
    return np.array([share, *(np.ceil((k + 1) * share - 1).clip(0) / k for k in (1, 2, 3))])


def pack(legs: np.ndarray, visits: np.ndarray, flying_range: float, drones: int) -> Tours | None:
    """At most `drones` tours that fly every trip, or None if there are no such tours."""
    if least_drones(legs, visits, flying_range) > drones:
        return None
    if len(tours := pack_quickly(legs, visits, flying_range)) <= drones:
        return tours
    sites = np.flatnonzero(visits)
    program = Program(mip_heuristic_run_feasibility_jump=False)
    longest = np.argmax(legs[sites])
    fixed = np.zeros((sites.size, drones))
    fixed[longest, : visits[sites[longest]]] = 1  # drones are alike
    flies = program.variables(fixed.shape, lower=fixed, upper=1, integer=True)
    program.rows(sites.size, (1, flies), lower=visits[sites], upper=visits[sites])
    program.rows(drones, (legs[sites] / flying_range, flies.T), upper=1)
    values = program.solve(gap=0).values
    if values is None:
        return None
    return [sites[chosen].tolist() for chosen in values[flies.T] > 0.5 if chosen.any()]


def _greedy(
    legs: np.ndarray,
    visits: np.ndarray,
    limit: float,
    sites: list[int],
    fit: Callable[..., int],
    drones: int,
) -> Tours:
    """Put each trip on the fitting drone with the least, or the most, range left."""
    tours: Tours = [[] for _ in range(drones)]
    left = [limit] * drones
    for site in sites:
        for _ in range(visits[site]):
            fitting = [
                d for d, tour in enumerate(tours) if legs[site] <= left[d] and site not in tour
            ]
            if not fitting:
                fitting = [len(tours)]
                tours.append([])
                left.append(limit)
            drone = fit(fitting, key=left.__getitem__)
            tours[drone].append(site)
            left[drone] -= legs[site]
    return [tour for tour in tours if tour]
