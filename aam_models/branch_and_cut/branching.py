"""Branch and cut, for a relaxation that is tightened as the search goes.

HiGHS cannot take cuts during its own search, and starting it afresh after each round of cuts
repeats most of its work. This search keeps one tree and uses HiGHS for the linear programmes.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..engine.linear import ABSENT
from .relaxation import Relaxation, fractional

PROBES = 3  # untried variables whose two branches are solved before each choice


@dataclass(order=True)
class Node:
    """A part of the problem, its bound, and the branchings (variable, up?, limit) that made it."""

    bound: float
    path: tuple[tuple[int, int, int], ...] = field(default=(), compare=False)
    moved: float = field(
        default=0.0, compare=False
    )  # how far the last branching moved its variable


class Tree:
    """Best-bound search with pseudo-costs. Variables in an earlier group are branched on first.

    `probes` variables are tried before each choice, and subproblems are solved at no more than the
    share `cutting` of the nodes.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        groups: list[np.ndarray],
        probes: int = PROBES,
        cutting: float = 1.0,
    ) -> None:
        self.probes, self.cutting = probes, cutting
        self.relaxation, self.program = relaxation, relaxation.program
        self.search = relaxation.search
        groups = [group[group != ABSENT] for group in groups]
        self.columns = np.concatenate(groups)
        self.rank = np.repeat(np.arange(len(groups)), [group.size for group in groups])
        self.limits = np.array(self.program.limits(self.columns))
        if relaxation.pseudo_costs.shape != (shape := (2, *self.limits.shape)):
            relaxation.pseudo_costs = np.zeros(shape)
        self.rise, self.tries = relaxation.pseudo_costs  # of the bound, per unit moved down and up
        self.by_cuts, self.by_branching, self.credit = 0.0, 0.0, 2.0  # running means of rises
        self.open = [Node(-math.inf)]
        self.floor = math.inf  # the least bound of the nodes set aside

    def steps(self) -> Iterator[np.ndarray]:
        """Search, and yield each fractional solution while its node's bounds are in force."""
        search, node = self.search, None
        while (node or self.open) and not search.done:
            node = node or heapq.heappop(self.open)
            limits = self.limits.copy()
            for j, up, limit in node.path:
                limits[1 - up, j] = limit
            self.program.bound_variables(self.columns, *limits)
            values = self._solve(node)
            if values is None:
                self.floor, node = min(self.floor, node.bound), None
            else:
                yield values
                node = self._branch(node, values[self.columns], limits)
            waiting = self.open[:1] + ([node] if node else [])
            search.prove(min([self.floor, *(other.bound for other in waiting)]))
            search.record()
        self.program.bound_variables(self.columns, *self.limits)

    def _solve(self, node: Node) -> np.ndarray | None:
        """Raise a node's bound. Returns a solution if the node has to be split."""
        while not self.search.settles(node.bound):
            outcome = self.relaxation.solve()
            if outcome.values is not None and self._worth_cutting(outcome.bound - node.bound):
                before, outcome = outcome.bound, self.relaxation.tighten(rounds=2)
                self.by_cuts += 0.3 * (self._gain(outcome.bound - before) - self.by_cuts)
            if node.moved and outcome.values is not None:
                self._learn(*node.path[-1][:2], node.moved, outcome.bound - node.bound)
            node.bound, node.moved = max(node.bound, outcome.bound), 0.0
            if outcome.values is None or self.search.settles(node.bound):
                break
            if fractional(outcome.values[self.columns]).any():
                return outcome.values
            if self.relaxation.confirm(outcome.values):
                break
        return None

    def _worth_cutting(self, rise: float) -> bool:
        """Subproblems are dear, so solve them at fewer nodes the less they add to branching."""
        self.by_branching += 0.1 * (self._gain(rise) - self.by_branching)
        self.credit += self.cutting * min(0.15 + self.by_cuts / max(self.by_branching, 1e-9), 1)
        due = self.credit >= 1
        self.credit -= due
        return due

    def _gain(self, rise: float) -> float:
        """A rise in the bound counts only as far as the gap that there is to close."""
        gap = (self.search.objective or math.inf) - (self.search.proven or 0)
        return float(np.clip(rise, 0, gap)) if math.isfinite(rise) else 0.0

    def _branch(self, node: Node, at: np.ndarray, limits: np.ndarray) -> Node | None:
        """Open both children. Returns one of them if it is promising enough to take next."""
        split = fractional(at)
        candidates = np.flatnonzero(split & (self.rank == self.rank[split].min()))
        moves = np.array([at[candidates] % 1, -at[candidates] % 1])
        # The variables come in order of importance, but one that is nearly whole says little.
        untried = candidates[np.argsort(moves.min(axis=0) < 0.1, kind="stable")]
        if candidates.size > 1:
            for j in untried[self.tries[:, untried].min(axis=0) == 0][: self.probes]:
                self._probe(j, at[j], limits[:, j], node.bound)
        tries = self.tries[:, candidates]
        usual = 0.2 * self.rise.sum() / max(self.tries.sum(), 1)
        rises = np.where(tries > 0, self.rise[:, candidates] / tries.clip(1), usual) * moves
        best = rises.clip(1e-6).prod(axis=0).argmax()
        j = int(candidates[best])
        children = [
            Node(node.bound, (*node.path, (j, up, math.floor(at[j]) + up)), moves[up, best])
            for up in (0, 1)
        ]
        nearer = children.pop(int(moves[1, best] < 0.5))
        heapq.heappush(self.open, children[0])
        least, objective = self.open[0].bound, self.search.objective
        if objective is None or node.bound - least <= 0.25 * (objective - least):
            return nearer
        heapq.heappush(self.open, nearer)
        return None

    def _probe(self, j: int, at: float, limits: np.ndarray, bound: float) -> None:
        gap = self._gain(abs(bound)) if self.search.best else 0
        rough = max(4 * self.relaxation.slack(bound), 0.05 * gap)
        for up, sides in enumerate([(limits[0], math.floor(at)), (math.ceil(at), limits[1])]):
            self.program.bound_variables(self.columns[j], *sides)
            # Without the tours that the branch needs, its rise would be that of borrowed drones.
            rise = self.relaxation.solve(rough).objective - bound
            self._learn(j, up, abs(at - sides[1 - up]), min(rise, 0.1 * abs(bound)))
        self.program.bound_variables(self.columns[j], *limits)

    def _learn(self, j: int, up: int, moved: float, rise: float) -> None:
        self.rise[up, j] += self._gain(rise) / moved
        self.tries[up, j] += 1
