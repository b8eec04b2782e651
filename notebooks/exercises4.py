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
# # Exercises for chapter 4
#
# These go with [chapter 4](chapter4) and [its proofs](multistage-proofs). The first three need only
# pencil and paper, the fourth writes Benders decomposition from nothing, and the last changes the
# model.
#
# `one_site(demand, prices)` makes a case with one facility, one drone, one site at distance 1 and a
# penalty of 10. Nothing else has a cost or a limit unless you give one, such as `budget` or
# `holding_cost`. A node's parent is its name less the last letter, and siblings are equally likely.
# All the data are made up.

# %%
import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import aam_models as aam
from aam_models import multistage
from aam_models.book.chapter4.checks import one_site
from aam_models.multistage import policies

# %% [markdown]
# ## 4.1 Count the tree
#
# The case study has three periods, seven children at each node, 30 sites, 15 facilities and 20
# drones. How many scenarios and nodes are there? How many loads $q$ does the model have as printed?
# How many remain with one for each node, site and facility?

# %% [markdown] tags=["solution"]
# There are $7^3 = 343$ scenarios and $7 + 49 + 343 = 399$ nodes. As printed there are
# $343 \times 3 \times 30 \times 15 \times 20 = 9{,}261{,}000$ loads, besides the copies that tie
# them together. By node and without drones there are $399 \times 450 = 179{,}550$.

# %% tags=["solution"]
case = aam.example("lushan-multistage")
assert (len(case.tree.paths), len(case.tree.nodes)) == (343, 399)
case.tree.paths.size * case.distance.size * case.drones, len(case.tree.nodes) * case.distance.size

# %% [markdown]
# ## 4.2 Use the closed form
#
# Demand is 4 in the first period, and then 2 or 8. A unit costs 2 in both periods, and the budget
# is 16. Find the least expected cost. Would it help to hold money back in the first period?

# %% [markdown] tags=["solution"]
# The budget buys 8 units. The mild path wants 6 and costs 12. The other wants 12, gets 8, and costs
# $16 + 40 = 56$. The mean is 34. Holding back cannot help: a unit saves the same penalty in either
# period, and later it may not be wanted.

# %% tags=["solution"]
result = aam.solve(one_site({"a": 4, "aa": 2, "ab": 8}, prices=[2, 2], budget=16), "literal")
assert np.isclose(result.objective, 34)
result.plan["nodes"]

# %% [markdown]
# ## 4.3 Buy early
#
# A unit costs 1 in the first period and 3 in the second. Ten units are wanted in the second period
# with probability one half, and none otherwise. For which holding costs $h$ does it pay to buy
# early?

# %% [markdown] tags=["solution"]
# An early unit costs $1 + h$ for certain, and waiting costs 3 half of the time. So buy early if
# $h < 1/2$. An unwanted unit is not held for a second period, because (4.10) lets it be flown away.

# %% tags=["solution"]
case = one_site({"a": 0, "aa": 0, "ab": 10}, prices=[1, 3])
costs = {h: aam.solve(case.with_parameters(holding_cost=h)).objective for h in (0, 0.25, 0.5, 0.75)}
assert all(np.isclose(cost, 10 * min(1 + h, 1.5)) for h, cost in costs.items())
costs

# %% [markdown]
# ## 4.4 Write Benders decomposition
#
# In one period the demand is 5, 15 or 25. A unit costs 2, and each of $N$ visits costs 30 and
# carries 10, with $N$ from 1 to 4. Write the later cost $\Theta(N)$ and a slope of it. Then code
# the loop: the master minimises $30N + \theta$ over the cuts so far, and the subproblem adds a cut
# at its choice.

# %% [markdown] tags=["solution"]
# $\Theta(N) = \mathbb E[10D - 8\min(D, 10N)]$. More capacity saves 8 a unit wherever $D > 10N$, so
# $-80 \Pr(D > 10N)$ is a slope. $\Theta$ is convex, so each tangent lies below it everywhere.

# %% tags=["solution"]
demand, choices = np.array([5, 15, 25]), np.arange(1, 5)
guess, upper, steps = np.zeros(4), np.inf, []  # θ at each choice; a cost is never negative
while True:
    master = 30 * choices + guess
    visits, lower = choices[master.argmin()], master.min()
    later = np.mean(10 * demand - 8 * np.minimum(demand, 10 * visits))
    upper = min(upper, 30 * visits + later)
    steps.append({"N": visits, "lower": lower, "upper": upper})
    if upper - lower < 1e-9:
        break
    guess = np.maximum(guess, later - 80 * np.mean(demand > 10 * visits) * (choices - visits))

case = one_site({"a": 5, "b": 15, "c": 25}, prices=[2], drones=4, payload=10, flying_cost=30)
assert np.isclose(upper, aam.solve(case).objective)
pd.DataFrame(steps).round(2)

# %% [markdown]
# ## 4.5 Value the stochastic solution
#
# In exercise 4.4, plan the visits for the mean demand of 15. For which costs of a visit is that
# plan worse than the best one? Check with `policies.compare`, giving `one_site` the arguments
# `drones=4, payload=10, flying_cost=c`.

# %% [markdown] tags=["solution"]
# The second visit saves 40, under the mean and in expectation alike. The third saves nothing under
# the mean, and $8 \times 5/3 = 40/3$ in expectation. So the value is $(40/3 - c)_+$ for a cost
# $c > 0$.

# %% tags=["solution"]
values = {}
for cost in (5, 10, 20, 50):
    case = one_site({"a": 5, "b": 15, "c": 25}, prices=[2], drones=4, payload=10, flying_cost=cost)
    values[cost] = policies.compare(case).values().loc["stochastic solution", "value"]
    assert np.isclose(values[cost], max(40 / 3 - cost, 0), atol=1e-6)
pd.DataFrame({"value": values}).rename_axis("cost of a visit").T.round(2)

# %% [markdown]
# ## 4.6 Limit the supplier
#
# Demand is 2, and then 2 or 10. A unit costs 2 to buy and 1 to hold. The supplier can sell only 6
# units a period. Make the `case` with `one_site`, and add the limit to
# `multistage.formulation.build(case)`, whose variable `bought` is indexed by scenario, period and
# facility. Prices are constant, so why does the closed form fail?

# %% [markdown] tags=["solution"]
# Its proof buys each unit when it is wanted, which the limit now forbids. Buying on demand costs
# $4 + \tfrac12 \times 4 + \tfrac12 (12 + 40) = 32$. The best plan buys 6 at once and holds 4, for
# $12 + 4 + \tfrac12 \times 12 = 22$, or 23 if the mild path could not fly its spare stock away. A
# limit on supply is another reason to look ahead.

# %% tags=["solution"]
case = one_site({"a": 2, "aa": 2, "ab": 10}, prices=[2, 2], holding_cost=1)
model = multistage.formulation.build(case)


@model.Constraint(model.scenarios, model.periods)
def within_supply(model, w, t):
    return sum(model.bought[w, t, k] for k in model.facilities) <= 6


Highs().solve(model)
assert np.isclose(pyo.value(model.total_cost), 22)
{"cost": pyo.value(model.total_cost), "held after period 1": model.stock[0, 0, 0].value}
