"""The steps of a solve on Dask: tile, sift, solve what is kept, and recount."""

import dataclasses
import functools
from collections.abc import Iterator, Mapping
from typing import Any, Unpack

import dask
import numpy as np

from .._client import Client
from .._connection import translating
from .._errors import warn
from .._job import Iteration, Job, OnIteration
from .._options import Options, given
from .._progress import Progress
from ..v1 import problem_pb2, service_pb2
from . import _assignments, _shuffle, _whole
from ._raster import Raster, is_raster
from ._reading import Read, read
from ._sift import Sift, exact_sum
from ._tiles import SAFETY, SHORTEST_DEGREE_METRES, Points, Tiling
from ._whole import SiftedAnswer

BATCH_ROWS = 50_000

_UNEQUAL = "a light disk may then be in the best answer"
_NOT_DISKS = "it is for round disks of one size, placed anywhere or on sites"
_NO_COUNT = "it needs to know how many disks there are, and their size"

# What the sift does not fit, and why.
REFUSED = {
    **dict.fromkeys(("capacity", "sites_capacity", "existing_capacity"), _UNEQUAL),
    **dict.fromkeys(("budget", "sites_cost", "min_spacing"), _UNEQUAL),
    **dict.fromkeys(("sites_radius", "existing_radius", "tolerance"), _NOT_DISKS),
    **dict.fromkeys(("rectangle", "ellipse", "angle", "within", "avoid"), _NOT_DISKS),
    "target": _NO_COUNT,
    "distances": "it needs coordinates",
    "from_job": "it needs the points",
    "spread": "each partition would have a grid of its own",
    "per_km2": "multiply the raster by its cells' areas first",
}


def solve(
    points: Any,
    *,
    server: str | Client | None = None,
    tile_points: int = 4_000_000,
    max_kept: int = 100_000_000,
    on_iteration: OnIteration | None = None,
    progress: bool | None = None,
    **options: Unpack[Options],
) -> SiftedAnswer:
    """As `mostpoints.solve`, for a Dask DataFrame, a dask-geopandas frame or an xarray raster.

    The workers sift tiles of about `tile_points`, and one job solves the points that they keep,
    here or on `server`. If those are more than `max_kept`, a `ValueError` says how many.
    """
    whole = _checked(given(options), tile_points)
    client = server if isinstance(server, Client) else Client(server)
    raster = Raster(points, whole) if is_raster(points) else None
    if not raster and not (dask.is_dask_collection(points) and hasattr(points, "map_partitions")):
        raise TypeError(f"`points` must be a Dask frame or an xarray raster, not {type(points)}")
    each = {key: it for key, it in whole.items() if not key.startswith(("sites", "existing"))}

    with Progress(progress) as shown:
        if raster:
            tiling, asked, count = _tile_raster(raster, whole, each, tile_points, shown)
        else:
            tiling, asked, count = _tile_parts(points.to_delayed(), whole, each, tile_points, shown)
        sift = Sift(tiling, asked, shown)
        floor = sift.find_floor()
        count = count or int(sift.sum_of("points"))
        if not count:
            raise ValueError("`points`: no cell has a value")
        kept = sift.keep(floor, max_kept)

    job = _submit(client, asked, kept, count)
    lease, existing = client._lease(job), sift.sum_of("existing")
    see = on_iteration and functools.partial(_with_existing, on_iteration, existing)
    record = job._see_through(see, progress)
    with Progress(progress) as shown:
        shown.say("Recounting the disks on all points")
        sift.recount(_assignments.centres_of(record.solution.disks), record.solution.widening)
    has_centres = {role: len(asked.places[role].x) > 0 for role in ("sites", "existing")}
    _whole.widen(record, sift, count, has_centres)
    of_points: Any = _assignments.of_raster if raster else _assignments.of_frame
    assign = functools.partial(of_points, raster or points, asked, each)
    return SiftedAnswer(job, record, lease, floor, len(kept.x), assign)


def _checked(options: dict[str, Any], tile_points: int) -> dict[str, Any]:
    for name in (name for name in REFUSED if name in options):
        raise ValueError(f"`{name}` does not fit the sift of mostpoints.dask: {REFUSED[name]}")
    if str(options.get("radius")).strip().lower() == "smallest":
        raise ValueError(f'radius="smallest" does not fit the sift of mostpoints.dask: {_NO_COUNT}')
    if not {"radius", "disks"} <= options.keys():
        raise ValueError("mostpoints.dask.solve needs `radius` and `disks`")
    if not np.isscalar(options.get("weight", "")):
        raise ValueError("`weight` must name a column here; use `assign` to make one")
    if tile_points < 1:
        raise ValueError("`tile_points` must be at least 1")
    # Every tile needs its own centres, so those are held here.
    return {key: it.compute() if dask.is_dask_collection(it) else it for key, it in options.items()}


def _ask(sample: Any, options: Mapping[str, Any]) -> tuple[Read, bool, float]:
    """The problem with its centres, whether it is on the Earth, and the least side of a tile."""
    asked = read(sample, options)
    for text in (text for text in asked.warnings if not text.startswith("`points`")):
        warn(text)
    is_earth = asked.spec.problem.space == problem_pb2.SPACE_EARTH
    margin = 2 * SAFETY * asked.spec.problem.radius / (SHORTEST_DEGREE_METRES if is_earth else 1)
    return asked, is_earth, margin


def _tile_parts(
    parts: list[Any], whole: dict[str, Any], each: dict[str, Any], tile_points: int, shown: Progress
) -> tuple[Tiling, Read, int]:
    shown.say(f"Reading {len(parts):,} partitions")
    censuses = _shuffle.take_census(parts, each)
    asked, is_earth, margin = _ask(next(it.example for it in censuses if it.points), whole)
    cuts = _shuffle.cut(
        Points.joined([it.sample for it in censuses]), tile_points, margin, is_earth
    )
    return _shuffle.shuffle(parts, each, cuts, is_earth), asked, sum(it.points for it in censuses)


def _tile_raster(
    raster: Raster, whole: dict[str, Any], each: dict[str, Any], tile_points: int, shown: Progress
) -> tuple[Tiling, Read, int]:
    """Its count of points is 0 where only the survey will tell."""
    asked, is_earth, margin = _ask(raster.middle(), whole)
    if asked.spec.problem.source_crs or "swap_axes" in whole:
        return _tile_parts(raster.parts(tile_points), whole, each, tile_points, shown)
    return raster.tiling(tile_points, margin, is_earth), asked, 0


def _submit(client: Client, asked: Read, kept: Points, count: int) -> Job:
    to = client._connect()
    requests = (service_pb2.SubmitJobRequest(upload=part) for part in _upload(asked, kept))
    try:
        with translating():
            reply = to.stub.SubmitJob(requests, metadata=to.metadata)
    except ValueError as error:
        raise ValueError(
            f"the sift keeps {len(kept.x):,} of the {count:,} points: {error}"
        ) from None
    if reply.warnings:
        # The job is an earlier one, of other points.
        raise ValueError(f"`request_id`: {reply.warnings[0]}")
    return Job(to, reply.job, asked.origins, client._patience)


def _upload(asked: Read, kept: Points) -> Iterator[service_pb2.UploadPart]:
    yield service_pb2.UploadPart(spec=asked.spec)
    if asked.spec.problem.earth == problem_pb2.EARTH_WGS84:
        # A daemon that is too old for the ellipsoid refuses this.
        yield service_pb2.UploadPart(avoid=problem_pb2.AreaBatch())
    if not len(kept.x):
        # No disk can add anything, but a job needs a point.
        first = asked.places["points"]
        kept = Points(first.x[:1], first.y[:1], np.zeros(1))
    for start in range(0, len(kept.x), BATCH_ROWS):
        x, y, weights = (column[start : start + BATCH_ROWS].tolist() for column in kept)
        yield service_pb2.UploadPart(points=problem_pb2.PointBatch(x=x, y=y, weights=weights))
    for role in ("sites", "existing"):
        # An id may be a kilobyte long.
        for rows in (slice(at, at + 2_000) for at in range(0, len(asked.places[role].x), 2_000)):
            x, y = (column[rows].tolist() for column in asked.places[role][:2])
            part = service_pb2.UploadPart()
            getattr(part, role).CopyFrom(problem_pb2.SiteBatch(x=x, y=y, ids=asked.ids[role][rows]))
            yield part
    yield service_pb2.UploadPart(points=problem_pb2.PointBatch(), end=True)


def _with_existing(see: OnIteration, existing: float, step: Iteration) -> None:
    weight, bound = (exact_sum([existing, it]) for it in (step.covered_weight, step.upper_bound))
    see(dataclasses.replace(step, covered_weight=weight, upper_bound=bound))
