"""What a worker does with one tile. The work itself is in `src/solver/sift/`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._bridge import Message, perform
from .._tables import Floats, Numbers
from ._tiles import NO_POINTS, Box, Points

# A tile takes about 150 bytes for each.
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
    blobs = [setting.problem, *points, *sites[:2], *setting.existing[:2], *centres[:2]]
    return perform(["tile"], Message({"own": len(points.x)} | task, blobs))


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


def count(setting: Setting, content: Any, centres: Points, widening: float) -> dict[str, Any]:
    own = content.whole()
    return _run(setting, own, centres, do="count", widening=widening).fields | {"points": len(own.x)}


def survey(setting: Setting, most: int, content: Any, *margin: Points) -> dict[str, Any]:
    """As `count` without new disks, and its `heavy` disks with a `bound` on them all."""
    own = content.whole()
    if not len(own.x):
        return {"points": 0, "total": 0.0, "existing": 0.0, "wgs84": None, "heavy": [], "bound": 0.0}
    task = "count" if setting.is_barren() else "heavy"
    reply = _run(setting, _with_margin(own, margin), do=task, own=len(own.x), most=most)
    return {"points": len(own.x), "heavy": [], "bound": 0.0} | reply.fields


def floor(setting: Setting, heavy: Points, most: int) -> float:
    reply = _run(setting, NO_POINTS, heavy, do="floor", weights=heavy.weights.tolist(), most=most)
    return float(reply.fields["floor"])


def keep(setting: Setting, floor: float, content: Any, *margin: Points) -> NDArray[np.uint8]:
    """A bit for each of its own points."""
    own = content.whole()
    reply = _run(setting, _with_margin(own, margin), do="keep", own=len(own.x), floor=floor)
    return np.packbits(np.frombuffer(reply.blobs[0], bool))


def kept(content: Any, bits: NDArray[np.uint8]) -> Points:
    own: Points = content.whole()
    return own.at(np.flatnonzero(np.unpackbits(bits, count=len(own.x))))


def assign(
    setting: Setting, points: Points, centres: Points, widening: float
) -> tuple[Numbers, Floats]:
    disks, distances = _run(setting, points, centres, do="assign", widening=widening).blobs
    return np.frombuffer(disks, np.int32).astype(np.intp), np.frombuffer(distances)
