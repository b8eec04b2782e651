"""Step sizes that are sure to converge, by the diagonal rule of Pock and Chambolle.

Give every decision and every price any positive scale. A step is then its own scale, divided by the
sum of the scales that it meets in the matrix, each times its coefficient.
"""

from ....engine.compiling import compiled, inner
from .arrays import Arcs, Choices, Deliveries, Point, Scales

IDLE = 0.15  # the scale of a tour or an arc that is not flown, as a share of that of one that is
TINY = 1e-9


@compiled
def size_steps(
    data: Deliveries, first: Choices, x: Point, scale: Scales, step: Point, arcs: Arcs
) -> None:
    """Fill in `step` and `arcs`, for the tours that there now are."""
    (sites, facilities, items), tours = data.saving.shape, x.flown.shape[1]
    scenarios, load_scale, meets = data.chance.size, scale.load_price[0], step.flown
    for j in range(x.chosen.size):
        step.chosen[j] = (
            scale.stock_price[j // items, j % items] if j < facilities * items else TINY
        )
    for r in range(x.row_price.size):
        step.row_price[r] = 0.1 * IDLE * scale.flown[0]
    for n in range(first.entry.size):
        r, j = first.row[n], first.column[n]
        step.chosen[j] += abs(first.entry[n]) * scale.row_price[r]
        step.row_price[r] += abs(first.entry[n]) * scale.chosen[j]
    for s in range(scenarios):
        step.floor[s] = TINY
    for k in range(facilities):
        for t in range(tours):
            meets[k, t] = 0
        for b in range(items):
            step.stock_price[k, b, 0] = scale.chosen[k * items + b] + TINY

    for i in range(sites):
        usual, heaviest, most, received = 0.0, 0.0, 0.0, TINY
        for s in range(scenarios):
            usual += data.chance[s] * data.load[i, s]
            heaviest, most = max(heaviest, data.load[i, s]), max(most, data.wanted[i, s])
            step.floor[s] += scale.equity_price[i] * data.wanted[i, s]
        for k in range(facilities):
            arcs.visits[i, k] = arcs.worth[i, k] = 0
            if not first.used[i, k]:
                continue
            visits = varied = worth = 0.0
            for t in range(tours):
                if first.tours[k, i, t]:
                    visits += x.flown[k, t]
                    varied += _tour_scale(first, x, scale, k, t)
                    meets[k, t] += usual * load_scale + scale.row_price[facilities + i]
            for s in range(scenarios):
                worth += data.chance[s] * x.load_price[i, k, s] * data.load[i, s]
            arcs.visits[i, k], arcs.worth[i, k] = visits, worth
            step.row_price[facilities + i] += varied
            sent, carried = scale.sent[0] * (min(visits, 1) + IDLE), varied * heaviest
            for b in range(items):
                prices = scale.demand_price[i, b] + scale.stock_price[k, b] + scale.equity_price[i]
                step.sent[i, k, b, 0] = sent / (prices + data.weight[b] * load_scale)
                step.stock_price[k, b, 0] += sent
                carried += data.weight[b] * sent
            step.load_price[i, k, 0] = load_scale / carried
            received += sent
        for b in range(items):
            step.demand_price[i, b, 0] = scale.demand_price[i, b] / received
        step.equity_price[i, 0] = scale.equity_price[i] / (items * received + most * scale.floor[0])

    for k in range(facilities):
        for t in range(tours):
            own = _tour_scale(first, x, scale, k, t) * (meets[k, t] > 0)
            step.flown[k, t] = own / (meets[k, t] + scale.row_price[k])
            step.row_price[k] += own
        for b in range(items):
            step.stock_price[k, b, 0] = scale.stock_price[k, b] / step.stock_price[k, b, 0]
    for j in range(x.chosen.size):
        step.chosen[j] = scale.chosen[j] / step.chosen[j]
    for r in range(x.row_price.size):
        step.row_price[r] = scale.row_price[r] / step.row_price[r]
    for s in range(scenarios):
        step.floor[s] = scale.floor[0] / step.floor[s]


@inner
def _tour_scale(first: Choices, x: Point, scale: Scales, k: int, t: int) -> float:
    return scale.flown[0] * (min(max(x.flown[k, t] - first.held[k, t], 0), 1) + IDLE)
