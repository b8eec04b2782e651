"""What chapter 4's two masters for branch and cut share."""

import numpy as np

from ...branch_and_cut.relaxation import Relaxation
from ...engine.linear import LEAN, Outcome
from ...engine.search import Plan, Search
from ..instance import MultistageInstance
from ..plans import Schedule, best_plan, first_stage
from ..recourse import Subproblem
from .master import FirstStage


class Method(Relaxation):
    """A subclass says how the later cost is priced."""

    first_rounds = 1
    parts: list[Subproblem] | None = None

    def __init__(self, case: MultistageInstance, search: Search, stage: FirstStage) -> None:
        self.case, self.stage, tree = case, stage, case.tree
        # Any plan's trips can be flown with nothing bought.
        ceiling = tree.probability * case.penalty[tree.period] @ case.demand.sum(axis=1)
        ceiling += stage.opened.size * case.opening_cost
        ceiling += tree.periods * case.network.dearest_flying
        super().__init__(stage.fleets[0].program, stage.fleets, search, ceiling)

    def start(self) -> None:
        """Find a first plan and a first centre, if the method needs them."""

    def in_whole_numbers(self) -> Outcome | None:
        """Solve the master as it stands in whole numbers, and offer its plan."""
        if self.search.done:
            return None
        program = self.program.copy(**LEAN, mip_max_nodes=200)
        whole = program.solve(self.search.tolerance / 10, self.search.remaining / 5)
        if whole.values is None:
            return None
        if tours := self.stage.nearest_tours(whole.values):
            self.offer(whole.values, tours)
        return whole

    def first_stage_cost(self, point: np.ndarray) -> float:
        flying = self.case.network.trip_cost * point[self.stage.visits].sum(axis=3)
        return self.case.opening_cost * point[self.stage.opened].sum() + flying.sum()

    def decisions(self, plan: Plan) -> tuple[np.ndarray, Schedule]:
        point, (opened, tours) = np.zeros(self.centre.size), first_stage(self.case, plan.tables)
        periods = np.unique(self.stage.alike, return_index=True)[1]
        point[self.stage.opened[periods]] = opened[periods]
        return point, [tours[t] for t in periods]

    def offer(self, point: np.ndarray, tours: Schedule) -> None:
        schedule = [tours[n] for n in self.stage.alike]
        self.search.offer(best_plan(self.case, point[self.stage.opened], schedule, self.parts))
