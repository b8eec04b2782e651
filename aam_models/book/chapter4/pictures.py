"""What chapter 4's explorer draws of a plan."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...multistage import MultistageInstance
from ...pictures.network_plot import draw_plan
from ...results.result import Result
from ..explorer import panel


def draw(case: MultistageInstance, result: Result) -> Iterator[Figure]:
    """The first period's facilities and trips."""
    figure, ax = panel(5.6, 4.8)
    opened, trips = (result.plan[name].query("period == 1") for name in ("facilities", "trips"))
    labels = {name: name for name in opened["facility"]}
    unnamed = dict.fromkeys({*case.sites, *case.facilities} - set(labels), "")
    draw_plan(case.tables["sites"], case.tables["facilities"], trips, labels, ax=ax, names=unnamed)
    ax.legend(
        handles=ax.collections, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, fontsize=9
    )
    ax.set(xlabel="x (km)", ylabel="y (km)")
    yield figure
