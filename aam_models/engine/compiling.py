"""Machine code for the few loops that arrays cannot express. Numba takes a second to import."""

from collections.abc import Callable
from typing import Any

from numba import njit

OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "nnan"},  # lets a sum take many terms at once
    "no_cfunc_wrapper": True,
    "_nrt": False,  # the loops allocate nothing, and counting references would double their time
}


def compiled(function: Callable) -> Any:
    """Have Numba compile a function on its first call, and keep the result if it can."""
    try:
        return njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # there is no folder that it may write to
        return njit(**OPTIONS)(function)


def inner(function: Callable) -> Any:
    """The same for a function that only compiled ones call, which is quicker to compile."""
    return njit(**OPTIONS | {"no_cpython_wrapper": True})(function)
