"""Declarations of a model's parameters, and the check of values against them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..errors import suggestion

REQUIRED: Any = object()


@dataclass(frozen=True)
class Parameter:
    """`convert` returns the value to use, or raises ValueError saying what is expected."""

    convert: Callable[[Any], Any]
    default: Any = REQUIRED


def number(
    high: float = math.inf, *, below: bool = False, positive: bool = False, whole: bool = False
) -> Callable[[Any], float]:
    """A finite number from zero (excluded if `positive`) to `high` (excluded if `below`)."""
    expected = f"a {'whole' if whole else 'finite'} number "
    expected += "above 0" if positive else "of at least 0"
    if high < math.inf:
        expected += f" and {'below' if below else 'at most'} {high:g}"

    def convert(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(expected)
        amount = float(value)
        outside = amount < 0 or amount > high or not math.isfinite(amount)
        on_open_end = (below and amount == high) or (positive and amount == 0)
        if outside or on_open_end or (whole and not amount.is_integer()):
            raise ValueError(expected)
        exact = amount < 2**53 and (whole or isinstance(value, int | np.integer))
        return int(amount) if exact else amount

    return convert


def limit(*, positive: bool = False, whole: bool = False) -> Callable[[Any], float]:
    """A number as for `number`, or `inf` for no limit."""
    finite = number(positive=positive, whole=whole)

    def convert(value: Any) -> float:
        try:
            return math.inf if isinstance(value, Real) and value == math.inf else finite(value)
        except ValueError as expected:
            raise ValueError(f"{expected}, or inf for no limit".replace("finite ", "")) from None

    return convert


def choice(*options: str) -> Callable[[Any], str]:
    """One of a few words."""

    def convert(value: Any) -> str:
        word = str(value).strip().lower()
        if word not in options:
            raise ValueError(f"one of {', '.join(options)}{suggestion(word, options)}")
        return word

    return convert


def flag(value: Any) -> bool:
    """True or false."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError("true or false")
    return bool(value)


def check_parameters(
    given: Mapping[str, Any], declared: Mapping[str, Parameter], problems: list[str]
) -> dict[str, Any]:
    """Return every declared parameter's value, and add what is wrong to `problems`.

    `None` stands for a parameter that is not given.
    """
    for name in given:
        if name not in declared:
            hint = suggestion(name, declared) or f" (they are {', '.join(declared)})"
            problems.append(f'parameter "{name}" is not one of this model\'s{hint}')
    values = {}
    for name, parameter in declared.items():
        if given.get(name) is not None:
            try:
                values[name] = parameter.convert(given[name])
            except ValueError as expected:
                problems.append(f"parameter {name} is {given[name]!r}; it must be {expected}")
        elif parameter.default is REQUIRED:
            problems.append(f"parameter {name} is missing; add it to the parameters")
        else:
            values[name] = parameter.default
    return values
