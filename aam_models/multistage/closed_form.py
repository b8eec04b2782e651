"""The later stages in closed form, when price and penalty are the same in every period.

Stock is then useless, and buying on demand until the money runs out is optimal. On a path whose
visits can carry R of its demand, min(R, budget / price) is served, or nothing if the penalty is
no more than the price.
"""

import numpy as np

from .instance import MultistageInstance
from .recourse import Operations, fill


def applies(case: MultistageInstance) -> bool:
    """Whether the closed form is the later stages' optimum."""
    return not (np.ptp(case.price) or np.ptp(case.penalty))


def affordable(case: MultistageInstance) -> float:
    """The units that the budget buys."""
    return case.budget / case.price[0] if case.price[0] else np.inf


def path_costs(case: MultistageInstance, counts: np.ndarray) -> np.ndarray:
    """Each scenario's later cost, given the number of visits[period, site]."""
    paths = case.tree.paths
    carried = np.minimum(case.demand, case.payload * counts[case.tree.period]).sum(axis=1)
    served = np.minimum(carried[paths].sum(axis=1), affordable(case))
    wanted = case.demand.sum(axis=1)[paths].sum(axis=1)
    return case.penalty[0] * wanted - max(case.penalty[0] - case.price[0], 0) * served


def buy_on_demand(case: MultistageInstance, counts: np.ndarray) -> Operations:
    """The myopic policy, for any prices: serve what pays now, and keep nothing for later."""
    tree = case.tree
    sent = fill(case.demand, case.payload * counts[tree.period].astype(float))
    left = np.full(len(tree.nodes) + 1, float(case.budget))  # the last entry is before period 1
    for t, (price, penalty) in enumerate(zip(case.price, case.penalty, strict=True)):
        now = tree.period == t
        money, wanted = left[tree.parent[now]], sent[now].sum(axis=(1, 2)) * (penalty > price)
        units = np.minimum(wanted, money / price) if price else wanted
        sent[now] = fill(units, sent[now].reshape(units.size, -1)).reshape(sent[now].shape)
        left[:-1][now] = (money - price * units).clip(0)
    bought = sent.sum(axis=1)
    return Operations(bought, np.zeros(bought.shape), sent)
