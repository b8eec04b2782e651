"""Chapter 3's model as arrays, for some or all of the scenarios. It minimises the loss, −profit."""

from enum import IntEnum
from typing import Any

import numpy as np

from ...engine.linear import ABSENT, LEAN, Outcome, Program, Status
from ...engine.search import Search
from ..instance import AirTaxiInstance

NEAREST = 3  # zones that a search for plans always lets a zone reposition to
DEVEX = 1  # HiGHS's pricing rule that needs no setting up after a change of basis


class Detail(IntEnum):
    """How much of where aircraft go is kept. Less gives a smaller model, which is a relaxation."""

    DAILY = 0  # passengers by pair for the day only, and by zone in each period
    POOLED = 1  # passengers by pair in each period, and repositioning by zone
    FULL = 2


class Model:
    """Variables are indexed by position in `scenarios` first.

    `served` and `moved` count flights out of [scenario, period, zone], and `served_in` and
    `moved_in` flights into it. Their last axis is the other zone, or has length 1 if that is not
    kept. The deviation term needs every scenario, and is otherwise left out.
    """

    def __init__(self, case: AirTaxiInstance, scenarios: list[int], detail: Detail) -> None:
        self.case, self.scenarios, self.detail = case, scenarios, detail
        self.program = program = Program()
        self.solved = False
        self.work = 0.0  # of all solves so far: a measure of time that is the same on every run
        self.chance = case.probability[scenarios]
        self.wanted = case.demand[scenarios].sum(axis=1)
        self.stands = program.variables(case.max_stands.shape, upper=case.max_stands, integer=True)
        program.rows((), (case.stand_cost, self.stands), upper=case.budget)
        program.offset(case.unmet_penalty * float(self.chance @ self.wanted.sum(axis=(1, 2))))
        self._add_passengers()
        self._add_repositioning()
        self._add_aircraft()
        self._add_equity()
        self.unit = max(abs(case.margin), case.reposition_cost) or 1.0  # a flight's worth
        self.earning = np.full(len(scenarios), ABSENT)
        if case.robustness_weight and len(scenarios) == len(case.scenarios):
            self._add_deviation()

    def _add_passengers(self) -> None:
        case, program, most = self.case, self.program, self.case.most_served[self.scenarios]
        cost = -self.chance[:, None, None, None] * (case.margin + case.unmet_penalty)
        self.most_daily = most.sum(axis=1)
        self.daily = daily = program.variables(
            self.wanted.shape, upper=self.most_daily, integer=True, where=self.wanted > 0
        )
        if self.detail > Detail.DAILY:
            self.served = program.variables(
                most.shape, cost=cost, upper=most, integer=True, where=most > 0
            )
            self.served_in = self.served.swapaxes(2, 3)
            by_pair = (1, self.served.transpose(0, 2, 3, 1))
            program.rows(daily.shape, by_pair, (-1, daily), lower=0, upper=0, where=daily != ABSENT)
            return
        shape = (*most.shape[:3], 1)
        self.served = program.variables(shape, cost=cost, upper=most.sum(axis=3)[..., None])
        self.served_in = program.variables(shape, upper=most.sum(axis=2)[..., None])
        program.rows(shape[:2], (1, self.served), (-1, self.served_in), lower=0, upper=0)
        for flights, totals in ((self.served, daily), (self.served_in, daily.swapaxes(1, 2))):
            program.rows(
                daily.shape[:2], (1, flights.swapaxes(1, 2)), (-1, totals), lower=0, upper=0
            )

    def _add_repositioning(self) -> None:
        case, program = self.case, self.program
        apart = case.flyable & ~np.eye(len(case.zones), dtype=bool)
        cost = self.chance[:, None, None, None] * case.reposition_cost
        # Wide ranges stall the solver. Unless waste can pay, no aircraft need fly in a circle, and
        # no zone's total need count one that passes through.
        room = case.max_stands.sum(axis=1) + (np.inf if case.robustness_weight > 0.5 else 0)
        if self.detail < Detail.FULL:
            leaving = case.most_served[self.scenarios].sum(axis=3)
            out, into = (np.minimum(n, case.airspace)[..., None] for n in (room, room + leaving))
            shape = (*self.served.shape[:3], 1)
            self.moved = program.variables(shape, cost=cost, upper=out, integer=True)
            self.moved_in = program.variables(shape, upper=into, integer=True)
            program.rows(shape[:2], (1, self.moved), (-1, self.moved_in), lower=0, upper=0)
            nearest = case.energy.min(axis=1, where=apart, initial=case.energy.max())
            self.moved_energy = nearest[:, None]
        else:
            most = min(room.sum(), case.airspace)
            self.moved = program.variables(
                self.served.shape, cost=cost, upper=most, integer=True, where=apart
            )
            self.moved_in, self.moved_energy = self.moved.swapaxes(2, 3), case.energy

    def _add_aircraft(self) -> None:
        case, program, shape = self.case, self.program, self.served.shape[:3]
        aircraft = program.variables(shape)  # whole numbers can be found for any whole flights
        self.parking = program.rows(
            shape, (1, aircraft), (-1, self.stands[None, None]), upper=0
        )  # (3.5)
        left = program.variables(shape)  # on the ground once passengers have gone, (3.11)
        flown = [(-1, self.moved), (1, self.moved_in), (-1, self.served)]
        program.rows(shape, (1, aircraft), *flown, (-1, left), lower=0, upper=0)
        carried_over = [(1, left[:, :-1]), (1, self.served_in[:, :-1]), (-1, aircraft[:, 1:])]
        program.rows(aircraft[:, 1:].shape, *carried_over, lower=0, upper=0)  # (3.12)
        in_the_air = [(1, self.served), (1, self.moved)]
        self.airspace = program.rows(shape[:2], *in_the_air, upper=case.airspace)  # (3.13)
        served, moved, periods = self.served, self.moved, 1
        if self.detail == Detail.DAILY:
            served, moved, periods = self.daily[:, None], self.moved[:, None], case.periods
        charge = (-periods * case.charge_per_stand, self.stands[None, None, :, 0])
        used = [(case.energy, served), (self.moved_energy, moved)]
        self.charging = program.rows(served.shape[:2], *used, charge, upper=0)  # (3.14)
        self.charge_per_stand = periods * case.charge_per_stand

    def hold_back(self, flights: int) -> None:
        """Leave unused, in each period, the airspace and the charging for some typical flights."""
        case, periods = self.case, self.case.periods / self.charging.shape[1]
        self.program.bound_rows(self.airspace, -np.inf, case.airspace - flights)
        self.program.bound_rows(self.charging, -np.inf, -flights * periods * case.energy.mean())

    def _add_equity(self) -> None:
        """(3.25)–(3.26): each pair's rate lies between `edges`, within mean ∓ band × overall."""
        program, band, wanted = self.program, self.case.band[self.scenarios], self.wanted
        needy = (wanted > 0) & np.isfinite(band)[:, None, None]
        self.limited = needy.any(axis=(1, 2))
        self.edges = program.variables((band.size, 2), upper=1, where=self.limited[:, None])
        low, high = self.edges.T[..., None, None]
        self.within_edges = np.array(
            [
                program.rows(
                    wanted.shape, (sign, self.daily), (-sign * wanted, edge), lower=0, where=needy
                )
                for sign, edge in ((1, low), (-1, high))
            ]
        )
        for s in np.flatnonzero(self.limited):
            total = wanted[s].sum()  # the rows are multiplied by it, to count in flights
            in_mean = total / needy[s].sum() / np.where(needy[s], wanted[s], 1)
            for edge, sign in zip(self.edges[s], (-1, 1), strict=True):
                terms = [(sign * in_mean + band[s], self.daily[s]), (-sign * total, edge)]
                program.rows((), *terms, lower=0)

    def limit_edges(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """Confine the equity band's edges[scenario, (low, high)], and round what that implies.

        A pair's flights are a whole number, so a rate of at least ℓ means at least ⌈ℓ · demand⌉.
        """
        self.program.bound_variables(self.edges, lower, upper)
        low = np.where(self.limited, lower[:, 0], 0)[:, None, None]
        high = np.where(self.limited, upper[:, 1], 1)[:, None, None]
        most = np.minimum(np.floor(high * self.wanted + 1e-7), self.most_daily)
        self.program.bound_variables(self.daily, np.ceil(low * self.wanted - 1e-7), most)

    def fix_edges(self, edges: np.ndarray) -> None:
        """Fix the band. The bounds on daily flights then say all that its rows did."""
        self.limit_edges(edges, edges)
        self.program.bound_rows(self.within_edges, -np.inf, np.inf)

    def _add_deviation(self) -> None:
        """(3.28), (3.31), in units of one flight's worth."""
        case, program, count = self.case, self.program, self.chance.size
        unit = self.unit
        profit = program.variables(count, lower=-np.inf)
        earned = [(case.margin / unit, self.served), (-case.reposition_cost / unit, self.moved)]
        self.earning = program.rows(count, *earned, (-1, profit), lower=0, upper=0)
        below = program.variables(count, cost=2 * case.robustness_weight * self.chance * unit)
        program.rows(count, (1, profit), (-self.chance, profit[None]), (1, below), lower=0)

    def weigh_profit(self, weight: float) -> None:
        """In a model of one scenario, add `weight` to its probability where it multiplies H."""
        case, chance = self.case, self.chance[0]
        self.program.price(
            self.served, -(chance + weight) * case.margin - chance * case.unmet_penalty
        )
        self.program.price(self.moved, (chance + weight) * case.reposition_cost)

    def relax(self, seconds: float) -> Outcome:
        """Solve the relaxation. It is so degenerate that simplex stalls unless it starts warm."""
        program, before = self.program, self.program.pivots
        program.set(solver="simplex" if self.solved else "ipm")
        outcome, self.solved = program.solve_relaxation(seconds), True
        self.count(program.pivots - before + 50)
        return outcome

    def relax_from(self, basis: Any, cutoff: float, seconds: float) -> Outcome:
        """`relax` from an earlier basis, giving up once the loss is proven to pass `cutoff`."""
        program, highs = self.program, self.program.highs
        highs.setBasis(basis)
        program.set(solver="simplex", simplex_dual_edge_weight_strategy=DEVEX)
        program.set(objective_bound=cutoff, time_limit=highs.getRunTime() + seconds)
        highs.run()
        program.set(objective_bound=np.inf)
        self.count(max(highs.getInfoValue("simplex_iteration_count")[1], 0))
        if highs.getModelStatus() == Status.kObjectiveBound:
            return Outcome(None, np.inf, cutoff, False)
        return self.relax(seconds)

    def copy(self, nodes: int, lean: bool = True) -> Program:
        """The programme as it stands, to restrict further and pass to `solve_whole`."""
        return self.program.copy(mip_max_nodes=nodes, **(LEAN if lean else {}))

    def spare_long_moves(self, copy: Program, used: np.ndarray) -> None:
        """In a copy, reposition only where `used` and to each zone's few nearest zones."""
        if self.detail == Detail.FULL:
            rank = np.where(self.case.flyable, self.case.energy, np.inf).argsort().argsort()
            copy.bound_variables(self.moved[(rank > NEAREST) & ~used], 0, 0)

    def solve_whole(
        self, copy: Program, search: Search, share: float, start: np.ndarray | None = None
    ) -> Outcome:
        """Solve a copy in whole numbers, to a share of the search's gap or until that is done."""
        gap, seconds = share * search.tolerance, search.remaining
        outcome = copy.solve(gap, seconds, start=start, on_bound=lambda _: search.done)
        self.count(3 * copy.pivots + 1000)
        return outcome

    def count(self, pivots: int) -> None:
        """Add to the work done."""
        self.work += pivots * (self.program.size.constraints + 300) / 2e7

    def surplus(self, values: np.ndarray) -> np.ndarray:
        """How many more aircraft are repositioned out of [scenario, period, zone] than into it."""
        return (values[self.moved].sum(axis=3) - values[self.moved_in].sum(axis=3)).round()


def route(case: AirTaxiInstance, surplus: np.ndarray) -> np.ndarray:
    """The repositioning flights that move each zone's surplus with the least energy, or none."""
    program = Program()
    arcs = (surplus > 0)[..., None] & (surplus < 0)[..., None, :] & case.flyable
    if not arcs.any():
        return np.zeros(arcs.shape)
    moved = program.variables(arcs.shape, cost=case.energy, where=arcs)
    program.rows(
        surplus.shape, (1, moved), (-1, moved.swapaxes(2, 3)), lower=surplus, upper=surplus
    )
    values = program.solve_relaxation().values
    return np.zeros(arcs.shape) if values is None else values[moved].round()
