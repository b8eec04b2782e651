"""A first plan for chapter 4, made at once and with no search."""

import numpy as np

from ...engine.search import Search
from ..instance import MultistageInstance
from ..plans import best_plan


def construct(case: MultistageInstance, search: Search) -> None:
    """Open the facility that saves most, until none does and the fleet can visit every site.

    Each site gets one trip, the same in every period.
    """
    network, periods = case.network, case.tree.periods
    dire = 1 + 10 * (case.opening_cost + network.trip_cost.max())
    # Where flying is free, the shorter legs are still the easier to fit on a battery.
    cost = network.trip_cost + 1e-9 * dire * network.legs.clip(0, network.flying_range) / (
        network.flying_range or 1
    )
    cost = np.where(network.reachable, cost, dire)
    is_open = np.zeros(len(case.facilities), bool) | network.must_open
    while search.best is None and not search.done:
        tours = None
        least = cost.min(axis=1, where=is_open, initial=dire)
        savings = np.where(is_open, -np.inf, (least[:, None] - cost).clip(0).sum(axis=0))
        full = is_open.all() or is_open.sum() >= network.max_facilities
        if is_open.any() and (full or savings.max() <= case.opening_cost):
            nothing = np.zeros((*cost.shape, 1))
            room = np.where(is_open, case.drones, 0)
            tours = network.round_to_tours(nothing, room, [[] for _ in room])
        if tours and network.allows(is_open):
            search.offer(best_plan(case, np.tile(1.0 * is_open, (periods, 1)), [tours] * periods))
        if tours or full:
            return
        is_open[savings.argmax()] = True
