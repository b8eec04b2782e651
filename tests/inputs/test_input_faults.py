"""What people have tried to load: each is read rightly, or refused with its cause."""

import math
import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import aam_models as aam

FAULTS = Path(__file__).parent / "faults"  # all synthetic
INFINITIES = ["inf", "Inf", "infinity", "∞"]


@pytest.fixture
def taxis(tmp_path):
    return shutil.copytree(FAULTS / "plain-od-table", tmp_path / "taxis")


@pytest.fixture
def relief(tmp_path):
    return shutil.copytree(FAULTS / "must-open-ignored", tmp_path / "relief")


@pytest.fixture
def workbook(relief):
    """Give a function that changes an openpyxl workbook, and get the changed workbook's path."""

    def changed(change):
        aam.load(relief).save(path := relief / "case.xlsx")
        book = openpyxl.load_workbook(path)
        change(book)
        book.save(path)
        return path

    return changed


def write(file, text):
    file.write_text(text.replace(" / ", "\n"), encoding="utf-8")


def put(folder, name, value):
    text = (folder / "instance.toml").read_text("utf-8")
    write(
        folder / "instance.toml", re.sub(f"(?m)^{name} = .*", value and f"{name} = {value}", text)
    )


def cell_of(book, name):
    return next(value for key, value in book["parameters"] if key.value == name)


def problems(make, *arguments, **keywords):
    with pytest.raises(aam.InputError) as error:
        make(*arguments, **keywords)
    return error.value.problems


def test_the_real_header_is_quoted_and_the_missing_columns_named():
    sites, demand = problems(aam.load, FAULTS / "has-no-rows")[::-1]
    assert sites == 'sites.csv: there is no column "site"; the header reads S1,0,0'
    assert 'no column "site" or "demand"; the header reads storm1.' in demand
    demand, zones = problems(aam.load, FAULTS / "header-misquoted")
    assert '"origin", "destination" or "demand"; the header reads start,end,trips.' in demand
    assert '"zone", "max_vertiport_stands" or "max_vertistop_stands"; the header reads id,' in zones


def test_a_trip_log_gets_a_count_and_three_examples_of_each_problem():
    found = problems(aam.load, FAULTS / "trip-log-flood")
    rows = pd.read_csv(FAULTS / "trip-log-flood/demand.csv")
    kinds = {
        "period is": rows["period"] == 0,
        "a second row": rows.duplicated(),
        "both origin and destination": rows["origin"] == rows["destination"],
    }
    for words, faulty in kinds.items():
        first, *rest = (n for n, problem in enumerate(found) if words in problem)
        assert rest == [first + 1, first + 2]
        assert f"holds for {faulty.sum():,} rows" in found[first - 1]
    assert len(found) == 13
    assert "count the trips first" in found[8]


@pytest.mark.parametrize(
    ("row", "count"),
    [("s{},S1,1,5", "9 rows"), ('s{},S1,"1,500"', "9 rows"), ("s1,X{},1", "9 names")],
)
def test_problems_in_reading_are_counted(row, count, relief):
    write(relief / "demand.csv", " / ".join(["scenario,site,demand", *map(row.format, range(9))]))
    found = problems(aam.load, relief)
    assert (len(found), count in found[0]) == (4, True)


def test_missing_distances_are_counted(relief):
    write(relief / "distances.csv", "from,to,distance / F1,S1,1")
    found = problems(aam.load, relief)
    assert (len(found), "11 pairs" in found[0]) == (4, True)


def test_problems_in_a_tree_are_counted():
    case = aam.example("S1")
    cycles = pd.DataFrame({"node": list("abcde"), "parent": list("abcde"), "probability": 0.5})
    found = problems(case.with_tables, tree=pd.concat([case.tables["tree"], cycles]))
    assert (len(found), "5 rows" in found[0], "5 parents" in found[4]) == (8, True, True)


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,demand / Z1,Z2,4 / Z2,Z3,2",
        ",Z1,Z2,Z3 / Z1,,4,0 / Z2,0,,2",
        "from,z1,z2,z3 / Z1,,4,0 / Z2,0,,2",
        "Origin,Z2,Z3 / Z1,4,0 / Z2,0,2",
    ],
)
def test_a_plain_table_has_one_scenario_and_one_period(text, taxis):
    write(taxis / "demand.csv", text)
    case = aam.load(taxis)
    assert case.demand.tolist() == [[[[0, 4, 0], [0, 0, 2], [0, 0, 0]]]]
    assert case.notes[-2:] == [
        f'demand.csv has no column "{key}", so there is one {key}' for key in ("scenario", "period")
    ]


def test_a_plain_table_is_solved(taxis):
    case = aam.load(taxis)
    assert aam.verify(case, aam.solve(case))


def test_relief_demand_may_have_one_scenario(relief):
    write(relief / "demand.csv", "S1,S2 / 3,4")
    case = aam.load(relief)
    assert case.demand.tolist() == [[[3], [4], [0], [0]]]
    rows = pd.DataFrame({"site": ["S2"], "demand": 7})
    assert case.with_tables(demand=rows).demand.tolist() == [[[0], [7], [0], [0]]]
    indexed = rows.set_axis(pd.Index(["wet"], name="scenario"))
    assert case.with_tables(demand=indexed).scenarios == ["wet"]
    one = pd.DataFrame({"scenario": ["wet"], "probability": 1})
    assert case.with_tables(demand=rows, scenarios=one).scenarios == ["wet"]
    two = pd.DataFrame({"scenario": ["wet", "dry"], "probability": 0.5})
    assert 'no column "scenario"' in problems(case.with_tables, demand=rows, scenarios=two)[0]


@pytest.mark.parametrize("name", ["senario", "Scenario ID", "scen", "perod", "Hour", "time_slot"])
def test_a_misspelt_key_is_not_taken_for_a_missing_one(name, taxis):
    case = aam.load(taxis)
    rows = pd.DataFrame({name: [1, 2], "origin": "Z1", "destination": ["Z2", "Z3"], "demand": 1})
    assert f'(is it "{name}"?)' in problems(case.with_tables, demand=rows)[0]
    for text in (
        rows.to_csv(index=False, lineterminator="\n"),
        f"{name},from,Z2 / 2,Z1,1",
        f"{name},origin,Z2 / 2,Z1,1",
        f"origin,{name},Z2 / Z1,2,1",
    ):
        write(taxis / "demand.csv", text)
        assert f'"{name}"' in problems(aam.load, taxis)[0]


def test_an_ignored_column_gets_a_note_that_lasts_as_long_as_its_table(relief):
    write(relief / "facilities.csv", ",facility,x,y,Must opn,Owner / 0,F1,1,1,1,us")
    case = aam.load(relief)
    assert case.notes == [
        "facilities.csv: column 1 has no heading, and is ignored",
        'facilities.csv: the column "Must opn" is ignored (did you mean "must_open"?)',
        'facilities.csv: the column "Owner" is ignored',
    ]
    assert (
        case.with_parameters(drones=5).with_tables(sites=case.tables["sites"]).notes == case.notes
    )
    other = case.with_tables(facilities=case.tables["facilities"].assign(height=3))
    assert other.notes == ['facilities.csv: the column "height" is ignored']


def test_a_misspelt_first_place_is_not_silently_taken_for_the_scenarios(relief):
    write(relief / "demand.csv", "S11,S2 / 3,4")
    note = 'demand.csv: the column "S11" is read as "scenario" (did you mean "S1"?)'
    assert aam.load(relief).notes == [note]


def test_a_formula_with_no_saved_value_is_refused_by_name(workbook):
    path = workbook(lambda book: book["parameters"].append(["equity_tolerance", "=1/4"]))
    assert "parameter equity_tolerance is a formula with no saved" in problems(aam.load, path)[0]
    path = workbook(lambda book: book["facilities"].cell(2, 2, "=1=1"))
    assert "line 2: must_open is a formula with no saved" in problems(aam.load, path)[0]
    path = workbook(lambda book: book["facilities"].cell(9, 7, "=1+1"))
    assert aam.load(path).facilities == ["F1", "F2", "F3"]


@pytest.mark.parametrize("header", ["swapped", "kept", "removed"])
def test_the_parameters_columns_may_be_swapped(header, workbook, relief):
    def swap(book):
        for name, value in book["parameters"].iter_rows(min_row=1 + (header == "kept")):
            name.value, value.value = value.value, name.value
        if header == "removed":
            book["parameters"].delete_rows(1)

    assert aam.load(workbook(swap)).parameters == aam.load(relief).parameters


def test_an_extra_column_of_parameters_gets_a_note(workbook):
    case = aam.load(workbook(lambda book: book["parameters"].cell(1, 3, "Unit")))
    assert case.with_parameters(drones=5).notes == [
        'case.xlsx, sheet "parameters": the column "Unit" is ignored'
    ]


@pytest.mark.parametrize(
    ("text", "value"), [("$500", 500), ("$1,500.50", 1500.5), ("2,5 €", 2.5), ("0.5", 0.5)]
)
def test_money_and_quoted_numbers_are_read(text, value, relief, workbook):
    path = workbook(lambda book: setattr(cell_of(book, "stock_cost"), "value", text))
    assert aam.load(path).parameters["stock_cost"] == value
    put(relief, "stock_cost", f'"{text}"')
    write(relief / "levels.csv", f"level;opening_cost;stock_capacity;drone_capacity / L;{text};9;4")
    case = aam.load(relief)
    assert case.parameters["stock_cost"] == case.tables["levels"]["opening_cost"].item() == value


def test_the_model_is_read_in_any_case_or_called_missing(relief, workbook):
    path = workbook(lambda book: setattr(cell_of(book, "model"), "value", None))
    assert "model is missing" in problems(aam.load, path)[0]
    put(relief, "model", '"DRO"')
    assert aam.load(relief).model == "dro"
    put(relief, "model", "")
    assert problems(aam.load, relief)[0].startswith("instance.toml: model is missing; add it")


@pytest.mark.parametrize(("yes", "no"), [("TRUE", "FALSE"), ("yes", ""), ("1", "0"), (True, None)])
def test_must_open_is_read(yes, no, relief, workbook):
    def fill(book):
        book["facilities"]["B2"], book["facilities"]["B4"] = yes, no

    path = workbook(fill)
    write(
        relief / "facilities.csv",
        f"facility,x,y,Must open / F1,1,1,{yes} / F2,2,5 / F3,9,9,{no or ''}",
    )
    for source in (path, relief):
        assert aam.load(source).tables["facilities"]["must_open"].tolist() == [True, False, False]


@pytest.mark.parametrize("word", INFINITIES)
def test_no_limit_is_read_and_saved(word, relief, workbook, tmp_path):
    def fill(book):
        cell_of(book, "drones").value = book["levels"]["D2"] = word

    case = aam.load(workbook(fill))
    assert case.parameters["drones"] == case.tables["levels"]["drone_capacity"].item() == math.inf
    put(relief, "drones", f"{word}  # as many as it takes")
    put(relief, "flying_range", f'"{word}"')
    write(
        relief / "levels.csv",
        f"level;opening_cost;stock_capacity;drone_capacity / L;2,5;{word};{word}",
    )
    write(relief / "distances.csv", f";S1;S2;S3;S4 / F1;{word};1,5;1;1 / F2;1;1;1;1 / F3;1;1;1;1")
    case = aam.load(relief)
    assert case.parameters["drones"] == case.parameters["flying_range"] == math.inf
    assert case.tables["levels"].iloc[0].tolist() == ["L", 2.5, math.inf, math.inf]
    assert case.distance[:2, 0].tolist() == [math.inf, 1.5]
    for name in ("saved", "saved.xlsx"):
        case.save(tmp_path / name)
        again = aam.load(tmp_path / name)
        assert again.parameters == case.parameters
        for key, table in case.tables.items():
            assert again.tables[key].to_dict("list") == table.to_dict("list")


def test_inf_is_a_distance_or_a_stand_limit_but_no_demand(taxis):
    assert np.isinf(aam.load(FAULTS / "unreachable-pair-inf").distance).sum() == 2
    write(taxis / "zones.csv", (taxis / "zones.csv").read_text().replace("Z1,4", "Z1,∞"))
    assert aam.load(taxis).tables["zones"]["max_vertiport_stands"].tolist() == [math.inf, 4, 4]
    write(taxis / "demand.csv", "origin,Z2 / Z1,∞")
    assert "it must be a finite number" in problems(aam.load, taxis)[0]


def test_the_books_recipe_counts_a_log_of_trips(taxis):
    page = (Path(__file__).parents[2] / "book" / "own-data.md").read_text("utf-8")
    section = page.split("### From a log of trips")[1].split("\n## ")[0]
    case = aam.load(taxis)
    zones = case.tables["zones"].assign(zone=["Airport", "Centre", "Harbour"])
    rows = case.tables["demand"].assign(origin="Airport", destination=["Centre", "Harbour"])
    names = {"pd": pd, "taxis": case.with_tables(zones=zones, demand=rows)}
    exec("\n".join(re.findall(r"ipython3\n(.*?)```", section, re.DOTALL)), names)
    demand = names["logged"].demand
    assert (demand.shape, demand.sum(), demand[0, 0, 0, 1]) == ((2, 3, 3, 3), 5, 2)
