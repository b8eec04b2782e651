"""Lay a case out in the arrays that the compiled loops work on."""

import numpy as np

from ....drones.fleet import add_facility_rules, add_facility_totals
from ....engine.linear import ABSENT, Program
from ...instance import ReliefInstance
from ...recourse import saving
from .arrays import Choices, Deliveries

FAR = 1e15  # stands for infinity in single precision
LANES = 8  # scenarios of no weight fill the last of the processor's vectors
SPARE_TOURS = 8  # a facility has a place for a tour of each of its drones, and so many more


def single(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.clip(values, -FAR, FAR), np.float32)


class Layout:
    """The data, and the first stage without its tours as a `program`.

    The *counts* are the numbers that must be whole. The slices `trips`, `based` and `levels` pick
    out each site's trips, each facility's drones, and the totals of the levels that are open.
    """

    def __init__(self, case: ReliefInstance, weights: np.ndarray) -> None:
        network, heavy = case.network, case.weight.mean()
        self.quantity = min(case.payload / heavy, case.demand.sum(axis=2).max()) or 1.0
        price = float(np.median(case.shortage_cost + case.unused_cost)) or 1.0
        self.money = self.quantity * price
        demand, weight = case.demand / self.quantity, case.weight / heavy
        payload = case.payload / heavy / self.quantity
        self.exact = Deliveries(
            demand=_by_scenario(demand),
            wanted=_by_scenario(demand.sum(axis=2)),
            load=_by_scenario(np.minimum(demand @ weight, payload)),
            units=_by_scenario(np.minimum(demand, payload / weight)),
            weight=weight,
            saving=np.ascontiguousarray(saving(case) / price),
            band=np.array([1.0 if case.equity_tolerance is None else case.equity_tolerance]),
            chance=_by_scenario(weights),
        )
        self.exact.band.clip(0, 1, out=self.exact.band)
        self.unmet = _by_scenario((case.shortage_cost * case.demand).sum(axis=(1, 2)) / self.money)
        self.legs = np.ascontiguousarray(network.shares)
        self.trip_cost = np.ascontiguousarray(network.trip_cost / self.money)
        self._choices(case, (case.stock_cost + case.unused_cost) / price)

    def _choices(self, case: ReliefInstance, stock_cost: np.ndarray) -> None:
        network, (sites, facilities) = case.network, self.legs.shape
        room = case.drone_capacity.clip(0, network.drones)
        self.program = program = Program(presolve="off")
        self.stock = program.variables((facilities, len(case.items)), cost=stock_cost)
        self.drones = program.variables(facilities, upper=room.max(axis=1))
        self.opened = opened = program.variables(
            case.offered.shape, cost=case.opening_cost / self.money, upper=1, where=case.offered
        )
        self.drone_rows = program.rows(facilities, (-1, self.drones), upper=0)
        self.trip_rows = program.rows(sites, (0, ABSENT), lower=1)
        capacity = case.stock_capacity / self.quantity
        program.rows(facilities, (1, self.stock), (-capacity, opened), upper=0)
        program.rows(facilities, (1, self.drones), (-room, opened), upper=0)
        program.rows((), (1, self.drones), upper=network.drones)
        add_facility_rules(program, network, opened)
        is_open, _, totals = add_facility_totals(program, opened)
        self.cost, limits, sides, matrix = program.arrays()
        # The programme has no tours, so the bound charges these rows' prices in their place.
        program.bound_rows(np.append(self.drone_rows, self.trip_rows), -np.inf, np.inf)

        self.whole = np.append(self.drones, totals)
        self.widest = np.append(sides[:, self.trip_rows], limits[:, self.whole], axis=1)
        self.trips, self.based = slice(0, sites), slice(sites, sites + facilities)
        self.levels = slice(sites + facilities, None)
        self.is_open = sites + np.flatnonzero(np.isin(self.whole, is_open))
        places = SPARE_TOURS + int(room.max())
        self.first = Choices(
            cost=single(self.cost),
            limits=single(limits),
            sides=single(sides),
            row=matrix.row.astype(np.uint32),
            column=matrix.col.astype(np.uint32),
            entry=single(matrix.data),
            trip_cost=single(self.trip_cost),
            tours=np.zeros((facilities, sites, places), np.float32),
            held=np.zeros((facilities, places), np.float32),
            used=np.zeros((sites, facilities), bool),
        )


def _by_scenario(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, [(0, -len(values) % LANES)] + [(0, 0)] * (values.ndim - 1))
    return np.ascontiguousarray(np.moveaxis(padded, 0, -1), float)
