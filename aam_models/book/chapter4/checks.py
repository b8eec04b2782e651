"""Tiny instances, and the dual subproblem as the proofs page writes it, for executed checks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

from ...engine.solvers import values
from ...inputs.synthetic import names, tidy, uniform_places
from ...multistage import MultistageInstance
from ...multistage.recourse import Cut, best_operations


def dual_cut(case: MultistageInstance, opened: np.ndarray, counts: np.ndarray) -> Cut:
    """Solve the dual at opened[period, facility] and counts[period, site, facility].

    The cut has one layer, so evaluate it with `cut.at(opened, counts[..., None])`.
    """
    tree, dual = case.tree, pyo.ConcreteModel()
    nodes, paths = range(len(tree.nodes)), range(len(tree.paths))
    sites, facilities = range(len(case.sites)), range(len(case.facilities))
    dual.alpha = alpha = pyo.Var(nodes, sites, facilities, within=pyo.NonPositiveReals)
    dual.beta = beta = pyo.Var(nodes, facilities)
    dual.gamma = gamma = pyo.Var(nodes, sites, within=pyo.NonPositiveReals)
    dual.delta = delta = pyo.Var(nodes, facilities, within=pyo.NonPositiveReals)
    dual.kappa = kappa = pyo.Var(paths, within=pyo.NonPositiveReals)
    dual.rows = rows = pyo.ConstraintList()
    value = case.budget * sum(kappa.values())
    for n, (t, p) in enumerate(zip(tree.period, tree.probability, strict=True)):
        money = sum(kappa[w] for w in paths if tree.paths[w, t] == n)
        for i in sites:
            rows.add(-gamma[n, i] <= p * case.penalty[t])
            value -= case.demand[n, i] * gamma[n, i]
        for k in facilities:
            onward = sum(beta[child, k] for child in nodes if tree.parent[child] == n)
            rows.add(beta[n, k] + case.price[t] * money <= p * case.price[t])
            rows.add(onward - beta[n, k] + delta[n, k] <= p * case.holding_cost)
            value += case.stock_capacity * opened[t, k] * delta[n, k]
            for i in sites:
                rows.add(alpha[n, i, k] - beta[n, k] - gamma[n, i] <= 0)
                value += case.payload * counts[t, i, k] * alpha[n, i, k]
    dual.value = pyo.Objective(expr=value, sense=pyo.maximize)
    SolverFactory("highs").solve(dual)

    during = 1.0 * (tree.period == np.arange(tree.periods)[:, None])
    return Cut(
        case.budget * values(kappa, paths).sum()
        - (case.demand * values(gamma, nodes, sites)).sum(),
        -case.stock_capacity * during @ values(delta, nodes, facilities),
        -case.payload * np.tensordot(during, values(alpha, nodes, sites, facilities), 1)[..., None],
    )


def later_cost(case: MultistageInstance, opened: np.ndarray, counts: np.ndarray) -> float:
    """Θ, from the package's primal programme and never from the closed form."""
    bought, stock, sent = best_operations(case, opened, counts)
    short, t = (case.demand - sent.sum(axis=2)).clip(0).sum(axis=1), case.tree.period
    costs = case.price[t] * bought.sum(axis=1) + case.holding_cost * stock.sum(axis=1)
    return float(case.tree.probability @ (costs + case.penalty[t] * short))


def random_case(rng: np.random.Generator, changing: bool) -> MultistageInstance:
    """Three sites, two facilities and three periods on an uneven tree, with limits that may bind.

    Prices include zero, and penalties lie below, at and above them.
    """
    rows: list[tuple[str, str, float]] = []
    parents = [""]
    for _ in range(3):
        level = [
            (f"{parent}n{child}", parent, chance)
            for parent in parents
            for child, chance in enumerate(rng.dirichlet([3] * rng.integers(1, 3)))
        ]
        rows, parents = rows + level, [row[0] for row in level]
    tree, sites = pd.DataFrame(rows, columns=["node", "parent", "probability"]), names("S", 3)
    demand = rng.integers(0, 10, (len(tree), 3))
    draws = 3 if changing else 1
    tables = {
        "sites": uniform_places(rng, "site", sites, 5),
        "facilities": uniform_places(rng, "facility", names("F", 2), 5),
        "tree": tree,
        "demand": tidy("demand", demand, node=list(tree["node"]), site=sites),
        "periods": _periods(
            np.resize(rng.choice([0, 2, 5], draws), 3), np.resize(rng.choice([2, 9, 14], draws), 3)
        ),
    }
    limits = {"payload": [3, 10], "stock_capacity": [4, 50], "budget": [0, 60, 1000]}
    drawn = {name: int(rng.choice(options)) for name, options in limits.items()}
    costs = {"opening_cost": 5, "flying_cost": 0.2, "holding_cost": int(rng.integers(0, 3))}
    return MultistageInstance(tables, {"drones": 3, "flying_range": 20} | costs | drawn)


def random_stage(rng: np.random.Generator, case: MultistageInstance) -> tuple[np.ndarray, ...]:
    """Some open facilities, and up to two visits from each to each site."""
    opened = rng.random((case.tree.periods, len(case.facilities))) < 0.7
    counts = rng.integers(0, 3, (case.tree.periods, *case.distance.shape)) * opened[:, None]
    return 1.0 * opened, counts


def one_site(
    demand: Mapping[str, float], prices: Sequence[float], **parameters: Any
) -> MultistageInstance:
    """A site at distance 1 from one facility, with a penalty of 10 and no limit unless given.

    A node's parent is its name less the last letter, and siblings are equally likely.
    """
    tree = pd.DataFrame({"node": list(demand), "parent": [node[:-1] for node in demand]})
    tables = {
        "sites": pd.DataFrame({"site": ["S1"], "x": 1.0, "y": 0.0}),
        "facilities": pd.DataFrame({"facility": ["F1"], "x": 0.0, "y": 0.0}),
        "tree": tree.assign(probability=1 / tree.groupby("parent")["node"].transform("size")),
        "demand": pd.DataFrame({"node": list(demand), "site": "S1", "demand": [*demand.values()]}),
        "periods": _periods(prices, 10),
    }
    free = dict.fromkeys(["opening_cost", "flying_cost", "holding_cost"], 0)
    ample = dict.fromkeys(["flying_range", "payload", "stock_capacity", "budget"], 1000)
    return MultistageInstance(tables, {"drones": 1} | free | ample | parameters)


def _periods(prices: Any, penalties: Any) -> pd.DataFrame:
    periods = range(1, len(prices) + 1)
    return pd.DataFrame({"period": periods, "procurement_cost": prices, "shortage_cost": penalties})
