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
# # Chapter 4: relief by drone, period by period
#
# A relief agency fixes in advance which facilities are open in each period, and which trips each
# drone flies. Demand then becomes known one period at a time. In each, the agency decides what to
# buy, deliver and keep, without knowing what comes next. What should it do, and when does looking
# ahead pay?
#
# This page builds the model of chapter 4 of the thesis, and repeats its test of Benders
# decomposition (§4.4.1) and its case study (§4.4.2). It runs with the settings below. `profile`
# picks the thesis's sizes or smaller ones, `seed` draws the synthetic data, and `jobs` is the
# number of solves at a time, one a core by default. Each experiment has
# [its own](#proven-in-chapter-4) relative `gap` to prove and `time_limit` in seconds; a value given
# here replaces them all.

# %% tags=["parameters"]
profile = "quick"
seed = 1
gap = None
time_limit = None
jobs = None

# %% tags=["hide-cell", "repeat"] mystnb={"code_prompt_show": "Show the set-up"}
import inspect

import pandas as pd

import aam_models as aam
from aam_models.book.chapter4 import case_study, performance, pictures
from aam_models.book.chapter4.case_study import READINGS
from aam_models.book.chapter4.plans import PROOF, measured, moves, span
from aam_models.book.chapter4.profiles import Profile, described
from aam_models.book.exhibits import show_figure, show_rows
from aam_models.book.experiments import Experiments, within_gap
from aam_models.book.explorer import show_explorer
from aam_models.book.prose import Verdict, count, ends, judge, listed, percent_up, say, trend
from aam_models.multistage import literal_size, plots
from aam_models.multistage.fast import benders
from aam_models.pictures.theme import use_theme

use_theme()

# %% [markdown]
# ## Learning as you go
#
# A two-stage model learns all the demand at once, and so lets the first period's purchases use the
# last period's news. A multistage model takes turns at learning and deciding.

# %% tags=["remove-input"]
show_figure("4.1", plots.frameworks(), "Deciding (square) and learning (rounded), in time order.")

# %% [markdown]
# A *scenario tree* records what can be known when. A node is a history of demand up to some period,
# and a *scenario* is a path from the root to a leaf. Scenarios that share a node cannot yet be told
# apart, so their decisions there must agree. That rule is called *nonanticipativity*.

# %% tags=["remove-input"]
show_figure(
    "4.2",
    plots.nonanticipativity(plots.tree_of([3], [2, 2, 1], [2, 2, 3, 2, 3])),
    "The thesis's example of twelve scenarios. On the right, each bar joins the decisions that "
    "must be equal. On the left they are one variable, and no constraint is needed.",
)

# %% tags=["remove-input"]
performance.show_notation()

# %% [markdown]
# ## The model
#
# The agency minimises the cost of opening and flying, plus the expected *later cost* of holding,
# buying and shortage:
#
# $$
# \min\ \sum_{k,t} c^{\text{OP}} x_{kt} + \sum_{i,d,k,t} c_{ki}^{\text{TRS}} z_{idkt}
#   + \sum_\omega p_\omega C^\omega, \tag{4.1}
# $$
#
# $$
# C^\omega = \sum_{k,t} \big( c^{\text{INV}} v_{kt}^\omega + c^{\text{PR}} u_{kt}^\omega \big)
#   + \sum_{i,t} c^{\text{UN}} m_{it}^\omega.
# $$
#
# The variables $x$, $y$ and $z$ are binary and the rest non-negative. Stock starts at zero. These
# rules hold for every free index, and we leave out the index $\omega$ of the later variables.
#
# | rule | constraint | equation |
# |---|---|---|
# | some facility is open | $\sum_k x_{kt} \ge 1$ | (4.2) |
# | a drone's base is open | $y_{dkt} \le x_{kt}$ | (4.3) |
# | a drone has one base at most | $\sum_k y_{dkt} \le 1$ | (4.4) |
# | a drone flies from its base | $z_{idkt} \le y_{dkt}$ | (4.5) |
# | the trips fit on one battery | $\sum_i d_{ki} z_{idkt} \le B^{\text{MAX}} y_{dkt}$ | (4.6) |
# | every site gets a visit | $\sum_{k,d} z_{idkt} \ge 1$ | (4.7) |
# | a trip carries one load | $q_{idkt} \le L^{\text{MAX}} z_{idkt}$ | (4.8) |
# | stock is kept or sent | $v_{k,t-1} + u_{kt} = v_{kt} + \sum_{i,d} q_{idkt}$ | (4.9) |
# | demand is met or short | $\sum_{k,d} q_{idkt} + m_{it} \ge D_{it}$ | (4.10) |
# | stock needs an open facility | $v_{kt} \le Q^{\text{MAX}} x_{kt}$ | (4.11) |
# | buying is within budget | $c^{\text{PR}} \sum_{k,t} u_{kt} \le H^{\text{MAX}}$ | (4.12) |
# | no decision anticipates | scenarios at one node share $q$, $m$, $v$ and $u$ | (4.13)–(4.16) |
#
# As printed, (4.6) counts each trip one way; the parameter `round_trip` counts both. The package
# also lets the price and the penalty change from period to period.
#
# Here is the smallest of the thesis's sizes. Its demand is not published, so ours is synthetic:
# whole numbers from 1 to 9. Every solve on this page goes through `run.sweep`, which calls
# [`aam.sweep`](sweeps) and has `verify` recompute each plan's constraints and cost. `design` holds
# each experiment's grid, gap and time limit in this profile.

# %% tags=["repeat"]
run, design = Experiments(gap, time_limit, jobs), Profile(profile, seed)

# %%
first = run.sweep("first plan", aam.example("S1", seed=seed), gap=1e-7, time_limit=20)
first["result"][0]

# %% [markdown]
# ## Benders decomposition
#
# Once the facilities and trips are fixed, the rest is a linear programme, the *subproblem*. Its
# value $\Theta(x, z)$ is the later cost. Its dual gives a *cut* (4.58): a linear function of $x$
# and $z$ that is nowhere above $\Theta$, and equals it at the plan just priced. The *master* (4.59)
# chooses facilities and trips with $\Theta$ replaced by the cuts so far. Its value is a lower
# bound, each plan priced is an upper bound, and the loop ends when they meet.
#
# The subproblem cannot be solved scenario by scenario, because scenarios share decisions. It does
# split at the first branching. The [proofs](multistage-proofs) derive its dual and the cut.

# %% tags=["remove-input"]
show_figure(
    "4.3",
    plots.branch(plots.tree_of([2], [2] * 2, [2] * 4), "1"),
    "Scenarios 1 to 4 pass through node 1; the thesis calls that set H(n). Their decisions are "
    "tied to one another and not to those of scenarios 5 to 8, so this tree has two subproblems.",
)

# %% [markdown]
# This is the thesis's Algorithm 1 as the package runs it. The master counts visits without naming
# drones, as in [chapter 5's fast method](fast-method), and `index_drones` names them wherever the
# trips do not fit. `search` keeps the best plan and the best bound.

# %% tags=["remove-input"]
say(f"```python\n{inspect.getsource(benders.algorithm_1)}```")
say(f"""
    Each iteration solves the master afresh, which grows slow. So after {benders.ITERATIONS}
    iterations the method `benders` hands the same subproblems over to one search tree, which adds
    cuts as it branches.
""")

# %% [markdown]
# ### How fast is it?
#
# We solve each size in two ways. `benders` is the loop above. `auto` needs no subproblem here,
# because with one price and one penalty the later cost has a [closed form](#closed-form-recourse).
# A third method, `literal`, hands (4.1)–(4.22) whole to HiGHS, as the thesis does to Gurobi. It
# runs on an extra 6-site case, and on any size that is small enough to build.

# %%
sizes, small = design.sizes(), design.for_literal()
fast = run.sweep("sizes", sizes | small, **design["sizes"])
whole = run.sweep("literal", small, need_plans=False, **design["literal"])

# %% tags=["remove-input"]
say(f"""
    The literal model has {whole["time_limit"].iloc[0]:g} s, which includes building it, and is not
    built above {design.most_variables:,} variables. The largest here would have
    {max(literal_size(one).variables for one in sizes.values()):,}. A time in the tables means a
    solve that finished, unless the caption says otherwise; a gap is what was left at the limit.
""")
timed = performance.show_sizes(fast, whole, design)
apart = timed["auto_objective"] / timed["thesis_benders_objective"] - 1
say(f"""
    No method's bound is above another's plan. Our costs differ from the thesis's by between
    {apart.min():+.1%} and {apart.max():+.1%}, on different places and demand. The times come from
    different machines and solvers too. Ours are short mainly because the subproblem has a variable
    for each node and none for a drone, and because the master starts from a good bound.
""")
proven = timed["benders_status"] == "optimal"
judge(
    "Benders decomposition solves every size within an hour.",
    Verdict.of(holds=proven.all(), fails=(timed["benders_seconds"] > 3600).any()),
    f"""It proves {proven.sum()} of the {len(timed)} that we run, in at most
    {timed["benders_seconds"].max():.1f} s each. The thesis's longest among them takes
    {timed["thesis_benders_seconds"].max():,.0f} s.""",
)
both = performance.side_by_side(pd.concat([fast, whole.assign(method="literal")]))
both = both[both["instance"].isin(small)]
sooner = both["benders_seconds"] < both["literal_seconds"]
finished = both["literal_status"] == "optimal"
judge(
    "Benders decomposition is faster than solving the model whole.",
    Verdict.of(
        holds=(sooner & (both["benders_status"] == "optimal")).all(),
        fails=(finished & ~sooner).any(),
    ),
    f"""On {listed(small)}, `benders` takes {both["benders_seconds"].sum():.1f} s. The literal model
    on HiGHS takes {both["literal_seconds"].sum():.1f} s and proves {finished.sum()} of
    {len(both)}.""",
)

# %% [markdown]
# ### How do the bounds meet?
#
# The thesis shows the bounds on L6. Our master starts from a [floor](#pooled-floor) under the later
# cost. With one price, one penalty and no demand above the payload, the closed form says that every
# plan's later cost *equals* that floor, which leaves a cut nothing to correct. So beside L6 are two
# small cases that do need cuts. `result.history` holds the bounds.

# %% tags=["repeat-thesis"]
hard = design.hard_for_benders()
traced = run.sweep(
    "convergence", {"L6": aam.example("L6", seed=seed), **hard}, **design["convergence"]
)
pd.DataFrame(traced["result"][0].history).round(2)

# %% tags=["remove-input", "repeat-thesis"]
results = dict(zip(traced["instance"], traced["result"], strict=True))
steps = pd.concat({k: plots.iterations(v) for k, v in results.items()}, names=["instance"])
show_figure(
    "4.4",
    plots.convergence(results),
    f"The bounds of benders. The middle case has {described(hard['payload binds'])}, and demand up "
    f"to {hard['payload binds'].demand.max():g} against a payload of "
    f"{hard['payload binds'].payload:g}. The right one has {described(hard['prices rise'])}. After "
    f"a hand-over, an iteration is a much cheaper step of the search. {design.note(traced)}",
    steps.reset_index("instance"),
    gap=traced["gap"].max(),
)
taken = {name: len(result.history) for name, result in results.items()}
judge(
    "on L6 the bounds meet within a few iterations.",
    Verdict.of(holds=results["L6"].status == "optimal" and taken["L6"] <= 20, fails=False),
    f"""We take this to mean 20 or fewer. L6 takes {count(taken["L6"], "iteration")}, and the first
    leaves a gap of at most {percent_up(steps.loc["L6", "gap"].iloc[0])}. The two far smaller cases
    take {listed(taken[name] for name in hard)}.""",
)

# %% [markdown]
# ## The case study
#
# The thesis studies the Lushan earthquake of 2013 at the size of M9, and gives no coordinates. Our
# stand-in is a **synthetic** mountain county of that size, with settlements along valleys.

# %% tags=["repeat"]
case = aam.example("lushan-multistage", seed=seed)

# %% tags=["remove-input", "repeat"]
show_figure(
    "4.5",
    plots.network(case),
    f"The synthetic stand-in for Lushan (seed {seed}), in km.",
)
given = case.parameters
wanted = case.demand.sum(axis=1)[case.tree.paths].sum(axis=1)
say(f"""
    There are {described(case)}, over {case.tree.periods} periods. Each of {case.drones} drones
    carries {case.payload:g} and has a range of {given["flying_range"]:g}. A facility costs
    {case.opening_cost:g} a period and flying costs {given["flying_cost"]:g} a km. A unit costs
    {given["procurement_cost"]:g} to buy, {case.holding_cost:g} to hold and
    {given["shortage_cost"]:,g} if short. The budget buys
    {case.budget / given["procurement_cost"]:.0f} units, against a total demand of
    {wanted.min():.0f} to {wanted.max():.0f}.
""")

# %% [markdown]
# ### Explore the plan
#
# Take half of that county, with six drones whose range counts the way back too. Make facilities
# dearer and watch them close. A shorter range can force more to stay open. The costs of buying and
# shortage never move, and the next section says why.

# %%
half = aam.example("lushan-multistage", seed=seed, branching=(2, 2, 2), sites=15, facilities=7)
half = half.with_parameters(drones=6, round_trip=True)
grid = {"opening_cost": [20, 100, 500, 2000], "flying_range": [20, 25, 40]}
explored = run.sweep("explorer", half, **grid, gap=1e-6, time_limit=30, need_plans=False)

# %% tags=["remove-input"]
show_explorer(
    "drones",
    explored,
    {"opening_cost": "cost of opening", "flying_range": "range (km)"},
    pictures.draw,
    "The first period's trips, with a colour for each drone, and the cost of all three periods. "
    + design.note(explored),
)

# %% [markdown]
# ### The cost of opening
#
# More facilities mean shorter trips, so the opening cost sets a balance between the two.

# %% tags=["repeat"]
opening = measured(run.sweep("opening cost", case, **design["opening cost"]))

# %% tags=["remove-input", "repeat"]
maps = {f"opening cost {row.opening_cost}": row.result for row in opening[::-1].itertuples()}
show_figure(
    "4.6",
    plots.plans(case, maps),
    f"The first period's trips, with a colour for each drone. {design.note(opening)}",
    opening[["opening_cost", "layout", *PROOF]],
)
case_study.show_opening(opening, design)
theirs = pd.concat([case_study.published_plans(number) for number in ("4.5", "4.6")])
say(f"""
    Look at the later cost. Ours varies by {opening["later"].max() - opening["later"].min():,.2f}
    over these plans. In all {len(theirs)} rows of the thesis's Tables 4.5 and 4.6 it is
    {listed(f"{cost:,.0f}" for cost in theirs["later"].round().unique())}. The closed form
    [predicts this](#closed-form-consequences): when one visit can carry any demand, the plan has no
    effect on the later cost. What is left is the same facility location problem in every period,
    and the uncertainty plays no part in choosing the plan.
""")
settled = within_gap(opening, 1e-6)
change = trend(opening, "opening_cost", [], "open", "open")
judge(
    "a higher opening cost leads to fewer facilities.",
    Verdict.of(holds=settled and change.falls > 0, fails=settled and not change.falls),
    f"""The plans open {listed(f"{number:g}" for number in opening["open"])}.""",
)
judge(
    "cheaper facilities lower both the flying cost and the total.",
    Verdict.of(
        holds={moves(opening, "opening_cost", p, up=True) for p in ("flying", "objective")}
        == {Verdict.HOLDS},
        fails=moves(opening, "opening_cost", "flying", up=True) is Verdict.FAILS,
    ),
    f"""The flying cost goes {span(opening, "opening_cost", "flying")}, and the total
    {span(opening, "opening_cost", "objective")}.""",
)
judge(
    "the same facilities are open in every period.",
    Verdict.of(holds=settled and opening["steady"].all(), fails=False),
    f"""So it is in {opening["steady"].sum()} of the {len(opening)} plans. As every period poses the
    same problem, one period's best plan can always be repeated.""",
)

# %% [markdown]
# ### The size of the fleet
#
# A small fleet cannot fly long trips to every site, and must open more facilities to shorten them.
# That happens only if the fleet is scarce, so we try two ways to count the range: one way as (4.6)
# does, and there and back as the thesis's text describes a trip. The verdicts compare the two ends
# of a sweep, and its steps need not all go the same way.

# %% tags=["repeat"]
one_way = run.sweep("fleet", case, need_plans=False, **design["fleet"])
both_ways = run.sweep(
    "fleet, round trips", design.tight_fleet(), need_plans=False, **design["tight fleet"]
)


# %% tags=["remove-input", "repeat"]
def judge_sweep(table, along, subject):
    """The thesis makes the same two claims about the fleet and about the range."""
    for both, rows in table.groupby("round_trip"):
        spare = rows["objective"].max() - rows["bound"].min() <= 1e-6 * rows["objective"].max()
        judge(
            f"{subject} lowers the total cost (counted as {READINGS[both]}).",
            moves(rows, along, "objective", up=False),
            f"The cost goes {span(rows, along, 'objective')}."
            + " On our stand-in the limit does not bind at any of these values." * bool(spare),
        )
        judge(
            f"{subject} raises the total flying distance (counted as {READINGS[both]}).",
            moves(rows, along, "flying", up=True),
            f"In the plans found, the distance goes {span(rows, along, 'distance')}.",
        )


fleets = [one_way.assign(round_trip=False), both_ways.assign(round_trip=True)]
fleets = measured(pd.concat(fleets, ignore_index=True))
case_study.show_fleet(fleets, design)
judge_sweep(fleets, "drones", "a larger fleet")
theirs = case_study.published_plans("4.6")
used = theirs["distance"] / (case_study.PERIODS * theirs["drones"] * given["flying_range"])
say(f"""
    The thesis's own plans use {used.min():.0%} to {used.max():.0%} of their fleet's range when
    counted one way, and {2 * used.min():.0%} to {2 * used.max():.0%} there and back. Its fleet does
    bind, which suggests that its runs counted round trips.
""")

# %% [markdown]
# ### The range
#
# A longer range lets fewer facilities cover the county, at the price of longer trips. Distances are
# still reported one way.

# %% tags=["repeat"]
ranged = measured(run.sweep("range", case, need_plans=False, **design["range"]))

# %% tags=["remove-input", "repeat"]
ranged["counted"] = ranged["round_trip"].map(READINGS)
show_figure(
    "4.7",
    plots.response(ranged, "flying_range", ["objective", "distance"], "counted"),
    f"Cost and distance against range; neither axis starts from zero. {design.note(ranged)}",
    ranged[["counted", "flying_range", "status", "distance", *PROOF]],
)
drawn = ranged[ranged["flying_range"].isin([12, 14])]
show_figure(
    "4.8",
    plots.plans(
        case, {f"range {r.flying_range}, {r.counted}": r.result for r in drawn.itertuples()}
    ),
    f"The first period's trips, with a colour for each drone. {design.note(drawn)}",
    drawn[["counted", "flying_range", "layout", *PROOF]],
)
judge_sweep(ranged, "flying_range", "a longer range")

# %% [markdown]
# ### The payload
#
# Here the thesis raises demand to between 1 and 30, and lifts the budget out of the way. A site may
# now need several visits, each by a different drone. Demand goes unmet when the fleet cannot fly
# another visit, or when one would be needed too seldom to pay.

# %% tags=["repeat-quick"]
heavy = design.heavy_demand()
loaded = measured(run.sweep("payload", heavy, need_plans=False, **design["payload"]))

# %% tags=["remove-input", "repeat-quick"]
shown, drawn = ["units_bought", "units_short"], [described(one) for one in heavy.values()]
show_figure(
    "4.9",
    plots.response(loaded, "payload", shown, "instance"),
    f"Purchases and unmet demand against payload, with {'; and with '.join(drawn)}. "
    + f"The thesis's case has {described(case)}. " * (described(case) not in drawn)
    + "A hollow marker is a plan that is not proven to be "
    f"near the optimum. {design.note(loaded)}",
    loaded[["instance", "payload", *shown, *PROOF]],
)
for name, rows in loaded.groupby("instance", sort=False):
    outer = ends(rows, "payload")
    near = within_gap(outer, 0.01)
    judge(
        f"a larger payload means less unmet demand and more purchases ({name}).",
        moves(rows, "payload", "shortage", up=False) if near else Verdict.INCONCLUSIVE,
        f"""In the plans found, unmet demand goes {span(rows, "payload", "units_short")}, and
        purchases {span(rows, "payload", "units_bought")}. A verdict needs both ends within 1% of
        optimal, and the larger of their gaps is {percent_up(outer["gap"].max(skipna=False))}.""",
    )

# %% [markdown]
# ## Does planning ahead pay?
#
# The thesis compares its model, [M1], with one that drops nonanticipativity, [M2]. No one can
# follow [M2]'s purchases, since they use the future. So it keeps [M2]'s facilities and trips, and
# operates them *myopically*: in each period, as if no more demand will come.
#
# With one price and one penalty, [the myopic policy is optimal](#closed-form-consequences). Stock
# bought early is no cheaper, and a unit of budget saves the same penalty whenever it is spent. The
# first two cases below check that on the stand-in. The other two change S1 so that the future
# matters.

# %% tags=["repeat"]
steady = {
    f"{periods} periods": aam.example("lushan-multistage", seed=seed, branching=(7,) * periods)
    for periods in (2, 3)
}
changing = design.changing_costs()
compared = case_study.compare(run, "policies", steady | changing, design)

# %% tags=["remove-input", "repeat"]
dearer, scarce = changing["rising prices"], changing["rising penalty"]
say(f"""
    With *rising prices*, a unit costs {listed(f"{price:g}" for price in dearer.price)} in the three
    periods, and the penalty is {listed(f"{penalty:,g}" for penalty in dearer.penalty)}. It can pay
    to buy early and hold stock. With a *rising penalty*, the penalties are the same, the price
    stays at {scarce.price[0]:g} and the budget is cut to {scarce.budget:,g}. It can pay to leave
    early demand unmet and keep the money. Both have {described(dearer)}.
""")
show_figure(
    "4.10",
    plots.savings(compared),
    "The multistage plan against the myopic one. The first two cases have the thesis's constant "
    f"price and penalty. {design.note(run.done['policies'])}",
    compared.drop(columns="values"),
)
flat, rising = (compared[compared["costs"].isin(cases)] for cases in (steady, changing))
judge(
    "nonanticipativity lowers the cost by 2.24% with two periods and 6.05% with three.",
    Verdict.of(
        holds=(flat["low_percent"] >= flat["thesis_percent"] / 2).all(),
        fails=(flat["high_percent"] < flat["thesis_percent"] / 2).any(),
    ),
    f"""We ask only for half of that. Our savings are proven to be at most
    {percent_up(max(flat["high_percent"].max(), 0) / 100)}. With no opening stock, which is our
    reading, they are zero for any demand. So the thesis's figures seem to rest on something that
    its text leaves out.""",
)
judge(
    "a multistage plan can be cheaper than a myopic one.",
    Verdict.of(holds=(rising["low_percent"] > 1e-4).any(), fails=False),
    f"""Once costs change over time, the saving is
    {listed(f"{row.saving_percent:.2f}% ({row.costs})" for row in rising.itertuples())}.""",
)

# %% [markdown]
# That saving is one of three usual measures, which `policies.compare(case).values()` gives for any
# instance.
#
# | value of | is what the multistage plan |
# |---|---|
# | nonanticipativity | saves against the myopic policy |
# | perfect information | loses against [M2], which knows the scenario when it buys |
# | the stochastic solution | saves against facilities and trips chosen for the mean demand |
#
# In [M2] all scenarios still share their facilities and trips. `policies.wait_and_see` lets those
# know the scenario too.

# %% tags=["remove-input"]
show_rows(
    case_study.values_view(compared),
    "The three values in cost units, allowing for the proven gaps. The data are synthetic.",
)

# %% [markdown]
# (proven-in-chapter-4)=
# ## What was proven?
#
# Every plan on this page passed `verify`. A solve that met its time limit may give another plan on
# another run or machine. A gap is unknown where time ran out before a plan or a bound.

# %% tags=["remove-input"]
show_rows(run.summary(), f"The experiments of the {profile} profile, with times on this machine.")

# %% [markdown]
# Each verdict above rests on one draw of the synthetic data. The [ledger](#claims-4) repeats many
# with other seeds and gives the recorded full-size run, the [errata](#errata-4) collect the slips,
# and the [exercises](exercises4) take the model further.
