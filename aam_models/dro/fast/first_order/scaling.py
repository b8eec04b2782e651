"""Scales for the steps. The best for each number is the distance that it has still to go.

That is unknown, so the distance that it has lately gone stands in for it.
"""

import numpy as np

from .arrays import Choices, Point, Scales
from .steps import IDLE

# For each part of a point but the last two: its first scale, its least and its greatest, and the
# share of its fellows' scale that each number gets, however little it has moved itself.
DECISION, PRICE = (0.2, 1e-3, 5), (0.05, 2e-4, 0.5)
RULES = [(*DECISION, 0.1), (*PRICE, 0.1), (*DECISION, 0.4), (0.02, 1e-3, 5, 0.4)]
RULES += [(*PRICE, 0.4)] * 3
MEMORY = 0.15  # the least weight of the latest burst
SENT, LOAD_PRICE = 0.65, 1.1  # these are large, so they borrow the tours' and the stock prices'


class Movement:
    """The mean squares of a point's moves in a burst."""

    def __init__(self, x: Point) -> None:
        self.x, self.before = x, [part.copy() for part in x[: len(RULES)]]
        shapes = [x.chosen.shape, x.row_price.shape, 1, 1, *(part.shape[:-1] for part in x[4:7])]
        self.squares = [np.full(s, rule[0] ** 2) for s, rule in zip(shapes, RULES, strict=True)]

    def start(self, is_free: np.ndarray, has_equity: bool) -> Scales:
        """The scales for a burst. What cannot move gets none, which lets the rest move further."""
        for before, part in zip(self.before, self.x, strict=False):
            before[:] = part
        parts = [
            np.sqrt(square + shared**2 * square.mean()).clip(0, most) + least
            for square, (_, least, most, shared) in zip(self.squares, RULES, strict=True)
        ]
        parts[0] *= is_free
        parts[6] *= has_equity
        parts += [SENT * parts[2], LOAD_PRICE * np.array([parts[5].mean()])]
        return Scales(*parts)

    def end(self, first: Choices, chance: np.ndarray, bursts: int) -> None:
        """Take in the moves since `start`."""
        moves = [(now - old) ** 2 for now, old in zip(self.x, self.before, strict=False)]
        shares = (self.x.flown - first.held).clip(0, 1) + IDLE
        moves[2] = (moves[2] / shares).sum() / (shares[first.tours.any(axis=1)].sum() or 1)
        moves[3:] = [move @ chance for move in moves[3:]]
        for square, move in zip(self.squares, moves, strict=True):
            square += max(MEMORY, 3 / (4.5 + bursts)) * (move - square)
