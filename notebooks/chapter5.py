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
# [The lesson](lesson5) answers these questions for one depot. This page builds the thesis's whole
# model, and repeats its experiments at their full size.
#
# The thesis does not list its demand or the places of its case study, so **ours are synthetic**,
# drawn from the `seed` below. Our copy of it has the text and tables but not the figures, so we
# test what the text says of them.
#
# A caption's *gap* is the most by which a plan can be dearer than the best one, as proved by the
# solver. *Recorded* marks a slow solve whose plan and bound were
# [read from the record](#recorded-plans); this build has checked that plan's constraints and cost.
# [Building the book](building) explains the other settings.

# %% tags=["parameters"]
profile = "quick"
seed = 1
gap = None
time_limit = None
jobs = None

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the set-up"}
import numpy as np
import pandas as pd

import aam_models as aam
from aam_models import dro
from aam_models.book.chapter5 import case_study, claims, pictures, small_example
from aam_models.book.chapter5.effort import EFFORTS
from aam_models.book.chapter5.plans import (
    SPEED,
    apart,
    cut_down,
    measured,
    reprice,
    with_units_short,
)
from aam_models.book.chapter5.small_example import by_set
from aam_models.book.exhibits import published, show_figure, show_rows, show_table, tabs
from aam_models.book.experiments import Experiments
from aam_models.book.explorer import show_explorer
from aam_models.book.listings import show_code
from aam_models.book.prose import count, listed, percent_up, say
from aam_models.dro import formulation, plots, reformulation
from aam_models.pictures.theme import use_theme

use_theme()
run = Experiments(gap, time_limit, jobs, profile=profile, efforts=EFFORTS)
PROOF = ["objective", "bound", "gap"]
TABS = ("box", "ellipsoid", "polyhedron")

# %% [markdown]
# ## The problem, and one answer to it
#
# A drone belongs to one facility. On each *trip* it takes one load to one site and comes back, and
# all its trips must fit on one battery, which by default counts only the outward legs. A drone goes
# to a site at most once, so a site that needs more than one load needs more than one drone.

# %% tags=["remove-input", "once"]
show_figure(
    "5.1",
    plots.schematic(),
    "A made-up system of two facilities, twelve sites and six drones. Each line is a trip. "
    "S4 gets two loads from one facility, and S1 gets one from each.",
)

# %% [markdown]
# The thesis's *small example* has ten sites and five places where a facility could open. Let us
# solve it first, and explain the model afterwards. `run.sweep` is [`aam.sweep`](sweeps) with a name
# for the experiment: it solves the case for every combination of the values given, checks each
# plan, and returns a table with a row for each.

# %%
case = aam.example("dro-small", seed=seed)
solved = run.sweep("one plan", case, ambiguity="box", radius=0.01)
robust = solved["result"][0]

# %% tags=["remove-input", "once"]
show_figure(
    "5.5",
    plots.plan(case, robust),
    "The best plan for the small example under the box set, with each open facility's size. The "
    "map is recovered from the distances of Table 5.2, so it may be turned or mirrored. "
    + run.note(solved),
    gap=robust.gap,
)
trips, opened = robust.plan["trips"], robust.plan["facilities"]
say(f"""
    The plan opens {listed(f"{row.facility} ({row.level})" for row in opened.itertuples())}, stocks
    {robust.plan["stock"]["quantity"].sum():.0f} units, and gives
    {count(len(trips), "trip")} to {count(trips["drone"].nunique(), "drone")}. It costs
    {robust.objective:,.2f}, of which the flight paths are only {robust.costs["paths"]:.2f}. An
    extra trip is therefore a cheap way to let stock go wherever it turns out to be needed, and that
    is why a site may be linked to several facilities. On its own demand, the thesis opens F1 to F4
    at the medium size, with one drone each.
""")

# %% [markdown]
# ## The model
#
# Each group of equations below is followed by the Pyomo that the package really runs. In that
# code, `case` holds the data as arrays, and the indices are `i` for a site, `k` for a facility, `d`
# for a drone, `m` for a size and `s` for a scenario. The index `b` is a relief item. There is only
# one item until [near the end](#several-items), so ignore it for now. The letters in the equations
# are the thesis's, and it uses some twice: the distance $d_{ki}$ is unrelated to the drone $d$, and
# the room $Q_l$ to the cost $Q^\xi$.
#
# ### Before the disaster: facilities and stock
#
# A facility may open at each candidate place $k$, in one of several sizes $l$, which the package
# calls *levels*. The binary variable $x_{kl}$ is 1 if it does, and $v_k \ge 0$ is the stock put
# there. A facility has at most one size, and that size gives it room for $W_l$ units:
#
# $$
# \sum_l x_{kl} \le 1 \quad \text{for each } k, \tag{5.2}
# $$
#
# $$
# v_k \le \sum_l W_l\, x_{kl} \quad \text{for each } k. \tag{5.6}
# $$

# %% tags=["remove-input", "once"]
show_code(formulation, "opened", "stock", "one_level", "room_for_stock")

# %% [markdown]
# ### Before the disaster: drones and trips
#
# The binary $y_{dk}$ is 1 if drone $d$ is based at facility $k$. A base must be open, a drone has
# at most one, and a facility of size $l$ has room for $Q_l$ drones:
#
# $$
# y_{dk} \le \sum_l x_{kl}, \qquad \sum_k y_{dk} \le 1, \qquad
# \sum_d y_{dk} \le \sum_l Q_l\, x_{kl}. \tag{5.3–5.5}
# $$
#
# Here and below, a constraint holds for every value of each index that it does not sum over.

# %% tags=["remove-input", "once"]
show_code(formulation, "based", "base_is_open", "one_base", "room_for_drones")

# %% [markdown]
# The binary $z_{idk}$ is 1 if drone $d$ makes a trip from facility $k$ to site $i$. A drone flies
# only from its own base, and every site must get at least one trip, whatever its demand:
#
# $$
# z_{idk} \le y_{dk}, \qquad \sum_{d,k} z_{idk} \ge 1. \tag{5.7, 5.8}
# $$
#
# With $d_{ki}$ the straight-line distance from $k$ to $i$, a drone's trips must add up to no more
# than its range $B^{\text{MAX}}$:
#
# $$
# \sum_i d_{ki}\, z_{idk} \le B^{\text{MAX}} y_{dk}. \tag{5.9}
# $$
#
# As in the thesis, this counts each trip [one way](#one-way-in-chapter-5). The parameter
# `round_trip`, which is false unless it is given, doubles the distances in (5.9) and nowhere else.

# %% tags=["remove-input", "once"]
show_code(formulation, "visits", "flies_from_base", "every_site_visited", "within_range")

# %% [markdown]
# These decisions are the *first stage*. Opening costs $c_l^{\text{OPEN}}$, and a unit of stock, or
# inventory, costs $c^{\text{INV}}$. Managing a trip's flight path costs $c_{ki}^{\text{MANA}}$,
# which is the parameter `path_cost` times the distance $d_{ki}$. Together they cost
#
# $$
# f = \sum_{k,l} c_l^{\text{OPEN}} x_{kl} + \sum_k c^{\text{INV}} v_k
#   + \sum_{i,d,k} c_{ki}^{\text{MANA}} z_{idk}. \tag{5.1}
# $$

# %% tags=["remove-input", "once"]
show_code(formulation, "first_stage_cost")

# %% [markdown]
# ### After the disaster: deliveries
#
# Now one scenario $\xi$ comes true, and site $i$ needs $D_i^\xi$ units. The agency chooses the load
# $q_{idk}^\xi$ on each trip. All the loads from $k$ to $i$ add up to $w_{ik}^\xi$. A load cannot
# exceed the payload $L^{\text{MAX}}$, and it is zero unless the trip was planned:
#
# $$
# w_{ik}^\xi = \sum_d q_{idk}^\xi, \qquad q_{idk}^\xi \le L^{\text{MAX}} z_{idk}. \tag{5.17, 5.18}
# $$

# %% tags=["remove-input", "once"]
show_code(formulation, "sent", "carried", "sent_by_drones", "within_payload")

# %% [markdown]
# Whatever a site does not receive is its shortage $u_i^\xi$, and whatever a facility does not send
# is its unused stock $r_k^\xi$. All four kinds of variable are continuous and not negative.
#
# $$
# \sum_k w_{ik}^\xi + u_i^\xi = D_i^\xi, \qquad \sum_i w_{ik}^\xi + r_k^\xi = v_k. \tag{5.15, 5.16}
# $$
#
# Delivering a unit costs $c_{ki}^{\text{DELI}}$, which is `delivery_cost` times the distance. A
# unit of *uns*atisfied demand costs $c^{\text{UNS}}$, and a unit of *unu*sed stock costs
# $c^{\text{UNU}}$. The agency makes the scenario's cost as small as it can:
#
# $$
# Q^\xi = \min\ \sum_{i,d,k} c_{ki}^{\text{DELI}} q_{idk}^\xi + \sum_i c^{\text{UNS}} u_i^\xi
#   + \sum_k c^{\text{UNU}} r_k^\xi. \tag{5.14}
# $$
#
# This is the *second stage*, or *recourse*. None of the objectives below can fall when a $Q^\xi$
# rises. Choosing the deliveries together with everything else therefore gives the same optimum. So
# in the whole model, $Q^\xi$ stands for the sum itself, without the "min".

# %% tags=["remove-input", "once"]
show_code(formulation, "short", "unused", "demand_balance", "stock_balance", "recourse_cost")

# %% [markdown]
# ### Caution: counting the worst outcomes twice
#
# Scenario $\xi$ has the *nominal* probability $p^0_\xi$, the same for all unless the instance says
# otherwise. A planner who minimises $f + \sum_\xi p^0_\xi Q^\xi$ lets good outcomes make up for
# ruinous ones. A cautious planner also looks at the *conditional value-at-risk*,
# $\operatorname{CVaR}_\alpha$, which is the mean of $Q^\xi$ over the worst $1-\alpha$ of outcomes.
# With $\alpha = 0.9$, that is the worst tenth.
#
# As [the lesson](lesson5) shows, CVaR is the least value of $\eta + \sum_\xi p^0_\xi s^\xi /
# (1-\alpha)$. Here $\eta$ is a threshold of either sign, and $s^\xi$ is a scenario's excess over
# it:
#
# $$
# s^\xi \ge Q^\xi - \eta, \qquad s^\xi \ge 0. \tag{5.30, 5.31}
# $$
#
# The *stochastic programme* gives CVaR the weight $\lambda$, and the mean the rest:
#
# $$
# \min\ f + (1-\lambda) \sum_\xi p^0_\xi Q^\xi
#   + \lambda \Big( \eta + \frac{1}{1-\alpha} \sum_\xi p^0_\xi s^\xi \Big). \tag{5.29}
# $$

# %% tags=["remove-input", "once"]
show_code(formulation, "threshold", "excess", "above_threshold")

# %% [markdown]
# ### Doubt: the worst probabilities
#
# The probabilities $p^0$ are only a guess. The *distributionally robust* model lets an adversary
# replace them with any distribution $p$ from an *ambiguity set* $\mathcal P$ around them. As in the
# thesis, the adversary may choose one distribution for the mean and another for CVaR, which is at
# least as cautious as one for both. We may fix $\eta$ before the adversary moves, since by the
# minimax theorem the order makes no difference:
#
# $$
# \min\ f + (1-\lambda) \max_{p \in \mathcal P} \sum_\xi p_\xi Q^\xi
#   + \lambda \Big( \eta + \frac{1}{1-\alpha} \max_{p \in \mathcal P} \sum_\xi p_\xi s^\xi \Big).
# \tag{5.33}
# $$
#
# In every set, the entries of $p$ are not negative and add up to one. The thesis has three sets,
# and the parameter `radius` is the size $\omega$, $a^{\text E}$ or $a^{\text P}$ of the one chosen.
# If `ambiguity` is not given, $p = p^0$ and the model is (5.29).
#
# | `ambiguity` | how far $p$ may move | equation |
# |---|---|---|
# | `box` | $\lvert p_\xi - p^0_\xi \rvert \le \omega$ for each $\xi$ | (5.35) |
# | `ellipsoidal` | $\sum_\xi (p_\xi - p^0_\xi)^2 \le (a^{\text E})^2$ | (5.36) |
# | `polyhedral` | $\sum_\xi \lvert p_\xi - p^0_\xi \rvert \le a^{\text P}$ | (5.37) |
#
# A solver cannot take a maximum inside a minimum. But each maximum has a dual, which is a minimum
# with the same value, and that one can join the rest of the model. Write $g^\xi$ for what is being
# averaged, either $Q^\xi$ or $s^\xi$. For the box, the dual has a free variable $\tau$ and two
# variables $\varsigma_\xi, \varrho_\xi \ge 0$ (sigma and rho) for each scenario. A probability
# cannot fall below zero, so it can fall by only $\omega^-_\xi = \min(\omega, p^0_\xi)$; the thesis
# has $\omega$ there.
#
# $$
# \max_{p \in \mathcal P} \sum_\xi p_\xi g^\xi = \min \sum_\xi \big( p^0_\xi g^\xi
#   + \omega\, \varsigma_\xi + \omega^-_\xi \varrho_\xi \big),
# $$
#
# where the minimum is subject to
#
# $$
# \tau + \varsigma_\xi - \varrho_\xi = g^\xi \quad \text{for each } \xi.
# $$
#
# The [derivations](derivations) prove this, and give the duals of the other two sets.

# %% tags=["remove-input", "once"]
show_code(reformulation, "_box")

# %% [markdown]
# Each of the two maxima in (5.33) gets its own copy of these variables, and we put hats on the
# second copy. The whole model under the box is then one mixed-integer linear programme:
#
# $$
# \min\ f + (1-\lambda) \sum_\xi \big( p^0_\xi Q^\xi + \omega\, \varsigma_\xi
#   + \omega^-_\xi \varrho_\xi \big) + \lambda \eta
#   + \frac{\lambda}{1-\alpha} \sum_\xi \big( p^0_\xi s^\xi + \omega\, \hat\varsigma_\xi
#   + \omega^-_\xi \hat\varrho_\xi \big), \tag{5.38}
# $$
#
# subject to all the constraints above, and to
#
# $$
# \tau + \varsigma_\xi - \varrho_\xi = Q^\xi, \qquad
# \hat\tau + \hat\varsigma_\xi - \hat\varrho_\xi = s^\xi.
# $$
#
# In the code below, each copy lives in a Pyomo *block*. The first block averages
# $(1-\lambda) Q^\xi$ and the second $\lambda s^\xi / (1-\alpha)$. One loop builds both, by giving
# the other term a weight of zero. `support` calls the dual of the set chosen, such as `_box`. HiGHS
# cannot take the ellipsoid's dual, so for that set `outer_support` starts from $p^0$, and the
# solver adds worst distributions one at a time.
#
# In an instance's files, `levels.csv` has each size's cost and room, and `demand.csv` has
# $D_i^\xi$. Distances come from the `x,y` in `sites.csv` and `facilities.csv`, unless there is a
# `distances.csv`. The other numbers are in `instance.toml`, where `drones` is the size of the
# fleet. The equity rule near the end of this page applies only if `equity_tolerance` is given.

# %% tags=["remove-input", "once"]
show_code(formulation, "_risk", "total_cost")
show_code(formulation, fold="The whole model, with two rules of ours on which facilities open")
show_code(reformulation, fold="The duals of all three sets")
small_example.show_notation()

# %% [markdown]
# ## The small example

# %% tags=["remove-input"]
given, levels = case.parameters, case.tables["levels"]
say(f"""
    The example has {len(case.scenarios)} equally likely scenarios, in which each site needs 20 to
    40 units. The sizes {listed(levels["level"])} cost
    {listed(f"{cost:g}" for cost in levels["opening_cost"])}, and hold
    {listed(f"{room:g}" for room in levels["stock_capacity"])} units. A unit costs
    {given["stock_cost"]:g} to stock, {given["delivery_cost"]:g} per unit of distance to deliver and
    {given["unused_cost"]:g} if left over. A drone carries {given["payload"]:g} and has a range of
    {given["flying_range"]:g}. Unless an experiment varies them, α = λ = 0.9.

    The thesis leaves two values unstated. We use {given["drones"]} drones, and a penalty of
    {given["shortage_cost"]:,g} for a unit short. That is ten times the cost of stock, as in its
    chapter 4.
""")
distances = published("5.2").set_index("name").rename_axis(None)
show_table(
    "5.2",
    published("5.2"),
    "The thesis's distances between facilities (F) and sites (S), which are our input too.",
    view=distances,
)

# %% [markdown]
# ### What does caution cost?
#
# Raising $\alpha$ narrows CVaR to worse outcomes, and raising $\lambda$ gives those outcomes more
# weight. Neither can lower the optimum of (5.33), so the question is how much they raise it. We
# solve for every pair under each of the three sets, with the thesis's radii.

# %%
sets = [
    {"ambiguity": "box", "radius": 0.01},
    {"ambiguity": "ellipsoidal", "radius": 0.0005},
    {"ambiguity": "polyhedral", "radius": 0.001},
]
costs = run.sweep(
    "cost",
    case,
    points=sets,
    confidence=[0.5, 0.6, 0.7, 0.8, 0.9],
    risk_weight=[0.3, 0.5, 0.7, 0.9],
)

# %% tags=["remove-input"]
with tabs(*TABS):
    compared = small_example.show_costs(costs, run)
theirs = compared["objective"] / compared["thesis_objective"] - 1
say(f"""
    The dearest entry is {costs["objective"].max() / costs["objective"].min() - 1:.1%} above the
    cheapest. Entry by entry, the three tables differ by at most
    {percent_up(apart(costs, "objective", ["confidence", "risk_weight"]))} of the dearest. Our
    values differ from the thesis's by {theirs.min():+.1%} to {theirs.max():+.1%}, on another draw
    of demand.
""")
claims.cost_rises(costs, "the small example", "5.3.1.2")

# %% [markdown]
# ### Does caution mean more stock?
#
# A shortage costs far more than a surplus, so the dearest scenarios tend to be those of high
# demand, and a cautious planner might stock more. But a large surplus is dear too, and the worst
# outcomes can include both kinds. The figures follow the cost of stock,
# $\sum_k c^{\text{INV}} v_k$. For them the thesis widens its polyhedral set.

# %%
stocked = run.sweep(
    "stock",
    case,
    points=[*sets[:2], {"ambiguity": "polyhedral", "radius": 0.05}],
    confidence=[0.7, 0.8, 0.9],
    risk_weight=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
)

# %% tags=["remove-input"]
with tabs(*TABS):
    for number, name, rows in by_set(stocked, 2):
        caption = f"Cost of stock under {name}. The axis does not start from zero. {run.note(rows)}"
        numbers = rows[["confidence", "risk_weight", "stock", *PROOF]]
        show_figure(number, plots.stock_cost(rows), caption, numbers)
units, total_demand = stocked["stock"] / given["stock_cost"], case.demand.sum(axis=(1, 2))
say(f"""
    The plans hold between {units.min():.0f} and {units.max():.0f} units, while the scenarios need
    between {total_demand.min():.0f} and {total_demand.max():.0f} in all. Point by point, the three
    figures differ by at most {percent_up(apart(stocked, "stock", ["confidence", "risk_weight"]))}
    of the highest value.

    A gap limits a plan's total cost and says nothing of its stock. So here and below, a verdict on
    one part of a plan describes the plans that we found. We count stocks within
    {claims.SAME_STOCK:.1%} of each other as level.
""")
claims.stock_curves(stocked)

# %% [markdown]
# ### Explore the plan
#
# Caution and doubt both work by moving weight to the dearest scenarios. Move the sliders to see
# where the weight goes, and how the stock follows. With a low penalty, is the dearest scenario
# still the one of highest demand?

# %% tags=["once"]
explored = run.sweep(
    "explorer",
    case,
    ambiguity="box",
    confidence=0.6,
    radius=[0, 0.05, 0.1],
    risk_weight=[0, 0.9],
    shortage_cost=[200, 420, 1400],
)

# %% tags=["remove-input", "once"]
show_explorer(
    "relief",
    explored,
    {"radius": "radius of the box ω", "risk_weight": "weight of CVaR λ"}
    | {"shortage_cost": "penalty for a unit short"},
    pictures.draw,
    "The small example with α = 0.6. Squares are facilities, filled if open, and each drone has a "
    f"colour. Scenarios that tie in cost could share their weight in other ways. "
    f"{run.note(explored)}",
)

# %% [markdown]
# ### What does doubt cost?
#
# The *price of distributional robustness* is the share by which the robust optimum
# $\text{DRO}^*$ exceeds the stochastic programme's optimum $\text{SP}^*$:
#
# $$
# \text{PDR} = \frac{\text{DRO}^* - \text{SP}^*}{\text{SP}^*}. \tag{5.41}
# $$
#
# Each optimum is known only to within its gap, so each price comes with an interval.

# %%
radii = {
    "box": [0.001, 0.01, 0.1, 0.15, 0.2],
    "ellipsoidal": [0.00005, 0.0001, 0.0005, 0.001, 0.01],
    "polyhedral": [0.0005, 0.005, 0.05, 0.1, 0.5],
}
points = [{"ambiguity": kind, "radius": radius} for kind in radii for radius in radii[kind]]
priced = run.sweep("price of robustness", case, points=points)
nominal = run.sweep("stochastic programme", case, ambiguity="none", radius=0)["result"][0]
found = [dro.price_of_robustness(result, nominal) for result in priced["result"]]

# %% tags=["remove-input"]
prices = priced[["ambiguity", "radius"]].merge(small_example.published_prices(), "left")
prices[["percent", "low_percent", "high_percent"]] = 100 * np.array(found)
small_example.show_prices(prices, run.note(priced), priced["gap"].max())
say("""
    As a radius shrinks to zero, the robust model becomes the stochastic one and the price vanishes.
    The polyhedron's prices cannot be compared with the thesis's, for a reason given in the
    [notes](#one-way-in-chapter-5). In the box's last two rows we also
    [keep the probabilities from going negative](#box-needs-nonnegativity), which (5.35) does not.
""")
claims.prices(prices)

# %% [markdown]
# ### Does robustness pay on new demand?
#
# A plan is made for ten scenarios, and the real disaster will be none of them. To see how it copes,
# we fix its facilities, stock and trips, draw fresh demand many times, and solve (5.14) for each
# sample.

# %%
tried = run.sweep(
    "new demand",
    case,
    points=[
        {"ambiguity": "none", "radius": 0},
        {"ambiguity": "box", "radius": 0.001},
        {"ambiguity": "box", "radius": 0.01},
        {"ambiguity": "ellipsoidal", "radius": 0.0001},
        {"ambiguity": "ellipsoidal", "radius": 0.001},
        {"ambiguity": "polyhedral", "radius": 0.002},
        {"ambiguity": "polyhedral", "radius": 0.02},
    ],
)
demand = dro.examples.draw_demand(5000, len(case.sites), seed)
samples = [dro.out_of_sample(case, result, demand)["total"] for result in tried["result"]]

# %% [markdown]
# All plans meet the *same* samples, so most of the noise cancels when we subtract the stochastic
# plan's cost from a robust plan's. Call those differences $\delta_1, \dots, \delta_N$. Their mean
# has the confidence interval
#
# $$
# \bar\delta \pm t \, \frac{\operatorname{sd}(\delta)}{\sqrt N},
# $$
#
# where Student's $t$ is chosen so that the intervals of all the plans hold together with 95%
# confidence. We call two plans tied if no statistic of theirs differs by 0.01%.

# %% tags=["remove-input"]
models = pd.MultiIndex.from_frame(tried[["ambiguity", "radius"]])
totals = pd.concat(samples, axis="columns", keys=models)
change, margin = small_example.paired_interval(totals)
claims.new_demand(
    *small_example.show_out_of_sample(totals, change, margin, run.note(tried), tried["gap"].max())
)

# %% [markdown]
# Compare rows within each half of the table, and not across them. The upper percentiles depend on
# the ten scenarios that a plan was made for, and on the penalty for a shortage, which we had to
# guess. [Chapter 7](chapter7) asks what it takes for robustness to pay.
#
# ## The Lushan case study
#
# The thesis next plans for Lushan County, in Sichuan, where an earthquake blocked the roads in
# 2013. It has a small, a medium and a large case. Our stand-in has the same sizes, with settlements
# strung along a river and its side valleys. Its costs should be of the same order as the thesis's,
# but our F1 is not the thesis's facility 1. [Use your own data](own-data) shows how to put in real
# places.
#
# From here on, a solve may start from the plan of a neighbouring point, and keep it if it finds
# none better before it stops. So where two points show exactly the same plan, that plan is within
# the gap for both, but their best plans may still differ.

# %%
small = aam.example("lushan-small", seed=seed)
medium = aam.example("lushan-medium", seed=seed)
large = aam.example("lushan-large", seed=seed)

# %% tags=["remove-input", "once"]
full = {"small": small, "medium": medium, "large": large}
caption = "Our stand-in for Lushan. Each candidate facility is at a settlement. (Synthetic data.)"
show_figure("5.6", plots.nested_cases(full), caption)
say(f"""
    The three cases have {listed(len(one.sites) for one in full.values())} sites,
    {listed(one.drones for one in full.values())} drones and
    {listed(len(one.scenarios) for one in full.values())} scenarios. The small one has the small
    example's costs. In the other two, the three sizes of facility cost
    {listed(f"{cost:g}" for cost in large.tables["levels"]["opening_cost"])}, and hold
    {listed(f"{room:g}" for room in large.tables["levels"]["stock_capacity"])} units. The thesis
    gives no radii here, so we keep those of Tables 5.3–5.5. Where it names no α or λ, we keep 0.9.

    As written above, the model has a load $q_{{idk}}^\\xi$ for every site, drone, facility and
    scenario, which soon makes millions of variables. We call that the *literal* model. The
    [fast method](fast-method) counts drones without naming them, and solves each scenario's
    deliveries separately. What is left is a small *master* problem.
""")
sizes = case_study.show_sizes(full)

# %% [markdown]
# ### Caution in the small case

# %%
cautious = run.sweep(
    "small case", small, points=sets, confidence=[0.5, 0.7, 0.9], risk_weight=[0.5, 0.7, 0.9]
)

# %% tags=["remove-input"]
cautious = measured(cautious)
with tabs(*TABS):
    compared = case_study.show_small_case(cautious, run)
say(f"""
    Row by row, the costs in the three tables differ by at most
    {percent_up(apart(cautious, "objective", ["confidence", "risk_weight"]))} of the highest. Our
    longest solve took {cautious["seconds"].max():.0f} s, and the thesis reports
    {compared["thesis_seconds"].min():,.0f} to {compared["thesis_seconds"].max():,.0f} s. The two
    are not like for like: it solves the literal model, on its own instance and machine, and we stop
    at the gaps shown.
""")
claims.cost_rises(cautious, "the small Lushan case", "5.3.2.2")
claims.locations(cautious)
case_study.show_total_stock(cautious, run)
claims.total_stock(cautious)

# %% [markdown]
# ### The penalty for a shortage
#
# The thesis writes the penalty as a multiple of the cost of stock,
# $c^{\text{UNS}} = \varepsilon\, c^{\text{INV}}$. A larger coefficient $\varepsilon$ makes each
# unit short dearer, and so makes more stock worth holding. The thesis's text gives no values for
# $\varepsilon$, though its figures may, so we try 2, 4, 6, 8 and 10.

# %%
penalised = run.sweep("shortage", small, points=sets, shortage_cost=[280, 560, 840, 1120, 1400])

# %% tags=["remove-input"]
penalised = with_units_short(penalised)
penalised["coefficient"] = penalised["shortage_cost"] / small.parameters["stock_cost"]
shown = ["shortage_penalty", "unused_penalty", "units_short"]
with tabs(*TABS):
    for number, name, rows in by_set(penalised, 7):
        caption = f"The two mean penalties, and mean unmet demand, under {name}. {run.note(rows)}"
        figure = plots.response(rows, "coefficient", shown)
        show_figure(number, figure, caption, rows[["coefficient", *shown, *PROOF]])
say(f"""
    The penalty on the left is a price times a quantity. As ε grows the price rises, and the
    quantity, on the right, tends to fall; so their product can go either way.
    The three figures differ by at most
    {percent_up(apart(penalised, "unused_penalty", ["coefficient"]))}
    of the highest value in the middle panel, and by
    {percent_up(apart(penalised, "shortage_penalty", ["coefficient"]))} in the left one. The
    verdicts compare the two ends of each panel.
""")
claims.penalties(penalised)

# %% [markdown]
# ### Better drones
#
# More range or more payload only widens the choice of plans, so neither can raise the least cost.
# For the range, the thesis follows the total delivery time, which we take to be the one-way flying
# time of all the trips. Its text names only the range 25, so the other values are ours.

# %%
ranged = run.sweep("range", small, points=sets, flying_range=[5, 10, 15, 20, 25, 30])
loaded = run.sweep("payload", small, points=sets, payload=[10, 15, 20, 25, 30])


# %% tags=["remove-input"]
def with_excess(table):
    """Each plan's cost as a percentage above the cheapest under the same set."""
    least = table.groupby("ambiguity")["objective"].transform("min")
    return table.assign(excess=100 * (table["objective"] / least - 1))


ranged = with_excess(measured(ranged))
show_figure(
    "5.10",
    plots.response(ranged, "flying_range", ["hours", "excess"]),
    f"Total delivery time at {SPEED} km/h, and the cost of the same plans. Where the cost is "
    "level, the plans found gain nothing from more range. Other plans of nearly the same cost can "
    f"fly for a very different time. {run.note(ranged)}",
    ranged[["ambiguity", "flying_range", "hours", *PROOF]],
)
claims.delivery_time(ranged)
loaded = with_excess(with_units_short(run.carry_over("payload", "payload", ["ambiguity"], reprice)))
say("""
    For the payload, the thesis follows the cost, and calls the fall significant without giving a
    number in its text. We call a change in cost or stock *marked* if it is 1% or more.
""")
show_figure(
    "5.11",
    plots.response(loaded, "payload", ["excess", "hours"]),
    "What a smaller payload adds to the cost, and the flying time of the same plans. Flying time "
    f"is almost free, so at a payload of 30 it need not match Figure 5.10. {run.note(loaded)}",
    loaded[["ambiguity", "payload", "hours", "units_short", *PROOF]],
)
claims.payload(loaded)

# %% [markdown]
# ### The medium and large cases
#
# The thesis tries three attitudes to risk under each set. It stops each solve after three hours,
# and reports the gap that is left.

# %%
attitudes = [(0.5, 0.7), (0.9, 0.1), (0.9, 0.9)]  # α and λ
points = [one | {"confidence": a, "risk_weight": w} for one in sets for a, w in attitudes]
larger = run.sweep("larger cases", {"medium": medium, "large": large}, points=points)

# %% tags=["remove-input"]
larger = measured(larger)
with tabs("medium", "large"):
    compared = case_study.show_larger_cases(larger, run)
say(f"""
    Our longest solve here took {larger["seconds"].max():.0f} s. The thesis's costs are for another
    map, so a lower cost of ours does not mean a better plan. With 200 scenarios, the box's radius
    is twice a nominal probability, so it lets the probabilities move far more than the other sets.
""")
show_figure(
    "5.12",
    plots.total_stock(larger),
    "Total stock, on axes that do not start from zero. The thesis's caption names the large case "
    f"and its text the medium one, so both are here. {run.note(larger)}",
    larger[["instance", "ambiguity", "confidence", "risk_weight", "stock_units", *PROOF]],
)
claims.larger_cases(larger)

# %% [markdown]
# (several-items)=
# ## Several relief items
#
# Blood, vaccines and medical kits differ in weight and in cost. So stock, demand and deliveries
# gain the index $b$ that the code had all along, and (5.15)–(5.17) hold for each item separately.
# The items compete for a facility's room by their number, and for a drone's payload by their
# weights $a_b$:
#
# $$
# \sum_b v_{kb} \le \sum_l W_l\, x_{kl}, \qquad
# \sum_b a_b\, q_{idkb}^\xi \le L^{\text{MAX}} z_{idk}. \tag{5.43, 5.49}
# $$
#
# These are `room_for_stock` and `within_payload` above. Each scenario is still a linear programme,
# so the treatment of risk is unchanged. As in the thesis, there are 30 sites, 20 drones and 50
# scenarios. High demand stands for the first days of a disaster, and low demand for the later ones.

# %%
stages = {
    "high": dro.examples.lushan_items(seed, demand=(20, 40)),
    "low": dro.examples.lushan_items(seed, demand=(5, 15)),
}
mixed = run.sweep("items", stages, points=sets)

# %% tags=["remove-input"]
mixed, early = measured(mixed), next(iter(stages.values()))
with tabs(*TABS):
    for number, name, rows in by_set(mixed, 13):
        titles = rows["instance"] + " demand"
        show_figure(
            number,
            plots.item_stock(early, dict(zip(titles, rows["result"], strict=True))),
            f"Stock of each item under {name}, with each open facility's size. {run.note(rows)}",
            rows[["instance", "layout", "stock_units", *PROOF]],
        )
totals = mixed.groupby("instance", sort=False)["stock_units"]
between = (totals.max() / totals.min() - 1).map("{:.1%}".format)
say(f"""
    At {mixed["instance"].iloc[0]} demand the sites need
    {early.demand.sum(axis=(1, 2)).mean():,.0f} units on average, and all the candidates together
    can hold {early.stock_capacity.max(axis=1).sum():,.0f}. Between the three figures, the total
    stock differs by {listed(f"{share} at {name} demand" for name, share in between.items())}. The
    figures may even show the same plans, since one set's solve can start from another's plan. A
    gap does not fix the layout, so the height of any one bar means little.
""")
claims.items(mixed, len(early.facilities))

# %% [markdown]
# ## Priorities and equity
#
# When there is too little to go round, the cheapest plan can neglect remote sites. The last model
# makes two changes. It multiplies each shortage penalty by a priority $\Phi_{ib}$ from 1 to 5, so
# that the shortage term of (5.14) becomes $\sum_{i,b} \Phi_{ib}\, c_b^{\text{UNS}} u_{ib}^\xi$. And
# in every scenario, it keeps any two sites' shares of unmet demand within a tolerance $\Delta$ of
# each other:
#
# $$
# \left| \frac{\sum_b u_{ib}^\xi}{\sum_b D_{ib}^\xi}
#   - \frac{\sum_b u_{jb}^\xi}{\sum_b D_{jb}^\xi} \right| \le \Delta. \tag{5.56}
# $$
#
# A site that needs nothing in a scenario is left out of this rule.

# %% tags=["remove-input", "once"]
show_code(formulation, "equitable")

# %% [markdown]
# Delivering nothing is perfectly equal, so the rule can always be met, if need be by withholding
# help. This is the hardest model in the book. Demand is high, so shortages cannot be avoided, and
# the site with the fewest trips limits what every other site may receive. Trips come in whole
# numbers, but the solver's bound can share them out in fractions, and so the gaps close
# slowly. The solver [branches on the trips and the drones](#first-order) to
# narrow them.

# %%
unequal = aam.example("lushan-equity", seed=seed)
fair = run.sweep("equity", unequal, points=sets, equity_tolerance=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6])

# %% tags=["remove-input"]
along = "equity_tolerance"
fair = measured(run.carry_over("equity", along, ["ambiguity"], reprice))
with tabs(*TABS):
    for number, name, rows in by_set(fair, 16):
        show_figure(
            number,
            plots.response(rows, along, ["objective", "shortage_penalty"]),
            f"The price of equity under {name}. On the left, the line is the cost of our plans, "
            "and the optimum lies in the shaded band. On the right is their mean penalty for unmet "
            f"demand. {run.note(rows)}",
            rows[[along, "shortage_penalty", *PROOF]],
        )
say(f"""
    A plan made for a strict Δ also obeys a looser one, so each point shows the better of its own
    plan and the one to its left. The costs in the three figures differ by at most
    {percent_up(apart(fair, "objective", [along]))} of the highest, while the gaps are
    {percent_up(fair["gap"].min())} to {percent_up(fair["gap"].max())}. Here too the sets can share
    their plans, so three figures that agree are not three separate pieces of evidence.
""")
claims.equity(fair)

# %% [markdown]
# ## Checks
#
# ### Is the fast method the thesis's model?
#
# The results above come from the method `auto`, which is the [fast method](fast-method).
# `method="literal"` hands the Pyomo model on this page to the solver, whole. On a cut-down version
# of the small example the methods must agree, or the book fails to build.

# %% tags=["once"]
tiny = cut_down(aam.example("dro-small", seed=seed, scenarios=4), sites=4, facilities=3)
tiny = tiny.with_parameters(drones=4, confidence=0.5, ambiguity="box", radius=0.01)
methods = run.sweep("methods", tiny, method=["literal", "auto", "benders"])

# %% tags=["remove-input", "once"]
if methods["bound"].max() > methods["objective"].min() * 1.000001:
    raise RuntimeError("one method's plan is cheaper than another's proven bound")
model = formulation.build(tiny)
show_rows(
    methods.set_index("method")[PROOF].assign(gap=lambda table: table["gap"].map(percent_up)),
    f"One instance by each method. Its literal model has {model.nvariables():,} variables and "
    f"{model.nconstraints():,} constraints. No method's bound is above another's plan.",
)

# %% [markdown]
# (what-was-proven)=
# ### What was proven?
#
# Every plan on this page passed `verify`, which recomputes its constraints and its cost with code
# of its own. A solve is *finished* if it proved the gap that was asked for. The others met their
# time limit, and still have the proven gaps shown.

# %% tags=["remove-input", "once"]
show_rows(run.summary(), "Each experiment's solves. A recorded solve keeps its recorded time.")

# %% [markdown]
# (one-way-in-chapter-5)=
# ### Notes on the thesis's text

# %% tags=["remove-input", "once"]
their_tour = distances.loc["F4", ["S3", "S4", "S6", "S8"]].sum()
agree = sum(
    (sizes[f"literal_{n}"] == sizes[f"thesis_{n}"]).sum() for n in ("variables", "constraints")
)
their_price = small_example.published_prices().set_index(["ambiguity", "radius"])["thesis_percent"]
say(f"""
    **One way or both?** In the thesis's own Figure 5.5, the drone at F4 serves S3, S4, S6 and S8.
    That is {their_tour:.2f} one way and {2 * their_tour:.2f} there and back. Only the first fits
    the range of 15, so in this chapter we count one way.

    **Table 5.6.** Probabilities add up to one, so a polyhedral set of radius 0.05 lies inside the
    box of radius 0.025. The price grows no faster than the radius does, so that box costs at most
    2.5 times as much as the box of radius 0.01. With the thesis's own box price, that limits its
    polyhedral price to {2.5 * their_price["box", 0.01]:.4f}%, and it prints
    {their_price["polyhedral", 0.05]:.4f}%. Its values would fit if the polyhedron had been solved
    as a box.

    **Table 5.8.** Our count of the literal model equals the thesis's in {agree} of the
    {2 * len(sizes)} entries. The others differ by a few hundred at most, in models of hundreds of
    thousands of rows. The polyhedron's count depends on how its dual is made linear, and we spend
    two rows on each scenario. Two of the thesis's counts of constraints also seem to be repeated
    from another set.
""")

# %% [markdown]
# The [errata](#errata-5) give the evidence for these and a few other slips. The
# [ledger](#claims-5) gathers every verdict over three seeds, of which the second and third solve
# the Lushan cases under the box set alone. The [exercises](exercises5) take the model further.
