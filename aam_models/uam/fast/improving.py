"""Improve the best plan by freeing part of it and solving for that part again.

A part is some periods, the routes of some zones, or the flights on which the plan and the
relaxation differ, in one scenario or in all. Stands and the equity band can always move. Each kind
of part grows while the solver finishes it, and shrinks when it does not.
"""

import itertools
import math

import numpy as np

from ...branch_and_cut.relaxation import WHOLE
from ...engine.linear import Program
from ...engine.search import Search
from ..instance import AirTaxiInstance
from ..plans import fewest_aircraft, fewest_stands
from .band import Band
from .flights import best_flights, loss, needs, offer_part, values_of
from .program import Detail, Model

KINDS = ("relaxation", "periods", "zones")
NODES = 50  # the solver's, for one part
FLIGHTS = 150  # about how many are freed at first


class Improver:
    """A search that can be resumed. With the same seed it makes the same moves."""

    def __init__(
        self, case: AirTaxiInstance, search: Search, detail: Detail, seed: int = 0
    ) -> None:
        self.case, self.search, self.rng = case, search, np.random.default_rng(seed)
        self.everyone = list(range(len(case.scenarios)))
        self.detail, self.models = detail, dict[tuple[int, ...], Model]()
        # Scenarios gain from being freed together only if they compete for stands or τ links them.
        linked = case.robustness_weight or (case.max_stands @ case.stand_cost).sum() > case.budget
        groups = [[s] for s in self.everyone]
        groups += [self.everyone] if linked and len(groups) > 1 else []
        self.moves = list(itertools.product(KINDS, groups))
        self.sizes = [float(FLIGHTS)] * len(self.moves)
        self.turn, self.work = 0, 0.0

    def run(self, work: float = math.inf, patience: float = math.inf) -> None:
        """Go on until the work is spent, or `patience` rounds of every move have gained little."""
        search, work, idle = self.search, work + self.work, 0
        while not search.done and self.work < work and idle < patience * len(self.moves):
            before = search.objective or 0.0
            self.step()
            gain = (search.objective or 0.0) - before
            idle = 0 if gain > 0.01 * abs((search.proven or before) - before) else idle + 1
            if gain > 0:
                search.record()

    def step(self) -> None:
        """Make the next move."""
        case, search, move = self.case, self.search, self.turn % len(self.moves)
        (kind, group), self.turn = self.moves[move], self.turn + 1
        model = self._model(self.everyone if case.robustness_weight else group)
        flights, spent = best_flights(case, search), model.work
        ours = flights[:, model.scenarios]
        start = values_of(model, ours)
        start[model.stands] = fewest_stands(case, fewest_aircraft(*flights), flights.sum(axis=0))
        self._limit_band(model, ours[0].sum(axis=1))
        program = model.copy(NODES)
        self._spare_stands(model, program, np.delete(flights, model.scenarios, axis=1))
        self._hold(model, program, start, kind, group, self.sizes[move])
        found = model.solve_whole(program, search, 0.05, start)
        self.work += model.work - spent
        self.sizes[move] = min(self.sizes[move] * (1.6 if found.finished else 0.6), flights.size)
        known = loss(case, model.scenarios, ours)
        if found.values is not None and found.objective < known - 1e-6 * model.unit:
            before = search.best
            offer_part(model, found.values, search)
            if search.best is before:  # pooled repositioning promised more than it could keep
                self.detail = Detail.FULL

    def _model(self, scenarios: list[int]) -> Model:
        if (key := (self.detail, *scenarios)) not in self.models:
            self.models[key] = Model(self.case, scenarios, self.detail)
        return self.models[key]

    def _limit_band(self, model: Model, daily: np.ndarray) -> None:
        """Keep the edges from moving out, so that they can be rounded. Now and then, let them."""
        boxes = np.zeros((2, len(daily), 2))
        boxes[1] = 1
        for n, s in enumerate(model.scenarios):
            band = Band(self.case, s)
            if band.wanted.size:
                reach = self.rng.choice([0, 0, 1]) * self.rng.random() / np.median(band.wanted)
                boxes[0, n, 0], boxes[1, n, 1] = band.allowed(daily[n]) + np.array([-reach, reach])
        model.limit_edges(*boxes.clip(0, 1))

    def _spare_stands(self, model: Model, program: Program, others: np.ndarray) -> None:
        """Keep the stands that the other scenarios' flights need."""
        parked, energy = needs(self.case, others)
        program.rows(parked.shape, (1, model.stands), lower=parked)
        program.rows(
            (), (self.case.charge_per_stand, model.stands[:, 0]), lower=energy * (1 - 1e-7)
        )

    def _hold(
        self,
        model: Model,
        program: Program,
        start: np.ndarray,
        kind: str,
        group: list[int],
        size: float,
    ) -> None:
        """Fix the flights outside a part that has about `size` of them."""
        most, now = self.case.most_served[model.scenarios], start[model.served]
        chosen = np.isin(model.scenarios, group)[:, None, None, None]
        share = size / max(int(np.count_nonzero(most * chosen)), 1)
        zones = most.shape[2]
        low, high, used = np.zeros(most.shape), most, start[model.moved] > 0
        if kind == "periods":
            free = chosen & self._window(share)
            for moved in (model.moved, model.moved_in):
                held = moved[np.broadcast_to(~free, moved.shape)]
                program.bound_variables(held, start[held], start[held])
        elif kind == "zones":
            some = self.rng.permutation(zones) < max(math.sqrt(share) * zones, 2)
            free = chosen & some[:, None] & some
            used = used | (free if model.detail == Detail.FULL else False)
        else:
            program.set(solver="ipm")
            relaxed = program.solve_relaxation(self.search.remaining).values
            relaxed = start if relaxed is None else relaxed
            program.set(solver="choose")
            at, used = relaxed[model.served], used | (relaxed[model.moved] > WHOLE)
            low, high = np.minimum(np.floor(at + WHOLE), now), np.maximum(np.ceil(at - WHOLE), now)
            free = chosen & self._window(size / max((chosen & (low < high)).sum(), 1))
        model.spare_long_moves(program, used)
        program.bound_variables(model.served, np.where(free, low, now), np.where(free, high, now))

    def _window(self, share: float) -> np.ndarray:
        """A random run of at least two periods, which may wrap round the end of the day."""
        periods = self.case.periods
        since = (np.arange(periods) - self.rng.integers(periods)) % periods
        return (since < max(share * periods, 2))[:, None, None]
