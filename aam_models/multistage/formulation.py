"""The literal model: (4.1)–(4.22), scenario by scenario, in Pyomo.

Indices are positions: i a site, k a facility, d a drone, t a period, w a scenario, n a node.
"""

from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.environ import Binary, NonNegativeReals, quicksum

from .instance import MultistageInstance
from .units import finite

Model: TypeAlias = pyo.ConcreteModel


def build(case: MultistageInstance) -> Model:
    """The whole model."""
    case = finite(case)
    model = Model("DLHLSP")
    model.sites = pyo.Set(initialize=range(len(case.sites)))
    model.facilities = pyo.Set(initialize=range(len(case.facilities)))
    model.drones = pyo.Set(initialize=range(case.drones))
    model.periods = pyo.Set(initialize=range(case.tree.periods))
    model.scenarios = pyo.Set(initialize=range(len(case.tree.paths)))
    model.nodes = pyo.Set(initialize=range(len(case.tree.nodes)))
    _first_stage(model, case)
    _later_stages(model, case)
    _nonanticipativity(model, case)
    chance = case.tree.path_probability

    @model.Objective()
    def total_cost(model: Model) -> Any:
        """(4.1) Opening and flying, then the expected holding, buying and shortage."""
        return (
            case.opening_cost * quicksum(model.opened.values())
            + quicksum(case.network.trip_cost[i, k] * z for (_, i, _, k), z in model.visits.items())
            + quicksum(chance[w] * case.holding_cost * v for (w, _, _), v in model.stock.items())
            + quicksum(chance[w] * case.price[t] * u for (w, t, _), u in model.bought.items())
            + quicksum(chance[w] * case.penalty[t] * m for (w, t, _), m in model.short.items())
        )

    return model


def _first_stage(model: Model, case: MultistageInstance) -> None:
    sites, facilities, drones, periods = model.sites, model.facilities, model.drones, model.periods
    model.opened = pyo.Var(periods, facilities, within=Binary)  # x, (4.17)
    model.based = pyo.Var(periods, drones, facilities, within=Binary)  # y, (4.18)
    model.visits = pyo.Var(periods, sites, drones, facilities, within=Binary)  # z, (4.19)

    @model.Constraint(periods)
    def something_open(model: Model, t: int) -> Any:
        """(4.2) Each period has an open facility."""
        return sum(model.opened[t, k] for k in facilities) >= 1

    @model.Constraint(periods, np.flatnonzero(case.network.must_open).tolist())
    def must_open(model: Model, t: int, k: int) -> Any:
        """Ours: a facility that the user names is open in every period."""
        return model.opened[t, k] >= 1

    @model.Constraint(periods if case.network.max_facilities < len(facilities) else [])
    def few_facilities(model: Model, t: int) -> Any:
        """Ours: no more facilities are open at once than the user allows."""
        return sum(model.opened[t, k] for k in facilities) <= case.network.max_facilities

    @model.Constraint(periods, drones, facilities)
    def base_is_open(model: Model, t: int, d: int, k: int) -> Any:
        """(4.3) A drone's base is open."""
        return model.based[t, d, k] <= model.opened[t, k]

    @model.Constraint(periods, drones)
    def one_base(model: Model, t: int, d: int) -> Any:
        """(4.4) A drone has one base a period at most."""
        return sum(model.based[t, d, k] for k in facilities) <= 1

    @model.Constraint(periods, sites, drones, facilities)
    def flies_from_base(model: Model, t: int, i: int, d: int, k: int) -> Any:
        """(4.5) A drone flies from its base only."""
        return model.visits[t, i, d, k] <= model.based[t, d, k]

    @model.Constraint(periods, facilities, drones)
    def within_range(model: Model, t: int, k: int, d: int) -> Any:
        """(4.6) A drone's trips in a period fit on one battery."""
        flown = quicksum(case.network.legs[i, k] * model.visits[t, i, d, k] for i in sites)
        return flown <= case.network.flying_range * model.based[t, d, k]

    @model.Constraint(periods, sites)
    def every_site_visited(model: Model, t: int, i: int) -> Any:
        """(4.7) Every site gets a visit in every period."""
        return quicksum(model.visits[t, i, d, k] for d in drones for k in facilities) >= 1


def _later_stages(model: Model, case: MultistageInstance) -> None:
    sites, facilities, drones, periods = model.sites, model.facilities, model.drones, model.periods
    scenarios = model.scenarios
    # q, m, v and u: (4.20)–(4.22)
    model.carried = pyo.Var(scenarios, periods, sites, drones, facilities, within=NonNegativeReals)
    model.short = pyo.Var(scenarios, periods, sites, within=NonNegativeReals)
    model.stock = pyo.Var(scenarios, periods, facilities, within=NonNegativeReals)
    model.bought = pyo.Var(scenarios, periods, facilities, within=NonNegativeReals)

    @model.Constraint(scenarios, periods, sites, drones, facilities)
    def within_payload(model: Model, w: int, t: int, i: int, d: int, k: int) -> Any:
        """(4.8) A trip carries one payload at most."""
        return model.carried[w, t, i, d, k] <= case.payload * model.visits[t, i, d, k]

    @model.Constraint(scenarios, periods, facilities)
    def stock_balance(model: Model, w: int, t: int, k: int) -> Any:
        """(4.9) What was held or bought is kept or flown out. The opening stock is zero."""
        held = model.stock[w, t - 1, k] if t else 0
        flown = quicksum(model.carried[w, t, i, d, k] for i in sites for d in drones)
        return held + model.bought[w, t, k] == model.stock[w, t, k] + flown

    @model.Constraint(scenarios, periods, sites)
    def demand_covered(model: Model, w: int, t: int, i: int) -> Any:
        """(4.10) Demand is met or short. A site may get more than it needs."""
        received = quicksum(model.carried[w, t, i, d, k] for d in drones for k in facilities)
        return received + model.short[w, t, i] >= case.demand[case.tree.paths[w, t], i]

    @model.Constraint(scenarios, periods, facilities)
    def room_for_stock(model: Model, w: int, t: int, k: int) -> Any:
        """(4.11) Only an open facility keeps stock, up to its capacity."""
        return model.stock[w, t, k] <= case.stock_capacity * model.opened[t, k]

    @model.Constraint(scenarios)
    def within_budget(model: Model, w: int) -> Any:
        """(4.12) The budget holds in every scenario."""
        spent = sum(case.price[t] * model.bought[w, t, k] for t in periods for k in facilities)
        return spent <= case.budget


def _nonanticipativity(model: Model, case: MultistageInstance) -> None:
    """(4.13)–(4.16) Scenarios that share a node share its decisions."""
    sites, facilities = model.sites, model.facilities
    for name, axes in {
        "carried": (sites, model.drones, facilities),
        "short": (sites,),
        "stock": (facilities,),
        "bought": (facilities,),
    }.items():
        own, shared = model.component(name), pyo.Var(model.nodes, *axes, within=NonNegativeReals)
        model.add_component(f"{name}_at_node", shared)

        def agree(
            _: Model, w: int, t: int, *rest: int, own: Any = own, shared: Any = shared
        ) -> Any:
            return own[w, t, *rest] == shared[case.tree.paths[w, t], *rest]

        model.add_component(f"{name}_is_shared", pyo.Constraint(own.index_set(), rule=agree))
