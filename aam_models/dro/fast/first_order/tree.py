"""Branch and bound on the counts, with each node solved only as well as is needed."""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from ....engine.search import Search
from .relaxation import FirstOrder, State

WHOLE = 0.03  # a count this near to a whole number is not split
SETTLED = 0.005  # a node is split once its bound is within this share of its estimate
FIRST_BURSTS, MOST_BURSTS = 2, 12  # at a node; the root, and one that cannot be split, get more
LEAST_RISE = 0.002  # this share of the bound is added to both rises, so that neither is ignored
BYTES = 150e6  # the most that the nodes' states may take


@dataclass(order=True)
class Node:
    """`branch` is (up?, count), `moved` how far that moved it, and `rise` what it gained a unit."""

    bound: float
    state: State = field(compare=False)
    bursts: int = field(default=0, compare=False)
    branch: tuple[int, int] | None = field(default=None, compare=False)
    parent: float = field(default=0.0, compare=False)  # its estimate
    moved: float = field(default=1.0, compare=False)
    rise: float = field(default=0.0, compare=False)


class RoughTree:
    """Least bound first, with pseudo-costs. It is `stuck` once that node cannot be split."""

    def __init__(self, relaxation: FirstOrder, search: Search) -> None:
        self.relaxation, self.search, self.stuck = relaxation, search, False
        self.open = [Node(-math.inf, relaxation.save(), bursts=-MOST_BURSTS)]
        self.bytes = 0.0
        self.rise, self.tries = np.zeros((2, *relaxation.limits.shape))

    @property
    def bound(self) -> float:
        return self.open[0].bound

    def rises(self, state: State) -> np.ndarray:
        """How much rounding each count [down or up, count] is likely to raise the estimate."""
        return self.rise / self.tries.clip(1) * np.array([state.counts % 1, -state.counts % 1])

    def step(self) -> None:
        """Improve the lowest node's bound, or split it."""
        node, state = self.open[0], self.open[0].state
        split = np.flatnonzero(splittable(state.counts, state.limits, WHOLE))
        unsettled = not state.estimate - node.bound <= SETTLED * abs(state.estimate) < math.inf
        if node.bursts < (MOST_BURSTS * unsettled if split.size else 3 * MOST_BURSTS):
            heapq.heapreplace(self.open, self._advance(node, 1))
        elif not split.size:
            self.stuck = True
        elif (untried := split[self.tries[0, split] == 0]).size:
            self._children(node, untried[0], FIRST_BURSTS + 1)
        else:
            score = (self.rises(state) + LEAST_RISE * abs(node.bound)).prod(axis=0)
            down, up = self._children(node, split[score[split].argmax()], FIRST_BURSTS)
            heapq.heapreplace(self.open, down)
            heapq.heappush(self.open, up)
            self._make_room(up.state.bytes)
        self.search.prove(min(self.bound, self.search.objective or math.inf))

    def _make_room(self, added: int) -> None:
        """Once memory is full, the higher nodes go on from the lowest's point, not their own."""
        self.bytes += added
        if self.bytes > BYTES:
            self.open.sort()
            lowest, self.bytes = self.open[0].state, BYTES / 2
            for node in self.open[int(self.bytes / added) :]:
                node.state, node.bursts = State._make(lowest[:-3] + node.state[-3:]), 0

    def _children(self, node: Node, j: int, bursts: int) -> list[Node]:
        children, state = [], node.state
        for up in (0, 1):
            limits = rounded(state, j, up)
            moved = abs(state.counts[j] - limits[1 - up, j])
            child = Node(
                node.bound, state._replace(limits=limits), 0, (up, j), state.estimate, moved
            )
            self.tries[up, j] += 1
            children.append(self._advance(child, bursts))
        return children

    def _advance(self, node: Node, bursts: int) -> Node:
        relaxation, best = self.relaxation, self.search.objective or math.inf
        relaxation.load(node.state)
        for _ in range(bursts):
            if node.bound < best:
                node.bound, node.bursts = max(node.bound, relaxation.advance()), node.bursts + 1
        estimate = max(relaxation.estimate, node.bound)
        if node.branch:
            gap = max(best - (self.search.proven or 0), 0)
            rise = float(np.clip(estimate - node.parent, 0, 2 * gap)) / node.moved
            self.rise[node.branch] += rise - node.rise
            node.rise = rise
        node.state = relaxation.save()._replace(estimate=estimate)
        return node


def splittable(counts: np.ndarray, limits: np.ndarray, margin: float) -> np.ndarray:
    """Which counts are inside their limits, and further than `margin` from a whole number."""
    return (abs(counts - counts.round()) > margin) & (limits[0] < counts) & (counts < limits[1])


def rounded(state: State, j: int, up: int) -> np.ndarray:
    """The limits with one count kept below its present value, or above it."""
    limits = state.limits.copy()
    limits[1 - up, j] = math.floor(state.counts[j]) + up
    return limits
