import numpy as np
import pytest
from matplotlib.figure import Figure

from aam_models.dro.ambiguity import Box, Ellipsoid, Nominal
from aam_models.dro.simplex_plot import CORNERS, draw_set, outline

COSTS = np.array([10.0, 40.0, 60.0])
NOMINAL = np.array([0.5, 0.3, 0.2])


def test_a_small_box_is_a_hexagon():
    shifts = np.unique((outline(Box(0.1), NOMINAL) - NOMINAL).round(9), axis=0)
    assert np.sort(shifts) == pytest.approx(np.tile([-0.1, 0, 0.1], (6, 1)))


def test_a_small_ball_is_drawn_as_a_circle():
    drawn = (outline(Ellipsoid(0.1), NOMINAL) - NOMINAL) @ CORNERS
    assert np.linalg.norm(drawn, axis=1) == pytest.approx(0.1 / np.sqrt(2))


def test_the_worst_case_is_marked_on_its_line_of_equal_cost():
    ax = draw_set(Box(0.1), NOMINAL, COSTS, ax=Figure().subplots())
    (star,) = (line for line in ax.lines if line.get_marker() == "*")
    assert star.get_xydata()[0] == pytest.approx([0.4, 0.3, 0.3] @ CORNERS)
    assert star.get_label() == "worst (0.40, 0.30, 0.30): mean 34.0"

    (level,) = (line for line in ax.lines if line.get_linestyle() == "--")
    for end in level.get_xydata():
        probability = np.linalg.solve(np.vstack([CORNERS.T, np.ones(3)]), [*end, 1])
        assert probability @ COSTS == pytest.approx(34)


def test_equal_costs_have_no_line():
    ax = draw_set(Nominal(), NOMINAL, np.ones(3), ax=Figure().subplots())
    assert all(line.get_linestyle() != "--" for line in ax.lines)


def test_other_numbers_of_scenarios_are_refused():
    with pytest.raises(ValueError, match="three scenarios"):
        draw_set(Box(0.1), np.full(4, 0.25), np.arange(4))
