"""A one-scenario stand-in for the second stage, for a fleet too small to carry the demand.

Nearly every load is then full in every scenario, so one demand, weighted as the risk weighs the
scenarios, ranks sets of trips much as they all do. It guides the search and proves nothing.
"""

from typing import NamedTuple

import numpy as np

from ...engine.linear import Program
from ..instance import ReliefInstance
from ..recourse import Deliveries, saving

FILL = 0.94  # of the payload: demand varies, so not every load is full in every scenario
MARGIN = 0.4  # in standard deviations of a site's demand
SHORT = 0.02  # a fleet is scarce only if more than this share of the typical demand goes unmet


class Estimate(NamedTuple):
    """A cost, and the most that each further visit[site, facility] could take off it."""

    cost: float
    worth: np.ndarray
    fair: bool  # whether the equity limit holds


class Relaxed(NamedTuple):
    """The stand-in's solution with fractions of drones and trips."""

    visits: np.ndarray  # [site, facility]
    stock: np.ndarray  # [facility, item]


def typical_demand(case: ReliefInstance) -> np.ndarray:
    """demand[site, item], averaged with the weights that the risk gives when nothing is sent."""
    costs = (case.shortage_cost * case.demand).sum(axis=(1, 2))
    return np.tensordot(case.risk.slopes(costs, case.risk.assess(costs)), case.demand, 1)


class Surrogate:
    """Stock and deliveries for the typical demand, on some arcs, with facilities at their largest.

    A site may fall below the equity band at a price. Under the strict limit, helping one of several
    worst-served sites gains nothing, and a local search could not tell that it had made progress.
    """

    def __init__(self, case: ReliefInstance, arcs: np.ndarray) -> None:
        self.case = case
        self.demand = demand = typical_demand(case)
        self.program = program = Program(
            presolve="off", simplex_dual_edge_weight_strategy=1, simplex_scale_strategy=0
        )
        self.flows = flows = Deliveries(program, case, demand[None], arcs)
        self.saving = saving(case) - case.unused_cost - case.stock_cost
        program.price(flows.sent, -self.saving)
        program.offset(float((case.shortage_cost * demand).sum()))
        room = case.stock_capacity.max(axis=1)
        self.stock_rows = program.rows(room.shape, (1, flows.by_facility[0]), upper=room)
        self.load_rows = program.rows(arcs.shape, (case.weight, flows.sent[0]), where=arcs)
        self.dearest = float(case.shortage_cost.max())
        if case.equity_tolerance is not None:
            # In any one scenario some site wants more than usual, so leave room above the floor.
            width = case.equity_tolerance * demand.sum(axis=1)
            margin = np.minimum(MARGIN * case.demand.sum(axis=2).std(axis=0), width / 2)
            program.bound_rows(flows.equity_rows[0], margin, width)
        banded = flows.equity_rows[flows.equity_rows >= 0]
        self.unfair = program.columns(banded[:, None], 1, self.dearest * demand.size)
        program.variables()  # no demand must not make an empty programme
        # A bound that could bind would take the price that `estimate` reads from the rows.
        self.most = np.broadcast_to(demand[:, None] + 1, self.saving.shape)
        self.visits = np.full(arcs.shape, -1)

    def tolerate(self, price: float) -> None:
        """Set the price of each unit by which a site falls below the equity band."""
        self.program.price(self.unfair, price)

    def estimate(self, visits: np.ndarray) -> Estimate:
        """The least cost with whole visits[site, facility]."""
        case, program, flows = self.case, self.program, self.flows
        moved, load = visits != self.visits, FILL * case.payload
        # Closing an arc by its variables' bounds spares the pivots that a row at zero would take.
        program.bound_rows(self.load_rows[moved], -np.inf, load * visits[moved].clip(1))
        program.bound_variables(
            flows.sent[0][moved], 0, self.most[moved] * (visits[moved, None] > 0)
        )
        self.visits = visits.copy()
        prices = -program.optimal_duals()
        at_site = prices[flows.demand_rows[0]] + prices[flows.equity_rows[0]][:, None]
        gain = self.saving - at_site[:, None] - prices[self.stock_rows][:, None]
        gain *= self.demand[:, None] > 0
        worth = load * (gain / case.weight).max(axis=2).clip(0)
        fair = not self.unfair.size or program.values_of(self.unfair).max() < 1e-6
        return Estimate(program.objective, worth, fair)


def scarcity(case: ReliefInstance) -> Relaxed | None:
    """The stand-in's solution with range pooled, if it needs every drone and still falls short."""
    network = case.network
    model = Surrogate(case, network.reachable)
    program, shape = model.program, network.legs.shape
    visits = program.variables(shape, where=network.reachable)
    drones = program.variables(shape[1], upper=case.drone_capacity.max(axis=1))
    program.rows(shape, (case.weight, model.flows.sent[0]), (-case.payload, visits), upper=0)
    program.rows(shape, (1, visits), (-1, drones[None]), upper=0)
    legs = network.legs * network.reachable
    program.rows(shape[1], (legs.T, visits.T), (-network.flying_range, drones), upper=0)
    program.rows(shape[0], (1, visits), lower=1)
    fleet = program.rows((), (1, drones), upper=network.drones)
    if (values := program.solve_relaxation().values) is None:
        return None
    stock = values[model.flows.sent[0]].sum(axis=0)
    scarce = program.duals()[fleet] < -1e-6 and stock.sum() < (1 - SHORT) * model.demand.sum()
    return Relaxed(values[visits], stock) if scarce else None
