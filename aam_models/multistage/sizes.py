"""Count the literal model's variables and constraints without building it."""

import numpy as np

from ..engine.linear import Size
from .instance import MultistageInstance
from .units import finite


def literal_size(case: MultistageInstance) -> Size:
    """The size of `formulation.build(case)`. Variables' domains are not counted as constraints."""
    case = finite(case)
    (sites, facilities), (scenarios, periods) = case.distance.shape, case.tree.paths.shape
    bases = case.drones * facilities
    later = sites * bases + sites + 2 * facilities  # the variables, and the rows, of one node
    variables = periods * (facilities + bases + sites * bases)
    variables += later * (scenarios * periods + len(case.tree.nodes))
    constraints = periods * (1 + 2 * bases + case.drones + sites * bases + sites)
    ours = int(np.sum(case.network.must_open)) + (case.network.max_facilities < facilities)
    constraints += periods * ours
    return Size(variables, constraints + scenarios * (2 * periods * later + 1))
