"""Import paths of release 0.1.0 that have moved, and the hook that keeps them working."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

PACKAGE = __name__.rpartition(".")[0]

# An old module, and the modules that now hold its names. With one, the old name is that module.
MOVED = {
    "branching": "branch_and_cut.branching",
    "cache": "running.cache",
    "cuts": "branch_and_cut.cuts",
    "decomposition": "branch_and_cut.decomposition",
    "distances": "inputs.distances",
    "diving": "branch_and_cut.diving",
    "dro.annealing": "dro.fast.annealing dro.fast.retired",
    "dro.benders": "dro.fast.benders",
    "dro.compact": "dro.fast.compact",
    "dro.groups": "dro.fast.groups",
    "dro.master": "dro.fast.master",
    "dro.methods": "dro.fast dro",
    "dro.subproblems": "dro.fast.subproblems",
    "dro.surrogate": "dro.fast.surrogate dro.fast.retired",
    "examples": "inputs.examples",
    "fleet": "drones.fleet",
    "infeasibility": "drones.infeasibility",
    "instance": "inputs.instance",
    "limits": "inputs.limits",
    "linear": "engine.linear",
    "multistage.benders": "multistage.fast.benders",
    "multistage.extensive": "multistage.fast.extensive",
    "multistage.master": "multistage.fast.master",
    "network": "drones.network",
    "network_plot": "pictures.network_plot",
    "packing": "drones.packing",
    "parameters": "inputs.parameters",
    "progress": "running.progress",
    "reading": "inputs.reading",
    "reading.cells": "inputs.reading.cells",
    "reading.loading": "inputs.reading.loading",
    "reading.numbers": "inputs.reading.numbers",
    "reading.tables": "inputs.reading.tables",
    "reading.text": "inputs.reading.text",
    "relaxation": "branch_and_cut.relaxation",
    "result": "results.result",
    "result_plot": "results.result_plot",
    "schema": "inputs.schema",
    "search": "engine.search",
    "solvers": "engine.solvers",
    "solving": "running.solving",
    "sweeps": "running.sweeps running.grid running.pools",
    "synthetic": "inputs.synthetic",
    "theme": "pictures.theme",
    "tours": "drones.tours",
    "uam.bounding": "uam.fast.bounding",
    "uam.program": "uam.fast.program",
    "uam.rounding": "uam.fast.rounding",
    "verification": "results.verification",
    "verification_trips": "results.verification_trips",
    "worker": "running.worker",
    "writing": "inputs.writing inputs.instance",
}


class _Finder:
    """Python's import system asks this first about every module that it has not yet loaded."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self) if package == PACKAGE and rest in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = MOVED[module.__name__.partition(".")[2]].split()
        homes = [import_module(f"{PACKAGE}.{name}") for name in names]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


def submodules(package: str) -> Callable[[str], ModuleType]:
    """A package's `__getattr__`, which imports a module, under any of its names, on first use."""

    def get(name: str) -> ModuleType:
        if name.startswith("_") or not name.isidentifier() or not find_spec(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return get


sys.meta_path.insert(0, _Finder())
