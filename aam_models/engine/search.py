"""The state of a solve: its limits, the best plan and the best proven bound.

A method never sets a status. It offers plans and proves bounds, and the status follows.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

# Solvers work to tolerances, so a smaller gap cannot be told from zero.
SMALLEST_GAP = 1e-7


@dataclass(frozen=True)
class Plan:
    """A feasible plan, its true objective value and the parts of that value."""

    objective: float
    costs: dict[str, float]
    tables: dict[str, pd.DataFrame]


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|objective − bound| / |objective|, or None where that is unknown."""
    if objective is None or bound is None:
        return None
    if abs(objective - bound) <= 1e-12 * abs(objective):
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None


@dataclass
class Search:
    """What a method is asked for and what it has found so far."""

    gap: float = 1e-4
    time_limit: float = math.inf
    solver: str = "highs"
    maximise: bool = False
    listener: Callable[["Search"], None] | None = None
    best: Plan | None = None
    proven: float | None = None
    infeasible: bool = False
    message: str = ""
    history: list[dict[str, float | None]] = field(default_factory=list)
    started: float = field(default_factory=time.monotonic)
    inbox: Callable[["Search"], None] | None = None  # takes in what other processes have found
    unit: float = 1.0  # of money: the solver's tolerances are shares of it
    threads: int = 1  # with two, a partner is searching for plans, and `done` takes them in
    for_plans: bool = False  # whether this is that partner
    hints: dict[str, Any] = field(default_factory=dict)  # from a like solve, and for the next
    sketch: Any = None  # the relaxation's latest solution, rounded: a start for the plan search
    outdone: bool = False  # whether this leads, and yet its partner proved the best bound

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(self.time_limit - self.seconds, 0.0)

    @property
    def leads(self) -> bool:
        """Whether this works on the bound, while a partner searches for plans."""
        return self.threads > 1 and not self.for_plans

    @property
    def tolerance(self) -> float:
        return max(self.gap, SMALLEST_GAP)

    @property
    def objective(self) -> float | None:
        return None if self.best is None else self.best.objective

    @property
    def bound(self) -> float | None:
        """The proven bound, which rounding error is not allowed to carry past the best plan."""
        if self.proven is None or self.best is None:
            return self.proven
        beyond = (self.proven - self.best.objective) * (-1 if self.maximise else 1)
        if beyond > 1e-5 * max(abs(self.best.objective), self.unit):
            return None  # a plan refutes it, so it proves nothing
        return self.best.objective if beyond > -1e-9 * self.unit else self.proven

    @property
    def closed(self) -> bool:
        """Whether the gap asked for is proven."""
        gap = relative_gap(self.objective, self.bound)
        return gap is not None and gap <= self.tolerance

    @property
    def done(self) -> bool:
        if self.inbox:
            self.inbox(self)
        return self.closed or self.infeasible or self.remaining == 0

    @property
    def status(self) -> str:
        if self.best is not None:
            return "optimal" if self.closed else "feasible"
        return "infeasible" if self.infeasible else "no_solution"

    def improves(self, objective: float) -> bool:
        """Whether a plan of this value would be the best so far."""
        if self.best is None:
            return True
        return objective > self.best.objective if self.maximise else objective < self.best.objective

    def settles(self, bound: float) -> bool:
        """Whether this bound would prove the best plan good enough."""
        if self.best is None:
            return False
        slack = 0.999 * self.tolerance * abs(self.best.objective)
        return not self.improves(bound - slack if self.maximise else bound + slack)

    def offer(self, plan: Plan) -> None:
        """Keep a feasible plan if it is the best so far."""
        if math.isfinite(plan.objective) and self.improves(plan.objective):
            self.best = plan
            self.tell()

    def prove(self, bound: float, elsewhere: bool = False) -> None:
        """Take a bound that holds for the whole problem. The worst infinity means infeasible."""
        if bound == (-math.inf if self.maximise else math.inf):
            self.infeasible = self.best is None
        elif math.isfinite(bound) and (
            self.proven is None or (bound < self.proven if self.maximise else bound > self.proven)
        ):
            self.proven, self.outdone = float(bound), elsewhere and self.leads
            self.tell()

    def record(self) -> None:
        """End an iteration: write both bounds into the history."""
        self.history.append(
            {
                "iteration": len(self.history) + 1,
                "seconds": self.seconds,
                "objective": self.objective,
                "bound": self.bound,
            }
        )
        self.tell()

    def tell(self) -> None:
        """Show the listener how things stand."""
        if self.listener:
            self.listener(self)
