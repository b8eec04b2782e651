"""Find plans from a relaxation's solution: fix facilities, then drones, then tours."""

import math

import numpy as np

from ..drones.packing import Tours
from ..engine.linear import NOTHING, Outcome
from ..engine.search import Plan, relative_gap
from .relaxation import WHOLE, Relaxation, fractional

NEAR = 0.008  # within about this gap, dives improve a plan faster than a local search does


class Diver:
    """Heuristics on a relaxation. Each leaves the programme's bounds as it found them."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.program = relaxation, relaxation.program
        self.search, self.fleets = relaxation.search, relaxation.fleets
        self.best: list[list[Tours]] | None = None  # the tours of `plan`
        self.plan: Plan | None = None
        self.best_point = relaxation.centre
        self.random = np.random.default_rng(0)
        self.is_open = np.concatenate([fleet.is_open for fleet in self.fleets])
        self.drones = np.concatenate([fleet.drones for fleet in self.fleets])

    def catch_up(self) -> bool:
        """Take the search's best plan as the one to look near. Returns whether there is one."""
        if self.search.best is not None and self.search.best is not self.plan:
            self.plan = self.search.best
            self.best_point, self.best = self.relaxation.decisions(self.plan)
            for columns, tours in zip(self.relaxation.tours, self.best or [], strict=False):
                columns.add_all(tours)
        return self.best is not None

    def round(self, values: np.ndarray, rounds: int = 12) -> None:
        """Open every facility in use, and fly the visits wanted most."""
        relaxation, tours = self.relaxation, []
        for fleet, columns in zip(self.fleets, relaxation.tours, strict=True):
            network, wanted = fleet.network, values[fleet.visits]
            room = fleet.most * (values[fleet.is_open] > 0.05)
            packed = network.assign_freely((wanted > 1e-3).sum(axis=2), room)
            # Range to spare goes on the centre's visits, where they cost next to nothing: the
            # solution may lack one only because no cut has yet shown its worth.
            free = network.trip_cost < 0.1 * relaxation.slack(self.search.proven or 0)
            wanted = wanted + 0.1 * relaxation.centre[fleet.visits] * free[..., None]
            packed = network.round_to_tours(wanted, room, packed or columns.flown_whole(values))
            if packed is None:
                return
            tours.append(packed)
        self._complete(tours, values, rounds)

    def adopt(self) -> None:
        """Make plans of the tours that the model proposes, until one is near the bound."""
        search, proposals = self.search, self.relaxation.proposals()
        while not search.done and (tours := next(proposals, None)):
            self._complete(tours, self.relaxation.centre, rounds=12)
            if (relative_gap(search.objective, search.bound) or math.inf) < NEAR:
                return

    def dive(self) -> None:
        """Fix variables one at a time, solving again after each, until the rest can be rounded."""
        with self.program.restoring():
            outcome = self._fix(self.is_open, self.relaxation.tighten(rounds=1))
            if outcome.values is None:
                return
            is_open = outcome.values[self.is_open].round()
            self.program.bound_variables(self.is_open, is_open, is_open)
            if not self._fits(outcome.values):
                outcome = self._fix_tours(self._fix(self.drones, outcome))
            if outcome.values is not None:
                self.round(outcome.values)

    def reroute(self) -> None:
        """Dive again with the best plan's facilities and their sizes."""
        with self.program.restoring():
            for fleet in self.fleets:
                opened = self.best_point[fleet.opened].round()
                self.program.bound_variables(fleet.opened, opened, opened)
            self.dive()

    def revisit(self) -> None:
        """Dive again with the best plan kept everywhere but at a few neighbouring facilities."""
        if self.best is None:
            return
        legs = self.fleets[0].network.legs
        around = np.argsort(legs[self.random.integers(len(legs))], kind="stable")
        with self.program.restoring():
            for columns, tours in zip(self.relaxation.tours, self.best, strict=True):
                busy = np.cumsum([bool(tours[k]) for k in around])
                for k in around[busy > self.random.integers(2, 6)].tolist():
                    columns.fleet.fix_visits(k, tours[k])
            self.dive()

    def _fits(self, values: np.ndarray) -> bool:
        return all(fleet.fits_rounded_up(values) for fleet in self.fleets)

    def _promising(self, outcome: Outcome) -> bool:
        if outcome.values is None or self.search.done:
            return False
        return self.search.improves(outcome.objective + self.relaxation.slack(outcome.objective))

    def _fix(self, columns: np.ndarray, outcome: Outcome) -> Outcome:
        """Make some variables whole, the nearest to rounding up first."""
        while self._promising(outcome):
            assert outcome.values is not None
            at = outcome.values[columns]
            if not fractional(at).any():
                return outcome
            j = np.where(fractional(at), at % 1, 0).argmax()
            lower, upper = self.program.limits(columns[j : j + 1])
            sides = [(math.ceil(at[j]), upper[0]), (lower[0], math.floor(at[j]))]
            outcome = self._take_best([(columns[j], *side) for side in sides], outcome)
        return NOTHING

    def _fix_tours(self, outcome: Outcome) -> Outcome:
        """Keep the tours that are flown whole and round up another, until the visits fit."""
        while self._promising(outcome):
            values = outcome.values
            assert values is not None
            columns = np.array([c for own in self.relaxation.tours for c in own.columns.values()])
            columns = columns[columns < values.size - 1]
            at = values[columns]
            if not fractional(at).any() or self._fits(values):
                return outcome
            self.program.bound_variables(columns, np.floor(at + WHOLE), np.inf)
            nearest = np.argsort(-np.where(fractional(at), at % 1, 0), kind="stable")[:3]
            choices = [
                (columns[j], math.ceil(at[j]), math.inf) for j in nearest if fractional(at[j])
            ]
            outcome = self._take_best(choices, outcome)
        return NOTHING

    def _take_best(self, choices: list[tuple[int, float, float]], before: Outcome) -> Outcome:
        """Bound one variable: the first choice that costs little, or else the cheapest."""
        little, tried = 4 * self.relaxation.slack(before.objective), []
        for column, lower, upper in choices:
            with self.program.restoring(np.array([column])):
                self.program.bound_variables(np.array(column), lower, upper)
                tried.append(self.relaxation.solve(rough=little).objective)
            if tried[-1] - before.objective <= little:
                break
        column, lower, upper = choices[int(np.argmin(tried))]
        self.program.bound_variables(np.array(column), lower, upper)
        # Near the time limit a finished dive is worth more than a careful one.
        hurried = self.search.remaining < 0.25 * self.search.time_limit
        return self.relaxation.tighten(rounds=0 if hurried else 2)

    def _complete(self, tours: list[list[Tours]], start: np.ndarray, rounds: int) -> None:
        """Choose the other decisions that go with given tours, and offer the plan."""
        relaxation, program = self.relaxation, self.program
        if relaxation.complete(tours, start):
            return
        with program.restoring():
            for columns, packed in zip(relaxation.tours, tours, strict=True):
                # A dive may have fixed tours that rounding has since repacked.
                program.bound_variables(np.array(list(columns.columns.values())), 0, np.inf)
                columns.fleet.fix(packed)
                columns.add_all(packed)
            point = np.append(start[: relaxation.pool.width], 0)
            value, point = self._settle(point, rounds)
            if value < math.inf and self.search.improves(value):
                relaxation.offer(point, tours)

    def _settle(self, centre: np.ndarray, rounds: int) -> tuple[float, np.ndarray]:
        """The best value and point found for the continuous decisions, starting near `centre`."""
        relaxation, least, whole = self.relaxation, math.inf, self.program.integers
        for _ in range(rounds):
            outcome = relaxation.solve()
            if outcome.values is None or not self.search.improves(outcome.objective):
                break
            if least - outcome.objective <= 2 * relaxation.slack(least) < math.inf:
                break
            point = np.append(outcome.values[: relaxation.pool.width], 0)
            point, solution = (point + centre) / 2, point
            point[whole] = solution[whole]
            point = relaxation.repair(point)
            value, cut = relaxation.cut_at(point, outcome.values)
            if value < least or not cut:
                least, centre = value, point
        return least, centre
