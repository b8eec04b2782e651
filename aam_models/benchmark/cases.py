"""What the benchmark solves, and the targets it is held to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .. import Instance, example, load
from ..multistage.examples import SIZES, rising_prices, sized

SETS = {"box": 0.004, "ellipsoidal": 0.01, "polyhedral": 0.05}


@dataclass(frozen=True)
class Case:
    """An instance for each seed, a gap to prove and the seconds allowed for it."""

    name: str
    make: Callable[[int], Instance]
    gap: float
    seconds: float
    megabytes: float | None = None
    seeded: bool = True
    may_be_infeasible: bool = False
    grows_from: str | None = None  # has ten times that case's scenarios, and 15 times its time
    speed_up: float | None = None  # must be this many times faster than the literal model
    on_the_way: tuple[float, float] | None = None  # a looser gap, and the seconds allowed for it


def named(name: str, options: dict[str, Any] | None = None, **parameters: Any) -> Callable:
    """The function of a seed that makes an example, with other parameters."""
    return lambda seed: example(name, seed, **options or {}).with_parameters(**parameters)


def chapter_5() -> Iterator[Case]:
    box = partial(named, ambiguity="box", radius=SETS["box"])
    yield Case("5/small", box("lushan-small"), 1e-3, 60, speed_up=30)
    yield Case("5/warehouses", named("dro-warehouses"), 1e-4, 5)
    for places, name in {"uniform": "dro-uniform", "valleys": "lushan-large"}.items():
        for kind, radius in SETS.items():
            within, case = partial(named, name, ambiguity=kind, radius=radius), f"5/{places}-{kind}"
            yield Case(case, within(), 1e-3, 15, megabytes=1000, on_the_way=(5e-3, 8))
            yield Case(f"{case}-x10", within({"scenarios": 2000}), 1e-3, 150, grows_from=case)
    yield Case("5/storms", named("dro-storms"), 1e-2, 60, on_the_way=(3e-2, 20))
    for name in ("items", "equity"):
        yield Case(f"5/{name}-low", box(f"lushan-{name}", {"demand": (5, 15)}), 5e-3, 60)
    yield Case("5/items-high", box("lushan-items"), 5e-3, 30)
    yield Case("5/equity-square", named("dro-equity-square"), 5e-2, 60)
    yield Case("5/equity-high", box("lushan-equity"), 5e-2, 60)
    for limit in (0.1, 0.6):
        yield Case(f"5/equity-high-{limit}", box("lushan-equity", equity_tolerance=limit), 5e-2, 60)


def chapter_3() -> Iterator[Case]:
    points = [(1.0, 1500, 30), (0.6, 1500, 30)]
    points += [(0.3, airspace, 60) for airspace in range(1400, 1801, 100)]
    for equity, airspace, seconds in [*points, (0.1, 1500, 60)]:
        point = named("bay-area-high", equity=equity, airspace_capacity=airspace)
        yield Case(f"3/equity-{equity}-J{airspace}", point, 1e-3, seconds, megabytes=2000)
    yield Case("3/sparse", named("uam-sparse", equity=0.5), 1e-3, 10)
    for equity in (0.1, 0.05, 0.03):
        yield Case(f"3/small-{equity}", named("uam-small", equity=equity), 5e-2, 20)


def chapter_4() -> Iterator[Case]:
    for name in SIZES:
        yield Case(f"4/{name}", named(name), 1e-4, 10, megabytes=1000)
    larger = named("L10", {"branching": (70, 7, 7)})
    yield Case("4/L10-x10", larger, 1e-4, 150, grows_from="4/L10")
    heavy = named("M9", {"demand": (1, 30)}, payload=10, stock_capacity=1000, budget=5e6)
    yield Case("4/payload", heavy, 1e-3, 60)
    yield Case("4/prices", lambda seed: rising_prices(sized("M9")(seed)), 1e-3, 20)
    for parameter, values in {"drones": range(7, 12), "flying_range": range(11, 16)}.items():
        for value in values:
            point = named("lushan-multistage", None, **{parameter: value})
            yield Case(f"4/{parameter}-{value}", point, 1e-3, 30, may_be_infeasible=True)


def own(folder: Path, gap: float, seconds: float) -> Case:
    """A case from an instance folder."""
    return Case(f"own/{folder.name}-{gap:g}", lambda _: load(folder), gap, seconds, seeded=False)


CASES = [*chapter_3(), *chapter_4(), *chapter_5()]
