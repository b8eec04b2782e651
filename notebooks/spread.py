# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Published values and our spread
#
# The thesis gives its costs and sizes, but not its draws of demand or its coordinates. So its
# objective values cannot be matched digit for digit, and we never pick a seed to come close. A fair
# test is whether each value could be one more draw from our generator.

# %% tags=["parameters"]
profile = "quick"
seed = 1
seeds = 3
gap = None
time_limit = None
jobs = None

# %% [markdown]
# Each instance below has the thesis's size and parameters, with synthetic places and demand. It is
# solved for successive seeds, and for more than `seeds` of them where a solve is quick. The
# `thesis` profile takes more rows, and the [ledger](#ledger-spread) shows its recorded results.

# %%
from aam_models.book import spread
from aam_models.book.experiments import Experiments

solves = spread.measure(Experiments(gap, time_limit, jobs), profile, seed, seeds)

# %% tags=["remove-input"]
from aam_models.book.exhibits import show_picture, show_rows
from aam_models.book.prose import percent_up, say
from aam_models.pictures.theme import use_theme

use_theme()
note = f"Our data are synthetic, and proven gaps are at most {percent_up(solves['gap'].max())}."
show_picture(spread.figure(solves), f"Our optima about the thesis's. {note}")
show_rows(
    spread.view(solves), "The same in cost units, by table and row. Our range allows for the gaps."
)
placed = spread.placed(solves)
say(f"""
    Of {len(placed)} published values, {(placed["place"] == "within").sum()} lie within our range.
    If each were a draw like ours, we would expect
    {((placed["seeds"] - 1) / (placed["seeds"] + 1)).sum():.1f}, since a fresh draw falls between
    the ends of $n$ others with probability $(n-1)/(n+1)$. The furthest is
    {(placed["thesis"] / placed["median"] - 1).abs().max():.1%} from our median.
""")

# %% [markdown]
# Rows that share an instance rise and fall together, so they are not separate tests. One value
# outside our range is no surprise. One far outside, or many on one side, suggests that our
# generator differs from the thesis's in something it does not state. And one inside is weak
# evidence, because [three unstated inputs](#unstated) were chosen by comparing with the thesis's
# tables.
