"""The literal model: (5.1)–(5.31) and (5.42)–(5.56), variable for variable, in Pyomo.

Indices are positions: i a site, k a facility, m a level, d a drone, b an item, s a scenario. With
one item, (5.42)–(5.53) are (5.1)–(5.22).
"""

from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.environ import Binary, NonNegativeReals, quicksum

from .instance import ReliefInstance
from .reformulation import has_dual, outer_support, support
from .units import finite

Model: TypeAlias = pyo.ConcreteModel


def build(case: ReliefInstance, cones: bool = True) -> Model:
    """The whole model. Without `cones`, an ellipsoid is left to cutting planes."""
    case = finite(case)
    model = Model("DSRFLP")
    for name in ("sites", "facilities", "levels", "items", "scenarios"):
        model.add_component(f"all_{name}", pyo.Set(initialize=range(len(getattr(case, name)))))
    model.all_drones = pyo.Set(initialize=range(case.drones))
    _first_stage(model, case)
    _second_stage(model, case)
    if case.equity_tolerance is not None:
        _equity(model, case)
    model.total_cost = pyo.Objective(expr=model.first_stage_cost + _risk(model, case, cones))
    return model


def _first_stage(model: Model, case: ReliefInstance) -> None:
    sites, facilities, drones = model.all_sites, model.all_facilities, model.all_drones
    levels, items, network = model.all_levels, model.all_items, case.network

    model.opened = pyo.Var(  # x, (5.10)
        facilities, levels, within=Binary, bounds=lambda _, k, m: (0, int(case.offered[k, m]))
    )
    model.based = pyo.Var(drones, facilities, within=Binary)  # y, (5.11)
    model.visits = pyo.Var(sites, drones, facilities, within=Binary)  # z, (5.12)
    model.stock = pyo.Var(facilities, items, within=NonNegativeReals)  # v, (5.13), (5.44)

    @model.Expression()
    def first_stage_cost(model: Model) -> Any:
        """(5.1) Opening, stocking and managing flight paths."""
        return (
            quicksum(case.opening_cost[k, m] * x for (k, m), x in model.opened.items())
            + quicksum(case.stock_cost[b] * v for (_, b), v in model.stock.items())
            + quicksum(network.trip_cost[i, k] * z for (i, _, k), z in model.visits.items())
        )

    @model.Constraint(facilities)
    def one_level(model: Model, k: int) -> Any:
        """(5.2) A facility opens at one level at most."""
        return sum(model.opened[k, m] for m in levels) <= 1

    @model.Constraint(np.flatnonzero(network.must_open).tolist())
    def must_open(model: Model, k: int) -> Any:
        """Ours: a facility that the user names is open."""
        return sum(model.opened[k, m] for m in levels) >= 1

    if network.max_facilities < len(facilities):  # ours too
        model.few_facilities = pyo.Constraint(
            expr=quicksum(model.opened.values()) <= network.max_facilities
        )

    @model.Constraint(drones, facilities)
    def base_is_open(model: Model, d: int, k: int) -> Any:
        """(5.3) A drone's base is open."""
        return model.based[d, k] <= sum(model.opened[k, m] for m in levels)

    @model.Constraint(drones)
    def one_base(model: Model, d: int) -> Any:
        """(5.4) A drone has one base at most."""
        return sum(model.based[d, k] for k in facilities) <= 1

    @model.Constraint(facilities)
    def room_for_drones(model: Model, k: int) -> Any:
        """(5.5) The level limits the drones."""
        room = sum(case.drone_capacity[k, m] * model.opened[k, m] for m in levels)
        return sum(model.based[d, k] for d in drones) <= room

    @model.Constraint(facilities)
    def room_for_stock(model: Model, k: int) -> Any:
        """(5.6), (5.43) The level limits the stock."""
        room = sum(case.stock_capacity[k, m] * model.opened[k, m] for m in levels)
        return sum(model.stock[k, b] for b in items) <= room

    @model.Constraint(sites, drones, facilities)
    def flies_from_base(model: Model, i: int, d: int, k: int) -> Any:
        """(5.7) A drone flies from its base only."""
        return model.visits[i, d, k] <= model.based[d, k]

    @model.Constraint(sites)
    def every_site_visited(model: Model, i: int) -> Any:
        """(5.8) Every site gets a visit."""
        return quicksum(model.visits[i, d, k] for d in drones for k in facilities) >= 1

    @model.Constraint(facilities, drones)
    def within_range(model: Model, k: int, d: int) -> Any:
        """(5.9) A drone's trips fit on one battery."""
        flown = quicksum(network.legs[i, k] * model.visits[i, d, k] for i in sites)
        return flown <= network.flying_range * model.based[d, k]


def _second_stage(model: Model, case: ReliefInstance) -> None:
    sites, facilities, drones = model.all_sites, model.all_facilities, model.all_drones
    items, scenarios = model.all_items, model.all_scenarios

    # w, q, u and r: (5.19)–(5.22), (5.50)–(5.53)
    model.sent = pyo.Var(scenarios, sites, facilities, items, within=NonNegativeReals)
    model.carried = pyo.Var(scenarios, sites, drones, facilities, items, within=NonNegativeReals)
    model.short = pyo.Var(scenarios, sites, items, within=NonNegativeReals)
    model.unused = pyo.Var(scenarios, facilities, items, within=NonNegativeReals)

    @model.Expression(scenarios)
    def recourse_cost(model: Model, s: int) -> Any:
        """(5.14), (5.45), (5.55) Delivery, shortage weighted by priority, and unused stock."""
        return (
            quicksum(
                case.delivery_cost[i, k, b] * model.carried[s, i, d, k, b]
                for i, d, k, b in sites * drones * facilities * items
            )
            + quicksum(case.shortage_cost[i, b] * model.short[s, i, b] for i, b in sites * items)
            + quicksum(case.unused_cost[b] * model.unused[s, k, b] for k, b in facilities * items)
        )

    @model.Constraint(scenarios, sites, items)
    def demand_balance(model: Model, s: int, i: int, b: int) -> Any:
        """(5.15), (5.46) Demand is met or short."""
        received = quicksum(model.sent[s, i, k, b] for k in facilities)
        return received + model.short[s, i, b] == case.demand[s, i, b]

    @model.Constraint(scenarios, facilities, items)
    def stock_balance(model: Model, s: int, k: int, b: int) -> Any:
        """(5.16), (5.47) Stock is sent or unused."""
        sent = quicksum(model.sent[s, i, k, b] for i in sites)
        return sent + model.unused[s, k, b] == model.stock[k, b]

    @model.Constraint(scenarios, sites, facilities, items)
    def sent_by_drones(model: Model, s: int, i: int, k: int, b: int) -> Any:
        """(5.17), (5.48) Whatever is sent, drones carry."""
        return model.sent[s, i, k, b] == quicksum(model.carried[s, i, d, k, b] for d in drones)

    @model.Constraint(scenarios, sites, drones, facilities)
    def within_payload(model: Model, s: int, i: int, d: int, k: int) -> Any:
        """(5.18), (5.49) A trip carries one payload at most."""
        load = quicksum(case.weight[b] * model.carried[s, i, d, k, b] for b in items)
        return load <= case.payload * model.visits[i, d, k]


def _equity(model: Model, case: ReliefInstance) -> None:
    wanted = case.demand.sum(axis=2)

    @model.Constraint(model.all_scenarios, model.all_sites, model.all_sites)
    def equitable(model: Model, s: int, i: int, j: int) -> Any:
        """(5.56) Two sites' shares of unmet demand differ by Δ at most."""
        if i == j or not wanted[s, i] or not wanted[s, j]:
            return pyo.Constraint.Skip
        here, there = (
            sum(model.short[s, n, b] for b in model.all_items) / wanted[s, n] for n in (i, j)
        )
        return here - there <= case.equity_tolerance


def _risk(model: Model, case: ReliefInstance, cones: bool) -> Any:
    """(5.23) if λ = 0, (5.29) without ambiguity, and otherwise (5.38), (5.39) or (5.40)."""
    risk, scenarios = case.risk, model.all_scenarios
    model.threshold = pyo.Var()  # η
    model.excess = pyo.Var(scenarios, within=NonNegativeReals)  # s, (5.31)

    @model.Constraint(scenarios)
    def above_threshold(model: Model, s: int) -> Any:
        """(5.30) The excess is the cost beyond η."""
        return model.excess[s] >= model.recourse_cost[s] - model.threshold

    model.worst_case = pyo.Block(range(len(risk.terms)))
    total = risk.weight * model.threshold
    for block, (mean, tail) in zip(model.worst_case.values(), risk.terms, strict=True):
        values = [mean * model.recourse_cost[s] + tail * model.excess[s] for s in scenarios]
        if has_dual(risk.ambiguity, cones):
            total += support(block, risk.ambiguity, values, risk.nominal)
        else:
            total += outer_support(block, values, risk.member)
    return total
