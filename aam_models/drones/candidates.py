"""Tours that one drone might fly next, many at once."""

import numpy as np

from .network import Network
from .packing import with_slack

DRAWS = 8  # tours built from nothing at each facility
BASES = 16  # the most facilities tried, the most promising first
EDITS = 150  # the most changes of one site tried on the old tour


def candidates(
    network: Network,
    worth: np.ndarray,
    usable: np.ndarray,
    old: tuple[int, np.ndarray],
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Each tour's base, and flies[tour, site]. The first is the `old` one, and the second empty.

    `worth[facility, site]` is a guess at what a trip would gain, less its cost.
    """
    legs, limit, (home, flown) = network.legs.T, with_slack(network.flying_range), old
    sites = legs.shape[1]
    promise = (worth.clip(0) * (legs <= limit)).sum(axis=1) * random.uniform(1, 2, len(legs))
    promise[home] = np.inf
    bases = np.flatnonzero(usable)
    base = np.repeat(bases[np.argsort(-promise[bases], kind="stable")[:BASES]], DRAWS)

    # A knapsack filled greedily, with more noise in the worths at each draw.
    noise = np.resize(np.linspace(0, 0.8, DRAWS), base.size)[:, None]
    gain, length = worth[base] * np.exp(noise * random.normal(size=(base.size, sites))), legs[base]
    gain += 1e-9 * (gain == 0)  # a trip that is free may help later
    ratio = np.where((gain > 0) & (length <= limit), gain / (length + 1e-3 * limit), 0)
    order, rows = np.argsort(-ratio, axis=1), np.arange(base.size)
    flies = np.zeros(ratio.shape, bool)
    flies[rows[:, None], order] = length[rows[:, None], order].cumsum(axis=1) <= limit
    flies &= ratio > 0
    for _ in range(2):
        left = limit - (length * flies).sum(axis=1, keepdims=True)
        fitting = np.where((length <= left) & ~flies, gain, 0)
        flies[rows, fitting.argmax(axis=1)] |= fitting.max(axis=1) > 0

    # The old tour with one site left out, one taken in, or both. The last index stands for none.
    own = np.append(legs[home], 0)
    out, taken = np.append(np.flatnonzero(flown), sites), np.append(np.flatnonzero(~flown), sites)
    fits = own[:-1] @ flown - own[out, None] + own[taken] <= limit
    fits[-1, -1] = False
    a, b = np.nonzero(fits & usable[home] & flown.any())
    kept = random.permutation(a.size)[:EDITS]
    edits, rows = np.tile(np.append(flown, False), (kept.size, 1)), np.arange(kept.size)
    edits[rows, out[a[kept]]], edits[rows, taken[b[kept]]] = False, True

    base = np.concatenate([[home, home], base, np.full(kept.size, home)])
    flies = np.vstack([flown, np.zeros(sites, bool), flies, edits[:, :-1]])
    keys = flies @ random.random(sites) + base * flies.any(axis=1) * sites
    first = np.union1d([0, 1], np.unique(keys, return_index=True)[1])
    return base[first], flies[first]


def lighten(
    network: Network, base: int, mine: np.ndarray, theirs: np.ndarray, random: np.random.Generator
) -> None:
    """Hand a trip to another tour from the same base, or swap it for a shorter one, in place.

    That changes no visit, but gathers the spare range where a new trip could use it.
    """
    legs = np.append(network.legs[:, base], 0)
    give, take = np.flatnonzero(mine & ~theirs), np.append(np.flatnonzero(theirs & ~mine), -1)
    change = legs[give, None] - legs[take]
    fits = change <= with_slack(network.flying_range) - legs[:-1] @ theirs
    change *= fits * random.uniform(0.5, 1, change.shape)
    if change.size and change.max() > 0:
        a, b = np.unravel_index(change.argmax(), change.shape)
        mine[give[a]], theirs[give[a]] = False, True
        if take[b] >= 0:
            mine[take[b]], theirs[take[b]] = True, False
