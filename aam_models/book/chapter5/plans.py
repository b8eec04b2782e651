"""What the chapter reads off its plans."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...dro import ReliefInstance
from ...dro.plans import Planner
from ...engine.search import Search
from ...inputs.instance import Instance
from ...results.result import Result

SPEED = 80  # km/h, §5.3.1.1


def measured(table: pd.DataFrame) -> pd.DataFrame:
    """A sweep's table, with each plan's layout, stock, flying time and mean penalties."""
    rows = map(_measures, table["case"], table["result"])
    return table.join(pd.DataFrame(rows, index=table.index))


def _measures(case: ReliefInstance, result: Result) -> dict[str, float | str]:
    plan = result.plan
    stock = plan["stock"].groupby("facility")["quantity"].sum()
    opened = plan["facilities"][["facility", "level"]].to_numpy()
    sites = pd.Index(case.sites).get_indexer(plan["trips"]["site"])
    bases = pd.Index(case.facilities).get_indexer(plan["trips"]["facility"])
    return {
        "layout": "; ".join(f"{k} ({level}, {stock.get(k, 0):.0f})" for k, level in opened),
        "open": len(opened),
        "largest": sum(level == case.levels[-1] for _, level in opened),
        "stock_units": stock.sum(),
        "hours": case.distance[sites, bases].sum() / SPEED,
        "shortage_penalty": case.probability @ plan["scenarios"]["shortage"],
        "unused_penalty": case.probability @ plan["scenarios"]["unused"],
    }


def reprice(case: Instance, result: Result) -> Result:
    """The same facilities, stock and trips, with the deliveries and costs of another case."""
    assert isinstance(case, ReliefInstance)
    facility, plan = case.facilities.index, result.plan
    opened, stock = np.zeros(case.offered.shape), np.zeros((len(case.facilities), len(case.items)))
    for row in plan["facilities"].to_dict("records"):
        opened[facility(row["facility"]), case.levels.index(row["level"])] = 1
    for row in plan["stock"].to_dict("records"):
        item = case.items.index(row.get("item", case.items[0]))
        stock[facility(row["facility"]), item] = row["quantity"]
    tours: list[list[list[int]]] = [[] for _ in case.facilities]
    for (base, _), trips in plan["trips"].groupby(["facility", "drone"]):
        tours[facility(base)].append([case.sites.index(site) for site in trips["site"]])
    search = Search()
    Planner(case, search).offer(opened, stock, tours)
    assert search.best
    return replace(
        result,
        status="feasible",
        objective=search.best.objective,
        bound=None,
        gap=None,
        plan=search.best.tables,
        costs=search.best.costs,
        parameters=dict(case.parameters),
    )
