"""Every table of every model, saved in the ways that people save them, reads as the clean file."""

import csv
import io
import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

import aam_models as aam

NAME_COLUMNS = ("site", "facility", "zone", "origin", "destination", "scenario", "node", "parent")
NAME_COLUMNS += ("item", "level", "from", "to")
NAMINGS = {
    "numeric": lambda n: f"{n:03d}",
    "chinese": lambda n: "芦山龙门宝盛太平双石"[n % 10] + "阳清思飞大"[n // 10] + "镇",
    "awkward": lambda n: (
        ["NA", "Évora", "null", "São João", "=1+1", "a, b; c", "1e5", "'-x"][n % 8]
        + (f" {n}" if n >= 8 else "")
    ),
}


def renamed(case, naming):
    """The instance with other names, and with its distances in a table too."""
    tables = dict(case.tables)
    rows = case.zones if case.model == "uam" else case.sites
    columns = case.zones if case.model == "uam" else case.facilities
    matrix = pd.DataFrame(case.distance.round(2), rows, columns)
    tables["distances"] = (
        matrix.stack().rename_axis(["from", "to"]).rename("distance").reset_index()
    )
    names = [n for t in tables.values() for c in NAME_COLUMNS if c in t for n in t[c] if n]
    new = {name: naming(n) for n, name in enumerate(dict.fromkeys(names))} | {"": ""}
    return case.with_tables(
        **{
            name: table.assign(**{c: table[c].map(new) for c in NAME_COLUMNS if c in table})
            for name, table in tables.items()
        }
    )


def same(one, other):
    """Whether two instances hold the same rows, in any order, and the same parameters."""

    def rows(case):
        return {
            name: sorted(table[sorted(table)].to_dict("records"), key=repr)
            for name, table in case.tables.items()
        }

    return rows(one) == rows(other) and one.parameters == other.parameters


def joined(rows, delimiter=",", end="\n", quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(rows)
    return out.getvalue()


def commas(rows):
    return [[c.replace(".", ",") if re.fullmatch(r"\d+\.\d+", c) else c for c in r] for r in rows]


def legacy(text):
    for encoding in ("cp1252", "gbk"):
        if text == text.encode(encoding, errors="ignore").decode(encoding):
            return text.encode(encoding)
    raise AssertionError(text)


VARIANTS = {
    "byte-order mark": lambda rows: joined(rows).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: joined(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda rows: joined(rows).encode("utf-16-le"),
    "Windows-1252 or GBK": lambda rows: legacy(joined(rows, end="\r\n")),
    "semicolons, decimal commas": lambda rows: joined(commas(rows), ";"),
    "quoted decimal commas": lambda rows: joined(commas(rows), quoting=csv.QUOTE_ALL),
    "sep line": lambda rows: "sep=|\r\n" + joined(rows, "|", "\r\n"),
    "title and empty rows": lambda rows: joined(
        [["My data, 2024"], [], *rows[:2], [""] * len(rows[0]), *rows[2:], [], []]
    ),
    "index and extra column": lambda rows: joined(
        [["", *rows[0], "Remarks"], *([n, *row, "fine"] for n, row in enumerate(rows[1:]))]
    ),
    "untidy header": lambda rows: joined(
        [[f" {cell.upper().replace('_', ' ')} " for cell in rows[0]], *rows[1:]]
    ),
    "rows and columns reversed": lambda rows: joined(
        [row[::-1] for row in [rows[0], *rows[:0:-1]]]
    ),
    "old Mac line ends": lambda rows: joined(rows, end="\r"),
}


@pytest.fixture(params=["uam-sparse", "multistage-prices", "dro-equity", "dro-basic"])
def original(request, instances):
    return aam.load(instances / request.param)


@pytest.fixture(params=NAMINGS)
def clean(request, original, tmp_path):
    case = renamed(original, NAMINGS[request.param])
    case.save(tmp_path / "case")
    return case


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_reads_as_the_clean_files(variant, clean, tmp_path):
    for file in (tmp_path / "case").glob("*.csv"):
        rows = list(csv.reader(io.StringIO(file.read_text("utf-8-sig"))))
        content = VARIANTS[variant](rows)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert same(aam.load(tmp_path / "case"), clean)


@pytest.mark.parametrize("index", [False, True])
def test_wide_demand_and_a_distance_matrix(index, clean, tmp_path):
    demand, across = clean.tables["demand"], clean.TABLES["demand"].across
    keys = [c for c in demand if c not in (across, "demand")]
    wide = demand.pivot_table("demand", keys, across, fill_value=0)
    matrix = clean.tables["distances"].pivot_table("distance", "from", "to")
    for name, table in (("demand", wide), ("distances", matrix)):
        table = table.reset_index().map(lambda c: aam.writing.guard(c) if isinstance(c, str) else c)
        table.rename(columns=aam.writing.guard).to_csv(tmp_path / f"case/{name}.csv", index=index)
    read = aam.load(tmp_path / "case")
    assert np.array_equal(read.distance, clean.distance)
    needed = [
        case.with_tables(demand=case.tables["demand"].query("demand > 0")) for case in (read, clean)
    ]
    assert same(*needed)


def test_a_workbook_is_an_instance_and_holds_no_formula(clean, tmp_path):
    clean.save(tmp_path / "case.xlsx")
    assert same(aam.load(tmp_path / "case.xlsx"), clean)
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}

    for sheet in book:
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["A1"], sheet.title = "A title", f"{sheet.title.upper()} "
    book.create_sheet("Notes")["A1"] = "Anything"
    book.save(tmp_path / "case.xlsx")
    assert same(aam.load(tmp_path / "case.xlsx"), clean)


@pytest.mark.parametrize("seed", range(3))
def test_renaming_and_reordering_keep_the_optimum(seed, original, reference):
    if original.model == "multistage":
        original = original.with_tables(periods=None)  # far quicker to solve
    case = renamed(original, str)
    other = renamed(original, list(NAMINGS.values())[seed])
    other = other.with_tables(
        **{name: table.sample(frac=1, random_state=seed) for name, table in other.tables.items()}
    )
    one, two = reference(case, gap=1e-6), aam.solve(other, gap=1e-6)
    assert two.objective == pytest.approx(one.objective, rel=1e-5)


@pytest.fixture
def folder(instances, tmp_path):
    return shutil.copytree(instances / "dro-basic", tmp_path / "basic")


def test_latitude_and_longitude(folder):
    for name in ("sites", "facilities"):
        file = folder / f"{name}.csv"
        file.write_text(file.read_text().replace(",x,y", ",Latitude, LONGITUDE"))
    assert set(aam.load(folder).tables["sites"]) == {"site", "lat", "lon"}


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ["1.500", "2"], 1.5),
        (";", ["1.500", "2,5"], 1500),
        (";", ["1,500", "2,5"], 1.5),
        (";", ["1,500", "2.5"], 1500),
        (";", ["1 234,5", "2"], 1234.5),
        (";", ["1.234.567", "2"], 1234567),
        (";", ["0,333", "2"], 0.333),
        (",", ["25%", "2"], 0.25),
        (";", ["1,500", "2"], None),
        (";", ["1.500", "2"], None),
    ],
)
def test_decimal_marks_are_read_or_called_ambiguous(delimiter, cells, expected, folder):
    rows = [["scenario", "site", "demand"], ["s1", "S1", cells[0]], ["s1", "S2", cells[1]]]
    (folder / "demand.csv").write_text(joined(rows, delimiter))
    if expected is None:
        with pytest.raises(aam.InputError, match=r"line 2: demand .* could be 1.500 or 1500"):
            aam.load(folder)
        toml = folder / "instance.toml"
        toml.write_text(f'decimal = "{cells[0][1]}"\n{toml.read_text()}')
        expected = 1.5
    assert aam.load(folder).demand[0, 0, 0] == expected


def test_an_encoding_that_cannot_be_told_is_asked_for(folder):
    file, toml = folder / "facilities.csv", folder / "instance.toml"
    file.write_bytes(file.read_text().replace("F1", "Größe").encode("cp1252"))
    with pytest.raises(aam.InputError, match="line 2: the file is not UTF-8"):
        aam.load(folder)
    toml.write_text(f'encoding = "windows-1252"\n{toml.read_text()}')
    assert aam.load(folder).facilities[0] == "Größe"
