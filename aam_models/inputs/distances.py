"""Distances between named places: from a table, else x,y, else lat,lon."""

from itertools import islice

import numpy as np
import pandas as pd

from ..errors import EXAMPLES, InputError, tally
from .schema import Table, Tables, file_of

EARTH_RADIUS_KM = 6371.0088
DISTANCES = Table(
    keys=("from", "to"), amounts=("distance",), unlimited=("distance",), across="to", required=False
)


def long_form(matrix: pd.DataFrame) -> pd.DataFrame:
    """Turn a matrix with names in its first column into `from,to,distance` rows."""
    named = matrix.set_axis(["from", *matrix.columns[1:]], axis="columns")
    rows = named.melt("from", var_name="to", value_name="distance", ignore_index=False)
    rows.attrs = dict(matrix.attrs)
    return rows[rows["distance"] != ""].sort_index(kind="stable")


def between(tables: Tables, origins: str, destinations: str) -> np.ndarray:
    """The matrix of distances from the rows of one table to the rows of another."""
    start, end = tables[origins], tables[destinations]
    if "distances" in tables:
        return _from_table(tables["distances"], list(start.iloc[:, 0]), list(end.iloc[:, 0]))
    shared = set(start) & set(end)
    if {"x", "y"} <= shared:
        dx, dy = (np.subtract.outer(start[c].to_numpy(), end[c].to_numpy()) for c in "xy")
        return np.hypot(dx, dy)
    if {"lat", "lon"} <= shared:
        lat, lon = np.radians(start[["lat", "lon"]].to_numpy()).T[:, :, None]
        to_lat, to_lon = np.radians(end[["lat", "lon"]].to_numpy()).T[:, None, :]
        haversine = np.sin((to_lat - lat) / 2) ** 2
        haversine += np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    files = " and ".join(dict.fromkeys([file_of(origins, start), file_of(destinations, end)]))
    raise InputError(
        f"there are no distances: add distances.csv, or give {files} the columns x,y or lat,lon"
    )


def _from_table(table: pd.DataFrame, origins: list[str], destinations: list[str]) -> np.ndarray:
    rows, columns = pd.Index(origins), pd.Index(destinations)
    matrix = np.full((len(rows), len(columns)), np.nan)
    itself = columns.get_indexer(rows)
    matrix[itself >= 0, itself[itself >= 0]] = 0
    for start, end in (("to", "from"), ("from", "to")):  # the direction asked for has the last word
        row, column = rows.get_indexer(table[start]), columns.get_indexer(table[end])
        known = (row >= 0) & (column >= 0)
        matrix[row[known], column[known]] = table["distance"].to_numpy()[known]
    missing = np.triu(np.isnan(matrix)) if origins == destinations else np.isnan(matrix)
    if count := int(missing.sum()):
        file = file_of("distances", table)
        pairs = ((a, b) for a, gaps in zip(rows, missing, strict=True) for b in columns[gaps])
        raise InputError(
            *([tally(file, count, "pairs")] if count > EXAMPLES else []),
            *(
                f'{file}: no distance between "{start}" and "{end}"; add one, in either '
                "direction, or inf if the pair cannot be flown"
                for start, end in islice(pairs, EXAMPLES)
            ),
        )
    return matrix
