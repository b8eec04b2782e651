"""The arrays that the compiled loops work on. The scenario is always their last axis.

Money and quantities are in units in which a full trip carries about 1 and saves about 1.
"""

from typing import NamedTuple

import numpy as np


class Deliveries(NamedTuple):
    """The second stage's data."""

    demand: np.ndarray  # [site, item, scenario]
    wanted: np.ndarray  # [site, scenario]: the demand for all the items
    load: np.ndarray  # [site, scenario]: the most weight that one trip can usefully carry
    units: np.ndarray  # [site, item, scenario]: and the most of each item
    weight: np.ndarray  # [item]
    saving: np.ndarray  # [site, facility, item]
    band: np.ndarray  # [1]: the equity limit, which is 1 if there is none
    chance: np.ndarray  # [scenario]: its weight in the objective


class Choices(NamedTuple):
    """The first stage: a small linear programme, and a few tours from each facility.

    Its variables start with stock[facility, item]. Its rows start with one for each facility, to
    which the drones that fly its tours are added, and one for each site, which counts its trips.
    """

    cost: np.ndarray  # [variable]
    limits: np.ndarray  # [lower or upper, variable]
    sides: np.ndarray  # [lower or upper, row]
    row: np.ndarray  # [n]: where the matrix has its nth entry
    column: np.ndarray  # [n]
    entry: np.ndarray  # [n]
    trip_cost: np.ndarray  # [site, facility]
    tours: np.ndarray  # [facility, site, tour]: 1 if the tour visits the site
    held: np.ndarray  # [facility, tour]: the drones that must fly it
    used: np.ndarray  # [site, facility]: whether any tour flies the arc


class Point(NamedTuple):
    """The decisions, and the constraints' prices. A scenario's prices are not weighted."""

    chosen: np.ndarray  # [variable]
    row_price: np.ndarray  # [row]
    flown: np.ndarray  # [facility, tour]
    floor: np.ndarray  # [scenario]: where the equity band starts
    demand_price: np.ndarray  # [site, item, scenario]
    stock_price: np.ndarray  # [facility, item, scenario]
    equity_price: np.ndarray  # [site, scenario]
    sent: np.ndarray  # [site, facility, item, scenario]
    load_price: np.ndarray  # [site, facility, scenario]


class Scales(NamedTuple):
    """How far each part of a `Point` has lately moved, over all the scenarios and tours."""

    chosen: np.ndarray  # [variable]
    row_price: np.ndarray  # [row]
    flown: np.ndarray  # [1]
    floor: np.ndarray  # [1]
    demand_price: np.ndarray  # [site, item]
    stock_price: np.ndarray  # [facility, item]
    equity_price: np.ndarray  # [site]
    sent: np.ndarray  # [1]
    load_price: np.ndarray  # [1]


class Arcs(NamedTuple):
    """What each arc has at the present point, [site, facility]."""

    visits: np.ndarray
    worth: np.ndarray  # of one more visit
