"""Count the literal model's variables and constraints without building it."""

from ..engine.linear import Size
from .instance import MultistageInstance


def literal_size(case: MultistageInstance) -> Size:
    """The size of `formulation.build(case)`. Variables' domains are not counted as constraints."""
    (sites, facilities), (scenarios, periods) = case.distance.shape, case.tree.paths.shape
    bases = case.drones * facilities
    later = sites * bases + sites + 2 * facilities  # the variables, and the rows, of one node
    variables = periods * (facilities + bases + sites * bases)
    variables += later * (scenarios * periods + len(case.tree.nodes))
    constraints = periods * (1 + 2 * bases + case.drones + sites * bases + sites)
    return Size(variables, constraints + scenarios * (2 * periods * later + 1))
