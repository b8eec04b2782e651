"""What the chapter reads off its plans."""

from dataclasses import replace

import pandas as pd

from ... import dro
from ...dro import ReliefInstance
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
    plan = dro.reprice(case, result.plan)
    assert plan
    return replace(
        result,
        status="feasible",
        objective=plan.objective,
        bound=None,
        gap=None,
        plan=plan.tables,
        costs=plan.costs,
        parameters=dict(case.parameters),
    )
