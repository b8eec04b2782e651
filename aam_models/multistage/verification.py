"""Check a chapter 4 plan, and add up its cost, from its tables."""

import numpy as np

from ..inputs.units import FAR, NOISE, quantity_unit
from ..results.result import Result
from ..results.verification import Verification
from ..results.verification_trips import check_trips
from .instance import MultistageInstance

EQUATIONS = {"open": "4.3", "fleet": "4.4", "range": "4.6", "visited": "4.7"}


def check(case: MultistageInstance, result: Result, report: Verification) -> None:
    """Add each broken constraint to the report, and the plan's cost if nothing is broken.

    The plan's decisions are given by node, so (4.13)–(4.16) hold by construction.
    """
    tree, given = case.tree, case.parameters
    node, site, facility = {"node": tree.nodes}, {"site": case.sites}, {"facility": case.facilities}
    period: dict = {"period": range(1, tree.periods + 1)}
    unit = quantity_unit(case.demand[..., None])
    opened = report.table(result, "facilities", "4.17", period | facility)
    trips = report.table(result, "trips", "4.19", {**period, "drone": None, **facility, **site})
    rows = report.table(result, "stock", "4.22", node | facility, ("bought", "stock"), unit=unit)
    bought, stock = (report.array(rows, name, node | facility) for name in ("bought", "stock"))
    rows = report.table(
        result, "deliveries", "4.20", node | site | facility, ("quantity",), unit=unit
    )
    sent = report.array(rows, "quantity", node | site | facility)

    distance = 0.0
    visits = np.zeros((tree.periods, *case.distance.shape))
    for t in period["period"]:
        now = set(opened["facility"][opened["period"] == t])
        if not now:
            report.fail("4.2", f"no facility is open in period {t}")
        own = trips[trips["period"] == t]
        flown = check_trips(case, own, now, EQUATIONS, report, f" in period {t}")
        np.add.at(visits[t - 1], (flown["i"], flown["k"]), 1)
        distance += flown["distance"].clip(upper=FAR).sum()

    is_open = report.array(opened.assign(open=1), "open", period | facility)
    capacity = np.where(visits > 0, given["payload"] * visits.clip(1), 0)[tree.period]
    report.all_at_most("4.8", "the delivery", sent, capacity, node | site | facility, unit)
    had = np.where(tree.period[:, None] > 0, stock[tree.parent], 0) + bought
    used = stock + sent.sum(axis=1)
    report.all_at_most("4.9", "what is kept and sent", used, had, node | facility, unit)
    report.all_at_most("4.9", "what is held and bought", had, used, node | facility, unit)
    room = np.where(is_open[tree.period] > 0, given["stock_capacity"], 0)
    report.all_at_most("4.11", "the stock", stock, room, node | facility, unit)
    spent = case.price[tree.period] * bought.sum(axis=1)
    leaves = {"the path to node": [tree.nodes[n] for n in tree.paths[:, -1]]}
    report.all_at_most(
        "4.12",
        "the spending",
        spent[tree.paths].sum(axis=1),
        given["budget"],
        leaves,
        unit * case.price.min(),
    )
    if report.ok:
        short = case.demand - sent.sum(axis=2)  # (4.10)
        short = short.sum(axis=1, where=short > NOISE * unit)
        later = (
            spent + given["holding_cost"] * stock.sum(axis=1) + case.penalty[tree.period] * short
        )
        first = given["opening_cost"] * len(opened) + given["flying_cost"] * distance
        report.objective = float(first + tree.probability @ later)
