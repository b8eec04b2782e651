import highspy
import numpy as np
import pytest

from aam_models.engine.linear import Program, SolverError


def test_a_repeated_index_takes_its_last_value():
    program = Program()
    x = program.variables(2, cost=-1, upper=1)
    program.bound_variables(x[[0, 1, 0]], 0, [5, 2, 3])
    assert program.optimum()[x].tolist() == [3, 2]


@pytest.mark.parametrize("size", [1e20, np.nan])
def test_a_number_that_highs_would_misread_is_refused(size):
    program = Program()
    x = program.variables(1)
    for edit in (
        lambda: program.variables(upper=size),
        lambda: program.rows((), (1, x), upper=size),
        lambda: program.price(x, size),
        lambda: program.bound_variables(x + 7, 0, 1),
    ):
        with pytest.raises(SolverError):
            edit()


def test_an_unbounded_programme_is_not_called_infeasible():
    program = Program()
    x = program.variables(2, cost=-1, integer=True)
    program.rows((), (np.array([1, -1]), x), upper=1)
    with pytest.raises(SolverError, match="nbounded"):
        program.solve(0)


def test_a_failed_solve_is_tried_by_other_algorithms(monkeypatch):
    run = highspy.Highs.run

    def only_interior_point(highs):
        works = highs.getOptionValue("solver")[1] == "ipm"
        return run(highs) if works else highspy.HighsStatus.kError

    monkeypatch.setattr(highspy.Highs, "run", only_interior_point)
    program = Program()
    x = program.variables(cost=-1, upper=4)
    assert program.optimum()[x] == 4
    assert program.highs.getOptionValue("solver")[1] == "choose"


def test_a_primal_solve_that_takes_too_many_pivots_is_finished_by_the_dual_method(monkeypatch):
    rng, program = np.random.default_rng(0), Program(presolve="off")
    x = program.variables(400, cost=-rng.random(400), upper=1)
    program.rows(60, (rng.random((60, 400)), x[None]), upper=80)
    expected, runs, run = program.copy().solve_relaxation().objective, [], program._run
    monkeypatch.setattr(program, "_run", lambda *given: runs.append(run(*given)) or runs[-1])
    assert program.solve_relaxation(primal=True).objective == pytest.approx(expected)
    assert [status.name for status in runs] == ["kIterationLimit", "kOptimal"]


def test_a_tight_row_that_the_solution_does_not_rest_on_is_basic():
    program = Program(presolve="off")
    x = program.variables(cost=1)
    program.rows(3, (1, x[None]), lower=[1, 1, 0])
    assert program.solve_relaxation().objective == 1
    assert sorted(program.basic_rows()) in ([0, 2], [1, 2])
