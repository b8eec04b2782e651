"""Solve a Benders master to a proven gap, sharing the work between plans and bounds."""

import itertools

import numpy as np

from .branching import Tree
from .diving import Diver
from .relaxation import Relaxation


def branch_and_cut(relaxation: Relaxation, bound_first: bool = False) -> None:
    """Search a relaxation whose root has converged.

    Dives get most of the effort while they find better plans, and less and less once they do not.
    `bound_first` is for a good plan with a weak bound: dive less, and split on facilities first.
    """
    fleets, search, diver = relaxation.fleets, relaxation.search, Diver(relaxation)
    counts = np.concatenate([fleet.counts_to_branch_on for fleet in fleets])
    visits = np.concatenate([fleet.visits.ravel() for fleet in fleets])
    facilities = [fleet.number_open for fleet in fleets], [fleet.is_open for fleet in fleets]
    first = [np.concatenate(group) for group in facilities] if bound_first else []
    counts = counts[~np.isin(counts, np.concatenate([[], *first]))]
    diver.adopt()
    tree = Tree(relaxation, [*first, counts, visits])
    moves = itertools.cycle([diver.dive, diver.reroute, diver.revisit, diver.revisit])
    due, failures = (3.0 * relaxation.work, 9) if bound_first else (0.0, 0)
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
