import math

from aam_models.engine.search import Plan, Search


def test_optimal_needs_a_plan_and_a_bound_within_the_gap():
    search = Search(gap=0.01)
    search.prove(90)
    assert search.status == "no_solution"
    search.offer(Plan(100, {}, {}))
    search.offer(Plan(120, {}, {}))
    assert (search.status, search.objective) == ("feasible", 100)
    search.prove(99.5)
    search.prove(95)
    assert (search.status, search.bound) == ("optimal", 99.5)


def test_a_maximum_is_bounded_from_above():
    search = Search(gap=0.01, maximise=True)
    search.prove(math.inf)
    search.prove(-95)
    search.offer(Plan(-100, {}, {}))
    assert search.status == "feasible"
    assert search.settles(-99.5)
    assert not search.settles(-98)


def test_a_bound_that_a_plan_refutes_proves_nothing():
    search = Search()
    search.prove(101)
    search.offer(Plan(100, {}, {}))
    assert (search.status, search.bound) == ("feasible", None)


def test_only_a_leader_is_outdone_and_only_by_a_better_bound():
    leader, partner = Search(threads=2), Search(threads=2, for_plans=True)
    verdicts = []
    for bound, elsewhere in [(90, False), (80, True), (95, True), (92, False), (97, False)]:
        leader.prove(bound, elsewhere)
        partner.prove(bound, elsewhere)
        verdicts.append(leader.outdone)
        assert not partner.outdone
    assert verdicts == [False, False, True, True, False]
