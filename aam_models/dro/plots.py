"""Chapter 5's figures."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..inputs.synthetic import names
from ..pictures.network_plot import draw_plan, label_places
from ..pictures.theme import PALETTE
from ..results.result import Result
from .instance import ReliefInstance

LABELS = {
    "coefficient": "shortage coefficient ε",
    "equity_tolerance": "equity tolerance Δ",
    "excess": "cost above the least found (%)",
    "flying_range": "flying range (km)",
    "hours": "total delivery time (hours)",
    "objective": "total cost (cost units)",
    "payload": "payload (units of weight)",
    "shortage_penalty": "shortage penalty (cost units)",
    "units_short": "unmet demand (units)",
    "unused_penalty": "unused-stock penalty (cost units)",
}


def schematic() -> Figure:
    """A made-up system of two facilities, twelve sites and six drones."""
    facilities = pd.DataFrame({"facility": ["F1", "F2"], "x": [0.0, 8.0], "y": [0.0, 0.5]})
    home = np.repeat([0, 1], 6)
    angle = np.radians([20, 85, 140, 195, 250, 305, 165, 110, 50, 0, 300, 235])
    reach = np.array([2.9, 2.4, 3.0, 2.3, 3.1, 2.6, 2.2, 3.0, 2.5, 3.2, 2.7, 2.9])
    x, y = facilities[["x", "y"]].to_numpy()[home].T + reach * [np.cos(angle), np.sin(angle)]
    sites = pd.DataFrame({"site": names("S", 12), "x": x, "y": y})
    flown = {
        (1, "F1"): ["S1", "S2", "S6"],
        (2, "F1"): ["S4", "S5"],
        (3, "F1"): ["S3", "S4"],
        (4, "F2"): ["S7", "S8", "S1"],
        (5, "F2"): ["S9", "S10"],
        (6, "F2"): ["S11", "S12"],
    }
    rows = [(drone, base, site) for (drone, base), stops in flown.items() for site in stops]
    trips = pd.DataFrame(rows, columns=["drone", "facility", "site"])
    figure, ax = plt.subplots(figsize=(8, 3.6))
    draw_plan(sites, facilities, trips, {"F1": "F1", "F2": "F2"}, ax=ax)
    ax.set_axis_off()
    return figure


def plan(case: ReliefInstance, result: Result) -> Figure:
    """A result's facilities, with their levels, and its trips."""
    if not result.plan:
        raise InputError(f"the result holds no plan; its status is {result.status}")
    levels = result.plan["facilities"].set_index("facility")["level"]
    opened = {str(name): f"{name} ({level})" for name, level in levels.items()}
    tables = case.tables
    figure, ax = plt.subplots(figsize=(8, 5.6))
    trips = result.plan["trips"]
    draw_plan(tables["sites"], tables["facilities"], trips, opened, tables.get("distances"), ax)
    return figure


def stock_cost(table: pd.DataFrame) -> Figure:
    """A sweep's cost of `stock` against `risk_weight`, with a line for each `confidence`."""
    figure, ax = plt.subplots(figsize=(7.5, 3.4))
    lines = table.assign(level=table["confidence"].map("α = {:g}".format))
    sns.lineplot(
        lines,
        x="risk_weight",
        y="stock",
        hue="level",
        style="level",
        markers=True,
        markersize=8,
        errorbar=None,
        ax=ax,
    )
    ax.set(xlabel="risk weight λ", ylabel="cost of stock (cost units)")
    ax.set_xticks(sorted(table["risk_weight"].unique()))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    sns.move_legend(ax, "upper left", bbox_to_anchor=(1, 1), title="confidence")
    return figure


def nested_cases(cases: Mapping[str, ReliefInstance]) -> Figure:
    """The places of cases that share their facilities, each with the sites of the one before."""
    figure, ax = plt.subplots(figsize=(8, 6.6))
    drawn: list[str] = []
    for (name, case), colour, shape in zip(cases.items(), PALETTE, "o^D", strict=False):
        sites = case.tables["sites"]
        sites = sites[~sites["site"].isin(drawn)]
        label = (
            f"{len(sites)} more in the {name} case" if drawn else f"{len(sites)} sites, {name} case"
        )
        ax.scatter(sites["x"], sites["y"], 28, color=colour, marker=shape, label=label, zorder=3)
        drawn += list(sites["site"])
    facilities = case.tables["facilities"]
    x, y = facilities["x"], facilities["y"]
    ax.scatter(x, y, 130, marker="s", fc="none", ec="0.1", label="candidate facility", zorder=4)
    places = [facilities, *(one.tables["sites"] for one in cases.values())]
    labels = [(name, at, "normal") for name, *at in zip(facilities["facility"], x, y, strict=True)]
    label_places(ax, labels, np.vstack([table[["x", "y"]] for table in places]))
    ax.set(xlabel="x (km)", ylabel="y (km)", title="Synthetic places, not a map of Lushan")
    ax.set_aspect("equal", adjustable="datalim")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    return figure


def response(table: pd.DataFrame, along: str, measures: list[str]) -> Figure:
    """A panel for each measure against a parameter, with a line for each `ambiguity`.

    Every axis starts from zero, and the `objective` is shaded down to its proven `bound`.
    """
    size = (7.5, 3.5) if len(measures) < 3 else (9.5, 3.5)
    figure, axes = plt.subplots(1, len(measures), figsize=size, squeeze=False)
    figure.set_layout_engine("constrained", wspace=0.06)
    sets = table.sort_values(along).groupby("ambiguity")
    looks = list(zip(PALETTE, ["o-", "s--", "^:"], strict=False))
    for ax, measure in zip(axes[0], measures, strict=True):
        for (kind, rows), (colour, style) in zip(sets, looks, strict=False):
            ax.plot(rows[along], rows[measure], style, color=colour, label=kind)
            if measure == "objective":
                ax.fill_between(
                    rows[along], rows["bound"], rows[measure], fc=colour, alpha=0.2, lw=0
                )
        ax.set(xlabel=LABELS[along], ylabel=LABELS[measure], xticks=table[along].unique())
        least_top = 1 if measure == "excess" else 0  # or a change of 0.01% would fill the panel
        ax.set_ylim(0, max(1.08 * table[measure].max(), least_top) or 1)
        for line in ax.lines:
            line.set_clip_on(False)
        _group_thousands(ax)
    if len(sets) > 1:
        axes[0, -1].legend(loc="upper left", bbox_to_anchor=(1, 1), title="ambiguity set")
    return figure


def total_stock(table: pd.DataFrame) -> Figure:
    """`stock_units` by risk attitude and `ambiguity`, with a panel for each `instance`."""
    pairs = zip(table["confidence"], table["risk_weight"], strict=True)
    table = table.assign(attitude=[f"α = {alpha:g}\nλ = {weight:g}" for alpha, weight in pairs])
    cases = table.groupby("instance", sort=False)
    figure, axes = plt.subplots(1, len(cases), figsize=(8.5, 3.5), squeeze=False)
    for ax, (name, rows) in zip(axes[0], cases, strict=True):
        sns.pointplot(
            rows,
            x="attitude",
            y="stock_units",
            hue="ambiguity",
            markers=["o", "s", "^"],
            linestyle="none",
            dodge=0.3 if rows["ambiguity"].nunique() > 1 else False,
            errorbar=None,
            legend=ax is axes[0, -1],
            ax=ax,
        )
        ax.set(xlabel="attitude to risk", ylabel="total stock (units)", title=f"{name} case")
        _group_thousands(ax)
    sns.move_legend(axes[0, -1], "upper left", bbox_to_anchor=(1, 1), title="ambiguity set")
    return figure


def item_stock(case: ReliefInstance, results: Mapping[str, Result]) -> Figure:
    """Each facility's stock of each item, and its size, with a titled panel for each result."""
    figure, axes = plt.subplots(1, len(results), figsize=(9, 3.5), sharey=True, squeeze=False)
    for ax, (title, result) in zip(axes[0], results.items(), strict=True):
        stock = result.plan["stock"].pivot(index="facility", columns="item", values="quantity")
        stock = stock.reindex(index=case.facilities, columns=case.items).fillna(0)
        stock.plot.bar(stacked=True, width=0.75, rot=0, legend=False, ax=ax)
        for name, level in result.plan["facilities"][["facility", "level"]].to_numpy():
            top = case.facilities.index(name), stock.loc[name].sum()
            ax.annotate(level, top, (0, 2), textcoords="offset points", ha="center", size=9)
        ax.set(xlabel="facility", ylabel="stock (units)", title=title)
        ax.set_ylim(0, 1.1 * case.stock_capacity.max())
        ax.tick_params(axis="x", labelsize=8)
        ax.grid(axis="x", visible=False)
    axes[0, -1].legend(loc="upper left", bbox_to_anchor=(1, 1), title="item")
    return figure


def _group_thousands(ax: Axes) -> None:
    ax.yaxis.set_major_formatter("{x:,.8g}")
