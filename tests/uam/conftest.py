import numpy as np
import pytest

from aam_models.inputs.synthetic import names, tidy, uniform_places
from aam_models.uam import AirTaxiInstance
from aam_models.uam.examples import PARAMETERS


def make_random(seed, zones=3, periods=3):
    """A tiny instance. Odd seeds are sparse, and have a zone and a period with no demand."""
    rng = np.random.default_rng(seed)
    labels, scenarios = names("Z", zones + seed % 2), names("s", rng.integers(1, 3))
    demand = rng.integers(1, 6, (len(scenarios), periods, len(labels), len(labels)))
    demand *= ~np.eye(len(labels), dtype=bool)
    if seed % 2:
        demand *= rng.random(demand.shape) < 0.6
        demand[:, 1] = demand[:, :, -1] = demand[..., -1] = 0
    axes = {"scenario": scenarios, "period": range(1, periods + 1)}
    limits = {
        f"max_{kind}_stands": rng.integers(1, 2 * zones, len(labels))
        for kind in ("vertiport", "vertistop")
    }
    tables = {
        "zones": uniform_places(rng, "zone", labels, 100).assign(**limits),
        "demand": tidy("demand", demand, **axes, origin=labels, destination=labels),
        "scenarios": tidy("probability", rng.dirichlet([4] * len(scenarios)), scenario=scenarios),
    }
    parameters = {
        "budget": rng.choice([4500, 20_000]) * zones**2,
        "airspace_capacity": rng.choice([1, 3]) * zones**2,
        "charge_per_stand": rng.choice([30, 300]),
        "equity": [None, 0.15, 0.4][seed % 3],
        "robustness_weight": rng.choice([0, 0, 0.4, 0.9]),
        "uncertainty_budget": rng.choice([0, 0.7]),
        "variability": 0.5,
    }
    return AirTaxiInstance(tables, PARAMETERS | parameters)


@pytest.fixture
def random_case():
    return make_random
