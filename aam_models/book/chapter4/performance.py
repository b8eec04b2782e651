"""Tables 4.1–4.4: the notation, and three methods on the thesis's thirty sizes."""

import pandas as pd
from IPython.display import Markdown

from ...multistage import literal_size
from ..exhibits import published, show_table
from ..prose import percent_up
from .plans import PROOF
from .profiles import Profile

NOTATION = [
    (r"i \in I", "sites", "sites"),
    (r"k \in K", "candidate facilities", "facilities"),
    (r"d \in D", "drones", "drones"),
    (r"t \in T", "periods", "periods"),
    (r"\omega \in \Omega", "scenarios, the paths through the tree", "scenarios"),
    (r"\mathcal N_t^\omega", "the node that a scenario passes in a period", "tree"),
    (r"p_\omega", "probability of a scenario", "path_probability"),
    (r"D_{it}^\omega", "demand", "demand"),
    (r"d_{ki}", "distance", "distances"),
    (r"c^{\text{OP}}", "cost of an open facility, for each period", "opening_cost"),
    (r"c_{ki}^{\text{TRS}}", "cost of a trip, a rate × distance", "flying_cost"),
    (r"c^{\text{INV}}", "cost of holding a unit for a period", "holding_cost"),
    (r"c^{\text{PR}}", "price of a unit", "procurement_cost"),
    (r"c^{\text{UN}}", "penalty for a unit short", "shortage_cost"),
    (r"B^{\text{MAX}}", "distance on one battery", "flying_range"),
    (r"L^{\text{MAX}}", "largest load", "payload"),
    (r"Q^{\text{MAX}}", "room for stock", "stock_capacity"),
    (r"H^{\text{MAX}}", "budget for buying", "budget"),
    (r"x_{kt}", "first stage: 1 if the facility is open", "opened"),
    (r"y_{dkt}", "first stage: 1 if the drone is based there", "based"),
    (r"z_{idkt}", "first stage: 1 if the drone makes this trip", "visits"),
    (r"q_{idkt}^\omega", "later: the load on a trip", "carried"),
    (r"m_{it}^\omega", "later: demand not met", "short"),
    (r"u_{kt}^\omega", "later: units bought", "bought"),
    (r"v_{kt}^\omega", "later: stock at the end of the period", "stock"),
]
HARDWARE = "Gurobi 10.0.0 on a 16-core PC with 128 GB, for at most 3,600 s"
NOT_BUILT = "not built"


def show_notation() -> None:
    """Table 4.1."""
    lines = [f"| ${symbol}$ | {meaning} | `{name}` |" for symbol, meaning, name in NOTATION]
    show_table(
        "4.1",
        pd.DataFrame(NOTATION, columns=["symbol", "meaning", "name"]),
        "The thesis's notation, and the names that the package uses.",
        view=Markdown("\n".join(["| symbol | meaning | name |", "|---|---|---|", *lines])),
    )


def side_by_side(solves: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance, with columns such as `benders_seconds`, from a row for each solve.

    Raises an error if one method's plan is cheaper than another's proven bound.
    """
    each = solves.groupby("instance", sort=False)
    if (each["bound"].max() > each["objective"].min() * 1.000001).any():
        raise RuntimeError("one method's plan is cheaper than another's proven bound")
    table = each["case"].first().map(lambda case: literal_size(case).variables)
    table = table.to_frame("literal_variables")
    for method in ("auto", "benders", "literal"):
        own = solves[solves["method"] == method].set_index("instance")
        table = table.join(own[["status", *PROOF, "seconds"]].add_prefix(f"{method}_"))
    return table.fillna({"literal_status": NOT_BUILT}).reset_index()


def show_sizes(fast: pd.DataFrame, literal: pd.DataFrame, profile: Profile) -> pd.DataFrame:
    """Tables 4.2–4.4. Returns their rows, with the thesis's columns prefixed `thesis_`."""
    ours, tables = side_by_side(pd.concat([fast, literal.assign(method="literal")])), []
    for number, scale in [("4.2", "small"), ("4.3", "medium"), ("4.4", "large")]:
        theirs = published(number)
        theirs = theirs.rename(columns=lambda name: f"thesis_{name}" if "_" in name else name)
        table = theirs.merge(ours, on="instance")
        caption = f"The {scale} sizes, as sites, facilities, drones, periods and scenarios. "
        if len(table) < len(theirs):
            caption += f"The {profile.name} profile runs {len(table)} of the {len(theirs)}. "
        caption += profile.note(fast[fast["instance"].isin(table["instance"])])
        caption += f" That is for benders and auto. The thesis ran {HARDWARE}."
        show_table(number, table, caption, _view(table))
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _view(table: pd.DataFrame) -> pd.DataFrame:
    rows = table.set_index("instance").rename_axis(None)
    size = rows[["sites", "facilities", "drones", "periods", "scenarios"]].astype(str)
    gurobi = [
        "no plan" if pd.isna(cost) else f"gap {gap:g}%" if gap else f"{seconds:,.0f} s"
        for cost, seconds, gap in rows.filter(like="gurobi").to_numpy()
    ]
    return pd.DataFrame(
        {
            ("", "size"): size.agg(", ".join, axis=1),
            ("ours", "cost"): rows["auto_objective"].map("{:,.0f}".format),
            ("ours", "literal"): rows.apply(_literal, axis=1),
            ("ours", "benders"): rows["benders_seconds"].map("{:.2f} s".format),
            ("ours", "auto"): rows["auto_seconds"].map("{:.2f} s".format),
            ("thesis", "cost"): rows["thesis_benders_objective"].map("{:,.0f}".format),
            ("thesis", "Gurobi"): gurobi,
            ("thesis", "Benders"): rows["thesis_benders_seconds"].map("{:,.0f} s".format),
        }
    )


def _literal(row: pd.Series) -> str:
    if row["literal_status"] == "optimal":
        return f"{row['literal_seconds']:.1f} s"
    if row["literal_status"] == "feasible":
        return f"gap {percent_up(row['literal_gap'])}"
    return NOT_BUILT if row["literal_status"] == NOT_BUILT else "no plan"
