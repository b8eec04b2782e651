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
# # Chapter 6: conclusions
#
# These conclusions are ours, and their numbers come from this run, on synthetic data. The page
# solves one experiment from each chapter again, and then counts the verdicts of the whole book.

# %% tags=["parameters"]
profile = "quick"
seed = 1
gap = None
time_limit = None
jobs = None

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the solves"}
import aam_models as aam
from aam_models.book import ledger
from aam_models.book.chapter3.profiles import Profile as AirTaxis
from aam_models.book.chapter4 import case_study
from aam_models.book.chapter4.profiles import Profile as Multistage
from aam_models.book.chapter5.profiles import Profile as Relief
from aam_models.book.experiments import Experiments
from aam_models.book.findings import of_this_build
from aam_models.book.prose import anchor, capitalised, count, percent_up, say

run = Experiments(gap, time_limit, jobs)
taxis, drones, relief = (design(profile, seed) for design in (AirTaxis, Multistage, Relief))
front = run.sweep("front", aam.example("uam-small", seed=seed), **taxis["small front"])
steady = {"constant costs": aam.example("lushan-multistage", seed=seed, branching=(7, 7, 7))}
policies = case_study.compare(run, "policies", steady | drones.changing_costs(), drones)
small = aam.example("dro-small", seed=seed)
costs = run.sweep("cost", small, **relief["cost"])
nominal = run.sweep("nominal", small, ambiguity="none", radius=0.0, gap=1e-7, time_limit=60)

# %% [markdown]
# ## What does fairness cost?

# %% tags=["remove-input"]
loss = (1 - front["objective"] / front["bound"].max()).set_axis(front["equity"])
strictest = front.loc[front["equity"].idxmin()]
say(f"""
    In [chapter 3](chapter3)'s small example, keeping each route's service within a fifth of the
    mean costs {f"at most {percent_up(loss[0.2])} of the profit" if loss[0.2] else "nothing"}.
    At ε = {strictest["equity"]:g} the
    best profit is at most {strictest["bound"]:,.0f}, against {front["objective"].max():,.0f} with
    a loose limit. When every passenger is worth the same and only the airspace binds, it does not
    matter who flies. Fairness starts to cost when one zone is short of stands, or when the band is
    so narrow that whole passengers do not fit in it.
""")

# %% [markdown]
# ## When does looking ahead pay?

# %% tags=["remove-input"]
saving = policies.set_index("costs")
say(f"""
    With one price, one penalty and no opening stock, never. In [chapter 4](chapter4)'s model,
    buying on demand is then [provably optimal](#closed-form-recourse), and on our case study the
    multistage plan saves
    at most {percent_up(max(saving["high_percent"]["constant costs"], 0) / 100)} on it. A scenario
    tree earns its keep when the future differs from the present. The saving is
    {saving["saving_percent"]["rising prices"]:.1f}% in our example with rising prices, and
    {saving["saving_percent"]["rising penalty"]:.1f}% with a rising penalty and a tight budget.
""")

# %% [markdown]
# ## What do caution and doubt cost?

# %% tags=["remove-input"]
caution = costs.groupby("ambiguity")["objective"].agg(lambda cost: cost.max() / cost.min() - 1)
doubt = costs["objective"].max() / nominal["bound"][0] - 1
larger = "caution" if caution.min() > doubt else "doubt"
say(f"""
    In [chapter 5](chapter5)'s small example, going from the mildest attitude to risk in the
    thesis's tables to the most cautious raises the objective by {caution.min():.1%} or more under
    each set. At that cautious end, doubting the probabilities with the radii of those tables adds
    at most {percent_up(max(doubt, 0))}. So here {larger} is the choice that matters more, though a
    box of the same radius has more weight to move when there are more scenarios. Such sets only
    move weight among the scenarios in hand, and cannot guard against a demand beyond them.
""")

# %% [markdown]
# ## What made the models fast?
#
# The same three steps served in chapters 4 and 5. Count drones in place of naming them, and pack
# the trips afterwards. Split the later stages: by scenario in chapter 5, and by branch or in closed
# form in chapter 4. Keep a proven bound throughout, so that a heuristic can supply the plan.
# Chapter 3 has a nearly tight relaxation, and needed careful rounding and a bound that prices the
# stands for each scenario. The [benchmark](benchmark) shows where this works, and where it does
# not. The widest gaps come from a fleet far too small for the demand, under an equity limit.
#
# ## Which of the thesis's claims hold?

# %% tags=["remove-input"]
judged = ledger.verdicts(of_this_build().claims)["verdict"]
if judged.empty:
    say("The verdicts are gathered when the book is built. Its ledger lists them.")
else:
    failing = [
        f'- <a href="{page}.html#{anchor(claim)}">Chapter {page[-1]}</a>: {capitalised(claim)}'
        for page, claim in judged[judged == "fails"].index
    ]
    say(f"""
        This build tests {count(len(judged), "claim")}, and finds support for
        {(judged == "holds").sum()}. It leaves {(judged == "inconclusive").sum()} open, and
        contradicts {len(failing)}{":" if failing else "."}
    """)
    say("\n".join(failing))

# %% [markdown]
# Chapter 4's claims on fleet and range are judged twice, one way and as round trips. The thesis's
# own plans suggest that it counted round trips, so that is the fairer test.
#
# A claim that fails on our places and demand may well be true of the thesis's. It is then a fact
# about one instance, and no general rule. The [saving of Figure 4.10](#erratum-saving) is the
# exception, as the printed model rules it out. The [ledger](ledger) has every verdict, at full size
# too. The three theorems of chapter 5 [stand](derivations), with two amendments, and the
# [errata](errata) list the slips that hold whatever the data.
#
# ## What is left open?
#
# The thesis proposes other measures of equity, uncertain energy use and weather, routes that adapt
# in flight, and drones that work with lorries. Our results suggest three nearer steps. Give stands
# and aircraft a price, so that the model decides their numbers. Let prices and needs change over
# time, so that the tree matters. And try an ambiguity set that reaches beyond the scenarios seen.
# The exercises for chapters [3](exercises3), [4](exercises4) and [5](exercises5) are places to
# start.
