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
# # Exercises for chapter 3
#
# These go with [chapter 3](chapter3). The first three need only pencil and paper, and the last two
# change the model. All the data are made up or synthetic.

# %% tags=["parameters"]
seed = 1

# %%
import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import aam_models as aam
from aam_models import uam

case = aam.example("uam-small", seed=seed, scenarios=1)

# %% [markdown]
# ## 3.1 Measure equity
#
# Three routes have demands of 10, 20 and 10, and serve 10, 10 and 5 passengers. Find the equity
# metric (3.2). With no more flights on the other two, how many of the first route's passengers must
# be turned away to bring it to 0.2 or less? Who gains?

# %% [markdown] tags=["solution"]
# The rates are $1$, $1/2$ and $1/2$, their mean is $2/3$, and the overall rate is $5/8$. So
# $\Psi = (1/3)/(5/8) = 8/15$. Serving $q \ge 5$ on the first route gives
# $\Psi = \tfrac{8}{3}(q - 5)/(q + 15)$, which is at most 0.2 for $q \le 6$. Four are turned away
# and no one gains: a limit on differences can be met by levelling down.


# %% tags=["solution"]
def metric(served, demand=(10, 20, 10)):
    rates = np.divide(served, demand)
    return np.abs(rates - rates.mean()).max() / (sum(served) / sum(demand))


assert np.isclose(metric([10, 10, 5]), 8 / 15)
assert metric([6, 10, 5]) <= 0.2 < metric([7, 10, 5])
pd.DataFrame({"Ψ": {f"{q} served": metric([q, 10, 5]) for q in range(5, 11)}}).T.round(3)

# %% [markdown]
# ## 3.2 Bound the profit
#
# Show that no plan earns more than
# $(R^V - c^Q + \omega)\lvert T \rvert J - \omega\,\mathbb E[\sum D]$. What is one more flight a
# period worth while that bound is reached, in a day of five periods with $R^V = 800$, $c^Q = 200$
# and $\omega = 400$?

# %% [markdown] tags=["solution"]
# Put $w = D - q$ in (3.3). The profit is
# $(R^V - c^Q + \omega)\sum q - c^R \sum r - \omega \sum D$ in each scenario. By (3.13),
# $\sum q \le \lvert T \rvert J$, and $r \ge 0$. Each unit of $J$ is worth $5 \times 1{,}000$.

# %% tags=["solution"]
profit = [aam.solve(case.with_parameters(airspace_capacity=n)).objective for n in (20, 21)]
assert np.isclose(profit[0], 1000 * 5 * 20 - 400 * case.demand.sum())
assert np.isclose(profit[1] - profit[0], 5000)
profit

# %% [markdown]
# ## 3.3 Fly empty
#
# Zones A and B have one stand each. In each of four periods one passenger wants to go from A to B,
# and no one wants to return. With the prices above and $c^R = 250$, find the best profit for
# $J = 2$ and for $J = 1$. Remember that (3.11) lets an aircraft arrive empty and leave full in one
# period.

# %% [markdown] tags=["solution"]
# A passenger is worth 1,000, fare and penalty together, so an empty flight at 250 pays. With
# $J = 2$ all four fly, after three empty returns: $2{,}400 - 750 = 1{,}650$. With $J = 1$ a return
# uses up a period, so two fly, with one return between them: $1{,}200 - 250 - 800 = 150$.

# %% tags=["solution"]
zones = {"zone": ["A", "B"], "x": [0, 10], "y": 0}
zones |= {"max_vertiport_stands": 1, "max_vertistop_stands": 0}
wanted = {"scenario": "day", "period": [1, 2, 3, 4], "origin": "A", "destination": "B", "demand": 1}
tables = {"zones": pd.DataFrame(zones), "demand": pd.DataFrame(wanted)}
shuttle = uam.AirTaxiInstance(tables, case.parameters)
profit = [aam.solve(shuttle.with_parameters(airspace_capacity=n)).objective for n in (2, 1)]
assert np.allclose(profit, [1650, 150])
profit

# %% [markdown]
# ## 3.4 Find the next bottleneck
#
# Solve `case` for $J$ from 40 to 140. Where does the profit leave the bound of exercise 3.2, and
# why do empty flights appear only then?

# %% [markdown] tags=["solution"]
# While the airspace is full, an empty flight would displace a passenger. Once there is room, the
# stands are the limit. Summed over the zones, (3.11) allows one departure for each stand in a
# period. Empty flights only move spare aircraft to where they are wanted, so some demand can stay
# unmet however large $J$ is.

# %% tags=["solution"]
rows = {}
for airspace in range(40, 141, 20):
    variant = case.with_parameters(airspace_capacity=airspace)
    result = aam.solve(variant, gap=1e-3)
    ceiling = 1000 * 5 * airspace - 400 * case.demand.sum()
    assert result.objective <= ceiling + 1e-6
    flights = uam.statistics(variant, result)[["served", "repositioned"]]
    rows[airspace] = {"profit": result.objective, "bound of 3.2": ceiling, **flights}
pd.DataFrame(rows).T.rename_axis("J").astype(int)

# %% [markdown]
# ## 3.5 Guarantee a floor
#
# An equity band can level down. Replace it by a floor: each route serves at least 40% of its day's
# demand. Add that to `uam.formulation.build(case)`, whose variable `served` is indexed by scenario,
# period, origin and destination. What does it cost? What can go wrong that cannot with a band?

# %% [markdown] tags=["solution"]
# While the airspace is full, any passenger is worth the same, so the floor costs little or nothing.
# But a floor can be infeasible, whereas flying no one meets any band. Here the airspace takes about
# half of the demand, so a floor of 60% cannot be met.

# %% tags=["solution"]
outcomes = {}
for floor in (0, 0.4, 0.6):
    model = uam.formulation.build(case)
    model.floors = pyo.ConstraintList()
    for k, p in model.pairs:
        flown = sum(model.served[0, t, k, p] for t in model.periods)
        model.floors.add(flown >= floor * case.demand[0, :, k, p].sum())
    found = Highs().solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    outcomes[floor] = found.incumbent_objective
assert outcomes[0.4] <= outcomes[0] + 1e-6 and outcomes[0.6] is None
{floor: "infeasible" if value is None else round(value) for floor, value in outcomes.items()}

# %% [markdown]
# ## 3.6 Give the stands a price
#
# Stands are [free in the objective](#erratum-stands). Charge a share of their building cost each
# day, and see how many are built as the share grows. The model's objective is `total_profit`, and
# its variables `vertiport` and `vertistop` count stands that cost 6,000 and 2,000. Why does a small
# charge cost no service?

# %% [markdown] tags=["solution"]
# The airspace limits the flights, so some of the land is not needed. By (3.11) an aircraft must be
# in a zone before it can leave, and so one stand supports about one departure a period. A stand
# goes when its charge passes what those departures earn.

# %% tags=["solution"]
rows = {}
for share in (0.01, 0.5, 1, 3):
    model = uam.formulation.build(case)
    ports, stops = sum(model.vertiport.values()), sum(model.vertistop.values())
    model.total_profit.expr -= share * (6000 * ports + 2000 * stops)
    Highs().solve(model, rel_gap=1e-2)
    counts = {"vertiport": ports, "vertistop": stops, "served": sum(model.served.values())}
    rows[share] = {name: round(pyo.value(total)) for name, total in counts.items()}
assert rows[3]["served"] < rows[0.01]["served"]
pd.DataFrame(rows).T.rename_axis("share")
