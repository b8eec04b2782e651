"""Chapter 5's figures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from ..errors import InputError
from ..network_plot import draw_plan
from ..result import Result
from ..synthetic import names
from .instance import ReliefInstance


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
    """`stock_cost` against `risk_weight`, with a line for each `confidence`."""
    figure, ax = plt.subplots(figsize=(7.5, 3.4))
    lines = table.assign(level=table["confidence"].map("α = {:g}".format))
    sns.lineplot(
        lines,
        x="risk_weight",
        y="stock_cost",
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
