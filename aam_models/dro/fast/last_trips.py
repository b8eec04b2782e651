"""What a site can get from a group of facilities, given that their trips to it are whole.

With the stock priced, a site takes from the most profitable facility first. So its saving is a sum
over the groups "the best one", "the best two" and so on: what the group can deliver, times the step
in profit down to the next facility. Each group's deliveries are limited on their own.
"""

import numpy as np

from ...drones.network import layer_loads


def site_savings(
    profit: np.ndarray, demand: np.ndarray, payload: float, visits: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each row, `fixed` and `per_visit`: the saving is at most `fixed + per_visit · visits`.

    A row is one site in one scenario, with profit[row, facility, item] for each unit of weight and
    demand[row, item] by weight. The limit is the lowest at visits[row, facility, layer].
    """
    order = np.argsort(-profit, axis=1)
    steps = -np.diff(np.take_along_axis(profit.clip(0), order, axis=1), axis=1, append=0)
    loads = layer_loads(demand, payload, visits.shape[2])  # [row, item, layer]
    earlier = (np.ceil(demand / payload) - 1).clip(0)
    last = demand - earlier * payload
    # The three limits: the demand, each visit's load, and the last trip's load for every visit.
    fixed = np.array([demand, 0 * demand, earlier * (payload - last)])
    credit = np.array([0 * loads, loads, last[..., None] * (loads > 0)])
    carried = np.take_along_axis(visits @ credit.swapaxes(2, 3), order[None], axis=2)
    lowest = (fixed[:, :, None] + carried.cumsum(axis=2)).argmin(axis=0)
    steps = steps * (lowest == np.arange(3)[:, None, None, None])  # [limit, row, group, item]
    # A facility belongs to its own group and to every later one.
    own = np.take_along_axis(steps[:, :, ::-1].cumsum(axis=2), order[None, :, ::-1].argsort(2), 2)
    return (steps.sum(axis=2) * fixed).sum(axis=(0, 2)), (own @ credit).sum(axis=0)
