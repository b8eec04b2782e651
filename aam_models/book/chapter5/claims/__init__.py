"""The tests of chapter 5's claims. Each takes an experiment's table, and shows its verdicts."""

from .case_study import delivery_time, larger_cases, payload, penalties
from .extensions import equity, items
from .judging import MARKED, RISK, SAME_STOCK, SWING, TIE, TIGHT, WIDE
from .risk import cost_rises, locations, new_demand, prices, stock_curves, total_stock

__all__ = [
    "MARKED",
    "RISK",
    "SAME_STOCK",
    "SWING",
    "TIE",
    "TIGHT",
    "WIDE",
    "cost_rises",
    "delivery_time",
    "equity",
    "items",
    "larger_cases",
    "locations",
    "new_demand",
    "payload",
    "penalties",
    "prices",
    "stock_curves",
    "total_stock",
]
