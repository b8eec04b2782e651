"""Other ways to plan, evaluated on the tree, and what the multistage plan gains on each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..engine.search import Plan
from ..errors import InputError
from ..inputs.synthetic import tidy
from ..inputs.units import NO_CEILING
from ..results.result import Result
from ..running.solving import solve
from . import units
from .closed_form import buy_on_demand
from .instance import MultistageInstance
from .plans import Schedule, best_plan, first_stage, make_plan, visit_counts


def with_foresight(case: MultistageInstance) -> MultistageInstance:
    """The thesis's [M2]: the same scenarios, but buying knows from period 1 which has come."""
    return _on_paths(case, case.demand[case.tree.paths], case.tree.path_probability)


def with_expected_demand(case: MultistageInstance) -> MultistageInstance:
    """One scenario, in which each demand is its mean."""
    mean = np.tensordot(case.tree.path_probability, case.demand[case.tree.paths], 1)
    return _on_paths(case, mean[None], np.ones(1))


def myopic(case: MultistageInstance, result: Result) -> Result:
    """§4.4.2.6: a result's facilities and trips, operated as if each period were the last."""

    def run(case: MultistageInstance, opened: np.ndarray, tours: Schedule) -> Plan:
        return make_plan(case, opened, tours, buy_on_demand(case, visit_counts(case, tours)))

    return _fixed(case, result, "myopic", run)


def operate(case: MultistageInstance, result: Result) -> Result:
    """A result's facilities and trips, operated as well as they can be on this instance's tree."""
    return _fixed(case, result, "fixed first stage", best_plan)


def wait_and_see(case: MultistageInstance, **options: Any) -> float:
    """The expected cost if facilities and trips too could know the scenario: a solve for each."""
    alone = (_on_paths(case, case.demand[path][None], np.ones(1)) for path in case.tree.paths)
    costs = [_solved(scenario, options).objective for scenario in alone]
    return float(case.tree.path_probability @ costs)


@dataclass(frozen=True)
class Comparison:
    """The multistage plan beside three others."""

    multistage: Result
    foresight: Result
    myopic: Result
    expected_value: Result

    def values(self) -> pd.DataFrame:
        """The three values, each with the interval that the proven gaps leave for it."""
        best, ahead = self.multistage, self.foresight
        pairs = {
            "nonanticipativity": (self.myopic, best),
            "perfect information": (best, ahead),
            "stochastic solution": (self.expected_value, best),
        }
        rows = {}
        for name, (dearer, cheaper) in pairs.items():
            cost, least, saving, most = np.array(
                [dearer.objective, dearer.bound, cheaper.objective, cheaper.bound], dtype=float
            )
            least = cost if np.isnan(least) else least  # a fixed policy's cost is exact
            rows[name] = (cost - saving, max(least - saving, 0), cost - most)
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "low", "high"])


def compare(case: MultistageInstance, **options: Any) -> Comparison:
    """Solve and evaluate all four. The options are those of `solve`."""
    foresight = _solved(with_foresight(case), options)
    expected = _solved(with_expected_demand(case), options)
    return Comparison(
        _solved(case, options), foresight, myopic(case, foresight), operate(case, expected)
    )


def _solved(case: MultistageInstance, options: dict[str, Any]) -> Result:
    result = solve(case, **options)
    if not result.plan:
        raise InputError(f"there is no plan to compare: the status is {result.status}")
    return result


def _on_paths(
    case: MultistageInstance, demand: np.ndarray, probability: np.ndarray
) -> MultistageInstance:
    """The instance on a tree that branches only at first, from demand[scenario, period, site]."""
    scenarios, periods, _ = demand.shape
    rows = [
        (f"s{w + 1}t{t + 1}", f"s{w + 1}t{t}" if t else "", 1.0 if t else probability[w])
        for w in range(scenarios)
        for t in range(periods)
    ]
    tree = pd.DataFrame(rows, columns=["node", "parent", "probability"])
    return case.with_tables(
        tree=tree, demand=tidy("demand", demand, node=list(tree["node"]), site=case.sites)
    )


def _fixed(
    case: MultistageInstance, result: Result, method: str, run: Callable[..., Plan]
) -> Result:
    """What comes of `run(case, opened, tours)` with a result's facilities and trips."""
    if not result.plan:
        raise InputError(f"the result holds no plan; its status is {result.status}")
    own = replace(units.choose(case, units.typical_cost(case)), ceiling=NO_CEILING)
    plan = run(units.restate(case, own), *first_stage(case, result.plan))
    plan = own.report(plan, units.MONEY, units.QUANTITIES)
    return Result(
        case.model,
        "feasible",
        plan.objective,
        plan=plan.tables,
        costs=plan.costs,
        method=method,
        parameters=dict(case.parameters),
    )
