"""Groups of scenarios that share one cost variable in the master.

Giving each scenario its group's mean cost cannot raise the risk, so bounds still hold, provided
that the risk does not tell the group's members apart: they must be equally likely, and the
ambiguity set must treat all scenarios alike.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..ambiguity import Box, Ellipsoid, Nominal, Polyhedron
from ..divergences import KullbackLeibler
from ..instance import ReliefInstance

FEW_SCENARIOS = 60  # no more than this are not worth grouping


@dataclass(frozen=True, eq=False)
class Groups:
    """`of[scenario]` is the number of the scenario's group."""

    of: np.ndarray

    @classmethod
    def single(cls, case: ReliefInstance) -> "Groups":
        """Each scenario on its own."""
        return cls(np.arange(len(case.scenarios)))

    @classmethod
    def by_cost(cls, case: ReliefInstance, costs: np.ndarray, bands: int) -> "Groups":
        """Scenarios of like cost, in bands that are narrowest at the dear end.

        `costs[point, scenario]` may hold several points, and a scenario then counts as dear if it
        is at any. One that is dear for too little demand is kept apart from one dear for too much.
        """
        ambiguity, count = case.risk.ambiguity, len(case.scenarios)
        alike = type(ambiguity) in (Nominal, Box, Ellipsoid, Polyhedron, KullbackLeibler)
        alike = alike and not np.ndim(getattr(ambiguity, "radius", 0))
        if count <= max(FEW_SCENARIOS, 2 * bands) or not alike:
            return cls.single(case)
        totals = case.demand.sum(axis=(1, 2))
        costs = np.atleast_2d(costs)
        ranks = (-costs).argsort(axis=1, kind="stable").argsort(axis=1)
        dearer = np.lexsort((ranks[-1], ranks.min(axis=0))).argsort()
        alone = min(bands, count // 6)
        band = np.where(dearer < alone, -1 - dearer, np.floor(np.sqrt(dearer / count) * bands))
        keys = np.column_stack([band, totals > totals[costs[-1].argmin()], case.probability])
        return cls(np.unique(keys, axis=0, return_inverse=True)[1].ravel())

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.of)

    @property
    def count(self) -> int:
        return self.sizes.size

    @property
    def are_single(self) -> bool:
        return self.count == self.of.size

    @cached_property
    def mean(self) -> sparse.csr_array:
        """The matrix that averages over each group."""
        return sparse.csr_array((1 / self.sizes[self.of], (self.of, np.arange(self.of.size))))

    def total(self, values: np.ndarray) -> np.ndarray:
        """The sum over each group."""
        return np.bincount(self.of, values)
