"""What a worker does with one tile. The work itself is in `src/solver/sift/`."""

import zlib
from typing import Any, NamedTuple

import numpy as np

from .._bridge import Blob, Message, perform
from .._tables import Floats, Numbers
from ..v1 import problem_pb2
from ._tiles import NO_POINTS, Bands, Box, Points

# A tile takes about 200 bytes for each.
MOST_TILE_POINTS = 50_000_000


class Setting(NamedTuple):
    """What a tile needs to know of the problem."""

    problem: bytes
    sites: Points | None
    """Those in reach of it, unless the disks are free."""
    existing: Points

    def is_barren(self) -> bool:
        return self.sites is not None and not len(self.sites.x)


def _run(setting: Setting, points: Points, centres: Points = NO_POINTS, **task: Any) -> Message:
    sites = setting.sites or NO_POINTS
    blobs: list[Blob] = [setting.problem, *points, *sites[:2], *setting.existing[:2], *centres[:2]]
    return perform(["tile"], Message(task, blobs))


def _with_margin(own: Points, margin: tuple[Points, ...]) -> Points:
    count = sum(len(part.x) for part in (own, *margin))
    if count > MOST_TILE_POINTS:
        raise ValueError(
            f"a tile and the two radii round it hold {count:,} points, and the limit is "
            f"{MOST_TILE_POINTS:,}; sum the points on a coarser grid, or lower `tile_points`"
        )
    return Points.joined([own, *margin])


def near(content: Any, box: Box) -> Points:
    points: Points = content.within(box)
    return points


def count(
    setting: Setting, content: Any, centres: Points = NO_POINTS, widening: float | None = None
) -> dict[str, Any]:
    """What some new disks cover and add or, without any, what the existing ones cover."""
    asked = problem_pb2.Problem.FromString(setting.problem)
    is_earth, counted = (
        asked.space == problem_pb2.SPACE_EARTH,
        centres if len(centres.x) else setting.existing,
    )
    points = content.within(Bands.round(counted, asked.radius, is_earth))
    return _run(setting, points, centres, do="count", widening=widening).fields


def survey(setting: Setting, most: int, content: Any, *margin: Points) -> dict[str, Any]:
    """Its totals, and some `heavy` disks with a `bound` on them all."""
    own = content.whole()
    found = {"points": len(own.x), "total": float(own.weights.sum()), "heavy": [], "bound": 0.0}
    if len(own.x) and len(setting.existing.x):
        found |= count(setting, content)
    if len(own.x) and not setting.is_barren():
        found |= _run(setting, _with_margin(own, margin), do="heavy", most=most).fields
    return found


def floor(setting: Setting, heavy: Points, most: int) -> float:
    reply = _run(setting, NO_POINTS, heavy, do="floor", weights=heavy.weights.tolist(), most=most)
    return float(reply.fields["floor"])


def keep(setting: Setting, floor: float, content: Any, *margin: Points) -> tuple[int, bytes]:
    """How many of its own points are kept, and which, packed small enough for a graph."""
    own = content.whole()
    reply = _run(setting, _with_margin(own, margin), do="keep", floor=floor)
    is_kept = np.frombuffer(reply.blobs[0], bool, len(own.x))
    return int(is_kept.sum()), zlib.compress(np.packbits(is_kept).tobytes())


def kept(content: Any, which: bytes) -> Points:
    own: Points = content.whole()
    bits = np.frombuffer(zlib.decompress(which), np.uint8)
    return own.at(np.flatnonzero(np.unpackbits(bits, count=len(own.x))))


def assign(
    setting: Setting, points: Points, centres: Points, widening: float
) -> tuple[Numbers, Floats]:
    disks, distances = _run(setting, points, centres, do="assign", widening=widening).blobs
    return np.frombuffer(disks, np.int32).astype(np.intp), np.frombuffer(distances)
