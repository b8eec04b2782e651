"""Chapter 5's named examples. Their demand is synthetic: the thesis does not publish its draws."""

import numpy as np
import pandas as pd

from ..distances import long_form
from ..paths import source
from ..synthetic import names, stream, tidy
from .instance import ReliefInstance

# §5.3.1.1. The shortage coefficient is not stated there, so it is chapter 4's: 10 × 140.
ONE_ITEM = {"stock_cost": 140, "delivery_cost": 5, "shortage_cost": 1400, "unused_cost": 168}
PARAMETERS = {
    "flying_range": 15,
    "payload": 30,
    "path_cost": 2 / 80,
    "confidence": 0.9,
    "risk_weight": 0.9,
}


def draw_demand(samples: int, sites: int, seed: int) -> np.ndarray:
    """Fresh demand[sample, site] from the examples' distribution: whole numbers from 20 to 40.

    The draw is independent of the example made with the same seed.
    """
    return stream(seed, "test demand").integers(20, 41, (samples, sites)).astype(float)


def small(seed: int = 1, scenarios: int = 10) -> ReliefInstance:
    """Chapter 5's small example: the distances of Table 5.2, with synthetic demand."""
    matrix = pd.read_csv(source("data") / "published" / "table-5.2.csv")
    sites = names("S", 10)
    tables = {
        "sites": pd.DataFrame({"site": sites}),
        "facilities": pd.DataFrame({"facility": names("F", 5)}),
        "levels": _levels(costs=(200, 300, 500), capacities=(50, 80, 120)),
        "demand": _demand(seed, scenarios, sites),
        "distances": long_form(matrix),
    }
    description = f"The distances of the thesis's Table 5.2, with synthetic demand (seed {seed})."
    return ReliefInstance(tables, {"drones": 10} | PARAMETERS | ONE_ITEM, description)


def _levels(costs: tuple[int, ...], capacities: tuple[int, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "level": ["S", "M", "L"],
            "opening_cost": costs,
            "stock_capacity": capacities,
            "drone_capacity": [10, 15, 25],
        }
    )


def _demand(seed: int, scenarios: int, sites: list[str]) -> pd.DataFrame:
    draws = stream(seed, "demand").integers(20, 41, (scenarios, len(sites)))
    return tidy("demand", draws, scenario=names("s", scenarios), site=sites)


EXAMPLES = {"dro-small": small}
