"""Lay a case out for the compiled annealing, and run it from given tours."""

import numpy as np

from ....drones import packing
from ....engine.search import Search
from ...instance import ReliefInstance
from ...recourse import saving
from ..groups import Groups
from ..surrogate import sample
from .flows import no_flows
from .guide import Guide, Tours
from .moves import FREED, Costs, Weather, anneal
from .pricing import Risk, attempt

SCENARIOS, AMOUNTS = 128, 4_000_000  # more scenarios are merged, and so are those with more amounts
STEPS = 200  # between looks at the prices
MEMORY = 0.004  # the least weight of the latest prices in their average
# The temperature is a share of the cost for each trip. It starts in the first range from a plan, or
# the second from a sketch. It falls to `COLD`, and is all but gone after the share `QUENCH`.
HOT, COLD, QUENCH = ((0.075, 0.175), (0.175, 0.3)), 0.03, 0.9
LENIENCE = 3  # new tours are first judged at this multiple of it, as their stock has yet to follow
RESTOCKING = 0.3  # the share of the changes that only move stock
MIXING = 0.4  # the share of a run from a sketch in which stock may overflow a level
SPARE_DRONES = 2  # the most that are added to the start, if it leaves some of the fleet unused
CURVE = np.arange(1002) / 1000


class Rerouter:
    """For one item and no equity limit. A full trip carries 1, and saves at most 1."""

    def __init__(
        self,
        case: ReliefInstance,
        costs: np.ndarray,
        start: list[packing.Tours],
        stock: np.ndarray,
        random: np.random.Generator,
        is_rough: bool = False,
    ) -> None:
        """`costs` and `stock` are a good plan's, and so is the `start` unless it is rough."""
        self.case, self.random, self.is_rough, network = case, random, is_rough, case.network
        self.load = load = case.payload / case.weight[0]
        price = float(saving(case).max(initial=0)) or 1.0
        self.money = money = load * price
        demand, self.risk = _scenarios(case, costs, money)
        (sites, facilities), scenarios = network.legs.shape, len(demand)
        savings = np.ascontiguousarray(saving(case)[..., 0] / price)
        self.flows = no_flows(np.ascontiguousarray(demand[..., 0].T / load), savings)
        carried = self.flows.demand.max(axis=1).clip(0, 1)
        self.tours = tours = self._tours(start, stock[:, 0] / load, carried)
        paid = case.opening_cost.min(axis=1, where=case.offered, initial=np.inf)
        paid = np.where(network.must_open, paid, 0)
        self.fixed = float(paid.sum())
        self.costs = Costs(
            stock=np.resize((case.stock_cost + case.unused_cost) / price, facilities),
            opening=np.ascontiguousarray((case.opening_cost - paid[:, None]) / money),
            capacity=np.ascontiguousarray(case.stock_capacity / load),
            room=np.ascontiguousarray(np.where(case.offered, case.drone_capacity, -1.0)),
            usable=tours.drones > 0,
            load=carried,
            extra=np.zeros(facilities),
            freed=np.zeros((2, int(FREED) + 1), np.int64),
            flew=np.zeros((int(FREED) + 1, sites), np.int64),
        )
        codes = random.integers(2**48, size=(sites, facilities))
        self.guide = Guide(
            savings,
            self.flows.demand,
            np.ascontiguousarray(network.trip_cost / money),
            np.zeros((facilities, scenarios)),
            np.zeros(scenarios),
            codes,
            (codes * tours.trips.astype(np.int64)).sum(axis=1) + random.integers(2**48, size=sites),
            np.zeros(2**14, np.int64),
            np.zeros(2**14),
            np.zeros((2, scenarios)),
            np.zeros((2, sites)),
            np.zeros((3, sites), np.int64),
        )
        self.flows.spare[sites:] = tours.stock[:, None]
        attempt(self.flows, self.risk, tours.trips, self.costs.extra, 0.0, np.inf)

    def _tours(self, start: list[packing.Tours], stock: np.ndarray, carried: np.ndarray) -> Tours:
        case, network = self.case, self.case.network
        drones, room = np.array([len(own) for own in start]), case.drone_capacity.max(axis=1)
        for _ in range(min(network.drones - drones.sum(), SPARE_DRONES)):
            if (can_take := np.flatnonzero((drones > 0) & (drones < room))).size:
                drones[self.random.choice(can_take)] += 1
        flies = np.zeros((drones.sum(), len(case.sites)), np.int64)
        for first, own in zip(drones.cumsum() - drones, start, strict=True):
            for drone, tour in enumerate(own, first):
                flies[drone, tour] = 1
        trips = network.visits_of(start).astype(float)
        if self.is_rough:  # share the stock out by what each facility's trips can carry
            loads = carried @ trips
            stock = stock.sum() * loads / (loads.sum() or 1)
        fitting = case.offered & (case.drone_capacity >= drones[:, None]) & (drones[:, None] > 0)
        return Tours(
            legs=np.ascontiguousarray(network.shares.T),
            base=np.repeat(np.arange(drones.size), drones),
            flies=flies,
            trips=trips,
            drones=drones,
            stock=stock.clip(0, (case.stock_capacity * fitting).max(axis=1) / self.load),
        )

    def run(self, search: Search, steps: int) -> float:
        """Cool over so many steps, or faster if time is short, and return the cost at the end."""
        cost, bound = (abs(value or 0) / self.money for value in (search.objective, search.proven))
        scale = min(cost / (self.tours.trips.sum() or 1), abs(cost - bound) / 2)
        hot = self.random.uniform(*HOT[self.is_rough])
        opening, capacity = (part[self.costs.room >= 0] for part in self.costs[1:3])
        neglect, strict = 10 * cost / len(self.tours.trips) + opening.max(), 10 + 10 * opening.max()
        gentle = np.ptp(opening) / (np.ptp(capacity) or 1)  # about what mixing the levels costs
        if self.is_rough:
            self._anneal(Weather(0, 1, neglect, gentle), 5 * STEPS, restocking=1.0)
        started, seconds, progress, looks = search.seconds, 0.7 * search.remaining, 0.0, 0
        while progress < 1:
            if search.done:
                return np.inf
            progress = min(max(looks * STEPS / steps, (search.seconds - started) / seconds), 1)
            self._look(share=max(MEMORY, 1 / (looks := looks + 1)))
            heat, lenience = COLD * (hot / COLD) ** (1 - progress), LENIENCE ** (1 - progress)
            if progress > QUENCH:
                heat, lenience = COLD / 5, 1
            is_mixing = self.is_rough and progress < MIXING
            overflow = gentle * 10 ** (progress / MIXING) if is_mixing else strict
            value = self._anneal(Weather(scale * heat, lenience, neglect, overflow), STEPS)
        return value * self.money + self.fixed

    def _look(self, share: float) -> None:
        """Give the present prices this share in the guide's average."""
        guide, latest = self.guide, share * (self.risk.weight[0].clip(0) + 1e-9)
        guide.weight[:] = (1 - share) * guide.weight + latest
        towards = self.flows.price[len(guide.demand) :] - guide.price
        guide.price[:] += latest / guide.weight * towards * (self.tours.drones > 0)[:, None]
        guide.keys[:] = 0

    def _anneal(self, weather: Weather, steps: int, restocking: float = RESTOCKING) -> float:
        state = self.flows, self.risk, self.costs, self.tours, self.guide
        seed = int(self.random.integers(2**31))
        return anneal(*state, Weather(*map(float, weather)), steps, restocking, seed)

    def found(self) -> tuple[list[packing.Tours], np.ndarray]:
        """Each facility's tours, and stock[facility, item]."""
        tours = self.tours
        flown = [tours.flies[tours.base == k] for k in range(tours.stock.size)]
        listed = [[np.flatnonzero(sites).tolist() for sites in own if sites.any()] for own in flown]
        return listed, tours.stock[:, None] * self.load


def _scenarios(case: ReliefInstance, costs: np.ndarray, money: float) -> tuple[np.ndarray, Risk]:
    """The demand, and a risk that weighs each rank of cost as the real one does at `costs`."""
    weights, order = case.risk.slopes(costs, case.risk.assess(costs)), np.argsort(-costs)
    chance = case.probability + 0.01 / costs.size  # the adversary may weigh any scenario
    chance /= chance.sum()
    curve = np.interp(
        CURVE, np.append(0, chance[order].cumsum()), np.append(0, weights[order].cumsum())
    )
    demand, groups = case.demand, Groups.single(case)
    if len(demand) > (most := int(np.clip(AMOUNTS // case.distance.size, 1, SCENARIOS))):
        demand, groups, _ = sample(case, weights, most)
    unmet, count = (case.shortage_cost * demand).sum(axis=(1, 2)) / money, len(demand)
    changes = np.zeros((case.distance.size + len(case.facilities), 3), np.int64)
    space = np.zeros((2, count)), np.zeros((3, count)), changes
    return demand, Risk(unmet, groups.total(chance), curve, np.arange(count), *space)
