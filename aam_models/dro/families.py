"""Synthetic families of instances unlike the thesis's, on which the fast methods are measured."""

import numpy as np
import pandas as pd

from ..inputs.synthetic import names, stream, tidy, uniform_places
from .examples import lushan_equity
from .instance import ReliefInstance


def warehouses(seed: int = 1, sites: int = 60, facilities: int = 45) -> ReliefInstance:
    """Synthetic warehouse location: one scenario, dear facilities, and no limit on the trips."""
    rng, customers = stream(seed, "warehouses"), names("S", sites)
    level = {"opening_cost": 15_000, "stock_capacity": 15_000, "drone_capacity": 1}
    tables = {
        "sites": uniform_places(rng, "site", customers, 100),
        "facilities": uniform_places(rng, "facility", names("F", facilities), 100),
        "levels": pd.DataFrame([{"level": "open", **level}]),
        "demand": tidy("demand", rng.integers(50, 2001, sites), scenario=["only"], site=customers),
    }
    given = {"drones": facilities, "flying_range": 100_000, "payload": 20_000, "path_cost": 0}
    costs = {"stock_cost": 0, "delivery_cost": 1, "shortage_cost": 10_000, "unused_cost": 0}
    risk = {"confidence": 0.5, "risk_weight": 0}
    return ReliefInstance(tables, given | costs | risk, f"Synthetic warehouses (seed {seed}).")


def storms(seed: int = 1, scenarios: int = 100, sites: int = 40) -> ReliefInstance:
    """Synthetic towns in five clusters, where each scenario is a storm around one of them."""
    rng, towns = stream(seed, "storms"), names("S", sites)
    centres = rng.uniform([0, 0], [35, 30], (5, 2))
    at, bases = (
        (centres[np.arange(count) % 5] + rng.normal(0, 2.5, (count, 2))).round(2)
        for count in (sites, 15)
    )
    eye = at[rng.integers(sites, size=scenarios)]
    reach = np.exp(-((np.linalg.norm(eye[:, None] - at, axis=2) / 9) ** 2))
    strength = rng.lognormal(np.log(35), 0.7, (scenarios, 1)) * rng.lognormal(0, 0.4, sites)
    demand = (strength * reach * rng.uniform(0.7, 1.3, reach.shape)).round()
    levels = {"opening_cost": [2000, 3000, 5000], "stock_capacity": [100, 250, 600]}
    tables = {
        "sites": pd.DataFrame({"site": towns, "x": at[:, 0], "y": at[:, 1]}),
        "facilities": pd.DataFrame(
            {"facility": names("F", 15), "x": bases[:, 0], "y": bases[:, 1]}
        ),
        "levels": pd.DataFrame({"level": ["S", "M", "L"], **levels, "drone_capacity": [3, 6, 12]}),
        "demand": tidy("demand", demand, scenario=names("s", scenarios), site=towns),
    }
    given = {"drones": 25, "flying_range": 25, "payload": 30, "path_cost": 2}
    costs = {"stock_cost": 140, "delivery_cost": 5, "shortage_cost": 1400, "unused_cost": 30}
    risk = {"confidence": 0.9, "risk_weight": 0.5, "ambiguity": "polyhedral", "radius": 0.1}
    return ReliefInstance(tables, given | costs | risk, f"Synthetic storms (seed {seed}).")


def equity_square(seed: int = 1, scenarios: int = 50, sites: int = 30) -> ReliefInstance:
    """Three items under an equity limit in a synthetic square, with scarce stock."""
    case, rng = lushan_equity(seed, scenarios, sites), stream(seed, "places")
    items = case.tables["items"]
    tables = case.tables | {
        "sites": uniform_places(rng, "site", case.sites, 12),
        "facilities": uniform_places(rng, "facility", case.facilities, 12),
        "levels": case.tables["levels"].assign(opening_cost=[200, 300, 500]),
        "items": items.assign(shortage_cost=5 * items["stock_cost"]),
    }
    risk = {"confidence": 0.7, "risk_weight": 0.5, "ambiguity": "box", "radius": 0.01}
    description = f"Synthetic places and demand (seed {seed})."
    return ReliefInstance(tables, case.parameters | risk, description)


EXAMPLES = {"dro-warehouses": warehouses, "dro-storms": storms, "dro-equity-square": equity_square}
