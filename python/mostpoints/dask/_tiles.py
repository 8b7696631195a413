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

    def within(self, box: Box) -> "Points":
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
