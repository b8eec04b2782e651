from itertools import product

import numpy as np
import pytest

from aam_models.drones.tours import best_tour


@pytest.mark.parametrize("seed", range(20))
def test_the_best_tour_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    legs, worth = rng.integers(0, 7, 9).astype(float), rng.uniform(-1, 5, 9)
    subsets = np.array(list(product([0, 1], repeat=9)))
    value, tour = best_tour(legs, worth, 10)
    assert value == pytest.approx((subsets @ worth)[subsets @ legs <= 10].max())
    assert value == pytest.approx(worth[tour].sum())
    assert legs[tour].sum() <= 10
