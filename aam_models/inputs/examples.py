"""The named examples of every model."""

from collections.abc import Callable
from typing import Any

from ..chapters import MODELS, chapter
from ..errors import InputError, suggestion
from .instance import Instance


def catalogue() -> dict[str, Callable[..., Instance]]:
    """Each example's name and the function that makes it."""
    return {name: make for model in MODELS for name, make in chapter(model).EXAMPLES.items()}


def example(name: str, seed: int = 1, **options: Any) -> Instance:
    """Make a named example. The seed draws its synthetic data; options change its size."""
    known = catalogue()
    if name not in known:
        hint = suggestion(name, known) or "; `aam example` lists them"
        raise InputError(f'there is no example "{name}"{hint}')
    if seed < 0:
        raise InputError(f"seed is {seed}; it must be a whole number of at least 0")
    return known[name](seed=seed, **options)
