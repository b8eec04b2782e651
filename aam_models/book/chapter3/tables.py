"""Tables 3.1 and 3.3–3.6, with the thesis's values beside ours."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from IPython.display import Markdown

from ...uam import AirTaxiInstance
from ..exhibits import published, show_table
from ..prose import percent_up

NOTATION = [
    (r"k, p \in K", "zones; an ordered pair of them is a route", "zones"),
    (r"t \in T", "periods", "periods"),
    (r"s \in S", "scenarios", "scenarios"),
    (r"Pr_s", "probability of a scenario", "probability"),
    (r"D_{kpt}^s", "passengers who want to fly", "demand"),
    (r"l_{kp}", "flying distance, a factor × the straight line", "detour_factor"),
    (r"C_k^1", "room for stands that charge", "max_vertiport_stands"),
    (r"C_k^2", "room for stands that do not", "max_vertistop_stands"),
    (r"F^1", "cost of a vertiport stand", "vertiport_stand_cost"),
    (r"F^2", "cost of a vertistop stand", "vertistop_stand_cost"),
    (r"H", "money for stands", "budget"),
    (r"J", "most flights in a period", "airspace_capacity"),
    (r"B^C", "energy from a vertiport stand in a period", "charge_per_stand"),
    (r"b^D", "energy used in a kilometre", "energy_per_km"),
    (r"R^V", "fare", "fare"),
    (r"c^Q", "cost of a flight with a passenger", "service_cost"),
    (r"c^R", "cost of an empty flight", "reposition_cost"),
    (r"\omega", "penalty for a passenger turned away", "unmet_penalty"),
    (r"x_k", "first stage: vertiport stands", "vertiport"),
    (r"y_k", "first stage: vertistop stands", "vertistop"),
    (r"z_{kt}^s", "second stage: aircraft in a zone as a period starts", "aircraft"),
    (r"\Omega_t^s", "second stage: size of the fleet", "fleet"),
    (r"q_{kpt}^s", "second stage: flights with a passenger", "served"),
    (r"r_{kpt}^s", "second stage: empty flights", "moved"),
    (r"w_{kpt}^s", "second stage: passengers turned away", "unmet"),
]
PROOF = ["status", "objective", "bound", "gap"]
WHOLE, SHARE = "{:,.0f}".format, "{:.2%}".format
Columns = Mapping[str, tuple[str, Callable[[Any], str]]]  # each with its heading and format


def show_notation() -> None:
    """Table 3.1."""
    lines = [f"| ${symbol}$ | {meaning} | `{name}` |" for symbol, meaning, name in NOTATION]
    show_table(
        "3.1",
        pd.DataFrame(NOTATION, columns=["symbol", "meaning", "name"]),
        "The thesis's notation, and the names that the package uses.",
        view=Markdown("\n".join(["| symbol | meaning | name |", "|---|---|---|", *lines])),
    )


def show_stability(solves: pd.DataFrame, note: str) -> None:
    """Table 3.3. The thesis's two rows come last."""
    ours = solves[["instance", "model", "operating_profit", "operating_profit_sd", "aircraft_sd"]]
    table = _beside(ours.join(solves[["unmet", *PROOF]]), "3.3", "model")
    headings = ["operating profit", "less penalty", "spread of profit", "spread of fleet", "gap"]
    rows = {
        (row.instance, row.model): [
            *map(WHOLE, (row.operating_profit, row.operating_profit + row.unmet)),
            WHOLE(row.operating_profit_sd),
            f"{row.aircraft_sd:.1f}",
            percent_up(row.gap),
        ]
        for row in table.itertuples()
    }
    for model, profit, *spreads in published("3.3").itertuples(index=False):
        rows["the thesis", model] = [WHOLE(profit), "", *map(WHOLE, spreads), ""]
    view = pd.DataFrame(rows, index=headings).T
    caption = (
        "P2 (τ = 0) against P3 (τ = 0.5), with ε = 0.065 and Γ = r̂ = 0.1. Our spreads are "
        "standard deviations; the thesis heads its own as variances. Beyond the first setting, "
        "land and money do not limit the stands."
    )
    show_table("3.3", table, f"{caption} {note}", view)


def show_operations(solves: pd.DataFrame, note: str) -> None:
    """Table 3.4."""
    columns: Columns = {
        "demand": ("demand", WHOLE),
        "objective": ("total profit", WHOLE),
        "service_rate": ("served", SHARE),
        "repositioned": ("empty flights", WHOLE),
    }
    _show_levels("3.4", solves, columns, f"An average day at each level, with ε = 0.6. {note}")


def show_resources(solves: pd.DataFrame, note: str) -> None:
    """Table 3.5."""
    columns: Columns = {
        "stands": ("all stands", WHOLE),
        "vertiport_stands": ("vertiport stands", WHOLE),
        "fleet": ("aircraft", WHOLE),
    }
    caption = "The fewest stands and aircraft that operate our flights of Table 3.4 on any day."
    _show_levels("3.5", solves, columns, f"{caption} {note}")


def show_airspace(solves: pd.DataFrame, note: str) -> None:
    """Table 3.6. `thesis_capacity` is the capacity that each of ours stands for."""
    theirs = published("3.6").set_axis(["thesis_capacity", "thesis_objective"], axis="columns")
    table = solves[["airspace_capacity", "thesis_capacity", *PROOF]].merge(theirs)
    view = {("ours", "J"): table["airspace_capacity"].map(WHOLE)}
    for whose, profit in [("ours", table["objective"]), ("thesis", table["thesis_objective"])]:
        view[whose, "total profit"] = profit.map(WHOLE)
        view[whose, "vs first row"] = (profit / profit.iloc[0] - 1).map("{:+.1%}".format)
        view["ours", "gap"] = table["gap"].map(percent_up)
    shown = pd.DataFrame(view).set_index(table["thesis_capacity"].map(WHOLE).rename("thesis's J"))
    show_table("3.6", table, f"Total profit against airspace capacity, with ε = 0.3. {note}", shown)


def in_detail(solves: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """For under a figure: some columns to five significant figures, and the proof."""
    return solves[list(columns)].map("{:.5g}".format).join(solves[["objective", "bound", "gap"]])


def audit_levels(case: AirTaxiInstance) -> pd.DataFrame:
    """The thesis's Table 3.4, with the flights and profits that its other columns imply."""
    table = published("3.4").set_index("level")
    served = (table["demand"] * table["service_rate"]).round()
    earned = case.margin * served - case.reposition_cost * table["repositioned"]
    penalty = case.unmet_penalty * (table["demand"] - served)
    return table.assign(
        served=served,
        flights=served + table["repositioned"],
        as_penalty=earned - penalty,
        as_reward=earned + penalty,
    )


def _show_levels(number: str, solves: pd.DataFrame, columns: Columns, caption: str) -> None:
    ours = solves[list(dict.fromkeys(["level", *columns, *PROOF]))]
    table = _beside(ours, number, "level")
    view = {
        (heading, whose): table[prefix + name].map(shown)
        for name, (heading, shown) in columns.items()
        for whose, prefix in [("ours", ""), ("thesis", "thesis_")]
    }
    show_table(number, table, caption, pd.DataFrame(view).set_index(table["level"].rename(None)))


def _beside(ours: pd.DataFrame, number: str, key: str) -> pd.DataFrame:
    return ours.join(published(number).set_index(key).add_prefix("thesis_"), on=key)
