"""Find a model's folder by name.

The book's page "Inside the package" lists what each folder's root gives. Pyomo is slow to import,
so what needs it is imported on first use.
"""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

from .errors import InputError, suggestion
from .old_names import submodules

MODELS = ("uam", "multistage", "dro")


def chapter(model: Any) -> ModuleType:
    """The subpackage that holds a model."""
    if model not in MODELS:
        hint = suggestion(str(model), MODELS)
        raise InputError(f"model is {model!r}; it must be one of {', '.join(MODELS)}{hint}")
    return import_module(f"{__package__}.{model}")


def literal_method(package: str) -> Callable[[Any, Any], None]:
    """A chapter's `literal.solve`."""
    return lambda instance, search: import_module(f"{package}.literal").solve(instance, search)


def lazy_formulation(package: str) -> Callable[[str], ModuleType]:
    """A module `__getattr__` that gives a chapter's `formulation`, and its other modules."""
    return submodules(package)
