"""The first stage without the drone index: a fleet for each period."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...drones.fleet import Fleet
from ...drones.packing import Tours
from ...engine.linear import ABSENT, Program
from ..instance import MultistageInstance
from ..recourse import Cut
from ..units import useful_visits


class FirstStage:
    """`opened[period, facility]` and `visits[period, site, facility, layer]` in a programme.

    Periods with the same number in `alike` share their variables, and `fleets` has one fleet for
    each number.
    """

    def __init__(
        self, case: MultistageInstance, program: Program, alike: np.ndarray | None = None
    ) -> None:
        self.alike = np.arange(case.tree.periods) if alike is None else alike
        self.fleets = []
        shape = (len(case.facilities), 1)
        for t, times in zip(
            *np.unique(self.alike, return_index=True, return_counts=True)[1:], strict=True
        ):
            opened = program.variables(shape, cost=times * case.opening_cost, upper=1, integer=True)
            network = replace(case.network, trip_cost=times * case.network.trip_cost)
            room = np.full(shape, case.drones)
            self.fleets.append(Fleet(program, network, opened, room, useful_visits(case, t)))
        layers = max(fleet.visits.shape[2] for fleet in self.fleets)
        self.opened = np.array([self.fleets[n].opened[:, 0] for n in self.alike])
        self.visits = np.full((self.alike.size, *case.distance.shape, layers), ABSENT)
        for t, n in enumerate(self.alike):
            self.visits[t, ..., : self.fleets[n].visits.shape[2]] = self.fleets[n].visits

    def add_unstocked(self, program: Program) -> tuple[np.ndarray, sparse.csr_array]:
        """Add variables[later period, site], and return them with the rule that they rest on.

        Each is at least 1 if all the site's trips come from facilities that have only just opened.
        The rule's rows must not be positive. Few bind, so they are left out of the programme.
        """
        trips = self.visits[1:, ..., 0]
        new = program.variables(trips.shape, where=trips != ABSENT)
        unstocked = program.variables(trips.shape[:2])
        program.rows(unstocked.shape, (1, unstocked), (1, trips), (-1, new), lower=1)
        terms = (1, trips), (-1, self.opened[:-1, None]), (-1, new)
        return unstocked, program.matrix(trips.shape, *terms, where=trips != ABSENT)

    def nearest_tours(self, solution: np.ndarray) -> list[list[Tours]] | None:
        """Each period's tours for a whole-number solution, dropping trips that do not fit."""
        tours = [packed for fleet in self.fleets if (packed := fleet.nearest_tours(solution))]
        return tours if len(tours) == len(self.fleets) else None

    def index_drones(self, solution: np.ndarray) -> bool:
        """Tighten the pooled range wherever it let in too many trips. Returns whether it did."""
        return sum(fleet.index_drones(solution) for fleet in self.fleets) > 0

    def terms(self, cut: Cut) -> list[tuple[np.ndarray, np.ndarray]]:
        """The first stage's part of the row: later cost + terms ≥ the cut's constant."""
        return [(cut.per_open, self.opened), (cut.per_visit, self.visits)]
