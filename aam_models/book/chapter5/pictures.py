"""What chapter 5's explorer draws of a plan."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...dro import ReliefInstance
from ...pictures.network_plot import draw_plan
from ...pictures.theme import PALETTE
from ...results.result import Result
from ..explorer import panel


def draw(case: ReliefInstance, result: Result) -> Iterator[Figure]:
    """The facilities with their stock, and the weight that the objective gives each scenario."""
    plan, tables = result.plan, case.tables
    stock = plan["stock"].groupby("facility")["quantity"].sum()
    labels = {name: f"{name}: {stock.get(name, 0):.0f}" for name in plan["facilities"]["facility"]}
    figure, ax = panel()
    places = tables["sites"], tables["facilities"]
    unnamed = dict.fromkeys(case.sites, "")
    draw_plan(*places, plan["trips"], labels, tables.get("distances"), ax, unnamed)
    ax.legend().remove()
    ax.set(title=f"{stock.sum():.0f} units of stock", xlabel="x", ylabel="y")
    yield figure

    figure, ax = panel()
    costs, demand = plan["scenarios"]["cost"].to_numpy(), case.demand.sum(axis=(1, 2))
    weights, order = case.risk.slopes(costs, case.risk.assess(costs)), demand.argsort(kind="stable")
    ax.bar(range(len(order)), weights[order], color=PALETTE[0], label="in the objective")
    ax.plot(case.probability[order], "_", ms=16, mew=2, color="0.1", label="nominal probability")
    ax.set_xticks(range(len(order)), [f"{total:.0f}" for total in demand[order]], size=8)
    ax.set(xlabel="scenario, by its total demand", ylabel="weight", ylim=(0, 0.7))
    ax.legend(loc="upper left", fontsize=9)
    ax.grid(axis="x", visible=False)
    yield figure
