"""A pool of cuts, of which a programme holds only the ones that have mattered lately."""

import numpy as np
from scipy import sparse

from ..engine.linear import Program

VIOLATED = 1e-6
PATIENCE = 4  # how many times in a row a cut may be unused and stay in the programme
RULE = -2  # the source of a row that belongs to the model itself
KEPT_ENTRIES = 2_000_000  # beyond this many coefficients, the oldest idle cuts are forgotten


class CutPool:
    """Rows `matrix · variables ≥ lower`. Make the pool last: it owns every later row.

    A cut comes from a numbered subproblem, or from none (−1) and then stays in the programme.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.width, self.first_row = program.size
        self.matrix = sparse.csr_array((0, self.width))
        self.lower = np.zeros(0)
        self.source = np.zeros(0, dtype=int)
        self.subproblems, self.rules = 0, self.matrix
        self.held = np.zeros(0, dtype=int)  # the cuts in the programme, in its order
        self.idle = np.zeros(0, dtype=int)  # how many times in a row each of those was unused

    def add_violated(
        self, matrix: sparse.csr_array, lower: np.ndarray, values: np.ndarray | None
    ) -> bool:
        """Given a cut from each subproblem, add those that a solution violates, or all."""
        self.subproblems = lower.size
        wanted = np.arange(lower.size)
        if values is not None:
            wanted = wanted[lower - matrix @ values[: self.width] > VIOLATED]
        self._add(matrix[wanted], lower[wanted], wanted)
        return bool(wanted.size)

    def add_one(self, columns: np.ndarray, coefficients: np.ndarray, lower: float) -> None:
        """Add a cut that comes from no subproblem."""
        row = sparse.csr_array((coefficients, columns, [0, columns.size]), shape=(1, self.width))
        row.eliminate_zeros()
        self._add(row, np.array([lower]), np.array([-1]))

    def keep(self, rounds: list[tuple[sparse.csr_array, np.ndarray]]) -> None:
        """Take rounds of cuts, one from each subproblem, to be held only once they are violated."""
        self.matrix = sparse.vstack([self.matrix, *(matrix for matrix, _ in rounds)], format="csr")
        self.lower = np.concatenate([self.lower, *(lower for _, lower in rounds)])
        self.source = np.concatenate([self.source, *(np.arange(lower.size) for _, lower in rounds)])

    def add_rules(self, rules: list[sparse.csr_array]) -> None:
        """Keep rows that must not be positive, and that `recall_rules` will bring in."""
        for rule in rules:
            rule.resize((rule.shape[0], self.width))
        count = sum(rule.shape[0] for rule in rules)
        self.matrix = sparse.vstack([self.matrix, *(-rule for rule in rules)], format="csr")
        self.lower = np.append(self.lower, np.zeros(count))
        self.source = np.append(self.source, np.full(count, RULE))
        self.rules = self.matrix[self.source == RULE]

    def recall_rules(self, values: np.ndarray) -> bool:
        """Hold the rules that a solution breaks. Returns whether there were any."""
        broken = np.flatnonzero(self.source == RULE)[self.rules @ values[: self.width] < -VIOLATED]
        if (broken := np.setdiff1d(broken, self.held)).size:
            self.hold(broken)
        return bool(broken.size)

    def violated(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each subproblem's most violated cut, if it has one, and every subproblem's violation."""
        violation = self.lower - self.matrix @ values[: self.width]
        violation[self.held] = 0
        cuts = np.flatnonzero((violation > VIOLATED) & (self.source >= 0))
        cuts = cuts[np.argsort(-violation[cuts], kind="stable")]
        cuts = cuts[np.unique(self.source[cuts], return_index=True)[1]]
        return cuts, np.bincount(self.source[cuts], violation[cuts], self.subproblems)

    def hold(self, cuts: np.ndarray) -> None:
        """Put cuts of the pool into the programme."""
        self.program.matrix_rows(self.matrix[cuts], self.lower[cuts], np.full(cuts.size, np.inf))
        self.held = np.append(self.held, cuts)
        self.idle = np.append(self.idle, np.zeros(cuts.size, dtype=int))

    def release(self, values: np.ndarray) -> None:
        """Take the cuts that no solution has lately rested on out of the programme."""
        unused = self.matrix[self.held] @ values[: self.width] - self.lower[self.held] > VIOLATED
        unused |= np.isin(self.first_row + np.arange(self.held.size), self.program.basic_rows())
        self.idle = np.where(unused, self.idle + 1, 0)
        stale = (self.idle > PATIENCE) & (self.source[self.held] != -1)
        if stale.sum() > 0.1 * stale.size:
            self.program.delete_rows(self.first_row + np.flatnonzero(stale))
            self.held, self.idle = self.held[~stale], self.idle[~stale]
        if self.matrix.nnz > KEPT_ENTRIES:
            kept = np.union1d(self.held, np.arange(self.lower.size // 2, self.lower.size))
            kept = np.union1d(kept, np.flatnonzero(self.source == RULE))
            self.matrix, self.lower = self.matrix[kept], self.lower[kept]
            self.source, self.held = self.source[kept], np.searchsorted(kept, self.held)

    def _add(self, matrix: sparse.csr_array, lower: np.ndarray, source: np.ndarray) -> None:
        numbers = self.lower.size + np.arange(lower.size)
        self.matrix = sparse.vstack([self.matrix, matrix], format="csr")
        self.lower, self.source = np.append(self.lower, lower), np.append(self.source, source)
        self.hold(numbers)
