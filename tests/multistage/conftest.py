import numpy as np
import pandas as pd
import pytest

from aam_models.inputs.synthetic import names, tidy, uniform_places
from aam_models.multistage import MultistageInstance

LOOSE = {"payload": 30, "flying_range": 30, "stock_capacity": 200, "budget": 1e6}
TIGHT = {"payload": 6, "flying_range": 4, "stock_capacity": 4, "budget": 12_000}


def make_random(seed, tight=(), prices=None):
    """A tiny instance on an uneven tree, with the named limits set low. Odd seeds vary prices."""
    rng = np.random.default_rng(seed)
    periods, rows, parents = rng.integers(2, 4), [], [""]
    for _ in range(periods):
        level = [
            (f"{parent}n{child}", parent, chance)
            for parent in parents
            for child, chance in enumerate(rng.dirichlet([3] * rng.integers(1, 3)))
        ]
        rows, parents = rows + level, [row[0] for row in level]
    tree, sites = pd.DataFrame(rows, columns=["node", "parent", "probability"]), names("S", 3)
    tables = {
        "sites": uniform_places(rng, "site", sites, 6),
        "facilities": uniform_places(rng, "facility", names("F", 2), 6),
        "tree": tree.iloc[rng.permutation(len(tree))],
        "demand": tidy(
            "demand", rng.integers(0, 15, (len(tree), 3)), node=tree["node"], site=sites
        ),
    }
    if seed % 2 if prices is None else prices:
        tables["periods"] = pd.DataFrame(
            {
                "period": range(1, periods + 1),
                "procurement_cost": [300, 800, rng.uniform(200, 1200)][:periods],
                "shortage_cost": rng.uniform(700, 2500, periods),
            }
        )
    costs = {"opening_cost": 300, "flying_cost": 20, "holding_cost": 140}
    costs |= {"procurement_cost": 560, "shortage_cost": 1400, "drones": 2}
    return MultistageInstance(tables, costs | LOOSE | {name: TIGHT[name] for name in tight})


@pytest.fixture
def random_case():
    return make_random
