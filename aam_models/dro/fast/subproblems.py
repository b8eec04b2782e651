"""Benders subproblems: each scenario's transport problem, kept warm, and the cut it gives."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...branch_and_cut.relaxation import fractional
from ...drones.network import layer_loads
from ...engine.linear import ABSENT, Program
from ..instance import ReliefInstance
from ..recourse import BATCH_VARIABLES, Deliveries, saving
from .last_trips import site_savings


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
    """Every scenario's second stage, for first stages that need not be whole numbers.

    Only arcs that have lately been in use have variables. A cut prices the others all the same.
    """

    def __init__(self, case: ReliefInstance, layers: int) -> None:
        self.case, self.layers = case, layers
        self.batches: list[_Batch] = []
        self.built, self.idle = np.zeros(case.distance.shape, bool), 0

    def cuts(self, stock: np.ndarray, visits: np.ndarray) -> Cuts:
        """The cuts that touch each scenario's cost at a point."""
        case, used = self.case, visits.any(axis=2) & self.case.network.reachable
        self.idle = self.idle + 1 if self.built.sum() > 2 * used.sum() else 0
        if not self.batches or self.idle > 3:
            self.built, self.idle = used, 0
            step = max(BATCH_VARIABLES // (used.sum() * len(case.items) + 1), 1)
            self.batches = [
                _Batch(case, case.demand[start : start + step], self.layers, used)
                for start in range(0, len(case.demand), step)
            ]
        if (fresh := used & ~self.built).any():
            self.built = self.built | fresh
            for batch in self.batches:
                batch.add(fresh)
        parts = [batch.cuts(stock, visits) for batch in self.batches]
        return Cuts(*(np.concatenate(part) for part in zip(*parts, strict=True)))

    def loads(self) -> np.ndarray:
        """The weight sent [scenario, site, facility] at the last point."""
        sent = [batch.program.solution()[batch.flows.sent] for batch in self.batches]
        return np.concatenate(sent) @ self.case.weight

    def usage(self) -> np.ndarray:
        """The mean weight that each visit[site, facility, layer] carried at the last point."""
        loads = self.loads()
        return layer_loads(loads * (loads > 1e-6), self.case.payload, self.layers).mean(axis=0)


class Pooled:
    """A relaxed second stage: all the stock is in one place, and can be flown anywhere."""

    def __init__(self, case: ReliefInstance, layers: int) -> None:
        one, near = copy(case), case.network.reachable[..., None]
        one.delivery_cost = case.delivery_cost.min(
            axis=1, where=near, initial=case.delivery_cost.max()
        )[:, None]
        one.distance, one.payload = (
            np.zeros((len(case.sites), 1)),
            (case.demand @ case.weight).max() + 1,
        )
        one.network = replace(case.network, legs=one.distance)
        self.subproblems = Subproblems(one, 1)
        self.no_worth = np.zeros((len(case.scenarios), *case.distance.shape, layers))

    def cuts(self, total: np.ndarray) -> Cuts:
        """Cuts for the real problem, at a total stock of each item."""
        sites, facilities = self.no_worth.shape[1:3]
        constant, per_stock, per_visit = self.subproblems.cuts(total[None], np.ones((sites, 1, 1)))
        constant = constant - per_visit.sum(axis=(1, 2, 3))
        return Cuts(constant, np.repeat(per_stock, facilities, axis=1), self.no_worth)


class _Batch:
    def __init__(
        self, case: ReliefInstance, demand: np.ndarray, layers: int, arcs: np.ndarray
    ) -> None:
        self.case, self.demand, self.layers = case, demand, layers
        self.program = program = Program(
            presolve="off", simplex_dual_edge_weight_strategy=1, simplex_scale_strategy=0
        )
        self.flows = flows = Deliveries(program, case, demand, np.zeros_like(arcs))
        self.visits = np.full(1, np.nan)  # at the last point
        self.saving = saving(case)
        program.variables()  # a batch with no demand must not be an empty programme
        self.stock_rows = program.rows(flows.by_facility.shape[:3], (0, ABSENT))
        self.item_loads = layer_loads(demand * case.weight, case.payload, layers)
        self.item_loads /= case.weight[:, None]
        self.loads = layer_loads(demand @ case.weight, case.payload, layers)
        self.load_rows = np.full(flows.sent.shape[:3], ABSENT)
        self.add(arcs)

    def add(self, arcs: np.ndarray) -> None:
        """Give more arcs their variables."""
        case, program, flows = self.case, self.program, self.flows
        s, i, k, b = np.nonzero(arcs[..., None] & (self.demand[:, :, None] > 0))
        rows = [flows.demand_rows[s, i, b], self.stock_rows[s, k, b]]
        rows += [flows.equity_rows[s, i]] * (case.equity_tolerance is not None)
        flows.sent[s, i, k, b] = program.columns(np.column_stack(rows), 1, -self.saving[i, k, b])
        if len(case.items) > 1:
            sent = flows.sent[:, arcs]
            self.load_rows[:, arcs] = program.rows(sent.shape[:2], (case.weight, sent))

    def cuts(self, stock: np.ndarray, visits: np.ndarray) -> Cuts:
        case, program, flows = self.case, self.program, self.flows
        program.bound_rows(self.stock_rows, -np.inf, stock)
        # Most arcs are the same from one point to the next, and changing a bound takes time.
        i, k = np.nonzero((visits != self.visits).any(axis=2))
        self.visits, flown = visits, visits[i, k]
        most = (self.item_loads[:, i] * flown[:, None]).sum(axis=3)
        program.bound_variables(flows.sent[:, i, k], 0, most)
        if len(case.items) > 1:
            program.bound_rows(
                self.load_rows[:, i, k], -np.inf, (self.loads[:, i] * flown).sum(axis=2)
            )
        prices = -program.optimal_duals()
        at_site = prices[flows.demand_rows].clip(0)
        at_facility = prices[self.stock_rows].clip(0)
        for_equity = prices[flows.equity_rows]
        constant = (case.shortage_cost * self.demand).sum(axis=(1, 2))
        if case.equity_tolerance is not None:
            wanted = self.demand.sum(axis=2)
            constant -= case.equity_tolerance * (for_equity.clip(0) * wanted).sum(axis=1)
        profit = self.saving - for_equity[..., None, None] - at_facility[:, None]
        saved = (at_site * self.demand).sum(axis=2)
        per_visit = self._worth((profit - at_site[:, :, None]).clip(0))
        if fractional(visits).any():
            self._tighten(profit, visits, saved, per_visit)
        return Cuts(constant - saved.sum(axis=1), case.unused_cost - at_facility, per_visit)

    def _tighten(
        self, profit: np.ndarray, visits: np.ndarray, saved: np.ndarray, per_visit: np.ndarray
    ) -> None:
        """Where a site needs several trips for an item, put in its own limit if that is lower."""
        case = self.case
        s, i = np.nonzero((self.demand * case.weight > case.payload).any(axis=2))
        profit = profit[s, i] * case.network.reachable[i, :, None] / case.weight
        fixed, own = site_savings(profit, self.demand[s, i] * case.weight, case.payload, visits[i])
        lower = fixed + ((own - per_visit[s, i]) * visits[i]).sum(axis=(1, 2)) < saved[s, i] + 1e-9
        saved[s[lower], i[lower]], per_visit[s[lower], i[lower]] = fixed[lower], own[lower]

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
