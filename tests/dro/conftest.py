import numpy as np
import pandas as pd
import pytest

from aam_models.dro import ReliefInstance
from aam_models.inputs.synthetic import names, tidy


def make_random(seed, extended=False):
    """A tiny instance with uneven probabilities, some zero demand and a range that often binds."""
    rng = np.random.default_rng(seed)
    sites, facilities = names("S", rng.integers(3, 6)), names("F", rng.integers(1, 4))
    scenarios = names("s", rng.integers(1, 5))
    axes = {"scenario": scenarios, "site": sites} | ({"item": ["a", "b"]} if extended else {})
    shape = [len(axis) for axis in axes.values()]

    def places(column, labels):
        x, y = rng.uniform(0, 6, (2, len(labels)))
        return pd.DataFrame({column: labels, "x": x, "y": y})

    tables = {
        "sites": places("site", sites),
        "facilities": places("facility", facilities),
        "levels": pd.DataFrame(
            {
                "level": ["S", "L"],
                "opening_cost": [200, 900],
                "stock_capacity": [40, 130],
                "drone_capacity": [1, 3],
            }
        ),
        "demand": tidy("demand", rng.integers(1, 45, shape) * (rng.random(shape) > 0.15), **axes),
        "scenarios": tidy("probability", rng.dirichlet([2] * len(scenarios)), scenario=scenarios),
    }
    costs = {"stock_cost": 140, "delivery_cost": 5, "shortage_cost": 700, "unused_cost": 168}
    parameters = {
        "drones": rng.integers(2, 4),
        "flying_range": rng.uniform(5, 13),
        "payload": rng.choice([12, 30]),
        "path_cost": rng.choice([0.025, 20]),
        "confidence": rng.choice([0, 0.5, 0.9]),
        "risk_weight": rng.choice([0, 0.4, 0.8, 1]),
        "ambiguity": ["none", "box", "ellipsoidal", "polyhedral"][seed % 4],
        "radius": rng.choice([0.05, 0.3, 0.9]),
        "worst_case": rng.choice(["separate", "joint"]),
        "round_trip": rng.random() < 0.2,
    }
    if not extended:
        return ReliefInstance(tables, parameters | costs)
    per_item = {name: cost * rng.uniform(0.5, 1.5, 2) for name, cost in costs.items()}
    tables["items"] = pd.DataFrame({"item": ["a", "b"], "weight": [0.7, 1.5], **per_item})
    priority = rng.integers(0, 4, shape[1:])
    tables["priorities"] = tidy("priority", priority, site=sites, item=["a", "b"])
    return ReliefInstance(tables, parameters | {"equity_tolerance": [None, 0, 0.2][seed % 3]})


def make_unpackable(seed):
    """Five trips that fit two drones' pooled range and rounded shares, but no two drones."""
    rng = np.random.default_rng(seed)
    legs = np.array([4.9, 4.8, 4.7, 3.1, 2.45]) - rng.uniform(0, 0.05, 5)
    sites = names("S", 5)
    distances = np.array([legs, rng.uniform(4, 9, 5)])
    tables = {
        "sites": pd.DataFrame({"site": sites}),
        "facilities": pd.DataFrame({"facility": ["near", "far"]}),
        "levels": pd.DataFrame(
            {"level": ["S"], "opening_cost": 900, "stock_capacity": 200, "drone_capacity": 2}
        ),
        "distances": tidy("distance", distances, **{"from": ["near", "far"], "to": sites}),
        "demand": tidy("demand", rng.integers(5, 25, (2, 5)), scenario=["a", "b"], site=sites),
    }
    given = make_random(seed).parameters
    fleet = {"drones": 2 + seed % 2, "flying_range": 10, "payload": 30, "round_trip": False}
    return ReliefInstance(tables, given | fleet)


@pytest.fixture
def random_case():
    return make_random


@pytest.fixture
def unpackable_case():
    return make_unpackable
