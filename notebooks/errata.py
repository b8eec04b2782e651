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
# # Errata
#
# Rebuilding a thesis line by line turns up slips, as it would in any long work. Here are those that
# we could confirm, each with a check that runs as the book is built. Many are in the text alone,
# and the thesis's own numbers often show that its code did the right thing. The author has not
# reviewed this list. Results that merely differ on our data are in the [ledger](ledger).
#
# A check that solves a model uses synthetic or made-up demand. Two findings change what a reader
# should conclude: the [saving of Figure 4.10](#erratum-saving), and the [numbers of stands and
# aircraft](#erratum-stands).

# %% tags=["parameters"]
seed = 1

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Show the set-up"}
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import linprog

import aam_models as aam
from aam_models import dro, uam
from aam_models.book.chapter3.cases import profit_ceiling
from aam_models.book.chapter3.tables import audit_levels
from aam_models.book.chapter4.case_study import published_plans
from aam_models.book.chapter4.checks import one_site
from aam_models.book.exhibits import published
from aam_models.book.prose import say
from aam_models.dro.duality import dual_expectation
from aam_models.multistage import policies

pd.set_option("display.float_format", "{:,.8g}".format)
taxis, bay = (aam.example(name, seed=seed) for name in ("uam-small", "bay-area-high"))
relief = aam.example("dro-small", seed=seed)

# %% [markdown]
# (errata-3)=
# ## Chapter 3
#
# ### (3.3) rewards unmet demand
#
# A bracket gives the penalty the wrong sign. The profits of the thesis's Table 3.4 follow exactly
# from its other columns with a penalty, so that is what we use.

# %% tags=["hide-input"]
audit = audit_levels(bay)
assert (audit["as_penalty"] == audit["objective"]).all()
audit[["objective", "as_penalty", "as_reward"]].astype(float).set_axis(
    ["published", "with a penalty", "with a reward"], axis="columns"
)

# %% [markdown]
# ### (3.19)–(3.26) allow no flight
#
# They compare a route's service rate with the overall rate divided by the number of routes, where
# (3.2) has the mean of the rates. At the thesis's ε = 0.065 that [grounds the
# fleet](#uam-printed-equity). We follow (3.2).

# %% tags=["hide-input"]
strict = taxis.with_parameters(equity=0.065)
plans = {"as printed": uam.solve_as_printed(strict), "corrected": aam.solve(strict, gap=2e-2)}
served = {name: uam.statistics(strict, plan)["served"] for name, plan in plans.items()}
assert served["as printed"] == 0 < served["corrected"]
pd.DataFrame({"passengers a day": served}).round()

# %% [markdown]
# ### (3.24) has no whole solution
#
# It sets the sum of two integers equal to $D + \Gamma \hat r$, which is $D + 0.01$ in the thesis's
# small example. We read $\hat r$ as a share of the demand, for $D(1 + \Gamma \hat r)$, and that is
# seldom whole either. So we keep the passengers served whole, and let the unmet demand take the
# remainder.

# %% tags=["hide-input"]
wanted = taxis.with_parameters(uncertainty_budget=0.1, variability=0.1).demand
fractions = ~np.isclose(wanted, wanted.round())
assert fractions.any()
say(f"With Γ = r̂ = 0.1, {fractions.sum()} of the {(wanted > 0).sum()} demands are not whole.")

# %% [markdown]
# ### (3.31) removes the penalty on spread
#
# It has $2\delta$ where $\delta$ is needed, and leaves $\delta$ free in sign. Minimising the term
# of (3.30) for three made-up profits shows [what each reading charges](uam-proofs).

# %% tags=["hide-input"]
deviation = np.array([100, 130, 190]) - 140


def charged(factor, least):
    rows = {"A_ub": -factor * np.eye(3), "b_ub": deviation, "bounds": (least, None)}
    return deviation.mean() + linprog(np.full(3, 2 / 3), **rows).fun


readings = {"as printed": charged(2, None), "with δ ≥ 0": charged(2, 0), "corrected": charged(1, 0)}
assert np.allclose([*readings.values()], np.abs(deviation).mean() * np.array([0, 0.5, 1]))
pd.DataFrame({"penalty": readings, "mean absolute deviation": np.abs(deviation).mean()}).round(2)

# %% [markdown]
# ### (3.33) is not a variance
#
# It has no square, and subtracts the mean of $\delta$ where the mean profit belongs. For three
# equal profits, which have no spread, it returns the profit. We report the standard deviation, as
# (3.35) does for the fleet.

# %% tags=["hide-input"]
profit = np.full(3, 1000.0)
delta = (profit.mean() - profit).clip(0)
pd.DataFrame({"value": {"(3.33)": (profit - delta.mean()).mean(), "variance": profit.var()}})

# %% [markdown]
# (erratum-stands)=
# ### The model does not fix the numbers of stands and aircraft
#
# Neither has a cost in the objective, so the flights set only a minimum, and Table 3.5 and Figures
# 3.7–3.9 show one optimum of many. That table's High row spends nearly the whole budget, but the
# other two leave over a fifth of it for more stands. Below, an optimal plan with little airspace
# gets every stand that the land allows and idle aircraft to fill them. It is still feasible, and
# earns the same. We report [the fewest](#uam-fewest).

# %% tags=["hide-input"]
quiet = taxis.with_parameters(airspace_capacity=5, budget=1e7)
lean = aam.solve(quiet, gap=1e-7)
fleet, room = lean.plan["fleet"], dict(zip(quiet.zones, quiet.max_stands.sum(axis=1), strict=True))
stands = pd.DataFrame(quiet.max_stands, columns=["vertiport", "vertistop"]).assign(zone=quiet.zones)
every = fleet.set_index(["scenario", "period", "zone"])["aircraft"].unstack(fill_value=0)
every = every.reindex(columns=quiet.zones, fill_value=0)
every = (every + (pd.Series(room) - every.max())).rename_axis(columns="zone").stack()
lavish = replace(
    lean, plan=lean.plan | {"stands": stands, "fleet": every.reset_index(name="aircraft")}
)
rows = {
    name: {
        "stands": result.plan["stands"][["vertiport", "vertistop"]].sum().sum(),
        "aircraft": result.plan["fleet"].groupby(["scenario", "period"])["aircraft"].sum().max(),
        "verified profit": aam.verify(quiet, result).objective,
    }
    for name, result in {"fewest": lean, "most": lavish}.items()
}
ports, built = (published("3.5")[column] for column in ("vertiport_stands", "stands"))
spent = (6000 * ports + 2000 * (built - ports)) / bay.parameters["budget"]
assert spent[0] > 0.99 and (spent[1:] < 0.8).all()
assert aam.verify(quiet, lavish) and rows["most"]["stands"] > rows["fewest"]["stands"]
pd.DataFrame(rows).T.round()

# %% [markdown]
# ### Tables 3.3 and 3.4 need more airspace than stated
#
# A period has at most $J$ flights, which caps both the profit and the passengers. We take Table
# 3.3's profit before the penalty, as (3.32) defines it. Section 3.3.1.2 says that the penalty is
# deducted, which would need still more airspace.

# %% tags=["hide-input"]
theirs, high = published("3.3")["operating_profit"][0], audit.loc["high"]
limits = {
    "Table 3.3, operating profit": [theirs, taxis.periods * taxis.airspace * taxis.margin],
    "Table 3.4, passengers at High": [high["served"], bay.periods * bay.airspace],
}
limits = pd.DataFrame(limits, index=["published", "most at the stated J"]).T
assert (limits["published"] > limits["most at the stated J"]).all()
limits

# %% [markdown]
# The same arithmetic *confirms* the first entry of Table 3.6. It is the profit of a full airspace
# at the mean demand of Table 3.4, and [chapter 3](chapter3) reaches it with a plan.

# %% tags=["hide-input"]
airspace, profit = published("3.6").iloc[0]
assert profit_ceiling(bay, airspace, high["demand"]) == profit
say(f"At J = {airspace:,}, the formula and the thesis both give {profit:,}.")

# %% [markdown]
# (errata-4)=
# ## Chapter 4
#
# ### (4.43)–(4.57) cannot be solved scenario by scenario
#
# Scenarios through one node share decisions, so their duals are one programme. Its sums need
# probability weights, unless the scenarios are equally likely. Solved apart, each scenario sees its
# future. With constant costs that gains nothing, so none of the thesis's numbers changes. But here
# a unit costs 1 and then 3, and is wanted later with probability one half. The
# [proofs](multistage-proofs) give the dual that we use.

# %% tags=["hide-input"]
tree = one_site({"a": 0, "aa": 0, "ab": 1}, prices=[1, 3])
costs = {"one programme": aam.solve(tree).objective, "scenarios apart": policies.wait_and_see(tree)}
assert costs["scenarios apart"] < costs["one programme"]
pd.DataFrame({"expected cost": costs})

# %% [markdown]
# ### In Tables 4.5 and 4.6, uncertainty does not affect the plan
#
# With one price and one penalty, buying on demand is optimal and the later cost has a
# [closed form](#closed-form-recourse). If a visit can carry any demand, that cost is the same for
# every plan. The thesis's tables bear this out.

# %% tags=["hide-input"]
later = pd.concat([published_plans(number)["later"] for number in ("4.5", "4.6")]).round()
assert later.nunique() == 1
say(f"Less opening and flying, all {len(later)} published totals come to {later.iloc[0]:,.0f}.")

# %% [markdown]
# (erratum-saving)=
# ### Figure 4.10's savings do not follow from the model
#
# The thesis reports that its multistage plan beats a myopic one by 2.24% and 6.05%. By the same
# closed form, and with no opening stock, the myopic policy is [optimal](#closed-form-consequences).
# A saving appears once the penalty rises over time and the budget binds, so the idea is sound where
# the printed model is not enough. Both cases below have the budget cut to 60,000.

# %% tags=["hide-input"]
steady = aam.example("S1", seed=seed, branching=(2, 2, 2)).with_parameters(budget=60_000)
rising = pd.DataFrame({"period": [1, 2, 3], "shortage_cost": [900, 1400, 2500]})
saving = {}
for name, case in {
    "as printed": steady,
    "rising penalty": steady.with_tables(periods=rising),
}.items():
    compared = policies.compare(case, gap=1e-7)
    saving[name] = 100 * (1 - compared.multistage.objective / compared.myopic.objective)
assert abs(saving["as printed"]) < 1e-4 < saving["rising penalty"]
pd.DataFrame({"saving on synthetic demand (%)": saving}).abs().round(2)

# %% [markdown]
# ### (4.10) lets stock be dumped
#
# Deliveries may exceed demand, so flying unwanted stock away escapes its holding cost. With no
# opening stock, that never matters at the thesis's constant price. We keep the constraint as
# printed.

# %% tags=["hide-input"]
tree = one_site({"a": 0, "aa": 0, "ab": 10}, prices=[1, 9], holding_cost=1)
sent = aam.solve(tree).plan["deliveries"].set_index("node")["quantity"]
assert sent["aa"] > 0
say(f"With a rising price, the best plan sends {sent['aa']:g} units at a node with no demand.")

# %% [markdown]
# (errata-5)=
# ## Chapter 5
#
# ### (5.9) counts one way, and the text says both
#
# The drone at F4 in Figure 5.5 fits its range only if the way back is free. We count one way, and
# the parameter `round_trip` counts both. Chapter 4 has the same difference, between (4.6) and
# section 4.2.1.

# %% tags=["hide-input"]
flown = published("5.2").set_index("name").loc["F4", ["S3", "S4", "S6", "S8"]].sum()
assert flown <= relief.parameters["flying_range"] < 2 * flown
say(f"It flies {flown:.2f} one way, on a range of {relief.parameters['flying_range']:g}.")

# %% [markdown]
# ### (5.35) lacks p ≥ 0
#
# Once the radius exceeds a nominal probability, as in the last rows of Table 5.6, the worst case
# can have negative entries. Theorem 5.1 holds as printed for smaller radii, and we [amend
# it](#box-needs-nonnegativity) for the rest. Take ten equal probabilities and that table's radius
# of 0.2.

# %% tags=["hide-input"]
costs, equal = np.arange(1.0, 11), np.full(10, 0.1)
printed = equal + linprog(-costs, A_eq=[np.ones(10)], b_eq=[0], bounds=(-0.2, 0.2)).x
worst = {"as printed": printed, "corrected": dro.Box(0.2).worst_case(costs, equal)}
assert printed.min() < 0 and printed @ costs > costs.max()
rows = {name: [p.min(), p @ costs, costs.max()] for name, p in worst.items()}
pd.DataFrame(rows, index=["least probability", "worst mean", "dearest scenario"]).T.round(6)

# %% [markdown]
# ### (5.33) is not (5.32)
#
# It replaces the worst case of a sum by the sum of two worst cases. The two
# [agree](#separate-and-joint) for the box, and for the polyhedron with $A_2 = aI$. For the
# ellipsoid (5.33) can be larger. `worst_case = "joint"` solves (5.32).

# %% tags=["hide-input"]
costs, nominal = np.array([10.0, 40, 60]), np.array([0.5, 0.3, 0.2])
sets = {"box": dro.Box(0.15), "polyhedron": dro.Polyhedron(0.5), "ellipsoid": dro.Ellipsoid(0.15)}
risks = {
    name: [dro.Risk(0.6, 0.5, one, nominal, joint).assess(costs).value for joint in (True, False)]
    for name, one in sets.items()
}
risks = pd.DataFrame(risks, index=["(5.32)", "(5.33)"]).T
assert list(risks["(5.33)"] > risks["(5.32)"] + 1e-6) == [False, False, True]
risks.round(3)

# %% [markdown]
# ### Appendices D and E have three slips
#
# None reaches the theorems. (D.1) and (E.1) split one minimum into two. In (D.4) and (E.2) the
# multiplier's term should be $\vartheta^\top(-p^0 - A\epsilon)$. And strong duality for the cone in
# Appendix D needs a Slater point, which the proof does not name; $\epsilon = 0$ is one. The
# [derivations](derivations) mend all three, and the duals then equal the primals.

# %% tags=["hide-input"]
values = {
    name: [one.worst_case(costs, nominal) @ costs, dual_expectation(one, costs, nominal)]
    for name, one in sets.items()
}
values = pd.DataFrame(values, index=["primal", "dual"]).T
assert np.allclose(values["primal"], values["dual"])
values.round(4)

# %% [markdown]
# ### Table 5.6 misprints two radii, and its polyhedral prices are too high
#
# Each set's radii rise down the table, but for two entries of 0.01. The box even has two prices for
# that radius. Read as 0.1, both fit the pattern of a price in proportion to the radius. The text
# also puts every price below 0.8%, and the last is 0.8119%.

# %% tags=["hide-input"]
prices = (
    published("5.6")
    .query("ambiguity != 'ellipsoidal' and row <= 4")
    .set_index(["ambiguity", "row"])
)
assert published("5.6")["price_percent"].max() > 0.8
odd = [("box", 3), ("polyhedral", 4)]
prices["read as"] = prices["radius"].mask(prices.index.isin(odd), 0.1)
prices["price per radius"] = (prices["price_percent"] / prices["read as"]).round(2)
assert np.allclose(prices.loc[odd, "price per radius"], prices["price per radius"].iloc[1])
prices.drop(("box", 4))

# %% [markdown]
# The last column is also the same for both sets, which no demand can give. A polyhedron of radius
# 0.05 lies inside the box of radius 0.025. The price is concave in the radius, so that box costs at
# most 2.5 times the box of 0.01. The ∞-norm in place of the 1-norm of (5.37) would explain the
# table.

# %% tags=["hide-input"]
price = prices["price_percent"]
assert price["polyhedral", 3] > 2.5 * price["box", 2]
say(f"The ceiling is {2.5 * price['box', 2]:.4f}%, and the table has {price['polyhedral', 3]}%.")

# %% [markdown]
# (erratum-new-demand)=
# ### Table 5.7 has no error bars
#
# Its robust plans beat the stochastic one by a fraction of a per cent. The text suggests that they
# met the same samples, which removes most of the noise, but it gives no interval. The figures below
# show the size of the noise without that pairing. [Chapter 5](chapter5) pairs the samples and gives
# intervals, and the [ledger](#claims-5) has the verdict.

# %% tags=["hide-input"]
mean = published("5.7")["mean"]
plan = aam.sweep(relief, gap=1e-3, results=True, jobs=1)["result"][0]
total = dro.out_of_sample(relief, plan, dro.examples.draw_demand(500, 10, seed))["total"]
say(f"""
    The published gains in the mean are {(mean[0] - mean[1:]).min():.0f} to
    {(mean[0] - mean[1:]).max():.0f}, at most {1 - mean.min() / mean[0]:.2%}. On our synthetic
    demand, one plan's means over two separate sets of 5,000 samples differ by up to
    {1.96 * total.std() * (2 / 5000) ** 0.5:.0f}, 19 times in 20.
""")

# %% [markdown]
# ### Table 5.8 repeats two counts
#
# Its counts of variables for the box follow exactly from the model, which is good evidence that we
# read the model as the author did. But the ellipsoid has two more constraints than the box in all
# but the large case. And the polyhedron has two more for each scenario in all but the small one.

# %% tags=["hide-input"]
sizes = published("5.8").set_index(["ambiguity", "instance"])
box = sizes.loc["box", ["variables"]].add_prefix("published ")
cases = [
    aam.example(f"lushan-{size}").with_parameters(ambiguity="box", radius=0.01)
    for size in box.index
]
box["our count"] = [dro.literal_size(case).variables for case in cases]
assert (box["our count"] == box["published variables"]).all()
for kind in ("ellipsoidal", "polyhedral"):
    box[f"extra rows, {kind}"] = sizes.loc[kind, "constraints"] - sizes.loc["box", "constraints"]
box

# %% [markdown]
# ### Table 5.10 overfills a facility
#
# A small facility holds 50 units. With 50 there, the row adds up to its total in Table 5.12.

# %% tags=["hide-input"]
entry = r"(?P<facility>\d+)\((?P<size>\w),(?P<stock>[\d.]+)\)"
held = published("5.10")["layout"].str.extractall(entry).astype({"stock": float})
over = held.query("size == 'S' and stock > 50")
assert len(over) == 1
row, (facility, _, stock) = over.index[0][0], over.iloc[0]
units = held["stock"][row].sum()
stated = published("5.12").query("ambiguity == 'ellipsoidal'")["stock_units"].iloc[row]
assert np.isclose(units - stock + 50, stated)
say(f"""
    Row {row + 1} has {stock:g} units at facility {facility}, which is small. Its stocks add up to
    {units:.2f}, and Table 5.12 has {stated:.2f}.
""")

# %% [markdown]
# (unstated)=
# ## What the thesis leaves unstated
#
# These are our readings, and no errors of the thesis. We chose the first three because they give
# totals near the published ones, so [our spread over seeds](spread) is no independent test of them.
#
# | chapter | unstated | we use |
# |---|---|---|
# | 3 | the high-income zones, and the lower demands | 11 of the 24, thinned to Table 3.4's totals |
# | 4 | the range of demand | whole numbers from 1 to 9 |
# | 5 | the shortage coefficient, and the small example's fleet | chapter 4's 10, and 10 drones |
# | 3 | the zones and their limits on stands | 24 real places, with synthetic limits |
# | 3 | the small example's scenarios | three, equally likely |
# | 3 | the unit of $\hat r$ | a share of the demand |
# | 3, 5 | equity for a route or site with no demand | left out of (3.2) and (5.56) |
# | 4 | the opening stock | none |
# | 5 | the radii in Tables 5.9–5.14 | those of Tables 5.3–5.5 |
# | 4, 5 | the coordinates in Lushan | a synthetic county of the same sizes |
