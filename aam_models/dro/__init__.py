"""Chapter 5: distributionally robust location of relief facilities served by drones."""

from importlib import import_module
from types import ModuleType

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


def __getattr__(name: str) -> ModuleType:
    """Import `formulation`, and so Pyomo, on first use."""
    if name != "formulation":
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
