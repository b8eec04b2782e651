"""Solve a Benders master to a proven gap, sharing the work between plans and bounds."""

import itertools

import numpy as np

from .branching import Tree
from .diving import Diver
from .relaxation import Relaxation


def branch_and_cut(relaxation: Relaxation) -> None:
    """Search a relaxation whose root has converged.

    Dives get most of the effort while they find better plans, and less and less once they do not.
    """
    fleets, search, diver = relaxation.fleets, relaxation.search, Diver(relaxation)
    counts = np.concatenate([fleet.counts_to_branch_on for fleet in fleets])
    visits = np.concatenate([fleet.visits.ravel() for fleet in fleets])
    tree = Tree(relaxation, [counts, visits])
    moves = itertools.cycle([diver.dive, diver.reroute, diver.revisit, diver.revisit])
    due, failures = 0.0, 0
    for _ in tree.steps():
        while relaxation.work >= due and not search.done:
            started, before = relaxation.work, search.objective
            move = next(moves) if diver.best or not due else diver.dive
            with relaxation.program.restoring():
                if move != diver.dive:  # these look near the best plan, wherever the search is
                    relaxation.program.bound_variables(tree.columns, *tree.limits)
                move()
            failures = failures + 1 if search.objective == before else 0
            due = relaxation.work + (relaxation.work - started + 1) * failures / 3
