import numpy as np
import pytest

import aam_models as aam
from aam_models.book.chapter4.checks import later_cost, random_stage
from aam_models.engine.search import Search
from aam_models.multistage import examples, fast, recourse
from aam_models.multistage.fast.sharing import Sharing
from aam_models.multistage.plans import best_plan, first_stage, visit_counts
from aam_models.running.solving import result_of


def test_unstocked_sites_raise_the_floor_but_never_above_the_cost(random_case):
    rng, raised = np.random.default_rng(0), 0
    for seed in range(16):
        limits = rng.choice(["payload", "stock_capacity", "budget"], seed % 3)
        case = random_case(seed, limits, prices=True)
        floors, surcharges = zip(*(p.pooled() for p in recourse.subproblems(case)), strict=True)
        for _ in range(6):
            opened, counts = random_stage(rng, case)
            extra = (sum(surcharges)[1:] * ~(counts[1:] * opened[:-1, None]).any(axis=2)).sum()
            assert sum(floors) + extra <= later_cost(case, opened, counts) + 1e-6
            raised += extra > 1
    assert raised > 20


def test_the_master_knows_before_any_cut_that_moving_strands_the_stock():
    method = fast.TreeCuts(examples.rising_prices(aam.example("S1")), Search())

    def value(facilities):
        opened = np.eye(5)[facilities]
        method.program.bound_variables(method.stage.opened, opened, opened)
        return method.solve().objective

    assert value([0, 0, 1]) > 1.03 * max(value([0, 0, 0]), value([1, 1, 1]))


@pytest.mark.parametrize("drones", [7, 3])
def test_sharing_sites_lowers_the_cost_of_two_facilities(drones):
    case = examples.rising_prices(aam.example("S1")).with_parameters(drones=drones, flying_cost=2)
    opened, nearest = np.tile([1.0, 1, 0, 0, 0], (3, 1)), case.distance[:, :2].argmin(axis=1)
    tours = [case.network.assign_freely(np.eye(5, dtype=int)[nearest], drones * opened[0])] * 3
    sharing = Sharing(case, recourse.subproblems(case), opened, layers=2)
    cost = sharing.run(search := Search(), tours, small=0.1)
    assert cost == pytest.approx(search.objective)
    assert cost < 0.995 * best_plan(case, opened, tours).objective
    counts = visit_counts(case, first_stage(case, search.best.tables)[1])
    assert ((counts > 0).sum(axis=2) == 2).any()
    assert aam.verify(case, result_of(case, "auto", search)).violations == []


def test_the_cuts_work_with_one_period(solves_to):
    case = aam.example("S1", branching=(3,))
    fast.decompose(fast.TreeCuts(case, search := Search(gap=1e-6)))
    assert search.status == "optimal"
    solves_to(case, search.objective)
