"""Pieces that the synthetic examples share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

STAND_IN = "A synthetic stand-in for Lushan: places and demand are drawn at random"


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


def uniform_places(
    rng: np.random.Generator, column: str, labels: list[str], side: float
) -> pd.DataFrame:
    """Points drawn uniformly in a square."""
    x, y = rng.uniform(0, side, (2, len(labels))).round(2)
    return pd.DataFrame({column: labels, "x": x, "y": y})


def valley_places(seed: int, sites: int, facilities: int) -> dict[str, pd.DataFrame]:
    """A synthetic mountain county, in km: settlements strung along a river and four side valleys.

    The settlements do not depend on how many are asked for, so a small case is part of a large
    one. Candidate facilities are the settlements of the first 40 that best cover the valleys.
    """
    rng = stream(seed, "valleys")
    valleys = [_winding(rng, np.zeros(2), heading=1.15, length=24)]
    for n, fork in enumerate((0.15, 0.35, 0.55, 0.75)):
        heading = 1.15 + (-1) ** n * rng.uniform(0.7, 1.2)
        valleys.append(_winding(rng, valleys[0][int(fork * 240)], heading, rng.uniform(7, 11)))
    floor = np.concatenate(valleys)
    count = max(sites, facilities, 40)
    spots = np.linspace(0, len(floor) - 1, count).astype(int)
    points = (floor[rng.permutation(spots)] + rng.normal(0, 0.35, (count, 2))).round(2)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    chosen: list[int] = []
    for _ in range(facilities):
        nearest = apart[chosen].min(axis=0, initial=np.inf)
        chosen.append(int(np.minimum(apart, nearest).sum(axis=1).argmin()))
    return {
        table: pd.DataFrame(
            {column: names(column[0].upper(), len(at)), "x": at[:, 0], "y": at[:, 1]}
        )
        for table, column, at in (
            ("sites", "site", points[:sites]),
            ("facilities", "facility", points[chosen]),
        )
    }


def _winding(
    rng: np.random.Generator, start: np.ndarray, heading: float, length: float
) -> np.ndarray:
    """A point every 100 m along a path that swings about its heading."""
    along = np.arange(0, length, 0.1)
    angle = heading + 0.5 * np.sin(along / rng.uniform(1.2, 2.5) + rng.uniform(0, 2 * np.pi))
    return start + 0.1 * np.column_stack([np.cos(angle), np.sin(angle)]).cumsum(axis=0)
