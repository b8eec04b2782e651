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
# # Exercises for the derivations
#
# These go with the [derivations](derivations), and use their notation. Prove each statement, and
# then check it on numbers. The last exercise derives a fourth theorem. All the data are made up.

# %%
import numpy as np
from scipy.optimize import linprog

from aam_models import dro
from aam_models.dro.duality import dual_expectation

costs, nominal = np.array([10.0, 40, 60]), np.array([0.5, 0.3, 0.2])


def cvar(costs, p, confidence):
    return dro.Risk(confidence, 1, dro.Nominal(), np.asarray(p)).assess(costs).value


# %% [markdown]
# ## D.1 Why not the value at risk?
#
# Two depots each lose 100 with probability 0.04, and never both. Find the value at risk at
# $\alpha = 0.95$ of each loss and of their sum. Then prove that
# $\operatorname{CVaR}(Q + Q') \le \operatorname{CVaR}(Q) + \operatorname{CVaR}(Q')$.

# %% [markdown] tags=["solution"]
# Each loss has a value at risk of 0, and their sum has one of 100, so pooling seems to add risk.
# CVaR is a maximum of $q^\top Q$ over a set of $q$ that does not depend on $Q$. One $q$ for both
# terms can do no better than a $q$ for each.

# %% tags=["solution"]
p, first, second = [0.92, 0.04, 0.04], np.array([0, 100, 0]), np.array([0, 0, 100])
risks = [cvar(loss, p, 0.95) for loss in (first, second, first + second)]
assert np.allclose(risks, [80, 80, 100])
np.round(risks, 6)

# %% [markdown]
# ## D.2 Solve the box's dual by hand
#
# Let $\omega \le \min_j p^0_j$. Show from Theorem 5.1 that
# $\sigma(c) = (p^0)^\top c + \omega \sum_j \lvert c_j - \tau \rvert$, where $\tau$ is a median of
# the entries of $c$. Evaluate it for `costs` and $\omega = 0.1$.

# %% [markdown] tags=["solution"]
# For a fixed $\tau$, the least $\varsigma_j + \varrho_j$ with
# $\varsigma_j - \varrho_j = c_j - \tau$ is $\lvert c_j - \tau \rvert$. The slope of their sum in
# $\tau$ is the number of entries below $\tau$ less the number above, which changes sign at a
# median. Here $\sigma = 29 + 0.1 \times 50 = 34$.

# %% tags=["solution"]
by_hand = nominal @ costs + 0.1 * np.abs(costs - np.median(costs)).sum()
assert np.allclose([by_hand, dual_expectation(dro.Box(0.1), costs, nominal)], 34)
float(by_hand)

# %% [markdown]
# ## D.3 A small ellipsoid is a penalty on spread
#
# Let every $p^0_j$ be positive and the entries of $c$ not all equal. For $A_1 = aI$ and a small
# $a$, show that $\sigma(c) = (p^0)^\top c + a \lVert c - \bar c e \rVert_2$, where $\bar c$ is the
# plain average of the entries. For `costs`, how large may $a$ be?

# %% [markdown] tags=["solution"]
# Drop $p \ge 0$, and so $\vartheta$, from Theorem 5.2. The $\theta$ that minimises
# $\lVert c - \theta e \rVert_2$ is $\bar c$. The maximiser is $p^0 + a u$, with $u$ the unit vector
# along $c - \bar c e$, and the formula holds while that is not negative:
# $a \le \min_{u_j < 0} p^0_j / -u_j$. Beyond that it is too high.

# %% tags=["solution"]
length = np.linalg.norm(costs - costs.mean())
u = (costs - costs.mean()) / length
largest = (nominal / -u)[u < 0].min()
for a, exact in [(0.99 * largest, True), (1.1 * largest, False)]:
    worst = dro.Ellipsoid(a).worst_case(costs, nominal) @ costs
    assert np.isclose(worst, nominal @ costs + a * length) == exact
round(float(largest), 4)

# %% [markdown]
# ## D.4 The exchange needs a convex set
#
# Let the costs be 0, 10 and 20, and $\alpha = 1/2$. Let $\mathcal P$ hold only $p = (0, 1, 0)$ and
# $p' = (3/4, 0, 1/4)$. Compute $\max_{\mathcal P} \min_\eta F$ and $\min_\eta \max_{\mathcal P} F$.
# What does the second one measure?

# %% [markdown] tags=["solution"]
# Both distributions have a CVaR of 10. For $0 \le \eta \le 10$, $F(p, \eta) = 20 - \eta$ and
# $F(p', \eta) = 10 + \eta/2$, which cross at $\eta = 20/3$ with the value $40/3$. $F$ is linear in
# $p$, so the inner maximum cannot tell $\mathcal P$ from its convex hull. The second value is the
# worst CVaR over that hull, reached at $p/3 + 2p'/3$.

# %% tags=["solution"]
levels, ends = np.array([0.0, 10, 20]), np.array([[0, 1, 0], [0.75, 0, 0.25]])
max_min = max(cvar(levels, p, 0.5) for p in ends)
min_max = min((eta + 2 * ends @ (levels - eta).clip(0)).max() for eta in np.linspace(0, 20, 61))
mixed = cvar(levels, [1 / 3, 2 / 3] @ ends, 0.5)
assert np.allclose([max_min, min_max, mixed], [10, 40 / 3, 40 / 3])
np.round([max_min, min_max, mixed], 3)

# %% [markdown]
# ## D.5 The price of doubt is concave
#
# For any of the three sets with $A = aI$, show that $\sigma(c)$ is concave in $a$ and does not
# fall. So doubling the radius at most doubles $\sigma(c) - (p^0)^\top c$. The [errata](errata) use
# this to test Table 5.6.

# %% [markdown] tags=["solution"]
# By the lemma on the support function, $\sigma(c)$ is a minimum over $(\vartheta, \theta)$ of
# $(p^0)^\top (c + \vartheta) + a \lVert c + \vartheta - \theta e \rVert_*$. Each of these is a line
# in $a$ with a slope that is not negative, and a minimum of such lines is concave and does not
# fall. The further minima over $\eta$ and over plans keep both properties.

# %% tags=["solution"]
radii = np.linspace(0, 1.2, 13)
for kind in (dro.Box, dro.Ellipsoid, dro.Polyhedron):
    gains = np.diff([kind(a).worst_case(costs, nominal) @ costs for a in radii])
    assert (gains > -1e-6).all() and (np.diff(gains) < 1e-6).all()
    print(f"{kind.__name__:<11}", gains.round(1) + 0.0)

# %% [markdown]
# ## D.6 Derive a fourth theorem
#
# The *Wasserstein ball* lets the adversary move mass $m_{jk} \ge 0$ from scenario $j$ to scenario
# $k$, at a distance $d_{jk}$ with $d_{jj} = 0$, within a budget $\sum_{j,k} d_{jk} m_{jk} \le r$.
# Write $\sigma(c)$ as a minimum that is linear in $c$, as Theorems 5.1–5.3 do. Check it with
# $d_{jk} = \lvert j - k \rvert$ and $r = 0.4$.

# %% [markdown] tags=["solution"]
# The primal maximises $\sum_{j,k} c_k m_{jk}$ subject to $\sum_k m_{jk} = p^0_j$ and the budget. It
# is feasible and bounded. With the multipliers $\nu_j$ and $\gamma \ge 0$, LP duality gives
#
# $$
# \sigma(c) = \min_{\nu,\ \gamma \ge 0}
# \big\{ (p^0)^\top \nu + r \gamma : \nu_j + \gamma\, d_{jk} \ge c_k \text{ for all } j, k \big\}.
# $$
#
# The costs enter only on the right, so they may be variables, and the whole model stays a
# mixed-integer linear programme.

# %% tags=["solution"]
distance = np.abs(np.subtract.outer(range(3), range(3))).ravel()
leaves, gains = np.kron(np.eye(3), np.ones(3)), np.tile(costs, 3)
primal = -linprog(-gains, A_ub=[distance], b_ub=[0.4], A_eq=leaves, b_eq=nominal).fun
rows, signs = np.column_stack([leaves.T, distance]), [(None, None)] * 3 + [(0, None)]
dual = linprog([*nominal, 0.4], A_ub=-rows, b_ub=-gains, bounds=signs).fun
assert np.isclose(primal, dual)
round(primal, 6), round(dual, 6)
