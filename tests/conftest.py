import json
import runpy
from pathlib import Path

import pytest

import aam_models as aam
from aam_models.running.cache import key_of

INSTANCES = Path(__file__).parent / "instances"
OUTSIDE = Path(__file__).parents[2] / "shared" / "outside"


def pytest_configure(config):
    config.addinivalue_line("markers", "site: uses the `site` fixture, and so a built book")


def pytest_itemcollected(item):
    if "site" in item.fixturenames:
        item.add_marker("site")


def pytest_generate_tests(metafunc):
    """A test with an `answer` argument runs on each known optimum of its folder's model."""
    if "answer" in metafunc.fixturenames:
        model = metafunc.definition.path.parent.name
        answers = json.loads((INSTANCES / "answers.json").read_text())
        own = [a for a in answers if a["instance"].startswith(model)]
        metafunc.parametrize("answer", own, ids=[f"{a['instance']}{a['set']}" for a in own])


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AAM_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def instances():
    return INSTANCES


@pytest.fixture
def outside():
    if not OUTSIDE.is_dir():
        pytest.skip("the instances built from other people's data are not here")
    return OUTSIDE


@pytest.fixture
def random_of():
    """A tiny seeded instance of any model, from the generator in that model's folder."""

    def make(model, seed):
        generator = runpy.run_path(Path(__file__).parent / model / "conftest.py")["make_random"]
        return generator(seed, *{"dro": [seed % 2], "multistage": [["payload"]]}.get(model, []))

    return make


@pytest.fixture(scope="session")
def reference():
    """`aam.solve` for a result that several tests compare with. Each is solved once."""
    known = {}

    def solve(case, method="auto", gap=1e-4):
        key = key_of(case, {"method": method, "gap": gap, "solver": "highs"})
        if key is None or key not in known:
            known[key] = aam.solve(case, method, gap=gap)
        return known[key]

    return solve


@pytest.fixture
def solves_to():
    """Solve, and assert a proven and verified optimum, or infeasibility if `expected` is None."""

    def check(case, expected, method="auto", gap=1e-6, **options):
        result = aam.solve(case, method, gap=gap, **options)
        if expected is None:
            assert (result.status, result.objective, result.plan) == ("infeasible", None, {})
        else:
            assert result.status == "optimal", result
            assert result.objective == pytest.approx(expected, rel=max(gap, 1e-5), abs=0)
            assert aam.verify(case, result).violations == []
        return result

    return check


@pytest.fixture
def broken():
    """The equations that `verify` names once some of a result's plan tables are replaced."""

    def equations(case, result, **tables):
        damaged = aam.Result(**vars(result) | {"plan": result.plan | tables})
        return {violation.equation for violation in aam.verify(case, damaged).violations}

    return equations
