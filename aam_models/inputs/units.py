"""Units chosen from the data, so that a solver's fixed tolerances mean the same in every instance.

Each is a power of ten, and the thesis's own data keeps the units that it has.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..engine.search import Plan

FAR = 1e100  # a distance of this size or more marks a pair that cannot be flown, as `inf` does
NOISE = 2e-7  # a quantity this small, in the solver's units, is within a solver's tolerance of 0
# The most that a cost may be, as a multiple of a typical objective, and still be solved with.
SPAN = 1e3
NO_CEILING = 1e150


def unit_for(typical: float, least: float) -> float:
    """The power of ten in which a typical amount reads from `least` to 10 × `least`."""
    if not 0 < typical < math.inf:
        return 1.0
    return 10.0 ** max(math.floor(math.log10(typical) - math.log10(least) + 1e-9), -300)


def quantity_unit(demand: np.ndarray) -> float:
    """The unit for demand[..., item]. Items of unlike size meet at their geometric mean."""
    amounts = demand.reshape(-1, demand.shape[-1]).T
    means = [item[item > 0].mean() for item in amounts if item.any()]
    return unit_for(float(np.exp(np.log(means).mean())), 4) if means else 1.0


def cost_unit(dearest: float) -> float:
    """The unit of a variable that stands for later costs: the dearest rate, within reason.

    That keeps its rows on the scale of the quantities, and their tolerance worth little money.
    """
    return float(np.clip(dearest, 1, 2500))


def least_positive(*costs: ArrayLike) -> float:
    """The smallest of some costs that is above zero, or 1 if there is none."""
    flat = np.concatenate([np.ravel(part) for part in costs])
    return float(flat[flat > 0].min()) if flat.any() else 1.0


@dataclass
class Units:
    """How much of the user's quantity and money make one of the solver's.

    No cost is let exceed `ceiling`, in the user's money. Lowering a cost relaxes a problem, so its
    bounds still hold, but its plans must be priced again. `lowered` tells whether any was.
    """

    quantity: float = 1.0
    money: float = 1.0
    ceiling: float = NO_CEILING
    lowered: bool = False

    @classmethod
    def around(cls, cost: float, demand: float, quantity: float = 1.0) -> "Units":
        """Units for an objective near `cost` that arises from a total of `demand`."""
        return cls(quantity, unit_for(cost / max(demand / quantity, 1), 100), SPAN * cost)

    def sum(self, cost: ArrayLike) -> Any:
        """A sum of money, such as the cost of opening."""
        return self._under(cost, self.ceiling) / self.money

    def rate(self, cost: ArrayLike, demand: ArrayLike) -> Any:
        """Money for each unit of a quantity, of which about `demand` is wanted in all."""
        amount = np.where(np.asarray(demand) > 0, demand, self.quantity)
        return self._under(cost, self.ceiling / amount) * self.quantity / self.money

    def _under(self, cost: ArrayLike, ceiling: ArrayLike) -> Any:
        self.lowered |= bool(np.greater(cost, ceiling).any())
        return np.minimum(cost, ceiling)

    def report(self, plan: Plan, money: Collection[str], quantities: Collection[str]) -> Plan:
        """A plan in the user's units, given which of its tables' columns are in either."""
        factors = dict.fromkeys(money, self.money) | dict.fromkeys(quantities, self.quantity)

        def convert(table: pd.DataFrame) -> pd.DataFrame:
            return table.assign(
                **{c: table[c] * factors[c] for c in table if factors.get(c, 1) != 1}
            )

        return Plan(
            float(plan.objective * self.money),
            {name: float(part * self.money) for name, part in plan.costs.items()},
            {name: convert(table) for name, table in plan.tables.items()},
        )
