import errno
import math
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import aam_models as aam
from aam_models.inputs.instance import write_instance
from aam_models.inputs.writing import write_together, write_workbook


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def hold_open(monkeypatch, held):
    """As on Windows, where a file that is open can be neither moved nor replaced."""
    replace = Path.replace

    def refuse(source, target):
        if held in (source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse)


@pytest.mark.parametrize("held", ["instance.toml", "demand.csv", "facilities.csv"])
def test_a_file_held_open_leaves_the_old_instance(instances, tmp_path, monkeypatch, held):
    old = aam.load(instances / "dro-basic")
    write_instance(old, tmp_path)
    before = contents(tmp_path)
    hold_open(monkeypatch, tmp_path / held)
    with pytest.raises(PermissionError, match=f"open in Excel.*{held}"):
        write_instance(old.with_parameters(drones=17), tmp_path)
    assert contents(tmp_path) == before
    assert aam.load(tmp_path).parameters == old.parameters


def test_files_are_added_replaced_and_deleted_together(tmp_path, monkeypatch):
    write_together({tmp_path / "changed": "old", tmp_path / "gone": "old"})
    new = {"added": "new", "changed": "new", "gone": None, "last": "new"}
    files = {tmp_path / name: content for name, content in new.items()}
    with monkeypatch.context() as patch:
        hold_open(patch, tmp_path / "last")
        with pytest.raises(PermissionError):
            write_together(files)
    assert contents(tmp_path) == {"changed": b"old", "gone": b"old"}
    write_together(files)
    assert contents(tmp_path) == dict.fromkeys(["added", "changed", "last"], b"new")


def test_a_workbook_holds_infinity_as_text(tmp_path):
    table = pd.DataFrame({"number": [math.inf, 2.5], "mixed": ["box", math.inf]})
    write_workbook(tmp_path / "book.xlsx", {"sheet": table})
    rows = list(openpyxl.load_workbook(tmp_path / "book.xlsx")["sheet"].values)
    assert rows[1:] == [("inf", "box"), (2.5, "inf")]
