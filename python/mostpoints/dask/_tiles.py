"""Tiles: boxes that share the points among them, and the margin that each needs."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._tables import Floats

# A degree of the ground is nowhere shorter, on the sphere or on WGS84.
SHORTEST_DEGREE_METRES = 110_500.0

# For the slack of rims, and for rounding.
SAFETY = 1.001


class Box(NamedTuple):
    """With its edges. On the Earth, longitudes that differ by a turn are the same."""

    west: float
    south: float
    east: float
    north: float
    is_earth: bool

    def widened(self, length: float) -> "Box":
        """Holds every place within `length` of this one."""
        up = across = SAFETY * length
        if self.is_earth:
            up /= SHORTEST_DEGREE_METRES
            farthest = max(abs(self.south), abs(self.north))
            # Past a pole it is every longitude.
            across = 360.0
            if farthest + up < 90:
                sine = math.sin(math.radians(up)) / math.cos(math.radians(farthest))
                across = math.degrees(math.asin(min(sine, 1)))
        west, east = self.west - across, self.east + across
        return Box(west, self.south - up, east, self.north + up, self.is_earth)

    def meets_x(self, west: Floats, east: Floats) -> NDArray[np.bool_]:
        meets = (east >= self.west) & (west <= self.east)
        for turn in (-360, 360) if self.is_earth else ():
            meets |= (east >= self.west + turn) & (west <= self.east + turn)
        return meets

    def meets_y(self, south: Floats, north: Floats) -> NDArray[np.bool_]:
        return (north >= self.south) & (south <= self.north)


class Bands(NamedTuple):
    """The stretches of x and those of y that some boxes take up. It is a quick test of nearness."""

    x: Floats
    y: Floats

    @staticmethod
    def round(centres: "Points", radius: float, is_earth: bool) -> "Bands":
        places = zip(centres.x.tolist(), centres.y.tolist(), strict=True)
        boxes = np.array([Box(x, y, x, y, is_earth).widened(radius)[:4] for x, y in places])
        west, south, east, north = boxes.reshape(-1, 4).T
        turns = np.array([[-360], [0], [360]] if is_earth else [[0]])
        across = np.sort(west + turns, axis=None), np.sort(east + turns, axis=None)
        return Bands(np.array(across), np.sort([south, north]))

    @staticmethod
    def _meets(ends: Floats, low: Floats, high: Floats) -> NDArray[np.bool_]:
        """Whether more stretches have begun than have ended."""
        return np.searchsorted(ends[0], high, "right") > np.searchsorted(ends[1], low)

    def meets_x(self, west: Floats, east: Floats) -> NDArray[np.bool_]:
        return self._meets(self.x, west, east)

    def meets_y(self, south: Floats, north: Floats) -> NDArray[np.bool_]:
        return self._meets(self.y, south, north)


class Points(NamedTuple):
    x: Floats
    y: Floats
    weights: Floats
    """Empty for centres."""

    @staticmethod
    def joined(parts: Sequence["Points"]) -> "Points":
        columns = zip(NO_POINTS, *parts, strict=True)
        return Points(*(np.concatenate(column) for column in columns))

    def at(self, chosen: NDArray[Any]) -> "Points":
        return Points(*(column[chosen] if len(column) else column for column in self))

    def whole(self) -> "Points":
        return self

    def within(self, box: Box | Bands) -> "Points":
        near = self.at(np.flatnonzero(box.meets_y(self.y, self.y)))
        return near.at(np.flatnonzero(box.meets_x(near.x, near.x)))


NO_POINTS = Points(np.zeros(0), np.zeros(0), np.zeros(0))


class Tile(NamedTuple):
    box: Box
    content: Any
    """A `Delayed` that gives its points `whole`, or those `within` a box."""


class Tiling:
    def __init__(self, tiles: list[Tile]) -> None:
        self.tiles = tiles
        self._edges = np.array([tile.box[:4] for tile in tiles]).T

    def meeting(self, box: Box) -> list[int]:
        """The tiles that may have a point in a box."""
        west, south, east, north = self._edges
        return list(np.flatnonzero(box.meets_x(west, east) & box.meets_y(south, north)).tolist())
