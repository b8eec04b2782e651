"""A first master that chooses only facilities and stock, as if any trip in range were free.

It is tiny, so its tree grows quickly. Its bounds always hold, and where the fleet has range to
spare they are nearly the true ones.
"""

import numpy as np

from ...branch_and_cut.branching import Tree
from ...drones.fleet import add_facility_rules, add_facility_totals
from ...drones.packing import Tours
from ...engine.linear import Program
from ...engine.search import Search
from ..instance import ReliefInstance
from .groups import Groups
from .master import Master
from .scenario_cuts import Lessons, ScenarioCuts, first_groups
from .stocking import complete

SOURCES = 3.5  # a subproblem lets each site draw on about this many open facilities
UNFLOWN = 0.01  # the fleet has range to spare if it can fly all but this share of the deliveries


def solve(case: ReliefInstance, search: Search, lessons: Lessons | None) -> Lessons:
    """Bound the problem, and branch on the facilities if the fleet is no obstacle."""
    groups = lessons.groups(case) if lessons else first_groups(case)
    method = Siting(case, search, groups, lessons)
    if lessons:  # they hold only another solve's last cuts, which say little far from its plan
        method.pool_stock()
    method, root = method.settled(within=0.02, hidden=0.02)
    are_free = root.values is not None and method.tours_for(root.values[method.is_open] > 0.05)
    if are_free:
        method, root = method.settled(within=0, hidden=0.2 * search.tolerance)
        # Its own solves are far cheaper than the subproblems'.
        tree = Tree(method, [method.counts], probes=8, cutting=0.3)
        for _ in tree.steps() if root.values is not None else ():
            if method.hurried or (search.proven or 0) >= tree.floor:  # no more can be proven here
                break
    visits = 0.8 * (method.subproblems.usage() > 0)
    lessons = method.lessons(finer=1 if are_free else 0.5)  # fewer groups suit a large master
    return lessons._replace(visits=visits, outside=0.5, pseudo_costs=np.zeros(0))


class Siting(ScenarioCuts):
    """An open facility has every visit that it could use, and a part-open one that part of each."""

    def __init__(
        self, case: ReliefInstance, search: Search, groups: Groups, lessons: Lessons | None
    ) -> None:
        program, network = Program(presolve="off"), case.network
        master = Master(case, program, groups, flying=False)
        add_facility_rules(program, network, master.opened)
        self.is_open, _, self.counts = add_facility_totals(program, master.opened)
        program.rows(len(case.sites), (master.layers[..., 0], self.is_open[None]), lower=1)
        program.offset(network.cheapest_flying)
        super().__init__(master, [], search)
        self.tried: set[bytes] = set()
        self.begin(lessons)

    def visits_at(self, point: np.ndarray) -> np.ndarray:
        is_open = np.where(point[self.is_open] > 1e-4, point[self.is_open], 0)
        order = self.case.distance.argsort(axis=1, kind="stable")
        nearer = np.take_along_axis(is_open[order].cumsum(axis=1), order.argsort(axis=1), axis=1)
        return self.layers * (is_open * (nearer - is_open < SOURCES))[..., None]

    def centre_on(self, visits: np.ndarray) -> None:
        self.centre[self.is_open] = visits.max(axis=(0, 2))

    def credit(self, rows: np.ndarray, per_visit: np.ndarray) -> None:
        rows[:, self.is_open] = (per_visit * self.layers).sum(axis=(1, 3))

    def successor(self, lessons: Lessons) -> "Siting":
        return Siting(self.case, self.search, lessons.groups(self.case), lessons)

    def tours_for(self, is_open: np.ndarray) -> list[Tours] | None:
        """Tours for nearly all that the last subproblems sent, if the fleet can fly that."""
        network, usage = self.case.network, self.subproblems.usage() * is_open[:, None]
        room = self.case.drone_capacity.max(axis=1) * is_open
        wanted = np.where(usage > 0, 0.01 + usage / (usage.max() or 1), 0)
        tours = network.round_to_tours(wanted, room, [[] for _ in room])
        if tours is None:
            return None
        unflown = usage[network.visits_of(tours)[..., None] <= np.arange(usage.shape[2])].sum()
        return tours if unflown <= UNFLOWN * usage.sum() else None

    def confirm(self, values: np.ndarray) -> bool:
        """Cut off whole facilities until their cost is known, and then make a plan with them."""
        search, objective = self.search, self.program.objective
        value, cut = self.cut_at(values, values)
        if cut and value - objective > 4 * self.slack(value):
            return False
        is_open = values[self.is_open] > 0.5
        if search.improves(value) and is_open.tobytes() not in self.tried:
            self.tried.add(is_open.tobytes())
            if tours := self.tours_for(is_open):
                complete(self.case, search, tours, values[self.master.stock], reach=0.02)
        return True

    def offer(self, point: np.ndarray, tours: list[list[Tours]]) -> None:
        """Nothing to do: `confirm` makes the plans."""
