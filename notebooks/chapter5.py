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
# This page builds the model of chapter 5 of the thesis and repeats its small example (§5.3.1). It
# runs with the settings below. `profile` picks the thesis's grids or smaller ones, `seed` draws the
# demand, and each solve stops at a proven relative `gap` or after `time_limit` seconds.

# %% tags=["parameters"]
profile = "quick"
seed = 1
gap = 1e-7
time_limit = 120

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the set-up"}
from itertools import product

import numpy as np
import pandas as pd
from IPython.display import Markdown
from scipy import stats

import aam_models as aam
from aam_models import dro
from aam_models.book.exhibits import published, show_figure, show_table
from aam_models.book.prose import Verdict, count, judge, listed, say, trend
from aam_models.dro import plots
from aam_models.theme import use_theme

use_theme()

COST_GRID = {
    "quick": {"confidence": [0.5, 0.7, 0.9], "risk_weight": [0.3, 0.9]},
    "thesis": {"confidence": [0.5, 0.6, 0.7, 0.8, 0.9], "risk_weight": [0.3, 0.5, 0.7, 0.9]},
}[profile]
STOCK_GRID = {
    "quick": {"confidence": [0.7, 0.8, 0.9], "risk_weight": [0.3, 0.6, 0.9]},
    "thesis": {"confidence": [0.7, 0.8, 0.9], "risk_weight": [n / 10 for n in range(1, 10)]},
}[profile]
SYNTHETIC = f"Our demand is synthetic (seed {seed})."


def grid_note(points, printed):
    """Say, for a caption, when a profile solves only part of the thesis's grid."""
    if points == printed:
        return SYNTHETIC
    return f"{SYNTHETIC} The {profile} profile solves {points} of the thesis's {printed} points."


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
notation = pd.DataFrame(
    [
        (r"i \in I", "sites", "sites"),
        (r"k \in K", "candidate facilities", "facilities"),
        (r"l \in L", "sizes of facility", "levels"),
        (r"d \in D", "drones", "drones"),
        (r"\xi \in \Xi", "scenarios", "scenarios"),
        (r"D_i^\xi", "demand", "demand"),
        (r"d_{ki}", "distance", "distances"),
        (r"c_l^{\text{OPEN}}", "cost of opening a facility", "opening_cost"),
        (r"c^{\text{INV}}", "cost of a unit of stock", "stock_cost"),
        (r"c_{ki}^{\text{MANA}}", "cost of a trip's flight path, a rate × distance", "path_cost"),
        (r"c_{ki}^{\text{DELI}}", "cost of delivering a unit, a rate × distance", "delivery_cost"),
        (r"c^{\text{UNS}}", "penalty for a unit short", "shortage_cost"),
        (r"c^{\text{UNU}}", "penalty for a unit left over", "unused_cost"),
        (r"W_l", "room for stock", "stock_capacity"),
        (r"Q_l", "room for drones", "drone_capacity"),
        (r"B^{\text{MAX}}", "distance on one battery", "flying_range"),
        (r"L^{\text{MAX}}", "largest load", "payload"),
        (r"x_{kl}", "first stage: 1 if the facility opens at this size", "opened"),
        (r"y_{dk}", "first stage: 1 if the drone is based there", "based"),
        (r"z_{idk}", "first stage: 1 if the drone makes this trip", "visits"),
        (r"v_k", "first stage: stock", "stock"),
        (r"q_{idk}^\xi", "second stage: the load on a trip", "carried"),
        (r"w_{ik}^\xi", "second stage: all that a facility sends to a site", "sent"),
        (r"u_i^\xi", "second stage: demand not met", "short"),
        (r"r_k^\xi", "second stage: stock left over", "unused"),
    ],
    columns=["symbol", "meaning", "name"],
)
lines = [f"| ${symbol}$ | {meaning} | `{name}` |" for symbol, meaning, name in notation.to_numpy()]
show_table(
    "5.1",
    notation,
    "The thesis's notation, and the names that the package uses.",
    view=Markdown("\n".join(["| symbol | meaning | name |", "|---|---|---|", *lines])),
)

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

# %%
case = aam.example("dro-small", seed=seed)

# %% tags=["remove-input"]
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
    {given["shortage_cost"]:,g} for a unit short, with the coefficient of its chapter 4.
""")
distances = published("5.2")
show_table(
    "5.2",
    distances,
    "The thesis's distances between facilities (F) and sites (S), which are our input too.",
    view=distances.set_index("name").rename_axis(None),
)

# %% [markdown]
# Every result below comes from one function. It changes the example's parameters, solves, and has
# `verify` recompute the plan's constraints and cost with code of its own.


# %%
solved = {}


def solve(ambiguity, radius, confidence=0.9, risk_weight=0.9, method="auto"):
    point = ambiguity, radius, confidence, risk_weight, method
    if point not in solved:
        variant = case.with_parameters(ambiguity=ambiguity, radius=radius)
        variant = variant.with_parameters(confidence=confidence, risk_weight=risk_weight)
        result = aam.solve(variant, method, gap=gap, time_limit=time_limit)
        if not (report := aam.verify(variant, result)):
            raise RuntimeError(f"{report} {result.message}")
        solved[point] = result
    return solved[point]


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show how a grid is solved"}
def sweep(ambiguity, radius, confidence, risk_weight):
    """A row for each pair of confidence and risk weight."""
    rows = []
    for alpha, weight in product(confidence, risk_weight):
        result = solve(ambiguity, radius, alpha, weight)
        rows.append(
            {"ambiguity": ambiguity, "radius": radius, "confidence": alpha, "risk_weight": weight}
            | {name: getattr(result, name) for name in ("status", "objective", "bound", "gap")}
            | {"stock_cost": result.costs["stock"]}
        )
    return pd.DataFrame(rows).astype({"bound": float, "gap": float})


# %% [markdown]
# Here is the stochastic programme, with $\alpha = \lambda = 0.9$ and no ambiguity. Its status is
# `optimal` only if the solver has proved that no plan is cheaper by more than `gap`.

# %%
nominal = solve("none", 0)
nominal

# %% [markdown]
# ## What does caution cost?
#
# Raising $\alpha$ narrows the tail to worse outcomes, and raising $\lambda$ gives that tail more
# weight. Neither can lower the optimum of (5.33); the question is how much they raise it.

# %%
radii = {"box": 0.01, "ellipsoidal": 0.0005, "polyhedral": 0.001}
costs = {kind: sweep(kind, radius, **COST_GRID) for kind, radius in radii.items()}

# %% tags=["remove-input"]
compared = []
for number, (kind, ours) in zip(["5.3", "5.4", "5.5"], costs.items(), strict=True):
    theirs = published(number).rename(columns={"objective": "thesis_objective"})
    table = ours.drop(columns="stock_cost").merge(theirs, on=["confidence", "risk_weight"])
    compared.append(table)
    view = (
        table.rename(columns={"objective": "ours", "thesis_objective": "thesis"})
        .pivot(index="confidence", columns="risk_weight", values=["ours", "thesis"])
        .swaplevel(axis="columns")
        .sort_index(axis="columns")
        .rename(index="α = {:g}".format)
        .rename(columns="λ = {:g}".format, level=0)
        .rename_axis(index=None, columns=[None, None])
    )
    caption = f"Least cost under the {kind} set of radius {radii[kind]:g}."
    show_table(number, table, f"{caption} {grid_note(len(table), len(theirs))}", view)

compared = pd.concat(compared, ignore_index=True)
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
for symbol, along, fixed in [
    ("λ", "risk_weight", "confidence"),
    ("α", "confidence", "risk_weight"),
]:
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

# %%
stock_radii = radii | {"polyhedral": 0.05}
stocks = {kind: sweep(kind, radius, **STOCK_GRID) for kind, radius in stock_radii.items()}

# %% tags=["remove-input"]
for number, (kind, table) in zip(["5.2", "5.3", "5.4"], stocks.items(), strict=True):
    caption = f"Cost of stock under the {kind} set of radius {stock_radii[kind]:g}."
    show_figure(number, plots.stock_cost(table), f"{caption} {grid_note(len(table), 27)}")

stocked = pd.concat(stocks.values(), ignore_index=True)
units = stocked["stock_cost"] / given["stock_cost"]
total_demand = case.demand.sum(axis=(1, 2))
say(f"""
    The plans hold between {units.min():.0f} and {units.max():.0f} units, against a total demand of
    {total_demand.min():.0f} to {total_demand.max():.0f}. The thesis gives these results as figures
    only, so we compare the claims. A gap bounds a plan's total cost and not its stock, so the
    verdicts describe the plans found, and are given only when each is within 0.01% of optimal.
""")
settled = bool((stocked["gap"] <= 1e-4).all())
same = {"low": "stock_cost", "high": "stock_cost", "tolerance": 1e-4}
by_weight = trend(stocked, "risk_weight", ["ambiguity", "confidence"], **same)
judge(
    "a larger λ leads to more stock.",
    Verdict.of(holds=settled and by_weight.rises > 0, fails=settled and by_weight.falls > 0),
    f"""We take this to mean that stock rises somewhere and never falls. Between neighbouring values
    of λ: {by_weight}.""",
)
held = ["ambiguity", "risk_weight"]
curves = [trend(rows, "confidence", [], **same) for _, rows in stocked.groupby(held)]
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
robust = solve("box", 0.01)

# %% tags=["remove-input"]
caption = f"The plan under the box set, with each facility's size. {SYNTHETIC}"
show_figure("5.5", plots.plan(case, robust), caption)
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

# %%
prices = published("5.6").rename(columns={"price_percent": "thesis_percent"})
prices["printed_radius"] = prices["radius"]
# Two radii are printed as 0.01 where the rows around them call for 0.1.
for kind, row in [("box", 3), ("polyhedral", 4)]:
    prices.loc[(prices["ambiguity"] == kind) & (prices["row"] == row), "radius"] = 0.1

found = [
    dro.price_of_robustness(solve(row.ambiguity, row.radius), nominal)
    for row in prices.itertuples()
]
prices[["percent", "low_percent", "high_percent"]] = 100 * np.array(found)

# %% tags=["remove-input"]
marks = np.where(prices["radius"] == prices["printed_radius"], "", "*")
view = pd.DataFrame(
    {
        "set": prices["ambiguity"],
        "radius": prices["radius"].map(np.format_float_positional) + marks,
        "ours": prices["percent"].map("{:.4f}%".format),
        "proven interval": [
            f"{max(row.low_percent, 0):.4f}% to {row.high_percent:.4f}%"
            for row in prices.itertuples()
        ],
        "thesis": prices["thesis_percent"].map("{:.4f}%".format),
    }
)
show_table(
    "5.6",
    prices,
    f"The price of robustness at α = λ = 0.9. {SYNTHETIC} * Printed as 0.01 in the thesis.",
    view.set_index(["set", "radius"]),
)
steps = trend(prices, "radius", ["ambiguity"], "low_percent", "high_percent")
judge(
    "a larger set has a higher price.",
    steps.rising,
    f"Between neighbouring radii, allowing for the proven gaps: {steps}.",
)
judge(
    "the price stays below 0.8%.",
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
    the price is {polyhedral["thesis_percent"]:.4f}%, which no draw of demand can give. Its
    polyhedral prices match its box prices at the same radius, as they would if that set had been
    solved with the ∞-norm in place of the 1-norm of (5.37).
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

# %%
theirs = published("5.7").set_index(["ambiguity", "radius"])
demand = dro.examples.draw_demand(5000, len(case.sites), seed)
totals = pd.DataFrame(
    {model: dro.out_of_sample(case, solve(*model), demand)["total"] for model in theirs.index}
)
differences = totals.sub(totals["none", 0], axis="index")
t = stats.t.ppf(1 - 0.025 / (len(theirs) - 1), len(demand) - 1)
change, margin = differences.mean(), t * differences.sem()

# %% tags=["remove-input"]
ours = pd.DataFrame(
    {"mean": totals.mean()}
    | {f"p{share}": totals.quantile(share / 100) for share in (25, 75, 95)}
    | {"worst": totals.max()}
).set_axis(theirs.index)
paired = pd.DataFrame(
    {"difference": change, "difference_low": change - margin, "difference_high": change + margin}
).set_axis(theirs.index)
their_change = theirs["mean"] - theirs["mean"].iloc[0]
shown = {}
for model in theirs.index:
    name = "stochastic" if model[0] == "none" else f"{model[0]} {model[1]:g}"
    notes = f"{change[model]:+,.2f} ± {margin[model]:,.2f}", f"{their_change[model]:+,.2f}"
    for who, table, note in zip(["ours", "thesis"], [ours, theirs], notes, strict=True):
        shown[name, who] = [*table.loc[model].map("{:,.0f}".format), note * (model[0] != "none")]
headings = ["mean", "25%", "75%", "95%", "worst", "mean − stochastic"]
show_table(
    "5.7",
    pd.concat([ours, paired, theirs.add_prefix("thesis_")], axis="columns").reset_index(),
    f"Total cost over {len(demand):,} fresh samples: the mean, three percentiles, the worst, and "
    f"the paired difference in the mean. Our plans use α = λ = 0.9. {SYNTHETIC}",
    pd.DataFrame(shown, index=headings).T,
)

CENT = 0.005  # a difference that rounds to 0.00 is none
rivals = paired.iloc[1:]
better, worse = rivals["difference_high"] < -CENT, rivals["difference_low"] > CENT
alike = (differences.abs().max() < CENT).iloc[1:].to_numpy()
everywhere = (ours.iloc[1:] < ours.iloc[0] - CENT).all(axis="columns")
verdict = Verdict.of(holds=better.all() and everywhere.all(), fails=worse.any() or alike.any())
settled = all(solve(*model).gap is not None and solve(*model).gap <= 1e-4 for model in theirs.index)
judge(
    "every robust plan beats the stochastic programme's, in the mean and at each percentile.",
    verdict if settled else Verdict.INCONCLUSIVE,
    f"""Of {len(rivals)} robust plans, the mean is lower for {better.sum()}, higher for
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
# ## Is the fast method the thesis's model?
#
# The results above use the `auto` method, which counts trips without naming drones and then packs
# them onto drones. `dro.formulation.build` writes the model as printed, with every named
# constraint, and `method="literal"` solves that one. Both must reach the same optimum.

# %%
model = dro.formulation.build(case)
literal = solve("none", 0, method="literal")

# %% tags=["remove-input"]
if (
    max(literal.bound or 0, nominal.bound or 0)
    > min(literal.objective, nominal.objective) * 1.000001
):
    raise RuntimeError("one method's plan is cheaper than the other's proven bound")
proven = sum(result.status == "optimal" for result in solved.values())
say(f"""
    The literal model has {model.nvariables():,} variables and {model.nconstraints():,} constraints.
    It reaches {literal.objective:,.2f} with the status `{literal.status}`, and `auto` reaches
    {nominal.objective:,.2f} with the status `{nominal.status}`.

    This page took {count(len(solved), "solve")}. Every plan passed `verify`, and
    {proven} were proven optimal to a relative gap of {gap:g}.
""")
