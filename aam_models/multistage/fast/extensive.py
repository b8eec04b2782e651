"""The later stages written into the first stage's programme, node by node."""

import numpy as np

from ...drones.network import layer_loads
from ...engine.linear import ABSENT, LEAN, Program
from ...engine.search import Search
from ..instance import MultistageInstance
from ..plans import best_plan
from ..recourse import Stores
from .master import FirstStage


def solve(case: MultistageInstance, search: Search) -> None:
    """Solve the whole tree in one programme."""
    program = Program(**LEAN)
    stage = FirstStage(case, program)
    for fleet in stage.fleets:
        fleet.pool_range()
    _add_later_stages(program, case, stage)

    def offer(solution: np.ndarray) -> None:
        if tours := stage.nearest_tours(solution):
            search.offer(best_plan(case, solution[stage.opened], tours))

    while not search.done:
        solution = program.solve_for(search, 0.9 * search.tolerance, offer).values
        if solution is None or search.done or not stage.index_drones(solution):
            return


def _add_later_stages(program: Program, case: MultistageInstance, stage: FirstStage) -> None:
    """(4.8)–(4.12), with a variable for each node and none for a drone."""
    tree, demand = case.tree, case.demand
    loads = layer_loads(demand, case.payload, stage.visits.shape[3])
    stores, visits = Stores(program, case, tree, len(case.facilities)), stage.visits[tree.period]
    met = program.variables(visits.shape[:3], where=visits[..., 0] != ABSENT)
    shape = stores.flown.shape
    program.rows(demand.shape, (1, met), upper=demand)
    program.rows(met.shape, (1, met), (-loads[:, :, None], visits), upper=0, where=met != ABSENT)
    program.rows(shape, (1, met.swapaxes(1, 2)), (-1, stores.flown), upper=0)
    program.rows(shape, (1, stores.flown), (-case.payload, visits.swapaxes(1, 2)), upper=0)
    program.rows(
        shape, (1, stores.stock), (-case.stock_capacity, stage.opened[tree.period]), upper=0
    )
    program.price(met, -stores.saving[..., None])
    program.offset(float((stores.saving * demand).sum()))
