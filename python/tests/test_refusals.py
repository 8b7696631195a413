"""Bad input names its cause and its place, in Python's terms."""

import numpy as np
import pandas
import pytest
import xarray

import mostpoints

ASKED = {"radius": "15km", "disks": 2, "weight": "population", "earth": "wgs84"}


@pytest.mark.parametrize("row", [3, 1500])
@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("population", -5, "negative"),
        ("population", np.inf, "inf"),
        ("population", "many", "many"),
        ("lat", 95.0, "not between -90 and 90"),
        ("lon", "east of here", "not a number"),
    ],
)
def test_a_bad_cell_is_named_by_its_column_and_label(table, row, column, value, cause):
    table.index = [f"town {at}" for at in range(len(table))]
    table[column] = table[column].astype(object if isinstance(value, str) else float)
    table.loc[f"town {row}", column] = value
    with pytest.raises(ValueError, match=cause) as refusal:
        mostpoints.solve(table, **ASKED)
    assert str(refusal.value).startswith(f"`points`: row 'town {row}'")
    assert f'column "{column}"' in str(refusal.value)


def test_a_position_that_is_not_on_the_earth_names_its_columns():
    frame = pandas.DataFrame({"x": [0, 4e7], "y": 0}, index=["here", "beyond"])
    with pytest.raises(ValueError, match=r"""row 'beyond'.*\(column "x" and column "y"\)"""):
        mostpoints.solve(frame, crs="ESRI:54009", radius="1km", disks=1)


def test_what_only_the_daemon_sees_is_named_by_label_too():
    labels = pandas.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])
    frame = pandas.DataFrame({"x": [0, 1, 3e38], "y": 0}, index=labels)
    with pytest.raises(ValueError, match=r"row \('b', 1\) of `points`: x is 3e38"):
        mostpoints.solve(frame, radius=1, disks=1)
    frame["x"] = [0, 1, 50]
    with pytest.raises(ValueError, match=r"(?s)^`target`.*out of reach: row \('b', 1\)$"):
        mostpoints.solve(frame, sites=frame[:1], radius=1, target=1)


def test_a_fault_of_the_sites_is_not_laid_on_the_points(towns):
    sites = towns[:5].assign(cost=[1, 2, -3, 4, 5]).set_axis(list("vwxyz"))
    with pytest.raises(ValueError, match=r"^`sites`: row 'x'.*column \"cost\""):
        mostpoints.solve(towns, sites=sites, sites_cost="cost", budget=9, **ASKED)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weight": "people"}, 'no column "people" for `weight`'),
        ({"weight": 2}, "no column of `points` has the name 2"),
        ({"crs": "EPSG:99999999"}, "PROJ does not know"),
        ({"weight": [1, 2]}, r"`weight` has the shape \(2,\)"),
        ({"weight": pandas.Series([1.0])}, "lacks the label 't0-0'"),
        ({"radius": "-1km"}, "for `radius`: it must be above 0"),
        ({"radius": None}, "`radius`"),
        ({"disks": 2.5}, "`disks`: the number of disks must be a whole number"),
        ({"disks": 1_000_000}, "max_disks"),
        ({"budget": 5}, "`budget` needs sites with costs: give `sites`"),
        ({"gap": 0.1, "greedy": np.True_}, "`gap` cannot be used with `greedy`"),
        ({"sites": "no such --file.csv"}, "no such --file.csv"),
        ({"sites": np.zeros((2, 5))}, "`sites` has 5 columns"),
    ],
)
def test_a_bad_keyword_is_named_as_a_keyword(towns, options, words):
    with pytest.raises(ValueError, match=words):
        mostpoints.solve(towns, **ASKED | options)


def test_what_python_would_refuse_is_a_type_error(towns):
    with pytest.raises(TypeError, match="'wieght'; did you mean 'weight'"):
        mostpoints.solve(towns, radius=1, disks=1, wieght="population")
    with pytest.raises(TypeError, match="must be a path, a frame or an array"):
        mostpoints.solve(object(), radius=1, disks=1)
    with pytest.raises(TypeError, match=r"rasters go to mostpoints\.dask\.solve"):
        mostpoints.solve(xarray.DataArray(np.ones((4, 3)), dims=("y", "x")), radius=1, disks=1)


def test_no_points_are_refused(towns):
    for points in (towns[:0], np.zeros((0, 2)), []):
        with pytest.raises(ValueError, match="there are no points"):
            mostpoints.solve(points, radius=1, disks=1)
    with pytest.raises(ValueError, match="`distances` has no columns"):
        mostpoints.solve(distances=pandas.DataFrame(), weight=[1], radius=1, disks=1)


def test_the_users_own_text_is_not_reworded():
    frame = pandas.DataFrame({"x": [0], "y": [0], "--weight <sites>": ["--radius"]})
    with pytest.raises(ValueError, match=r'column "--weight <sites>": the weight "--radius"'):
        mostpoints.solve(frame, weight="--weight <sites>", radius=1, disks=1)


def test_the_solvers_doubts_are_warnings_too(towns):
    with pytest.warns(mostpoints.InputWarning, match="WGS84 ellipsoid.*`earth`") as seen:
        answer = mostpoints.solve(towns, radius="15km", disks=5, weight="population")
    assert answer.warnings == [str(seen[0].message)]
    assert answer.wgs84_weight < answer.covered_weight
