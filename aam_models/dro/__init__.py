"""Chapter 5: distributionally robust location of relief facilities served by drones."""

from . import compact, examples, formulation, literal
from .ambiguity import AmbiguitySet, Box, Ellipsoid, Nominal, Polyhedron
from .evaluation import Price, out_of_sample, price_of_robustness
from .instance import ReliefInstance
from .risk import Risk
from .verification import check

INSTANCE = ReliefInstance
METHODS = {"auto": compact.solve, "literal": literal.solve}
MAXIMISE = False
EXAMPLES = examples.EXAMPLES

__all__ = [
    "AmbiguitySet",
    "Box",
    "Ellipsoid",
    "Nominal",
    "Polyhedron",
    "Price",
    "ReliefInstance",
    "Risk",
    "check",
    "examples",
    "formulation",
    "out_of_sample",
    "price_of_robustness",
]
