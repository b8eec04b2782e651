import numpy as np
import pandas as pd
import pytest

import aam_models as aam
from aam_models import multistage
from aam_models.engine.search import Search
from aam_models.multistage import closed_form, fast, prices, recourse
from aam_models.multistage.fast import benders, greedy
from aam_models.multistage.tree import Tree
from aam_models.running.solving import result_of

LIMITS = ["payload", "flying_range", "stock_capacity", "budget"]


@pytest.mark.parametrize("method", [name for name in multistage.METHODS if name != "textbook"])
def test_known_optima(answer, method, instances, solves_to):
    case = aam.load(instances / answer["instance"]).with_parameters(**answer["set"])
    solves_to(case, answer["objective"], method)


def test_textbook_brackets_the_known_optima(answer, instances):
    """With changing prices it would need many minutes to close the gap, so it is stopped early."""
    case = aam.load(instances / answer["instance"]).with_parameters(**answer["set"])

    def stop_early(search):
        if len(search.history) >= 5:
            search.time_limit = 0

    benders.textbook(case, search := Search(gap=1e-6, listener=stop_early))
    if answer["objective"] is None:
        assert search.status == "infeasible"
    else:
        assert search.proven - 0.01 <= answer["objective"] <= search.objective + 0.01


def agree(case, solves_to):
    """Every method, and the cuts that `auto` keeps for changing prices, against literal."""
    literal = aam.solve(case, "literal", gap=1e-6)
    assert literal.status in ("optimal", "infeasible")
    for method in ("auto", "benders", "textbook"):
        solves_to(case, literal.objective, method)
    fast.decompose(fast.TreeCuts(case, search := Search(gap=1e-6)))
    assert search.status == literal.status
    assert (search.objective or 0) == pytest.approx(literal.objective or 0, rel=1e-5)
    return literal.objective or np.inf


@pytest.mark.parametrize("limit", LIMITS)
def test_methods_agree_where_each_limit_binds(limit, random_case, solves_to):
    rises = [
        agree(random_case(seed, [limit]), solves_to) - aam.solve(random_case(seed)).objective
        for seed in range(6)
    ]
    assert any(10 < rise < np.inf for rise in rises)


@pytest.mark.parametrize("seed", range(6, 14))
def test_methods_agree_with_several_limits(seed, random_case, solves_to):
    agree(random_case(seed, np.random.default_rng(seed).choice(LIMITS, 3)), solves_to)


def test_extra_trips_fly_out_stock_that_is_not_needed(random_case, solves_to):
    tree = [("a", "", 1), ("high", "a", 0.9), ("low", "a", 0.1)]
    tree += [("late", "high", 1), ("never", "low", 1)]
    case = random_case(0, prices=False)
    case = case.with_parameters(payload=5, drones=3, flying_cost=1, holding_cost=300).with_tables(
        tree=pd.DataFrame(tree, columns=["node", "parent", "probability"]),
        demand=pd.DataFrame({"node": "late", "site": case.sites, "demand": 10}),
        periods=pd.DataFrame({"period": [1, 2, 3], "procurement_cost": [10, 1300, 1300]}),
    )
    agree(case, solves_to)
    deliveries = aam.solve(case).plan["deliveries"]
    assert deliveries["quantity"][deliveries["node"] == "low"].sum() == pytest.approx(30)


@pytest.mark.parametrize("seed", range(10))
def test_the_closed_form_is_the_tree_programmes_value(seed, random_case):
    rng = np.random.default_rng(seed)
    case = random_case(seed, ["payload", "budget"], prices=False)
    case = case.with_parameters(shortage_cost=rng.choice([400, 1400]))
    visits = 1.0 * (rng.integers(0, 3, (case.tree.periods, 3, 2, 1)) > np.arange(2))
    opened = np.ones((case.tree.periods, 2))
    by_lp = sum(part.cut(opened, visits).at(opened, visits) for part in recourse.subproblems(case))
    by_formula = closed_form.path_costs(case, visits.sum(axis=(2, 3)))
    assert by_formula @ case.tree.path_probability == pytest.approx(by_lp, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_cut_holds_at_other_points(seed, random_case):
    rng = np.random.default_rng(seed)
    case = random_case(seed, ["payload", "stock_capacity"], prices=True)
    part, periods = recourse.subproblems(case)[0], case.tree.periods
    points = [
        (rng.integers(0, 2, (periods, 2)), 1.0 * (rng.integers(0, 3, (periods, 3, 2, 1)) > [0, 1]))
        for _ in range(8)
    ]
    cuts = [part.cut(*point) for point in points]
    for own, point in zip(cuts, points, strict=True):
        assert max(cut.at(*point) for cut in cuts) <= own.at(*point) + 1e-3


@pytest.mark.parametrize("limits", [[], ["budget"], ["payload", "stock_capacity", "budget"]])
@pytest.mark.parametrize("seed", range(8))
def test_a_cut_touches_the_cost_at_its_own_point_and_stays_below_it(seed, limits, random_case):
    """The points have closed facilities, and sites whose shares of a trip sum to just one."""
    rng, case = np.random.default_rng(seed), random_case(seed, limits, prices=True)
    part, periods = recourse.subproblems(case)[0], case.tree.periods
    points, cuts, costs = [], [], []
    for _ in range(12):
        opened = rng.choice([0, 0.4, 1], (periods, 2))
        visits = rng.choice([0, 0.3, 1], (periods, 3, 2, 2)) * opened[:, None, :, None]
        visits[..., 1] *= rng.random() < 0.5
        if rng.random() < 0.5:
            visits[..., 0] /= visits[..., 0].sum(axis=2, keepdims=True).clip(1e-9)
        points.append((opened, visits))
        cuts.append(part.cut(opened, visits))
        costs.append(part.program.objective + (part.saving * part.demand).sum())
    for point, own, cost in zip(points, cuts, costs, strict=True):
        assert own.at(*point) == pytest.approx(cost, rel=1e-7)
        assert max(cut.at(*point) for cut in cuts) <= cost * (1 + 1e-7)


def test_a_closed_facilitys_prices_add_nothing_to_the_period_before(random_case):
    """That holds below a node of probability zero too."""
    tree = Tree(["a", "b", "c"], np.array([-1, 0, 0]), np.array([0, 1, 1]), np.zeros(3))
    case, closed = random_case(0), np.array([[False, False], [True, False]])
    in_store = np.array([[5.0, 60.0], [0.0, 20.0], [0.0, 30.0]])
    chosen = prices.at_closed_facilities(
        case, tree, in_store, closed, np.ones((2, 3, 2, 1)) * ~closed[:, None, :, None]
    )
    assert chosen[1:, 0].sum() == pytest.approx(5)


def test_a_cut_shows_the_loss_in_handing_a_site_to_a_facility_without_stock():
    gain, capacity = np.array([[900.0, 0.0]]), np.array([[[20.0, 0.0], [20.0, 5.0], [9.0, 0.0]]])
    demand = np.array([[20.0, 15.0, 20.0]])
    assert prices.at_sites(gain, capacity, demand, np.ones((1, 2))).tolist() == [[0, 900, 0]]
    assert prices.at_sites(gain, capacity, demand, np.array([[1, 0]])).tolist() == [[900, 900, 0]]


@pytest.mark.parametrize(
    "limits", [{}, {"max_facilities": 1}, {"flying_range": 6, "flying_cost": 0}]
)
def test_a_first_plan_is_valid_and_near_the_optimum(limits):
    case = aam.example("S7").with_parameters(**limits)
    greedy.construct(case, search := Search())
    assert aam.verify(case, result_of(case, "auto", search)).violations == []
    assert search.objective <= 1.02 * aam.solve(case).objective


def test_algorithm_1_records_bounds_that_close_in(random_case):
    benders.algorithm_1(random_case(0, ["payload"]), search := Search(gap=1e-6), iterations=200)
    history = pd.DataFrame(search.history)
    assert search.status == "optimal"
    assert len(history) > 1
    assert history["bound"].is_monotonic_increasing
    assert history["objective"].dropna().is_monotonic_decreasing


def test_textbook_starts_cold_where_benders_starts_from_its_floor(random_case):
    case = random_case(0, prices=False)
    cold, warm = (aam.solve(case, method, gap=1e-6) for method in ("textbook", "benders"))
    first_stage = cold.costs["opening"] + cold.costs["flying"]
    assert cold.history[0]["bound"] == pytest.approx(first_stage)
    assert warm.history[0]["bound"] == pytest.approx(cold.objective)
    assert cold.status == "optimal"


@pytest.mark.parametrize("method", multistage.METHODS)
@pytest.mark.parametrize("prices", [False, True])
def test_no_drones_no_demand_no_budget(method, prices, random_case, solves_to):
    case = random_case(1, prices=prices)
    solves_to(case.with_parameters(drones=0), None, method)
    idle = case.with_tables(demand=case.tables["demand"].head(0))
    flying = aam.solve(idle, "literal", gap=1e-6).objective
    solves_to(idle, flying, method)
    unmet = case.tree.probability * case.penalty[case.tree.period] @ case.demand.sum(axis=1)
    solves_to(case.with_parameters(budget=0), flying + unmet, method)


def test_the_count_is_the_built_models_size(random_case):
    model = multistage.formulation.build(case := random_case(3))
    assert multistage.literal_size(case) == (model.nvariables(), model.nconstraints())


def test_the_largest_named_size_is_proven_and_verified():
    case = aam.example("L10")
    assert (len(case.sites), len(case.facilities), len(case.tree.paths)) == (50, 25, 343)
    result = aam.solve(case)
    assert result.status == "optimal"
    assert aam.verify(case, result).violations == []
