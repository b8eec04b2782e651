"""What a change would cost: first a quick limit from the prices, and then the exact amount."""

from typing import NamedTuple

import numpy as np

from ....engine.compiling import compiled, inner
from .flows import Flows, add, balance, fit, is_off, set_trips, site_saving, undo


class Risk(NamedTuple):
    """A risk that weighs each scenario by where its cost ranks, and the space to work it out."""

    unmet: np.ndarray  # [scenario]: its cost if nothing is sent
    chance: np.ndarray  # [scenario]
    curve: np.ndarray  # the weight of the dearest scenarios, at even steps in their total chance
    order: np.ndarray  # [n]: the scenarios, dearest first
    weight: np.ndarray  # [now or on trial, scenario]
    work: np.ndarray  # [3, scenario]
    changes: np.ndarray  # [n, site or facility or old trips]. A change of stock has the site −1.


@inner
def _assess(flows: Flows, risk: Risk) -> float:
    """The risk of the scenarios' costs. Their weights are left on trial."""
    order, unmet, saved = risk.order, risk.unmet, flows.saved
    for n in range(1, order.size):
        s, m = order[n], n
        while m and unmet[s] - saved[s] > unmet[order[m - 1]] - saved[order[m - 1]]:
            order[m], m = order[m - 1], m - 1
        order[m] = s
    total = at = before = 0.0
    for s in order:
        at += risk.chance[s] * (risk.curve.size - 2)
        step = int(at)
        weight = risk.curve[step] + (at - step) * (risk.curve[step + 1] - risk.curve[step])
        risk.weight[1, s], before = weight - before, weight
        total += risk.weight[1, s] * (unmet[s] - saved[s])
    return total


@compiled
def attempt(
    flows: Flows, risk: Risk, trips: np.ndarray, stock: np.ndarray, now: float, allowed: float
) -> float:
    """Go over to trips[site, facility], and add stock[facility], if the risk rises little enough.

    Returns the new risk, or infinity. The present prices of stock limit what each scenario can
    save. The dearest scenarios are then solved first, so that most refusals are quick.
    """
    (places, scenarios), sites, changes = flows.price.shape, len(trips), risk.changes
    hoped, saved, count, rise = risk.work[0], risk.work[1], 0, 0.0
    for s in range(scenarios):
        hoped[s] = 0
    for k in range(stock.size):
        if stock[k]:
            changes[count, 0], changes[count, 1], count = -1, sites + k, count + 1
            for s in range(scenarios):
                hoped[s] += stock[k] * flows.price[sites + k, s]
    for i in range(sites):
        before, flown = count, flows.trips[i, sites:]
        for k in range(stock.size):
            if trips[i, k] != flown[k]:
                changes[count, 0], changes[count, 1], changes[count, 2] = i, sites + k, flown[k]
                count += 1
        for n in range(2 * (count > before)):
            site_saving(
                flows.saving[i, sites:],
                flown if n else trips[i],
                flows.demand[i],
                flows.price[sites:],
                saved,
                risk.work[2],
            )
            for s in range(scenarios):
                hoped[s] += (1 - 2 * n) * saved[s]
    for s in range(scenarios):
        rise -= risk.weight[0, s] * hoped[s]
    if rise > allowed:
        return np.inf
    for n in range(count):
        i, k = changes[n, 0], changes[n, 1]
        if i >= 0:
            set_trips(flows, i, k, trips[i, k - sites])
    for s in risk.order:
        rise += risk.weight[0, s] * (hoped[s] + flows.saved[s])
        for n in range(count):
            i, k = changes[n, 0], changes[n, 1]
            if i < 0:
                add(flows, (places + k) * scenarios + s, stock[k - sites])
            elif flows.demand[i, s]:
                fit(flows, s, i, k)
        for n in range(2 * count):
            place = changes[n % count, n // count]
            for _ in range(10 * places):  # far more than is needed, but for rounding error
                if place < 0 or not is_off(flows, s, place):
                    break
                balance(flows, s, place)
        rise -= risk.weight[0, s] * flows.saved[s]
        if rise > allowed and flows.log[0, 0] < len(flows.log):
            break
    is_final = flows.log[0, 0] >= len(flows.log)  # it can no longer be undone
    if rise <= allowed or is_final:
        new = _assess(flows, risk)
        if new - now <= allowed or is_final:
            flows.log[0, 0] = 0
            for s in range(scenarios):
                risk.weight[0, s] = risk.weight[1, s]
            return new
    undo(flows)
    for n in range(count):
        if changes[n, 0] >= 0:
            set_trips(flows, changes[n, 0], changes[n, 1], float(changes[n, 2]))
    return np.inf
