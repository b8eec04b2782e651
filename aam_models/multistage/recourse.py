"""The later stages as one linear programme over the tree's nodes, and the cut that it gives.

A variable for each node, not each scenario, makes nonanticipativity automatic. The first stage
enters through upper bounds only, so a cut's slopes are what a unit more of each would gain.
"""

from typing import NamedTuple

import numpy as np

from ..drones.network import layer_loads
from ..engine.linear import ABSENT, Program
from .instance import MultistageInstance
from .prices import at_closed_facilities, at_sites, of_keeping
from .tree import Tree

PARTS = 12  # the most linear programmes that a tree is split into


class Operations(NamedTuple):
    """What happens at each node: [node, facility], [node, facility] and [node, site, facility]."""

    bought: np.ndarray
    stock: np.ndarray
    sent: np.ndarray


class Cut(NamedTuple):
    """The expected later cost is at least `constant − per_open · opened − per_visit · visits`."""

    constant: float
    per_open: np.ndarray  # [period, facility]
    per_visit: np.ndarray  # [period, site, facility, layer]

    def at(self, opened: np.ndarray, visits: np.ndarray) -> float:
        return self.constant - (self.per_open * opened).sum() - (self.per_visit * visits).sum()


class Stores:
    """What each facility buys, keeps and flies out at each node, with (4.9) and (4.12)."""

    def __init__(
        self, program: Program, case: MultistageInstance, tree: Tree, facilities: int
    ) -> None:
        shape, chance = (len(tree.nodes), facilities), tree.probability[:, None]
        price, scale = case.price[tree.period, None], case.price.max() or 1.0
        self.bought = program.variables(shape, cost=chance * price)
        self.stock = program.variables(shape, cost=chance * case.holding_cost)
        self.flown = program.variables(shape)  # (4.10) lets it exceed what the sites need
        self.saving = chance * case.penalty[tree.period, None]  # by meeting a unit of demand
        held = np.where(tree.period[:, None] > 0, self.stock[tree.parent], ABSENT)
        balance = [(1, held), (1, self.bought), (-1, self.stock), (-1, self.flown)]
        self.balance_rows = program.rows(shape, *balance, lower=0, upper=0)
        spent = (price[tree.paths] / scale, self.bought[tree.paths])
        self.budget = case.budget / scale
        self.budget_rows = program.rows(len(tree.paths), spent, upper=self.budget)


def subproblems(case: MultistageInstance) -> list["Subproblem"]:
    """Nothing links the branches that part in period 1, so they are solved apart."""
    paths = case.tree.paths
    roots = np.unique(paths[:, 0])
    return [
        Subproblem(case, np.unique(paths[np.isin(paths[:, 0], some)]))
        for some in np.array_split(roots, min(roots.size, PARTS))
    ]


class Subproblem:
    """Some branches of the tree.

    Most sites want all that their trips can carry, so a facility serves those as one, in `direct`.
    An arc gets a variable of its own, in `met`, when its site first has a choice of trips.
    """

    def __init__(self, case: MultistageInstance, nodes: np.ndarray) -> None:
        self.case, self.nodes, self.tree = case, nodes, (tree := case.tree.part(nodes))
        self.demand = case.demand[nodes]
        self.program = program = Program(presolve="off")
        stores = Stores(program, case, tree, len(case.facilities))
        self.bought, self.stock, self.flown = stores.bought, stores.stock, stores.flown
        self.saving, self.stores = stores.saving, stores
        self.met = np.full((nodes.size, *case.distance.shape), ABSENT)
        self.direct = program.variables(self.flown.shape, cost=-self.saving)
        supply = (1, self.direct), (-1, self.flown)
        self.supply_rows = program.rows(self.flown.shape, *supply, upper=0)
        self.demand_rows = program.rows(self.demand.shape, (0, ABSENT), upper=self.demand)

    def cut(self, opened: np.ndarray, visits: np.ndarray) -> Cut:
        """The cut at opened[period, facility] and visits[period, site, facility, layer]."""
        case, tree, stores = self.case, self.tree, self.stores
        loads = layer_loads(self.demand, case.payload, visits.shape[3])
        capacity, _ = self._bound(opened, visits, loads)
        duals, closed = self.program.optimal_duals(), (opened == 0) & ~visits.any(axis=(1, 3))
        in_store = at_closed_facilities(case, tree, duals[stores.balance_rows], closed, visits)
        in_flight = np.where(closed[tree.period], in_store, -duals[self.supply_rows]).clip(0)
        gain = self.saving - in_flight
        at_site = at_sites(gain, capacity, self.demand, opened[tree.period])

        gain = (gain[:, None] - at_site[..., None]).clip(0)
        kept, flown = of_keeping(case, tree, in_store).clip(0), (in_flight - in_store).clip(0)
        per_open, per_visit = np.zeros(opened.shape), np.zeros(visits.shape)
        for t in range(len(opened)):
            now = tree.period == t
            per_open[t] = case.stock_capacity * kept[now].sum(axis=0)
            per_visit[t] = gain[now].transpose(1, 2, 0) @ loads[now].swapaxes(0, 1)
            per_visit[t] += case.payload * flown[now].sum(axis=0)[:, None]
        of_money = duals[stores.budget_rows].sum()
        constant = ((self.saving - at_site) * self.demand).sum() + (
            of_money and of_money * stores.budget
        )
        return Cut(float(constant), per_open, per_visit)

    def floor(self) -> float:
        """The cost if all facilities shared one stock and could fly anything: a lower bound."""
        return self.pooled()[0]

    def pooled(self) -> tuple[float, np.ndarray]:
        """The floor, and the surcharge[period, site] that is due if no old stock reaches a site.

        Such a site's demand must be bought in its own period, or go short.
        """
        case, program = self.case, Program()
        stores = Stores(program, case, self.tree, facilities=1)
        program.bound_variables(stores.stock, 0, case.stock_capacity * len(case.facilities))
        wanted = self.demand.sum(axis=1, keepdims=True)
        met = program.variables(wanted.shape, cost=-stores.saving, upper=wanted)
        program.rows(met.shape, (1, met), (-1, stores.flown), upper=0)
        program.optimum()
        reduced, surcharge = program.reduced_costs(), np.zeros((case.tree.periods, len(case.sites)))
        per_unit = np.minimum(reduced[stores.bought], -reduced[met]).clip(0)
        np.add.at(surcharge, self.tree.period, per_unit * self.demand)
        return program.objective + float((stores.saving * wanted).sum()), surcharge

    def operations(self, opened: np.ndarray, counts: np.ndarray) -> Operations:
        """The best operations, for whole numbers of visits[period, site, facility]."""
        visits = counts[..., None] > np.arange(counts.max())
        loads = layer_loads(self.demand, self.case.payload, visits.shape[3])
        _, direct = self._bound(opened, visits, loads)
        values = self.program.optimum().clip(0)
        sent = values[self.met] + fill(values[self.direct], direct.swapaxes(1, 2)).swapaxes(1, 2)
        spare = self.case.payload * counts[self.tree.period] - sent
        surplus = (values[self.flown] - sent.sum(axis=1)).clip(0)
        sent += fill(surplus, spare.clip(0).swapaxes(1, 2)).swapaxes(1, 2)
        return Operations(values[self.bought], values[self.stock], sent)

    def _bound(
        self, opened: np.ndarray, visits: np.ndarray, loads: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Set the first stage. Returns what each arc [node, site, facility] can carry.

        The second array holds only the part of that which is `direct`.
        """
        case, program, period = self.case, self.program, self.tree.period
        capacity = np.zeros(self.met.shape)
        for t, layers in enumerate(visits):
            capacity[period == t] = (layers @ loads[period == t].transpose(1, 2, 0)).transpose(
                2, 0, 1
            )
        has_choice = capacity.sum(axis=2) > self.demand * (1 + 1e-9)
        own = capacity * has_choice[..., None]
        n, i, k = np.nonzero((own > 0) & (self.met == ABSENT))
        rows = np.column_stack([self.supply_rows[n, k], self.demand_rows[n, i]])
        self.met[n, i, k] = program.columns(rows, 1, cost=-self.saving[n, 0])
        program.bound_variables(self.met, 0, own)
        program.bound_variables(self.direct, 0, (direct := capacity - own).sum(axis=1))
        program.bound_variables(self.flown, 0, case.payload * visits.sum(axis=(1, 3))[period])
        program.bound_variables(self.stock, 0, case.stock_capacity * opened[period])
        return capacity, direct


def fill(amount: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Share out each amount along the last axis of `room`, filling one place after another."""
    return np.clip(amount[..., None] - (room.cumsum(axis=-1) - room), 0, room)


def best_operations(
    case: MultistageInstance,
    opened: np.ndarray,
    counts: np.ndarray,
    parts: list[Subproblem] | None = None,
) -> Operations:
    """The best operations over the whole tree. Subproblems that are warm already can be given."""
    parts = parts or subproblems(case)
    order = np.concatenate([part.nodes for part in parts]).argsort()
    found = [part.operations(opened, counts) for part in parts]
    return Operations(*(np.concatenate(pieces)[order] for pieces in zip(*found, strict=True)))
