"""A first plan without a solver: aim at one rate on every route, and fly the day in order."""

import numpy as np

from ...engine.search import Search
from ..instance import AirTaxiInstance
from ..plans import fewest_stands, offer_flights
from .band import NEAR, Band
from .program import route
from .rounding import whole_stands

RATES = np.linspace(0, 1, 201)[1:]
TRIES = 4  # choices of stands


def dispatch(case: AirTaxiInstance, search: Search) -> None:
    """Offer a plan. While a scenario has no fair flights, give stands to the zones that fail it."""
    wish = case.most_served.sum(axis=2).max(axis=(0, 1)).astype(float)
    wish, tried = np.minimum(wish, 2 * case.max_stands.sum(axis=1)), np.zeros(0)
    for _ in range(TRIES):
        if search.done or np.array_equal(stands := _stands(case, wish), tried):
            return
        flights, short = dispatch_on(case, stands, search)
        offer_flights(case, search, *flights)
        more = np.maximum(1.3 * wish, wish + wish.sum() / max(stands.sum(), 1))
        wish, tried = np.where(short, more, wish), stands


def dispatch_on(
    case: AirTaxiInstance, stands: np.ndarray, search: Search
) -> tuple[np.ndarray, np.ndarray]:
    """Fair flights for these stands, and the zones for want of which a scenario has none."""
    days = [_best_day(case, s, stands, search) for s in range(len(case.scenarios))]
    served, surplus, short = (np.array(part) for part in zip(*days, strict=True))
    return np.array([served, route(case, surplus)]), np.asarray(short.any(axis=0))


def _stands(case: AirTaxiInstance, wish: np.ndarray) -> np.ndarray:
    """Stands for as large a share of each zone's wish as the budget allows."""
    for share in 0.95 ** np.arange(300):
        parked = np.minimum(np.round(share * wish), case.max_stands.sum(axis=1))[None, None]
        stands = np.minimum(fewest_stands(case, parked, share * case.most_served), case.max_stands)
        if (stands @ case.stand_cost).sum() <= case.budget:
            return whole_stands(case, stands)
    return whole_stands(case, 0 * case.max_stands)


def _best_day(
    case: AirTaxiInstance, scenario: int, stands: np.ndarray, search: Search
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bisect on the rate. Returns as `_fly` does, and the zones left short if no rate worked."""
    band, most = Band(case, scenario), case.most_served[scenario]
    wanted, possible = case.demand[scenario].sum(axis=0), most.sum(axis=0)
    goals = [np.minimum(np.ceil(rate * wanted - NEAR), possible) for rate in RATES]
    best, day = 0.0, (np.zeros(most.shape), np.zeros(most.shape[:2]))
    short, first = np.zeros(len(wanted), dtype=bool), True
    goals = [goal for goal in goals if band.fair(goal)]
    while goals and not search.done:
        at, first = len(goals) - 1 if first else len(goals) // 2, False
        least = np.ceil(band.allowed(goals[at])[0] * wanted - NEAR)
        flown, surplus = _fly(case, most, least, goals[at], stands)
        if band.fair(flown.sum(axis=0)):
            gain = (case.margin + case.unmet_penalty) * flown.sum()
            if (gain := gain - case.reposition_cost * surplus.clip(0).sum()) > best:
                best, day = gain, (flown, surplus)
            goals = goals[at + 1 :]
        else:
            goals, short = goals[:at], (flown.sum(axis=0) < least).any(axis=0)
    return *day, short & (best == 0)


def _fly(
    case: AirTaxiInstance, most: np.ndarray, least: np.ndarray, goal: np.ndarray, stands: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One day's passengers, at a steady pace towards `goal`, and each zone's surplus aircraft.

    Where not all fit, those go first without whom a route would end the day below `least`.
    """
    room, charge = stands.sum(axis=1), case.charge_per_stand * stands[:, 0].sum()
    so_far = most.cumsum(axis=0)
    share = goal / np.maximum(so_far[-1], 1)
    fleet = min(np.ceil(1.1 * (share * most).sum(axis=(1, 2)).max()), 1.1 * case.airspace // 1)
    aircraft = _thin(room, room, fleet)
    served, surplus, done = np.zeros(most.shape), np.zeros(most.shape[:2]), np.zeros(goal.shape)
    for t, waiting in enumerate(most):
        later = so_far[-1] - so_far[t]
        urgency = (least - done) / np.maximum(later + waiting, 1)
        due = np.minimum(waiting, np.ceil(share * so_far[t] - NEAR) - done)
        first = (least - done - later).clip(0, due)
        due = _choose(first, due, urgency, room if t < len(most) - 1 else np.inf)
        first = np.minimum(first, due)
        count = min(due.sum(), aircraft.sum(), case.airspace)
        while True:
            flown = _choose(first.ravel(), due.ravel(), urgency.ravel(), count).reshape(due.shape)
            idle, free = aircraft - flown.sum(axis=1), (room - flown.sum(axis=0)).clip(0)
            left = _thin(idle.clip(0, free), idle, idle.sum())
            left += _thin(free - left, free, idle.sum() - left.sum())
            empty = (idle - left).clip(0)
            # Routing the empty aircraft needs no more energy than sharing them out evenly.
            evenly = np.outer(empty, (left - idle).clip(0)) / max(empty.sum(), 1)
            energy = ((flown + evenly) * case.energy).sum()
            excess = max(count + empty.sum() - case.airspace, 0)
            if energy > charge:
                excess = max(excess, np.ceil(count * (1 - charge / energy)))
            if not excess:
                break
            count -= min(excess, np.ceil(count / 4))
        served[t], surplus[t] = flown, idle - left
        aircraft, done = left + flown.sum(axis=0), done + flown
    return served, surplus


def _choose(
    first: np.ndarray, counts: np.ndarray, priority: np.ndarray, most: np.ndarray | float
) -> np.ndarray:
    """`_thin`, sparing the `first` of the counts for as long as it can."""
    kept = _thin(first, priority, most)
    return kept + _thin(counts - first, priority, most - kept.sum(axis=0))


def _thin(counts: np.ndarray, priority: np.ndarray, most: np.ndarray | float) -> np.ndarray:
    """Scale each column of whole numbers down to a total. Priority decides which round up."""
    total = counts.sum(axis=0)
    if (total <= most).all():
        return counts.astype(float)
    kept = np.floor(counts * np.minimum(most / np.maximum(total, 1), 1))
    order = np.where(kept < counts, -priority, np.inf).argsort(axis=0, kind="stable")
    return kept + (order.argsort(axis=0) < np.minimum(most, total) - kept.sum(axis=0))
