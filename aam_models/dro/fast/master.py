"""The first stage and the risk measure without the drone index, for the fast methods."""

import numpy as np

from ...branch_and_cut.cuts import CutPool
from ...drones.fleet import Fleet
from ...engine.linear import Program
from ...inputs.units import cost_unit
from ..ambiguity import Box, Nominal, Polyhedron
from ..instance import ReliefInstance
from .groups import Groups
from .subproblems import Cuts


class Master:
    """Facilities, stock and visits, and the risk of `costs`: a variable for each scenario group.

    What ties `costs` to the decisions is left to the method. They are measured in `unit`s of
    money, which keeps their rows on the scale of the quantities. Without `flying` there is no
    fleet, and `lazily` is the fleet's.
    """

    def __init__(
        self,
        case: ReliefInstance,
        program: Program,
        groups: Groups,
        lazily: bool = False,
        flying: bool = True,
    ) -> None:
        self.case, self.program, self.groups = case, program, groups
        self.pool: CutPool | None = None  # where cuts go, if not straight into the programme
        facilities = len(case.facilities)
        self.opened = program.variables(
            case.offered.shape, cost=case.opening_cost, upper=1, integer=True, where=case.offered
        )
        self.stock = program.variables((facilities, len(case.items)), cost=case.stock_cost)
        program.rows(facilities, (1, self.opened), upper=1)
        self.room_rows = program.rows(
            facilities, (1, self.stock), (-case.stock_capacity, self.opened), upper=0
        )
        heaviest = np.minimum(
            (case.demand @ case.weight).max(axis=0)[:, None],
            case.stock_capacity.max(axis=1) * case.weight.max(),
        )
        useful = np.ceil(heaviest / case.payload)
        most = np.minimum(case.drone_capacity.max(axis=1), case.drones)
        depth = np.minimum(np.maximum(useful, 1), most) * case.network.reachable
        self.layers = np.arange(max(depth.max(), 1)) < depth[..., None]  # the visits worth having
        self.flying = flying
        if flying:
            self.fleet = Fleet(
                program, case.network, self.opened, case.drone_capacity, useful, lazily
            )
        self.unit = cost_unit(max(case.shortage_cost.max(), case.unused_cost.max()))
        self.costs = program.variables(groups.count)
        self._add_risk()

    @property
    def ceiling(self) -> float:
        """No optimum costs more, since any plan's trips can be flown with no stock at all."""
        case = self.case
        unmet = (case.shortage_cost * case.demand).sum(axis=(1, 2)).max()
        return unmet + case.opening_cost.max(axis=1).sum() + case.network.dearest_flying

    def value(self, point: np.ndarray, costs: np.ndarray) -> tuple[float, np.ndarray]:
        """The objective at a point with these scenario costs, and its slope in each group's."""
        case, means = self.case, (self.groups.mean @ costs)[self.groups.of]
        risk = case.risk.assess(means)
        flying = case.network.cheapest_flying
        if self.flying:
            flying = (case.network.trip_cost[..., None] * point[self.fleet.visits]).sum()
        value = (
            (case.opening_cost * point[self.opened]).sum()
            + (case.stock_cost * point[self.stock].clip(0)).sum()
            + flying
            + risk.value
        )
        # A scenario of no weight here may have some at the next point.
        return value, self.groups.total(
            case.risk.slopes(means, risk) + 0.2 / means.size
        ) * self.unit

    def _add_risk(self) -> None:
        program, risk, count = self.program, self.case.risk, self.costs.size
        threshold = program.variables(cost=risk.weight * self.unit)
        self.excess = program.variables(count)
        program.rows(count, (1, self.excess), (1, threshold), (-1, self.costs), lower=0)
        self.worst = program.variables(len(risk.terms), cost=self.unit)
        kind = type(risk.ambiguity)
        self.exact = kind is Nominal or (
            kind in (Box, Polyhedron) and not np.ndim(getattr(risk.ambiguity, "radius", 0))
        )
        for worst, term in zip(self.worst, risk.terms, strict=True):
            if self.exact and kind is not Nominal:
                self._add_dual(worst, *term)
            else:
                self._add_distribution(worst, *term, risk.member)

    def _add_distribution(self, worst: int, mean: float, tail: float, p: np.ndarray) -> None:
        p = self.groups.total(p)
        columns = np.concatenate([[worst], self.costs, self.excess])
        coefficients = np.concatenate([[1], -mean * p, -tail * p])
        if self.pool is None:
            self.program.rows((), (coefficients, columns), lower=0)
        else:
            self.pool.add_one(columns, coefficients, 0)

    def _add_dual(self, worst: int, mean: float, tail: float) -> None:
        """Theorems 5.1 and 5.3, with the multipliers that can be eliminated left out."""
        program, risk, count = self.program, self.case.risk, self.costs.size
        less_value = [(-mean, self.costs), (-tail, self.excess)]
        level, above = program.variables(), program.variables(count)
        program.rows(count, (1, above), (1, level), *less_value, lower=0)
        if isinstance(risk.ambiguity, Box):
            # Every scenario keeps its floor, and the rest of the mass goes to the dearest.
            floor = np.maximum(risk.nominal - risk.ambiguity.radius, 0)
            room = risk.nominal + risk.ambiguity.radius - floor
            floor, room = self.groups.total(floor), self.groups.total(room)
            kept = [(weight * floor, variables) for weight, variables in less_value]
            terms = [*kept, (floor.sum() - 1, level), (-room, above)]
        else:
            # Half the radius moves from the scenarios below a level to the dearest.
            assert isinstance(risk.ambiguity, Polyhedron)
            highest = program.variables()
            program.rows(count, (1, highest), (-1, above), lower=0)
            nominal = self.groups.total(risk.nominal)
            terms = [(-1, level), (-nominal, above), (-risk.ambiguity.radius / 2, highest)]
        program.rows((), (1, worst), *terms, lower=0)

    def add_stock_cuts(self, cuts: Cuts, visits: np.ndarray) -> None:
        """Add a cut for each group, for visits that are fixed."""
        mean = self.groups.mean / self.unit
        slopes = (mean @ cuts.per_stock.reshape(mean.shape[1], -1)).reshape(-1, *self.stock.shape)
        constant = mean @ cuts.at(np.zeros(self.stock.shape), visits)
        self.program.rows(
            self.costs.shape, (1, self.costs), (-slopes, self.stock[None]), lower=constant
        )

    def cut_distributions(self, values: np.ndarray, tolerance: float) -> bool:
        """Add each worst distribution that a solution underpays by more than `tolerance`."""
        if self.exact:
            return False
        added, risk = False, self.case.risk
        for worst, (mean, tail) in zip(self.worst, risk.terms, strict=True):
            amounts = (mean * values[self.costs] + tail * values[self.excess])[self.groups.of]
            p = risk.worst_case(amounts)
            if p @ amounts > values[worst] + max(tolerance / self.unit, 2e-7):
                self._add_distribution(worst, mean, tail, p)
                added = True
        return added
