"""Lay out a case in the arrays that `steps` works on, and cool it."""

import time
from collections.abc import Callable

import numpy as np

from ....drones.network import layer_loads
from ....drones.packing import Tours, with_slack
from ...instance import ReliefInstance
from ..surrogate import sample
from .curves import Guesses, value_curves
from .flows import Flows
from .steps import BEST, NOW, Drones, Memory, Setting, anneal, visit

SCENARIOS = 50  # more than this are merged before the curves are made
STRICT = 0.6  # the share of a run after which `Curves.risky` is charged in full
CHUNK = 20_000  # searches of the flows at one temperature: under a hundredth of a second


class RoughAnnealer:
    """The search from some tours. `weights` are the scenarios', and `stock` the likely total."""

    def __init__(
        self,
        case: ReliefInstance,
        tours: list[Tours],
        stock: float,
        weights: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        merged, self.random = sample(case, weights, SCENARIOS), random
        demand, weights = merged.demand, merged.groups.total(weights)
        self.curves = value_curves(case, demand, weights, stock, Guesses.drawn(random))
        loads = layer_loads(demand.sum(axis=2), self.curves.load, self.curves.amount.shape[1])
        self.setting = _setting(case, np.tensordot(weights, loads, 1))
        self._lay_out(int(min(case.drones, self.setting.room.sum())))
        flown = [(k, tour) for k, own in enumerate(tours) for tour in own]
        for drone in range(self.drones.base.size):
            self.drones.base[drone], tour = flown[drone % len(flown)]
            for i in tour if drone < len(flown) else ():
                visit(self.setting, self.curves, self.flows, self.drones, drone, i, True)

    def _lay_out(self, fleet: int) -> None:
        """Put all that changes into two blocks of memory, so that undoing a step is one copy."""
        sites, facilities = arcs = self.setting.legs.shape
        nodes = sites + facilities
        whole = {"visits": arcs, "trips": sites, "linked": (nodes, max(arcs)), "degree": nodes}
        whole |= {"piece": sites, "base": fleet, "flies": (fleet, sites), "stops": fleet}
        whole |= {"based": facilities}
        real = {"sent": arcs, "through": nodes, "price": nodes, "gain": sites, "used": fleet}
        blocks, now, self.best = [], {}, {}
        for shapes, kind in ((whole, np.int64), (real, np.float64)):
            ends = np.cumsum([np.prod(shape) for shape in shapes.values()])
            blocks.append(np.zeros((3, ends[-1]), kind))
            for name, part in zip(shapes, np.split(blocks[-1], ends[:-1], axis=1), strict=True):
                now[name], self.best[name] = (part[n].reshape(shapes[name]) for n in (NOW, BEST))
        self.flows = Flows(*(now[name] for name in Flows._fields))
        self.drones = Drones(*(now[name] for name in Drones._fields))
        self.memory = Memory(
            whole=blocks[0],
            real=blocks[1],
            cost=np.full(3, np.inf),
            freed=np.zeros(fleet, np.int64),
            liking=np.zeros((fleet, sites)),
            own=np.zeros(sites),
            nodes=np.zeros((3, nodes), np.int64),
        )

    def run(
        self,
        effort: float,
        hot: float,
        cold: float,
        seconds: float = np.inf,
        stop: Callable[[], bool] = bool,
    ) -> list[tuple[float, list[Tours]]]:
        """Cool, and return the best tours met at each temperature and their costs, the least first.

        `effort` counts searches of the flows. It cools faster if it must, to end within `seconds`.
        """
        started, spent, progress, found = time.monotonic(), 0, 0.0, dict[bytes, tuple]()
        state = (self.setting, self.curves, self.flows, self.drones, self.memory)
        values = self.curves.value.copy()
        while not found or (progress < 1 and not stop()):
            # The search may pass through unfair plans at first, but must leave them by the end.
            strictness = min(progress / STRICT, 1) ** 2
            self.curves.value[:] = values - strictness * self.curves.risky[..., None]
            self.memory.cost[BEST] = np.inf
            anneal(*state, CHUNK, float(hot * (cold / hot) ** progress), self.random)
            trips = self.best["trips"].clip(max=values.shape[1] - 1)
            unpaid = (1 - strictness) * self.curves.risky[np.arange(trips.size), trips].sum()
            found[self.best["visits"].tobytes()] = self.memory.cost[BEST] + unpaid, self._tours()
            # The first call may have had to compile the search.
            started, spent = started if spent else time.monotonic(), spent + CHUNK
            progress = max(spent / effort, (time.monotonic() - started) / max(seconds, 1e-9))
        return sorted(found.values())

    def _tours(self) -> list[Tours]:
        tours: list[Tours] = [[] for _ in self.setting.room]
        for k, sites in zip(self.best["base"].tolist(), self.best["flies"], strict=True):
            tours[k] += [np.flatnonzero(sites).tolist()] * bool(sites.any())
        return tours


def _setting(case: ReliefInstance, usual: np.ndarray) -> Setting:
    network, delivery = case.network, case.delivery_cost.mean(axis=2)
    nearest = delivery.min(axis=1, where=network.reachable, initial=delivery.max())
    levels = np.stack([case.opening_cost, case.stock_capacity, case.drone_capacity], axis=2)
    levels = np.where(case.offered[..., None], levels, -1.0)
    unmet = case.shortage_cost.max() * case.demand.sum(axis=2).max()
    arrays = {
        "legs": network.legs / with_slack(network.flying_range),
        "by_leg": network.legs.T.argsort(axis=1, kind="stable"),
        "by_distance": network.legs.argsort(axis=1, kind="stable"),
        "trip_cost": 1.0 * network.trip_cost,
        "detour": (delivery - nearest[:, None]).clip(0.0),
        "usual": usual,
        "levels": levels,
        "capacity": levels[..., 1].max(axis=1).clip(0),
        "room": levels[..., 2].max(axis=1).clip(0),
        "must_open": np.zeros(len(levels), bool) | network.must_open,
    }
    return Setting(
        # Numba compiles afresh for each layout of an array, so all are given the same.
        **{name: np.array(array, order="C") for name, array in arrays.items()},
        max_facilities=int(min(network.max_facilities, len(levels))),
        dire=float(1 + 100 * (unmet + case.opening_cost.max() + network.trip_cost.max())),
    )
