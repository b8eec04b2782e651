"""Tables 4.5 and 4.6, and the comparison of policies behind Figure 4.10."""

from collections.abc import Mapping

import pandas as pd

from ...multistage import MultistageInstance, policies
from ...multistage.examples import PARAMETERS
from ...results.verification import verify
from ..exhibits import published, show_table
from ..experiments import Experiments
from ..prose import percent_up
from .profiles import Profile, described

PERIODS = 3  # in the thesis's case study
THESIS_SAVING_PERCENT = {"2 periods": 2.24, "3 periods": 6.05}  # §4.4.2.6
READINGS = {False: "one way", True: "round trip"}


def published_plans(number: str) -> pd.DataFrame:
    """The thesis's Table 4.5 or 4.6, with the cost that is `later` than opening and flying."""
    table = published(number)
    flying = table["flying"] if "flying" in table else PARAMETERS["flying_cost"] * table["distance"]
    rate = table.get("opening_cost", PARAMETERS["opening_cost"])
    opening = PERIODS * rate * table["layout"].str.split().str.len()
    return table.assign(later=table["objective"] - opening - flying)


def show_opening(table: pd.DataFrame, profile: Profile) -> None:
    """Table 4.5."""
    table = _beside(table, "4.5", "opening_cost")
    view = _view(table, "flying", "flying cost").set_axis(table["opening_cost"].to_list())
    view = view.drop(columns="gap", level=1)
    caption = "The plan at each opening cost. The later cost is the total less opening and flying."
    show_table("4.5", table, f"{caption} {profile.note(table)}", view)


def show_fleet(table: pd.DataFrame, profile: Profile) -> None:
    """Table 4.6. The thesis's rows stand beside those of ours that are the same size as its own."""
    table = _beside(table, "4.6", "drones")
    table["sites"] = [len(case.sites) for case in table["case"]]
    smaller = table["sites"] < table["sites"].max()
    table.loc[smaller, table.columns.str.startswith("thesis_")] = None
    view = _view(table, "distance", "distance").drop(columns="later cost", level=1)
    view.index = pd.MultiIndex.from_arrays(
        [table["round_trip"].map(READINGS).to_list(), table["drones"].to_list()]
    )
    caption = "The plan for each number of drones, under both ways of counting the range. "
    if smaller.any():
        case = table["case"][smaller].iloc[0]
        caption += f"In the {profile.name} profile the round trips have only {described(case)}. "
    show_table("4.6", table, caption + profile.note(table), view)


def _beside(table: pd.DataFrame, number: str, key: str) -> pd.DataFrame:
    theirs = published_plans(number).set_index(key).add_prefix("thesis_")
    return table.join(theirs, on=key).reset_index(drop=True)


def _view(table: pd.DataFrame, column: str, heading: str) -> pd.DataFrame:
    cells = {}
    for whose, prefix in [("ours", ""), ("thesis", "thesis_")]:
        cells[whose, "open"] = table[f"{prefix}layout"].fillna("").str.replace("F", "")
        for name, title in [
            ("objective", "total cost"),
            (column, heading),
            ("later", "later cost"),
        ]:
            cells[whose, title] = table[prefix + name].map("{:,.0f}".format, na_action="ignore")
        if not prefix:
            cells[whose, "total cost"] = cells[whose, "total cost"].where(
                table["objective"].notna(), table["status"].replace("no_solution", "no plan")
            )
            cells[whose, "gap"] = table["gap"].map(percent_up, na_action="ignore")
    return pd.DataFrame(cells)


def compare(
    run: Experiments, name: str, cases: Mapping[str, MultistageInstance], profile: Profile
) -> pd.DataFrame:
    """`policies.compare` for each case, with its solves swept and every plan verified.

    The `saving` of the multistage plan and its `low` and `high` are shares of the myopic cost.
    """
    variants = {}
    for label, case in cases.items():
        variants[label] = case
        variants[f"{label}, foresight"] = policies.with_foresight(case)
        variants[f"{label}, mean"] = policies.with_expected_demand(case)
    solved = run.sweep(name, variants, **profile["policies"]).set_index("instance")
    rows = []
    for label, case in cases.items():
        own = solved.loc[[label, f"{label}, foresight", f"{label}, mean"]]
        best, ahead, mean = own["result"]
        myopic, expected = policies.myopic(case, ahead), policies.operate(case, mean)
        for policy in (myopic, expected):
            if not (report := verify(case, policy)):
                raise RuntimeError(f"{label}, {policy.method}: {report}")
        values = policies.Comparison(best, ahead, myopic, expected).values()
        saving, low, high = values.loc["nonanticipativity"] / myopic.objective
        rows.append(
            {
                "costs": label,
                "multistage": best.objective,
                "myopic": myopic.objective,
                "saving_percent": 100 * saving,
                "low_percent": 100 * low,
                "high_percent": 100 * high,
                "thesis_percent": THESIS_SAVING_PERCENT.get(label, float("nan")),
                "gap": own["gap"].max(skipna=False),
                "values": values,
            }
        )
    return pd.DataFrame(rows)


def values_view(compared: pd.DataFrame) -> pd.DataFrame:
    """Each case's three values, as the interval that the proven gaps leave."""

    def interval(row: pd.Series) -> str:
        low, high = (f"{max(row[end], 0):,.0f}" for end in ("low", "high"))
        return low if low == high else f"{low} to {high}"

    rows = [values.apply(interval, axis=1) for values in compared["values"]]
    return pd.DataFrame(rows, index=compared["costs"].to_list())
