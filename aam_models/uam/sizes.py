"""Count the literal model's variables and constraints without building it."""

import numpy as np

from ..engine.linear import Size
from .instance import AirTaxiInstance
from .units import finite


def literal_size(case: AirTaxiInstance) -> Size:
    """The size of `formulation.build(case)`. Variables' domains are not counted as constraints."""
    case = finite(case)
    scenarios, periods, zones, _ = case.demand.shape
    pairs = zones * (zones - 1)
    needy = case.demand.any(axis=1).sum(axis=(1, 2)) * np.isfinite(case.band)
    rates = 2 * int(np.count_nonzero(needy))
    variables = 2 * zones + scenarios * (1 + periods * (zones + 1 + 3 * pairs)) + rates
    constraints = 2 * zones + 1 + rates + 2 * int(needy.sum())
    constraints += scenarios * (periods * (3 * zones + pairs + 2 + bool(pairs)) - zones)
    return Size(variables, constraints + scenarios * bool(case.robustness_weight))
