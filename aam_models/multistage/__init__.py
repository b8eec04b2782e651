"""Chapter 4: multistage planning of drone relief on a scenario tree."""

from ..chapters import lazy_formulation, literal_method
from . import examples, fast, policies, units
from .fast import benders, extensive
from .instance import MultistageInstance
from .plans import reprice
from .sizes import literal_size
from .verification import check

INSTANCE = MultistageInstance
METHODS = {
    "auto": fast.solve,
    "literal": literal_method(__name__),
    "benders": benders.solve,
    "textbook": benders.textbook,
    "extensive": extensive.solve,
}
DECISIONS = ("facilities", "trips")
MAXIMISE = False
EXAMPLES = examples.EXAMPLES
__getattr__ = lazy_formulation(__name__)

__all__ = [
    "MultistageInstance",
    "check",
    "examples",
    "literal_size",
    "policies",
    "reprice",
    "units",
]
