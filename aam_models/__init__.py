"""An executable companion to Zhongyi Jin's thesis on planning advanced air mobility."""

from .errors import InputError
from .examples import example
from .instance import Instance
from .reading import load
from .result import Result, load_result
from .solving import solve
from .sweeps import sweep
from .verification import Verification, verify

__all__ = [
    "InputError",
    "Instance",
    "Result",
    "Verification",
    "example",
    "load",
    "load_result",
    "solve",
    "sweep",
    "verify",
]
