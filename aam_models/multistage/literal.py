"""Method `literal`: solve the thesis's formulation whole."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..drones.network import tours_of
from ..engine.search import Plan, Search
from ..engine.solvers import has_sets, solve_once, values
from . import formulation
from .instance import MultistageInstance
from .plans import Schedule, best_plan, make_plan
from .recourse import Operations

run = solve_once


def solve(case: MultistageInstance, search: Search) -> None:
    if not case.drones:  # (4.7) would have no variable in it
        search.prove(np.inf)
        return
    model = formulation.build(case)
    run(case, model, search, lambda: search.offer(best_plan(case, *_first_stage(model))))


def fits(case: MultistageInstance, model: pyo.ConcreteModel) -> bool:
    """Whether a model has this instance's variables."""
    sites, facilities = case.distance.shape
    return has_sets(model, nodes=len(case.tree.nodes), sites=sites, facilities=facilities)


def read(case: MultistageInstance, model: pyo.ConcreteModel) -> Plan:
    """The solution in a model's variables as it stands.

    A node gets the mean of the scenarios through it, which agree unless that rule was dropped.
    """
    paths, weight = case.tree.paths, case.tree.path_probability + 1e-100
    through = weight[:, None] * (paths == np.arange(len(model.nodes))[:, None, None])
    through /= through.sum(axis=(1, 2), keepdims=True)

    def at_nodes(variable: pyo.Var, *axes: Any) -> np.ndarray:
        return np.tensordot(through, values(variable, model.scenarios, model.periods, *axes))

    bought, stock = (at_nodes(part, model.facilities) for part in (model.bought, model.stock))
    sent = at_nodes(model.carried, model.sites, model.drones, model.facilities).sum(axis=2)
    opened, tours = _first_stage(model)
    return make_plan(case, opened.round(), tours, Operations(bought, stock, sent))


def _first_stage(model: pyo.ConcreteModel) -> tuple[np.ndarray, Schedule]:
    flies = values(model.visits, model.periods, model.sites, model.drones, model.facilities)
    opened = values(model.opened, model.periods, model.facilities)
    return opened, [tours_of(period) for period in flies]
