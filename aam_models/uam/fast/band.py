"""Where one scenario's equity band can lie, given that passengers are whole.

A pair's rate is a whole number over its demand, so a plan's least and greatest rates, the band's
`edges`, come from a finite list. A `box` is an array [(least, most), (low edge, high edge)].
"""

import numpy as np

from ..instance import AirTaxiInstance

NEAR = 1e-7  # a number of passengers this close to a whole one is whole


class Band:
    """`daily` is always passengers[origin, destination] over the day."""

    def __init__(self, case: AirTaxiInstance, scenario: int) -> None:
        wanted = case.demand[scenario].sum(axis=0)
        self.limit = case.band[scenario]
        self.needy = (wanted > 0) & np.isfinite(self.limit)
        self.wanted = wanted[self.needy]

    def allowed(self, daily: np.ndarray) -> np.ndarray:
        """The least and greatest rates that (3.25)–(3.26) allow beside these flights."""
        if not self.wanted.size:
            return np.array([0.0, 1.0])
        flown = daily[self.needy]
        reach = self.limit * flown.sum() / self.wanted.sum()
        return ((flown / self.wanted).mean() + np.array([-reach, reach])).clip(0, 1)

    def ignored(self, daily: np.ndarray) -> np.ndarray:
        """The passengers[edge, pair] by which flights miss the allowed rates, once rounded."""
        flown, (low, high) = daily[self.needy], self.allowed(daily)[:, None] * self.wanted
        return np.array([np.ceil(low - NEAR) - flown, flown - np.floor(high + NEAR)]).clip(0)

    def fair(self, daily: np.ndarray) -> bool:
        """Whether whole flights meet the equity limit."""
        return not self.ignored(daily).any()

    def edges(self, daily: np.ndarray) -> np.ndarray:
        """Edges that fit these flights, with room both for single pairs and for the mean."""
        if not self.wanted.size:
            return np.array([0.0, 1.0])
        rates = daily[self.needy] / self.wanted
        low, high = (self.allowed(daily) + np.array([rates.min(), rates.max()])) / 2
        return np.array([self._at_least(low), self._at_most(high)]).clip(0, 1)

    def split(self, box: np.ndarray, side: int, edge: float) -> list[np.ndarray]:
        """Cut a box a little outside an edge. The parts leave out no rate that a plan can have."""
        step = min(0.3 / np.median(self.wanted), abs(edge - box[side, side]) / 2)
        cut = np.clip(edge + (2 * side - 1) * step, box[0, side], box[1, side] - 5e-7)
        flown = np.floor(cut * self.wanted + NEAR)
        under, over = box.copy(), box.copy()
        under[1, side] = (flown / self.wanted).max()
        over[0, side] = ((flown + 1) / self.wanted).min()
        return [part for part in (under, over) if part[0, side] <= part[1, side] + 1e-12]

    def _at_least(self, rate: float) -> float:
        return (np.ceil(rate * self.wanted - NEAR) / self.wanted).min()

    def _at_most(self, rate: float) -> float:
        return (np.floor(rate * self.wanted + NEAR) / self.wanted).max()
