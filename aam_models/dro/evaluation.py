"""Judge a plan: what robustness costs, and how the plan does on demand it was not made for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..results.result import Result
from .instance import ReliefInstance
from .plans import first_stage
from .recourse import scenario_costs


class Price(NamedTuple):
    """A relative price, and the interval in which the proven gaps place it."""

    value: float
    low: float
    high: float


def price_of_robustness(robust: Result, nominal: Result) -> Price:
    """(5.41) The robust optimum's excess over the optimum without ambiguity, as a share of it."""
    if not (robust.objective and robust.bound and nominal.objective and nominal.bound):
        raise InputError("the price of robustness needs two results with a positive cost and bound")
    return Price(
        robust.objective / nominal.objective - 1,
        robust.bound / nominal.objective - 1,
        robust.objective / nominal.bound - 1,
    )


def out_of_sample(case: ReliefInstance, result: Result, demand: np.ndarray) -> pd.DataFrame:
    """The cost of a fixed plan for each sample of `demand[sample, site]` or `[sample, site, item]`.

    `total` is the plan's first-stage cost plus the `delivery`, `shortage` and `unused` columns.
    """
    if not result.plan:
        raise InputError(f"the result holds no plan; its status is {result.status}")
    demand = np.asarray(demand, dtype=float)
    demand = demand[..., None] if demand.ndim == 2 else demand
    if demand.shape[1:] != case.demand.shape[1:] or not demand.size:
        raise InputError(
            f"demand has the shape {demand.shape}; it needs samples × {len(case.sites)} sites "
            f"× {len(case.items)} items"
        )
    if not (np.isfinite(demand) & (demand >= 0)).all():
        raise InputError("demand must be finite and not negative")
    opened, stock, tours = first_stage(case, result.plan)
    visits = case.network.visits_of(tours)
    fixed = (case.opening_cost * opened).sum() + (case.stock_cost * stock).sum()
    fixed += (case.network.trip_cost * visits).sum()
    costs = scenario_costs(case, demand, visits, stock)
    table = pd.DataFrame({"total": fixed + np.sum(costs, axis=0), **costs._asdict()})
    return table.rename_axis("sample")
