"""Method `auto`: branch and cut, with the later stages in closed form or as Benders cuts."""

import numpy as np
from scipy import sparse

from ...branch_and_cut.decomposition import branch_and_cut
from ...branch_and_cut.diving import Diver
from ...branch_and_cut.relaxation import Evaluation, Relaxation
from ...drones.network import layer_loads
from ...engine.linear import ABSENT, LEAN, Outcome, Program
from ...engine.search import Plan, Search, relative_gap
from ...inputs.units import cost_unit
from .. import closed_form
from ..instance import MultistageInstance
from ..plans import Schedule, best_plan, first_stage
from ..recourse import Subproblem, subproblems
from .greedy import construct
from .master import FirstStage

GOOD_PLAN = 0.02  # within this gap, the bound is more likely to be at fault than the plan


def solve(case: MultistageInstance, search: Search) -> None:
    """A plan at once, unless the second core is making it, and then the search."""
    if search.threads == 1 or search.for_plans:
        construct(case, search)
    decompose((ClosedForm if closed_form.applies(case) else TreeCuts)(case, search))


def decompose(method: "_Method") -> None:
    """Bound with pooled range and round; if that is not enough, branch with whole tours."""
    search, first = method.search, method.search.best
    method.start()
    if search.done:
        return
    root = method.converge(within=0.002, rounds=method.first_rounds)
    if root.values is None:
        return
    if search.best is first:
        Diver(method).round(root.values)
    if isinstance(method, ClosedForm) and (whole := method.in_whole_numbers()):
        search.prove(whole.bound)
    if isinstance(method, TreeCuts):
        method.require_tours(root.values)
    else:  # its solves are cheap even so
        for columns in method.tours:
            columns.enforce()
    if not search.done and method.converge(rounds=method.first_rounds).values is not None:
        near = (relative_gap(search.objective, search.bound) or 1) < GOOD_PLAN
        branch_and_cut(method, bound_first=isinstance(method, TreeCuts) and near)


class _Method(Relaxation):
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


class ClosedForm(_Method):
    """The later cost is written into the master, so there are no subproblems.

    A path on which the budget always binds costs a constant, and one on which it never does is
    linear in the visits. If every path is one or the other, nothing links the periods, and those
    that look the same are solved once.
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


class TreeCuts(_Method):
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
        """Try the cheapest trips as a plan, and those that use one facility from some period on.

        With one facility no stock is ever in the wrong place, so the later cost is near its floor.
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
        self._share_sites(np.array(cheapest.values))
        with self.program.restoring():
            for fleet in self.fleets:
                self.program.bound_variables(fleet.number_open, 0, 1)
            if (single := self.in_whole_numbers()) is None:
                return
            hub = np.array(single.values)[self.stage.opened[-1]].argmax()
            self.program.bound_variables(self.stage.opened[:, hub], 1, 1)
            for fleet in self.fleets[:-1]:
                self.program.bound_variables(fleet.number_open, 0, len(self.case.facilities))
                self.in_whole_numbers()

    def _share_sites(self, point: np.ndarray) -> None:
        """Add trips between the open facilities' territories, for as long as they pay.

        A site served from two facilities lets one cover for the other's bad luck.
        """
        case, stage = self.case, self.stage
        opened, visits = point[stage.opened].round(), point[stage.visits].round()
        room, least = case.drones * opened, np.inf
        while not self.search.done:
            cuts = [part.cut(opened, visits) for part in self.subproblems]
            point[stage.visits], point[ABSENT] = visits, 0
            value = self.first_stage_cost(point) + sum(cut.at(opened, visits) for cut in cuts)
            tours = [
                case.network.assign_freely(v.sum(axis=2).astype(int), r)
                for v, r in zip(visits, room, strict=True)
            ]
            if value >= least or not all(tours):
                return
            least = value
            if self.search.improves(value):
                self.offer(point, [own for own in tours if own])
            gain = sum(cut.per_visit[..., 0] for cut in cuts)
            allowed = (visits[..., 0] == 0) * opened[:, None] * case.network.reachable
            worth = allowed * gain / case.network.trip_cost.clip(1e-9)
            for t, own in enumerate(worth):
                if own.max() > 1.5:  # the cut's slope overstates what a whole trip gains
                    visits[t, ..., 0].flat[own.argmax()] = 1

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


def partner(case: MultistageInstance, search: Search) -> None:
    """The second core's work: a first plan, then the same search, with its effort on dives."""
    solve(case, search)
