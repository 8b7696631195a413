"""Every way to give points leads to the command line's answer, in the caller's terms."""

import geopandas
import numpy as np
import pandas
import polars
import pyarrow
import pyproj
import pytest
import shapely
from conftest import EXAMPLES, command_line

import mostpoints

ASKED = {"radius": "15km", "disks": 5, "earth": "wgs84"}
BEST = 7_188_774


def test_a_file_a_frame_and_arrays_give_the_command_lines_answer(table, towns):
    flags = "--weight population --radius 15km --disks 5 --earth wgs84"
    printed = command_line(EXAMPLES / "towns.csv", *flags.split())
    rows = table[["lon", "lat", "population"]].to_numpy()
    for points, options in [
        (EXAMPLES / "towns.csv", {"weight": "population"}),
        (table, {"weight": "population"}),
        (table.convert_dtypes(), {"weight": "population"}),
        (table.astype(object), {"weight": "population"}),
        (table.astype(str), {"weight": "population"}),
        (table.set_index(["lon", "lat"]), {"weight": table.population.to_numpy()}),
        (table.to_records(index=False), {"weight": "population"}),
        (dict(table.items()), {"weight": "population"}),
        (pyarrow.table(table[["lat", "lon", "population"]]), {"weight": "population"}),
        (polars.read_csv(EXAMPLES / "towns.csv"), {"weight": "population"}),
        (geopandas.GeoDataFrame(table), {"weight": "population"}),
        (towns, {"weight": "population"}),
        (towns.geometry.array, {"weight": rows[:, 2]}),
        (list(towns.geometry), {"crs": 4326, "weight": rows[:, 2]}),
        (towns.geometry, {"weight": towns.population[::-1]}),
        (rows, {"crs": 4326}),
        (rows[:, :2].tolist(), {"crs": "EPSG:4326", "weight": rows[:, 2]}),
        (tuple(rows.T), {"crs": pyproj.CRS(4326)}),
    ]:
        assert mostpoints.solve(points, **options, **ASKED).to_dict() == printed
    assert printed["covered_weight"] == BEST


@pytest.mark.parametrize(
    "crs", [28992, 3035, 4289, 2263, "ESRI:54009", "+proj=eqearth", "+proj=bonne +lat_1=50"]
)
def test_the_callers_system_and_index_come_back(towns, crs):
    points = towns.to_crs(crs)
    answer = mostpoints.solve(points, weight="population", **ASKED)
    assert (answer.covered_weight, answer.upper_bound, answer.optimal) == (BEST, BEST, True)
    assert answer.disks.crs == answer.assignments.crs == points.crs
    assert answer.assignments.index.equals(points.index)
    assert answer.assignments.index.name == "code"
    assert answer.assignments.geometry.geom_equals(points.geometry).all()

    covered = answer.assignments.dropna(subset="disk")
    centres = answer.disks.set_index("disk").to_crs(4326).geometry[covered.disk]
    homes = towns.geometry[covered.index]
    metres = pyproj.Geod(ellps="WGS84").inv(centres.x, centres.y, homes.x, homes.y)[2]
    assert np.allclose(metres, covered["distance"], atol=0.05)
    assert covered.weight.sum() == answer.disks.added_weight.sum() == BEST
    assert answer.iterations.disks.tolist() == [1, 2, 3, 4, 5]


def test_a_system_named_for_a_plain_frame_gives_x_and_y_in_it(towns):
    projected = towns.to_crs(3035)
    plain = pandas.DataFrame({"x": projected.geometry.x, "y": projected.geometry.y})
    disks = mostpoints.solve(plain, crs=3035, weight=towns.population, **ASKED).disks
    x, y = pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform(disks.lon, disks.lat)
    assert np.allclose([disks.x, disks.y], [x, y], rtol=0, atol=0.01)


def test_the_plane_takes_a_projection_as_it_stands(towns):
    points = towns.to_crs(28992)
    answer = mostpoints.solve(
        points, crs="plane", rectangle=(20_000, 10_000), disks=1, weight=1.0 + 0 * points.population
    )
    x, y = answer.disks.geometry.x.item(), answer.disks.geometry.y.item()
    inside = points.cx[x - 10_000.01 : x + 10_000.01, y - 5_000.01 : y + 5_000.01]
    assert answer.disks.crs == points.crs
    assert answer.covered_weight == len(inside) > 20


def test_sites_and_existing_disks_keep_their_labels_whatever_their_systems(towns):
    points, large = towns.to_crs(28992), towns.nlargest(60, "population")
    sites, existing = large[3:].to_crs(3857), large[:3]
    answer = mostpoints.solve(points, sites=sites, existing=existing, weight="population", **ASKED)
    assert answer.disks.site.tolist() == answer.disks.index.tolist()
    assert answer.disks.distance(points.geometry[answer.disks.index]).max() < 0.05
    at_centres = answer.assignments.loc[[*existing.index, *answer.disks.index]]
    assert at_centres.site[:3].tolist() == existing.index.tolist()
    assert at_centres.disk[:3].tolist() == [-1, -2, -3]
    assert (at_centres.status[:3] == "existing").all()

    bare = {"sites": points.loc[sites.index].get_coordinates().to_numpy(), "existing": existing}
    again = mostpoints.solve(points, **bare, weight="population", **ASKED)
    assert sites.index[again.disks.index].tolist() == answer.disks.index.tolist()


def test_rows_that_are_skipped_leave_the_other_labels_in_place():
    frame = pandas.DataFrame(
        {"x": np.arange(600.0) * 10, "y": 0.0, "weight": 1.0}, index=np.arange(600) + 1000
    )
    frame.loc[[1003, 1400], "x"] = np.nan
    frame.loc[1401] = np.nan
    frame.loc[1500, "weight"] = 9
    with pytest.warns(
        mostpoints.InputWarning, match=r"3 rows .* \(the first is row 1003\)"
    ) as seen:
        answer = mostpoints.solve(frame, sites=frame.dropna(), radius=1, disks=1)
    assert seen[0].filename == __file__
    assert answer.assignments.index.equals(frame.dropna().index)
    assert answer.assignments.query("status == 'new'").index.tolist() == [1500]
    assert answer.disks.index.tolist() == [1500]


def test_a_list_of_shapes_may_begin_with_a_missing_one():
    places = [None, shapely.Point(0, 0), shapely.Point(1, 0), shapely.Point(9, 0)]
    with pytest.warns(mostpoints.InputWarning, match="1 row with no coordinates"):
        answer = mostpoints.solve(places, radius=1, disks=1)
    assert answer.assignments.query("status == 'new'").index.tolist() == [1, 2]


def test_areas_are_demand_and_limits_in_any_system(towns):
    points = towns.to_crs(28992)
    lake = geopandas.GeoSeries([shapely.box(60_000, 400_000, 150_000, 500_000)], crs=28992)
    answer = mostpoints.solve(points, avoid=lake, weight="population", **ASKED)
    assert not answer.disks.within(lake[0].buffer(-0.1)).any()
    assert answer.covered_weight < BEST
    inside = mostpoints.solve(points, within=lake[0], weight="population", **ASKED)
    assert inside.disks.within(lake[0].buffer(0.1)).all()

    tracts = points.set_geometry(points.buffer(200, cap_style="square"))[:300]
    with pytest.warns(mostpoints.InputWarning, match="centroid"):
        answer = mostpoints.solve(tracts, weight="population", **ASKED)
    assert answer.assignments.geometry.geom_equals(tracts.geometry).all()
    spread = mostpoints.solve(tracts, weight="population", spread="150m", **ASKED).assignments
    assert np.allclose(spread.weight.groupby(level=0).sum()[tracts.index], tracts.population)


def test_a_polygon_round_a_pole_keeps_its_inside():
    places = geopandas.points_from_xy([0, 0, 900_000], [10_000, 20_000, 0], crs=3413)
    points = geopandas.GeoDataFrame({"weight": [2, 2, 3]}, geometry=places)
    cap = geopandas.GeoSeries([shapely.Point(0, 0).buffer(300_000)], crs=3413)
    asked = {"radius": "50km", "disks": 1, "earth": "wgs84"}
    assert mostpoints.solve(points, within=cap, **asked).covered_weight == 4
    assert mostpoints.solve(points, avoid=cap, **asked).covered_weight == 3


def test_more_rows_than_one_batch_all_arrive():
    points = np.random.default_rng(0).random((200_000, 3)) * [5000, 5000, 1]
    answer = mostpoints.solve(points, radius=5, disks=2)
    assert np.array_equal(answer.assignments[["x", "y", "weight"]], points)


def test_a_file_named_like_a_frame_or_a_flag_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("-", "<points>", "--help"):
        (tmp_path / name).write_text("x,y\n0,0\n1,0\n9,9\n")
        assert mostpoints.solve(name, radius=1, disks=1).covered_weight == 2


def test_columns_that_are_series_pair_up_by_their_labels():
    x, y = pandas.Series({"a": 0, "b": 9}), pandas.Series({"b": 7, "a": 1})
    for points in ((x, y), {"x": x, "y": y}):
        found = mostpoints.solve(points, radius=1, disks=1).assignments
        assert found[["x", "y"]].T.to_dict("list") == {"a": [0, 1], "b": [9, 7]}
    with pytest.raises(ValueError, match=r"column \"y\" of `points` .* lacks the label 'a'"):
        mostpoints.solve((x, y[:1]), radius=1, disks=1)
