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
# # Chapter 5: relief facilities served by drones
#
# Before a disaster, a relief agency opens facilities, stocks them and fixes each drone's trips.
# Afterwards it learns the demand and decides what each trip carries. Too little stock leaves people
# without help, and too much is wasted. The agency has a few scenarios of demand, and doubts even
# their probabilities. What should it do, and what does the doubt cost?
#
# This page builds the model of chapter 5 of the thesis, and repeats its small example (§5.3.1), its
# case study (§5.3.2) and its two extensions (§5.4). It runs with the settings below. `profile`
# picks the thesis's sizes and grids or smaller ones, `seed` draws the synthetic data, and `jobs`
# is the number of solves at a time, one a core by default. Each experiment has
# [its own](#what-was-proven) relative `gap` to prove and `time_limit` in seconds; a value given
# here replaces them all.

# %% tags=["parameters"]
profile = "quick"
seed = 1
gap = None
time_limit = None
jobs = None

# %% tags=["hide-cell", "repeat"] mystnb={"code_prompt_show": "Show the set-up"}
import numpy as np
import pandas as pd
from scipy import stats

import aam_models as aam
from aam_models import dro
from aam_models.book.chapter5 import case_study, pictures, small_example
from aam_models.book.chapter5.plans import SPEED, measured, reprice
from aam_models.book.chapter5.profiles import Profile, cut_down
from aam_models.book.exhibits import published, show_figure, show_rows, show_table
from aam_models.book.experiments import Experiments, within_gap
from aam_models.book.explorer import show_explorer
from aam_models.book.prose import (
    Verdict,
    count,
    ends,
    judge,
    listed,
    part_trend,
    percent_up,
    say,
    trend,
)
from aam_models.dro import plots
from aam_models.pictures.theme import use_theme

use_theme()
PROOF = ["objective", "bound", "gap"]
SAME = {"low": "stock", "high": "stock", "tolerance": 1e-4}  # when two stocks count as equal
RISK = [("λ", "risk_weight", "confidence"), ("α", "confidence", "risk_weight")]

# %% [markdown]
# ## The system
#
# A drone belongs to one facility. On each *trip* it takes one load to one site and comes back, and
# all its trips must fit on one battery. A site that needs more than one load needs more than one
# drone.

# %% tags=["remove-input"]
show_figure(
    "5.1",
    plots.schematic(),
    "A made-up system of two facilities, twelve sites and six drones. Each line is a trip. "
    "S4 gets two loads from one facility, and S1 gets one from each.",
)

# %% tags=["remove-input"]
small_example.show_notation()

# %% [markdown]
# ## The model
#
# **Before the disaster** the agency pays for facilities, stock and flight paths:
#
# $$
# f = \sum_{k,l} c_l^{\text{OPEN}} x_{kl} + \sum_k c^{\text{INV}} v_k
#   + \sum_{i,d,k} c_{ki}^{\text{MANA}} z_{idk}. \tag{5.1}
# $$
#
# With $x$, $y$ and $z$ binary and $v \ge 0$, a plan obeys these rules for every free index.
#
# | rule | constraint | equation |
# |---|---|---|
# | a facility has one size at most | $\sum_l x_{kl} \le 1$ | (5.2) |
# | a drone's base is open | $y_{dk} \le \sum_l x_{kl}$ | (5.3) |
# | a drone has one base at most | $\sum_k y_{dk} \le 1$ | (5.4) |
# | the size limits the drones | $\sum_d y_{dk} \le \sum_l Q_l x_{kl}$ | (5.5) |
# | the size limits the stock | $v_k \le \sum_l W_l x_{kl}$ | (5.6) |
# | a drone flies from its base | $z_{idk} \le y_{dk}$ | (5.7) |
# | every site gets a visit | $\sum_{k,d} z_{idk} \ge 1$ | (5.8) |
# | the trips fit on one battery | $\sum_i d_{ki} z_{idk} \le B^{\text{MAX}} y_{dk}$ | (5.9) |
#
# **After it**, in scenario $\xi$, the agency delivers as cheaply as the plan allows. That is a
# linear programme in non-negative variables:
#
# $$
# Q^\xi = \min \sum_{i,d,k} c_{ki}^{\text{DELI}} q_{idk}^\xi + \sum_i c^{\text{UNS}} u_i^\xi
#   + \sum_k c^{\text{UNU}} r_k^\xi. \tag{5.14}
# $$
#
# | rule | constraint | equation |
# |---|---|---|
# | demand is met or short | $\sum_k w_{ik}^\xi + u_i^\xi = D_i^\xi$ | (5.15) |
# | stock is sent or left over | $\sum_i w_{ik}^\xi + r_k^\xi = v_k$ | (5.16) |
# | drones carry what is sent | $w_{ik}^\xi = \sum_d q_{idk}^\xi$ | (5.17) |
# | a trip carries one load | $q_{idk}^\xi \le L^{\text{MAX}} z_{idk}$ | (5.18) |
#
# **Risk.** A planner who minimises $f + \mathbb E[Q]$, as in (5.23), lets good outcomes
# offset ruinous ones. The conditional value-at-risk $\operatorname{CVaR}_\alpha(Q)$ is the mean
# cost of the worst $1-\alpha$ of outcomes, and the *stochastic programme* gives it a
# weight $\lambda$:
#
# $$
# \min\ f + (1-\lambda)\, \mathbb E_{p^0}[Q] + \lambda \operatorname{CVaR}_{\alpha, p^0}(Q).
# \tag{5.29}
# $$
#
# **Ambiguity.** The probabilities $p^0$ are a guess. The *distributionally robust* model takes the
# worst distribution in a set $\mathcal P$ around them:
#
# $$
# \min\ f + (1-\lambda) \max_{p \in \mathcal P} \mathbb E_p[Q]
#   + \lambda \max_{p \in \mathcal P} \operatorname{CVaR}_{\alpha, p}(Q). \tag{5.33}
# $$
#
# | `ambiguity` | the distributions $p$ with | equation |
# |---|---|---|
# | `box` | $\lVert p - p^0 \rVert_\infty \le \omega$ | (5.35) |
# | `ellipsoidal` | $\lVert p - p^0 \rVert_2 \le a^{\text E}$ | (5.36) |
# | `polyhedral` | $\lVert p - p^0 \rVert_1 \le a^{\text P}$ | (5.37) |
#
# The right-hand side is the set's `radius`. The [derivations](derivations) turn (5.33) into
# one minimisation for each set.

# %% [markdown]
# ## The small example
#
# The distances are the thesis's. Its demand draws are not published, so ours are synthetic:
# whole numbers in the range that it gives, 20 to 40.

# %% tags=["repeat"]
case = aam.example("dro-small", seed=seed)

# %% tags=["remove-input", "repeat"]
given, levels = case.parameters, case.tables["levels"]
say(f"""
    There are {len(case.sites)} sites, {len(case.facilities)} candidate facilities and
    {len(case.scenarios)} equally likely scenarios. The sizes {listed(levels["level"])} cost
    {listed(f"{cost:g}" for cost in levels["opening_cost"])} and hold
    {listed(f"{room:g}" for room in levels["stock_capacity"])} units. A unit costs
    {given["stock_cost"]:g} to stock, {given["delivery_cost"]:g} per unit of distance to deliver and
    {given["unused_cost"]:g} if left over. A drone carries {given["payload"]:g} and has a range of
    {given["flying_range"]:g}.

    The thesis leaves two values unstated. We use {given["drones"]} drones, and a penalty of
    {given["shortage_cost"]:,g} for a unit short. That is ten times the cost of stock, as in its
    chapter 4.
""")
distances = published("5.2")
show_table(
    "5.2",
    distances,
    "The thesis's distances between facilities (F) and sites (S), which are our input too.",
    view=distances.set_index("name").rename_axis(None),
)

# %% [markdown]
# Every solve on this page goes through `run.sweep`. It calls [`aam.sweep`](sweeps), which keeps
# finished solves, and has `verify` recompute each plan's constraints and cost with code of its own.
# `design` holds each experiment's grid, gap and time limit in this profile.
#
# Here is the stochastic programme, with $\alpha = \lambda = 0.9$ and no ambiguity. Its status is
# `optimal` only if the solver has proved that no plan is cheaper by more than the gap.

# %% tags=["repeat"]
run, design = Experiments(gap, time_limit, jobs), Profile(profile, seed)
exactly = {"gap": 1e-7, "time_limit": 60}

# %% tags=["repeat-thesis"]
solved = run.sweep("stochastic programme", case, ambiguity="none", radius=0.0, **exactly)
nominal = solved["result"][0]
nominal

# %% [markdown]
# ## What does caution cost?
#
# Raising $\alpha$ narrows the tail to worse outcomes, and raising $\lambda$ gives that tail more
# weight. Neither can lower the optimum of (5.33); the question is how much they raise it.

# %% tags=["repeat-thesis"]
costs = run.sweep("cost", case, **design["cost"])

# %% tags=["remove-input", "repeat-thesis"]
compared = small_example.show_costs(costs, design)
box = compared[compared["ambiguity"] == "box"]
rise = (
    box.iloc[-1][["objective", "thesis_objective"]] / box.iloc[0][["objective", "thesis_objective"]]
)
apart = compared["objective"] / compared["thesis_objective"] - 1
say(f"""
    From the least cautious corner of Table 5.3 to the most, our cost changes by
    {rise["objective"] - 1:+.1%} and the thesis's by {rise["thesis_objective"] - 1:+.1%}. Across the
    three tables our values differ from the thesis's by between {apart.min():+.1%} and
    {apart.max():+.1%}, on different draws of demand.
""")
for symbol, along, fixed in RISK:
    steps = trend(compared, along, ["ambiguity", fixed])
    judge(
        f"the optimal cost rises with {symbol}.",
        steps.rising,
        f"Between neighbouring values of {symbol}, allowing for the proven gaps: {steps}.",
    )

# %% [markdown]
# ## Does caution mean more stock?
#
# A shortage costs far more than a surplus, so the dearest scenarios tend to be those of high
# demand, and a cautious planner might stock more. But a large surplus is dear too, and the tail can
# hold both. The figures follow the term $\sum_k c^{\text{INV}} v_k$ of (5.1).

# %% tags=["repeat-thesis"]
stocked = run.sweep("stock", case, **design["stock"])

# %% tags=["remove-input", "repeat-thesis"]
for n, ((kind, radius), rows) in enumerate(stocked.groupby(["ambiguity", "radius"]), start=2):
    caption = f"Cost of stock under the {kind} set of radius {radius:g}."
    numbers = rows[["confidence", "risk_weight", "stock", *PROOF]]
    show_figure(
        f"5.{n}", plots.stock_cost(rows), f"{caption} {design.note(rows, 'stock')}", numbers
    )

units = stocked["stock"] / given["stock_cost"]
total_demand = case.demand.sum(axis=(1, 2))
say(f"""
    The plans hold between {units.min():.0f} and {units.max():.0f} units, against a total demand of
    {total_demand.min():.0f} to {total_demand.max():.0f}. The thesis gives these results as figures
    only, so we compare the claims. A gap bounds a plan's total cost and not its stock, so the
    verdicts describe the plans found, and are given only when each is within 0.01% of optimal.
""")
settled = within_gap(stocked, 1e-4)
by_weight = trend(stocked, "risk_weight", ["ambiguity", "confidence"], **SAME)
judge(
    "a larger λ leads to more stock.",
    Verdict.of(holds=settled and by_weight.rises > 0, fails=settled and by_weight.falls > 0),
    f"""We take this to mean that stock rises somewhere and never falls. Between neighbouring values
    of λ: {by_weight}.""",
)
held = ["ambiguity", "risk_weight"]
curves = [trend(rows, "confidence", [], **SAME) for _, rows in stocked.groupby(held)]
turning = sum(curve.rises > 0 and curve.falls > 0 for curve in curves)
judge(
    "stock is not monotone in α.",
    Verdict.of(holds=settled and turning > 0, fails=False),
    f"""As α grows, stock both rises and falls for {turning} of the {len(curves)} pairs of a set and
    a λ. One such pair shows the claim, and no grid can rule it out.""",
)

# %% [markdown]
# ## What does a plan look like?
#
# Take the box of radius 0.01, with $\alpha = \lambda = 0.9$. The thesis gives distances and no
# coordinates, so the map is recovered from Table 5.2 by multidimensional scaling. It may be turned
# or mirrored relative to the thesis's.

# %%
boxed = run.sweep("one plan", case, ambiguity="box", radius=0.01, **exactly)
robust = boxed["result"][0]

# %% tags=["remove-input"]
caption = f"The plan under the box set, with each facility's size. {design.note(boxed)}"
show_figure("5.5", plots.plan(case, robust), caption, gap=robust.gap)
trips, opened = robust.plan["trips"], robust.plan["facilities"]
distance = distances.set_index("name")
legs = [distance.loc[trip.facility, trip.site] for trip in trips.itertuples()]
flown = trips.assign(leg=legs).groupby("drone")["leg"].sum()
their_tour = distance.loc["F4", ["S3", "S4", "S6", "S8"]].sum()
say(f"""
    Our plan opens {listed(f"{row.facility} ({row.level})" for row in opened.itertuples())}. It uses
    {count(len(flown), "drone")} for {count(len(trips), "trip")}, and the busiest flies
    {flown.max():.2f} of its range of {given["flying_range"]:g}. Flight paths cost only
    {robust.costs["paths"]:.2f} of the total of {robust.objective:,.2f}, so an extra trip is a cheap
    way to let stock go where it turns out to be needed.

    The thesis's plan opens F1 to F4, all of size M, with one drone each. Its drone at F4 serves S3,
    S4, S6 and S8, which is {their_tour:.2f} one way and {2 * their_tour:.2f} there and back. Only
    the first fits the range, so we count one way, as (5.9) does. Set `round_trip` to count both.
""")

# %% [markdown]
# ### Explore the plan
#
# Caution and doubt both work by moving weight to the dearest scenarios. See where it goes, and how
# the stock follows. With a low penalty, is the dearest scenario still the one of highest demand?

# %%
grid = {"radius": [0, 0.05, 0.1], "risk_weight": [0, 0.9], "shortage_cost": [200, 420, 1400]}
doubtful = case.with_parameters(ambiguity="box", radius=0, confidence=0.6)
explored = run.sweep("explorer", doubtful, **grid, method="benders", gap=2e-3, time_limit=30)

# %% tags=["remove-input"]
show_explorer(
    "relief",
    explored,
    {"radius": "radius of the box ω", "risk_weight": "weight of CVaR λ"}
    | {"shortage_cost": "penalty for a unit short"},
    pictures.draw,
    "The small example with α = 0.6. Squares are facilities, filled if open, and each drone has a "
    "colour. Scenarios that tie in cost could share their weight in other ways. "
    + design.note(explored),
)

# %% [markdown]
# ## What does doubt cost?
#
# The *price of distributional robustness* is the share by which the robust optimum exceeds that of
# the stochastic programme:
#
# $$
# \text{PDR} = \frac{\text{DRO}^* - \text{SP}^*}{\text{SP}^*}. \tag{5.41}
# $$
#
# Each optimum is known only to within its gap, so a price comes with an interval.

# %% tags=["repeat-thesis"]
prices = small_example.published_prices()
sets = prices[["ambiguity", "radius"]].to_dict("records")
priced = run.sweep("price of robustness", case, points=sets, **exactly)
found = [dro.price_of_robustness(result, nominal) for result in priced["result"]]
prices[["percent", "low_percent", "high_percent"]] = 100 * np.array(found)

# %% tags=["remove-input", "repeat-thesis"]
small_example.show_prices(prices, design.note(priced), priced["gap"].max())
steps = trend(prices, "radius", ["ambiguity"], "low_percent", "high_percent")
judge(
    "a larger ambiguity set has a higher price.",
    steps.rising,
    f"Between neighbouring radii, allowing for the proven gaps: {steps}.",
)
judge(
    "the price of robustness stays below 0.8%.",
    Verdict.of(holds=prices["high_percent"].max() < 0.8, fails=prices["low_percent"].max() >= 0.8),
    f"""Our highest is {prices["percent"].max():.4f}%. The highest in the thesis's own table is
    {prices["thesis_percent"].max():.4f}%.""",
)
price = prices.set_index(["ambiguity", "radius"])
ceiling, polyhedral = 2.5 * price.loc["box", 0.01], price.loc["polyhedral", 0.05]
say(f"""
    The sets also check one another. Probabilities sum to one, so a polyhedral set of radius 0.05
    lies inside the box of radius 0.025. The price is concave in the radius and starts from zero, so
    that box costs at most 2.5 times the box of radius 0.01.
    For us that ceiling is {ceiling["high_percent"]:.4f}%, and the polyhedral price is
    {polyhedral["percent"]:.4f}%. For the thesis the ceiling is {ceiling["thesis_percent"]:.4f}% and
    the price is {polyhedral["thesis_percent"]:.4f}%, which no draw of demand can give. Up to a
    radius of 0.1, its polyhedral and box prices are the same multiple of the radius, as they would
    be if the polyhedron had been solved with the ∞-norm in place of the 1-norm of (5.37).
""")

# %% [markdown]
# ## Does robustness pay on new demand?
#
# Fix each plan, draw fresh demand, and solve (5.14) for every sample. All plans meet the *same*
# samples, so most of the noise cancels in the differences $\delta_n$ between a robust plan's cost
# and the stochastic programme's. Over $N$ samples, their mean has the interval
#
# $$
# \bar\delta \pm t \, \frac{\operatorname{sd}(\delta)}{\sqrt N},
# $$
#
# where Student's $t$ is chosen so that all the intervals hold together with 95% confidence
# (Bonferroni's correction). As with stock, a verdict needs plans within 0.01% of optimal.

# %% tags=["repeat"]
theirs = published("5.7").set_index(["ambiguity", "radius"])
sets = theirs.index.to_frame().to_dict("records")
tried = run.sweep("new demand", case, points=sets, **exactly)
demand = dro.examples.draw_demand(design.samples, len(case.sites), seed)
samples = [dro.out_of_sample(case, result, demand)["total"] for result in tried["result"]]
totals = pd.concat(samples, axis="columns", keys=theirs.index)
differences = totals.sub(totals["none", 0], axis="index")
t = stats.t.ppf(1 - 0.025 / (len(theirs) - 1), len(demand) - 1)
change, margin = differences.mean(), t * differences.sem()

# %% tags=["remove-input", "repeat"]
note, largest = design.note(tried), tried["gap"].max()
ours, paired = small_example.show_out_of_sample(totals, change, margin, note, largest)
their_change = theirs["mean"] - theirs["mean"].iloc[0]
CENT = 0.005  # a difference that rounds to 0.00 is none
rivals = paired.iloc[1:]
better, worse = rivals["difference_high"] < -CENT, rivals["difference_low"] > CENT
alike = (differences.abs().max() < CENT).iloc[1:].to_numpy()
everywhere = (ours.iloc[1:] < ours.iloc[0] - CENT).all(axis="columns")
verdict = Verdict.of(holds=better.all() and everywhere.all(), fails=worse.any() or alike.any())
judge(
    "on new demand, every robust plan beats the stochastic one in the mean and each percentile.",
    verdict if within_gap(tried, 1e-4) else Verdict.INCONCLUSIVE,
    f"All {len(rivals)} robust plans cost the same as the stochastic one in every sample."
    if alike.all()
    else f"""Of {len(rivals)} robust plans, the mean is lower for {better.sum()}, higher for
    {worse.sum()} and too close to call for {(~better & ~worse & ~alike).sum()}, and the cost is the
    same in every sample for {alike.sum()}. All five statistics are lower for
    {everywhere.sum()}.""",
)
say(f"""
    The largest difference in the mean is {change.abs().max() / ours["mean"].iloc[0]:.3%}
    of the cost for us and {their_change.abs().max() / theirs["mean"].iloc[0]:.3%}
    in the thesis, which gives no intervals.
    These sets move each probability by a hundredth at most, and only among the
    {len(case.scenarios)} scenarios in hand, so they need not change the plan at all.
    Common samples matter at this scale: on two independent sets of samples, one and the same plan
    would show means up to {1.96 * 2**0.5 * totals["none", 0].sem():,.0f} apart, 19 times in 20.
""")

# %% [markdown]
# ## The Lushan case study
#
# The thesis next plans for Lushan County, in Sichuan, where an earthquake blocked the roads in
# 2013. It has a small, a medium and a large case, and publishes the coordinates of none. Ours are a
# **synthetic stand-in** of the same sizes, with settlements strung along a river and its side
# valleys. Costs should be of the same order as the thesis's, and our F1 is not its facility 1.

# %%
full = {size: aam.example(f"lushan-{size}", seed=seed) for size in ("small", "medium", "large")}

# %% tags=["remove-input"]
caption = f"The synthetic stand-in (seed {seed}). Each candidate facility is at a settlement."
show_figure("5.6", plots.nested_cases(full), caption)
say(f"""
    The three cases have {listed(len(one.sites) for one in full.values())} sites,
    {listed(one.drones for one in full.values())} drones and
    {listed(len(one.scenarios) for one in full.values())} scenarios. The small one has the small
    example's costs. In the other two, a facility holds
    {listed(f"{room:g}" for room in full["large"].tables["levels"]["stock_capacity"])} units at the
    three sizes. The thesis gives no radii here, so we keep those of Tables 5.3–5.5, and
    α = λ = 0.9 wherever they are not varied.
""")

# %% [markdown]
# ### Putting in real places
#
# Give the sites and the facilities `lat,lon` columns in place of `x,y`, in decimal degrees.
# Distances are then great circles in km, so `flying_range` is in km too. The coordinates and
# demand below are made up; read your own with `pd.read_csv`.

# %%
real = full["small"].with_tables(
    sites=pd.DataFrame(
        {"site": ["north", "south"], "lat": [30.25, 30.10], "lon": [102.95, 102.90]}
    ),
    facilities=pd.DataFrame({"facility": ["depot"], "lat": [30.15], "lon": [102.93]}),
    demand=pd.DataFrame({"scenario": "quake", "site": ["north", "south"], "demand": [35, 25]}),
)
pd.DataFrame(real.distance, real.sites, real.facilities).round(2)

# %% [markdown]
# With files, run `aam example lushan-small my-case`, make the same change to `sites.csv`,
# `facilities.csv` and `demand.csv`, and run `aam solve my-case`.
#
# ### How large is the model?
#
# As printed, the model has a load $q_{idk}^\xi$ for every site, drone, facility and scenario. The
# [fast method](fast-method) drops the drone index and solves the scenarios apart, which leaves a
# small *master* problem.

# %% tags=["remove-input"]
sizes = case_study.show_sizes(full)
differing = {}
for kind, rows in sizes.groupby("ambiguity"):
    for what in ("variables", "constraints"):
        if (excess := rows[f"literal_{what}"] - rows[f"thesis_{what}"]).any():
            differing[f"the {kind} set's {what}"] = listed(f"{n:+,}" if n else "0" for n in excess)
agree = sum(
    (sizes[f"literal_{n}"] == sizes[f"thesis_{n}"]).sum() for n in ("variables", "constraints")
)
say(f"""
    Our literal count includes CVaR's threshold η, and a block of dual variables for each of the two
    worst cases in (5.33). It equals the thesis's in {agree} of {2 * len(sizes)} entries. In the
    small, medium and large cases, ours minus the thesis's is:
""")
say("\n".join(f"- {by} for {what}" for what, by in differing.items()) or "zero throughout.")
say("""
    The thesis prints the same number of constraints for the large box and the large ellipsoid,
    though in its other cases the ellipsoid has two more. The polyhedron's count depends on how the
    ∞-norm of (5.40) is made linear, and we spend two rows on each entry.
""")

# %% [markdown]
# ### Caution in the small case

# %% tags=["repeat-thesis"]
small = design.lushan("small")
cautious = measured(run.sweep("small case", small, **design["small case"]))

# %% tags=["remove-input", "repeat-thesis"]
compared = case_study.show_small_case(cautious, design)
for symbol, along, fixed in RISK:
    steps = trend(cautious, along, ["ambiguity", fixed])
    judge(
        f"in the small case too, the optimal cost rises with {symbol}.",
        steps.rising,
        f"Allowing for the proven gaps: {steps}.",
    )
say(f"""
    Our longest solve here took {cautious["seconds"].max():.1f} s. For the same rows, on its own
    instance and machine, the thesis reports {compared["thesis_seconds"].min():,.0f} to
    {compared["thesis_seconds"].max():,.0f} s. One row of its Table 5.10 puts 70 units in a small
    facility, which holds 50; that is a [misprint](#errata-5).
""")
case_study.show_total_stock(cautious, design)
by_weight, by_level = (trend(cautious, a, ["ambiguity", b], **SAME) for _, a, b in RISK)
rises, falls = by_weight.rises + by_level.rises, by_weight.falls + by_level.falls
settled = within_gap(cautious, 1e-4)
judge(
    "a larger α or λ leads to more stock.",
    Verdict.of(holds=settled and rises > 0, fails=settled and falls > 0),
    f"""In the plans found, along α: {by_level}. Along λ: {by_weight}. As before, a verdict on stock
    needs gaps within 0.01%, and the largest is {percent_up(cautious["gap"].max(skipna=False))}.""",
)

# %% [markdown]
# ### The penalty for a shortage
#
# The thesis writes the penalty as $c^{\text{UNS}} = \varepsilon\, c^{\text{INV}}$. A larger
# coefficient $\varepsilon$ makes each unit short dearer, and so makes more stock worth holding. The
# penalties below are means under $p^0$. The thesis's text gives no grid for $\varepsilon$ or for
# the range, so those two are ours.
#
# From here on, some claims concern one *part* of the cost, which a gap does not bound. Those
# verdicts describe the plans found, and a change counts only if it is larger than the two plans'
# gaps together.

# %% tags=["repeat-thesis"]
small = design.lushan("small")
penalised = measured(run.sweep("shortage", small, **design["shortage"]))
penalised["coefficient"] = penalised["shortage_cost"] / small.parameters["stock_cost"]
penalised["units_short"] = penalised["shortage_penalty"] / penalised["shortage_cost"]

# %% tags=["remove-input", "repeat-thesis"]
shown = ["shortage_penalty", "unused_penalty", "units_short"]
for n, (kind, rows) in enumerate(penalised.groupby("ambiguity"), start=7):
    caption = f"Shortage and unused stock under the {kind} set. {design.note(rows, 'shortage')}"
    figure = plots.response(rows, "coefficient", shown)
    show_figure(f"5.{n}", figure, caption, rows[["coefficient", *shown, *PROOF]])

outer = ends(penalised, "coefficient")
short = outer.groupby("coefficient")["units_short"].mean()
for claim, part, remark in [
    ("the penalty for unused stock rises with the shortage coefficient ε.", "unused_penalty", ""),
    (
        "the penalty for unmet demand falls as the shortage coefficient ε gets smaller.",
        "shortage_penalty",
        f"""The claim needs it to go up. It is a price times a quantity, and as ε goes from
        {short.index[0]:g} to {short.index[-1]:g},
        the quantity goes from {short.iloc[0]:.2f} to {short.iloc[-1]:.2f}
        units, averaged over the sets; §5.3.3 of the thesis expects that fall.""",
    ),
]:
    steps = part_trend(outer, part, "coefficient", ["ambiguity"])
    judge(claim, steps.rising, f"From the least ε to the greatest, in each set: {steps}. {remark}")

# %% [markdown]
# ### Better drones
#
# More range or payload only widens the choice of plans. For range, the thesis follows the total
# delivery time, which we take to be the one-way flying time of all trips. For payload it follows
# the cost, and finds a large fall; how large depends on how scarce drones are. A plan stays
# feasible at a larger payload and a bound holds at a smaller one, and `carry_over` uses both to
# narrow the gaps.

# %% tags=["repeat-quick"]
small = design.lushan("small", sized_for="range")
ranged = measured(run.sweep("range", small, **design["range"]))
run.sweep("payload", small, **design["payload"])
loaded = run.carry_over("payload", "payload", ["ambiguity"], reprice)

# %% tags=["remove-input", "repeat-quick"]
show_figure(
    "5.10",
    plots.response(ranged, "flying_range", ["hours"]),
    f"Total delivery time at {SPEED} km/h in the plans found. {design.note(ranged, 'range')}",
    ranged[["ambiguity", "flying_range", "hours", *PROOF]],
)
ranges, versus = ranged["flying_range"], ranged.assign(peak=ranged["flying_range"] == 25)
duels = [
    part_trend(versus[ranges.isin([25, other])], "paths", "peak", ["ambiguity"])
    for other in set(ranges) - {25}
]
hourly = small.parameters["path_cost"] * SPEED
judge(
    "the total delivery time fluctuates with the range, and peaks at 25.",
    Verdict.of(
        holds=all(duel.rising is Verdict.HOLDS for duel in duels),
        fails=any(duel.falls for duel in duels),
    ),
    f"""Our plans fly for {ranged["hours"].min():.1f} to {ranged["hours"].max():.1f} hours. An hour
    costs {hourly:g} in the objective, so the largest gap is worth
    {(ranged["objective"] - ranged["bound"]).max() / hourly:,.1f} hours. Plans of almost the same
    cost can differ widely in flying time, and a planner who cares about time should price it.""",
)
show_figure(
    "5.11",
    plots.response(loaded, "payload", ["objective"]),
    f"Total cost against payload, shaded down to the bound. {design.note(loaded, 'payload')}",
    loaded[["ambiguity", "payload", *PROOF]],
)
outer = ends(loaded, "payload")
cost = outer.groupby("payload")["objective"].mean()
judge(
    "a larger payload lowers the total cost.",
    trend(outer, "payload", ["ambiguity"]).falling,
    f"""The verdict compares {cost.index[0]:g} with {cost.index[-1]:g}, between which the cost of
    our plans changes by {cost.iloc[-1] / cost.iloc[0] - 1:+.1%} on average. Between neighbouring
    payloads, allowing for the proven gaps: {trend(loaded, "payload", ["ambiguity"])}.""",
)

# %% [markdown]
# ### The medium and large cases
#
# The thesis stops each of these solves after three hours, and reports the gap that is left.

# %%
cases = {size: design.lushan(size) for size in ("medium", "large")}
larger = measured(run.sweep("larger cases", cases, **design["larger cases"]))

# %% tags=["remove-input"]
compared = case_study.show_larger_cases(larger, design)
say(f"""
    Our longest solve here took {larger["seconds"].max():.1f} s with
    {len(cases["large"].scenarios)} scenarios, and our largest gap is
    {percent_up(larger["gap"].max(skipna=False))}. In the same rows the thesis, with
    {len(full["large"].scenarios)} scenarios and its own places, has gaps of
    {compared["thesis_gap_percent"].min():.2f}% to {compared["thesis_gap_percent"].max():.2f}%.
""")
show_figure(
    "5.12",
    plots.total_stock(larger),
    "Total stock, on axes that do not start from zero. The thesis's caption names the large case "
    f"and its text the medium one, so both are here. {design.note(larger, 'larger cases')}",
    larger[["instance", "ambiguity", "confidence", "risk_weight", "stock_units", *PROOF]],
)
spread = larger.groupby(["instance", "ambiguity"])["stock_units"].agg(lambda x: np.ptp(x) / x.min())
settled = within_gap(larger, 1e-4)
judge(
    "α and λ have a marked effect on the total stock.",
    Verdict.of(holds=settled and spread.min() >= 0.01, fails=settled and spread.max() < 0.01),
    f"""We take this to mean 1% or more. Within one case and set, the stock in the plans found
    varies by {spread.min():.1%} to {spread.max():.1%}. A verdict needs gaps within 0.01%, which
    takes `-p gap=1e-4` and a longer `time_limit`.""",
)

# %% [markdown]
# ## Several relief items
#
# Blood, vaccines and medical kits differ in weight and in cost. Stock, demand and deliveries gain
# an index $b$ for the item, and each item has its own balances (5.46)–(5.48). The items compete for
# a facility's room, by number, and for a drone's payload, by their weights $a_b$:
#
# $$
# \sum_b v_{kb} \le \sum_l W_l x_{kl}, \tag{5.43}
# $$
#
# $$
# \sum_b a_b\, q_{idkb}^\xi \le L^{\text{MAX}} z_{idk}. \tag{5.49}
# $$
#
# Each scenario is still a linear programme, so the theorems apply unchanged. In the package, an
# `items` table turns this on. High demand, 20 to 40 of each item, stands for the first days of a
# disaster, and low demand, 5 to 15, for the later ones.

# %% tags=["repeat-quick"]
cases = {
    "high": design.lushan("items", demand=(20, 40)),
    "low": design.lushan("items", demand=(5, 15)),
}
mixed = measured(run.sweep("items", cases, **design["items"]))

# %% tags=["remove-input", "repeat-quick"]
early = cases["high"]
for n, (kind, rows) in enumerate(mixed.groupby("ambiguity"), start=13):
    titles = rows["instance"] + " demand, gap " + rows["gap"].map(percent_up)
    show_figure(
        f"5.{n}",
        plots.item_stock(early, dict(zip(titles, rows["result"], strict=True))),
        f"Stock under the {kind} set, with each open facility's size. {design.note(rows, 'items')}",
        rows[["instance", "layout", "stock_units", *PROOF]].rename(columns={"instance": "demand"}),
    )
high, low = (mixed[mixed["instance"] == name] for name in cases)
steps = part_trend(mixed.assign(high=mixed["instance"] == "high"), "stock", "high", ["ambiguity"])
judge(
    "higher demand leads to more stock.",
    steps.rising,
    f"""Averaged over the sets, our plans hold {low["stock_units"].mean():,.0f} units at low demand
    and {high["stock_units"].mean():,.0f} at high.""",
)
most = (high["largest"] >= 0.75 * len(early.facilities)).all()
settled = within_gap(high, 0.01)
judge(
    "at high demand, nearly every facility opens, at the largest size.",
    Verdict.of(holds=settled and most, fails=settled and not most),
    f"""We take this to mean three quarters of them, in plans within 1% of optimal. Of
    {len(early.facilities)} candidates, the three plans open {listed(high["largest"])} at that
    size, and their largest gap is {percent_up(high["gap"].max(skipna=False))}. Mean demand is
    {early.demand.sum(axis=(1, 2)).mean():,.0f} units, and all the candidates together hold
    {early.stock_capacity.max(axis=1).sum():,.0f}.""",
)

# %% [markdown]
# ## Priorities and equity
#
# When there is too little to go round, the cheapest plan neglects remote sites. The last model
# multiplies each shortage penalty by a priority $\Phi_{ib}$ from 1 to 5, as in (5.55). It also
# keeps any two sites' shares of unmet demand within a tolerance $\Delta$, in every scenario:
#
# $$
# \left| \frac{\sum_b u_{ib}^\xi}{\sum_b D_{ib}^\xi}
#   - \frac{\sum_b u_{jb}^\xi}{\sum_b D_{jb}^\xi} \right| \le \Delta. \tag{5.56}
# $$
#
# Delivering nothing is perfectly equal, so the rule never makes a plan infeasible; it may meet the
# limit by withholding help. A plan for a tight $\Delta$ costs no more under a looser one, so plans
# and bounds carry over here too. Demand is high. At the thesis's size the fleet is then too small
# for it, every whole trip matters, and wide gaps can remain at the time limit.

# %% tags=["repeat-quick"]
run.sweep("equity", design.lushan("equity", sized_for="equity"), **design["equity"])
fair = measured(run.carry_over("equity", "equity_tolerance", ["ambiguity"], reprice))

# %% tags=["remove-input", "repeat-quick"]
along = "equity_tolerance"
for n, (kind, rows) in enumerate(fair.groupby("ambiguity"), start=16):
    show_figure(
        f"5.{n}",
        plots.response(rows, along, ["objective", "shortage_penalty"]),
        f"The price of equity under the {kind} set. The total cost is shaded down to its bound, "
        f"and the priorities are synthetic. {design.note(rows, 'equity')}",
        rows[[along, "shortage_penalty", *PROOF]],
    )
outer = ends(fair, along)
cost = outer.groupby(along)["objective"].mean()
judge(
    "the total cost falls as the equity tolerance Δ grows.",
    trend(outer, along, ["ambiguity"]).falling,
    f"""It cannot rise. The verdict compares Δ = {cost.index[0]:g} with {cost.index[-1]:g}, between
    which the cost of our plans changes by {cost.iloc[-1] / cost.iloc[0] - 1:+.1%} on average.
    Between neighbouring values, allowing for the proven gaps:
    {trend(fair, along, ["ambiguity"])}.""",
)
steps = part_trend(outer, "shortage_penalty", along, ["ambiguity"])
judge(
    "the penalty for unmet demand falls as Δ grows.",
    steps.falling,
    f"From the least Δ to the greatest, in each set: {steps}.",
)
before = fair.groupby("ambiguity")[["objective", "bound"]].shift()
drops = fair.assign(
    least=before["bound"] - fair["objective"], most=before["objective"] - fair["bound"]
)
steps = trend(
    ends(drops[before["objective"].notna()], along), along, ["ambiguity"], "least", "most"
)
judge(
    "the cost falls more slowly as Δ grows.",
    steps.falling,
    """We compare the saving from the first step in Δ with that from the last, allowing for the
    proven gaps. """
    + (
        f"The last is smaller for {steps.falls} of the sets and larger for {steps.rises}."
        if steps.falls or steps.rises
        else "They are too wide to tell the two apart."
    ),
)

# %% [markdown]
# ## Is the fast method the thesis's model?
#
# Apart from the explorer, the results above use `auto`, the [fast method](fast-method), which is
# one programme for a small instance and Benders decomposition for a large one.
# `dro.formulation.build` writes the model as printed, with every named constraint, and
# `method="literal"` solves that one. On a cut-down version of the small example, all three must
# agree.

# %%
tiny = cut_down(aam.example("dro-small", seed=seed, scenarios=4), sites=4, facilities=3)
tiny = tiny.with_parameters(drones=4, confidence=0.5, ambiguity="box", radius=0.01)
methods = run.sweep("methods", tiny, method=["literal", "auto", "benders"], gap=1e-4, time_limit=60)

# %% tags=["remove-input"]
if methods["bound"].max() > methods["objective"].min() * 1.000001:
    raise RuntimeError("one method's plan is cheaper than another's proven bound")
model = dro.formulation.build(tiny)
show_rows(
    methods.set_index("method")[PROOF]
    .rename_axis(None)
    .assign(gap=lambda t: t.gap.map(percent_up)),
    f"One instance by three methods. Its literal model has {model.nvariables():,} variables and "
    f"{model.nconstraints():,} constraints. No method's bound is above another's plan.",
)

# %% [markdown]
# (what-was-proven)=
# ## What was proven?
#
# Every plan on this page passed `verify`. A solve that met its time limit still has a proven gap,
# but its plan may change from one run or machine to the next.

# %% tags=["remove-input"]
show_rows(run.summary(), f"The experiments of the {profile} profile, with times on this machine.")

# %% [markdown]
# Each verdict above rests on one draw of the synthetic data. The [ledger](#claims-5) repeats many
# with other seeds and gives the recorded full-size run, the [errata](#errata-5) collect the slips,
# and the [exercises](exercises5) take the model further.
