"""The master for changing prices, which learns the later cost from Benders cuts."""

from itertools import chain

import numpy as np
from scipy import sparse

from ...branch_and_cut.relaxation import Evaluation
from ...engine.linear import ABSENT, Outcome, Program
from ...engine.search import Search
from ...inputs.units import cost_unit
from ..instance import MultistageInstance
from ..plans import Schedule, visit_counts
from ..recourse import subproblems
from .master import FirstStage
from .method import Method
from .sharing import Sharing


class TreeCuts(Method):
    """Benders cuts, one for each part of the tree."""

    first_rounds, stride = 8, 0.95

    def __init__(self, case: MultistageInstance, search: Search) -> None:
        program = Program(presolve="off", simplex_dual_edge_weight_strategy=1)
        stage = FirstStage(case, program)
        self.parts = self.subproblems = subproblems(case)
        self.unit = cost_unit(case.penalty.max())
        floors, surcharges = (
            np.array(own) / self.unit
            for own in zip(*(part.pooled() for part in self.parts), strict=True)
        )
        self.later = program.variables(floors.size, cost=self.unit, lower=floors)
        unstocked, rule = stage.add_unstocked(program)
        dearer = (-surcharges[:, 1:], unstocked[None])
        program.rows(floors.size, (1, self.later), dearer, lower=floors)
        super().__init__(case, search, stage)
        self.pool.add_rules([rule])

    def start(self) -> None:
        """Try the cheapest trips from one facility, then from two, four and so on while that pays.

        More facilities shorten the trips, but leave more stock in the wrong place.
        """
        if (cheapest := self.in_whole_numbers()) is None:
            return
        self.search.prove(cheapest.bound)
        # Cuts are made near a point that lets each site draw on every open facility.
        self.centre, first = np.array(cheapest.values), self.stage.visits[..., 0]
        self.centre[first] = np.maximum(
            self.centre[first], 0.3 * self.centre[self.stage.opened][:, None]
        )
        self.centre[ABSENT] = 0
        if self.search.threads > 1 and not self.search.for_plans:  # the partner does the rest
            return
        with self.program.restoring():
            self._try_one_hub()
        wanted = round(self.centre[self.stage.opened].sum(axis=1).max())
        before, fewer = np.inf, [2**n for n in range(1, (wanted - 1).bit_length())]
        for whole in chain(map(self._with_at_most, fewer), [cheapest]):
            if whole is None or whole.values is None:
                continue
            if tours := self.stage.nearest_tours(whole.values):
                if (cost := self._share(tours, whole.values)) > before or self.hurried:
                    return
                before = cost

    def _with_at_most(self, facilities: int) -> Outcome | None:
        with self.program.restoring():
            for fleet in self.fleets:
                self.program.bound_variables(fleet.number_open, 0, facilities)
            return self.in_whole_numbers()

    def _try_one_hub(self) -> None:
        """Use only one facility from some period on. The later cost is then near its floor."""
        if (single := self._with_at_most(1)) is None:
            return
        hub = np.array(single.values)[self.stage.opened[-1]].argmax()
        self.program.bound_variables(self.stage.opened[:, hub], 1, 1)
        for first in range(1, len(self.fleets)):
            with self.program.restoring():
                for fleet in self.fleets[first:]:
                    self.program.bound_variables(fleet.number_open, 0, 1)
                self.in_whole_numbers()

    def complete(self, tours: Schedule, point: np.ndarray) -> bool:
        return self._share(tours, point) < np.inf

    def _share(self, tours: Schedule, point: np.ndarray) -> float:
        """Improve the trips from the facilities that these tours or this point use."""
        case, stage = self.case, self.stage
        opened = visit_counts(case, tours).any(axis=1) | (point[stage.opened] > 0.5)
        if not all(map(case.network.allows, opened)):
            return np.inf
        sharing = Sharing(case, self.subproblems, 1.0 * opened, stage.visits.shape[3])
        cost = sharing.run(self.search, tours, self.slack(self.search.proven or 0))
        self.evaluations += len(sharing.slopes)
        return cost

    def evaluate(self, point: np.ndarray) -> Evaluation:
        opened, visits = point[self.stage.opened].clip(0), point[self.stage.visits].clip(0)
        opened *= opened > 1e-4  # a speck left in the centre would hide that a facility is closed
        cuts = [part.cut(opened, visits) for part in self.subproblems]
        rows = np.zeros((len(cuts), self.pool.width + 1))
        for row, later, cut in zip(rows, self.later, cuts, strict=True):
            row[later] = 1
            for slope, variables in self.stage.terms(cut):
                row[variables] = slope / self.unit
        rows[rows < 1e-9] = 0
        return Evaluation(
            self.first_stage_cost(point) + sum(cut.at(opened, visits) for cut in cuts),
            sparse.csr_array(rows[:, :ABSENT]),
            np.array([cut.constant for cut in cuts]) / self.unit,
            np.full(len(cuts), self.unit),
        )
