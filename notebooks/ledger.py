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
# # Reproduction ledger
#
# This page accounts for every claim that we test and every table and figure of the thesis. It is
# generated from two runs, and all their demand is synthetic.

# %% tags=["remove-input"]
from aam_models.book import ledger, spread
from aam_models.book.exhibits import show_rows
from aam_models.book.findings import Findings, of_this_build, record_folder
from aam_models.book.prose import say

record = record_folder()
ours, recorded = of_this_build(), Findings.load(record)
if ours.run:
    say(f"**This build** is {ledger.described(ours)}")
else:
    say("**This build** is empty, because `aam book` is not running this notebook.")
if recorded.run:
    say(
        f"**Recorded** results are read from `data/recorded`. They are {ledger.described(recorded)}"
    )
else:
    say("There is no **recorded** run in `data/recorded`.")

# %% [markdown]
# No chapter reads the record. To check it, run `python3 noxfile.py -s reproduce`, which
# [solves it all again and compares](#reproducing).
#
# ## Claims
#
# A chapter judges each claim on one seed, allowing for the proven gaps, and states its test there.
# The build then repeats the experiments with the next seeds. Over several seeds, a claim **holds**
# if most say so and none contradicts it, **fails** if most contradict it, and is otherwise
# **inconclusive**. Each verdict says how many seeds it rests on, since neither profile has time to
# repeat every experiment. The two can disagree, because `quick` has smaller instances.

# %% tags=["remove-input"]
show_rows(ledger.tally(ours, recorded), "The number of claims with each verdict.")

# %% [markdown]
# (claims-3)=
# ### Claims of chapter 3

# %% tags=["remove-input"]
ledger.show_claims(ours, recorded, 3)

# %% [markdown]
# (claims-4)=
# ### Claims of chapter 4

# %% tags=["remove-input"]
ledger.show_claims(ours, recorded, 4)

# %% [markdown]
# (claims-5)=
# ### Claims of chapter 5

# %% tags=["remove-input"]
ledger.show_claims(ours, recorded, 5)

# %% [markdown]
# Each seed's evidence is in `claims.csv`, for <a href="findings/claims.csv">this build</a> and for
# <a href="recorded/claims.csv">the record</a>.
#
# (ledger-spread)=
# ## Published objective values
#
# Each is named by its table and row, and set against the range of our optima over several seeds, at
# the thesis's size. [Published values and our spread](spread) gives the method and its limits.

# %% tags=["remove-input"]
for name, run in {"This build": ours, "Recorded": recorded}.items():
    if len(run.spread):
        within = spread.placed(run.spread)["place"] == "within"
        caption = f"{name}: {within.sum()} of {len(within)} published values are within our range."
        show_rows(spread.view(run.spread), caption)

# %% [markdown]
# ## Tables and figures
#
# Each name links to our version, and a gap is the largest proven among the solves behind it.
#
# ### Exhibits of chapter 3

# %% tags=["remove-input"]
ledger.show_exhibits(ours, recorded, record, 3)

# %% [markdown]
# ### Exhibits of chapter 4

# %% tags=["remove-input"]
ledger.show_exhibits(ours, recorded, record, 4)

# %% [markdown]
# ### Exhibits of chapter 5

# %% tags=["remove-input"]
ledger.show_exhibits(ours, recorded, record, 5)

# %% [markdown]
# ## The recorded run at full size
#
# A solve is *finished* if it proved the gap asked for, or proved that there is no plan. The others
# met their time limit. Columns that start with "thesis" hold its published values.

# %% tags=["remove-input"]
if recorded.run:
    caption = f"Recorded: each chapter's experiments with seed {recorded.run['seed']}."
    show_rows(ledger.experiments(recorded), caption)
    ledger.show_recorded(recorded, record)
