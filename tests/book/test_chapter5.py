"""Chapter 5's claims, each given made-up tables that call for each of its verdicts."""

import numpy as np
import pandas as pd
import pytest

from aam_models.book.chapter5 import claims
from aam_models.book.prose import Verdict

HOLDS, FAILS = Verdict.HOLDS, Verdict.FAILS
OPEN, UNTESTED = Verdict.INCONCLUSIVE, Verdict.NOT_EXERCISED


@pytest.fixture
def verdicts(monkeypatch):
    """Call a test of claims, and return its verdicts. Any but "holds" must come with a reason."""
    found, worded = [], {}

    def judge(claim, verdict, evidence, section, why):
        assert section
        assert why or verdict is HOLDS
        found.append((claim, verdict))

    def call(function, *arguments):
        found.clear()
        function(*arguments)
        words = [claim for claim, _ in found]
        assert worded.setdefault(function, words) == words  # the ledger matches seeds by these
        return [verdict for _, verdict in found]

    monkeypatch.setattr(claims.judging, "judge", judge)
    return call


def solves(gap=0.0, objective=100.0, **columns):
    """A sweep under the box set alone, as for a further seed."""
    table = pd.DataFrame({"ambiguity": "box", "objective": objective, "gap": gap} | columns)
    return table.assign(bound=table["objective"] * (1 - table["gap"]))


def attitudes(gap=0.0, **columns):
    """Two values of α, each with two of λ."""
    return solves(gap, confidence=[0.5, 0.5, 0.9, 0.9], risk_weight=[0.5, 0.9] * 2, **columns)


def test_cost_and_caution(verdicts):
    for objective, gap, expected in [
        ([100, 101, 102, 103], 0, [HOLDS, HOLDS]),
        ([100, 99, 100, 99], 0, [FAILS, UNTESTED]),
        ([100, 101, 102, 103], 0.05, [OPEN, OPEN]),
        ([100, 101, 102, 103], np.nan, [OPEN, OPEN]),
    ]:
        table = attitudes(gap, objective=objective)
        assert verdicts(claims.cost_rises, table, "a case", "5.3") == expected


def test_stock_curves(verdicts):
    grid = {"confidence": [0.7, 0.8, 0.9] * 2, "risk_weight": [0.1] * 3 + [0.9] * 3}
    for stock, expected in [
        ([100, 100, 100, 101, 103, 102], [HOLDS, HOLDS]),
        ([100, 100, 100, 100, 100, 102], [UNTESTED, UNTESTED]),  # most lines are level
        ([100, 100, 100, 99, 101, 102], [FAILS, UNTESTED]),
        ([100, 100, 100, 100.01, 100.03, 99.99], [UNTESTED, UNTESTED]),  # too small to see
    ]:
        assert verdicts(claims.stock_curves, solves(stock=stock, **grid)) == expected


def test_prices(verdicts):
    for percent, margin, expected in [
        ([0.1, 0.5], 0, [HOLDS, HOLDS]),
        ([0.9, 0.5], 0, [FAILS, FAILS]),
        ([0.6, 0.7], 0.2, [OPEN, OPEN]),
        ([0, 0], 0, [UNTESTED, HOLDS]),
    ]:
        table = solves(radius=[0.01, 0.1], percent=percent, thesis_percent=0.8)
        table["low_percent"] = table["percent"] - margin
        table["high_percent"] = table["percent"] + margin
        assert verdicts(claims.prices, table) == expected


def test_new_demand(verdicts):
    for mean, worst, expected in [
        (98, 190, HOLDS),
        (102, 190, FAILS),
        (98, 210, OPEN),
        (100, 200, UNTESTED),
    ]:
        statistics = pd.DataFrame({"mean": [100, mean], "worst": [200, worst]})
        change = statistics["mean"] - 100
        paired = pd.DataFrame({"difference_low": change - 1, "difference_high": change + 1})
        assert verdicts(claims.new_demand, statistics, paired) == [expected]


def test_locations_ignore_sizes_and_stocks(verdicts):
    for other, expected in [("F1 (S, 40); F3 (S, 50)", HOLDS), ("F1 (M, 60); F2 (S, 9)", UNTESTED)]:
        table = solves(layout=["F1 (S, 40); F2 (S, 50)", other])
        assert verdicts(claims.locations, table) == [expected]


def test_total_stock(verdicts):
    for stock, expected in [
        ([100, 101, 102, 103], HOLDS),
        ([100, 99, 102, 101], FAILS),
        ([100, 100, 102, 102], UNTESTED),
    ]:
        assert verdicts(claims.total_stock, attitudes(stock_units=stock)) == [expected]


def test_penalties(verdicts):
    for unused, short, gap, expected in [
        ([10, 30], [2, 1], 0, [HOLDS, HOLDS, HOLDS]),
        ([10, 30], [10, 1], 0, [HOLDS, FAILS, HOLDS]),
        ([30, 10], [1, 2], 0, [FAILS, HOLDS, FAILS]),
        ([10, 10], [0, 0], 0, [UNTESTED] * 3),
        ([10, 11], [1, 1], 0.1, [OPEN] * 3),
    ]:
        table = solves(gap, coefficient=[2, 10], unused_penalty=unused, units_short=short)
        table["shortage_penalty"] = table["coefficient"] * table["units_short"]
        assert verdicts(claims.penalties, table) == expected


def test_delivery_time(verdicts):
    falling, peaked = [110, 104, 102, 100], [1, 2, 3, 2]
    for objective, hours, gap, expected in [
        (falling, peaked, 0, [HOLDS, HOLDS]),
        (falling, [2, 2, 2, 2.1], 0, [FAILS, FAILS]),
        ([110, 100, 100, 100], peaked, 0, [HOLDS, UNTESTED]),  # a peak among ties is chance
        (100, peaked, 0, [UNTESTED, UNTESTED]),
        (falling, peaked, 0.2, [OPEN, OPEN]),
    ]:
        table = solves(gap, objective, flying_range=[5, 20, 25, 30], hours=hours)
        assert verdicts(claims.delivery_time, table) == expected


def test_payload(verdicts):
    for dear, gap, expected in [
        (102, 0, HOLDS),
        (100.5, 0, FAILS),
        (100, 0.001, UNTESTED),
        (102, 0.02, OPEN),
    ]:
        assert verdicts(claims.payload, solves(gap, [dear, 100], payload=[10, 30])) == [expected]


def test_larger_cases(verdicts):
    for medium, large, gap, expected in [
        (102, 102, 0, [HOLDS, HOLDS]),
        (100.5, 100.5, 0, [HOLDS, FAILS]),
        (102, 100.5, 0, [HOLDS, OPEN]),
        (100, 100, 0, [HOLDS, UNTESTED]),
        (100, 100, 0.08, [OPEN, OPEN]),
    ]:
        cases = ["medium", "medium", "large", "large"]
        table = solves(gap, instance=cases, stock_units=[100, medium, 100, large])
        assert verdicts(claims.larger_cases, table) == expected


def test_items(verdicts):
    for stock, largest, gap, expected in [
        (200, 13, 0.06, HOLDS),
        (100, 5, 0, FAILS),
        (100, 5, 0.06, OPEN),
    ]:
        table = solves(gap, instance=["high", "low"], stock_units=[stock, 100], largest=largest)
        assert verdicts(claims.items, table, 13) == [expected] * 2


def test_equity(verdicts):
    for objective, penalty, gap, expected in [
        ([130, 110, 100], [90, 70, 60], 0, [HOLDS, HOLDS, HOLDS]),
        ([130, 120, 100], [60, 70, 90], 0, [HOLDS, FAILS, FAILS]),
        ([100, 110, 130], [60, 70, 90], 0, [FAILS, FAILS, HOLDS]),
        ([130, 110, 100], [90, 70, 60], 0.3, [OPEN] * 3),
        (100, 60, 0, [UNTESTED] * 3),
    ]:
        table = solves(gap, objective, equity_tolerance=[0.1, 0.3, 0.6], shortage_penalty=penalty)
        assert verdicts(claims.equity, table) == expected
