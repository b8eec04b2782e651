"""The picture of a plan that `aam solve --out` saves, whatever the names in it are."""

from io import BytesIO
from typing import Protocol

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.figure import Figure

from ..inputs.instance import Instance
from ..pictures.network_plot import draw_plan
from ..pictures.theme import PALETTE
from .readable import readable

WIDE_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "SimHei", "WenQuanYi Zen Hei")
MOST_PERIODS = 4
LONGEST_NAME = 24


class Solved(Protocol):
    """What the picture needs of a result."""

    status: str
    objective: float | None
    plan: dict[str, pd.DataFrame]


def picture(instance: Instance, result: Solved) -> bytes:
    """A PNG of the plan. Names are never read as mathematics."""
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(font for font in WIDE_FONTS if font in installed)]
    with mpl.rc_context({"text.parse_math": False, "font.family": fonts}):
        labels, figure = _Labels(fonts), Figure(layout="constrained")
        (_air_taxis if instance.model == "uam" else _drones)(figure, instance, result, labels)
        figure.suptitle(f"Plan ({result.status}): objective {readable(result.objective or 0)}")
        notes = [labels.text(instance.description, 140) or ""] if instance.description else []
        notes += [
            "#n stands for the name in row n of its table, which no installed font can show."
        ] * labels.replaced
        figure.supxlabel("\n".join(notes), fontsize=8)
        figure.savefig(image := BytesIO(), format="png", dpi=130)
    return image.getvalue()


class _Labels:
    """Names as they can be drawn with the given fonts."""

    def __init__(self, fonts: list[str]) -> None:
        files = [
            font_manager.findfont(font_manager.FontProperties(family=[font])) for font in fonts
        ]
        self.drawable = {code for f in files for code in font_manager.get_font(f).get_charmap()}
        self.replaced = False

    def text(self, name: str, longest: int = LONGEST_NAME) -> str | None:
        if not self.drawable.issuperset(map(ord, name)):
            return None
        return name if len(name) <= longest else name[: longest - 1] + "…"

    def of(self, names: pd.Series) -> dict[str, str]:
        drawn = {name: self.text(name) for name in names}
        self.replaced |= None in drawn.values()
        return {name: text or f"#{n}" for n, (name, text) in enumerate(drawn.items(), start=1)}


def _drones(figure: Figure, instance: Instance, result: Solved, labels: _Labels) -> None:
    sites, facilities = instance.tables["sites"], instance.tables["facilities"]
    trips, opened = result.plan["trips"], result.plan["facilities"]
    names = labels.of(sites["site"]) | labels.of(facilities["facility"])
    periods = list(trips["period"].unique()[:MOST_PERIODS]) if "period" in trips else [None]
    figure.set_size_inches(8.5, 0.8 + 4.8 * len(periods))
    for ax, period in zip(figure.subplots(len(periods), squeeze=False).flat, periods, strict=True):
        flown, now = (t if period is None else t[t["period"] == period] for t in (trips, opened))
        shown = {row["facility"]: names[row["facility"]] for row in now.to_dict("records")}
        draw_plan(
            sites, facilities, flown, shown, instance.tables.get("distances"), ax, names=names
        )
        if period is not None:
            ax.set_title(f"period {period} of {trips['period'].max()}")


def _air_taxis(figure: Figure, instance: Instance, result: Solved, labels: _Labels) -> None:
    stands, flights = result.plan["stands"], result.plan["flights"]
    chance = result.plan["scenarios"].set_index("scenario")["probability"]
    weighted = flights[["served", "repositioned"]].mul(flights["scenario"].map(chance), axis=0)
    leaving = weighted.groupby(flights["origin"]).sum().reindex(stands["zone"], fill_value=0)
    rows, names = np.arange(len(stands)), labels.of(stands["zone"])
    figure.set_size_inches(10, min(2.5 + 0.25 * len(rows), 40))
    panels = {"stands": stands[["vertiport", "vertistop"]], "expected departures a day": leaving}
    for n, (ax, (unit, table)) in enumerate(
        zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True)
    ):
        first, second = table.to_numpy(dtype=float).T
        ax.barh(rows, first, color=PALETTE[2 * n], label=table.columns[0])
        ax.barh(rows, second, left=first, color=PALETTE[2 * n + 1], label=table.columns[1])
        ax.set(xlabel=unit, ylim=(len(rows) - 0.5, -0.5))
        ax.set_yticks(rows, list(names.values()))
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
