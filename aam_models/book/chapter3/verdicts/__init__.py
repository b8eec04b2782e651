"""Chapter 3's tests of the thesis's claims. Each takes a `described` sweep, and feeds `judge`."""

from .capacity import (
    LEVEL,
    charging_sets_vertiports,
    levels_off,
    most_stands_at_medium,
    published_profit,
    richer_zones_build_more,
)
from .comparing import MEASURES, SPARE, TIE, TOO_CLOSE, Finding, built_in, change, moves
from .equity import (
    BEND,
    MARKED,
    NO_BEND,
    empty_flights_fall,
    empty_flights_give_way,
    empty_flights_rise,
    marked_drop,
    trade_off,
)
from .uncertainty import (
    CALMER,
    NO_PAIR,
    best_without_uncertainty,
    least_when_most_guarded,
    steadier,
    steadier_fleet,
)

__all__ = [
    "BEND",
    "CALMER",
    "LEVEL",
    "MARKED",
    "MEASURES",
    "NO_BEND",
    "NO_PAIR",
    "SPARE",
    "TIE",
    "TOO_CLOSE",
    "Finding",
    "best_without_uncertainty",
    "built_in",
    "change",
    "charging_sets_vertiports",
    "empty_flights_fall",
    "empty_flights_give_way",
    "empty_flights_rise",
    "least_when_most_guarded",
    "levels_off",
    "marked_drop",
    "most_stands_at_medium",
    "moves",
    "published_profit",
    "richer_zones_build_more",
    "steadier",
    "steadier_fleet",
    "trade_off",
]
