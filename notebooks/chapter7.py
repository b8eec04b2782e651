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
# # Chapter 7: three questions that the thesis leaves open
#
# The thesis has six chapters. **This one is ours, and not the author's**: its models, proofs and
# conclusions are what the next student might try. It has three short studies, which can be read in
# any order.
#
# 1. [When does distributional robustness pay?](#robustness-study) At the thesis's radii, we found
#    only a tie.
# 2. [What if the wind shortens the range?](#wind-study) The thesis's §6.2 leaves weather for later.
# 3. [What would shared rides change?](#rides-study) The same section names ride-sharing.
#
# The last two take one of the package's Pyomo models and change it on the page, as you would in
# your own research. **All the demand and the weather are synthetic**, drawn from the `seed` below.

# %% tags=["parameters"]
seed = 1

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the set-up"}
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import stats

import aam_models as aam
from aam_models import dro
from aam_models.book.chapter7 import pictures, reports, shared_rides
from aam_models.book.chapter7.shared_rides import with_seats
from aam_models.book.exhibits import show_picture, show_rows
from aam_models.book.listings import show_code
from aam_models.book.prose import listed, percent_up, say
from aam_models.dro import plots, reformulation
from aam_models.pictures.theme import use_theme

use_theme()

# %% [markdown]
# (robustness-study)=
# ## When does distributional robustness pay?
#
# A robust plan is meant to do better on demand that it has not seen. In [chapter 5](chapter5) the
# radii are so small that the robust plans tend to tie with the plain stochastic one, which settles
# nothing. Robustness should have a better chance with little data, a demand with rare large values,
# and a radius that is chosen from the data. We also try two sets that the thesis does not have.
#
# As in the [derivations](derivations), scenario $j$ has the cost $C_j$ and the nominal probability
# $p^0_j$, and $\operatorname{worst}(C)$ is the highest mean cost of any distribution $p$ in the
# set. Both new sets have the form $\operatorname{dist}(p) \le a$, for a radius $a > 0$. Part 2 of
# [the lemma on any convex set](#any-convex-set) says that
#
# $$
# \operatorname{worst}(C) = \min_{\varphi \ge 0}
# \Big[ \varphi\, a + \sup_p \big( p^\top C - \varphi \operatorname{dist}(p) \big) \Big]. \tag{7.1}
# $$
#
# The supremum is over all distributions at a finite distance, and some $\varphi$ attains the
# minimum. In words, an adversary who chooses $p$ may go as far as it likes, but pays a *price*
# $\varphi$ for each unit of distance. The lemma needs a closed set, a convex $\operatorname{dist}$,
# and some distribution that is nearer than $a$. For each set we check those three things, and then
# work out the supremum.
#
# ### The Wasserstein set
#
# Think of probability as sand, heaped on the scenarios. Moving it from scenario $h$ to scenario $j$
# takes work in proportion to the difference in their demands,
# $\ell_{hj} = \sum_i \lvert D_i^h - D_i^j \rvert$, where $D_i^j$ is site $i$'s demand in scenario
# $j$. A *shipment* $m \ge 0$ moves the mass $m_{hj}$ from $h$ to $j$, and $m_{hh}$ stays where it
# is. The *Wasserstein distance* is the least work that turns $p^0$ into $p$:
#
# $$
# \operatorname{dist}(p) = \min_{m \ge 0} \Big\{ \sum_{h,j} \ell_{hj}\, m_{hj} \;:\;
# \sum_j m_{hj} = p^0_h, \quad \sum_h m_{hj} = p_j \Big\}.
# $$
#
# The radius is thus in units of demand. The list of scenarios may include some that were *never
# observed*, with $p^0_j = 0$, and sand can be moved onto those too.
#
# **Claim.** For the Wasserstein set,
#
# $$
# \operatorname{worst}(C) = \min_{\varphi \ge 0} \Big[ \varphi\, a
#   + \sum_h p^0_h \max_j \big( C_j - \varphi\, \ell_{hj} \big) \Big]. \tag{7.2}
# $$
#
# *Proof.* The shipments with work of at most $a$ form a bounded polyhedron. The set is its image
# under a linear map, and so is closed. Mixing the best shipments to $p$ and to $p'$ gives a
# shipment to the same mixture of $p$ and $p'$, with the same mixture of their work. The best
# shipment to that mixture takes no more work than this one, so $\operatorname{dist}$ is convex.
# Moving nothing shows that $\operatorname{dist}(p^0) = 0 < a$. So (7.1) holds.
#
# In (7.1) the adversary chooses $p$, and pays for the best shipment to it. Since $\varphi \ge 0$, a
# wasteful shipment never does better. So it may as well choose any shipment out of $p^0$, and let
# $p_j = \sum_h m_{hj}$ be whatever arrives:
#
# $$
# \sup_p \big( p^\top C - \varphi \operatorname{dist}(p) \big)
# = \max_{m \ge 0} \Big\{ \sum_{h,j} m_{hj} \big( C_j - \varphi\, \ell_{hj} \big) \;:\;
# \sum_j m_{hj} = p^0_h \Big\}.
# $$
#
# No constraint now links one origin $h$ to another. Each sends all its mass $p^0_h$ to the $j$ for
# which $C_j - \varphi\, \ell_{hj}$ is largest, and that gives (7.2). ∎
#
# To make (7.2) linear, replace the maximum for each observed $h$ by a variable, `best` below, that
# must be at least $C_j - \varphi\, \ell_{hj}$ for every $j$. The minimisation pushes it down onto
# the largest of these. An unobserved $h$ has no sand to send, and needs no variable. This dual then
# [joins the rest of the model](#one-minimisation) just as the box's does. It is what the package
# builds for `ambiguity="wasserstein"`.

# %% tags=["remove-input"]
show_code(reformulation, "_wasserstein")

# %% [markdown]
# ### The Kullback–Leibler set
#
# The *Kullback–Leibler divergence* looks only at the ratios of the probabilities:
#
# $$
# \operatorname{dist}(p) = \sum_j p_j \log \frac{p_j}{p^0_j}.
# $$
#
# A term with $p_j = 0$ counts as 0. A term with $p_j > 0 = p^0_j$ is infinite, so this set never
# reaches an unobserved scenario, and from here on $j$ runs over the observed ones.
#
# **Claim.** For the Kullback–Leibler set,
#
# $$
# \operatorname{worst}(C) = \min_{\varphi \ge 0} \Big[ \varphi\, a
#   + \varphi \log \sum_j p^0_j\, e^{C_j / \varphi} \Big], \tag{7.3}
# $$
#
# where at $\varphi = 0$ the bracket means its limit, $\max_j C_j$.
#
# *Proof.* The function $t \log t$ is convex and continuous for $t \ge 0$. So $\operatorname{dist}$
# is convex, and the set is closed. Also $\operatorname{dist}(p^0) = 0 < a$, so (7.1) holds.
#
# Take $\varphi > 0$, and let $Z = \sum_j p^0_j\, e^{C_j/\varphi}$. Then
# $p^*_j = p^0_j\, e^{C_j/\varphi} / Z$ is a distribution, which is $p^0$ *tilted* towards the dear
# scenarios. Taking logarithms gives $C_j = \varphi \log Z + \varphi \log (p^*_j / p^0_j)$. Put this
# in for $C_j$, and sum over the $j$ with $p_j > 0$:
#
# $$
# p^\top C - \varphi \operatorname{dist}(p)
# = \varphi \log Z + \varphi \sum_j p_j \log \frac{p^*_j}{p_j}.
# $$
#
# Since $\log t \le t - 1$, the last sum is at most $\sum_j (p^*_j - p_j) \le 0$. It equals 0 when
# $p = p^*$. So the supremum is $\varphi \log Z$.
#
# At $\varphi = 0$ distance is free, so the supremum is the cost $C_n$ of a dearest observed
# scenario $n$. That is also the limit of $\varphi \log Z$. Indeed, $Z$ lies between its term
# $p^0_n\, e^{C_n/\varphi}$ and $e^{C_n/\varphi}$, so $\varphi \log Z$ lies between
# $C_n + \varphi \log p^0_n$ and $C_n$. ∎
#
# This dual is not linear. So for `ambiguity="kl"` the package uses
# [cutting planes](#ellipsoid-without-cones), as it does for the ellipsoid, and each cut is a tilted
# distribution $p^*$, or its limit as $\varphi \to 0$.
#
# **A radius of zero.** The lemma does not cover $a = 0$, but our experiment uses it. The worst mean
# is then the nominal mean, provided that scenarios with the same demands cost the same. Formula
# (7.2) still holds, because at a high enough price no move pays. In (7.3) the bracket only tends to
# the nominal mean as $\varphi \to \infty$, so "min" must be read as "inf". It never gets there
# unless all the observed costs are equal, and our code stops at a very high price.
#
# ### A problem that we can solve thousands of times
#
# The experiment needs far too many solves for the whole of chapter 5's model. So **we study its
# smallest case: one depot, one site, and a planner who minimises the mean cost** ($\lambda = 0$).
# The only decision is the stock $v$, which is paid for in advance. Each unit that is delivered,
# short or unused then costs $c^{\text{DELI}}$, $c^{\text{UNS}}$ or $c^{\text{UNU}}$. So a demand
# $D$ adds the cost
#
# $$
# Q(v, D) = \max \big\{ c^{\text{DELI}} v + c^{\text{UNS}} (D - v),\;
#   c^{\text{DELI}} D + c^{\text{UNU}} (v - D) \big\},
# $$
#
# where the first term is the larger if the stock runs out, and the second if some is left. The
# prices are chapter 5's, with the site 2 km away, and the code calls $c^{\text{UNS}}$ the
# `penalty`. Demand is lognormal, with a median of 25 and a long tail, and is rounded and capped at
# 200. The planner knows the cap, but not the distribution.

# %%
stock_cost, delivery_cost, unused_cost = 140, 10, 168
most = 200


def draw(rng, shape):
    return rng.lognormal(np.log(25), 0.7, shape).round().clip(0, most)


def recourse(stock, demand, penalty):
    too_little = delivery_cost * stock + penalty * (demand - stock)
    too_much = delivery_cost * demand + unused_cost * (stock - demand)
    return np.maximum(too_little, too_much)


# %% [markdown]
# We let the Wasserstein set reach every demand from 0 to 200. That is easier than it sounds. $Q$ is
# convex in $D$, so $Q(v, D) - \varphi\, \lvert D - D^h \rvert$ is convex on each side of an
# observed demand $D^h$, and a convex function is largest at an end of its interval. In (7.2), the
# mass therefore stays put, goes to 0 or goes to 200.
#
# Each dual is now a convex function of one number: the price in (7.2) and (7.3), or the level
# $\tau$ for [the thesis's box](#box-dual). The total cost is convex in the stock, too. So one
# search inside another solves the problem, and NumPy can do it for thousands of samples at once.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the search, least(function, low, high)"}
def least(function, low, high, steps=25):
    """Golden-section search: where each of an array of convex functions is least, and its value."""
    share = (3 - 5**0.5) / 2
    best = low + share * (high - low)
    value = function(best)
    for _ in range(steps):
        trial = best + share * (np.where(high - best > best - low, high, low) - best)
        found = function(trial)
        better = found < value
        best, beaten = np.where(better, trial, best), np.where(better, best, trial)
        low, high = np.where(beaten < best, beaten, low), np.where(beaten < best, high, beaten)
        value = np.minimum(found, value)
    return best, value


# %%
def worst_mean(ambiguity, radius, stock, demand, penalty):
    """The first axis of `demand` lists equally likely scenarios. Any others are other problems."""
    costs = recourse(stock, demand, penalty)
    cheapest, mean, dearest = costs.min(axis=0), costs.mean(axis=0), costs.max(axis=0)
    at_none, at_most = recourse(stock, 0, penalty), recourse(stock, most, penalty)

    def box(level):
        above, fall = costs - level, np.minimum(radius, 1 / len(demand))
        return mean + np.maximum(radius * above, -fall * above).sum(axis=0)

    def wasserstein(price):  # (7.2)
        moved = np.maximum(at_none - price * demand, at_most - price * (most - demand))
        return price * radius + np.maximum(costs, moved).mean(axis=0)

    def kl(price):  # (7.3), with the dearest cost taken out so that nothing overflows
        tilt = np.exp((costs - dearest) / price).mean(axis=0)
        return price * radius + dearest + price * np.log(tilt)

    searches = {
        "box": (box, cheapest, dearest),
        "wasserstein": (wasserstein, 0, penalty + unused_cost),  # at that price no move pays
        "kl": (kl, 0, 1 + (dearest - mean) / np.maximum(radius, 1e-6)),  # beyond it, kl > dearest
    }
    return least(*searches[ambiguity])[1]


def best_stock(ambiguity, radius, demand, penalty):
    """The best stock, and its worst mean cost."""
    return least(
        lambda v: stock_cost * v + worst_mean(ambiguity, radius, v, demand, penalty), 0, most
    )


# %% [markdown]
# Is this shortcut really chapter 5's model? We write one sample as an instance, and let `aam.solve`
# answer too. For the Wasserstein set, `with_unobserved` adds every tenth demand as a scenario of
# probability 0.


# %%
def one_depot(ambiguity, radius, demand, penalty):
    sizes = {"level": ["S"], "opening_cost": 0, "stock_capacity": most, "drone_capacity": 1}
    tables = {
        "facilities": pd.DataFrame({"facility": ["depot"], "x": 0, "y": 0}),
        "sites": pd.DataFrame({"site": ["town"], "x": 2, "y": 0}),
        "levels": pd.DataFrame(sizes),
        "demand": pd.DataFrame({"scenario": range(len(demand)), "site": "town", "demand": demand}),
    }
    drone = {"drones": 1, "flying_range": 15, "payload": most, "path_cost": 0}
    prices = {"stock_cost": stock_cost, "delivery_cost": delivery_cost / 2}
    prices |= {"shortage_cost": penalty, "unused_cost": unused_cost}
    risk = {"confidence": 0, "risk_weight": 0, "ambiguity": ambiguity, "radius": radius}
    case = dro.ReliefInstance(tables, drone | prices | risk)
    if ambiguity == "wasserstein":
        case = case.with_unobserved(np.linspace(0, most, 21)[:, None])
    return case


# %%
sample = draw(np.random.default_rng([seed, 0]), 10)
checks = {}
for ambiguity, radius, penalty in [
    ("box", 0.1, 1400),
    ("wasserstein", 10, 14000),
    ("kl", 0.1, 1400),
]:
    problem = ambiguity, radius, sample, penalty
    checks[ambiguity] = best_stock(*problem), aam.solve(one_depot(*problem), gap=1e-6)

# %% tags=["remove-input"]
compared = pd.DataFrame(
    [
        [stock, result.plan["stock"]["quantity"].sum(), cost, result.objective]
        for (stock, cost), result in checks.values()
    ],
    index=[reports.SETS[ambiguity] for ambiguity in checks],
    columns=pd.MultiIndex.from_product([["stock", "cost"], ["shortcut", "aam.solve"]]),
    dtype=float,
)
error = (compared["cost", "shortcut"] / compared["cost", "aam.solve"] - 1).abs().max()
if error > 1e-3:
    raise RuntimeError("the shortcut does not solve the package's model")
show_rows(
    compared,
    f"One sample of ten scenarios, solved both ways. The costs differ by at most "
    f"{percent_up(error)}. {reports.proven(result for _, result in checks.values())}",
)

# %% [markdown]
# ### The experiment
#
# The planner sees one small sample, and must choose the radius from it alone. *Cross-validation*
# does that by rehearsal. Hide a fifth of the sample, plan with the rest, and see what the plan
# costs on the hidden part. Do so for each fifth and each radius, and keep the radius that did best.
# Zero is always on offer, and wins a tie, so the planner may decline to be robust.


# %%
def cross_validated(ambiguity, radii, samples, penalty, folds=5):
    """The radius chosen for each column of samples[scenario, replication]; the least, if tied."""
    radii, hide = np.unique([0, *radii]), max(len(samples) // folds, 1)
    turns = np.stack([np.roll(samples, -hide * fold, axis=0) for fold in range(folds)], axis=1)
    hidden, kept = turns[:hide, None], turns[hide:, None]  # [scenario, radius, fold, replication]
    stock = best_stock(ambiguity, radii[:, None, None], kept, penalty)[0].round(1)
    scores = (stock_cost * stock + recourse(stock, hidden, penalty)).mean(axis=(0, 2))
    return radii[scores.argmin(axis=0)]


def mean_cost(stock, fresh, penalty):
    """What each of an array of stocks costs on average, on the same fresh demands."""
    demand, times = np.unique(fresh, return_counts=True)
    return stock_cost * stock + times @ recourse(stock, demand[:, None], penalty) / len(fresh)


# %% [markdown]
# The planner then solves with the whole sample, and we try that stock on fresh demand, which played
# no part in any choice. One sample may be lucky, so we *replicate* all this on many. Each sample
# also gets a *plain* plan, with radius zero, and we subtract its cost from the robust plan's. Much
# of the sample's luck cancels in this *paired* difference, whose mean we show as a percentage of
# the plain plan's mean cost. We use chapter 5's penalty for a unit short, and one that is ten times
# as high.

# %%
penalties = [1400, 14000]
sizes = [5, 10, 20, 50]
radii = {"box": [0.01, 0.03, 0.1, 0.3], "wasserstein": [1, 3, 10, 30], "kl": [0.03, 0.1, 0.3, 1]}
replications = 60
fresh = draw(np.random.default_rng([seed, 1]), 200_000)

trials = []
for penalty, size in product(penalties, sizes):
    samples = draw(np.random.default_rng([seed, 2, size]), (size, replications))
    plain = best_stock("box", 0, samples, penalty)[0].round(1)
    for ambiguity in radii:
        radius = cross_validated(ambiguity, radii[ambiguity], samples, penalty)
        stock = best_stock(ambiguity, radius, samples, penalty)[0].round(1)
        trial = {"penalty": penalty, "size": size, "ambiguity": ambiguity, "radius": radius}
        trial |= {"stock": stock, "cost": mean_cost(stock, fresh, penalty)}
        trial |= {"plain_stock": plain, "plain_cost": mean_cost(plain, fresh, penalty)}
        trials.append(pd.DataFrame(trial))

# %% tags=["remove-input"]
every = pd.concat(trials, ignore_index=True)
summary = reports.paired(every)
show_picture(
    pictures.robustness(summary),
    f"The robust plan's cost on {len(fresh):,} fresh demands, against the plain plan's. Below "
    f"zero, robustness pays. Each bar is a paired 95% interval over {replications} replications. "
    "The two panels have different scales.",
)
show_rows(reports.robustness_table(summary), "The same changes, with each plan's mean stock.")

# %% [markdown]
# ### The answer

# %% tags=["remove-input"]
alone, together = stats.t.isf([0.025, 0.025 / len(summary)], replications - 1)
say(f"""
    The figure makes {len(summary)} comparisons, so one of its 95% intervals could easily miss the
    truth by chance. For all of them to hold together with 95% confidence, *Bonferroni's rule*
    divides the 5% risk among them. That makes each interval {together / alone:.1f} times as wide
    as its bar, and we judge by these wider intervals.
""")
say(reports.robustness_answer(summary.assign(margin=summary["margin"] * together / alone)))
stocks = np.arange(most + 1)
ideal = [stocks[mean_cost(stocks, fresh, penalty).argmin()] for penalty in penalties]
missed = [(fresh < stock).mean() ** min(sizes) for stock in ideal]
say(f"""
    A planner who knew the distribution would stock {listed(ideal)} units, at the penalties of
    {listed(f"{penalty:,}" for penalty in penalties)}. A sample of {min(sizes)} has no demand that
    large in {listed(f"{share:.0%}" for share in missed)} of cases, respectively.
    The box and the Kullback–Leibler set only reweigh what was seen, so they never stock
    more than the sample's largest demand. They can temper a plan that chases one large value,
    but they cannot supply a tail that is missing.
""")
say(reports.wasserstein_answer(every))

# %% [markdown]
# So robustness is no free gain. A set guards against one kind of error, which need not be the kind
# that the sample has made. And a radius that is chosen on a few hidden scenarios is itself noisy.
#
# Two of the settings lie on a knife edge. If one more unit of stock is needed, it saves the penalty
# and costs $140 + 10$. If it is not, it wastes $140 + 168$. So the plain plan buys it if the share
# of the sample that needs it is over 19.8% at the low penalty, or over 2.2% at the high one.
#
# One in five is just over 19.8%. So at the low penalty, the plain plan only just prefers the
# largest of five demands. Simply stocking the second largest would gain too, and a gain there says
# little about robustness itself. At the high penalty, 2.2% lies between one in 50 and one in 40.
# The plain plan thus stocks the second largest of 50 demands, but the largest of the 40 that it
# sees in rehearsal. There, cross-validation rehearses the wrong plan.
#
# Even the wider intervals are approximate. They use Student's $t$, although many of the differences
# are zero and a few are large, and they leave out the noise in the fresh demands. Bars for the same
# number of scenarios share their samples, so they do not confirm one another independently. This is
# also one distribution, one depot and one way to choose the radius. A network that shares its
# stock, a planner who weighs CVaR, or a tighter limit than 200 may fare differently.
#
# (wind-study)=
# ## What if the wind shortens the range?
#
# Constraint (5.9) lets a drone plan to use its whole battery, so a little headwind can leave it
# short. A *leg* is the flight out from a facility to a site, which is the only part of a trip that
# (5.9) counts. Suppose that wind can make a leg use as much battery as one that is longer by a
# share $\theta$, the *stretch*. To allow for that on every leg may be too gloomy. So we give the
# wind a *budget*: it may stretch up to $\Gamma$ of each drone's legs, whichever hurt most.
#
# ### The linear counterpart of (5.9)
#
# Fix a drone $d$ and a facility $k$. As in chapter 5, $y_{dk}$ is 1 if the drone is based there,
# and $z_{idk}$ is 1 if it flies from there to site $i$. That leg has the length $d_{ki}$, and the
# drone's range is $B^{\text{MAX}}$. Wind can add up to $e_i = \theta\, d_{ki}\, z_{idk}$ to the leg
# to site $i$, which is zero if the drone does not go there. Let $g_i$ be the share of $e_i$ that
# the wind really adds. We want the trips to fit on the battery in every wind within the budget:
#
# $$
# \sum_i d_{ki}\, z_{idk} + \max_g \Big\{ \sum_i e_i\, g_i \;:\; \sum_i g_i \le \Gamma,\;
# 0 \le g_i \le 1 \Big\} \le B^{\text{MAX}} y_{dk}. \tag{7.4}
# $$
#
# The maximum is the *reserve* that the drone must keep. The budget $\Gamma \ge 0$ need not be
# whole. With $\Gamma = 1.5$, the worst wind stretches the longest leg fully and the next longest by
# the share $\theta/2$. With $\Gamma = 0$ or $\theta = 0$ we have (5.9) again.
#
# **Claim.** Trips meet (7.4) exactly when there are $\mu_{dk} \ge 0$ and $\nu_{idk} \ge 0$ with
#
# $$
# \mu_{dk} + \nu_{idk} \ge \theta\, d_{ki}\, z_{idk} \quad \text{for each } i, \tag{7.5}
# $$
#
# $$
# \sum_i d_{ki}\, z_{idk} + \Gamma \mu_{dk} + \sum_i \nu_{idk} \le B^{\text{MAX}} y_{dk}. \tag{7.6}
# $$
#
# *Proof.* For fixed trips, the maximum in (7.4) is a linear programme. We drop the indices $d$ and
# $k$. Give the budget the multiplier $\mu$, and each limit $g_i \le 1$ the multiplier $\nu_i$. The
# dual minimises $\Gamma \mu + \sum_i \nu_i$ subject to (7.5).
#
# If some multipliers meet (7.5) and (7.6), then every wind within the budget adds
# $\sum_i e_i g_i \le \sum_i (\mu + \nu_i)\, g_i \le \Gamma \mu + \sum_i \nu_i$, so (7.4) holds.
# Conversely, the programme is feasible, with $g = 0$, and bounded. By strong duality, some
# multipliers meet (7.5) and make $\Gamma \mu + \sum_i \nu_i$ equal to the maximum. For them, (7.6)
# is (7.4). ∎
#
# Both new constraints are linear, even when the trips are variables. In Pyomo we build chapter 5's
# model, switch (5.9) off, and add them.


# %%
def with_wind(case, budget, stretch):
    model = dro.formulation.build(case)
    sites, drones, facilities = model.all_sites, model.all_drones, model.all_facilities
    legs, battery = case.network.legs, case.parameters["flying_range"]
    model.within_range.deactivate()
    model.level = pyo.Var(drones, facilities, within=pyo.NonNegativeReals)  # μ
    model.above = pyo.Var(sites, drones, facilities, within=pyo.NonNegativeReals)  # ν

    @model.Constraint(sites, drones, facilities)
    def covers_stretch(model, i, d, k):
        """(7.5) The multipliers cover what the wind can add to a leg."""
        added = stretch * legs[i, k] * model.visits[i, d, k]
        return model.level[d, k] + model.above[i, d, k] >= added

    @model.Constraint(drones, facilities)
    def within_range_in_wind(model, d, k):
        """(7.6) A drone's trips and its reserve fit on one battery."""
        flown = sum(legs[i, k] * model.visits[i, d, k] for i in sites)
        reserve = budget * model.level[d, k] + sum(model.above[i, d, k] for i in sites)
        return flown + reserve <= battery * model.based[d, k]

    return model


# %% [markdown]
# ### The experiment
#
# With drones to spare, protection would cost almost nothing. So we take seven sites of chapter 5's
# small example, one facility with room enough for them, and only three drones. A site that needs
# more than one load must be visited by a second drone, and the batteries may not allow that.
# `aam.solve_model` solves the changed model, and returns the same kind of result as `aam.solve`.

# %%
whole = aam.example("dro-small", seed=seed, scenarios=3)
sites, demand = whole.tables["sites"][:7], whole.tables["demand"]
valley = whole.with_tables(
    sites=sites,
    facilities=whole.tables["facilities"][:1],
    levels=whole.tables["levels"].assign(stock_capacity=[100, 200, 300]),
    demand=demand[demand["site"].isin(sites["site"])],
).with_parameters(drones=3)

# %%
stretch = 0.3
budgets = [0, 0.5, 1, 1.5, 2, 3, 7]
protected = {
    budget: aam.solve_model(valley, with_wind(valley, budget, stretch), gap=1e-6)
    for budget in budgets
}

# %% tags=["remove-input"]
note, middle = reports.proven(protected.values()), budgets[len(budgets) // 2]
show_picture(
    plots.plan(valley, protected[middle]),
    f"The usual picture, of a changed model: the plan for Γ = {middle:g}.",
)

# %% [markdown]
# Real wind knows no budget, so we fly each plan on many simulated days. Each leg grows by the
# factor $1 + \theta g$, where the share $g$ is uniform between 0 and 1. We try two kinds of
# weather: each leg draws its own share, or one share holds for all legs on that day.


# %%
def chance_of_running_out(case, result, stretch, shares):
    """The share of days on which some drone fails, given the wind's shares[day, drone, site]."""
    legs = pd.DataFrame(case.network.legs, case.sites, case.facilities)
    planned = np.zeros((case.drones, len(case.sites)))
    for d, (_, trips) in enumerate(result.plan["trips"].groupby("drone")):
        for trip in trips.itertuples():
            planned[d, case.sites.index(trip.site)] = legs.at[trip.site, trip.facility]
    used = (planned * (1 + stretch * shares)).sum(axis=2)
    return (used > case.parameters["flying_range"] + 1e-9).any(axis=1).mean()


# %%
days, rng = 20_000, np.random.default_rng([seed, 3])
weathers = {
    "separate": rng.random((days, valley.drones, len(valley.sites))),
    "common": rng.random((days, 1, 1)),
}
chances = {
    name: [chance_of_running_out(valley, plan, stretch, shares) for plan in protected.values()]
    for name, shares in weathers.items()
}

# %% tags=["remove-input"]
plans = pd.DataFrame(chances, index=list(protected)).assign(
    cost=[result.objective for result in protected.values()],
    trips=[len(result.plan["trips"]) for result in protected.values()],
)
plans = plans.assign(extra=plans["cost"] / plans["cost"].min() - 1).sort_index()
show_picture(
    pictures.protection(plans),
    f"What each budget adds to the cost of the plan for Γ = {min(budgets):g}, against the share of "
    f"{days:,} simulated days on which at least one drone runs out. {note}",
)
show_rows(
    reports.wind_table(plans),
    "The same plans. The last two columns are the chances of running out, each within "
    f"{98 / days**0.5:.1f} percentage points either way, with 95% confidence.",
)

# %% [markdown]
# ### The answer

# %% tags=["remove-input"]
say(reports.wind_answer(plans))

# %% [markdown]
# A budget is a bet that a drone's legs will not all be unlucky at once. Separate winds tend to
# average out, so the bet grows safe quickly as the reserve passes what an average day adds. A
# single wind does not average out. It is likelier to beat a large reserve, but also likelier to
# spare a small one. Only a budget that covers all of a drone's legs is sure to be safe in both.
#
# The cost cannot fall as $\Gamma$ grows, and it rises in steps, because trips are whole. The chance
# need not fall at every step. The model asks only that the reserve fits, and two ways of sharing
# the same trips among the drones cost the same but leave different slack. So where two budgets cost
# the same, take the larger, whose guarantee is stronger. Our chances are those of the plans that
# the solver returned. They also assume that every trip is flown, whereas a real pilot would cancel
# the last one.
#
# (rides-study)=
# ## What would shared rides change?
#
# In [chapter 3](chapter3) a flight carries one passenger, so the one variable $q_{kpt}^s$ counts
# both passengers and flights. Give each aircraft $c$ seats, which people can share if they want the
# same route in the same period. The two counts now differ.
#
# ### Passengers and flights
#
# Let $q$ go on counting passengers, and let a new whole number $n_{kpt}^s$ count the flights that
# carry them. Each such flight has between 1 and $c$ people on board:
#
# $$
# n_{kpt}^s \le q_{kpt}^s \le c\, n_{kpt}^s. \tag{7.7}
# $$
#
# Each constraint that used $q$ must now take one count or the other. Demand (3.9) and equity (3.22,
# 3.23) are about people, so they keep $q$. The aircraft's movements (3.11, 3.12), the airspace
# (3.13) and charging (3.14) are about flights, so they take $n$ in its place. Each passenger pays
# the fare, but the cost $c^Q$ is paid once for a flight. The day's operating profit (3.28) becomes
#
# $$
# \sum_{k,p,t} \big[ R^V q_{kpt}^s - c^Q n_{kpt}^s - c^R r_{kpt}^s \big]
# = \mathcal H_s + c^Q \sum_{k,p,t} \big( q_{kpt}^s - n_{kpt}^s \big), \tag{7.8}
# $$
#
# which is the old profit plus the cost of the flights that sharing saves. With $c = 1$, (7.7)
# forces $n = q$, and we have the thesis's model again. A larger $c$ only loosens (7.7), so more
# seats can never lower the best profit.
#
# We need not retype any constraint, because Pyomo can swap one variable for another inside it.

# %% tags=["remove-input"]
show_code(shared_rides, "with_seats")

# %% [markdown]
# Aircraft cost nothing in this model, so the best profit does not fix the fleet, and a solver may
# leave spare ones standing about. We therefore solve twice. The second solve keeps the best profit,
# and asks for the fewest aircraft that can earn it.


# %%
def profit_then_fleet(case, seats):
    """Two results: one has the best profit, and the other the least mean fleet that earns it."""
    model = with_seats(case, seats)
    richest = aam.solve_model(case, model, gap=1e-6)
    model.total_profit.deactivate()
    model.as_rich = pyo.Constraint(expr=model.total_profit.expr >= richest.objective - 0.01)
    fleet = sum(case.probability[s] * model.fleet[s, 0] for s in model.scenarios)
    model.mean_fleet = pyo.Objective(expr=fleet)
    return richest, aam.solve_model(case, model, gap=1e-6)


# %% [markdown]
# ### The experiment
#
# We take one day of chapter 3's small example, with a tight airspace and an ample one. The *price
# of equity* is the profit that is lost when the equity metric must stay within a limit
# $\varepsilon$. That limit makes the model much harder, so we ask only for a gap of 1% there.

# %%
town = aam.example("uam-small", seed=seed, scenarios=1)
seat_counts = [1, 2, 3, 4]
airspaces = [50, 120]
equity = 0.1

shared = {}
for airspace, seats in product(airspaces, seat_counts):
    free = town.with_parameters(airspace_capacity=airspace)
    limited = free.with_parameters(equity=equity)
    fair = aam.solve_model(limited, with_seats(limited, seats), gap=0.01, time_limit=120)
    shared[airspace, seats] = *profit_then_fleet(free, seats), fair

# %% tags=["remove-input"]
rides = pd.DataFrame(
    {
        "airspace": airspace,
        "seats": seats,
        "profit": richest.objective,
        "wanted": town.probability @ town.demand.sum(axis=(1, 2, 3)),
        "flown": town.probability @ leanest.plan["scenarios"]["served"],
        "fleet": leanest.objective,
        "fairly_flown": town.probability @ fair.plan["scenarios"]["served"],
        "price": richest.objective - fair.objective,
        "least_price": max(richest.objective - fair.bound, 0),
    }
    for (airspace, seats), (richest, leanest, fair) in shared.items()
)
show_picture(
    pictures.sharing(rides),
    f"What seats change. Profit and fleet are those without an equity limit, and the price is that "
    f"of ε = {equity:g}. {reports.proven(one for three in shared.values() for one in three)}",
)
show_rows(
    reports.rides_table(rides),
    f"The same plans. In all, {rides['wanted'][0]:.0f} people want "
    "to fly, and the profit includes the penalty for those turned away. Where a gap is left, the "
    "price is a range, and the figure shows its upper end.",
)
(airspace, seats), (richest, _, _) = list(shared.items())[-1]
show_rows(
    pd.DataFrame(richest.costs, index=["profit"]),
    f"The usual parts of the profit, with {seats} seats and room for {airspace} flights. "
    "“Service” is still the fares less the cost of one flight for each passenger. Whatever a "
    "changed model adds is listed as “other”, and here that is the saving in (7.8).",
)

# %% [markdown]
# ### The answer

# %% tags=["remove-input"]
say(reports.rides_answer(rides))

# %% [markdown]
# More seats cannot lower the profit, but nothing like that holds for the fleet. Seats let the same
# people fly in fewer aircraft, but they also let more people fly. While the airspace is what holds
# the operator back, it makes nearly every flight that it may, and the fleet need not shrink. The
# fleet can even grow, whatever the airspace. If more flights leave a zone than arrive, the operator
# must either fly aircraft back empty or keep spare ones there. We insist on the very best profit,
# and only the spare aircraft are free.
#
# A tight airspace need not make equity dear. Every passenger pays the same fare, so the operator
# can spread its few flights evenly. Equity is dear when a zone has too few stands. That zone's
# routes are then served badly, and the limit forbids serving the others much better. The operator
# must carry fewer people, or pay for empty flights that even out the service. Shared rides need
# fewer stands, and once the best plan flies everyone, fairness is free. But a busy route fills
# an aircraft and a quiet one does not, so with less even demand, seats could give the operator a
# new reason to play favourites.
#
# The gains here are on the hopeful side. Every route has four to six passengers in every period, so
# sharing is easy. We also kept the fare, the cost of a flight and its energy as they were, although
# people would expect to pay less for sharing, and a larger aircraft is dearer to fly.
#
# ## Further reading
#
# The tools are well known, and the [bibliography](bibliography) has the details. Study 2 follows
# the approach of Bertsimas and Sim (2004), in which the level of caution can be adjusted and the
# robust model stays linear. Mohajerin Esfahani and Kuhn (2018) treat Wasserstein sets that are not
# confined to a list of scenarios, and give guarantees for finite samples. We have read only the
# abstracts of these two papers, and the proofs above do not rely on them. The
# [exercises](exercises7) take each study one step further, and the [reference](#changed-models)
# says what else `aam.solve_model` allows.
