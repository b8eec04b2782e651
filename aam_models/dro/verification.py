"""Check a chapter 5 plan, and price it from scratch with SciPy."""

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from ..engine.linear import SolverError
from ..inputs.units import NOISE, quantity_unit
from ..results.result import Result
from ..results.verification import Verification
from ..results.verification_trips import check_trips
from .instance import ReliefInstance
from .verification_risk import worst_mean_cvar


def check(case: ReliefInstance, result: Result, report: Verification) -> None:
    """Add each broken constraint to the report, and the plan's cost if nothing is broken."""
    several, unit = len(case.items) > 1, quantity_unit(case.demand)
    named = {"facility": case.facilities}
    opened = report.table(result, "facilities", "5.10", named | {"level": case.levels})
    stock = report.table(
        result,
        "stock",
        "5.44" if several else "5.13",
        named | ({"item": case.items} if several else {}),
        ("quantity",),
        unit=unit,
    )
    trips = report.table(result, "trips", "5.12", {"drone": None, **named, "site": case.sites})
    stock["item"] = stock["item"] if several else case.items[0]
    opening = 0.0
    for k, name in enumerate(case.facilities):
        levels = [case.levels.index(m) for m in opened["level"][opened["facility"] == name]]
        report.at_most("5.2", f"the number of levels opened at {name}", len(levels), 1)
        if not case.offered[k, levels].all():
            report.fail("5.10", f"{name} opens at a level that it does not offer")
        drones = trips["drone"][trips["facility"] == name].nunique()
        room = case.drone_capacity[k, levels].sum()
        report.at_most("5.5", f"the number of drones at {name}", drones, room)
        held = stock["quantity"][stock["facility"] == name].sum()
        room = case.stock_capacity[k, levels].sum()
        report.at_most("5.43" if several else "5.6", f"the stock at {name}", held, room, unit)
        opening += case.opening_cost[k, levels].sum()
    equations = {"open": "5.3", "fleet": "5.4", "visited": "5.8", "range": "5.9"}
    flown = check_trips(case, trips, set(opened["facility"]), equations, report)
    if not (report.ok and report.wants_objective):
        return
    held = np.zeros((len(case.facilities), len(case.items)))
    for name, item, quantity in stock[["facility", "item", "quantity"]].itertuples(index=False):
        held[case.facilities.index(name), case.items.index(item)] = max(quantity, 0)
    costs = unit * _recourse(case, flown, held / unit, unit)
    paths = case.parameters["path_cost"] * flown["distance"].sum()
    first_stage = opening + (held @ case.stock_cost).sum() + paths
    report.objective = float(first_stage + worst_mean_cvar(case, costs))
    stated = result.plan.get("scenarios", pd.DataFrame())
    if {"scenario", "cost"} <= set(stated):
        true = dict(zip(case.scenarios, costs, strict=True))
        rows = report.table(
            result,
            "scenarios",
            "5.14",
            {"scenario": case.scenarios},
            ("cost",),
            unit=report.objective,
        )
        for name, cost in rows.itertuples(index=False):
            report.equal(
                "5.14", f"the cost of scenario {name}", cost, true[name], 1e-3 * report.objective
            )


def _recourse(
    case: ReliefInstance, flown: pd.DataFrame, held: np.ndarray, unit: float
) -> np.ndarray:
    """(5.14)–(5.22), (5.45)–(5.56), trip by trip: loads, shortages, unused stock, two shares."""
    sites, items, trips = len(case.sites), len(case.items), len(flown)
    i, k = flown["i"].to_numpy(), flown["k"].to_numpy()
    cost = np.concatenate(
        [
            case.delivery_cost[i, k].ravel(),
            case.shortage_cost.ravel(),
            np.tile(case.unused_cost, len(held)),
            [0, 0],
        ]
    )
    ends = np.vstack([np.eye(sites)[:, i], np.eye(len(held))[:, k]])
    slacks = len(ends) * items
    balance = sparse.hstack([sparse.kron(ends, np.eye(items)), sparse.eye(slacks, slacks + 2)])
    loads = sparse.kron(sparse.eye(trips), case.weight[None] / case.weight.max())
    loads = sparse.hstack([loads, sparse.csr_array((trips, slacks + 2))])
    costs = []
    for demand in case.demand / unit:
        payload = min(case.payload / case.weight.max() / unit, demand.sum())
        rows, limits = loads, np.full(trips, float(payload))
        if case.equity_tolerance is not None and case.equity_tolerance < 1:
            wanted = demand.sum(axis=1)
            shares = np.zeros((sites, cost.size))
            per_unit = np.diag(1 / np.where(wanted > 0, wanted, 1))
            shares[:, trips * items : (trips + sites) * items] = per_unit.repeat(items, axis=1)
            shares = shares[wanted > 0]
            lowest, highest = np.eye(2, cost.size, cost.size - 2)
            rows = sparse.vstack([loads, lowest - shares, shares - highest, [highest - lowest]])
            limits = np.concatenate([limits, np.zeros(2 * len(shares)), [case.equity_tolerance]])
        totals = np.concatenate([demand.ravel(), held.ravel()])
        costs.append(_least(cost, rows, limits, balance, totals))
    return np.array(costs)


def _least(cost: np.ndarray, *constraints: object) -> float:
    """A linear programme's value, for costs that may differ by many powers of ten.

    Huge costs are first lowered, which is exact if the solution pays none of them.
    """
    for ceiling in (1e6 * np.min(cost, where=cost > 0, initial=cost.max()), np.inf):
        lowered = np.minimum(cost, ceiling)
        found = scipy.optimize.linprog(lowered / (lowered.max() or 1) * 1e6, *constraints)
        if not found.success:
            raise SolverError(f"the plan's second stage could not be solved: {found.message}")
        if not (used := found.x > NOISE)[cost > ceiling].any():
            break
    return float(cost[used] @ found.x[used])
