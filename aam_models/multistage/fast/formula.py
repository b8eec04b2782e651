"""The master for constant prices, where a formula gives the later cost."""

import numpy as np
from scipy import sparse

from ...branch_and_cut.relaxation import Evaluation
from ...drones.network import layer_loads
from ...engine.linear import Outcome, Program
from ...engine.search import Search
from .. import closed_form
from ..instance import MultistageInstance
from .master import FirstStage
from .method import Method


class ClosedForm(Method):
    """The later cost is written into the master, so there are no subproblems.

    A path on which the budget always binds costs a constant, and one on which it never does is
    linear in the visits. If every path is one or the other, nothing links the periods. If no extra
    visit is worth anything either, they all look the same, and are solved once.
    """

    def __init__(self, case: MultistageInstance, search: Search) -> None:
        # New tours leave the basis feasible, so let HiGHS choose primal simplex for them.
        tree, program = case.tree, Program(presolve="off", simplex_strategy=0)
        depth = min(np.ceil(case.demand.max() / case.payload), case.drones)
        loads = layer_loads(case.demand, case.payload, max(int(depth), 1))
        first = loads[..., 0].sum(axis=1)[tree.paths].sum(axis=1)  # carried by the visits (4.7)
        extra = loads[..., 1:]
        room = closed_form.affordable(case) - first
        never = extra.sum(axis=(1, 2))[tree.paths].sum(axis=1) <= room
        sometimes = ~never & (room > 0)
        margin = max(case.penalty[0] - case.price[0], 0) * tree.path_probability
        worth = np.tensordot(margin * never, extra[tree.paths], 1)  # [period, site, layer]
        alike = None
        if not sometimes.any() and not worth.any():
            alike = np.zeros(tree.periods, dtype=int)
        stage = FirstStage(case, program, alike)
        once = np.ones((tree.periods, len(case.sites)))
        program.offset(float(tree.path_probability @ closed_form.path_costs(case, once)))
        if alike is None:
            again = program.variables(worth.shape, cost=-worth, upper=1)  # a second, third, … visit
            program.rows(once.shape, (1, stage.visits), (-1, again), lower=1)
        if sometimes.any():
            carried = program.variables(len(tree.nodes))
            program.rows(carried.shape, (1, carried), (-extra, again[tree.period]), upper=0)
            served = program.variables(room.shape, cost=-margin, upper=room, where=sometimes)
            program.rows(
                room.shape, (1, served), (-1, carried[tree.paths]), upper=0, where=sometimes
            )
        super().__init__(case, search, stage)

    def evaluate(self, point: np.ndarray) -> Evaluation:
        counts = point[self.stage.visits].sum(axis=(2, 3))
        later = self.case.tree.path_probability @ closed_form.path_costs(self.case, counts)
        nothing = sparse.csr_array((0, self.pool.width))
        return Evaluation(self.first_stage_cost(point) + later, nothing, np.zeros(0), np.zeros(0))

    def converge(self, within: float = 0.0, rounds: int = 0) -> Outcome:
        outcome = self.solve()
        self.search.prove(outcome.bound)
        self.search.record()
        return outcome

    def tighten(self, rounds: int) -> Outcome:
        return self.solve()
