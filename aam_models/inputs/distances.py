"""Distances between named places: from a table, else x,y, else lat,lon."""

import numpy as np
import pandas as pd

from ..errors import InputError
from .schema import LISTED, Table, Tables, file_of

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
    given = {(start, end): length for start, end, length in table.itertuples(index=False)}
    matrix = np.zeros((len(origins), len(destinations)))
    missing = {}
    for row, start in enumerate(origins):
        for column, end in enumerate(destinations):
            length = given.get((start, end), given.get((end, start), 0 if start == end else None))
            if length is None:
                missing[frozenset((start, end))] = (
                    f'{file_of("distances", table)}: no distance between "{start}" and "{end}"; '
                    "add one, in either direction"
                )
            else:
                matrix[row, column] = length
            if len(missing) >= LISTED:
                raise InputError(*missing.values(), "and perhaps more distances are missing")
    if missing:
        raise InputError(*missing.values())
    return matrix
