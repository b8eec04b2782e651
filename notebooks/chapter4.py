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
# An earthquake has cut the roads to a county's villages, which we call *sites*. A relief agency
# will supply them by drone from a few *facilities*. Crews need notice, so the agency must fix in
# advance which facilities open in each period, and which trips each drone flies. Demand then
# becomes known one period at a time. In each period the agency decides what to buy, deliver and
# keep, without knowing what comes next. What should it do, and when does looking ahead pay?
#
# This page builds the model of the thesis's chapter 4, solves it by Benders decomposition, and
# repeats the thesis's experiments. [The lesson](lesson4) introduces the same ideas on an example
# that you can check by hand.
#
# The thesis publishes neither its places nor its demand, so **our data is synthetic**, drawn from
# `seed`. A plan's *gap* is the most by which its cost can exceed the optimum, as a share of that
# cost. A caption says *recorded* when a slow solve was not run again: its plan was read from the
# book's record, and its constraints and cost were checked afresh. Set `profile = "thesis"` to solve
# everything. A `gap` or a `time_limit` in seconds replaces
# [each experiment's own](#proven-in-chapter-4), and `jobs` is the number of solves at a time.

# %% tags=["parameters"]
profile = "quick"
seed = 1
gap = None
time_limit = None
jobs = None

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the set-up"}
import pandas as pd

import aam_models as aam
from aam_models.book.chapter4 import case_study, checks, performance, pictures, verdicts
from aam_models.book.chapter4.effort import EFFORTS
from aam_models.book.chapter4.plans import PROOF, course, measured, planned, series
from aam_models.book.chapter4.verdicts import direction
from aam_models.book.exhibits import show_figure, show_picture, show_rows
from aam_models.book.experiments import Experiments
from aam_models.book.explorer import show_explorer
from aam_models.book.listings import show_code
from aam_models.book.prose import Verdict, count, ends, judge, listed, percent_up, say
from aam_models.multistage import examples, formulation, plots
from aam_models.multistage.fast import benders
from aam_models.pictures.theme import use_theme

use_theme()
run = Experiments(gap, time_limit, jobs, profile=profile, efforts=EFFORTS)

# %% [markdown]
# Here is the best plan for a county of 30 sites. An *instance*, here `case`, holds the data of one
# problem. `run.sweep` solves it and checks the plan. Later we shall give it lists of values for a
# parameter, and it will solve once for each, as [`aam.sweep`](sweeps) does.

# %%
case = aam.example("lushan-multistage", seed=seed).with_parameters(round_trip=True)
first = run.sweep("first plan", case)

# %% tags=["remove-input", "once"]
show_picture(
    pictures.overview(case, first["result"][0]),
    "On the left are the first period's trips, with a style of line for each drone. On the right, "
    f"the agency meets demand for as long as its budget lasts. {run.note(first)}",
)

# %% [markdown]
# We keep the thesis's budget. It buys far less than our county needs, and the rest goes unmet.
# The thesis's price and penalty never change, so a unit delivered early saves just as much as one
# delivered late. We [return to this](#planning-ahead-in-chapter-4) at the end.
#
# ## Learning as you go
#
# A two-stage model makes its first decisions, and then learns all the demand at once. If all the
# purchases came after that, the first period's would use the last period's news. A *multistage*
# model takes turns at learning and deciding.

# %% tags=["remove-input", "once"]
show_figure("4.1", plots.frameworks(), "Deciding (square) and learning (rounded), in time order.")

# %% [markdown]
# A *scenario tree* records what can be known when. Each *node* is one way that demand may have gone
# up to some period, and its children are the ways that it may go next. A *scenario* is a whole
# path, from the first period to the last. Scenarios that pass through the same node cannot yet be
# told apart, so their decisions there must agree. That rule is called *nonanticipativity*.

# %% tags=["remove-input", "once"]
show_figure(
    "4.2",
    plots.nonanticipativity(plots.tree_of([3], [2, 2, 1], [2, 2, 3, 2, 3])),
    "The thesis's example of twelve scenarios, in which node 0 is the moment before any demand is "
    "known. Each bar on the right joins decisions that must be equal, because on the left they "
    "are made at one node.",
)

# %% [markdown]
# ## The model
#
# We write $i$ for a site, $k$ for a candidate facility, $d$ for a drone, $t = 1, 2, \dots$ for a
# period and $\omega$ for a scenario. A sum runs over all the values of its indices, and a
# constraint holds for all the values of the others. The equations have the thesis's numbers. Names
# such as `payload` are the parameters in an instance's `instance.toml`.
#
# Under each group of equations is the package's own Pyomo. There `case` is the instance, `w` is
# $\omega$, and every index counts from 0. The equations and the data files count periods from 1.
#
# ### Facilities and drones
#
# The decisions that are fixed in advance are called the *first stage*. It comes before period 1,
# and fixes the schedule of all the periods. Its decisions may differ from period to period, but not
# from scenario to scenario. There are three kinds, all binary (4.17)–(4.19):
#
# - $x_{kt}$ is 1 if facility $k$ is open in period $t$.
# - $y_{dkt}$ is 1 if drone $d$ is based there. The fleet has `drones` drones, all alike.
# - $z_{idkt}$ is 1 if that drone makes a *trip* from there to site $i$ and back. As $z$ is binary
#   and a drone has one base, it visits a site at most once in a period, though several drones may
#   visit the same site.
#
# Some facility is open in every period:
#
# $$\sum_k x_{kt} \ge 1. \tag{4.2}$$
#
# A drone can be based only at an open facility:
#
# $$y_{dkt} \le x_{kt}. \tag{4.3}$$
#
# It has at most one base in a period, and may move to another for the next at no cost:
#
# $$\sum_k y_{dkt} \le 1. \tag{4.4}$$

# %% tags=["remove-input", "once"]
show_code(formulation, "opened", "based", "visits", "something_open", "base_is_open", "one_base")

# %% [markdown]
# ### Trips
#
# A drone flies only from its base:
#
# $$z_{idkt} \le y_{dkt}. \tag{4.5}$$
#
# It has one battery for each period, on which it can fly a distance $B^{\text{MAX}}$
# (`flying_range`). A trip uses $r_{ki}$ of that range, and all its trips must fit:
#
# $$\sum_i r_{ki}\, z_{idkt} \le B^{\text{MAX}} y_{dkt}. \tag{4.6}$$
#
# The drone always returns, but by default only its outward leg counts, so $r_{ki}$ is the distance
# from $k$ to $i$. If the parameter `round_trip` is given and true, it is twice that distance.
# Distances are straight lines between the `x,y` of `facilities.csv` and `sites.csv`, and are not
# rounded. The thesis writes $d_{ki}$ here and does not say which it means, so we [try
# both](#one-way-or-both).
#
# The thesis requires a visit to every site in every period, which can force empty trips. That holds
# even for a site with no demand, and for one that stands at a facility, whose trip has length zero:
#
# $$\sum_{d,k} z_{idkt} \ge 1. \tag{4.7}$$

# %% tags=["remove-input", "once"]
show_code(formulation, "flies_from_base", "within_range", "every_site_visited")

# %% [markdown]
# ### Buying, keeping and delivering
#
# The tree comes from `tree.csv`. A node with no `parent` is in period 1, and there may be several,
# with probabilities that add up to 1. Their children are in period 2, and so on. Each node of the
# last period ends one scenario. We write $\mathcal N_t^\omega$ for the node that scenario $\omega$
# passes in period $t$. Site $i$ then needs $D_{it}^\omega$ units, which is the row for that node
# and site in `demand.csv`, or zero if there is none.
#
# In each period the agency sees that demand first, and then makes four *later* decisions. All are
# non-negative, and need not be whole numbers (4.20)–(4.22):
#
# - $u_{kt}^\omega$ is what facility $k$ buys. It arrives at once.
# - $q_{idkt}^\omega$ is the load on a trip, which may be zero.
# - $v_{kt}^\omega$ is the stock left at the end of the period. It starts at $v_{k0}^\omega = 0$.
# - $m_{it}^\omega$ is the demand that is not met. It is lost, and does not wait for the next
#   period.
#
# A load needs a trip, and is at most the drone's `payload`, $L^{\text{MAX}}$:
#
# $$q_{idkt}^\omega \le L^{\text{MAX}} z_{idkt}. \tag{4.8}$$
#
# What a facility had in stock or buys is either kept or flown out:
#
# $$v_{k,t-1}^\omega + u_{kt}^\omega = v_{kt}^\omega + \sum_{i,d} q_{idkt}^\omega. \tag{4.9}$$
#
# Demand is either delivered or counted as unmet. This is an inequality, so a site may be sent more
# than it needs:
#
# $$\sum_{d,k} q_{idkt}^\omega + m_{it}^\omega \ge D_{it}^\omega. \tag{4.10}$$

# %% tags=["remove-input", "once"]
show_code(
    formulation,
    "bought",
    "carried",
    "stock",
    "short",
    "within_payload",
    "stock_balance",
    "demand_covered",
)

# %% [markdown]
# Only an open facility can keep stock, and it has room for $Q^{\text{MAX}}$ (`stock_capacity`).
# A closed one can neither keep nor fly anything, and so cannot buy. Stock never moves between
# facilities. Units that are bought and flown out in the same period need no room:
#
# $$v_{kt}^\omega \le Q^{\text{MAX}} x_{kt}. \tag{4.11}$$
#
# A unit costs $c_t^{\text{PR}}$ (`procurement_cost`). That price, and the penalty below, come from
# `periods.csv` if it lists period $t$, and otherwise from `instance.toml`. In every scenario, the
# purchases of all the periods together must fit one `budget`, $H^{\text{MAX}}$. No other cost
# counts against it:
#
# $$\sum_{k,t} c_t^{\text{PR}} u_{kt}^\omega \le H^{\text{MAX}}. \tag{4.12}$$

# %% tags=["remove-input", "once"]
show_code(formulation, "room_for_stock", "within_budget")

# %% [markdown]
# ### No looking ahead
#
# So far each scenario has later decisions of its own, and could suit them to its own future. To
# forbid that, we give each *node* one copy of every later variable, marked with a tilde. Every
# scenario through the node must agree with that copy. You may also substitute the copies and keep
# only them, as the lesson does. Figure 4.2 draws these equations as bars that join scenarios:
#
# $$q_{idkt}^\omega = \tilde q_{idk}^{\,\mathcal N_t^\omega}, \quad
# m_{it}^\omega = \tilde m_{i}^{\mathcal N_t^\omega}, \quad
# v_{kt}^\omega = \tilde v_{k}^{\mathcal N_t^\omega}, \quad
# u_{kt}^\omega = \tilde u_{k}^{\mathcal N_t^\omega}. \tag{4.13–4.16}$$

# %% tags=["remove-input", "once"]
show_code(
    formulation,
    "carried_at_node",
    "short_at_node",
    "stock_at_node",
    "bought_at_node",
    "carried_is_shared",
    "short_is_shared",
    "stock_is_shared",
    "bought_is_shared",
)

# %% [markdown]
# ### The cost
#
# A facility costs $c^{\text{OP}}$ (`opening_cost`) for each period in which it is open. A trip
# costs
# $c_{ki}^{\text{TRS}}$, which is `flying_cost` times the *one-way* distance, even with
# `round_trip`. It is paid whether or not the drone carries anything.
#
# A unit in stock costs $c^{\text{INV}}$ (`holding_cost`) at the end of each period, including the
# last. A unit of unmet demand brings a penalty of $c_t^{\text{UN}}$ (`shortage_cost`). With the
# purchases, these make up a scenario's *later cost*:
#
# $$C^\omega = \sum_{k,t} \big( c^{\text{INV}} v_{kt}^\omega + c_t^{\text{PR}} u_{kt}^\omega \big)
# + \sum_{i,t} c_t^{\text{UN}} m_{it}^\omega.$$
#
# The `probability` in `tree.csv` is a node's chance once its parent has been reached. So a
# scenario's probability $p_\omega$ is the product of those along its path. The agency minimises the
# cost of opening and flying, plus the expected later cost:
#
# $$\min\ \sum_{k,t} c^{\text{OP}} x_{kt} + \sum_{i,d,k,t} c_{ki}^{\text{TRS}} z_{idkt}
# + \sum_\omega p_\omega C^\omega. \tag{4.1}$$

# %% tags=["remove-input", "once"]
show_code(formulation, "total_cost")

# %% [markdown]
# ### What the package adds
#
# The thesis has one price and one penalty for all periods. We gave them an index $t$ because an
# instance may have a file `periods.csv`, whose values then replace those two parameters in the
# periods that it lists.
#
# There are also two optional rules, which this page never uses. A facility marked `must_open` has
# $x_{kt} = 1$ in every period, and `max_facilities` is an upper limit on $\sum_k x_{kt}$.

# %% tags=["remove-input", "once"]
show_code(formulation, "must_open", "few_facilities", fold="The two optional rules")
show_code(formulation, fold="The whole file")
performance.show_notation()

# %% [markdown]
# ## Benders decomposition
#
# We call the model above the *literal* model. It has a load $q$ for every site, drone, facility,
# period and scenario, which makes over nine million for our county. Yet only its first stage is
# binary. Once that is fixed, what remains is a linear programme. Benders decomposition uses this
# by going back and forth between two smaller problems. The *master* proposes a first stage, and
# the *subproblem* works out its later cost.
#
# ### The subproblem prices a first stage
#
# Two steps make the subproblem small. First, we keep only the nodes' copies of the later variables,
# so (4.13)–(4.16) are no longer needed. Node $n$ has a parent $a(n)$, demands $D_{ni}$ and a
# probability $p_n$ of being reached. Beside a node, $t$ always means that node's period. Second, it
# does not matter which drone carries a load. So we count the trips, $N_{ikt} = \sum_d z_{idkt}$,
# and let $q_{nik}$ be their total load.
#
# Given $x$ and $N$, the least expected later cost is the following. A prime marks an equation of
# the thesis that we have rewritten for nodes.
#
# $$\Theta(x, N) = \min_{q, m, u, v \ge 0} \sum_n p_n \Big(
# \sum_k \big( c^{\text{INV}} v_{nk} + c_t^{\text{PR}} u_{nk} \big)
# + \sum_i c_t^{\text{UN}} m_{ni} \Big). \tag{4.23'}$$
#
# Its constraints are (4.8)–(4.12) again, with $v_{a(n)k} = 0$ in period 1. Beside each stands its
# dual variable, or *multiplier*. The last sum runs over the nodes on the path $\omega$.
#
# $$q_{nik} \le L^{\text{MAX}} N_{ikt} \qquad [\alpha_{nik} \le 0] \tag{4.24'}$$
#
# $$v_{a(n)k} + u_{nk} - v_{nk} - \sum_i q_{nik} = 0 \qquad [\beta_{nk} \text{ free}] \tag{4.25'}$$
#
# $$-\sum_k q_{nik} - m_{ni} \le -D_{ni} \qquad [\gamma_{ni} \le 0] \tag{4.26'}$$
#
# $$v_{nk} \le Q^{\text{MAX}} x_{kt} \qquad [\delta_{nk} \le 0] \tag{4.27'}$$
#
# $$\sum_{n \in \omega} \sum_k c_t^{\text{PR}} u_{nk} \le H^{\text{MAX}}
# \qquad [\kappa_\omega \le 0] \tag{4.28'}$$
#
# The subproblem always has a solution, since the agency can buy nothing and leave all demand unmet.
# It cannot be solved one scenario at a time, because scenarios share nodes. But no constraint joins
# two branches that part in period 1, so those can be solved apart and their costs added.

# %% tags=["remove-input", "once"]
show_figure(
    "4.3",
    plots.branch(plots.tree_of([2], [2] * 2, [2] * 4), "1"),
    "Scenarios 1 to 4 share node 1, so their decisions are tied together. Nothing ties them to "
    "scenarios 5 to 8, so this tree's subproblem splits in two.",
)

# %% [markdown]
# ### Its dual puts a value on each trip
#
# The dual maximises the sum of each right-hand side times its multiplier:
#
# $$\max\ L^{\text{MAX}} \sum_{n,i,k} \alpha_{nik} N_{ikt}
# + Q^{\text{MAX}} \sum_{n,k} \delta_{nk} x_{kt} + \chi. \tag{4.43'}$$
#
# Here $\chi = -\sum_{n,i} D_{ni} \gamma_{ni} + H^{\text{MAX}} \sum_\omega \kappa_\omega$ collects
# the terms that have no first stage in them. Read the multipliers as prices, each weighted by its
# node's probability. A unit is worth $\beta_{nk}$ at a facility and $-\gamma_{ni}$ at a site. One
# more unit of room would save $-\alpha_{nik}$ on a route and $-\delta_{nk}$ in a store, and one
# more unit of money would save $-\kappa_\omega$.
#
# The dual has a constraint for each variable of the subproblem. The one for $q$ says that room on a
# route is worth at least what a unit gains by being flown along it:
#
# $$\alpha_{nik} - \beta_{nk} - \gamma_{ni} \le 0. \tag{4.44'}$$
#
# The one for $m$ says that a unit at a site is worth no more than the penalty that it avoids:
#
# $$-\gamma_{ni} \le p_n c_t^{\text{UN}}. \tag{4.45'}$$
#
# The one for $u$ says that a unit at a facility is worth no more than it costs to buy. That cost
# includes the money that it takes from every scenario through the node:
#
# $$\beta_{nk} + c_t^{\text{PR}} \sum_{\omega \ni n} \kappa_\omega
# \le p_n c_t^{\text{PR}}. \tag{4.46'}$$
#
# The one for $v$ says that keeping a unit for the node's children $n'$ gains no more than the
# holding cost and the room that it takes:
#
# $$-\beta_{nk} + \sum_{n' :\, a(n') = n} \beta_{n'k} + \delta_{nk}
# \le p_n c^{\text{INV}}. \tag{4.47'}$$

# %% tags=["remove-input", "once"]
show_code(checks, "dual_cut", fold="The dual in Pyomo")

# %% [markdown]
# ### The cut
#
# Look at where $x$ and $N$ appear in the dual: in its objective, and in none of its constraints.
# So multipliers that we find for one first stage are feasible for *every* first stage. By weak
# duality, their objective is then never above the true later cost $\Theta(x, N)$. By strong
# duality, it equals $\Theta$ at the first stage for which we found them.
#
# Let $\eta$ be a guess at the later cost. With the multipliers held fixed, we can safely require
#
# $$\eta \ge L^{\text{MAX}} \sum_{n,i,k} \alpha_{nik} \sum_d z_{idkt}
# + Q^{\text{MAX}} \sum_{n,k} \delta_{nk} x_{kt} + \chi. \tag{4.58}$$
#
# This linear constraint on $\eta$, $x$ and $z$ is the *cut*. The thesis writes it with a factor
# $p_\omega$, which is already inside our multipliers.
#
# For an example, take one node, one facility and one site that needs 15 units. The payload is 10,
# the price is 4, the penalty is 10 and money is plentiful.
#
# - With one trip, 10 units are bought and 5 are short, so $\Theta = 90$. A unit is worth
#   $\beta = 4$ at the facility and $-\gamma = 10$ at the site, so $\alpha = -6$. The cut is
#   $\eta \ge 150 - 60 N$.
# - For two trips that cut allows $\eta = 30$, which is too hopeful, as the second trip would be
#   half empty. The true cost is $\Theta = 60$. Now $-\gamma = 4$ and $\alpha = 0$, and the new cut
#   is $\eta \ge 60$.
#
# Together the two cuts give the true later cost for any number of trips.
#
# ### The master and the loop
#
# The master is the first stage alone, with the guess $\eta \ge 0$ in the place of the later cost:
#
# $$\min\ \sum_{k,t} c^{\text{OP}} x_{kt} + \sum_{i,d,k,t} c_{ki}^{\text{TRS}} z_{idkt} + \eta,
# \tag{4.59}$$
#
# subject to (4.2)–(4.7) and to every cut found so far. The thesis's Algorithm 1 starts with no
# cuts, and repeats three steps.
#
# 1. Solve the master. No cut overstates the later cost, so the master's value is a **lower bound**
#    on the optimum.
# 2. Solve the subproblem for the first stage that the master proposed. That gives a complete plan.
#    The cheapest such plan so far is an **upper bound**. Stop if the two bounds are close enough.
# 3. Add the cut from the subproblem's multipliers to the master, and go back to step 1.
#
# The loop must end. If the master proposes a first stage for a second time, that stage's own cut
# makes the guess exact, and so the bounds meet. There are only finitely many first stages.
#
# Here is the loop as the package runs it, under the name `textbook`. The object `search` keeps the
# best plan and the best bound, and is `done` when they are close enough or time is up.

# %% tags=["remove-input", "once"]
show_code(benders, "textbook")

# %% [markdown]
# Two details go beyond the mathematics above, and neither changes the optimum.
#
# - The master only counts each facility's drones, and lets them pool their range. `nearest_tours`
#   then shares the trips among single drones. Where they do not fit, `index_drones` puts (4.6) back
#   for each drone.
# - The cuts are made stronger. A trip is credited only with the demand that it could meet, and
#   where several sets of multipliers are equally good, the package picks one that does not
#   overstate the gain from opening a facility or from handing it a site.
#   The [proofs](multistage-proofs) show that such cuts are valid.
#
# As a check, we solve a tiny county in three ways. The method `literal` hands (4.1)–(4.22) whole to
# the solver HiGHS, and `auto` is the package's fastest method.

# %% tags=["once"]
shape = {"sites": 4, "facilities": 2, "branching": (2, 2), "demand": (1, 30)}
tiny = aam.example("lushan-multistage", seed=seed, **shape)
tiny = tiny.with_parameters(drones=2, flying_range=60)
agreed = run.sweep("three methods", tiny, method=["literal", "textbook", "auto"])
assert agreed["bound"].max() <= agreed["objective"].min() + 0.01
agreed[["method", "status", "objective"]].round(2)

# %% [markdown]
# ## How well does Benders work?
#
# The thesis tests it on thirty sizes, named S1–S10, M1–M10 and L1–L10. Each has its sites scattered
# over a 10 × 10 square. Ours have the same sizes and parameters, and count each trip one way. Our
# demands are whole numbers from 1 to 9, a range that we chose to bring our costs near the thesis's.
#
# ### How do the bounds meet?
#
# The thesis follows the two bounds on L6, which has 40 sites and 343 scenarios. We add two far
# smaller cases of our own. In one, a site may need more than a drone can carry. In the other,
# prices rise, so that it matters where stock is kept.

# %%
small = {"seed": seed, "sites": 8, "facilities": 3}
loads = aam.example("lushan-multistage", branching=(2, 2), demand=(1, 30), **small)
prices = aam.example("lushan-multistage", branching=(3, 3, 3), **small)
cases = {
    "L6": aam.example("L6", seed=seed),
    "heavy loads": loads.with_parameters(payload=15, drones=6, budget=5_000_000),
    "rising prices": examples.rising_prices(prices).with_parameters(opening_cost=100),
}
traced = run.sweep("convergence", cases, method="textbook", need_plans=False)

# %% tags=["remove-input"]
results = dict(zip(traced["instance"], traced["result"], strict=True))
steps = pd.concat({k: plots.iterations(v) for k, v in results.items()}, names=["instance"])
show_figure(
    "4.4",
    plots.convergence(results, gaps=True),
    "Algorithm 1 from a cold start, with our stronger cuts. The two bounds are above, and the gap "
    "between them is below. "
    f"It stops at a gap of {percent_up(traced['target_gap'].max())}, or when time is up. "
    + run.note(traced),
    steps.reset_index("instance"),
    gap=traced["gap"].max(),
)
progress = {name: performance.progress(result) for name, result in results.items()}
say(f"""
    The first master has no cuts and guesses that the later cost is zero, so the first lower bound
    is far too low. After that the cases differ.
    {" ".join(f"The case *{name}* {words}." for name, words in progress.items())}

    L6 is large but easy. Every site gets a visit, and no demand exceeds the payload of 20, so
    *every* first stage has [the same later cost](#closed-form-consequences). The cuts have only
    that one number to teach the master. In the small cases the later cost depends on the plan, and
    each cut corrects the guess only for plans like the one just priced.
""")
on_l6 = results.get("L6")
met = on_l6 is not None and on_l6.status == "optimal"
easy = met and verdicts.one_visit_is_enough(cases["L6"])
judge(
    "on L6 Benders decomposition reaches its target gap in a limited number of iterations.",
    Verdict.of(holds=met, fails=False, untested=easy),
    f"In Figure 4.4, L6 {progress.get('L6', 'was not solved')}.",
    section="4.4.1",
    why="""We agree, but our L6 is no test. One visit can carry any of our demands, so every first
    stage has the same later cost, and the cuts have only that number to find."""
    if easy
    else "The loop did not close the gap on L6 within our time limit.",
)

# %% [markdown]
# With heavy loads or changing prices the plain loop can be very slow even on a small instance, so
# give it a time limit. The package's method `benders` is meant for such cases. It keeps a guess for
# each branch of the tree, and starts each from a [floor](#pooled-floor). After 20 iterations it
# adds its cuts within one branch-and-bound search, so that the master is not solved again from the
# start.
#
# ### How fast is it?
#
# The thesis races Benders against the solver Gurobi on the whole model. We run `textbook` on all
# thirty sizes, and give HiGHS the literal model of the two smallest.

# %%
names = [f"{scale}{n}" for scale in "SML" for n in [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]]
sizes = {name: aam.example(name, seed=seed) for name in names}
by_benders = run.sweep("Benders", sizes, method="textbook", need_plans=False)

smallest = {name: aam.example(name, seed=seed) for name in ["S1", "S2"]}
whole = run.sweep("literal", smallest, method="literal", need_plans=False)

# %% [markdown]
# The package builds a literal model of up to a million variables, which takes about 2 GB of memory.
# Five more sizes fit within that. We also run `auto`, which needs no subproblem here: with one
# price and one penalty, the later cost has a [closed form](#closed-form-recourse).

# %% tags=["once"]
fitting = ["S3", "S4", "S5", "S6", "S7"]
larger = {name: aam.example(name, seed=seed) for name in fitting}
also_whole = run.sweep("literal, larger", larger, method="literal", need_plans=False)
by_formula = run.sweep("closed form", sizes, method="auto")

# %% [markdown]
# In the tables, a time means that the optimum was proven, to the gap asked for. Otherwise a cell
# gives the gap that was left when time ran out, or says that no plan had been found. A gap of 100%
# means a plan, but no lower bound above zero. Where the literal model is too large to build, the
# cell gives its number of variables in millions. Our times include building the model, and are for
# one core. The thesis allowed 3,600 s on a 16-core PC with 128 GB.

# %% tags=["remove-input", "once"]
timed = performance.show_sizes(
    pd.concat([by_benders, by_formula]), pd.concat([whole, also_whole]), run, unshown=["auto"]
)
apart = timed["thesis_benders_objective"] / timed["objective"] - 1
say(f"""
    `auto` confirms our costs, and takes at most {by_formula["seconds"].max():.1f} s for any size.
    All our sizes are easy in the way that L6 is, so the times of `textbook` say little about demand
    that needs several visits.

    The thesis's cost is above ours in {(apart > 0).sum()} of the {len(timed)} sizes, and the two
    differ by at most {apart.abs().max():.1%}. Most of a cost is buying and shortage, which
    depend on the demand. We chose ours with these costs in view, so their closeness confirms
    nothing.
""")

# %% [markdown]
# Do not compare our times with the thesis's, as the machines and solvers differ, and our subproblem
# has no variable for a drone or a scenario. What can be compared is the two methods on one machine.
# Times vary with the machine's load, so we call a method faster only if it proves the optimum in
# less than half of the time that the other ran for.
#
# The thesis also reports that Gurobi proves no medium or large size within an hour. We cannot test
# that, as those literal models are too large for us to build.

# %% tags=["remove-input"]
proven = by_benders["status"] == "optimal"
in_time = proven & (by_benders["seconds"] <= 3600)
judge(
    "Benders decomposition solves all thirty sizes within an hour each (tested with our stronger "
    "cuts, and demand that one visit can carry).",
    Verdict.of(
        holds=set(examples.SIZES) <= set(by_benders["instance"][in_time]),
        fails=(by_benders["seconds"] > 3600).any(),
    ),
    f"""In Tables 4.2–4.4 it proves the optimum of {count(proven.sum(), "size")}, and its longest
    solve takes {by_benders["seconds"].max():.1f} s.""",
    section="4.4.1",
    why="Not every size was solved, but our time limit is far shorter than an hour.",
)
pairs = verdicts.paired(by_benders, whole)
judge(
    "Benders decomposition is faster than giving a solver the whole model (tested on S1 and S2, "
    "with our smaller master and subproblem).",
    verdicts.faster(pairs),
    performance.race(pairs),
    section="4.4.1",
    why="Benders did not prove every optimum in half of the time that the whole model ran for.",
)
judge(
    "over the ten small sizes, Benders decomposition is nearly 30 times faster than Gurobi.",
    Verdict.INCONCLUSIVE,
    performance.factor(pairs),
    section="4.4.1",
    why="""Our race cannot measure that factor. It has another solver, a far shorter time limit and
    a leaner Benders, and we cannot build the whole model of S8–S10.""",
)
same = verdicts.same_optimum(pairs)
judge(
    "Benders decomposition and the whole model give the same optimum on the smallest sizes.",
    same,
    performance.agreement(pairs),
    section="4.4.1",
    why="One method's plan is cheaper than the other's proven bound."
    if same is Verdict.FAILS
    else """Nothing contradicts the claim, and the two agree on a tiny county of ours. But our time
    limit is too short for both to prove the optima of S1 and S2.""",
)

# %% [markdown]
# ## The case study
#
# The thesis studies the Lushan earthquake of 2013, at the size of M9, and gives no coordinates. Our
# stand-in is the county from the top of this page, whose settlements lie along valleys. In it a
# drone's range must cover the way back too, because
# [the thesis's numbers suggest so](#one-way-or-both).

# %% tags=["remove-input", "once"]
show_figure("4.5", pictures.county(case), "Our stand-in for Lushan. (Synthetic data.)")
given = case.parameters
wanted = case.demand.sum(axis=1)[case.tree.paths].sum(axis=1)
say(f"""
    There are {len(case.sites)} sites, {len(case.facilities)} candidate facilities,
    {case.tree.periods} periods and {len(case.tree.paths):,} scenarios. The parameters are the
    thesis's. Each of {case.drones} drones carries {case.payload:g} units and has a range of
    {given["flying_range"]:g} km. A facility costs {case.opening_cost:g} a period, and flying costs
    {given["flying_cost"]:g} a km. A unit costs {given["procurement_cost"]:g} to buy,
    {case.holding_cost:g} to hold and {given["shortage_cost"]:,g} if short. The budget buys about
    {case.budget / given["procurement_cost"]:.0f} units, and the scenarios need from
    {wanted.min():.0f} to {wanted.max():.0f}.
""")

# %% [markdown]
# ### Explore the plan
#
# Take half of that county, with six drones. Make facilities dearer and watch them close, then
# shorten the range and see whether more must stay open. The costs of buying and shortage never
# move, and the next section says why.

# %% tags=["once"]
halved = {"sites": 15, "facilities": 7, "branching": (2, 2, 2)}
half = aam.example("lushan-multistage", seed=seed, **halved)
explored = run.sweep(
    "explorer",
    half.with_parameters(drones=6, round_trip=True),
    opening_cost=[20, 100, 500, 2000],
    flying_range=[20, 25, 40],
    need_plans=False,
)

# %% tags=["remove-input", "once"]
show_explorer(
    "drones",
    explored,
    {"opening_cost": "cost of opening", "flying_range": "range (km)"},
    pictures.draw,
    "The first period's trips, with a style of line for each drone, and the cost of all three "
    "periods. " + run.note(explored),
)

# %% [markdown]
# ### The cost of opening
#
# How many facilities should open? More of them mean shorter trips, so the opening cost sets a
# balance between the two.

# %%
opening = run.sweep("opening cost", case, opening_cost=[200, 300, 400, 500])

# %% tags=["remove-input"]
opening = planned(measured(opening), "opening_cost")
maps = {f"opening cost {row.opening_cost:g}": row.result for row in opening.itertuples()}
show_figure(
    "4.6",
    pictures.maps(case, maps),
    f"The first period's trips, with a style of line for each drone. {run.note(opening)}",
    opening[["opening_cost", "layout", *PROOF]],
)
case_study.show_opening(opening, run)
theirs = pd.concat([case_study.published_plans(number) for number in ("4.5", "4.6")])
apart = theirs["later"].mean() / opening["later"].mean() - 1
say(f"""
    Look at the later cost, which is the total less opening and flying. Ours is
    {listed(f"{cost:,.0f}" for cost in opening["later"].round().unique())} in these plans. In all
    {len(theirs)} rows of the thesis's Tables 4.5 and 4.6 it is
    {listed(f"{cost:,.0f}" for cost in theirs["later"].round().unique())}.

    Ours stays the same for the reason that made L6 easy: when one visit can carry any demand, the
    first stage [has no effect on it](#closed-form-consequences). So the uncertainty plays no part
    in choosing the facilities and trips, and every period poses the same problem. The thesis's
    constant suggests that the same is true of its plans.

    The thesis's later cost is {abs(apart):.0%} {"below" if apart < 0 else "above"} ours. That cost
    depends on the demand, which the thesis does not publish. We kept the range of 1 to 9 that we
    chose for the thirty sizes, and did not fit it again to this case.
""")

# %% [markdown]
# Here and below, a verdict on a trend compares the two ends of the sweep. A change counts only if
# it is larger than the two plans' gaps. If both ends are solved exactly and tie, the claim is *not
# exercised*. So is a claim that could not have come out otherwise. More drones or more range can
# never raise the optimal cost, so there the test is whether they lower it at all.

# %% tags=["remove-input"]
at_costs = f"At opening costs of {series(opening, 'opening_cost')}"
judge(
    "a higher opening cost leads to fewer facilities.",
    verdicts.fewer_facilities(opening),
    f"{at_costs}, the plans open {series(opening, 'opening_cost', 'open')} facilities.",
    section="4.4.2.2",
    why="The plan at the highest opening cost is not shown to open fewer than that at the lowest.",
)
judge(
    "cheaper facilities lead to a lower flying cost.",
    direction(opening, "opening_cost", "flying", up=True),
    f"{at_costs}, the flying cost is {series(opening, 'opening_cost', 'flying')}.",
    section="4.4.2.2",
    why="Flying gets cheaper only when the lower opening cost changes which facilities open.",
)
judge(
    "the total cost falls as facilities get cheaper and more of them open.",
    Verdict.NOT_EXERCISED,
    f"{at_costs}, the total cost is {series(opening, 'opening_cost', 'objective')}.",
    section="4.4.2.2",
    why="""The fall is certain, so no data can test it. Every plan opens a facility, and so gets
    cheaper with the opening cost, whether or not more of them open.""",
)
alike = verdicts.one_visit_is_enough(case)
judge(
    "the same facilities are open in every period.",
    Verdict.of(holds=opening["steady"].all(), fails=False, untested=alike),
    f"""In {opening["steady"].sum()} of our {count(len(opening), "plan")} in Table 4.5, one set of
    facilities serves all the periods.""",
    section="4.4.2.2",
    why="""This follows from how our stand-in is built. One visit can carry any demand, so every
    period poses the same problem, and one period's best plan can always be repeated."""
    if alike
    else "A plan that was found changes its facilities, though an equally good one may not.",
)

# %% [markdown]
# ### The size of the fleet
#
# What does another drone buy? A small fleet cannot fly long trips to every site, so it must open
# more facilities to shorten them. A larger fleet can save that money by flying further. Distances
# are reported one way, and added over the three periods.

# %%
fleets = run.sweep("fleet", case, drones=[7, 8, 9, 10, 11], need_plans=False)

# %% tags=["remove-input"]
fleets = measured(fleets)
case_study.show_fleet(fleets, run)
say(f"""
    From the smallest fleet to the largest, the plans open {series(fleets, "drones", "open")}
    facilities. {case_study.stakes(fleets, "4.6")} The distance need not rise at every step, as an
    extra drone may simply let the same facilities serve their sites by shorter trips. The thesis
    notes a dip at 11 drones, and our distance {case_study.dips(fleets, "drones", "drones")}.
""")
with_drones = f"With {series(fleets, 'drones')} drones"
outer = ends(planned(fleets, "drones"), "drones")
opened = case_study.layouts(outer, "drones", "our fleet of {:g}")
judge(
    "the size of the fleet changes which facilities open (tested with round trips).",
    verdicts.networks_differ(outer),
    f"In Table 4.6, {opened or 'we have no plan'}.",
    section="4.4.2.3",
    why="Our smallest and largest fleets open the same facilities."
    if verdicts.networks_differ(outer) is Verdict.NOT_EXERCISED
    else "We have not proven both plans optimal, so the best ones may open other facilities.",
)
judge(
    "a larger fleet lowers the total cost (tested with round trips).",
    direction(fleets, "drones", "objective", up=False),
    f"""From the smallest fleet in Table 4.6 to the largest, the total cost goes
    {course(fleets, "drones", "objective")}.""",
    section="4.4.2.3",
    why="More drones save money only while the fleet is too small for the best plan.",
)
judge(
    "a larger fleet flies further in total (tested with round trips).",
    direction(fleets, "drones", "flying", up=True),
    f"{with_drones}, the distance flown is {series(fleets, 'drones', 'distance')} km.",
    section="4.4.2.3",
    why="The distance rises only when the extra drones let a facility close.",
)

# %% [markdown]
# ### The range
#
# What does a better battery buy? With all 20 drones, what matters most is how far one can reach.
# A longer range can let fewer facilities cover the county, at the price of longer trips.

# %%
ranged = run.sweep(
    "range",
    case,
    flying_range=[11, 12, 13, 14, 15],
    need_plans=False,
)

# %% tags=["remove-input"]
ranged = measured(ranged)
show_figure(
    "4.7",
    plots.response(ranged, "flying_range", ["objective", "distance"]),
    f"Cost and distance against range. Neither axis starts from zero. {run.note(ranged)}",
    ranged[["flying_range", "status", "open", "distance", *PROOF]],
)
compared = ranged[ranged["flying_range"].isin([12, 14])]
drawn = compared if len(compared) else ranged.head(2)
show_figure(
    "4.8",
    pictures.maps(
        case, {f"range {row.flying_range:g} km": row.result for row in drawn.itertuples()}
    ),
    f"The first period's trips, with a style of line for each drone. {run.note(drawn)}",
    drawn[["flying_range", "layout", *PROOF]],
)
say(f"""
    From the shortest range to the longest, the plans open {series(ranged, "flying_range", "open")}
    facilities. {case_study.stakes(ranged)} A little more range changes nothing until it makes a
    better plan possible, and that plan may fly less. The thesis reports an upward trend in the
    distance. Ours {case_study.dips(ranged, "flying_range", "km")}.
""")
at_ranges = f"At ranges of {series(ranged, 'flying_range')} km"
judge(
    "a longer range lowers the total cost (tested with round trips).",
    direction(ranged, "flying_range", "objective", up=False),
    f"""From the shortest range in Figure 4.7 to the longest, the total cost goes
    {course(ranged, "flying_range", "objective")}.""",
    section="4.4.2.4",
    why="More range saves money only while the battery rules out a better plan.",
)
judge(
    "drones with a longer range fly further in total (tested with round trips).",
    direction(ranged, "flying_range", "flying", up=True),
    f"{at_ranges}, the distance flown is {series(ranged, 'flying_range', 'distance')} km.",
    section="4.4.2.4",
    why="The distance rises only when the extra range lets a facility close.",
)
judge(
    "ranges of 12 and 14 lead to different networks (tested with round trips).",
    verdicts.networks_differ(compared),
    f"In Figure 4.8, {case_study.layouts(drawn)}.",
    section="4.4.2.4",
    why="On our stand-in, the extra 2 km is not shown to change which facilities open.",
)

# %% [markdown]
# (one-way-or-both)=
# ### A note: one way, or there and back?
#
# The thesis describes a trip as going there and back, but never defines the distance in (4.6). So
# we solve the ends of the last two sweeps again, counting only the way out.

# %% tags=["once"]
extremes = [{"drones": 7}, {"drones": 11}, {"flying_range": 11}, {"flying_range": 15}]
one_way = run.sweep("one way", case, round_trip=False, points=extremes, need_plans=False)

# %% tags=["remove-input", "once"]
theirs = case_study.published_plans("4.6")
available = case_study.PERIODS * theirs["drones"] * examples.PARAMETERS["flying_range"]
used = theirs["distance"] / available
one, both = (rows["objective"] for rows in (one_way, pd.concat([fleets, ranged])))
spread = one.max() - one.min()
effect = f"differ in cost by at most {spread:,.0f}" if spread >= 0.5 else "all cost the same"
say(f"""
    Counted one way, these plans {effect}. With round trips, the costs in the two sweeps were up to
    {both.max() - both.min():,.0f} apart.

    Now take the thesis's own plans in Table 4.6. Counted one way, they use only {used.min():.0%} to
    {used.max():.0%} of their fleet's range, and it is hard to see why another drone would help.
    Counted there and back they use {2 * used.min():.0%} to {2 * used.max():.0%}, and the fleet is
    nearly full. Each extra drone does lower the thesis's cost, so we take its case study to count
    round trips.
""")

# %% [markdown]
# ### The payload
#
# What does a stronger drone buy? For this question the thesis raises demand to between 1 and 30,
# and lifts the budget and the room for stock out of the way. A site may now need several visits in
# a period, each by a different drone. So at last the first stage does affect the later cost.

# %%
heavy = aam.example("lushan-multistage", seed=seed, demand=(1, 30))
heavy = heavy.with_parameters(round_trip=True, stock_capacity=1000, budget=5_000_000)
loaded = run.sweep(
    "payload",
    heavy,
    payload=[5, 7.5, 10, 12.5, 15],
    need_plans=False,
)

# %% tags=["remove-input"]
loaded, shown = measured(loaded), ["units_bought", "units_short"]
hollow = "A hollow marker is a solve that met its time limit. " * any(
    loaded["status"] == "feasible"
)
show_figure(
    "4.9",
    plots.response(loaded, "payload", shown),
    "Purchases and unmet demand against payload; the left axis does not start from zero. "
    + hollow
    + run.note(loaded),
    loaded[["payload", *shown, *PROOF]],
)
say("""
    The two curves mirror each other, because every unit of demand is either bought or left unmet.
    Demand goes unmet when the fleet cannot fly another visit, or when that visit would be needed
    too seldom to pay. Once the visits can carry everything, a larger payload only saves trips.

    The thesis calls the fall in unmet demand marked. We take that to mean by at least half.
""")
judge(
    "a larger payload cuts unmet demand markedly, and raises purchases.",
    verdicts.relieves(loaded),
    f"""At payloads of {series(loaded, "payload")}, unmet demand is
    {series(loaded, "payload", "units_short")} units, while purchases go
    {course(loaded, "payload", "units_bought")}.""",
    section="4.4.2.5",
    why="The plans found do not show unmet demand halving, once their gaps are allowed for."
    if loaded["units_short"].max() != 0
    else "On our stand-in, even the smallest payload meets all the demand.",
)

# %% [markdown]
# (planning-ahead-in-chapter-4)=
# ## Does planning ahead pay?
#
# The thesis calls its model [M1], and compares it with a model [M2] that drops (4.13)–(4.16). No
# one could follow [M2]'s purchases, since they use the future. So the thesis keeps only [M2]'s
# facilities and trips, and operates them *myopically*: in each period the agency acts as if no more
# demand will come. How much does [M1] save against that?
#
# The thesis asks this with two periods and with three. `case_study.compare` solves both models for
# each case, and then follows the myopic policy through the tree.

# %%
counties = {
    f"{periods} periods": aam.example(
        "lushan-multistage", seed=seed, branching=(7,) * periods
    ).with_parameters(round_trip=True)
    for periods in [2, 3]
}
steady = case_study.compare(run, "steady costs", counties)

# %% [markdown]
# We add two variants of S1 in which the future differs from the present. In both, the penalty
# rises. In the first, the price rises too, so it can pay to buy early and hold stock. In the
# second, money is short, so it can pay to leave early demand unmet and keep the money.

# %%
s1 = aam.example("S1", seed=seed)
penalties = pd.DataFrame({"period": [1, 2, 3], "shortage_cost": [900, 1400, 2500]})
dearer = s1.with_tables(periods=penalties.assign(procurement_cost=[400, 700, 900]))
poorer = s1.with_tables(periods=penalties).with_parameters(budget=60_000)
variants = {"rising prices": dearer, "rising penalties": poorer}
changing = case_study.compare(run, "changing costs", variants)

# %% tags=["remove-input"]
policies = pd.concat([steady, changing], ignore_index=True)
show_figure(
    "4.10",
    plots.savings(policies),
    "The multistage plan against the myopic one. The first two cases are our county, with the "
    "thesis's constant price and penalty. The last two are our variants of S1, and have no "
    "counterpart in the thesis. "
    + run.note(pd.concat([run.done["steady costs"], run.done["changing costs"]])),
    policies.drop(columns="values"),
)
say(f"""
    With one price and one penalty, looking ahead has nothing to gain. A unit bought early is no
    cheaper and costs money to hold, and a unit of budget saves the same penalty whenever it is
    spent. So [the myopic policy is optimal](#closed-form-consequences), whatever the demand.

    Looking ahead can pay once costs change over time. In our own variants it saves
    {case_study.savings(changing)}.

    The thesis's claim is about the size of the saving under constant costs. As our data differs,
    we would count it as holding if we saved even half as much.
""")
judge(
    "nonanticipativity lowers the cost by 2.24% with two periods and by 6.05% with three.",
    verdicts.saves_as_published(steady),
    f"""In Figure 4.10 the multistage plan saves {case_study.savings(steady)}.""",
    section="4.4.2.6",
    why="""With a constant price and penalty, and the empty opening stock that we assume, the myopic
    policy is provably optimal for any demand. The thesis's savings seem to rest on something that
    its text leaves out. Its idea is sound: looking ahead can pay once costs change over time.""",
)

# %% [markdown]
# That saving is one of three usual measures of what a stochastic model is worth.
# `aam.multistage.policies.compare(case).values()` gives them for any instance.
#
# - The value of **nonanticipativity** is what the multistage plan saves against the myopic policy.
# - The value of **perfect information** is what it loses against [M2], which knows the scenario
#   when it buys. In [M2] all the scenarios still share their facilities and trips.
# - The value of **the stochastic solution** is what it saves against facilities and trips that were
#   chosen for the mean demand. It is zero if every first stage has the same later cost, as in our
#   county.

# %% tags=["remove-input", "once"]
show_rows(
    case_study.values_view(policies),
    "The three values in cost units, as a range where the gaps leave one. (Synthetic data.)",
)

# %% [markdown]
# ## Where we depart from the thesis
#
# - It gives no opening stock, and we take it to be zero.
# - It writes the subproblem and its dual, (4.23)–(4.57), for one scenario at a time, but with
#   constraints that tie the scenarios together. We solve them together, over the tree's nodes. With
#   constant costs, solving them apart would give the same value.
# - Our master counts drones without naming them, and our cuts are stronger.
# - Its master has no lower limit on $\eta$ before the first cut. We use zero, as no cost is
#   negative.
#
# The [errata](#errata-4) say more, and list the misprints.
#
# (proven-in-chapter-4)=
# ## What was proven?
#
# `verify` has recomputed the constraints and the cost of every plan on this page. A solve that met
# its time limit may give another plan on another machine. A gap is unknown where time ran out
# before there was a plan and a bound. The time of a recorded solve is from the run that
# recorded it.

# %% tags=["remove-input", "once"]
show_rows(run.summary(), "What each experiment asked for, and what it proved.")

# %% [markdown]
# Each verdict above is for one draw of the synthetic data. The [ledger](#claims-4) gives the
# verdicts over several seeds, and the [exercises](exercises4) take the model further.
