"""Benders subproblems: each scenario's transport problem, kept warm, and the cut it gives."""

from typing import NamedTuple

import numpy as np

from ...drones.network import layer_loads
from ...engine.linear import ABSENT, Program
from ..instance import ReliefInstance
from ..recourse import BATCH_VARIABLES, Deliveries, saving


class Cuts(NamedTuple):
    """A scenario costs at least `constant + per_stock · stock − per_visit · visits`."""

    constant: np.ndarray  # [scenario]
    per_stock: np.ndarray  # [scenario, facility, item]
    per_visit: np.ndarray  # [scenario, site, facility, layer]

    def at(self, stock: np.ndarray, visits: np.ndarray) -> np.ndarray:
        return (
            self.constant
            + np.tensordot(self.per_stock, stock, 2)
            - np.tensordot(self.per_visit, visits, 3)
        )


class Subproblems:
    """Every scenario's second stage, for first stages that need not be whole numbers."""

    def __init__(self, case: ReliefInstance, layers: int) -> None:
        step = max(BATCH_VARIABLES // case.delivery_cost.size, 1)
        self.batches = [
            _Batch(case, case.demand[start : start + step], layers)
            for start in range(0, len(case.demand), step)
        ]

    def cuts(self, stock: np.ndarray, visits: np.ndarray) -> Cuts:
        """The cuts that touch each scenario's cost at a point."""
        parts = [batch.cuts(stock, visits) for batch in self.batches]
        return Cuts(*(np.concatenate(part) for part in zip(*parts, strict=True)))


class _Batch:
    def __init__(self, case: ReliefInstance, demand: np.ndarray, layers: int) -> None:
        self.case, self.demand, self.layers = case, demand, layers
        self.program = program = Program(
            presolve="off", simplex_dual_edge_weight_strategy=1, simplex_scale_strategy=0
        )
        self.flows = flows = Deliveries(program, case, demand, case.network.reachable)
        self.visits = np.full(1, np.nan)  # at the last point
        self.saving = saving(case)
        program.price(flows.sent, -self.saving)
        program.variables()  # a batch with no demand must not be an empty programme
        self.stock_rows = program.rows(flows.by_facility.shape[:3], (1, flows.by_facility))
        self.item_loads = layer_loads(demand * case.weight, case.payload, layers)
        self.item_loads /= case.weight[:, None]
        self.loads = layer_loads(demand @ case.weight, case.payload, layers)
        if len(case.items) > 1:
            self.load_rows = program.rows(flows.sent.shape[:3], (case.weight, flows.sent))

    def cuts(self, stock: np.ndarray, visits: np.ndarray) -> Cuts:
        case, program, flows = self.case, self.program, self.flows
        program.bound_rows(self.stock_rows, -np.inf, stock)
        # Most arcs are unused from one point to the next, and changing a bound takes time.
        moved = np.where((visits != self.visits).any(axis=2, keepdims=True), flows.sent, ABSENT)
        program.bound_variables(moved, 0, visits @ self.item_loads.swapaxes(2, 3))
        self.visits = visits
        if len(case.items) > 1:
            program.bound_rows(self.load_rows, -np.inf, (visits @ self.loads[..., None])[..., 0])
        prices = -program.optimal_duals()
        at_site = prices[flows.demand_rows].clip(0)
        at_facility = prices[self.stock_rows].clip(0)
        for_equity = prices[flows.equity_rows]
        constant = ((case.shortage_cost - at_site) * self.demand).sum(axis=(1, 2))
        if case.equity_tolerance is not None:
            wanted = self.demand.sum(axis=2)
            constant -= case.equity_tolerance * (for_equity.clip(0) * wanted).sum(axis=1)
        gain = self.saving - (at_site + for_equity[..., None])[:, :, None] - at_facility[:, None]
        return Cuts(constant, case.unused_cost - at_facility, self._worth(gain.clip(0)))

    def _worth(self, gain: np.ndarray) -> np.ndarray:
        """What each further visit on an arc gains, loaded with the best items per weight first."""
        case = self.case
        per_weight = gain / case.weight
        if len(case.items) == 1:
            return per_weight * self.loads[:, :, None]
        order = np.argsort(-per_weight, axis=3)
        weights = np.take_along_axis((self.demand * case.weight)[:, :, None], order, axis=3)
        ends = weights.cumsum(axis=3)
        loads = layer_loads(ends, case.payload, self.layers)
        loads -= layer_loads(ends - weights, case.payload, self.layers)
        return (np.take_along_axis(per_weight, order, axis=3)[..., None] * loads).sum(axis=3)
