"""Chapter 5: distributionally robust location of relief facilities served by drones."""

from ..chapters import lazy_formulation
from . import examples
from .ambiguity import AmbiguitySet, Box, Ellipsoid, Nominal, Polyhedron
from .evaluation import Price, out_of_sample, price_of_robustness
from .instance import ReliefInstance
from .methods import METHODS
from .risk import Risk
from .sizes import literal_size, master_size
from .verification import check

INSTANCE = ReliefInstance
MAXIMISE = False
EXAMPLES = examples.EXAMPLES
__getattr__ = lazy_formulation(__name__)

__all__ = [
    "METHODS",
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
    "literal_size",
    "master_size",
    "out_of_sample",
    "price_of_robustness",
]
