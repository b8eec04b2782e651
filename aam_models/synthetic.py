"""Pieces that the synthetic examples share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Random numbers for one purpose, which do not change when another draws more or fewer."""
    return np.random.default_rng([seed, *purpose.encode()])


def names(prefix: str, count: int) -> list[str]:
    """S1, S2, … for the prefix S."""
    return [f"{prefix}{n}" for n in range(1, count + 1)]


def tidy(column: str, values: np.ndarray, /, **axes: Sequence[Any]) -> pd.DataFrame:
    """An array as a table, with a row for each entry."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({column: np.ravel(values)}, index=index).reset_index()
