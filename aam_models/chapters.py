"""Find a model's folder by name.

Each folder's root gives `INSTANCE` (its instance class), `METHODS` (name -> function of an
instance and a `Search`), `MAXIMISE`, `EXAMPLES` (name -> function of a seed) and `check` (its
verifier).
"""

from importlib import import_module
from types import ModuleType
from typing import Any

from .errors import InputError, suggestion

MODELS = ("dro",)


def chapter(model: Any) -> ModuleType:
    """The subpackage that holds a model."""
    if model not in MODELS:
        hint = suggestion(str(model), MODELS)
        raise InputError(f"model is {model!r}; it must be one of {', '.join(MODELS)}{hint}")
    return import_module(f"{__package__}.{model}")
