from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from aam_models.drones.packing import pack


def fits_by_enumeration(legs, visits, drones):
    choices = [combinations(range(drones), count) for count in visits]
    return any(
        all(sum(legs[[d in own for own in chosen]]) <= 10 for d in range(drones))
        for chosen in product(*choices)
    )


@pytest.mark.parametrize("seed", range(60))
def test_packing_is_exact(seed):
    rng = np.random.default_rng(seed)
    visits = rng.integers(1, 3, 6)
    legs = rng.uniform(1, 3, 6)
    legs = np.minimum(legs * rng.uniform(25, 30) / (legs @ visits), 10)
    tours = pack(legs, visits, 10, drones=3)
    assert (tours is not None) == fits_by_enumeration(legs, visits, 3)
    if tours is not None:
        assert len(tours) <= 3
        assert Counter(site for tour in tours for site in tour) == dict(enumerate(visits))
        assert all(len(set(tour)) == len(tour) and legs[tour].sum() <= 10 + 1e-6 for tour in tours)


def test_trips_that_fill_the_range_exactly_fit():
    assert pack(np.array([0.1, 0.2]), np.array([1, 1]), 0.3, drones=1) == [[1, 0]]
