"""Chapter 3's figures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter, StrMethodFormatter

from ..errors import InputError
from ..pictures.theme import PALETTE
from ..results.result import Result
from .instance import AirTaxiInstance
from .measures import undominated

LABELS = {
    "airspace_capacity": "airspace capacity J (flights a period)",
    "equity": "equity limit ε (smaller is fairer)",
    "equity_metric": "equity metric of the plan (smaller is fairer)",
    "objective": "total profit (money a day)",
    "operating_profit": "operating profit (money a day)",
    "repositioned": "repositioning flights a day",
    "service_rate": "share of demand served",
    "uncertainty_budget": "budget of uncertainty Γ",
    "variability": "variability r̂",
}
THOUSANDS = "{x:,.0f}"
AREA = 4  # of one stand on a map, in square points


def front(solves: pd.DataFrame) -> Figure:
    """Profit against `equity_metric`. A bar rises from each plan to its proven bound."""
    figure, ax = plt.subplots()
    point, best = ["equity_metric", "objective"], undominated(solves)
    ax.vlines(*solves[[*point, "bound"]].to_numpy().T, color="0.7", label="up to the proven bound")
    ax.plot(*solves[point].to_numpy().T, "o", color="0.4", mfc="white", label="dominated plan")
    ax.plot(*best[point].to_numpy().T, "o-", color=PALETTE[0], label="undominated plan")
    ax.set(xlabel=LABELS["equity_metric"], ylabel=LABELS["objective"])
    ax.yaxis.set_major_formatter(StrMethodFormatter(THOUSANDS))
    if 0 < 10 * solves["equity_metric"].min() < solves["equity_metric"].max():
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.minorticks_off()
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def scenario_profits(rows: pd.DataFrame) -> Figure:
    """Each `scenario`'s `operating_profit` under each `model`, with a panel for each `setting`."""
    settings = rows.groupby("setting", sort=False)
    figure, axes = plt.subplots(1, len(settings), figsize=(9, 3.6), squeeze=False)
    for ax, (setting, panel) in zip(axes[0], settings, strict=True):
        for n, (model, line) in enumerate(panel.groupby("model", sort=False)):
            look = {"marker": "ox+"[n % 3], "ms": 10, "mew": 1.5, "mfc": "none", "ls": ""}
            ax.plot(line["scenario"], line["operating_profit"], label=model, **look)
        ax.set(title=setting, xlabel="scenario", xmargin=0.2)
        ax.yaxis.set_major_formatter(StrMethodFormatter(THOUSANDS))
    axes[0, 0].set_ylabel(LABELS["operating_profit"])
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def service(solves: pd.DataFrame, along: str) -> Figure:
    """The share of demand served and the repositioning flights, against a parameter."""
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.6))
    solves = solves.sort_values(along)
    for ax, name, colour in zip(axes, ["service_rate", "repositioned"], PALETTE, strict=False):
        ax.plot(solves[along], solves[name], "o-", color=colour)
        ax.set(xlabel=LABELS[along], ylabel=LABELS[name])
    # A margin of a percentage point keeps differences within the gaps from looking like a trend.
    axes[0].set_ylim(solves["service_rate"].min() - 0.01, solves["service_rate"].max() + 0.01)
    axes[0].yaxis.set_major_formatter(PercentFormatter(1))
    axes[1].set_ylim(0, 1.1 * max(solves["repositioned"].max(), 1))
    axes[1].yaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure


def uncertainty(solves: pd.DataFrame) -> Figure:
    """Total profit on a grid of `uncertainty_budget` and `variability`."""
    grid = solves.pivot(index="variability", columns="uncertainty_budget", values="objective")
    figure, ax = plt.subplots(figsize=(7, 4))
    scale = {"label": LABELS["objective"], "format": StrMethodFormatter(THOUSANDS)}
    sns.heatmap(grid[::-1], annot=True, fmt=",.0f", cmap="cividis", cbar_kws=scale, ax=ax)
    ax.set(xlabel=LABELS["uncertainty_budget"], ylabel=LABELS["variability"])
    return figure


def zones(places: pd.DataFrame, land: pd.DataFrame | None = None) -> Figure:
    """A map of `zone,lat,lon`, coloured by `city` and shaped by `income`."""
    figure, ax = _map(places, land, offset=6)
    look = {"markers": {"high": "s", "low": "o"}, "s": 80, "zorder": 3}
    sns.scatterplot(places, x="lon", y="lat", hue="city", style="income", ax=ax, **look)
    sns.move_legend(ax, "upper left", bbox_to_anchor=(1, 1))
    return figure


def stands(case: AirTaxiInstance, result: Result, land: pd.DataFrame | None = None) -> Figure:
    """A map of a plan's stands. `land` holds outlines as `piece,lon,lat`."""
    if not result.plan:
        raise InputError(f"the result holds no plan; its status is {result.status}")
    if "lat" not in case.tables["zones"]:
        raise InputError("a map needs the columns lat and lon in zones.csv")
    places = case.tables["zones"].merge(result.plan["stands"], on="zone")
    figure, ax = _map(places, land, offset=10)
    total = places["vertiport"] + places["vertistop"]
    area = AREA * min(1, 100 / max(total.max(), 1))
    for number, colour, label in [
        (total, PALETTE[1], "vertistop"),
        (places["vertiport"], PALETTE[0], "vertiport"),
    ]:
        ax.scatter(places["lon"], places["lat"], area * number, color=colour, lw=0, zorder=3)
        ax.scatter([], [], 60, color=colour, label=label)
    for number in (10, 50, 100):
        ax.scatter([], [], area * number, color="0.6", lw=0, label=str(number))
    ax.legend(title="stands, by area", loc="upper left", bbox_to_anchor=(1, 1), labelspacing=1)
    return figure


def _map(places: pd.DataFrame, land: pd.DataFrame | None, offset: float) -> tuple[Figure, Axes]:
    figure, ax = plt.subplots(figsize=(8, 6.2))
    if land is not None:
        ax.set_facecolor("#dcebf5")
        for _, piece in land.groupby("piece"):
            ax.fill(piece["lon"], piece["lat"], facecolor="#f7f5ef", edgecolor="0.65", lw=0.5)
    halo = [withStroke(linewidth=2, foreground="white")]
    for zone, lon, lat in places[["zone", "lon", "lat"]].itertuples(index=False):
        east, north = places["lon"] - lon, places["lat"] - lat
        side = -1 if ((east.abs() < 0.12) & (north > 0) & (north < 0.12)).any() else 1
        ax.annotate(
            zone,
            (lon, lat),
            (0, side * offset),
            textcoords="offset points",
            ha="center",
            va="bottom" if side > 0 else "top",
            fontsize=8,
            path_effects=halo,
            zorder=4,
        )
    ax.set(
        xlim=(places["lon"].min() - 0.15, places["lon"].max() + 0.15),
        ylim=(places["lat"].min() - 0.15, places["lat"].max() + 0.15),
        xlabel="longitude (°E)",
        ylabel="latitude (°N)",
        aspect=1 / np.cos(np.radians(places["lat"].mean())),
    )
    ax.grid(False)
    return figure, ax
