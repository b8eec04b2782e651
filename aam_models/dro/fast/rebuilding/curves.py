"""What a site's deliveries are worth, as a concave curve for each number of trips to it.

The curves fold in all that is not a flow in a network: the choice among items, the limit on
weight, the equity band, and how the site's demand varies from one scenario to another.
"""

from typing import NamedTuple

import numpy as np

from ...instance import ReliefInstance

MOST_TRIPS = 16  # the last curve serves for any more trips
STEPS, PRICES, TOLLS = 24, 12, 6  # the most amounts, prices of a unit, and tolls on weight tried


class Guesses(NamedTuple):
    """What the curves cannot know. Each round draws its own, so that their errors differ."""

    floor: float  # the equity band starts this share of its width below the mean share served
    unfair: float  # the price of a unit below the band, as a multiple of the dearest shortage
    lighter: float  # how far a trip's load leans from the mean mix of items to the lightest

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Guesses":
        return cls(*random.uniform([0.45, 0.8, 0.45], [0.65, 2, 0.8]))


class Curves(NamedTuple):
    """The corners [site, trips, corner] of each curve, and the slope that follows each."""

    amount: np.ndarray
    value: np.ndarray  # minus the cost of the site's stock, shortage and shortest deliveries
    slope: np.ndarray
    risky: np.ndarray  # [site, trips]: a price on having too few trips to reach the equity band
    load: float  # the units that a trip carries


def value_curves(
    case: ReliefInstance, demand: np.ndarray, weights: np.ndarray, stock: float, guesses: Guesses
) -> Curves:
    """The mean curves of some scenarios. The total `stock` tells where the equity band lies."""
    nearest = case.delivery_cost.min(
        axis=1, where=case.network.reachable[..., None], initial=case.delivery_cost.max()
    )
    worth = case.shortage_cost - case.stock_cost - nearest
    needed = np.ceil((demand @ case.weight).max() / case.payload)
    carried = case.payload * np.append(np.arange(min(needed, MOST_TRIPS)), needed)

    # The amounts tried, [scenario, site, trips, n], run from nothing to the top of the band.
    wanted = demand.sum(axis=2)[..., None, None]
    width = 1 if case.equity_tolerance is None else min(case.equity_tolerance, 1)
    served = stock / wanted.sum(axis=1, keepdims=True).clip(1e-9)
    floors = (served - guesses.floor * width).clip(0, 1 - width)
    high = np.minimum((floors + width) * wanted, _most_units(case, demand, carried))
    low = np.minimum(floors * wanted, high)
    steps = np.linspace(0, 1, STEPS if len(case.items) > 1 else 2)
    amounts = np.concatenate([0 * low, low + steps * (high - low)], axis=3)
    dearest = max(case.shortage_cost.max(), 1e-9)
    values = _best_mix(case, demand, worth, amounts, carried)
    unfair = guesses.unfair * dearest
    values -= unfair * (floors * wanted - amounts).clip(0)
    values -= (case.shortage_cost * demand).sum(axis=2)[..., None, None]

    # Averaging what each scenario would take at a falling price keeps the curve concave.
    prices = np.geomspace(dearest, max(0.7 * worth.min(), dearest / 100), PRICES)
    taken = [(values - price * amounts).argmax(axis=3) for price in (*prices, 0)]
    best = np.stack([0 * taken[0], *taken], axis=3)
    corners = [np.tensordot(weights, np.take_along_axis(a, best, 3), 1) for a in (amounts, values)]
    new = np.append(True, np.diff(corners[0]).max(axis=(0, 1)) > 0)
    amount, value = (np.ascontiguousarray(part[..., new]) for part in corners)
    run, rise = (np.diff(part, append=part[..., -1:]) for part in (amount, value))

    # A scenario in which a site's trips cannot reach the floor would join the dearest.
    risky = unfair * weights.max() * (floors * wanted - high).clip(0).max(axis=0)[..., 0]

    lightest = case.weight.min()
    mean = (demand @ case.weight).sum() / demand.sum() if demand.any() else lightest
    load = case.payload / (mean + guesses.lighter * (lightest - mean))
    return Curves(amount, value, rise / run.clip(1e-9), risky, float(load))


def _most_units(case: ReliefInstance, demand: np.ndarray, carried: np.ndarray) -> np.ndarray:
    """The units [scenario, site, trips, 1] that fit if the lightest items are loaded first."""
    units, left = 0 * demand[..., :1], carried
    for item in np.argsort(case.weight):
        taken = np.minimum(demand[..., item, None], left / case.weight[item])
        units, left = units + taken, left - taken * case.weight[item]
    return units[..., None]


def _best_mix(
    case: ReliefInstance,
    demand: np.ndarray,
    worth: np.ndarray,
    amounts: np.ndarray,
    carried: np.ndarray,
) -> np.ndarray:
    """The most that each of the amounts is worth, if its trips can carry only so much weight.

    By duality that is the least, over tolls on weight, of taking the best items net of the toll.
    The tolls that matter are those at which two items change places.
    """
    a, b = np.nonzero(case.weight[:, None] > case.weight)
    tolls = np.sort(((worth[:, a] - worth[:, b]) / (case.weight[a] - case.weight[b])).clip(0))
    tolls = tolls[:, np.linspace(0, a.size - 1, min(a.size, TOLLS)).astype(int)]
    sites, least = np.arange(len(worth)), np.full(amounts.shape, np.inf)
    for toll in (0 * sites, *tolls.T):
        net = worth - toll[:, None] * case.weight
        total, left = (toll[:, None] * carried)[..., None], amounts
        for item in np.argsort(-net).T:
            taken = np.minimum(left, demand[:, sites, item][..., None, None])
            total, left = total + net[sites, item][:, None, None] * taken, left - taken
        least = np.minimum(least, total)
    return least
