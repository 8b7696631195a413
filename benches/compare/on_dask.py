"""The sift on two workers of 4 GiB, over generated points at one density."""

import math
import tempfile
import threading
import time
from typing import Any

import dask.array
import dask.dataframe
import numpy as np
import pandas
import psutil
import xarray
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import mostpoints
from inputs import WORK, Floats
from recount import WrongAnswerError, covered_weights
from tables import Lines, figure, header, row

RADIUS, DISKS = 1000.0, 100
RASTERS = (10_000_000, 100_000_000, 1_000_000_000)
FRAMES = (10_000_000, 50_000_000, 200_000_000)

# Three seconds of arc, as in the 100 m grids of population.
STEP = 1 / 1200
CHUNK = 2000
PARTITION = 2_000_000
POINTS_FOR_A_TOWN = 20_000


def block(block_info: Any) -> NDArray[np.float32]:
    """One to nine people in a cell, and towns that fit a disk, whose sizes have a heavy tail."""
    about = block_info[None]
    random, shape = np.random.default_rng(about["chunk-location"]), about["chunk-shape"]
    people: NDArray[np.float32] = random.integers(1, 10, shape).astype(np.float32)
    offsets = np.arange(-12, 13)
    for _ in range(people.size // POINTS_FOR_A_TOWN):
        up, across = (offsets + random.integers(side) for side in shape)
        bell = np.exp(-((offsets / random.uniform(2, 4)) ** 2))
        inside = [(at >= 0) & (at < side) for at, side in zip((up, across), shape, strict=True)]
        town = 300 * (1 + random.pareto(2)) * np.outer(bell[inside[0]], bell[inside[1]])
        people[np.ix_(up[inside[0]], across[inside[1]])] += town.round()
    return people


def raster(count: int) -> Any:
    side = math.ceil(math.sqrt(count))
    chunks = dask.array.empty((side, side), chunks=CHUNK).chunks
    cells = dask.array.map_blocks(block, chunks=chunks, meta=np.zeros((0, 0), np.float32))
    centres = (np.arange(side) + 0.5) * STEP
    return xarray.DataArray(cells, {"lat": centres[::-1], "lon": centres})


def partition(number: int, count: int) -> pandas.DataFrame:
    """Points from all over the map, a tenth of them in towns."""
    side, towns = math.sqrt(count) * STEP, np.random.default_rng(0)
    homes = towns.random((count // POINTS_FOR_A_TOWN, 2)) * side
    sizes, spreads = 1 + towns.pareto(2, len(homes)), towns.uniform(1, 2, (len(homes), 1)) * STEP
    random = np.random.default_rng(number + 1)
    places = random.random((PARTITION, 2)) * side
    town = random.choice(len(homes), PARTITION // 10, p=sizes / sizes.sum())
    places[::10] = homes[town] + spreads[town] * random.normal(size=(len(town), 2))
    weights = random.integers(1, 10, PARTITION).astype(float)
    return pandas.DataFrame({"lon": places[:, 0], "lat": places[:, 1], "weight": weights})


def frame(count: int) -> Any:
    return dask.dataframe.from_map(partition, range(count // PARTITION), count=count)


def near_disks(points: Any, disks: pandas.DataFrame) -> Floats:
    """Longitude, latitude and weight of the points near the disks, found without the sift."""
    reach, centres = 1.3 * RADIUS / 111_000, disks[["lon", "lat"]].to_numpy()
    if isinstance(points, xarray.DataArray):
        boxes = [
            {"lon": slice(x - reach, x + reach), "lat": slice(y + reach, y - reach)}
            for x, y in centres
        ]
        windows = dask.compute(*(points.sel(box) for box in boxes))
        tables = [it.to_dataframe("weight").reset_index() for it in windows]
        return np.array(pandas.concat(tables).drop_duplicates()[["lon", "lat", "weight"]])

    def square(lon: Any, lat: Any) -> Any:
        return lon // reach * 100_000 + lat // reach

    steps = [across * 100_000 + up for across in (-1, 0, 1) for up in (-1, 0, 1)]
    squares = np.add.outer(square(*centres.T), steps).ravel()
    return np.array(
        points.map_partitions(lambda it: it[square(it.lon, it.lat).isin(squares)]).compute()
    )


def check(points: Any, count: int, answer: mostpoints.Answer) -> None:
    rows = near_disks(points, answer.disks)
    least, most = covered_weights(rows, answer.to_dict(), [RADIUS - 1e-5, RADIUS + 1e-5])
    if not least <= answer.covered_weight <= most or answer.points < count:
        raise WrongAnswerError(f"{answer!r} of {answer.points} points, but the recount is {most}")
    if count == RASTERS[0]:
        whole = points.compute()
        whole = whole.to_dataframe("weight") if isinstance(whole, xarray.DataArray) else whole
        plain = mostpoints.solve(whole, radius=RADIUS, disks=DISKS, progress=False)
        if not np.array_equal(plain.iterations, answer.iterations):
            raise WrongAnswerError("the sift's iterations are not those of a plain solve")


class PeakMemory(threading.Thread):
    """Of any one worker, with the solver that it runs."""

    def __init__(self, client: Any) -> None:
        super().__init__(daemon=True)
        self.workers = [psutil.Process(nanny.pid) for nanny in client.cluster.workers.values()]
        self.peak, self.is_done = 0, threading.Event()

    def run(self) -> None:
        while not self.is_done.wait(0.25):
            for worker in self.workers:
                try:
                    family = [worker, *worker.children()]
                    self.peak = max(self.peak, sum(it.memory_info().rss for it in family))
                except psutil.NoSuchProcess:
                    continue


def measure(only: str) -> Lines:
    yield header("Input", "Points", "Kept", "Proven", "Seconds", "For a million", "A worker's GiB")
    cases = [(raster, count) for count in RASTERS] + [(frame, count) for count in FRAMES]
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    for make, count in (it for it in cases if only in f"{it[0].__name__}_{it[1]}."):
        with (
            tempfile.TemporaryDirectory(dir=WORK) as folder,
            LocalCluster(
                n_workers=2,
                threads_per_worker=1,
                memory_limit="4GiB",
                local_directory=folder,
                **loopback,
            ) as cluster,
            Client(cluster) as client,
        ):
            # The first solve of a cluster imports the package on its workers.
            mostpoints.dask.solve(raster(10_000), radius=RADIUS, disks=1, tile_points=2_000)
            points, memory = make(count), PeakMemory(client)
            memory.start()
            began = time.perf_counter()
            answer = mostpoints.dask.solve(points, radius=RADIUS, disks=DISKS)
            seconds = time.perf_counter() - began
            memory.is_done.set()
            check(points, count, answer)
        proof = "every i" if answer.iterations.optimal.all() else "no"
        figures = (seconds, seconds / answer.points * 1e6, memory.peak / 2**30)
        yield row(
            make.__name__, f"{answer.points:,}", f"{answer.kept:,}", proof, *map(figure, figures)
        )
