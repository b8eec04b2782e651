"""An ambiguity set and its worst case, drawn on the simplex of three scenarios."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from ..pictures.theme import PALETTE
from .ambiguity import AmbiguitySet

# A distribution p is drawn at p @ CORNERS.
CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, np.sqrt(3) / 2]])


def outline(ambiguity: AmbiguitySet, nominal: np.ndarray, directions: int = 240) -> np.ndarray:
    """Distributions in order round the set's boundary: its worst case in each direction."""
    angles = 2 * np.pi * (np.arange(directions) + 0.5) / directions
    values = np.column_stack([np.cos(angles), np.sin(angles)]) @ CORNERS.T
    return np.array([ambiguity.worst_case(row, nominal) for row in values])


def draw_set(
    ambiguity: AmbiguitySet,
    nominal: np.ndarray,
    costs: np.ndarray,
    *,
    ax: Axes | None = None,
    title: str = "",
) -> Axes:
    """Draw the set, the nominal distribution, the worst case and the line of its expected cost."""
    nominal, costs = np.asarray(nominal, dtype=float), np.asarray(costs, dtype=float)
    if nominal.shape != (3,) or costs.shape != (3,):
        raise ValueError(
            "the picture needs three scenarios, "
            f"but got {nominal.size} probabilities and {costs.size} costs"
        )
    if ax is None:
        _, ax = plt.subplots(figsize=(4.4, 4.2))
    triangle = _draw_simplex(ax, costs)

    boundary = outline(ambiguity, nominal) @ CORNERS
    colour = PALETTE[0]
    ax.add_patch(Polygon(boundary, fc=(*colour, 0.25), ec=colour, lw=1.8, zorder=2))

    worst = ambiguity.worst_case(costs, nominal)
    ax.plot(
        *nominal @ CORNERS, "o", color="0.15", zorder=4, label=_label("nominal", nominal, costs)
    )
    ax.plot(
        *worst @ CORNERS,
        "*",
        color=PALETTE[3],
        markersize=15,
        zorder=5,
        label=_label("worst", worst, costs),
    )
    along = np.cross(costs, np.ones(3)) @ CORNERS  # changes neither Σp nor the expected cost
    if length := np.linalg.norm(along):
        ends = worst @ CORNERS + np.outer([-1, 1], along / length)
        (level,) = ax.plot(*ends.T, "--", color=PALETTE[3], lw=1.2, zorder=3)
        level.set_clip_path(triangle)

    ax.set(title=title, aspect="equal", xlim=(-0.14, 1.14), ylim=(-0.16, 1.02))
    ax.set_axis_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0.0), fontsize="small", handletextpad=0.2)
    return ax


def _draw_simplex(ax: Axes, costs: np.ndarray) -> Polygon:
    """The triangle, with a grid line at every 0.2 of each probability and its corners named."""
    triangle = Polygon(CORNERS, fill=False, ec="0.45", lw=1)
    ax.add_patch(triangle)
    for j, corner in enumerate(CORNERS):
        for share in (0.2, 0.4, 0.6, 0.8):
            ends = share * corner + (1 - share) * np.delete(CORNERS, j, axis=0)
            ax.plot(*ends.T, color="0.9", lw=0.8, zorder=0)
        above = corner[1] > 0
        ax.annotate(
            f"scenario {j + 1}\ncost {costs[j]:g}",
            corner,
            xytext=(0, 7 if above else -7),
            textcoords="offset points",
            ha="center",
            va="bottom" if above else "top",
            fontsize="small",
        )
    return triangle


def _label(name: str, probability: np.ndarray, costs: np.ndarray) -> str:
    entries = ", ".join(f"{p:.2f}" for p in probability)
    return f"{name} ({entries}): mean {probability @ costs:,.1f}"
