"""A stand-in for the second stage: a few scenarios, weighted as the risk weighs all of them.

It prices a set of trips in about a millisecond, with the best stock for them. It guides the search
for plans, and proves nothing.
"""

from typing import NamedTuple

import numpy as np

from ...drones.network import layer_loads
from ...engine.linear import ABSENT, LEAN, Program
from ..instance import ReliefInstance
from ..recourse import saving
from .groups import Groups
from .master import Master

# A merged scenario hides that demand varies. So its trips carry less, by this share of the relative
# spread, and under an equity limit a site needs trips for this many standard deviations more.
FILL, MARGIN = 0.6, 1.0
ROUGH = 2e-5  # the share of the cost by which a worst distribution may be underpaid
SPARE_ARCS = 120  # the programme is built afresh once it has this many more unused arcs than used


class Sample(NamedTuple):
    """demand[scenario, site, item], and the scenarios that each stands for."""

    demand: np.ndarray
    groups: Groups
    spread: np.ndarray  # [scenario, site]: the standard deviation of the weight wanted


class Estimate(NamedTuple):
    """A cost, and the most that each further visit[site, facility] could take off it."""

    cost: float
    worth: np.ndarray
    fair: bool  # whether the equity limit holds


def risk_weights(case: ReliefInstance, costs: np.ndarray | None = None) -> np.ndarray:
    """The weight that the risk gives each scenario at these costs, or when nothing is sent."""
    costs = (case.shortage_cost * case.demand).sum(axis=(1, 2)) if costs is None else costs
    return case.risk.slopes(costs, case.risk.assess(costs))


def sample(case: ReliefInstance, weights: np.ndarray, count: int) -> Sample:
    """Merge the scenarios into so many, by k-means from the most weighty and unusual of them."""
    points = case.demand.reshape(len(weights), -1)
    # The total counts as much as the pattern, since it decides whether the stock lasts.
    points = np.column_stack([points, points.sum(axis=1)])
    weights, centres = weights + 1e-9, [weights @ points]
    apart = ((points - centres[0]) ** 2).sum(axis=1)
    for _ in range(min(count, len(weights)) - 1):
        centres.append(points[(weights * apart).argmax()])
        apart = np.minimum(apart, ((points - centres[-1]) ** 2).sum(axis=1))
    means = np.array(centres)
    for _ in range(3):
        nearest = ((means**2).sum(axis=1) - 2 * points @ means.T).argmin(axis=1)
        members = (np.unique(nearest)[:, None] == nearest) * weights
        means = members @ points / members.sum(axis=1, keepdims=True)
    demand, shares = (
        means[:, :-1].reshape(-1, *case.demand.shape[1:]),
        members / members.sum(axis=1, keepdims=True),
    )
    variance = shares @ (case.demand @ case.weight) ** 2 - (demand @ case.weight) ** 2
    return Sample(demand, Groups(members.argmax(axis=0)), np.sqrt(variance.clip(0)))


class Surrogate:
    """Stock and deliveries on some arcs. An arc gets its variables when it is first flown.

    A facility pays here only for what its level costs above the cheapest, and until `fix_levels`
    it may mix them. A site may fall below the equity band at a price. Under the strict limit,
    helping one of several worst-served sites gains nothing, and a search would stall.
    """

    def __init__(self, case: ReliefInstance, arcs: np.ndarray, scenarios: Sample | None = None):
        self.case, self.arcs = case, arcs
        self.demand, self.groups, spread = scenarios or sample(case, risk_weights(case), 1)
        self.saving = saving(case)
        self.wanted = self.demand[:, :, None] > 0
        self.cheapest = case.opening_cost.min(axis=1, where=case.offered, initial=np.inf)
        self.dearest = float(case.shortage_cost.max())
        self.price = self.dearest * self.demand[0].size
        heaviest = self.demand @ case.weight
        self.payload = case.payload * (
            1 - FILL * np.minimum(spread.sum(axis=1) / heaviest.sum(axis=1).clip(1e-9), 0.1)
        )
        depth = int(min(np.ceil(heaviest.max() / self.payload.min()), case.drone_capacity.max()))
        self.loads = layer_loads(heaviest, self.payload[:, None, None], depth).swapaxes(0, 1)
        self.high, self.effort = heaviest + MARGIN * spread, 0.0
        self.levels = np.array([np.zeros(case.offered.shape), case.offered])  # their bounds
        self.held: np.ndarray | None = None
        self._build()

    def _build(self) -> None:
        case, demand = self.case, self.demand
        self.program = program = Program(
            presolve="off",
            simplex_dual_edge_weight_strategy=1,
            simplex_scale_strategy=0,
            dual_simplex_cost_perturbation_multiplier=0.0,
        )
        self.master = master = Master(case, program, self.groups, flying=False)
        self.stock, self.unit = master.stock, master.unit
        program.price(master.opened, case.opening_cost - self.cheapest.clip(0, 1e15)[:, None])
        program.bound_variables(master.opened, *self.levels)
        if self.held is not None:
            self.hold(self.held)
        self.stock_rows = program.rows(
            (len(demand), *self.stock.shape), (-1, self.stock[None]), upper=0
        )
        self.demand_rows = program.rows(demand.shape, (0, ABSENT), upper=demand, where=demand > 0)
        wanted = demand.sum(axis=2)
        self.equity_rows = np.full(wanted.shape, ABSENT)
        self.floor_rows, self.unfair = np.full((2, *wanted.shape), ABSENT)
        if case.equity_tolerance is not None:
            floor = program.variables((len(demand), 1))
            self.unfair = program.variables(wanted.shape)
            self.tolerate(self.price)
            self.equity_rows = program.rows(
                wanted.shape,
                (1, self.unfair),
                (-wanted, floor),
                lower=0,
                upper=case.equity_tolerance * wanted,
                where=wanted > 0,
            )
            # Trips that would do for a site's mean demand hold the floor down when it wants more.
            lifted = (-case.weight.mean(), self.unfair)
            self.floor_rows = program.rows(
                wanted.shape, (self.high, floor), lifted, where=wanted > 0
            )
        self.cost_rows = program.rows(
            len(demand),
            (1, master.costs),
            (-case.unused_cost / self.unit, self.stock[None]),
            lower=(case.shortage_cost * demand).sum(axis=(1, 2)) / self.unit,
        )
        self.sent = np.full((len(demand), *self.saving.shape), ABSENT)
        self.load_rows = np.full(self.sent.shape[:3], ABSENT)
        self.visits, self.built = np.zeros(self.arcs.shape, int), np.zeros(self.arcs.shape, bool)

    def _add(self, arcs: np.ndarray) -> None:
        case, self.built = self.case, self.built | arcs
        i, k = np.nonzero(arcs)
        s, a, b = np.nonzero(self.demand[:, i] > 0)
        rows = [self.cost_rows[s], self.stock_rows[s, k[a], b], self.demand_rows[s, i[a], b]]
        rows += [self.equity_rows[s, i[a]]] * (case.equity_tolerance is not None)
        where = s, i[a], k[a], b
        entries = np.ones((s.size, len(rows)))
        entries[:, 0] = self.saving[where[1:]] / self.unit
        self.sent[where] = self.program.columns(np.column_stack(rows), entries)
        if len(case.items) > 1:
            sent = self.sent[:, i, k]
            self.load_rows[:, i, k] = self.program.rows(sent.shape[:2], (case.weight, sent))

    def hold(self, stock: np.ndarray) -> None:
        """Fix the stock, which makes each estimate several times quicker."""
        self.held = stock
        self.program.bound_variables(self.stock, stock, stock)

    def fix_levels(self, drones: np.ndarray) -> np.ndarray:
        """Stop mixing levels where there are drones, and return the room for them at each facility.

        The levels are the best for the visits of the last estimate.
        """
        case, opened = self.case, self.master.opened
        fitting = case.offered & (case.drone_capacity >= drones[:, None])
        whole = self.program.copy(**LEAN, mip_max_nodes=50)
        whole.bound_variables(opened, 0, fitting)
        whole.rows(drones.shape, (1, opened), lower=drones > 0)
        if (values := whole.solve(2e-4).values) is not None:
            self.levels = np.where(drones[:, None] > 0, values[opened].round(), [[[0]], [[1]]])
            self.program.bound_variables(opened, *self.levels)
        self.effort += whole.pivots
        return (case.drone_capacity * self.levels[1]).max(axis=1)

    def tolerate(self, price: float) -> None:
        """Set the price of each unit by which a site falls below the equity band."""
        self.price = price
        self.program.price(
            self.unfair,
            price * self.groups.total(self.case.probability + 1 / self.groups.of.size)[:, None] / 2,
        )

    def _fly(self, visits: np.ndarray) -> None:
        case, used = self.case, visits > 0
        if self.built.sum() > 2 * used.sum() + SPARE_ARCS:
            self._build()
        if (fresh := used & ~self.built).any():
            self._add(fresh)
        i, k = np.nonzero(visits != self.visits)
        self.visits, loads = visits.copy(), self.payload[:, None] * visits[i, k]
        if case.equity_tolerance is not None:
            self.program.bound_rows(self.floor_rows, -np.inf, case.payload * visits.sum(axis=1))
        if len(case.items) == 1:
            self.program.bound_variables(self.sent[:, i, k, 0], 0, loads / case.weight)
            return
        # Closing an arc by its variables' bounds spares the pivots that a row at zero would take.
        # A bound that could bind would take the price that `estimate` reads from the rows.
        self.program.bound_rows(self.load_rows[:, i, k], -np.inf, loads.clip(self.payload[:, None]))
        most = (self.demand[:, i] + 1) * (loads[..., None] > 0)
        self.program.bound_variables(self.sent[:, i, k], 0, most)

    def estimate(self, visits: np.ndarray, cutoff: float = np.inf) -> Estimate:
        """The least cost with whole visits[site, facility], or a bound on it above `cutoff`.

        It leaves in `by_layer` the most that the first, second, … visit on each arc is worth.
        """
        self._fly(visits)
        case, program, before = self.case, self.program, self.program.pivots
        prices = -program.optimal_duals(cutoff)
        while (
            not self.master.exact
            and program.objective < cutoff
            and self.master.cut_distributions(program.solution(), ROUGH * program.objective)
        ):
            prices = -program.optimal_duals()
        weights = -prices[self.cost_rows] / self.unit
        self.effort += 40 + (program.pivots - before + 15) * (1 + program.size.constraints / 700)
        at_site = prices[self.demand_rows] + prices[self.equity_rows][..., None]
        at_facility = prices[self.stock_rows]
        gain = (
            weights[:, None, None, None] * self.saving - at_site[:, :, None] - at_facility[:, None]
        ) * self.wanted
        # Where there is no stock its price is open to choice, so charge for it what it would cost.
        unspent = case.stock_cost + weights.sum() * case.unused_cost - at_facility.sum(axis=0)
        unspent += prices[self.master.room_rows][:, None]
        best = gain.max(axis=1).clip(0)
        unspent = unspent if self.held is None else np.where(self.held > 0, 0, np.inf)
        gain -= (best * (unspent / best.sum(axis=0).clip(1e-9)).clip(0, 1))[:, None]
        per_weight = (gain / case.weight).max(axis=3).clip(0) * self.arcs
        lifting = case.payload * prices[self.floor_rows].sum(axis=0)[:, None]
        self.by_layer = per_weight.transpose(1, 2, 0) @ self.loads + lifting[..., None]
        fair = case.equity_tolerance is None or self.values(self.unfair).max() < 1e-6
        return Estimate(
            program.objective, np.tensordot(self.payload, per_weight, 1) + lifting, fair
        )

    def values(self, variables: np.ndarray) -> np.ndarray:
        """Some variables' values at the last estimate."""
        return self.program.values_of(variables.ravel()).reshape(variables.shape)
