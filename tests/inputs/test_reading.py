import shutil

import numpy as np
import pandas as pd
import pytest

import aam_models as aam


@pytest.fixture
def folder(instances, tmp_path):
    return shutil.copytree(instances / "dro-basic", tmp_path / "case")


def test_every_problem_is_listed_with_its_place(folder):
    with (folder / "demand.csv").open("a") as file:
        file.write("s1,S11,4\ns1,S2,-1\n")
    with pytest.raises(aam.InputError) as error:
        aam.load(folder)
    assert set(error.value.problems) == {
        'demand.csv, line 38: site "S11" is not in sites.csv (did you mean "S1"?)',
        'demand.csv, line 39: demand is "-1"; it must be a finite number of at least 0',
        'demand.csv, line 39: a second row for scenario "s1", site "S2"; keep only one',
    }


def test_a_saved_instance_loads_back(tmp_path):
    case = aam.example("dro-small").with_parameters(ambiguity="box", radius=0.1)
    case.save(tmp_path)
    again = aam.load(tmp_path)
    assert (again.parameters, again.description) == (case.parameters, case.description)
    assert np.array_equal(again.demand, case.demand)
    assert np.array_equal(again.distance, case.distance)


def test_a_distance_matrix_and_one_way_rows_are_read(folder):
    case = aam.load(folder)
    matrix = pd.DataFrame(case.distance * 2, case.sites, case.facilities)
    matrix.to_csv(folder / "distances.csv")
    assert np.array_equal(aam.load(folder).distance, case.distance * 2)
    rows = matrix.T.stack().rename_axis(["from", "to"]).rename("distance")
    rows.to_csv(folder / "distances.csv")
    assert np.array_equal(aam.load(folder).distance, case.distance * 2)
    rows.iloc[1:].to_csv(folder / "distances.csv")
    with pytest.raises(aam.InputError, match='no distance between "S1" and "F1"'):
        aam.load(folder)


def test_great_circle_distances(folder):
    case = aam.load(folder)
    case = case.with_tables(
        sites=pd.DataFrame({"site": case.sites, "lat": 90, "lon": 0}),
        facilities=pd.DataFrame({"facility": case.facilities, "lat": 0, "lon": 50}),
    )
    assert case.distance == pytest.approx(6371.0088 * np.pi / 2)
