"""GeoPandas' frames go to longitude and latitude and come back by PROJ, so any system works."""

import functools
from dataclasses import dataclass
from typing import Any

import geopandas
import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from . import _frames
from ._columns import Places, Shapes

LON_LAT = "EPSG:4326"

# An edge that is straight in a projection bends on the Earth by under a centimetre in this length.
EDGE_METRES = 500.0

Floats = NDArray[np.float64]


@functools.lru_cache(maxsize=32)
def _transformer(crs: pyproj.CRS) -> pyproj.Transformer | None:
    if crs.equals(LON_LAT, ignore_axis_order=True):
        return None
    try:
        return pyproj.Transformer.from_crs(crs, LON_LAT, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise ValueError(
            f'{crs.name} is no system of the Earth; pass crs="plane" to take x and y as they are'
        ) from error


@dataclass(frozen=True)
class Ground:
    """The caller's system, and whether the job has its places on the Earth or as they are."""

    crs: Any
    is_earth: bool

    @staticmethod
    def of(crs: Any, is_plane: bool) -> "Ground":
        try:
            crs = None if crs is None else pyproj.CRS.from_user_input(crs)
        except pyproj.exceptions.CRSError as error:
            raise ValueError(f"PROJ does not know the coordinate system {crs!r}") from error
        return Ground(crs, not is_plane and crs is not None and not crs.is_engineering)

    def to_job(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self._convert(x, y, "FORWARD")

    def from_job(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self._convert(x, y, "INVERSE")

    def _convert(self, x: Floats, y: Floats, direction: str) -> tuple[Floats, Floats]:
        transformer = _transformer(self.crs) if self.is_earth else None
        if transformer is None:
            return x, y
        # pyproj takes an array of one for a scalar, which NumPy no longer allows.
        across, up = (it.tolist() if len(it) == 1 else it for it in (x, y))
        across, up = transformer.transform(across, up, direction=direction)
        return np.asarray(across), np.asarray(up)

    def points(self, x: Floats, y: Floats) -> Any:
        return geopandas.points_from_xy(*self.from_job(x, y), crs=self.crs)


def shapes_of(value: Any) -> Any:
    """The GeoSeries of a GeoDataFrame, of a list or an array of shapes, or of a single one."""
    if isinstance(value, geopandas.GeoDataFrame | geopandas.GeoSeries):
        return value.geometry
    return geopandas.GeoSeries([value] if isinstance(value, shapely.Geometry) else value)


def to_frame(value: Any, shapes: Any, ground: Ground, keyword: str) -> _frames.Frame:
    is_table = isinstance(value, geopandas.GeoDataFrame)
    frame = _frames.of_table(value, keyword) if is_table else _frames.Frame([], [], shapes.index)
    column, frame.system = _column(np.asarray(shapes.array), ground)
    frame.geometry_column = frame.add(str(shapes.name or "geometry"), column)
    return frame


def _column(shapes: NDArray[np.object_], ground: Ground) -> tuple[Places | Shapes, str | None]:
    system = LON_LAT if ground.is_earth else None
    if (shapely.get_type_id(shapes) <= shapely.GeometryType.POINT).all():
        places = np.full((len(shapes), 2), np.nan)
        found, rows = shapely.get_coordinates(shapes, return_index=True)
        places[rows] = np.column_stack(ground.to_job(found[:, 0], found[:, 1]))
        return Places(places), system
    if not ground.is_earth or _transformer(ground.crs) is None:
        return Shapes(shapes), system
    dense = shapes
    if ground.crs.is_projected:
        step = EDGE_METRES / ground.crs.axis_info[0].unit_conversion_factor
        dense = shapely.segmentize(shapes, step)
    converted = shapely.transform(dense, lambda at: np.column_stack(ground.to_job(*at.T)))
    west, _, east, _ = shapely.bounds(converted).T
    if ground.crs.is_projected and (east - west > 180).any():
        # Round a pole or across the antimeridian, only the projection tells inside from outside.
        return Shapes(shapes), ground.crs.to_wkt()
    return Shapes(converted), system
