"""Every bound of `auto` holds for the literal model."""

import numpy as np
import pytest

import aam_models as aam
from aam_models.engine.search import Search
from aam_models.uam import plans, units
from aam_models.uam.fast.band import Band
from aam_models.uam.fast.bounding import BandSearch, promising_boxes
from aam_models.uam.fast.program import Detail, Model


@pytest.mark.parametrize("seed", [seed for seed in range(16, 40) if seed % 3])
def test_bounds_hold_at_every_step_and_level(seed, random_case):
    given = random_case(seed, periods=2)
    literal = aam.solve(given, "literal", gap=1e-6)
    assert literal.status == "optimal"
    case, optimum = units.tighten(given), literal.objective
    daily = plans.flights_of(case, literal.plan)[0].sum(axis=1)
    for detail in Detail:
        whole = Model(case, list(range(len(case.scenarios))), detail)
        assert -whole.relax(np.inf).bound >= optimum - 1e-3
        duals, search = whole.program.duals(), Search(gap=1e-6, maximise=True)
        bands = [BandSearch(whole, duals, s, search) for s in whole.scenarios]
        for band in bands:
            band.dive()
        while sum(band.step(whole=True) for band in bands):
            assert -sum(band.bound for band in bands) >= optimum - 1e-3

        search.offer(plans.reprice(case, literal.plan))
        assert search.objective == pytest.approx(optimum)
        least, most = promising_boxes(bands, search)
        for s in np.flatnonzero(whole.limited):
            rates = daily[s][bands[s].band.needy] / bands[s].band.wanted
            edges = np.array([rates.min(), rates.max()])
            assert (least[s] - 1e-9 <= edges).all()
            assert (edges <= most[s] + 1e-9).all()
        whole.limit_edges(least, most)
        whole.program.set(solver="choose", mip_max_nodes=20)
        assert -whole.program.solve(1e-6).bound >= optimum - 1e-3


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_a_split_loses_no_rate(seed, random_case):
    band, rng = Band(random_case(seed), 0), np.random.default_rng(seed)
    rates = np.concatenate([np.arange(int(wanted) + 1) / wanted for wanted in band.wanted])
    for side in (0, 1) * 20:
        box = np.array([[0.0, 0.0], [1.0, 1.0]])
        box[:, side] = low, high = np.sort(rng.choice(np.unique(rates), 2, replace=False))
        parts = band.split(box, side, rng.uniform(low, high))
        for rate in rates[(low <= rates) & (rates <= high)]:
            assert sum(p[0, side] - 1e-12 <= rate <= p[1, side] + 1e-12 for p in parts) == 1
        assert all(np.ptp(part[:, side]) < high - low for part in parts)


@pytest.mark.parametrize("penalty", [0, 400])
def test_a_solve_that_gives_up_has_proven_its_cutoff(penalty):
    case = aam.example("uam-small").with_parameters(equity=0.1, unmet_penalty=penalty)
    model = Model(case, [0], Detail.POOLED)
    root, basis = model.relax(np.inf), model.program.highs.getBasis()
    model.limit_edges(np.zeros((1, 2)), np.full((1, 2), 0.3))
    exact = model.relax(np.inf).bound
    cutoffs = root.bound + (exact - root.bound) * np.array([0.01, 0.5, 0.99, 1.01, 2])
    outcomes = [model.relax_from(basis, cutoff, np.inf) for cutoff in cutoffs]
    assert not outcomes[0].finished
    assert outcomes[-1].finished
    assert all(outcome.bound <= exact + 1e-6 for outcome in outcomes)
