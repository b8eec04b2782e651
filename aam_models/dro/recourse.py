"""The second stage without the drone index: a transport problem for each scenario.

Shortage and unused stock are whatever is not sent, so the only variables are the amounts sent. A
scenario costs what it would with nothing sent, less the saving on each unit that is.
"""

from typing import NamedTuple

import numpy as np

from ..engine.linear import ABSENT, Program
from ..inputs.units import NOISE, quantity_unit
from .instance import ReliefInstance

# Scenarios are solved in batches of about this many variables: one call each would cost more.
BATCH_VARIABLES = 3000
LARGEST_COST = 1e6  # beside the solver's tolerance of 1e-7, this leaves 13 digits for the costs


def saving(case: ReliefInstance) -> np.ndarray:
    """What one unit sent saves, [site, facility, item]."""
    return case.shortage_cost[:, None] + case.unused_cost - case.delivery_cost


class Deliveries:
    """`sent[scenario, site, facility, item]` on the given arcs, with the rows at the sites."""

    def __init__(
        self, program: Program, case: ReliefInstance, demand: np.ndarray, arcs: np.ndarray
    ) -> None:
        shape = (len(demand), *case.delivery_cost.shape)
        self.sent = program.variables(shape, where=arcs[..., None] & (demand[:, :, None] > 0))
        self.by_facility = self.sent.transpose(0, 2, 3, 1)
        self.demand_rows = program.rows(
            demand.shape, (1, self.sent.transpose(0, 1, 3, 2)), upper=demand
        )
        wanted = demand.sum(axis=2)
        self.equity_rows = np.full(wanted.shape, ABSENT)
        if case.equity_tolerance is not None:
            # (5.56): every site's share served lies within Δ above one floor.
            floor = program.variables((len(demand), 1), lower=-np.inf)
            self.equity_rows = program.rows(
                wanted.shape,
                (1, self.sent),
                (-wanted, floor),
                lower=0,
                upper=min(case.equity_tolerance, 1) * wanted,
                where=wanted > 0,
            )


class Costs(NamedTuple):
    """Each scenario's second-stage cost, in its three parts."""

    delivery: np.ndarray
    shortage: np.ndarray
    unused: np.ndarray


def scenario_costs(
    case: ReliefInstance, demand: np.ndarray, visits: np.ndarray, stock: np.ndarray
) -> Costs:
    """Solve each scenario for whole numbers of visits[site, facility] and stock[facility, item]."""
    arcs, unit = visits > 0, quantity_unit(demand)
    demand, stock = demand / unit, stock / unit
    stock_usable = np.minimum(stock, demand.sum(axis=1).max(axis=0))
    weight = case.weight / case.weight.max()
    payload = min(case.payload / case.weight.max() / unit, (demand @ weight).max())
    worth = saving(case) * arcs[..., None]
    worth = worth / (np.abs(worth).max() or 1) * LARGEST_COST
    step = max(BATCH_VARIABLES // (arcs.sum() * len(case.items) + 1), 1)
    parts = []
    for start in range(0, len(demand), step):
        batch = demand[start : start + step]
        program = Program(presolve="off")
        flows = Deliveries(program, case, batch, arcs)
        program.price(flows.sent, -worth)
        program.rows(flows.by_facility.shape[:3], (1, flows.by_facility), upper=stock_usable)
        if len(case.items) == 1:
            program.bound_variables(flows.sent, 0, payload * visits[..., None])
        else:
            loads = (weight, flows.sent)
            program.rows(flows.sent.shape[:3], loads, upper=payload * visits, where=arcs)
        program.variables()  # a batch with no demand must not be an empty programme
        sent = program.optimum()[flows.sent]
        amounts = (sent, batch - sent.sum(axis=2), stock - sent.sum(axis=1))
        rates = (case.delivery_cost, case.shortage_cost, case.unused_cost)
        parts.append(
            [
                (unit * rate * amount * (amount > NOISE)).reshape(len(batch), -1).sum(axis=1)
                for rate, amount in zip(rates, amounts, strict=True)
            ]
        )
    return Costs(*np.concatenate(parts, axis=1))
