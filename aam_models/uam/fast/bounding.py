"""Branch and bound on where the equity band lies, one scenario at a time.

The relaxation serves each disfavoured pair exactly at the band's edge, a fraction of a flight
short of what a plan must. Confining the edge to a narrow interval lets that fraction be rounded
up. Prices from the relaxation's duals stand in for what links the scenarios, so that each is
searched alone and their bounds add up.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...engine.search import Search
from .band import Band
from .flights import offer_part
from .program import Detail, Model

DIVE = 60  # the most splits in looking for edges that survive rounding
NODES = 200  # the solver's, for whole flights in one box


@dataclass
class _Box:
    bound: float
    limits: np.ndarray
    number: int
    relaxed: bool = False  # whether its relaxation has been solved to the end
    searched: bool = False  # for whole flights
    edges: np.ndarray | None = None  # of its solution
    parts: list[np.ndarray] = field(default_factory=list)  # if that solution needs rounding
    basis: Any = None  # for the next solve to start from
    margin: float = np.inf  # a part that loses this much more can wait

    def __lt__(self, other: "_Box") -> bool:
        """The better bound comes first, and the newer box in a tie."""
        if math.isclose(self.bound, other.bound, rel_tol=1e-10):
            return self.number > other.number
        return self.bound < other.bound


class BandTree:
    """Boxes that between them hold the edges of every solution of a one-scenario model."""

    def __init__(self, model: Model, search: Search) -> None:
        self.model, self.search = model, search
        self.band = Band(model.case, model.scenarios[0])
        self.numbers = itertools.count()
        root = _Box(-np.inf, np.array([[0.0, 0.0], [1.0, 1.0]]), next(self.numbers))
        self.open = [self._relax(root)]

    @property
    def bound(self) -> float:
        """A lower bound on this scenario's share of the loss."""
        return self.open[0].bound

    @property
    def edges(self) -> np.ndarray | None:
        """The band in the most promising box."""
        return self.open[0].edges

    def step(self, whole: bool = False) -> bool:
        """Split the most promising box, or else solve it in `whole` numbers, if either can gain."""
        box = self.open[0]
        if box.parts or not box.relaxed:
            self._open(box)
        elif whole and box.edges is not None and not box.searched:
            heapq.heapreplace(self.open, self._solve(box))
        else:
            return False
        return True

    def dive(self) -> np.ndarray | None:
        """Edges that survive rounding, found by following the better part of each split."""
        stack = [self.open[0]]
        for _ in range(DIVE):
            if not stack or self.search.done:
                break
            if (box := stack.pop()).parts or not box.relaxed:
                stack += sorted(self._open(box), reverse=True)
            elif box.edges is not None:
                break
        ready = [box for box in self.open if box.edges is not None and not box.parts]
        return min(ready).edges if ready else None

    def hull(self, loss: float) -> np.ndarray:
        """The least box around all solutions that lose no more than this."""
        kept = np.array([box.limits for box in self.open if box.bound <= max(loss, self.bound)])
        return np.array([kept[:, 0].min(axis=0), kept[:, 1].max(axis=0)])

    def _open(self, box: _Box) -> list[_Box]:
        """Replace a box by its parts, or finish its own relaxation if that was put off."""
        if box is self.open[0]:
            heapq.heappop(self.open)
        else:
            self.open = sorted(other for other in self.open if other is not box)
        new = [
            self._relax(_Box(box.bound, part, next(self.numbers), basis=box.basis), box.margin)
            for part in box.parts or [box.limits]
        ]
        for part in new:
            heapq.heappush(self.open, part)
        return new

    def _relax(self, box: _Box, margin: float = np.inf) -> _Box:
        model, seconds = self.model, self.search.remaining
        model.limit_edges(box.limits[:1], box.limits[1:])
        if box.basis is None:
            outcome = model.relax(seconds)
        else:
            outcome = model.relax_from(box.basis, box.bound + margin, seconds)
        box.bound, box.relaxed = max(outcome.bound, box.bound), outcome.finished
        if outcome.values is not None:
            daily = outcome.values[model.daily[0]]
            box.edges, box.parts = self.band.edges(daily), self._parts(box.limits, daily)
            box.basis = model.program.highs.getBasis() if box.parts else None
            box.margin = model.chance[0] * model.unit * (10 + 0.02 * daily.sum())
        return box

    def _parts(self, limits: np.ndarray, daily: np.ndarray) -> list[np.ndarray]:
        """Split the edge whose rounding would cost most, if the solution ignores any rounding."""
        model, band = self.model, self.band
        edges, ignored = band.allowed(daily), band.ignored(daily)
        room = np.minimum([edges[0] - limits[0, 0], limits[1, 1] - edges[1]], limits[1] - limits[0])
        ignored *= (ignored > 1e-4) & (room > 1e-6)[:, None]
        if not ignored.any():
            return []
        prices = np.abs(model.program.duals()[model.within_edges[:, 0, band.needy]])
        side = int((ignored * (prices + 1e-6 * model.unit)).sum(axis=1).argmax())
        return band.split(limits, side, edges[side])

    def _solve(self, box: _Box) -> _Box:
        model = self.model
        model.limit_edges(box.limits[:1], box.limits[1:])
        outcome = model.solve_whole(model.copy(NODES), self.search, 0.2)
        box.bound, box.searched = max(outcome.bound, box.bound), True
        if outcome.values is not None:
            box.edges = self.band.edges(outcome.values[model.daily[0]].round())
            if model.detail > Detail.DAILY:
                offer_part(model, outcome.values, self.search)
        elif outcome.finished:
            box.edges = None
        return box


class BandSearch(BandTree):
    """One scenario's search. `duals` are those of `whole`, the relaxation with every scenario."""

    def __init__(self, whole: Model, duals: np.ndarray, scenario: int, search: Search) -> None:
        model = Model(whole.case, [scenario], whole.detail)
        worth = -duals[whole.parking].sum(axis=1)[..., None] + np.zeros(2)
        worth[..., 0] -= whole.charge_per_stand * duals[whole.charging].sum(axis=1)[:, None]
        # Over the scenarios these prices cancel, if all choose the same stands.
        model.program.price(model.stands, worth[scenario] - model.chance * worth.sum(axis=0))
        model.weigh_profit(duals[whole.earning[scenario]] / whole.unit)
        super().__init__(model, search)


def tighten(bands: list[BandSearch], search: Search, work: float, whole: bool) -> None:
    """Step every scenario's search in turn, until none can gain or the work is spent."""
    active, work = bands, work + sum(band.model.work for band in bands)
    while active and not search.done and sum(band.model.work for band in bands) < work:
        active = [band for band in active if not search.done and band.step(whole)]
        search.prove(-sum(band.bound for band in bands))
    search.record()


def promising_boxes(bands: list[BandSearch], search: Search) -> np.ndarray:
    """Boxes[(least, most), scenario, edge] that hold every plan as good as the best."""
    assert search.objective is not None
    room = -search.objective - sum(band.bound for band in bands)
    room += 1e-5 * sum(abs(band.bound) + band.model.unit for band in bands)
    return np.stack([band.hull(band.bound + room) for band in bands], axis=1)
