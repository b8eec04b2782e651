"""Chapter 4's named examples: the thesis's sizes and costs, with synthetic places and demand."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ..inputs.synthetic import STAND_IN, names, stream, tidy, uniform_places, valley_places
from .instance import MultistageInstance

PARAMETERS = {  # §4.4.1
    "flying_range": 25,
    "payload": 20,
    "opening_cost": 500,
    "flying_cost": 20,
    "holding_cost": 140,
    "procurement_cost": 560,
    "shortage_cost": 1400,
    "stock_capacity": 500,
    "budget": 150_000,
}
DEMAND = (1, 9)  # not stated in the thesis; this range gives objectives near its own

# Tables 4.2–4.4: sites, facilities, drones, periods, and the children of each node.
SIZES = {
    **{f"S{n}": (10, 5, 7, 3, b) for n, b in ((1, 4), (2, 5), (3, 6))},
    **{f"S{n}": (15, 7, 10, 3, b) for n, b in ((4, 4), (5, 5), (6, 6))},
    **{f"S{n}": (20, 10, 15, 3, b) for n, b in ((7, 4), (8, 5), (9, 6))},
    "S10": (20, 10, 15, 4, 4),
    **{f"M{n}": (20, 10, 15, 3, b) for n, b in ((1, 7), (2, 8), (3, 9))},
    **{f"M{n}": (25, 12, 17, 3, b) for n, b in ((4, 7), (5, 8), (6, 9))},
    "M7": (25, 12, 17, 4, 5),
    "M8": (30, 15, 20, 4, 4),
    "M9": (30, 15, 20, 3, 7),
    "M10": (30, 15, 20, 3, 8),
    "L1": (30, 15, 20, 3, 9),
    "L2": (30, 15, 20, 3, 10),
    "L3": (30, 15, 20, 4, 5),
    "L4": (35, 17, 20, 3, 8),
    "L5": (35, 17, 20, 3, 9),
    "L6": (40, 20, 20, 3, 7),
    "L7": (40, 20, 20, 3, 8),
    "L8": (40, 20, 20, 3, 9),
    "L9": (45, 22, 20, 3, 8),
    "L10": (50, 25, 30, 3, 7),
}


def sized(name: str) -> Callable[..., MultistageInstance]:
    """The example of a named size. `branching` gives each period's children per node."""
    sites, facilities, drones, periods, children = SIZES[name]

    def make(
        seed: int = 1,
        branching: tuple[int, ...] = (children,) * periods,
        demand: tuple[int, int] = DEMAND,
    ) -> MultistageInstance:
        rng = stream(seed, "places")
        points = uniform_places(rng, "site", names("S", sites), 10)
        bases = points.iloc[rng.permutation(sites)[:facilities]].drop(columns="site")
        places = {"sites": points, "facilities": bases.assign(facility=names("F", facilities))}
        return _instance(seed, places, drones, branching, demand, "Synthetic places and demand")

    make.__doc__ = (
        f"Chapter 4, synthetic: {sites} sites, {facilities} facilities, {drones} drones, "
        f"{periods} periods, {children**periods:,} scenarios."
    )
    return make


def lushan(
    seed: int = 1,
    branching: tuple[int, ...] = (7, 7, 7),
    demand: tuple[int, int] = DEMAND,
    sites: int = 30,
    facilities: int = 15,
) -> MultistageInstance:
    """A synthetic stand-in for chapter 4's Lushan case, at the size of M9."""
    return _instance(seed, valley_places(seed, sites, facilities), 20, branching, demand, STAND_IN)


def rising_prices(case: MultistageInstance) -> MultistageInstance:
    """A three-period instance with prices 400, 700, 900 and penalties 900, 1,400, 2,500."""
    periods = {"procurement_cost": [400, 700, 900], "shortage_cost": [900, 1400, 2500]}
    return case.with_tables(periods=pd.DataFrame({"period": [1, 2, 3], **periods}))


def _instance(
    seed: int,
    places: dict[str, pd.DataFrame],
    drones: int,
    branching: tuple[int, ...],
    demand: tuple[int, int],
    description: str,
) -> MultistageInstance:
    rows: list[tuple[Any, ...]] = []
    parents = [""]
    for children in branching:
        level = [(f"{p or 'n'}_{c + 1}", p, 1 / children) for p in parents for c in range(children)]
        rows, parents = rows + level, [node for node, _, _ in level]
    tree, sites = pd.DataFrame(rows, columns=["node", "parent", "probability"]), places["sites"]
    draws = stream(seed, "demand").integers(demand[0], demand[1] + 1, (len(tree), len(sites)))
    wanted = tidy("demand", draws, node=list(tree["node"]), site=list(sites["site"]))
    return MultistageInstance(
        places | {"tree": tree, "demand": wanted},
        {"drones": drones} | PARAMETERS,
        f"{description} (seed {seed}).",
    )


EXAMPLES = {name: sized(name) for name in SIZES} | {"lushan-multistage": lushan}
