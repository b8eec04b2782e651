"""Solve a Benders master to a proven gap, sharing the work between plans and bounds."""

import itertools

import numpy as np

from ..engine.search import relative_gap
from .branching import PROBES, Tree
from .diving import NEAR, Diver
from .relaxation import Relaxation


def branch_and_cut(relaxation: Relaxation, bound_first: bool = False) -> None:
    """Search a relaxation whose root has converged.

    `bound_first` is for a good plan with a weak bound: dive less, and split on facilities first.
    """
    fleets = relaxation.fleets
    counts = np.concatenate([fleet.counts_to_branch_on for fleet in fleets])
    visits = np.concatenate([fleet.visits.ravel() for fleet in fleets])
    facilities = [fleet.number_open for fleet in fleets], [fleet.is_open for fleet in fleets]
    first = [np.concatenate(group) for group in facilities] if bound_first else []
    counts = counts[~np.isin(counts, np.concatenate([[], *first]))]
    tree = Tree(relaxation, [*first, counts, visits], probes=0 if bound_first else PROBES)
    planning, usual = Planning(tree, patient=bound_first), (tree.probes, tree.rank)
    in_order = np.full(relaxation.pool.width, 3)  # visits come after the three kinds of count
    for fleet in fleets:
        for rank, columns in enumerate(fleet.counts_in_order):
            in_order[columns] = rank
    for values in tree.steps():
        planning.take_turn(values)
        # While the gap is too wide for any tree, go deep quickly, to hand over good sketches.
        tree.probes, tree.rank = (0, in_order[tree.columns]) if planning.remoteness > 2 else usual


class Planning:
    """Between the tree's nodes, look for plans, and less often each time that fails.

    Dives follow the relaxation, so they suit a plan that is near it. The wider the gap, the more
    of the work goes instead to the model's own search, if it has one.
    """

    def __init__(self, tree: Tree, patient: bool) -> None:
        self.tree, self.relaxation, self.search = tree, tree.relaxation, tree.search
        self.diver = diver = Diver(tree.relaxation)
        diver.adopt()
        self.moves = itertools.cycle([diver.dive, diver.reroute, diver.revisit, diver.revisit])
        self.root, self.started = tree.relaxation.work, False
        self.searched = 0.0  # the work that went to the model's own search
        self.due, self.failures = (
            (3.0 * self.root, 9) if patient and not self.search.for_plans else (0.0, 0)
        )
        self.misses = 0
        # The tree's work between dives, for each failure, as a multiple of a dive's.
        self.pause = 0.8 if self.search.threads == 1 else 0.15 if self.search.for_plans else 3
        if self.pause > 1:
            self.due += self.root

    @property
    def remoteness(self) -> float:
        """The gap, as a multiple of the widest at which dives do well."""
        gap = relative_gap(self.search.objective, self.search.bound)
        return 0.0 if gap is None or not self.relaxation.has_search else gap / NEAR

    def take_turn(self, values: np.ndarray) -> None:
        """Do what is due, with a node's bounds in force and its solution at hand."""
        relaxation, search = self.relaxation, self.search
        relaxation.require_tours(values)
        if relaxation.has_search:
            relaxation.suggest(values)
            if not self.started:
                self.started = True
                self.diver.round(values)
        while not search.done:
            work, before = relaxation.work, search.objective
            # A leader with a partner joins in only if the gap is too wide for its tree to close.
            share = np.clip(self.remoteness**2 - 4 * search.leads, 0, 2 if search.leads else 3)
            share /= (1 + self.misses / 5) ** 2
            if self.searched + 0.3 * self.root < share * (work - self.searched):
                relaxation.improve()
                self.searched += relaxation.work - work + 1
                self.misses = self.misses + 1 if search.objective == before else 0
            elif work - self.searched >= self.due + self.root * min(self.remoteness**2, 10):
                self._dive()
            else:
                return

    def _dive(self) -> None:
        relaxation, diver, tree = self.relaxation, self.diver, self.tree
        work, before = relaxation.work, self.search.objective
        move = next(self.moves) if diver.catch_up() else diver.dive
        with relaxation.program.restoring():
            if move != diver.dive:  # these look near the best plan, wherever the search is
                relaxation.program.bound_variables(tree.columns, *tree.limits)
            move()
        self.failures = self.failures + 1 if self.search.objective == before else 0
        spent = relaxation.work - work + 1
        self.due = relaxation.work - self.searched + spent * (self.failures + 0.3) * self.pause
