"""Solve the duals of Theorems 5.1–5.3 for fixed scenario costs, to check them against the primal.

No worst-case distribution is used here: the values come from the literal model's dual blocks.
"""

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from ..engine.linear import SolverError
from .ambiguity import AmbiguitySet
from .reformulation import support
from .risk import Risk

_CONE_TOLERANCE = 1e-8  # for costs scaled to at most 1
_MOST_ROUNDS = 2000
_OPTIONS = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


def dual_expectation(ambiguity: AmbiguitySet, values: np.ndarray, nominal: np.ndarray) -> float:
    """The optimum of the dual of max p · values over the set."""
    return dual_risk(Risk(0.0, 0.0, ambiguity, nominal), values)


def dual_risk(risk: Risk, costs: np.ndarray) -> float:
    """The optimum of (5.38), (5.39) or (5.40), or of its joint form, with the costs fixed."""
    unit = float(np.abs(costs).max()) or 1.0
    scaled = (np.asarray(costs) / unit).tolist()

    model = pyo.ConcreteModel()
    model.scenarios = pyo.RangeSet(0, len(scaled) - 1)
    model.threshold = pyo.Var()  # η
    model.excess = pyo.Var(model.scenarios, within=pyo.NonNegativeReals)  # s
    model.over_threshold = pyo.Constraint(
        model.scenarios, rule=lambda model, j: model.excess[j] >= scaled[j] - model.threshold
    )
    model.duals = pyo.Block(range(len(risk.terms)))
    total = risk.weight * model.threshold
    for block, (mean, tail) in zip(model.duals.values(), risk.terms, strict=True):
        values = [mean * scaled[j] + tail * model.excess[j] for j in model.scenarios]
        total += support(block, risk.ambiguity, values, risk.nominal)
    model.risk = pyo.Objective(expr=total)

    _solve_by_tangents(model, [block for block in model.duals.values() if hasattr(block, "cone")])
    return unit * float(pyo.value(model.risk))


def _solve_by_tangents(model: pyo.ConcreteModel, cones: list[pyo.Block]) -> None:
    """Solve with HiGHS, replacing each ‖u‖₂ ≤ ζ by planes n · u ≤ ζ until the cones hold."""
    model.tangents = pyo.ConstraintList()
    for block in cones:
        block.cone.deactivate()
    solver = Highs()
    for _ in range(_MOST_ROUNDS):
        solver.solve(model, solver_options=_OPTIONS)
        planes = len(model.tangents)
        for block in cones:
            entries = list(block.entry.values())
            point = np.array([entry.value for entry in entries])
            length = np.linalg.norm(point)
            if length > block.norm.value + _CONE_TOLERANCE:
                normal = zip((point / length).tolist(), entries, strict=True)
                model.tangents.add(pyo.quicksum(n * entry for n, entry in normal) <= block.norm)
        if len(model.tangents) == planes:
            return
    raise SolverError(f"the cone constraint still fails after {_MOST_ROUNDS} rounds of tangents")
