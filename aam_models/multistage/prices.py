"""Choose among a subproblem's optimal dual solutions, for a cut that holds far from its point.

Every site has just enough trips in most first stages, and most facilities are closed. Many prices
are then optimal. All give a valid cut, but those that the solver returns give a feeble one.
"""

import numpy as np

from .instance import MultistageInstance
from .tree import Tree

NEARBY = 4  # a closed facility takes its prices from those that serve so many of its nearest sites
IN_USE = 0.3  # a facility counts as in use if it is this share as open as the most open one


def of_keeping(case: MultistageInstance, tree: Tree, in_store: np.ndarray) -> np.ndarray:
    """What keeping a unit until the next period gains, at the prices `in_store[node, facility]`."""
    later = np.zeros(in_store.shape)
    np.add.at(later, tree.parent[tree.period > 0], in_store[tree.period > 0])
    return later - in_store - tree.probability[:, None] * case.holding_cost


def at_closed_facilities(
    case: MultistageInstance,
    tree: Tree,
    in_store: np.ndarray,
    closed: np.ndarray,
    visits: np.ndarray,
) -> np.ndarray:
    """The prices `in_store`, with each closed facility's taken from the open ones around it.

    Opening it then seems worth what it is, since its stock would be no cheaper than theirs.
    """
    near = case.distance.argsort(axis=0).argsort(axis=0) < NEARBY
    prices, allowed = in_store.copy(), of_keeping(case, tree, in_store).clip(0)
    for t, own in enumerate(visits.sum(axis=3)):
        now, shares = tree.period == t, own.T @ near + 1e-9 * ~closed[t, :, None]
        alike = in_store[now] @ (shares / shares.sum(axis=0).clip(1e-300))
        prices[now] = np.where(closed[t], alike, in_store[now])
        if t:  # where a facility was open before, keeping stock must gain no more than it did
            parent = tree.parent[now]
            excess = (of_keeping(case, tree, prices) - allowed).clip(0)[parent] * ~closed[t - 1]
            chance = tree.probability[now] + 1e-100  # the shares of a parent's excess sum to 1
            share = chance / np.bincount(parent, chance)[parent]
            prices[now] -= excess * closed[t] * share[:, None]
    return prices


def at_sites(
    gain: np.ndarray, capacity: np.ndarray, demand: np.ndarray, opened: np.ndarray
) -> np.ndarray:
    """The price of each demand[node, site], given what a unit from each facility would gain.

    It lies between the gain from the last facility needed and that from the first one not needed.
    The choice is the nearest to the least gain among the facilities in use, so that handing a site
    from a facility with stock to one without shows as a loss.
    """
    order = np.argsort(-gain, axis=1)
    carried = np.take_along_axis(capacity, order[:, None], axis=2).cumsum(axis=2)
    gains = np.pad(np.take_along_axis(gain, order, axis=1).clip(0), [(0, 0), (0, 1)])
    highest, lowest = (
        np.take_along_axis(gains, (carried <= share * demand[..., None]).sum(axis=2), axis=1)
        for share in (1 - 1e-9, 1 + 1e-9)
    )
    in_use = opened >= IN_USE * opened.max(axis=1, keepdims=True)
    return gain.min(axis=1, where=in_use, initial=np.inf)[:, None].clip(lowest, highest)
