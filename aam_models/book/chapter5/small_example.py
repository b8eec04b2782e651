"""Tables 5.1–5.7: the notation and the small example."""

import numpy as np
import pandas as pd
from IPython.display import Markdown

from ..exhibits import published, show_table
from ..prose import percent_up
from .profiles import RADII, SAMPLES, Profile

NOTATION = [
    (r"i \in I", "sites", "sites"),
    (r"k \in K", "candidate facilities", "facilities"),
    (r"l \in L", "sizes of facility", "levels"),
    (r"d \in D", "drones", "drones"),
    (r"\xi \in \Xi", "scenarios", "scenarios"),
    (r"D_i^\xi", "demand", "demand"),
    (r"d_{ki}", "distance", "distances"),
    (r"c_l^{\text{OPEN}}", "cost of opening a facility", "opening_cost"),
    (r"c^{\text{INV}}", "cost of a unit of stock", "stock_cost"),
    (r"c_{ki}^{\text{MANA}}", "cost of a trip's flight path, a rate × distance", "path_cost"),
    (r"c_{ki}^{\text{DELI}}", "cost of delivering a unit, a rate × distance", "delivery_cost"),
    (r"c^{\text{UNS}}", "penalty for a unit short", "shortage_cost"),
    (r"c^{\text{UNU}}", "penalty for a unit left over", "unused_cost"),
    (r"W_l", "room for stock", "stock_capacity"),
    (r"Q_l", "room for drones", "drone_capacity"),
    (r"B^{\text{MAX}}", "distance on one battery", "flying_range"),
    (r"L^{\text{MAX}}", "largest load", "payload"),
    (r"x_{kl}", "first stage: 1 if the facility opens at this size", "opened"),
    (r"y_{dk}", "first stage: 1 if the drone is based there", "based"),
    (r"z_{idk}", "first stage: 1 if the drone makes this trip", "visits"),
    (r"v_k", "first stage: stock", "stock"),
    (r"q_{idk}^\xi", "second stage: the load on a trip", "carried"),
    (r"w_{ik}^\xi", "second stage: all that a facility sends to a site", "sent"),
    (r"u_i^\xi", "second stage: demand not met", "short"),
    (r"r_k^\xi", "second stage: stock left over", "unused"),
]


def show_notation() -> None:
    """Table 5.1."""
    lines = [f"| ${symbol}$ | {meaning} | `{name}` |" for symbol, meaning, name in NOTATION]
    show_table(
        "5.1",
        pd.DataFrame(NOTATION, columns=["symbol", "meaning", "name"]),
        "The thesis's notation, and the names that the package uses.",
        view=Markdown("\n".join(["| symbol | meaning | name |", "|---|---|---|", *lines])),
    )


def show_costs(costs: pd.DataFrame, profile: Profile) -> pd.DataFrame:
    """Tables 5.3–5.5. Returns their rows, each with its `thesis_objective`."""
    tables = []
    for number, (kind, radius) in zip(["5.3", "5.4", "5.5"], RADII.items(), strict=True):
        theirs = published(number).rename(columns={"objective": "thesis_objective"})
        table = costs[costs["ambiguity"] == kind].merge(theirs, on=["confidence", "risk_weight"])
        cells = {
            "ours": table["objective"].map("{:,.2f}".format),
            "proven gap": table["gap"].map(percent_up),
            "thesis": table["thesis_objective"].map("{:,.2f}".format),
        }
        grid = [table["confidence"].map("α = {:g}".format), table["risk_weight"]]
        view = pd.DataFrame(cells).set_index(grid).stack().unstack(1, sort=False)
        view = view.rename(columns="λ = {:g}".format).rename_axis(index=[None, None], columns=None)
        caption = f"Least cost under the {kind} set of radius {radius:g}."
        show_table(number, table, f"{caption} {profile.note(table, 'cost')}", view)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def published_prices() -> pd.DataFrame:
    """The thesis's Table 5.6. Two radii printed as 0.01 are read as 0.1, as their rows call for."""
    prices = published("5.6").rename(columns={"price_percent": "thesis_percent"})
    prices["printed_radius"] = prices["radius"]
    for kind, row in [("box", 3), ("polyhedral", 4)]:
        prices.loc[(prices["ambiguity"] == kind) & (prices["row"] == row), "radius"] = 0.1
    return prices


def show_prices(prices: pd.DataFrame, note: str, gap: float | None = None) -> None:
    """Table 5.6."""
    marks = np.where(prices["radius"] == prices["printed_radius"], "", "*")
    view = pd.DataFrame(
        {
            "set": prices["ambiguity"],
            "radius": prices["radius"].map(np.format_float_positional) + marks,
            "ours": prices["percent"].map("{:.4f}%".format),
            "proven interval": [
                f"{max(row.low_percent, 0):.4f}% to {row.high_percent:.4f}%"
                for row in prices.itertuples()
            ],
            "thesis": prices["thesis_percent"].map("{:.4f}%".format),
        }
    )
    caption = f"The price of robustness at α = λ = 0.9. {note} * Printed as 0.01 in the thesis."
    show_table("5.6", prices, caption, view.set_index(["set", "radius"]), gap)


def show_out_of_sample(
    totals: pd.DataFrame, change: pd.Series, margin: pd.Series, note: str, gap: float | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Table 5.7, from a column of costs for each plan. Returns its statistics and differences."""
    theirs = published("5.7").set_index(["ambiguity", "radius"])
    ours = pd.DataFrame(
        {"mean": totals.mean()}
        | {f"p{share}": totals.quantile(share / 100) for share in (25, 75, 95)}
        | {"worst": totals.max()}
    ).set_axis(theirs.index)
    paired = pd.DataFrame(
        {
            "difference": change,
            "difference_low": change - margin,
            "difference_high": change + margin,
        }
    ).set_axis(theirs.index)
    their_change = theirs["mean"] - theirs["mean"].iloc[0]
    shown = {}
    for model in theirs.index:
        robust = model[0] != "none"
        name = f"{model[0]} {model[1]:g}" if robust else "stochastic"
        texts = f"{change[model]:+,.2f} ± {margin[model]:,.2f}", f"{their_change[model]:+,.2f}"
        for who, table, text in zip(["ours", "thesis"], [ours, theirs], texts, strict=True):
            shown[name, who] = [*table.loc[model].map("{:,.0f}".format), text * robust]
    if len(totals) < SAMPLES["thesis"]:
        note += f" This profile draws fewer samples than the thesis's {SAMPLES['thesis']:,}."
    show_table(
        "5.7",
        pd.concat([ours, paired, theirs.add_prefix("thesis_")], axis="columns").reset_index(),
        f"Total cost over {len(totals):,} fresh samples: the mean, three percentiles, the worst, "
        f"and the paired difference in the mean. Our plans use α = λ = 0.9. {note}",
        pd.DataFrame(shown, index=["mean", "25%", "75%", "95%", "worst", "mean − stochastic"]).T,
        gap,
    )
    return ours, paired
