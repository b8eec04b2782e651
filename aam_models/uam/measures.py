"""What chapter 3 measures on a plan: equity (3.1)–(3.2), stability (3.32)–(3.35), the front."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..engine.search import Search
from ..errors import InputError
from ..inputs.synthetic import tidy
from ..results.result import Result
from ..running.restating import in_own_units
from ..running.solving import result_of
from ..running.sweeps import sweep
from .instance import AirTaxiInstance
from .plans import flights_of, make_plan


def equity_ratios(case: AirTaxiInstance, result: Result) -> pd.DataFrame:
    """(3.1) Each pair's share of the flights over its share of the demand, if it has demand.

    In a scenario where no one is served, every ratio is taken to be 1.
    """
    served, wanted = _flights(case, result)[0].sum(axis=1), case.demand.sum(axis=1)
    flown, total = (part.sum(axis=(1, 2), keepdims=True) for part in (served, wanted))
    ratio = np.divide(
        served * total, wanted * flown, out=np.ones(wanted.shape), where=wanted * flown > 0
    )
    table = tidy("ratio", ratio, scenario=case.scenarios, origin=case.zones, destination=case.zones)
    return table[wanted.ravel() > 0].reset_index(drop=True)


def equity_metric(case: AirTaxiInstance, result: Result) -> pd.Series:
    """(3.2) In each scenario, the furthest that a ratio lies from the mean ratio."""
    ratios = equity_ratios(case, result).groupby("scenario")["ratio"]
    furthest = np.maximum(ratios.max() - ratios.mean(), ratios.mean() - ratios.min())
    return furthest.reindex(case.scenarios, fill_value=0.0).rename("equity_metric")


def statistics(case: AirTaxiInstance, result: Result) -> pd.Series:
    """(3.32)–(3.35) with standard deviations for (3.33) and (3.35), and the service measures."""
    rows, chance = make_plan(case, *_flights(case, result)).tables["scenarios"], case.probability
    figures = {}
    for name in ("operating_profit", "aircraft"):
        figures[name] = chance @ rows[name]
        figures[f"{name}_sd"] = np.sqrt(chance @ (rows[name] - figures[name]) ** 2)
    figures |= {name: chance @ rows[name] for name in ("demand", "served", "repositioned")}
    figures["service_rate"] = figures["served"] / figures["demand"] if figures["demand"] else 1.0
    return pd.Series(figures | {"equity_metric": chance @ equity_metric(case, result)})


def fewest_resources(case: AirTaxiInstance, result: Result) -> Result:
    """The same flights with the fewest stands and aircraft, as `solve` itself returns them."""
    return replace(result, plan=make_plan(case, *_flights(case, result)).tables)


def pareto_front(
    case: AirTaxiInstance, limits: Iterable[float | None], **options: Any
) -> pd.DataFrame:
    """Solve for each ε, and keep the plans that no other beats on both profit and equity.

    The options are those of `sweep`, whose table gains the expected `equity_metric` (3.4).
    """
    table = sweep(case, equity=list(limits), results=True, **options)
    if failed := list(table["error"].dropna()):
        raise InputError(*failed)
    table["equity_metric"] = [case.probability @ equity_metric(case, r) for r in table["result"]]
    return undominated(table)


def undominated(table: pd.DataFrame) -> pd.DataFrame:
    """The rows, fairest first, whose `objective` beats that of every fairer one."""
    table = table.sort_values(["equity_metric", "objective"], ascending=[True, False])
    fairer = table["objective"].astype(float).cummax().shift(fill_value=-np.inf)
    return table[table["objective"] > fairer].reset_index(drop=True)


def solve_as_printed(case: AirTaxiInstance, gap: float = 1e-4) -> Result:
    """Solve with the equity rows (3.22)–(3.26) as the thesis prints them."""
    from .literal import solve

    in_own_units(partial(solve, as_printed=True), case, search := Search(gap, maximise=True))
    return result_of(case, "literal, as printed", search)


def _flights(case: AirTaxiInstance, result: Result) -> tuple[np.ndarray, np.ndarray]:
    if not result.plan:
        raise InputError(f"the result holds no plan; its status is {result.status}")
    return flights_of(case, result.plan)
