"""Draw a plan: the facilities, the sites and each drone's trips, from plain tables."""

from collections.abc import Iterable, Mapping
from itertools import cycle, product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from ..errors import InputError
from .theme import PALETTE

MOST_DRONES_IN_LEGEND = 12
MOST_SITES_NAMED = 25
SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def positions(
    sites: pd.DataFrame, facilities: pd.DataFrame, distances: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where to draw the sites and the facilities: two tables by name, with a column an axis.

    They come from `x,y`, else from `lat,lon`, else from `distances` (`from,to,distance`).
    """
    tables = sites.set_index("site"), facilities.set_index("facility")
    shared = set(sites) & set(facilities)
    for axes in (["x", "y"], ["lon", "lat"]):
        if shared >= set(axes):
            return tables[0][axes], tables[1][axes]
    if distances is None:
        raise InputError("a plan is drawn from x,y or lat,lon columns, or from distances")
    points = _scale(distances)
    return points.loc[tables[0].index], points.loc[tables[1].index]


def draw_plan(
    sites: pd.DataFrame,
    facilities: pd.DataFrame,
    trips: pd.DataFrame,
    opened: Mapping[str, str],
    distances: pd.DataFrame | None = None,
    ax: Axes | None = None,
    names: Mapping[str, str] | None = None,
) -> Axes:
    """Draw `trips` (`drone,facility,site`). `opened` gives each open facility's label.

    `names` gives any other place a label that is not its name.
    """
    ax = ax or plt.subplots(figsize=(8, 5.6))[1]
    site_at, facility_at = positions(sites, facilities, distances)
    drones = _draw_trips(ax, trips, site_at, facility_at)
    is_open = facility_at.index.isin(list(opened))
    kinds = (
        ("site", site_at, "o", 40, "0.45"),
        ("open facility", facility_at[is_open], "s", 100, "0.1"),
        ("closed facility", facility_at[~is_open], "s", 100, "none"),  # a site shows through
    )
    places = [
        ax.scatter(
            at.iloc[:, 0],
            at.iloc[:, 1],
            size,
            marker=shape,
            fc=fill,
            ec="0.1",
            label=kind,
            zorder=3,
        )
        for kind, at, shape, size, fill in kinds
        if len(at)
    ]
    labels = [(opened.get(name, name), at, "bold") for name, at in facility_at.iterrows()]
    if len(site_at) <= MOST_SITES_NAMED:
        labels += [(name, at, "normal") for name, at in site_at.iterrows()]
    labels = [(text, *rest) for name, *rest in labels if (text := (names or {}).get(name, name))]
    label_places(ax, labels, _occupied(trips, site_at, facility_at))
    if "lat" in site_at:
        ax.set(xlabel="longitude (°E)", ylabel="latitude (°N)")
        ax.set_aspect(1 / np.cos(np.radians(site_at["lat"].mean())), adjustable="datalim")
    else:
        ax.set(xlabel="x (units of distance)", ylabel="y (units of distance)")
        ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    handles = [*places, *(drones if len(drones) <= MOST_DRONES_IN_LEGEND else [])]
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    return ax


def label_places(ax: Axes, labels: Iterable[tuple[Any, ...]], taken: np.ndarray) -> None:
    """Write each `(text, place, font weight)` on the side that is clearest of the points taken."""
    for text, at, weight in labels:
        (across, up), taken = _clearest_side(np.asarray(at, dtype=float), taken)
        ax.annotate(
            str(text),
            tuple(at),
            xytext=(8 * across, 8 * up),
            textcoords="offset points",
            ha=("right", "center", "left")[across + 1],
            va=("top", "center", "bottom")[up + 1],
            fontsize=8.5,
            weight=weight,
            bbox={"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.9},
        )


def _occupied(trips: pd.DataFrame, site_at: pd.DataFrame, facility_at: pd.DataFrame) -> np.ndarray:
    """Points that a label should keep away from: the places, and a few along each trip."""
    paths = trips[["facility", "site"]].drop_duplicates()
    starts, ends = facility_at.loc[paths["facility"]], site_at.loc[paths["site"]]
    along = np.linspace(starts.to_numpy(dtype=float), ends.to_numpy(dtype=float), 15)
    return np.vstack([site_at, facility_at, along.reshape(-1, 2)]).astype(float)


def _clearest_side(at: np.ndarray, taken: np.ndarray) -> tuple[list[int], np.ndarray]:
    """The side of a place with most room for its label, and the points taken once it is there."""
    reach = np.ptp(taken, axis=0).max() * np.array([0.07, 0.04]) + 1e-12  # a label is wide
    spots = at + SIDES * reach
    room = np.linalg.norm((spots[:, None] - taken) / reach, axis=2).min(axis=1)
    best = room.clip(None, 1).round(6).argmax()
    return SIDES[best].tolist(), np.vstack([taken, spots[best]])


def _draw_trips(
    ax: Axes, trips: pd.DataFrame, site_at: pd.DataFrame, facility_at: pd.DataFrame
) -> list[Line2D]:
    """Draw each trip in its drone's colour, fanning out those that share a path."""
    looks = cycle(product(["-", "--", ":"], PALETTE))
    look = dict(zip(trips["drone"].unique(), looks, strict=False))
    for (facility, site), shared in trips.groupby(["facility", "site"]):
        start, end = facility_at.loc[facility], site_at.loc[site]
        bends = 0.18 * (np.arange(len(shared)) - (len(shared) - 1) / 2)
        for drone, bend in zip(shared["drone"], bends, strict=True):
            dashes, colour = look[drone]
            arc = FancyArrowPatch(
                tuple(start), tuple(end), arrowstyle="-", connectionstyle=f"arc3,rad={bend}"
            )
            arc.set(color=colour, linestyle=dashes, linewidth=1.6, zorder=2)
            ax.add_patch(arc)
    return [Line2D([], [], ls=ls, color=c, label=f"drone {d}") for d, (ls, c) in look.items()]


def _scale(distances: pd.DataFrame) -> pd.DataFrame:
    """Classical multidimensional scaling. A missing distance is taken as the shortest path."""
    names = pd.Index(dict.fromkeys([*distances["from"], *distances["to"]]).keys())
    given = np.full((len(names), len(names)), np.inf)
    ends = names.get_indexer(distances["from"]), names.get_indexer(distances["to"])
    unflyable = distances["distance"].to_numpy() >= 1e100
    given[ends] = distances["distance"].mask(unflyable, np.inf)
    given = np.minimum(given, given.T)
    paths = shortest_path(csgraph_from_dense(given, null_value=np.inf))
    if unflyable.any():  # groups that no flight joins are drawn apart
        paths = paths.clip(None, 1.5 * paths[np.isfinite(paths)].max())
    if not np.isfinite(paths).all():
        raise InputError("the distances do not connect all the places, so they cannot be drawn")
    centre = np.eye(len(names)) - 1 / len(names)
    squares = np.where(np.isfinite(given), given, paths) ** 2
    values, vectors = np.linalg.eigh(-centre @ squares @ centre / 2)
    points = (vectors * np.sqrt(values.clip(0)))[:, ::-1][:, :2]
    # An eigenvector's sign is arbitrary; fixing it draws the same picture on every machine.
    points *= np.sign(points[np.abs(points).argmax(axis=0), [0, 1]])
    return pd.DataFrame(points, index=names, columns=["x", "y"])
