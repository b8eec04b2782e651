"""Chapter 5's named examples. Their demand is synthetic: the thesis does not publish its draws."""

import numpy as np
import pandas as pd

from ..inputs.distances import long_form
from ..inputs.synthetic import STAND_IN, names, stream, tidy, uniform_places, valley_places
from ..paths import source
from .instance import ReliefInstance

# §5.3.1.1. The shortage coefficient is not stated there, so it is chapter 4's: 10 × 140.
ONE_ITEM = {"stock_cost": 140, "delivery_cost": 5, "shortage_cost": 1400, "unused_cost": 168}
ITEMS = ["blood", "vaccine", "kit"]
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


def lushan_small(seed: int = 1, scenarios: int = 50) -> ReliefInstance:
    """A synthetic stand-in for the small Lushan case: 15 sites, 13 facilities, 20 drones."""
    levels = _levels(costs=(200, 300, 500), capacities=(50, 80, 120))
    return _one_item(seed, valley_places(seed, 15, 13), levels, 20, scenarios, STAND_IN)


def lushan_medium(seed: int = 1, scenarios: int = 200) -> ReliefInstance:
    """A synthetic stand-in for the medium Lushan case: 31 sites, 13 facilities, 30 drones."""
    return _one_item(seed, valley_places(seed, 31, 13), _levels(), 30, scenarios, STAND_IN)


def lushan_large(seed: int = 1, scenarios: int = 200) -> ReliefInstance:
    """A synthetic stand-in for the large Lushan case: 40 sites, 13 facilities, 40 drones."""
    return _one_item(seed, valley_places(seed, 40, 13), _levels(), 40, scenarios, STAND_IN)


def uniform(seed: int = 1, scenarios: int = 200, sites: int = 40) -> ReliefInstance:
    """The large case's sizes, with synthetic places drawn uniformly in a 15 × 15 square."""
    rng = stream(seed, "places")
    places = {
        "facilities": uniform_places(rng, "facility", names("F", 13), 15),
        "sites": uniform_places(rng, "site", names("S", sites), 15),
    }
    return _one_item(seed, places, _levels(), 40, scenarios, "Synthetic places and demand")


def lushan_items(
    seed: int = 1, scenarios: int = 50, sites: int = 30, demand: tuple[int, int] = (20, 40)
) -> ReliefInstance:
    """The synthetic Lushan stand-in with three relief items: 30 sites, 20 drones (§5.4.1)."""
    price = np.array([140, 120, 100])
    items = pd.DataFrame(
        {
            "item": ITEMS,
            "weight": [1, 1.2, 1.5],
            "stock_cost": price,
            "delivery_cost": [5, 4, 4],
            "shortage_cost": 10 * price,
            "unused_cost": 1.2 * price,
        }
    )
    draws = stream(seed, "demand").integers(demand[0], demand[1] + 1, (scenarios, sites, 3))
    axes = {"scenario": names("s", scenarios), "site": names("S", sites), "item": ITEMS}
    tables = valley_places(seed, sites, 13) | {
        "levels": _levels(capacities=(80, 120, 160)),
        "items": items,
        "demand": tidy("demand", draws, **axes),
    }
    return ReliefInstance(tables, {"drones": 20} | PARAMETERS, f"{STAND_IN} (seed {seed}).")


def lushan_equity(
    seed: int = 1, scenarios: int = 50, sites: int = 30, demand: tuple[int, int] = (20, 40)
) -> ReliefInstance:
    """The three-item stand-in with synthetic priorities and an equity limit of 0.3 (§5.4.2)."""
    case = lushan_items(seed, scenarios, sites, demand)
    draws = stream(seed, "priorities").integers(1, 6, (sites, 3))
    priorities = tidy("priority", draws, site=case.sites, item=ITEMS)
    return case.with_tables(priorities=priorities).with_parameters(equity_tolerance=0.3)


def _one_item(
    seed: int,
    places: dict[str, pd.DataFrame],
    levels: pd.DataFrame,
    drones: int,
    scenarios: int,
    description: str,
) -> ReliefInstance:
    demand = _demand(seed, scenarios, list(places["sites"]["site"]))
    return ReliefInstance(
        places | {"levels": levels, "demand": demand},
        {"drones": drones} | PARAMETERS | ONE_ITEM,
        f"{description} (seed {seed}).",
    )


def _levels(
    costs: tuple[int, ...] = (500, 550, 650), capacities: tuple[int, ...] = (100, 150, 250)
) -> pd.DataFrame:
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


EXAMPLES = {
    "dro-small": small,
    "dro-uniform": uniform,
    "lushan-small": lushan_small,
    "lushan-medium": lushan_medium,
    "lushan-large": lushan_large,
    "lushan-items": lushan_items,
    "lushan-equity": lushan_equity,
}
