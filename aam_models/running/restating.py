"""Run a method on the instance in units of its own, and report in the user's.

A cost far above the optimum's size, such as a penalty of 1e9 that means "never", would swamp the
others. It is lowered to a ceiling, which gives true bounds. If the best plan does not pay that
cost, nothing is lost. If it does, the optimum is larger than was thought, and the solve is repeated
in larger units.
"""

import math
import time
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..chapters import chapter
from ..engine.linear import SolverError
from ..engine.search import Plan, Search
from ..inputs.units import NO_CEILING, SPAN, Units
from .worker import Method

TOO_WIDE = (
    "The costs span more than double precision can serve, so the plan is not proven optimal; "
    "make the largest cost smaller."
)


def in_own_units(method: Method, instance: Any, search: Search) -> None:
    """Run `method` as if on `instance` and `search`."""
    rules = chapter(instance.model).units
    cost = rules.typical_cost(instance)
    while cost < NO_CEILING / SPAN:
        attempt = Attempt(instance, rules.choose(instance, cost), search)
        attempt.run(method)
        if attempt.inner.infeasible:
            _confirm_infeasible(instance, attempt)
            return
        if search.done or not (
            attempt.units.lowered and (attempt.inner.closed or attempt.outgrown)
        ):
            return
        cost = max(10 * cost, abs(search.proven or 0))
        if search.objective is not None and cost > SPAN * abs(search.objective):
            break
    search.message = TOO_WIDE


def as_partner(method: Method, instance: Any, search: Search) -> None:
    """Run `method` beside another that leads the solve, and stay until that one has finished."""
    with suppress(SolverError):  # the leader may yet succeed
        attempt = first_attempt(instance, search)
        attempt.inner.for_plans = True
        attempt.run(method)
    while not search.done:
        time.sleep(0.02)


def first_attempt(instance: Any, search: Search) -> "Attempt":
    """The instance in the units that its data suggests."""
    rules = chapter(instance.model).units
    return Attempt(instance, rules.choose(instance, rules.typical_cost(instance)), search)


class Attempt:
    """One run in one set of units. Its `inner` search and the user's share all they find."""

    def __init__(self, instance: Any, units: Units, search: Search) -> None:
        self.model, self.instance = chapter(instance.model), instance
        self.units, self.search = units, search
        self.case = self.model.units.restate(instance, units)
        self.inner = Search(search.gap, search.time_limit, search.solver, search.maximise)
        self.inner.started, self.inner.listener = search.started, self._report
        self.reported: Plan | None = None  # the inner plan that the user's search has seen
        self.taken: Plan | None = None  # and the other way about
        self.iterations, self.outgrown, self.sketch = 0, False, None
        self.inner.threads, self.inner.hints = search.threads, search.hints
        self.inner.inbox = self._take_in

    def run(self, method: Method) -> None:
        """Solve the restated instance."""
        if not self.inner.done:
            method(self.case, self.inner)
        self._report(self.inner)

    def adopt(self, tables: dict[str, pd.DataFrame]) -> None:
        """Offer the decisions of a plan that is feasible here, but was made for another case."""
        decisions = self._restated(Plan(0, {}, tables)).tables
        if plan := self.model.reprice(self.case, decisions):
            self.offer(plan)

    def offer(self, plan: Plan) -> None:
        """Give the user's search a plan of the restated instance, at its true cost."""
        rules = self.model.units
        with suppress(SolverError):  # a cost that no solver can hold leaves the plan unpriced
            if (true := self._priced(plan) if self.units.lowered else plan) is not None:
                self.search.offer(self.units.report(true, rules.MONEY, rules.QUANTITIES))

    def _priced(self, plan: Plan) -> Plan | None:
        """A scenario's cost is concave in the ceiling: if doubling that adds nothing, nothing will.

        The objective alone would not show it, since the risk may give a scenario no weight yet.
        """
        for ceiling in (2 * self.units.ceiling, NO_CEILING):
            units = replace(self.units, ceiling=ceiling, lowered=False)
            again = self.model.reprice(self.model.units.restate(self.instance, units), plan.tables)
            if again is None or not units.lowered:
                return again
            if np.allclose(_costs(again), _costs(plan), rtol=0, atol=1e-12 * abs(plan.objective)):
                return again
        return None

    def _restated(self, plan: Plan) -> Plan:
        inverse, rules = Units(1 / self.units.quantity, 1 / self.units.money), self.model.units
        return inverse.report(plan, rules.MONEY, rules.QUANTITIES)

    def _take_in(self, inner: Search) -> None:
        search, money = self.search, self.units.money
        if search.inbox:
            search.inbox(search)
        if search.sketch is not self.sketch:
            self.sketch = inner.sketch = search.sketch
        if search.best is not None and search.best is not self.taken:
            self.taken = search.best
            if inner.improves(search.best.objective / money):
                self.reported = self._restated(search.best)
                inner.offer(self.reported)
        # A bound for the true costs need not hold for lowered ones.
        if search.proven is not None and not self.units.lowered:
            inner.prove(search.proven / money, search.outdone)

    def _report(self, inner: Search) -> None:
        search, money = self.search, self.units.money
        if inner.best is not None and inner.best is not self.reported:
            self.reported = inner.best
            before = search.best
            self.offer(inner.best)
            self.taken = self.taken if search.best is before else search.best
        search.hints = inner.hints
        if inner.sketch is not self.sketch:
            self.sketch = search.sketch = inner.sketch
            search.tell()
        if inner.bound is not None:
            search.prove(inner.bound * money)
            if self.units.lowered and abs(inner.bound) * money > 0.1 * self.units.ceiling:
                self.outgrown, inner.time_limit = True, 0
        for _ in inner.history[self.iterations :]:
            search.record()
        self.iterations, search.message = len(inner.history), inner.message or search.message


def _costs(plan: Plan) -> list[float]:
    """A plan's objective, and each scenario's cost if it lists them."""
    return [plan.objective, *plan.tables.get("scenarios", pd.DataFrame()).get("cost", [])]


def _confirm_infeasible(instance: Any, attempt: Attempt) -> None:
    """Whether a plan exists does not depend on costs or demand, so ask again without them."""
    model, search = attempt.model, attempt.search
    bare = copy(instance)
    bare.demand = 0 * instance.demand
    second = Search(time_limit=search.remaining)
    model.METHODS["auto"](model.units.restate(bare, Units(ceiling=0)), second)
    if second.infeasible:
        search.prove(math.inf)
    elif second.best and (plan := model.reprice(attempt.case, second.best.tables)):
        attempt.offer(plan)
        search.message = "The solver lost its way in these numbers: this plan is only feasible."
