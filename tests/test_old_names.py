"""Programs written against release 0.1.0 keep working."""

import ast
import inspect
import json
import subprocess
import sys
from functools import reduce
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import aam_models as aam
from aam_models.old_names import MOVED
from aam_models.paths import PACKAGE

# Each module's public names at that release, and their arguments: `*` marks one given by keyword
# only, and `=` one with a default. Never regenerate the file.
RELEASED = json.loads((Path(__file__).parent / "saved" / "names-69c6d6b.json").read_text())


@pytest.mark.parametrize("path", RELEASED)
def test_every_released_name_takes_its_released_arguments(path):
    module = import_module(path)
    for name, arguments in RELEASED[path].items():
        found = reduce(getattr, name.split("."), module)
        if arguments is None:
            continue
        signature, words = inspect.signature(found), arguments.split()
        by_position = [word.strip("=") for word in words if not word.startswith("*")]
        assert list(signature.parameters)[: len(by_position)] == by_position, name
        assert {word.strip("*=") for word in words} <= set(signature.parameters), name
        needed = {word.strip("*") for word in words if not word.endswith("=")}
        for p in signature.parameters.values():
            optional = p.default is not p.empty or p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
            assert optional or p.name in needed, (name, p.name)


def test_an_old_name_is_the_same_module_and_needs_no_import():
    script = (
        "import aam_models as aam\n"
        "assert aam.limits is aam.inputs.limits\n"
        "assert aam.dro.benders is aam.dro.fast.benders\n"
        "import aam_models.reading.cells as cells\n"
        "assert cells is aam.inputs.reading.cells\n"
        "assert cells.__name__ == cells.__spec__.name == 'aam_models.inputs.reading.cells'\n"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)
    assert not hasattr(aam, "nothing")


def test_the_package_imports_by_current_names_and_in_no_circle():
    """import-linter orders the folders, but sees neither old names nor circles inside one."""
    files = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file
        for file in PACKAGE.rglob("*.py")
    }
    imports = {name: set() for name in files}
    for name, file in files.items():
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = resolve_name(
                    "." * node.level + (node.module or ""), name.rpartition(".")[0]
                )
                imports[name] |= {source, *(f"{source}.{alias.name}" for alias in node.names)}
    assert not {f"aam_models.{old}" for old in MOVED} & set().union(*imports.values())
    TopologicalSorter(imports).prepare()  # raises CycleError
