"""Points that are partitioned in any way go to tiles of like size, by Dask's shuffle."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import dask
import dask.dataframe
import numpy as np
import pandas
from numpy.typing import NDArray

from .._errors import warn
from .._tables import Floats
from ._reading import read_part
from ._tiles import Box, Points, Tile, Tiling

SAMPLE_POINTS = 400_000
MOST_WARNINGS = 5
POLAR_LATITUDE = 75.0


class Census(NamedTuple):
    """Of one partition."""

    points: int
    sample: Points
    """Each weighs as many points as it stands for."""
    example: Any
    """One of its rows as it is, from which the reader can tell where it lies."""
    space: int
    warnings: list[str]


def _census(part: Any, options: Mapping[str, Any], size: int) -> Census:
    read = read_part(part, options)
    points = read.places["points"]
    count = len(points.x)
    chosen = np.random.default_rng(0).choice(count, min(size, count), replace=False)
    sample = Points(
        points.x[chosen], points.y[chosen], np.full(len(chosen), count / min(size, count or 1))
    )
    # The heaviest surely has both a position and a weight.
    rows = read.origins.of["points"].rows(
        np.array([points.weights.argmax()] if count else [], np.intp)
    )
    return Census(count, sample, part.take(rows, axis=0), read.spec.problem.space, read.warnings)


def take_census(parts: Sequence[Any], options: Mapping[str, Any]) -> list[Census]:
    """Reads every partition once, which also finds any bad row before the shuffle."""
    size = max(SAMPLE_POINTS // len(parts), 20)
    censuses = list(dask.compute(*(dask.delayed(_census)(it, options, size) for it in parts)))
    if not any(census.points for census in censuses):
        raise ValueError("`points`: there are no points")
    if len({census.space for census in censuses if census.points}) > 1:
        raise ValueError("`points`: only some partitions are on the Earth; name their `crs`")
    warnings = list(dict.fromkeys(text for census in censuses for text in census.warnings))
    for text in warnings[:MOST_WARNINGS]:
        warn(text)
    if len(warnings) > MOST_WARNINGS:
        warn(f"`points`: the other partitions have {len(warnings) - MOST_WARNINGS} more warnings")
    return censuses


class Cuts(NamedTuple):
    """Strips between the cuts of y, each with cuts of x of its own."""

    y: Floats
    x: list[Floats]

    def boxes(self, is_earth: bool) -> list[Box]:
        wide, high = (180.0, 90.0) if is_earth else (math.inf, math.inf)
        return [
            Box(west, south, east, north, is_earth)
            for (south, north), x in zip(
                itertools.pairwise([-high, *self.y, high]), self.x, strict=True
            )
            for west, east in itertools.pairwise([-wide, *x, wide])
        ]

    def tiles_of(self, points: Points) -> NDArray[np.int32]:
        # Every strip's cuts together leave columns that lie in one tile of each strip.
        every = np.unique(np.concatenate(self.x))
        wests = np.concatenate([[-math.inf], every])
        firsts = np.cumsum([0, *(len(x) + 1 for x in self.x)])
        rows = [np.searchsorted(x, wests, "right") + firsts[at] for at, x in enumerate(self.x)]
        place = (
            np.searchsorted(self.y, points.y, "right"),
            np.searchsorted(every, points.x, "right"),
        )
        return np.array(rows, np.int32)[place]


def _even_cuts(values: Floats, weights: Floats, pieces: int, narrowest: float) -> Floats:
    cuts: list[float] = []
    if pieces > 1:
        shares = np.arange(1, pieces) / pieces
        for cut in np.quantile(values, shares, weights=weights, method="inverted_cdf").tolist():
            if not cuts or cut - cuts[-1] > narrowest:
                cuts.append(cut)
    return np.array(cuts)


def cut(sample: Points, tile_points: int, margin: float, is_earth: bool) -> Cuts:
    """No tile is narrower than its margin, or each point would go to a great many."""
    strips = round(math.sqrt(sample.weights.sum() / tile_points))
    y, x = _even_cuts(sample.y, sample.weights, strips, margin), []
    if is_earth and strips > 1:
        # A strip's margin is as wide as at its end nearest a pole, where it is every longitude.
        caps = np.array([POLAR_LATITUDE, max(POLAR_LATITUDE, 90 - 2 * margin)])
        y = np.union1d(y, [*-caps, *caps])
    strip_of = np.searchsorted(y, sample.y, "right")
    for strip in (sample.at(strip_of == at) for at in range(len(y) + 1)):
        pieces = math.ceil(strip.weights.sum() / tile_points)
        x.append(_even_cuts(strip.x, strip.weights, pieces, margin))
    return Cuts(y, x)


def _table(points: Points, cuts: Cuts) -> pandas.DataFrame:
    return pandas.DataFrame(points._asdict() | {"tile": cuts.tiles_of(points)}, copy=False)


def _addressed(part: Any, options: Mapping[str, Any], cuts: Cuts) -> pandas.DataFrame:
    points = read_part(part, options).places["points"]
    return _table(points.at(points.weights > 0), cuts)


def _points_in(table: pandas.DataFrame) -> Points:
    return Points(*(table[name].to_numpy() for name in Points._fields))


def shuffle(parts: Sequence[Any], options: Mapping[str, Any], cuts: Cuts, is_earth: bool) -> Tiling:
    """The tiles stay on the workers, which spill them, for as long as the tiling lives."""
    boxes, shared = cuts.boxes(is_earth), dask.delayed(cuts, traverse=False)
    tables = [dask.delayed(_addressed)(part, options, shared) for part in parts]
    empty = _table(Points.joined([]), cuts)
    frame = dask.dataframe.from_delayed(tables, meta=empty, verify_meta=False)
    frame = frame.set_index("tile", divisions=list(range(len(boxes) + 1)))
    contents = dask.persist(*(dask.delayed(_points_in)(table) for table in frame.to_delayed()))
    return Tiling([Tile(*pair) for pair in zip(boxes, contents, strict=True)])
