"""Functions of release 0.1.0 that no method uses now. `old_names` serves them to old programs."""

from typing import NamedTuple

import numpy as np

from ...drones.network import Network
from ...drones.packing import with_slack
from ...engine.linear import Program
from ..instance import ReliefInstance
from ..recourse import Deliveries, saving
from .surrogate import risk_weights

NEAREST_SITES, NEAREST_FACILITIES = 14, 3  # an arc is tried if it is among either
SUBSETS = 1500  # a facility takes no further sites once they make this many tours


def full_tours(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Tours among nearby sites that have no range for one more: their bases, and [tour, site]."""
    legs, limit = network.legs, with_slack(network.flying_range)
    choice = legs.argsort(axis=1, kind="stable").argsort(axis=1)
    near = legs.argsort(axis=0, kind="stable").argsort(axis=0) < NEAREST_SITES
    near = (near | (choice < NEAREST_FACILITIES)) & network.reachable
    bases, tours = [], []
    for k, own in enumerate(legs.T):
        subsets, tried = np.zeros((1, own.size), dtype=bool), np.zeros(own.size, dtype=bool)
        length = np.zeros(1)
        for i in np.lexsort((own, choice[:, k] > 0)):
            if near[i, k] and length.size < SUBSETS:
                fits, tried[i] = length + own[i] <= limit, True
                subsets = np.vstack([subsets, subsets[fits] | (np.arange(own.size) == i)])
                length = np.append(length, length[fits] + own[i])
        full = length + np.where(tried & ~subsets, own, np.inf).min(axis=1) > limit
        tours.append(subsets[full])
        bases.append(np.full(full.sum(), k))
    return np.concatenate(bases), np.vstack(tours)


class Relaxed(NamedTuple):
    """The stand-in's solution with fractions of drones and trips."""

    visits: np.ndarray  # [site, facility]
    stock: np.ndarray  # [facility, item]


def typical_demand(case: ReliefInstance) -> np.ndarray:
    """demand[site, item], averaged with the weights that the risk gives when nothing is sent."""
    return np.tensordot(risk_weights(case), case.demand, 1)


def scarcity(case: ReliefInstance) -> Relaxed | None:
    """The solution for the typical demand, range pooled, if every drone still leaves 2% short."""
    network, demand, program = case.network, typical_demand(case), Program()
    flows, shape = Deliveries(program, case, demand[None], network.reachable), network.legs.shape
    program.price(flows.sent, case.unused_cost + case.stock_cost - saving(case))
    visits = program.variables(shape, where=network.reachable)
    drones = program.variables(shape[1], upper=case.drone_capacity.max(axis=1))
    program.rows(shape[1], (1, flows.by_facility[0]), upper=case.stock_capacity.max(axis=1))
    program.rows(shape, (case.weight, flows.sent[0]), (-case.payload, visits), upper=0)
    program.rows(shape, (1, visits), (-1, drones[None]), upper=0)
    program.rows(shape[1], (network.legs.T, visits.T), (-network.flying_range, drones), upper=0)
    program.rows(shape[0], (1, visits), lower=1)
    fleet = program.rows((), (1, drones), upper=network.drones)
    if (values := program.solve_relaxation().values) is None:
        return None
    stock = values[flows.sent[0]].sum(axis=0)
    scarce = program.duals()[fleet] < -1e-6 and stock.sum() < 0.98 * demand.sum()
    return Relaxed(values[visits], stock) if scarce else None
