"""What chapter 3's explorer draws of a plan."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...pictures.theme import PALETTE
from ...results.result import Result
from ...uam import AirTaxiInstance
from ...uam.plans import flights_of
from ..explorer import panel


def draw(case: AirTaxiInstance, result: Result) -> Iterator[Figure]:
    """Each route's share served on the first day, and each zone's stands."""
    served, wanted = flights_of(case, result.plan)[0][0].sum(axis=0), case.demand[0].sum(axis=0)
    share = np.divide(served, wanted, out=np.full(wanted.shape, np.nan), where=wanted > 0)
    zones = range(len(case.zones))
    figure, ax = panel()
    ax.imshow(share, cmap="Blues", vmin=0, vmax=1)
    for origin, destination in np.argwhere(wanted > 0).tolist():
        rate = share[origin, destination]
        colour = "white" if rate > 0.6 else "black"
        ax.text(destination, origin, f"{rate:.0%}", ha="center", va="center", c=colour, size=10)
    ax.set_xticks(zones, case.zones)
    ax.set_yticks(zones, case.zones)
    ax.set(xlabel="to zone", ylabel="from zone", title="share served on the first day")
    ax.grid(False)
    yield figure

    figure, ax = panel()
    ports, stops = (result.plan["stands"][kind] for kind in ("vertiport", "vertistop"))
    ax.bar(case.zones, case.max_stands.sum(axis=1), color="0.9", label="room")
    ax.bar(case.zones, ports, color=PALETTE[0], label="vertiport")
    ax.bar(case.zones, stops, bottom=ports, color=PALETTE[1], label="vertistop")
    ax.set(xlabel="zone", ylabel="stands")
    ax.locator_params(axis="y", integer=True)
    ax.legend(loc="lower center", bbox_to_anchor=(0.45, 1), ncols=3, fontsize=9, columnspacing=1)
    ax.grid(axis="x", visible=False)
    yield figure
