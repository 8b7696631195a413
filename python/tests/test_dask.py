"""The sift on a real cluster, against a plain solve of the same points."""

import os
import signal

import dask.dataframe
import dask_geopandas
import numpy as np
import pandas
import pyproj
import pytest
import xarray
from distributed import Client, LocalCluster, WorkerPlugin

import mostpoints
from mostpoints.dask import _shuffle
from mostpoints.dask._solve import REFUSED
from mostpoints.dask._tiles import Points

pytestmark = pytest.mark.filterwarnings("ignore:on the WGS84")


@pytest.fixture(scope="module", autouse=True)
def cluster(tmp_path_factory):
    quiet = {"dashboard_address": "127.0.0.1:0", "host": "127.0.0.1"}
    folder = tmp_path_factory.mktemp("dask")
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, local_directory=folder, **quiet) as local,
        Client(local) as client,
    ):
        yield client


def assert_same(sifted, plain):
    assert sifted.optimal and plain.optimal
    for name in ("points", "total_weight", "covered_weight", "existing_weight", "upper_bound"):
        assert getattr(sifted, name) == pytest.approx(getattr(plain, name), rel=1e-11), name
    pandas.testing.assert_frame_equal(sifted.iterations, plain.iterations, rtol=1e-11)
    assert (sifted.wgs84_weight is None) == (plain.wgs84_weight is None)
    added = sifted.existing_weight + sifted.disks.added_weight.sum()
    assert added == pytest.approx(plain.covered_weight, rel=1e-11)


def on_the_plane(rng, count=4000):
    homes = rng.random((12, 2)) * 400
    places = homes[rng.integers(12, size=count)] + rng.normal(size=(count, 2)) * 25
    return pandas.DataFrame(places, columns=["x", "y"])


def on_the_earth(rng, count=4000):
    """Towns on both poles and on the antimeridian, among others."""
    homes = np.array([[0, 90], [77, -90], [180, 0], [-179.9, 65], [179.5, -86], [10, 50], [0, 0]])
    lon, lat = homes[rng.integers(len(homes), size=count)].T
    away = (rng.random(count) * 360, np.abs(rng.normal(size=count)) * 250_000)
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(lon, lat, *away)
    return pandas.DataFrame({"lon": lon, "lat": lat})


@pytest.mark.parametrize("seed", range(12))
def test_seeded_frames_have_the_plain_answer_for_every_count(seed):
    rng = np.random.default_rng(seed)
    frame = (on_the_earth if seed % 2 else on_the_plane)(rng)
    asked = {"radius": "40km" if seed % 2 else 6, "disks": int(rng.integers(3, 14))}
    if seed % 3:
        frame["weight"] = (
            rng.integers(0, 900, len(frame)) / 100 if seed % 3 == 1 else rng.random(len(frame))
        )
    if seed % 4 == 1:
        asked["earth"] = "wgs84"
    if seed >= 6:
        asked["existing"] = frame.iloc[:15, :2]
    if seed in (4, 5, 8, 9):
        asked["sites"] = frame.iloc[100:900, :2]
    parts = dask.dataframe.from_pandas(frame, npartitions=5)
    steps = {}
    sifted = mostpoints.dask.solve(
        parts, tile_points=350, on_iteration=lambda it: steps.update({it.step: it}), **asked
    )
    assert_same(sifted, mostpoints.solve(frame, **asked))
    assert sifted.floor > 0 and sifted.kept < len(frame) * 0.8
    assert [it.covered_weight for it in steps.values()] == pytest.approx(
        [*sifted.iterations.covered_weight]
    )

    served = sifted.assignments.compute()
    assert served.index.equals(frame.index)
    assert served.weight[served.disk.notna()].sum() == pytest.approx(sifted.covered_weight)
    if "sites" in asked:
        assert np.array_equal(
            frame.loc[sifted.disks.index].iloc[:, :2], sifted.disks[frame.columns[:2]]
        )


def test_a_geoframe_keeps_its_system(towns):
    points = towns.to_crs(28992)
    asked = {"radius": "8km", "disks": 6, "weight": "population", "existing": towns[:3]}
    parts = dask_geopandas.from_geopandas(points, npartitions=4).spatial_shuffle(npartitions=3)
    sifted, plain = (
        mostpoints.dask.solve(parts, tile_points=200, **asked),
        mostpoints.solve(points, **asked),
    )
    assert_same(sifted, plain)
    placed = pandas.concat([points[:3].geometry, sifted.disks.geometry])
    again = mostpoints.solve(points, **asked | {"existing": placed, "earth": "wgs84"})
    assert sifted.wgs84_weight == again.existing_weight
    assert sifted.disks.crs == points.crs == sifted.assignments.crs
    assert f"of the {len(points):,} points, from where the best disks can lie" in sifted.report()
    assert str(sifted).splitlines()[:3] == str(plain).splitlines()[:3]


def cells_of(raster):
    table = raster.to_dataframe("weight").reset_index()
    return table[table.weight > 0][[*raster.dims, "weight"]]


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("earth", ["sphere", "wgs84"])
def test_a_world_raster_is_one_piece_across_the_antimeridian_and_the_poles(west, earth):
    lon, lat = np.arange(west + 1.5, west + 360, 3), np.arange(88.5, -90, -3)
    people = np.random.default_rng(3).integers(0, 30, (60, 120)).astype(np.float32)
    people[[0, -1]] //= 8
    people[1:-1] *= np.cos(np.radians(lat[1:-1, None])).round(1) * 10
    # The best disks lie on the raster's seam, on a corner of four blocks, and on the poles.
    people[29:31, [0, -1]] = people[19:21, 39:41] = 5000
    people[0] += 90
    people[-1, ::2] += 150
    people[40:, 40:60] = np.nan
    raster = xarray.DataArray(people.round(), {"lat": lat, "lon": lon})
    asked = {"radius": "250km", "disks": 6, "earth": earth}
    sifted = mostpoints.dask.solve(raster.chunk(20), tile_points=400, **asked)
    assert_same(sifted, mostpoints.solve(cells_of(raster), **asked))
    assert sifted.disks.added_weight[:2].tolist() == [20_000, 20_000]
    assert sorted(sifted.disks.lat[2:4].round()) == [-90, 90]
    assert raster.where(sifted.assignments.compute() > 0).sum() == sifted.covered_weight


def test_a_projected_raster_with_a_band_and_a_mark_for_none():
    x, y = 4e6 + np.arange(70) * 1000.0, 3.2e6 - np.arange(50) * 1000.0
    people = np.random.default_rng(4).pareto(2, (50, 70)).round(2)
    plain = cells_of(xarray.DataArray(people, {"y": y, "x": x})[5:])
    people[:5] = -200
    system = xarray.DataArray(0, attrs={"crs_wkt": pyproj.CRS(3035).to_wkt()})
    raster = xarray.DataArray(people[None], {"band": [1], "y": y, "x": x}).chunk({"y": 1})
    raster = raster.assign_coords(spatial_ref=system)
    asked = {"radius": "2km", "disks": 4, "earth": "wgs84"}
    with pytest.raises(ValueError, match=r"x = 40\d+\.0, y = 3\d+\.0 holds -200.0.*`nodata`"):
        mostpoints.dask.solve(raster, **asked)
    sifted = mostpoints.dask.solve(
        raster.assign_attrs(_FillValue=-200).to_dataset(name="people"), tile_points=500, **asked
    )
    assert_same(sifted, mostpoints.solve(plain, crs=3035, **asked))
    assert sifted.disks.x.between(x[0], x[-1]).all()


def test_too_few_disks_apart_keep_everything_and_too_much_is_counted():
    frame = on_the_plane(np.random.default_rng(5), 300)
    parts, asked = dask.dataframe.from_pandas(frame, npartitions=3), {"radius": 90, "disks": 7}
    sifted = mostpoints.dask.solve(parts, tile_points=20, **asked)
    assert (sifted.floor, sifted.kept) == (0, 300)
    assert_same(sifted, mostpoints.solve(frame, **asked))
    with pytest.raises(
        ValueError, match=r"keeps 300 of the 300 points.*fewer than 7 disks lie well"
    ):
        mostpoints.dask.solve(parts, tile_points=20, max_kept=299, **asked)


def test_a_server_solves_what_is_kept_or_says_how_much_that_is(serve):
    frame = on_the_plane(np.random.default_rng(6))
    parts, server = dask.dataframe.from_pandas(frame, npartitions=2), serve("--max-points=1000").url
    sifted = mostpoints.dask.solve(parts, server=server, radius=4, disks=2, labels={"a": "b"})
    assert mostpoints.Client(server).job(sifted.job_id).result().points == sifted.kept
    with pytest.raises(ValueError, match=r"keeps [\d,]+ of the 4,000 points: .*max_points"):
        mostpoints.dask.solve(parts, server=server, radius=40, disks=9)


def test_an_answer_without_a_proof_is_recounted_under_a_true_bound():
    frame = on_the_plane(np.random.default_rng(7))
    parts, asked = dask.dataframe.from_pandas(frame, npartitions=2), {"radius": 12, "disks": 9}
    sifted = mostpoints.dask.solve(parts, tile_points=500, greedy=True, **asked)
    assert sifted.covered_weight == sifted.assignments.disk.count().compute()
    assert (
        sifted.covered_weight
        <= mostpoints.solve(frame, **asked).covered_weight
        <= sifted.upper_bound
    )


def test_nothing_to_gain_places_no_disk():
    parts = dask.dataframe.from_dict({"x": [0, 1, 2], "y": [0, 0, 0]}, npartitions=2)
    covered = mostpoints.dask.solve(parts, radius=5, disks=2, existing=[[1, 1]])
    assert (covered.covered_weight, covered.optimal, len(covered.disks)) == (3, True, 0)
    with pytest.warns(mostpoints.InputWarning, match="no point is in reach of `sites`"):
        assert mostpoints.dask.solve(parts, radius=5, disks=2, sites=[[90, 0]]).upper_bound == 0


def test_bad_rows_are_named_and_partitions_may_be_empty():
    frame = on_the_plane(np.random.default_rng(8), 900).assign(weight=1.0)
    frame.loc[300:599, "x"] = np.nan
    parts = dask.dataframe.from_pandas(frame, npartitions=9)
    with pytest.warns(mostpoints.InputWarning, match="100 rows with no coordinates"):
        sifted = mostpoints.dask.solve(
            parts.map_partitions(lambda it: it[it.index >= 100]), radius=5, disks=2, tile_points=99
        )
    assert_same(sifted, mostpoints.solve(frame[100:].dropna(), radius=5, disks=2))
    frame.loc[777, "weight"] = -1
    with pytest.raises(ValueError, match='row 777, column "weight"'):
        mostpoints.dask.solve(dask.dataframe.from_pandas(frame, npartitions=9), radius=5, disks=2)


@pytest.mark.parametrize("name", [*REFUSED, "radius"])
def test_what_the_sift_does_not_fit_is_refused_by_name(name):
    parts = dask.dataframe.from_dict({"x": [0], "y": [0]}, npartitions=1)
    with pytest.raises(ValueError, match=f"^`?{name}.* does not fit the sift"):
        mostpoints.dask.solve(parts, **{"radius": 1, "disks": 1} | {name: "smallest"})


@pytest.mark.parametrize("task", ["_addressed", "survey", "keep"])
def test_a_worker_that_is_killed_midway_costs_only_time(cluster, task, tmp_path):
    class Killer(WorkerPlugin):
        """Kills the first worker that finishes a second such task."""

        name, done = "killer", 0

        def transition(self, key, start, finish, **_):
            self.done += finish == "memory" and task in str(key)
            if self.done == 2 and not (tmp_path / "killed").exists():
                (tmp_path / "killed").touch()
                os.kill(os.getpid(), signal.SIGKILL)

    frame = on_the_plane(np.random.default_rng(9))
    parts, asked = dask.dataframe.from_pandas(frame, npartitions=8), {"radius": 6, "disks": 12}
    cluster.wait_for_workers(2)
    cluster.register_plugin(Killer())
    sifted = mostpoints.dask.solve(parts, tile_points=300, **asked)
    cluster.unregister_worker_plugin("killer")
    assert (tmp_path / "killed").exists()
    assert_same(sifted, mostpoints.solve(frame, **asked))


def test_tiles_far_from_the_poles_have_narrow_margins():
    x, y = np.random.default_rng(10).random((2, 6400)) * 40
    boxes = _shuffle.cut(Points(x, y, np.ones(6400)), 100, 0.02, is_earth=True).boxes(is_earth=True)
    sizes = [len(Points(x, y, x).within(box.widened(2000)).x) for box in boxes]
    assert sum(sizes) >= 6400 and max(sizes) < 130
