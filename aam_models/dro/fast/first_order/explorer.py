"""Share the work among the tree, dives from its best nodes, and changes to the best plan."""

import math

import numpy as np

from ....drones.packing import Tours
from ....engine.search import Plan, Search
from ...instance import ReliefInstance
from ...plans import first_stage
from ..surrogate import risk_weights
from .diving import Diver, Found
from .relaxation import FirstOrder
from .tree import Node, RoughTree

# The shares of the work that go to the tree, to dives and to changes.
ALONE, LEADING, FOR_PLANS = (0.6, 0.16, 0.24), (0.94, 0.03, 0.03), (0.2, 0.32, 0.48)
YOUNG = 8  # a tree with fewer nodes gets all the work, since dives go by what it has learnt
BURST, SENT = 200, 200  # a burst's effort is the first, and one more for so many amounts sent
FREED = 4, 10  # the fewest and the most drones that a change frees
STAYING = 0.7  # the share of the changes in which every drone stays at its facility
HEAT = 0.002  # a change is kept if it costs about this share more, or less
PROGRESS, PATIENCE = 0.01, 4  # the gap must narrow by this share, within so many rounds at first
DIVE_TRIES, CHANGE_TRIES = 5, 2  # the most tours that are tried at each step


class Explorer:
    """`current` is the plan being changed. It may be a little worse than the `best`."""

    def __init__(self, case: ReliefInstance, search: Search, random: np.random.Generator) -> None:
        assert search.best is not None
        self.case, self.search, self.random = case, search, random
        costs = search.best.tables["scenarios"]["cost"].to_numpy()
        self.relaxation = relaxation = FirstOrder(case, risk_weights(case, costs))
        for k, tour in _listed(first_stage(case, search.best.tables)[2]):
            relaxation.x.flown[k, relaxation.add(k, tour)] += 1
        self.tree, self.diver = RoughTree(relaxation, search), Diver(relaxation, search, random)
        self.layout, self.spent, self.dived = relaxation.layout, np.zeros(3), set[bytes]()
        self.shares = LEADING if search.leads else FOR_PLANS if search.for_plans else ALONE
        self.current: Found | None = None
        self.best: Found | None = None
        self.known: Plan | None = None  # the search's best plan, when it was last looked at
        self.rounds = self.useful_rounds = 0  # so far, and up to the last one that made progress
        self.gap = math.inf  # after that one

    @property
    def keeps_up(self) -> bool:
        """Whether the gap is narrowing, and the tree can grow and is not far behind the bound."""
        if self.tree.stuck or self.rounds >= PATIENCE + 2 * self.useful_rounds:
            return False
        objective, proven = self.search.objective or math.inf, self.search.proven or 0
        is_near = proven - self.tree.bound < 0.3 * (objective - proven)
        # A partner that holds the bound while the gap is wide has it from a tree like this one.
        return is_near or self.search.outdone or len(self.tree.open) < YOUNG

    def explore(self, effort: float) -> float:
        """Spend about so much effort, and return how much it was."""
        relaxation, search, tree, offered = self.relaxation, self.search, self.tree, self.best
        moves, spent = (tree.step, self._dive, self._change), 0.0
        while spent < effort and not search.done:
            is_young = len(tree.open) < YOUNG and not tree.stuck
            waits = self.spent / self.shares + [math.inf if tree.stuck else 0, 0, 0]
            choice, before = 0 if is_young else int(waits.argmin()), relaxation.bursts
            moves[choice]()
            each = BURST + relaxation.first.used.sum() * relaxation.x.sent[0, 0].size / SENT
            spent += (own := each * max(relaxation.bursts - before, 1))
            self.spent[choice] += 0 if is_young else own
        if self.best and self.best is not offered and search.improves(self.best.cost):
            self.diver.offer(self.best)
            self.known = search.best
        self.rounds += 1
        if (gap := (search.objective or 0) - (search.proven or 0)) < (1 - PROGRESS) * self.gap:
            self.gap, self.useful_rounds = gap, self.rounds
        search.record()
        return spent

    def _dive(self) -> None:
        """Dive from the most promising node. One that has been tried is given a handicap."""
        relaxation, diver, tree, sites = self.relaxation, self.diver, self.tree, self.layout.trips

        def promise(node: Node) -> float:
            cost = node.state.estimate + tree.rises(node.state).min(axis=0).sum()
            tried = node.state.limits.tobytes() in self.dived
            return cost + abs(cost) * self.random.uniform(0, 0.03) if tried else cost

        state = min(tree.open[:500], key=promise).state
        self.dived.add(state.limits.tobytes())
        relaxation.load(state)
        if not diver.advance(2):
            return
        wanted, trips = np.ones(state.counts.size, bool), relaxation.counts[sites]
        if self.random.random() < 0.4:  # leave the well-served sites for the tours to settle
            wanted[sites] = trips < np.median(trips) + 0.1
        diver.round_counts(wanted, tree.rises)
        diver.advance(2)
        diver.keep_trips(np.floor(relaxation.counts[sites] + 0.1))
        diver.hold()
        found = diver.fly(DIVE_TRIES, 1.01 * self.best.cost if self.best else math.inf)
        if found and (not self.current or found.cost < self.current.cost):
            self._keep(found)

    def _change(self) -> None:
        """Free a few drones that fly near one site, and now and then another, and dive again."""
        relaxation, diver, layout, random = self.relaxation, self.diver, self.layout, self.random
        self._catch_up()
        if not (current := self.current) or not self.best:
            self._dive()
            return
        flown, site = _listed(current.tours), int(random.integers(len(layout.legs)))
        apart = np.array([layout.legs[site, k] * (0.4 if site in t else 1) for k, t in flown])
        apart *= random.uniform(0.3, 1, apart.size)
        apart[random.integers(apart.size)] *= random.random() > 0.3
        limits = layout.widest.copy()
        if random.random() < STAYING:
            limits[0, layout.based] = [len(own) for own in current.tours]
        relaxation.load(current.state._replace(limits=limits))
        diver.keep_trips(self.case.network.visits_of(current.tours).sum(axis=1))
        freed = random.integers(*FREED, endpoint=True)
        self._hold_only([flown[n] for n in np.argsort(apart)[freed:]])
        cutoff = current.cost * (1 + HEAT * random.exponential())
        cutoff = min(cutoff, self.best.cost * (1 + 3 * HEAT))
        if diver.advance(2, cutoff) and (found := diver.fly(CHANGE_TRIES, cutoff)):
            self._keep(found)

    def _catch_up(self) -> None:
        """Take the search's best plan as the one to change, if it was found elsewhere."""
        best = self.search.best
        if best and best is not self.known:
            self.relaxation.load(self.tree.open[0].state._replace(limits=self.layout.widest))
            self._hold_only(_listed(first_stage(self.case, best.tables)[2]))
            if found := self.diver.finish():
                self._keep(found)
        self.known = best

    def _hold_only(self, tours: list[tuple[int, list[int]]]) -> None:
        held = self.relaxation.first.held
        held[:] = 0
        for k, tour in tours:
            held[k, self.relaxation.add(k, tour)] += 1
        self.diver.hold()

    def _keep(self, found: Found) -> None:
        self.current = found
        if not self.best or found.cost < self.best.cost:
            self.best = found


def _listed(tours: list[Tours]) -> list[tuple[int, list[int]]]:
    return [(k, tour) for k, own in enumerate(tours) for tour in own]
