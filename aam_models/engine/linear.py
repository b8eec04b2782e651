"""Linear and mixed-integer programmes built from arrays and kept warm in HiGHS.

A variable is a column number, and a family of variables is an array of them. The number −1 marks
a variable that does not exist: rows skip it and its value reads as zero.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .search import Search

ABSENT = -1
LARGEST = 1e20  # from here on, a number is infinity to HiGHS
PRIMAL = 4  # HiGHS's number for the primal simplex method
Shape = int | tuple[int, ...]
Term = tuple[ArrayLike, ArrayLike]  # coefficients and variables
Status: TypeAlias = highspy.HighsModelStatus
_EXPECTED = (
    Status.kOptimal,
    Status.kInfeasible,
    Status.kTimeLimit,
    Status.kInterrupt,
    Status.kSolutionLimit,
)
# After a failure: from a cold start, then by each other algorithm. Without presolve, HiGHS also
# tells an unbounded programme from an infeasible one.
_TRIES: tuple[dict[str, Any], ...] = (
    {},
    {},
    {
        "solver": "simplex",
        "simplex_strategy": PRIMAL,
        "simplex_scale_strategy": 4,
        "presolve": "off",
    },
    {"solver": "ipm", "presolve": "on"},
)

# Options for a MIP whose relaxation is nearly tight, where branching beats sub-MIPs and cuts.
LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 10,
}


class SolverError(RuntimeError):
    """The solver stopped for a reason other than an answer or a limit."""


class Size(NamedTuple):
    variables: int
    constraints: int


@dataclass(frozen=True)
class Outcome:
    """What a solve found. `bound` is +∞ if there is no solution, and −∞ if nothing is proven."""

    values: np.ndarray | None
    objective: float
    bound: float
    finished: bool


NOTHING = Outcome(None, math.inf, -math.inf, False)


def _check(status: highspy.HighsStatus, edit: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refuses {edit}")


def _held(values: np.ndarray) -> np.ndarray:
    """Costs or bounds, unless HiGHS would quietly take one of them for something else."""
    if not np.abs(values).max(initial=0, where=~np.isinf(values)) < LARGEST:
        raise SolverError("a number in the model is too large for HiGHS, or is no number")
    return values


def _flat(value: ArrayLike, shape: Shape) -> np.ndarray:
    return np.broadcast_to(np.asarray(value, dtype=float), shape).ravel()


class Program:
    """A minimisation problem. Keyword arguments are HiGHS options."""

    def __init__(self, **options: Any) -> None:
        self.highs: Any = highspy.Highs()
        self.pivots = 0
        self.integers = np.zeros(0, dtype=np.int32)
        self.set(output_flag=False, **options)

    def set(self, **options: Any) -> None:
        """Set HiGHS options, refusing any that it would ignore."""
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refuses the option {name} = {value!r}")

    @contextmanager
    def _using(self, **options: Any) -> Iterator[None]:
        usual = {name: self.highs.getOptionValue(name)[1] for name in options}
        self.set(**options)
        try:
            yield
        finally:
            self.set(**usual)

    def copy(self, **options: Any) -> "Program":
        """The same problem with other options, to solve without losing this one's basis."""
        twin = Program(**options)
        _check(twin.highs.passModel(self.highs.getLp()), "a copy of the model")
        twin.integers = self.integers
        return twin

    @property
    def size(self) -> Size:
        return Size(self.highs.getNumCol(), self.highs.getNumRow())

    @property
    def objective(self) -> float:
        """The value of the last solution."""
        return self.highs.getObjectiveValue()

    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, sparse.coo_array]:
        """The costs, the variables' and the rows' [lower, upper] bounds, and the matrix."""
        self.highs.ensureColwise()
        lp = self.highs.getLp()
        parts = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
        bounds = np.array([lp.col_lower_, lp.col_upper_]), np.array([lp.row_lower_, lp.row_upper_])
        return np.array(lp.col_cost_), *bounds, sparse.csc_array(parts, self.size[::-1]).tocoo()

    def offset(self, constant: float) -> None:
        """Set the objective's constant term."""
        _check(self.highs.changeObjectiveOffset(constant), "the objective's constant")

    def variables(
        self,
        shape: Shape = (),
        *,
        cost: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = math.inf,
        integer: ArrayLike = False,
        where: ArrayLike = True,
    ) -> np.ndarray:
        """Add an array of variables, leaving out those where `where` is false."""
        keep = _flat(where, shape) > 0
        count = int(keep.sum())
        columns = np.full(keep.size, ABSENT, dtype=np.int32)
        columns[keep] = self.size[0] + np.arange(count)
        data = [_held(_flat(part, shape)[keep]) for part in (cost, lower, upper)]
        none = np.zeros(0, dtype=np.int32)
        _check(self.highs.addCols(count, *data, 0, none, none, np.zeros(0)), "new variables")
        self.integers = np.append(self.integers, columns[keep & (_flat(integer, shape) > 0)])
        return columns.reshape(shape)

    def columns(self, rows: ArrayLike, coefficients: ArrayLike, cost: ArrayLike = 0) -> np.ndarray:
        """Add non-negative variables, each in the existing rows that a line of `rows` lists."""
        rows = np.asarray(rows, dtype=np.int32)
        count, length = rows.shape
        bounds = (np.zeros(count), np.full(count, math.inf))
        entries = (length * np.arange(count), rows.ravel(), _flat(coefficients, rows.shape))
        costs = _held(_flat(cost, count))
        _check(self.highs.addCols(count, costs, *bounds, rows.size, *entries), "new columns")
        return np.arange(self.size.variables - count, self.size.variables)

    def rows(
        self,
        shape: Shape,
        *terms: Term,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        where: ArrayLike = True,
    ) -> np.ndarray:
        """Add `lower ≤ Σ terms ≤ upper` for each index of `shape`, and return the row numbers.

        A term's coefficients and variables are broadcast together. Its leading axes are the
        rows' axes, and any further axes are summed over.
        """
        keep, first = _flat(where, shape) > 0, self.size[1]
        matrix = self.matrix(shape, *terms, where=where)
        self.matrix_rows(matrix, _flat(lower, shape)[keep], _flat(upper, shape)[keep])
        return np.where(keep, first + np.cumsum(keep) - 1, ABSENT).reshape(shape)

    def matrix(self, shape: Shape, *terms: Term, where: ArrayLike = True) -> sparse.csr_array:
        """The coefficients of the rows that `rows` would add."""
        shape = shape if isinstance(shape, tuple) else (shape,)
        keep = _flat(where, shape) > 0
        local = np.where(keep, np.cumsum(keep) - 1, ABSENT).reshape(shape)
        entries = []
        for term in terms:
            coefficient, column = np.broadcast_arrays(*term)
            row = local.reshape(shape + (1,) * max(column.ndim - len(shape), 0))
            row, coefficient, column = np.broadcast_arrays(row, coefficient, column)
            used = (row != ABSENT) & (column != ABSENT) & (coefficient != 0)
            entries.append((coefficient[used].astype(float), row[used], column[used]))
        value, row, column = (np.concatenate(part) for part in zip(*entries, strict=True))
        return sparse.csr_array((value, (row, column)), shape=(int(keep.sum()), self.size[0]))

    def matrix_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        """Add the rows of a sparse matrix."""
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, _held(matrix.data))
        status = self.highs.addRows(len(lower), _held(lower), _held(upper), *entries)
        _check(status, "the model: a coefficient is too large")

    def bound_variables(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change variables' bounds."""
        self._change(self.highs.changeColsBounds, columns, lower, upper)

    def bound_rows(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change rows' bounds."""
        self._change(self.highs.changeRowsBounds, rows, lower, upper)

    def price(self, columns: np.ndarray, cost: ArrayLike) -> None:
        """Change variables' costs."""
        self._change(self.highs.changeColsCost, columns, cost)

    @staticmethod
    def _change(change: Callable[..., Any], numbers: np.ndarray, *parts: ArrayLike) -> None:
        keep = np.ravel(numbers) != ABSENT
        data = [_held(_flat(part, np.shape(numbers))[keep]) for part in parts]
        which = np.ravel(numbers)[keep].astype(np.int32)
        if change(which.size, which, *data) == highspy.HighsStatus.kError:
            # HiGHS takes no repeated number. As in an array, the last value given counts.
            which, last = np.unique(which[::-1], return_index=True)
            _check(change(which.size, which, *(part[::-1][last] for part in data)), "a change")

    def delete_rows(self, rows: np.ndarray) -> None:
        """Remove rows. Later rows move up."""
        _check(self.highs.deleteRows(rows.size, rows.astype(np.int32)), "to delete rows")

    def limits(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper bounds of a flat array of variables."""
        ordered, place = np.unique(columns, return_inverse=True)
        status, _, _, lower, upper, _ = self.highs.getCols(ordered.size, ordered.astype(np.int32))
        _check(status, "to give the bounds")
        return lower[place], upper[place]

    @contextmanager
    def restoring(self, columns: np.ndarray | None = None) -> Iterator[None]:
        """Undo on exit any change to the bounds of some variables, or of all.

        Variables added meanwhile end up merely non-negative.
        """
        count = self.size[0]
        columns = np.arange(count) if columns is None else columns
        lower, upper = self.limits(columns)
        try:
            yield
        finally:
            self.bound_variables(columns, lower, upper)
            self.bound_variables(np.arange(count, self.size[0]), 0, math.inf)

    def optimum(self) -> np.ndarray:
        """The solution of a linear programme that is known to have one."""
        self._run(math.inf, (Status.kOptimal,))
        return self.solution()

    def optimal_duals(self, cutoff: float = math.inf) -> np.ndarray:
        """The dual solution of a linear programme that is known to have one.

        With a `cutoff`, any feasible duals will do that prove the value to be above it.
        """
        self.set(objective_bound=float(cutoff))
        self._run(math.inf, (Status.kOptimal, Status.kObjectiveBound))
        return self.duals()

    def duals(self) -> np.ndarray:
        """Each row's dual value after `solve_relaxation`, indexed like values."""
        return np.array([*self.highs.getSolution().row_dual, 0.0])

    def basic_rows(self) -> np.ndarray:
        """The rows that the last solution does not rest on, though some may be tight."""
        known, basic = self.highs.getBasicVariables()
        return -1 - basic[(basic < 0) & (known == highspy.HighsStatus.kOk)]

    def values_of(self, columns: np.ndarray) -> np.ndarray:
        """Some variables' values in the last solution."""
        values = self.highs.getSolution().col_value
        return np.array([values[column] for column in columns.tolist()])

    def reduced_costs(self) -> np.ndarray:
        """Each variable's reduced cost after `solve_relaxation`, indexed like values."""
        return np.array([*self.highs.getSolution().col_dual, 0.0])

    def solve_relaxation(self, seconds: float = math.inf, primal: bool = False) -> Outcome:
        """Solve with every variable continuous, starting from the last basis.

        The `primal` simplex method is the quicker after nothing but new columns.
        """
        until = self.highs.getRunTime() + seconds
        if primal:  # it can stall for many thousands of pivots, and the dual method then finishes
            most = 100 + self.size.constraints // 2
            with self._using(simplex_strategy=PRIMAL, simplex_iteration_limit=most):
                status = self._run(until, (*_EXPECTED, Status.kIterationLimit))
        if not primal or status == Status.kIterationLimit:
            status = self._run(until)
        if status == Status.kOptimal:
            return Outcome(self.solution(), self.objective, self.objective, True)
        infeasible = status == Status.kInfeasible
        return Outcome(None, math.inf, math.inf if infeasible else -math.inf, infeasible)

    def solve(
        self,
        gap: float,
        seconds: float = math.inf,
        *,
        start: np.ndarray | None = None,
        on_solution: Callable[[np.ndarray], None] | None = None,
        on_bound: Callable[[float], bool] | None = None,
    ) -> Outcome:
        """Solve with whole numbers. `on_bound` returns true to stop the solve."""
        if not self.integers.size:
            return self.solve_relaxation(seconds)
        highs = self.highs
        # Leave the feasibility tolerance alone: at 1e-8, HiGHS has been seen to cut off optima.
        self.set(mip_rel_gap=gap, mip_abs_gap=0.0)
        self._mark(highspy.HighsVarType.kInteger)
        highs.clearSolver()
        if start is not None:
            known = self.integers[self.integers < start.size - 1]
            # A start that HiGHS will not take is only a lost hint.
            highs.setSolution(known.size, known, start[known].round())
        if on_solution:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_solution(np.append(event.data_out.mip_solution, 0.0))
            )
        if on_bound:
            highs.cbMipInterrupt.subscribe(
                lambda event: event.interrupt(on_bound(event.data_out.mip_dual_bound))
            )
        try:
            status = self._run(seconds)
            if status == Status.kInfeasible:
                return Outcome(None, math.inf, math.inf, True)
            info = highs.getInfo()
            found = info.primal_solution_status == highspy.kSolutionStatusFeasible
            return Outcome(
                self.solution() if found else None,
                info.objective_function_value if found else math.inf,
                info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf,
                status == Status.kOptimal,
            )
        finally:
            highs.clearCallbacks()
            self._mark(highspy.HighsVarType.kContinuous)

    def solve_for(
        self,
        search: Search,
        gap: float,
        offer: Callable[[np.ndarray], None],
        start: np.ndarray | None = None,
    ) -> Outcome:
        """Solve a relaxation of a search's whole problem, passing on solutions and bounds."""
        sign = -1 if search.maximise else 1

        def on_bound(bound: float) -> bool:
            if math.isfinite(bound):
                search.prove(sign * bound)
            return search.done

        outcome = self.solve(
            gap, search.remaining, start=start, on_solution=offer, on_bound=on_bound
        )
        if outcome.values is not None:
            offer(outcome.values)
        search.prove(sign * outcome.bound)
        search.record()
        return outcome

    def _mark(self, kind: highspy.HighsVarType) -> None:
        kinds = np.full(self.integers.size, int(kind), dtype=np.uint8)
        status = self.highs.changeColsIntegrality(self.integers.size, self.integers, kinds)
        _check(status, "to mark whole numbers")

    def solution(self) -> np.ndarray:
        """Every variable's value in the last solution."""
        return np.array([*self.highs.getSolution().col_value, 0.0])

    def _run(
        self, time_limit: float, expected: tuple[Status, ...] = _EXPECTED
    ) -> highspy.HighsModelStatus:
        self.set(time_limit=float(time_limit))
        for options in _TRIES:
            with self._using(**options):
                failed = self.highs.run() == highspy.HighsStatus.kError
            known, pivots = self.highs.getInfoValue("simplex_iteration_count")
            self.pivots += max(pivots, 0) if known == highspy.HighsStatus.kOk else 0
            status = self.highs.getModelStatus()
            if status in expected and not failed:
                return status
            self.highs.clearSolver()
        raise SolverError(f"HiGHS stopped with: {self.highs.modelStatusToString(status)}")
