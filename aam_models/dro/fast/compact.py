"""The extensive form without the drone index: every scenario in one programme."""

import numpy as np

from ...drones.network import layer_loads
from ...engine.linear import ABSENT, LEAN, Program
from ...engine.search import Search
from ..instance import ReliefInstance
from ..plans import Planner
from ..recourse import Deliveries, saving
from .groups import Groups
from .master import Master


def build(case: ReliefInstance) -> Master:
    """The programme, with range pooled and, for some sets, only the nominal distribution."""
    program = Program(**LEAN)
    master = Master(case, program, Groups.single(case))
    master.fleet.pool_range()
    visits = master.fleet.visits
    layers = visits.shape[2]
    flows = Deliveries(program, case, case.demand, visits[..., 0] != ABSENT)
    sent = flows.sent
    program.rows(
        flows.by_facility.shape[:3], (1, flows.by_facility), (-1, master.stock[None]), upper=0
    )
    # A visit carries no more than the demand that earlier visits left, by item and in all.
    loads = layer_loads(case.demand * case.weight, case.payload, layers)
    carried = (-loads[:, :, None], visits[None, :, :, None])
    program.rows(sent.shape, (case.weight, sent), carried, upper=0, where=sent != ABSENT)
    if len(case.items) > 1:
        loads = layer_loads(case.demand @ case.weight, case.payload, layers)
        program.rows(sent.shape[:3], (case.weight, sent), (-loads[:, :, None], visits), upper=0)
    program.rows(
        master.costs.shape,
        (1, master.costs),
        (saving(case) / master.unit, sent),
        (-case.unused_cost / master.unit, master.stock[None]),
        lower=(case.shortage_cost * case.demand).sum(axis=(1, 2)) / master.unit,
    )
    return master


def solve(case: ReliefInstance, search: Search, index_drones: bool = True) -> None:
    """Solve the relaxation, and tighten it until a plan that fits the drones meets its bound.

    Without `index_drones`, give up as soon as the pooled range lets in too many trips.
    """
    master = build(case)
    program, fleet, planner = master.program, master.fleet, Planner(case, search)
    gap = search.tolerance * (0.9 if master.exact else 0.5)

    def offer(values: np.ndarray) -> None:
        if (tours := fleet.nearest_tours(values)) is not None:
            planner.offer(values[master.opened], values[master.stock], tours)

    start = None
    if not master.exact:
        _settle_distributions(master, search)
    while not search.done:
        outcome = program.solve_for(search, gap, offer, start)
        if search.done or outcome.values is None:
            return
        start = outcome.values
        if not index_drones and fleet.tours(start) is None:
            return
        tightened = master.cut_distributions(start, 0.1 * gap * outcome.objective)
        if tightened:
            with program.restoring():
                whole = start[program.integers].round()
                program.bound_variables(program.integers, whole, whole)
                if (values := _settle_distributions(master, search)) is not None:
                    offer(values)
        if fleet.index_drones(start):
            start = None
        elif not tightened:
            return


def _settle_distributions(master: Master, search: Search) -> np.ndarray | None:
    """Add cuts on the linear relaxation, where they are cheap, until none is violated."""
    while True:
        outcome = master.program.solve_relaxation(search.remaining)
        tolerance = 0.02 * search.tolerance * outcome.objective
        if outcome.values is None or not master.cut_distributions(outcome.values, tolerance):
            return outcome.values
