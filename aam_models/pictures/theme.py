"""The one look that every figure shares."""

import seaborn as sns

PALETTE = sns.color_palette("colorblind")


def use_theme() -> None:
    """Set the colour-blind-safe seaborn theme, in a font that ships with Matplotlib."""
    sns.set_theme(
        context="notebook",
        style="whitegrid",
        palette=PALETTE,
        font="DejaVu Sans",
        rc={
            "figure.figsize": (7.5, 4.2),
            "figure.dpi": 110,
            "figure.constrained_layout.use": True,
            "savefig.dpi": 160,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "grid.color": "0.92",
            "legend.frameon": False,
        },
    )
