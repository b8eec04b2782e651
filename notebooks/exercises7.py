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
# # Exercises for chapter 7
#
# There is one for each study of [chapter 7](chapter7). Like that chapter, they go beyond the
# thesis. All the data are made up or synthetic.
#
# Work in the downloaded notebook. Each exercise says which names to set, and ends with a cell that
# checks them. Give numbers to at least four significant figures. The checks follow the data, so you
# can change it and try again.

# %% tags=["parameters"]
seed = 1

# %%
import numpy as np
import pandas as pd
import pyomo.environ as pyo  # noqa: F401  (an answer may want it)

import aam_models as aam
from aam_models import dro
from aam_models.book.chapter7 import shared_rides
from aam_models.book.chapter7.shared_rides import with_seats
from aam_models.book.checks import exercises7 as check
from aam_models.book.listings import show_code

# %% [markdown]
# ## 7.1 Move the sand
#
# **Difficulty:** moderate
#
# A depot holds 40 units. Below are four demands, and what each would cost in shortage or unused
# stock. The last was never observed. Set `worst_mean` to the highest mean cost in the Wasserstein
# set of the given radius, and `price` to a $\varphi$ that attains the minimum in (7.2). Then set
# `kl_ceiling` to the highest mean cost that a Kullback–Leibler set could reach, however large its
# radius.

# %%
demand = np.array([10, 30, 50, 100])
costs = np.array([5040.0, 1680, 14000, 84000])
nominal = np.array([0.4, 0.4, 0.2, 0])  # p⁰
radius = 17

# %% [markdown] tags=["hint"]
# For each move, divide the cost that it gains by the distance that it covers. Spend the radius on
# the best moves first. A move is used up when its origin has no probability left. If you change the
# data, it may also pay to redirect sand that has already moved. Rate that by the extra cost over
# the extra distance from the sand's origin.

# %% [markdown] tags=["solution"]
# The nominal mean is 5,488. The best move is from 50 to 100, which gains $70{,}000/50 = 1{,}400$
# for each unit of work. Moving all 0.2 takes 10 of the radius. The next best is from 30 to 100, at
# $82{,}320/70 = 1{,}176$, and the 7 that are left move 0.1. The worst mean is therefore
# $5{,}488 + 10 \times 1{,}400 + 7 \times 1{,}176 = 27{,}720$. The price is the rate of the last
# move, 1,176, since that is what a little more radius would gain.
#
# A Kullback–Leibler set cannot reach the demand of 100. At most, it puts everything on the dearest
# observed scenario, which costs 14,000.

# %% tags=["solution"]
ball = dro.Wasserstein(radius, demand)
worst_mean = ball.worst_case(costs, nominal) @ costs
price = (
    dro.Wasserstein(radius + 1e-4, demand).worst_case(costs, nominal) @ costs - worst_mean
) / 1e-4
kl_ceiling = costs[nominal > 0].max()
print(f"worst mean {worst_mean:g}, price {price:g}, Kullback–Leibler at most {kl_ceiling:g}")

# %% tags=["exercise-check"]
check.move_the_sand(
    demand, costs, nominal, radius, worst_mean=worst_mean, price=price, kl_ceiling=kl_ceiling
)

# %% [markdown]
# ## 7.2 Keep a reserve
#
# **Difficulty:** easy
#
# A pilot wants to test one drone's trips against (7.4) without a solver. Write a function
# `reserve(legs, budget, stretch)` that returns the most that the wind can add to a list of legs.
# The budget may be a fraction, or more than the number of legs. Then set `largest_budget` to the
# largest $\Gamma$, up to the number of legs, that the drone below can withstand.

# %%
legs = [3.0, 5.0, 1.0, 4.0]
stretch, battery = 0.3, 15

# %% [markdown] tags=["hint"]
# Sort the legs. Where does the wind spend its first unit of budget, and where its second?

# %% [markdown] tags=["solution"]
# The wind stretches the longest legs fully, and spends any fraction that is left on the next. Here
# the legs add up to 13, which leaves 2 to spare. Stretching the longest leg uses
# $0.3 \times 5 = 1.5$ of that, and leaves 0.5. Stretching the next fully would use
# $0.3 \times 4 = 1.2$. So $\Gamma = 1 + 0.5/1.2 \approx 1.417$. In (7.5), the best $\mu$ is that
# 1.2: what the wind can add to the leg at which its budget runs out.


# %% tags=["solution"]
def reserve(legs, budget, stretch):
    longest_first = sorted(legs, reverse=True)
    return sum(stretch * leg * min(max(budget - n, 0), 1) for n, leg in enumerate(longest_first))


whole = range(len(legs) + 1)  # the reserve is linear between whole budgets
largest_budget = np.interp(battery - sum(legs), [reserve(legs, n, stretch) for n in whole], whole)
print(f"the largest budget is {largest_budget:.4f}")

# %% tags=["exercise-check"]
check.keep_a_reserve(legs, stretch, battery, reserve=reserve, largest_budget=largest_budget)

# %% [markdown]
# ## 7.3 Fill the seats
#
# **Difficulty:** hard
#
# A city will license shared air taxis only if every flight with passengers carries at least
# `fewest` of them. Write a function `full_enough(case, seats, fewest)` that returns the Pyomo model
# with that rule. Start from the chapter's `with_seats`, which is shown below, and add no
# variable. With four seats, what does each value of `fewest` do to the profit and to the number who
# fly?

# %%
case = aam.example("bay-area-high", seed=seed, zones=4, periods=2, scenarios=1)
show_code(shared_rides, "with_seats")

# %% [markdown] tags=["hint"]
# The model knows only the total of the passengers and of the flights on a route in a period. For
# which totals can the passengers be shared out so that every flight is full enough?

# %% [markdown] tags=["solution"]
# Write $m$ for `fewest`. Then $n$ flights need at least $m\,n$ passengers, so the rule implies
# $m\,n \le q$. That is also enough: put $m$ people on each flight, and by $q \le c\,n$ the rest fit
# into the seats that are left. So one more linear constraint does it.
#
# The rule only removes plans, so the profit cannot rise with $m$. Nobody flies on a route in a
# period when fewer than $m$ people want to, so the rule falls hardest on the quiet routes. Busier
# ones can lose passengers too: with $m = 4$, only four out of seven can fly. A rule that is meant
# to save flights can thus work against equity. The table below shows the profit and the number who
# fly.


# %% tags=["solution"]
def full_enough(case, seats, fewest):
    model = with_seats(case, seats)

    @model.Constraint(model.served.index_set())
    def enough_aboard(model, *slot):
        return fewest * model.loaded[slot] <= model.served[slot]

    return model


rows = {}
for fewest in (1, 2, 3, 4):
    result = aam.solve_model(case, full_enough(case, 4, fewest), gap=1e-6)
    flown = case.probability @ result.plan["scenarios"]["served"]
    rows[fewest] = {"profit": round(result.objective), "passengers": round(flown)}
pd.DataFrame(rows).T.rename_axis("fewest")

# %% tags=["exercise-check"]
check.fill_the_seats(case, with_seats, full_enough=full_enough)
