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
# # Chapter 3: air-taxi stands, fleets and spatial equity
#
# An air-taxi operator builds parking stands once, and then flies passengers between zones day after
# day. Stands, charging and airspace are all scarce, so some passengers are turned away. Profit does
# not care which, and a whole route may go unserved. What does it cost to serve every route about
# equally well?
#
# This page builds the model of chapter 3 of the thesis, and repeats its small example (§3.3.1) and
# its case study (§3.3.2). It runs with the settings below. `profile` picks the thesis's sizes and
# grids or smaller ones, `seed` draws the synthetic data, and `jobs` is the number of solves at a
# time. Each experiment has [its own](#uam-what-was-proven) relative `gap` to prove and `time_limit`
# in seconds; a value given here replaces them all.

# %% tags=["parameters"]
profile = "quick"
seed = 1
gap = None
time_limit = None
jobs = None

# %% tags=["hide-cell", "repeat"] mystnb={"code_prompt_show": "Show the set-up"}
import math

import pandas as pd

import aam_models as aam
from aam_models import uam
from aam_models.book.chapter3 import pictures, tables
from aam_models.book.chapter3.cases import (
    bay_area_map,
    measured,
    mirrored,
    profit_ceiling,
    profit_trend,
    with_ample_stands,
    with_mean_demand,
)
from aam_models.book.chapter3.profiles import Profile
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
from aam_models.pictures.theme import use_theme
from aam_models.uam import plots

use_theme()
PROOF = ["objective", "bound", "gap"]
SERVICE = ["service_rate", "repositioned"]
whole = "{:,.0f}".format

# %% [markdown]
# ## The model
#
# A stand at a *vertiport* can charge an aircraft, and a cheaper one at a *vertistop* can only park
# it. A flight takes one period, and either carries one passenger or *repositions* an empty
# aircraft. The stands are chosen before the day's demand is known, and everything else afterwards.

# %% tags=["remove-input"]
tables.show_notation()

# %% [markdown]
# In scenario $s$ the *operating profit* is
#
# $$
# \mathcal H_s = \sum_{k,p,t} \big[(R^V - c^Q)\, q_{kpt}^s - c^R r_{kpt}^s\big], \tag{3.28}
# $$
#
# and the operator maximises the *total profit*, which charges for each passenger turned away:
#
# $$
# \max\ \mathbb E[\mathcal H] - \omega\, \mathbb E\Big[\sum_{k,p,t} w_{kpt}\Big]. \tag{3.3}
# $$
#
# As printed, a bracket in (3.3) makes that charge a reward. The thesis's own results
# [treat it as a penalty](#uam-audit), and so do we. Stands, aircraft and flights are whole numbers,
# and obey these rules for every free index. The scenario is left out.
#
# | rule | constraint | equation |
# |---|---|---|
# | every aircraft has a stand | $z_{kt} \le x_k + y_k$ | (3.5) |
# | land limits the stands | $x_k \le C_k^1,\ y_k \le C_k^2$ | (3.6), (3.7) |
# | money limits the stands | $\sum_k (F^1 x_k + F^2 y_k) \le H$ | (3.8) |
# | demand is served or unmet | $q_{kpt} + w_{kpt} = D_{kpt}$ | (3.9) |
# | the fleet covers the zones | $\sum_k z_{kt} \le \Omega_t$ | (3.10) |
# | passengers need aircraft | $\sum_p q_{kpt} \le z_{kt} + \sum_p (r_{pkt} - r_{kpt})$ | (3.11) |
# | aircraft are conserved | $z_{k,t+1} = z_{kt} + \sum_p (f_{pkt} - f_{kpt})$ | (3.12) |
# | airspace limits the flights | $\sum_{k,p} f_{kpt} \le J$ | (3.13) |
# | charging limits the distance | $\sum_{k,p} b^D l_{kp} f_{kpt} \le B^C \sum_k x_k$ | (3.14) |
#
# Here $f = q + r$ counts all flights. By (3.11), an aircraft that arrives empty can take a
# passenger in the same period, so repositioning also makes up for a zone's lack of stands.
#
# **Equity.** A route's *service rate* $a_{kp}$ is the share of its day's demand that is served, and
# $\rho$ is that share for all routes together. The *equity ratio* (3.1) is $a_{kp} / \rho$, and the
# *equity metric* is the furthest that a ratio lies from their mean:
#
# $$
# \Psi_s = \max_{k,p} \frac{\lvert a_{kp} - \bar a \rvert}{\rho}. \tag{3.2}
# $$
#
# Routes with no demand are left out. The second objective (3.4) is to make $\mathbb E[\Psi]$ small.
# Model **P1** limits it to $\varepsilon$, the parameter `equity`, through the linear constraints
#
# $$
# \pm (a_{kp} - \bar a) \le \frac{\varepsilon}{Pr_s \lvert S \rvert}\, \rho. \tag{3.22–3.23}
# $$
#
# **Robustness.** Model **P2** plans for a demand of $D (1 + \Gamma \hat r)$, where $\hat r$ is the
# `variability`, which we [read as a share](#unstated), and $\Gamma$ the `uncertainty_budget`. That
# need not be a whole number, so the printed (3.24) cannot hold with whole $q$ and $w$; we let $w$
# take the remainder. Model **P3** also dislikes a profit that varies between scenarios, with the
# `robustness_weight` $\tau$:
#
# $$
# \max\ \mathbb E[\mathcal H] - \tau\, \mathbb E\big\lvert \mathcal H - \mathbb E[\mathcal H]
#   \big\rvert - \omega\, \mathbb E\Big[\sum_{k,p,t} w_{kpt}\Big]. \tag{3.29}
# $$
#
# The [proofs](uam-proofs) show that the equity constraints are safe, and make (3.29) linear with
# one correction to (3.31).

# %% [markdown]
# ## The small example
#
# The distances and prices are the thesis's. It publishes neither its demand draws nor its limits on
# stands, so ours are synthetic.

# %% tags=["repeat"]
case = aam.example("uam-small", seed=seed)
routes = math.perm(len(case.zones), 2)

# %% tags=["remove-input"]
given, drawn = case.parameters, case.tables["demand"]["demand"]
say(f"""
    There are {len(case.zones)} zones, {case.periods} periods and {len(case.scenarios)} equally
    likely scenarios. In a period, {drawn.min():g} to {drawn.max():g} passengers want each route and
    the airspace takes {case.airspace} flights. A fare is {given["fare"]:g} and its flight costs
    {given["service_cost"]:g}. An empty flight costs {case.reposition_cost:g}, and a passenger
    turned away {case.unmet_penalty:g}. A zone has room for {case.max_stands.sum(axis=1).min()} to
    {case.max_stands.sum(axis=1).max()} stands.
""")
distances = published("3.2")
show_table(
    "3.2",
    distances,
    "The thesis's straight-line distances in km, which are our input too. "
    f"A flight is {given['detour_factor']:g} times as long.",
    view=distances.set_index(distances.columns[0]).rename_axis(None),
)

# %% [markdown]
# `run.sweep` calls [`aam.sweep`](sweeps), which keeps finished solves, and has `verify` recompute
# each plan's constraints and profit with code of its own. `design` holds each experiment's grid,
# gap and time limit in this profile.

# %% tags=["repeat"]
run, design = Experiments(gap, time_limit, jobs), Profile(profile, seed)

# %% [markdown]
# ### What does the printed equity constraint do?
#
# From (3.19) on, the thesis prints $\rho / \lvert \mathcal P \rvert$ where its definition (3.2) has
# the mean rate $\bar a$, with $\lvert \mathcal P \rvert$ the number of routes. That asks each route
# to be served at a small fraction of the overall rate. Solve it both ways.

# %%
limits = [0.065, 0.9, 1.5]
corrected = measured(run.sweep("corrected equity", case, equity=limits, gap=5e-3, time_limit=30))
printed = [uam.solve_as_printed(one, gap=5e-2) for one in corrected["case"]]

# %% tags=["remove-input"]
as_printed = corrected[["case"]].assign(
    result=printed, objective=[r.objective for r in printed], gap=[r.gap for r in printed]
)
both = {"as printed": measured(as_printed), "corrected": corrected}
view = {
    (reading, heading): rows[name].map(shown)
    for reading, rows in both.items()
    for name, heading, shown in [
        ("served", "served a day", whole),
        ("objective", "total profit", whole),
        ("gap", "gap", percent_up),
    ]
}
show_rows(
    pd.DataFrame(view).set_index(corrected["equity"].map("ε = {:g}".format).rename(None)),
    "The small example under both readings of (3.22)–(3.23), on synthetic demand.",
)
grounded = corrected["equity"][both["as printed"]["served"] == 0]
say(f"""
    As printed, the best plan flies no one at ε = {listed(f"{e:g}" for e in grounded)}. With
    {routes} routes and equally likely scenarios, that
    [must happen](#uam-printed-equity) for any ε below {1 - 1 / routes:g}. The thesis reports
    healthy profits at ε = 0.065, so the slip is presumably in its text and not in its runs. The
    rest of this page uses the corrected constraint.
""")

# %% [markdown]
# ### What does equity cost?
#
# Solve for a falling series of $\varepsilon$, measure each plan's equity, and keep the plans that
# no other beats on both counts. This is the *ε-constraint method*, and `uam.pareto_front` does it
# in one call. Here we keep the dominated plans too, to show them.

# %% tags=["repeat"]
small_front = measured(run.sweep("small front", case, **design["small front"]))

# %% tags=["remove-input", "repeat"]
flying, losing = (small_front[side * small_front["objective"] > 0] for side in (1, -1))
show_figure(
    "3.1",
    plots.front(flying),
    f"The small example's front. Plans that make a loss are not drawn. {design.note(small_front)}",
    tables.in_detail(small_front, "equity", "equity_metric", "service_rate"),
)
steps = profit_trend(small_front, "equity")
free = small_front[small_front["objective"] >= small_front["bound"].max() - 0.5]
free = f"Down to ε = {free['equity'].min():g} equity costs nothing." if len(free) else ""
judge(
    "profit has to be given up for equity.",
    Verdict.of(holds=steps.rises > 0, fails=within_gap(small_front, 1e-7) and not steps.rises),
    f"""We take this to mean that some step to a looser ε raises the optimal profit. Allowing for
    the proven gaps: {steps}. {free}""",
)
say(f"""
    Every passenger is worth the same, so while only the airspace binds it does not matter who
    flies. The cost comes from whole numbers: a route has about
    {case.demand.sum(axis=1).sum() / routes / len(case.scenarios):.0f} passengers a day, so its rate
    moves in coarse steps, and a narrow band may hold none of them.
    {f"At ε = {losing['equity'].max():g} our plan makes a loss." if len(losing) else ""}
""")

# %% [markdown]
# ### Explore the trade-off
#
# Tighten the equity limit and watch the routes' shares draw together. Then change the airspace.
# When does fairness start to cost money? A fall within the proven gap may be only the solver
# stopping early.

# %%
grid = [{"equity": limit, "airspace_capacity": J} for limit in (0.1, 0.3, 1) for J in (50, 70, 90)]
slow = grid[1:3]  # a strict limit is hard to prove once the airspace has room
easy = run.sweep("explorer", case, points=grid[:1] + grid[3:], gap=1e-3, time_limit=60)
hard = run.sweep("explorer, strict", case, points=slow, gap=2e-2, time_limit=60)
explored = pd.concat([easy, hard], ignore_index=True)

# %% tags=["remove-input"]
show_explorer(
    "air-taxis",
    explored,
    {"equity": "equity limit ε", "airspace_capacity": "airspace capacity J"},
    pictures.draw,
    f"The small example's plan and the parts of its profit. {design.note(explored)}",
)

# %% [markdown]
# ### Does P3 steady the profit?
#
# The thesis compares P2 with P3 by the mean operating profit (3.32) and by the spreads of the
# profit (3.33) and of the fleet (3.35). As printed, (3.33) is not a variance, so we report standard
# deviations for both.

# %% tags=["repeat-thesis"]
theirs = published("3.3").set_index("model")["operating_profit"]
planned = case.with_parameters(uncertainty_budget=0.1, variability=0.1)
wanted = planned.probability @ planned.demand.sum(axis=(1, 2, 3))
# The least J that earns the thesis's profit, before the penalty and after it.
gross = math.ceil(theirs["P2"] / case.margin / case.periods)
net = math.ceil((theirs["P2"] + case.unmet_penalty * wanted) / profit_ceiling(case, 1, demand=0))
ample = with_ample_stands(case)
settings = {f"J = {case.airspace}": case}
settings |= {f"J = {n}": ample.with_parameters(airspace_capacity=n) for n in (gross, net)}
settings["J unlimited"] = ample.with_parameters(airspace_capacity=case.demand.sum())
steady = measured(run.sweep("stability", settings, **design["stability"]))
steady["model"] = steady["robustness_weight"].map({0: "P2", 0.5: "P3"})
heavy = measured(run.sweep("large weight", settings["J unlimited"], **design["large weight"]))

# %% tags=["remove-input", "repeat-thesis"]
tables.show_stability(steady, design.note(steady))
say(f"""
    The thesis's operating profit of {theirs["P2"]:,} is out of reach with its stated
    J = {case.airspace}: {case.periods} periods of {case.airspace} flights at a margin of
    {case.margin:g} earn {case.periods * case.airspace * case.margin:,.0f} at most. It takes
    J = {gross}, and stands to match. The thesis's text also says that the penalty has been
    deducted, which (3.32) does not do. On that reading and our demand it takes J = {net}.
""")
heavy = heavy.assign(instance="J unlimited", model="P3 with τ = 2")
runs = pd.concat([steady, heavy], ignore_index=True)
profits = pd.concat(
    row.result.plan["scenarios"][["scenario", "operating_profit"]].assign(
        setting=row.instance, model=row.model, gap=row.gap
    )
    for row in runs[runs["instance"] != f"J = {net}"].itertuples()
)
show_figure(
    "3.2",
    plots.scenario_profits(profits),
    f"Operating profit in each scenario. Each panel has its own scale. {design.note(runs)}",
    profits,
)
spread = steady.pivot(index="instance", columns="model", values="operating_profit_sd")
varying = spread[spread["P2"] > 0.5]
calmer, settled = varying["P3"] < varying["P2"] - 0.5, within_gap(steady, 1e-4)
judge(
    "at τ = 0.5, P3 gives a steadier operating profit than P2.",
    Verdict.of(holds=settled and len(calmer) and calmer.all(), fails=settled and not calmer.all()),
    f"""P2's profit varies in {len(varying)} of our {len(spread)} settings, and P3 lowers the spread
    in {calmer.sum()} of them. Where the airspace is full on every day, there is no spread to
    remove. The verdict describes the plans found, and needs gaps within 0.01%.""",
)
plain = steady.query("instance == 'J unlimited' and model == 'P2'").iloc[0]
say(f"""
    At τ = 0.5, a higher profit in any one scenario [still raises the objective](#uam-large-weight),
    so P3 has little reason to differ from P2. A larger weight can make it pay to waste money on a
    good day. With J unlimited, τ = 2 takes the spread from {plain["operating_profit_sd"]:,.0f} to
    {heavy["operating_profit_sd"][0]:,.0f}, and the empty flights from {plain["repositioned"]:.1f}
    to {heavy["repositioned"][0]:.1f} a day. The fleet is in neither objective, so a difference in
    its spread only shows which optimum the solver returned.
""")

# %% [markdown]
# ## The Greater Bay Area case study
#
# The thesis divides eight cities around the Pearl River estuary into 24 zones, and does not list
# them. Ours are 24 real places in the same cities. Their choice, their grouping by city and their
# income classes are **model-labelled assumptions**.

# %% tags=["repeat-thesis"]
full = {level: aam.example(f"bay-area-{level}", seed=seed) for level in ("high", "medium", "low")}

# %% tags=["remove-input", "repeat-thesis"]
places, land = bay_area_map()
CREDIT = "Places: GeoNames (CC BY 4.0). Coastline: Natural Earth."
caption = f"Our zones. Cities and income classes are model-labelled assumptions. {CREDIT}"
show_figure("3.3", plots.zones(places, land), caption)
high = full["high"]
room = high.max_stands
say(f"""
    A day has {high.periods} half-hour periods, the airspace takes {high.airspace:,} flights in
    each, and the budget is {high.budget:,}. Demand is synthetic, drawn as §3.3.2.1 describes: in a
    period, 2 to 6 passengers between two high-income zones, 1 to 3 between two low-income zones,
    and 2 to 4 otherwise. The thesis does not give its random limits on stands. Ours allow a zone
    {room[:, 0].min()} to {room[:, 0].max()} at vertiports and {room[:, 1].min()} to
    {room[:, 1].max()} at vertistops. What equity costs depends on how tight these are. The literal
    model has {uam.literal_size(high).variables:,} variables, so we use the method
    [`auto`](#uam-bounds).
""")

# %% [markdown]
# ### Profit against equity
#
# A busy zone with few stands cannot serve its routes unless empty aircraft are flown in, and those
# flights use airspace that could have carried passengers.

# %% tags=["repeat"]
front = measured(run.sweep("front", design.bay_area("front"), **design["front"]))

# %% tags=["remove-input", "repeat"]
note = design.note(front, "front")
numbers = tables.in_detail(front, "equity", "equity_metric")
show_figure("3.4", plots.front(front), f"The case study's front. {note}", numbers)
steps, outer = profit_trend(front, "equity"), ends(front, "equity").sort_values("equity")
strict, loose = outer.iloc[0], outer.iloc[-1]
judge(
    "a stricter equity limit lowers the total profit.",
    profit_trend(outer, "equity").rising,
    f"""Going from ε = {loose["equity"]:g} to {strict["equity"]:g} costs between
    {max(1 - strict["bound"] / loose["objective"], 0):.2%} and
    {1 - strict["objective"] / loose["bound"]:.2%} of the optimal profit. At ε = {loose["equity"]:g}
    our plan's metric is {loose["equity_metric"]:.2f}. As ε grows: {steps}.""",
)
knee = front.set_index("equity").loc[0.2]
judge(
    "the profit drops markedly once ε is below 0.2.",
    Verdict.of(
        holds=strict["bound"] < 0.99 * knee["objective"],
        fails=strict["objective"] > 0.99 * knee["bound"],
    ),
    f"""We take this to mean by 1% or more at ε = {strict["equity"]:g}. The drop is between
    {max(1 - strict["bound"] / knee["objective"], 0):.2%} and
    {1 - strict["objective"] / knee["bound"]:.2%}. Where the front bends depends on the zones and
    their limits on stands, which are ours.""",
)
show_figure(
    "3.5",
    plots.service(front, "equity"),
    f"Service and repositioning in the plans of Figure 3.4. {note}",
    tables.in_detail(front, "equity", *SERVICE),
)
front["empty_cost"] = -front["repositioning"]
peak = front.loc[front["repositioned"].idxmax()]
above, below = (
    part_trend(ends(front[side], "equity"), "empty_cost", "equity", [])
    for side in (front["equity"] >= peak["equity"], front["equity"] <= peak["equity"])
)
judge(
    "as ε falls, repositioning first rises and then drops.",
    Verdict.of(holds=above.falls and below.rises, fails=False),
    f"""Our plans make {listed(front["repositioned"].map(whole))} empty flights a day at
    ε = {listed(front["equity"].map("{:g}".format))}. The thesis's peak is at ε = 0.2, and no grid
    can rule out a peak beyond its ends or between its points. A gap bounds the total
    profit and none of its parts. So here and below, a verdict on a part describes the plans found,
    and a change counts only if it is worth more than the two plans' gaps together. By that test
    we find {"a" if above.falls else "no"} rise and {"a" if below.rises else "no"} drop.""",
)

# %% [markdown]
# ### Planning for more demand
#
# $\Gamma$ and $\hat r$ enter the model only through their product, so we solve half of the grid and
# mirror it. The extra demand is treated as real: it earns a fare if served, and a penalty if not.

# %% tags=["repeat-thesis"]
bay = design.bay_area("uncertainty")
solves = measured(run.sweep("uncertainty", bay, **design["uncertainty"]))
nominal, guarded = solves.iloc[0], mirrored(solves.iloc[1:])  # the first has Γ = r̂ = 0

# %% tags=["remove-input", "repeat-thesis"]
axes = ["uncertainty_budget", "variability"]
show_figure(
    "3.6",
    plots.uncertainty(guarded),
    f"Total profit under P2, with ε = 0.6. {design.note(guarded, 'uncertainty')}",
    guarded[[*axes, *PROOF]],
)
steps = profit_trend(guarded, "variability", ["uncertainty_budget"])
judge(
    "the profit is least when Γ and r̂ are greatest.",
    steps.falling,
    f"""As r̂ grows at a fixed Γ, allowing for the proven gaps: {steps}. The same passage of §3.3.2.3
    also says that the profit falls as either gets smaller, and both statements cannot hold.""",
)
judge(
    "the profit without uncertainty is higher than any with it.",
    Verdict.of(
        holds=(guarded["bound"] < nominal["objective"]).all(),
        fails=(guarded["objective"] > nominal["bound"]).any(),
    ),
    f"""Ours is {nominal["objective"]:,.0f} without and at most {guarded["objective"].max():,.0f}
    with. This is no law of the model: with room to spare, more demand would mean more profit. Here
    the nominal plan already fills
    {(nominal["served"] + nominal["repositioned"]) / bay.periods / bay.airspace:.1%} of the
    airspace.""",
)

# %% [markdown]
# ### Three levels of demand
#
# The thesis gives the mean demand at each level, but not how it drew the lower two. We thin the
# high level at random to the same proportions. Both profiles solve these at full size.

# %% tags=["repeat-thesis"]
levels = measured(run.sweep("levels", full, **design["levels"]))
levels["level"] = levels["instance"]

# %% tags=["remove-input", "repeat-thesis"]
tables.show_operations(levels, design.note(levels))
steps = profit_trend(levels, "demand")
judge("the total profit rises with demand.", steps.rising, f"Allowing for the gaps: {steps}.")
steps = part_trend(levels.assign(empty_cost=-levels["repositioning"]), "empty_cost", "demand", [])
judge(
    "repositioning rises with demand.",
    steps.rising,
    f"""From low to high: {steps}. In a full airspace an empty flight displaces a passenger, and the
    thesis's High row has [more airspace than it states](#uam-audit).""",
)
# The share of demand that a plan's gap is worth.
slack = (levels["bound"] - levels["objective"]) / (high.margin + high.unmet_penalty)
slack /= levels["demand"]
rates = levels.assign(least=levels["service_rate"] - slack, most=levels["service_rate"] + slack)
steps = trend(rates, "demand", [], "least", "most")
judge("the share served falls as demand rises.", steps.falling, f"From low to high: {steps}.")

# %% [markdown]
# (uam-audit)=
# ### What the thesis's Table 3.4 implies
#
# Its demand and share served give the number of passengers flown. With its empty flights and its
# prices, that fixes each profit, and so settles the sign in (3.3).

# %%
audit = tables.audit_levels(high)

# %% tags=["remove-input"]
headings = {"served": "passengers", "flights": "all flights", "objective": "profit as published"}
headings |= {"as_penalty": "with a penalty", "as_reward": "with a reward"}
show_rows(
    audit[list(headings)].map(whole).rename(columns=headings).rename_axis(None),
    "The thesis's Table 3.4, recomputed from its own columns. None of this is our data.",
)
matches = audit[["as_penalty", "as_reward"]].eq(audit["objective"], axis="index").sum()
top = audit.loc["high"]
say(f"""
    A penalty gives {matches["as_penalty"]} of the {len(audit)} published profits exactly, and a
    reward gives {matches["as_reward"]}.

    The High row flies {top["served"]:,.0f} passengers, but {high.periods} periods of
    {high.airspace:,} flights come to {high.periods * high.airspace:,}. With its empty flights, that
    row needs J of at least {math.ceil(top["flights"] / high.periods):,}. At the stated
    J = {high.airspace:,}, no plan for its demand earns more than
    {profit_ceiling(high, high.airspace, top["demand"]):,.0f}. Our High row keeps the stated J.
""")

# %% [markdown]
# ### How many stands and aircraft?
#
# Stands draw on a budget and aircraft are free, and neither is in the objective. So an optimum does
# not fix their numbers. We report [the fewest](#uam-fewest) that operate the flights found; other
# flights of the same profit may need fewer still.

# %% tags=["remove-input", "repeat-thesis"]
tables.show_resources(levels, design.note(levels))
everything = (room @ high.stand_cost).sum()
stands, ports, _ = published("3.5").set_index("level").loc["medium"]
spent = high.stand_cost @ [ports, stands - ports]
say(f"""
    Building all {room.sum():,} stands that our land allows would cost {everything:,.0f}.
    {"That is within the budget, so it is optimal at every level." * int(everything <= high.budget)}
    The thesis finds the most stands at the medium level, and puts that down to the budget. That
    plan spends only {spent:,.0f} of {high.budget:,}, so its number of stands is one choice of many.
""")
for claim, name in [("vertiport stands", "vertiport_stands"), ("aircraft", "fleet")]:
    steps = trend(levels, "demand", [], name, name)
    judge(
        f"more demand takes more {claim}.",
        steps.rising,
        f"From low to high: {steps}. This describes the plans found, and other optima may differ.",
    )
for n, row in enumerate(levels.itertuples(), start=7):
    caption = f"Stands at the {row.level} level of synthetic demand (seed {seed}). {CREDIT}"
    numbers = row.result.plan["stands"].assign(gap=row.gap)
    show_figure(f"3.{n}", plots.stands(row.case, row.result, land), caption, numbers)
built = pd.concat(result.plan["stands"] for result in levels["result"]).merge(places)
mean = (built["vertiport"] + built["vertistop"]).groupby(built["income"]).mean()
filled = [(r.plan["stands"].iloc[:, 1:] == room).all(axis=1).sum() for r in levels["result"]]
say(f"""
    Nothing rewards a plan for sparing stands. At the three levels, {listed(filled)} of the
    {len(room)} zones use all their room, so the maps say more about the limits than about demand.
    Over the three maps, a high-income zone has {mean["high"]:.0f} stands on average and a
    low-income zone {mean["low"]:.0f}. The thesis finds more stands in richer zones, but it also
    draws its limits according to each zone's development. Our limits ignore income.
""")

# %% [markdown]
# ### More airspace

# %% tags=["repeat-quick"]
bay = design.bay_area("airspace")
capacities = design.capacities(bay)
airspace = run.sweep("airspace", bay, airspace_capacity=capacities.values(), **design["airspace"])
airspace = measured(airspace).assign(thesis_capacity=list(capacities))

# %% tags=["remove-input", "repeat-quick"]
note = design.note(airspace, "airspace")
tables.show_airspace(airspace, note)
outer, (before, last) = ends(airspace, "airspace_capacity"), airspace.index[-2:]
rising = profit_trend(outer, "airspace_capacity").rising
most = airspace["bound"][last] / airspace["objective"][before] - 1
least = airspace["objective"][last] / airspace["bound"][before] - 1
judge(
    "the profit rises with the airspace capacity, and then levels off.",
    Verdict.of(holds=rising is Verdict.HOLDS and most < 0.005, fails=least >= 0.005),
    f"""Allowing for the proven gaps: {profit_trend(airspace, "airspace_capacity")}. The last step
    gains at most {percent_up(most)}, and we call less than 0.5% level.""",
)
show_figure(
    "3.10",
    plots.service(airspace, "airspace_capacity"),
    f"Service and repositioning in the plans of Table 3.6. {note}",
    tables.in_detail(airspace, "airspace_capacity", *SERVICE),
)
outer = outer.assign(empty_cost=-outer["repositioning"])
parts = [part_trend(outer, part, "airspace_capacity", []) for part in ("service", "empty_cost")]
judge(
    "more airspace means more passengers served and more repositioning.",
    Verdict.of(holds=all(part.rises for part in parts), fails=any(part.falls for part in parts)),
    f"""From the least capacity to the greatest, our share served goes from
    {" to ".join(outer["service_rate"].map("{:.1%}".format))}, and our empty flights from
    {" to ".join(outer["repositioned"].map(whole))} a day. The thesis reports a growth of 8.2%, and
    from 0 to 1,867 empty flights.""",
)

# %% [markdown]
# ### One published number, exactly
#
# When the airspace is the only bottleneck, every flight carries a passenger and the draw of demand
# stops mattering. The profit is then
#
# $$
# (R^V - c^Q + \omega)\, \lvert T \rvert\, J - \omega\, \mathbb E\Big[\sum_{k,p,t} D_{kpt}\Big],
# $$
#
# and no plan can earn more. The thesis publishes that mean demand in Table 3.4. So we add or remove
# single passengers at random until our full-size case has the same mean, and solve for the first
# entry of Table 3.6 with ample stands. The `thesis` profile also tries our own limits on stands,
# which may call for a few empty flights.

# %%
total, first = published("3.4")["demand"][0], published("3.6").iloc[0]
matched = with_mean_demand(high, total, seed)
matched = matched.with_parameters(airspace_capacity=first["airspace_capacity"])
tried = [run.sweep("first entry", {"ample": with_ample_stands(matched)}, **design["first entry"])]
if (name := "first entry, our limits") in design:
    tried.append(run.sweep(name, {"our limits": matched}, **design[name]))

# %% tags=["remove-input"]
entries = measured(pd.concat(tried).set_index("instance").rename_axis("stands"))
headings = {"demand": "demand", "served": "served", "repositioned": "empty flights"}
headings |= {"objective": "total profit", "bound": "proven bound"}
view = entries[list(headings)].map(whole).rename(columns=headings)
show_rows(
    view.assign(**{"empty flights": entries["repositioned"], "thesis": whole(first["objective"])}),
    f"An average day with J = {matched.airspace:,} and ε = 0.3, on synthetic demand whose mean is "
    f"set to {total:,}.",
)
short = first["objective"] - entries[["objective", "bound"]]
ample, ours, remark = short.iloc[0], short.iloc[-1], ""
if len(short) > 1 and ours["objective"] > 0.5:
    cause = "The limits are the cause" if ours["bound"] > 0.5 else "That is within its proven gap"
    remark = f"Under our limits on stands, the plan is {ours['objective']:,.0f} short. {cause}."
judge(
    f"the optimal profit at J = {matched.airspace:,} is {first['objective']:,}.",
    Verdict.of(holds=ample.abs().max() < 0.5, fails=ample["bound"] > 0.5),
    f"""The formula gives {profit_ceiling(matched, matched.airspace, total):,.0f}, and with ample
    stands the solver's plan earns {entries["objective"]["ample"]:,.0f}. {remark}""",
)

# %% [markdown]
# ## Is the fast method the thesis's model?
#
# `uam.formulation.build` writes the whole model with every named constraint, and
# `method="literal"` solves that one. On the small example, it and `auto` must agree.

# %%
both = run.sweep("methods", case, method=["literal", "auto"], equity=0.2, gap=1e-4, time_limit=60)

# %% tags=["remove-input"]
if both["bound"].min() < both["objective"].max() - 1e-6 * both["objective"].abs().max():
    raise RuntimeError("one method's plan earns more than the other's proven bound")
size = uam.literal_size(both["case"][0])
show_rows(
    both.set_index("method")[PROOF].rename_axis(None).assign(gap=lambda t: t.gap.map(percent_up)),
    f"One instance by both methods. Its literal model has {count(size.variables, 'variable')} and "
    f"{count(size.constraints, 'constraint')}. Neither method's bound is below the other's plan.",
)

# %% [markdown]
# (uam-what-was-proven)=
# ## What was proven?
#
# Every plan on this page passed `verify`, except those of the printed equity constraint, which is
# another model. A solve that met its time limit still has a proven gap, but its plan may change
# from one run or machine to the next.

# %% tags=["remove-input"]
show_rows(run.summary(), f"The experiments of the {profile} profile, with times on this machine.")

# %% [markdown]
# Each verdict above rests on one draw of the synthetic data. The [ledger](#claims-3) repeats many
# with other seeds and gives the recorded full-size run, the [errata](#errata-3) collect the slips,
# and the [exercises](exercises3) take the model further.
