"""The worst-case mean-CVaR of a vector of scenario costs, (5.32) and (5.33)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .ambiguity import AmbiguitySet, pour


class Assessment(NamedTuple):
    """A risk, its threshold η, and the worst distributions for the mean and for the CVaR."""

    value: float
    threshold: float
    mean_probability: np.ndarray
    tail_probability: np.ndarray


class _Tangent(NamedTuple):
    threshold: float
    value: float
    slope: float
    probability: np.ndarray


@dataclass(frozen=True, eq=False)
class Risk:
    """(1 − λ)·mean + λ·CVaR under the worst distribution: one for both if `joint`."""

    confidence: float
    weight: float
    ambiguity: AmbiguitySet
    nominal: np.ndarray
    joint: bool = False

    def worst_case(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(self.ambiguity.worst_case(values, self.nominal), dtype=float)

    @property
    def member(self) -> np.ndarray:
        """Some distribution in the set, which need not hold the nominal one."""
        return self.worst_case(np.ones(self.nominal.size))

    @property
    def terms(self) -> list[tuple[float, float]]:
        """The risk is min over η of λη + Σ sup p·[a·Q + b·(Q − η)₊]; these are the (a, b)."""
        mean, tail = 1 - self.weight, self.weight / (1 - self.confidence)
        terms = [(mean, tail)] if self.joint else [(mean, 0.0), (0.0, tail)]
        return [term for term in terms if any(term)]

    def assess(self, costs: np.ndarray) -> Assessment:
        """The risk of the given scenario costs."""
        costs = np.asarray(costs, dtype=float)
        if self.joint:
            value, threshold, worst = self._minimise(costs, self.weight)
            return Assessment(value, threshold, worst, worst)
        for_mean = self.worst_case(costs)
        cvar, threshold, for_tail = self._minimise(costs, 1.0)
        value = (1 - self.weight) * float(for_mean @ costs) + self.weight * cvar
        return Assessment(value, threshold, for_mean, for_tail)

    def slopes(self, costs: np.ndarray, assessment: Assessment) -> np.ndarray:
        """How the risk rises with each scenario's cost."""
        order = np.argsort(-costs, kind="stable")
        room = assessment.tail_probability / (1 - self.confidence)
        return (1 - self.weight) * assessment.mean_probability + self.weight * pour(1, room, order)

    def _minimise(self, costs: np.ndarray, weight: float) -> tuple[float, float, np.ndarray]:
        """Minimise the convex function of η by intersecting tangents from either side."""
        tail = weight / (1 - self.confidence)

        def tangent(threshold: float) -> _Tangent:
            values = (1 - weight) * costs + tail * np.maximum(costs - threshold, 0)
            p = self.worst_case(values)
            slope = weight - tail * p[costs > threshold].sum()
            return _Tangent(threshold, float(weight * threshold + p @ values), slope, p)

        left, right = tangent(costs.min()), tangent(costs.max())
        if left.slope >= 0:
            return left.value, left.threshold, left.probability
        for _ in range(200):
            run = right.threshold - left.threshold
            step = (right.value - right.slope * run - left.value) / (left.slope - right.slope)
            floor = left.value + left.slope * step
            if min(left.value, right.value) - floor <= 1e-12 * np.abs(costs).max():
                break
            middle = tangent(left.threshold + step)
            left, right = (middle, right) if middle.slope < 0 else (left, middle)
        # The mixture with slope zero is a saddle point: its own mean-CVaR is the worst case.
        share = right.slope / (right.slope - left.slope)
        worst = share * left.probability + (1 - share) * right.probability
        best = min(left, right, key=lambda point: point.value)
        return best.value, best.threshold, worst
