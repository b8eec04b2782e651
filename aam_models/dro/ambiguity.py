"""Ambiguity sets: the distributions that the scenarios might really have.

A set needs one method, `worst_case`. Every solution method can work from that alone, by cutting
planes, so a subclass passed as the `ambiguity` parameter is a new model.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy

from ..engine.linear import Program, SolverError


class AmbiguitySet(ABC):
    """A closed convex set of distributions. It need not contain the nominal one."""

    @abstractmethod
    def worst_case(self, values: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        """Return a distribution p in the set that maximises p · values."""


@dataclass(frozen=True)
class Nominal(AmbiguitySet):
    """No ambiguity: the stochastic programme (5.29)."""

    def worst_case(self, values: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        return nominal


@dataclass(frozen=True)
class Box(AmbiguitySet):
    """(5.35), with p ≥ 0: each probability moves by at most `radius`."""

    radius: float

    def worst_case(self, values: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        floor = np.maximum(nominal - self.radius, 0)
        dearest_first = np.argsort(-values, kind="stable")
        return floor + pour(1 - floor.sum(), nominal + self.radius - floor, dearest_first)


@dataclass(frozen=True, eq=False)
class _Ball(AmbiguitySet):
    """p = p⁰ + Aε with ε in a unit ball. `radius` is the matrix A, or a number a for A = aI."""

    radius: float | np.ndarray

    def matrix(self, scenarios: int) -> np.ndarray:
        """The scaling matrix A."""
        radius = np.asarray(self.radius, dtype=float)
        return radius if radius.ndim else radius * np.eye(scenarios)


class Polyhedron(_Ball):
    """(5.37): ‖ε‖₁ ≤ 1."""

    def worst_case(self, values: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        if np.ndim(self.radius):
            return self._by_linear_programme(values, nominal)
        # Moving a mass m spends 2m of the radius: take it from the cheapest, give it the dearest.
        taken = pour(float(self.radius) / 2, nominal, np.argsort(values, kind="stable"))
        worst = nominal - taken
        worst[np.argmax(values)] += taken.sum()
        return worst

    def _by_linear_programme(self, values: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        scale = self.matrix(nominal.size)
        corners = np.hstack([scale, -scale])
        program = Program()
        weights = program.variables(
            corners.shape[1], cost=-values @ corners / (np.abs(values).max() or 1)
        )
        program.rows((), (1, weights), upper=1)
        program.rows((), (corners.sum(axis=0), weights), lower=0, upper=0)
        program.rows(nominal.size, (corners, weights), lower=-nominal)
        return np.maximum(nominal + corners @ program.optimum()[weights], 0)


class Ellipsoid(_Ball):
    """(5.36): ‖ε‖₂ ≤ 1."""

    def worst_case(self, values: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        if np.ptp(values) == 0 or not np.any(self.radius):
            return nominal
        direction = (values - values.max()) / np.ptp(values)
        if np.ndim(self.radius):
            return self._with_matrix(direction, nominal)

        centred = direction - direction.mean()
        if (worst := nominal + self.radius * centred / np.linalg.norm(centred)).min() >= 0:
            return worst

        # Otherwise the maximiser is the projection of p⁰ + t·values onto the simplex, for the t
        # at which that reaches the sphere. Its distance from p⁰ grows with t.
        def point(log_t: float) -> np.ndarray:
            return project_onto_simplex(nominal + np.exp(log_t) * direction)

        def overshoot(log_t: float) -> float:
            return float(np.linalg.norm(point(log_t) - nominal) - self.radius)

        shortest, longest = np.log(self.radius / np.linalg.norm(direction) / 2), np.log(1e12)
        if overshoot(longest) <= 0:
            return point(longest)
        if overshoot(shortest) >= 0:  # the radius is lost in rounding
            return nominal
        return point(scipy.optimize.brentq(overshoot, shortest, longest, xtol=1e-12))

    def _with_matrix(self, values: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        scale = self.matrix(nominal.size)
        totals = scale.sum(axis=0, keepdims=True)
        totals[np.abs(totals) < 1e-12 * np.abs(scale).max()] = 0  # rounding is no constraint
        moves = scale @ scipy.linalg.null_space(totals)  # these keep Σp = 1
        gain = values @ moves
        if np.linalg.norm(gain) < 1e-14:
            return nominal
        gain /= np.linalg.norm(gain)
        if (worst := nominal + moves @ gain).min() >= 0:
            return worst
        found = scipy.optimize.minimize(
            lambda z: (-gain @ z, -gain),
            np.zeros(gain.size),
            jac=True,
            method="SLSQP",
            constraints=[
                {"type": "ineq", "fun": lambda z: 1 - z @ z, "jac": lambda z: -2 * z},
                {"type": "ineq", "fun": lambda z: nominal + moves @ z, "jac": lambda z: moves},
            ],
            options={"ftol": 1e-13, "maxiter": 1000},
        )
        # Accept the point only with a certificate: any multipliers on p ≥ 0 give an upper bound.
        multipliers = np.maximum(found.multipliers[1:], 0)
        ceiling = nominal @ multipliers + np.linalg.norm(gain + multipliers @ moves)
        worst = nominal + moves @ (found.x / max(1.0, float(np.linalg.norm(found.x))))
        if worst.min() < -1e-7 or ceiling - gain @ found.x > 1e-5:
            raise SolverError("the ellipsoid's worst case was not found; try solver scip")
        return np.maximum(worst, 0) / np.maximum(worst, 0).sum()


def project_onto_simplex(point: np.ndarray) -> np.ndarray:
    """The distribution nearest to a point: shift every entry equally, and clip at zero."""
    descending = np.sort(point)[::-1]
    shifts = (np.cumsum(descending) - 1) / np.arange(1, point.size + 1)
    return np.maximum(point - shifts.max(), 0)


def pour(amount: float, room: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Fill each entry's room in the given order until the amount runs out."""
    poured = np.empty(room.size)
    poured[order] = np.clip(amount - (np.cumsum(room[order]) - room[order]), 0, room[order])
    return poured
