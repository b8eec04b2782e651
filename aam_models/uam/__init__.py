"""Chapter 3: parking stands, air-taxi fleets and spatial equity."""

from ..chapters import lazy_formulation, literal_method
from . import examples, fast, units
from .instance import AirTaxiInstance
from .measures import (
    equity_metric,
    equity_ratios,
    fewest_resources,
    pareto_front,
    solve_as_printed,
    statistics,
    undominated,
)
from .plans import reprice
from .sizes import literal_size
from .verification import check

INSTANCE = AirTaxiInstance
METHODS = {"auto": fast.solve, "literal": literal_method(__name__), "extensive": fast.extensive}
DECISIONS = ("stands", "fleet", "flights")
MAXIMISE = True
EXAMPLES = examples.EXAMPLES
__getattr__ = lazy_formulation(__name__)

__all__ = [
    "AirTaxiInstance",
    "check",
    "equity_metric",
    "equity_ratios",
    "examples",
    "fewest_resources",
    "literal_size",
    "pareto_front",
    "reprice",
    "solve_as_printed",
    "statistics",
    "undominated",
    "units",
]
