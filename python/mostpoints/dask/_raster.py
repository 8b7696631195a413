"""An xarray raster, of which each cell with a value is a point at its centre."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import dask
import numpy as np
from numpy.typing import NDArray

from .._frames import is_a
from .._tables import Floats
from ._tiles import Bands, Box, Points, Tile, Tiling

LON_LAT = "EPSG:4326"
X_NAMES = ("x", "lon", "longitude", "easting")
Y_NAMES = ("y", "lat", "latitude", "northing")


class Cells(NamedTuple):
    """A block, which stays a block until its points are needed: they take six times the room."""

    values: NDArray[Any]
    x: Floats
    y: Floats
    nodata: tuple[float, ...]

    def has_value(self) -> NDArray[np.bool_]:
        has_value: NDArray[np.bool_] = (self.values != 0) & (self.values == self.values)
        for mark in self.nodata:
            # A mark is given in full, and stored as the cells are.
            is_narrow = self.values.dtype.kind == "f"
            with np.errstate(over="ignore"):
                has_value &= self.values != (self.values.dtype.type(mark) if is_narrow else mark)
        return has_value

    def whole(self) -> Points:
        has_value = self.has_value()
        x = np.broadcast_to(self.x, has_value.shape)[has_value]
        y = np.repeat(self.y, has_value.sum(axis=1))
        weights = self.values[has_value].astype(np.float64)
        if len(faults := np.flatnonzero((weights < 0) | (weights == math.inf))):
            at = faults[0]
            raise ValueError(
                f"`points`: the cell at x = {x[at]}, y = {y[at]} holds {weights[at]}, which is no "
                "weight; if it stands for none, give it to `nodata`"
            )
        return Points(x, y, weights)

    def within(self, box: Box | Bands) -> Points:
        across, up = box.meets_x(self.x, self.x), box.meets_y(self.y, self.y)
        return Cells(
            self.values[np.ix_(up, across)], self.x[across], self.y[up], self.nodata
        ).whole()


def is_raster(value: object) -> bool:
    return is_a(value, "xarray", "DataArray", "Dataset")


class Raster:
    def __init__(self, value: Any, options: dict[str, Any]) -> None:
        """Takes the options that are about the cells, and puts in their system."""
        array, asked = _band(value, options.pop("weight", None)), options.pop("nodata", None)
        across, up = (_dimension(array, names) for names in (X_NAMES, Y_NAMES))
        for name in set(array.dims) - {across, up}:
            if array.sizes[name] > 1:
                raise ValueError(f"`points` has {array.sizes[name]} values of {name!r}; select one")
            array = array.squeeze(name)
        if array.size == 0 or array.dtype.kind not in "fiub":
            raise ValueError(f"`points` has {array.size} cells of {array.dtype}, and so no weights")
        self.array = (array if array.chunks else array.chunk()).transpose(up, across)
        self.x, self.y = (np.asarray(array[name], np.float64) for name in (across, up))
        marks = (
            asked,
            *(array.attrs.get(key) for key in ("_FillValue", "nodata", "missing_value")),
        )
        self.nodata = tuple(float(mark) for mark in marks if mark is not None)
        is_in_degrees = str(across).lower().startswith("lon")
        if "crs" not in options:
            options["crs"] = _declared_system(value, array) or (LON_LAT if is_in_degrees else None)

    def middle(self) -> Floats:
        """One point, from which the reader can tell where the raster lies."""
        return np.array([[self.x[len(self.x) // 2], self.y[len(self.y) // 2]]])

    def chunked(self, tile_points: int, margin: float) -> Any:
        """In blocks that are near square, no narrower than a margin, and made of whole chunks."""
        data, sides = self.array.data, []
        for centres, chunk in zip((self.y, self.x), data.chunksize, strict=True):
            step = np.ptp(centres) / max(len(centres) - 1, 1)
            side = max(math.sqrt(tile_points), min(margin / step, len(centres)) if step else 1)
            sides.append(
                chunk * round(side / chunk) if chunk < side else -(-chunk // round(chunk / side))
            )
        return data.rechunk(tuple(sides))

    def blocks(self, data: Any) -> Iterator[tuple[Floats, Floats, Any]]:
        """The centres of each block's columns and rows, and its `Cells`."""
        rows, columns = (list(itertools.pairwise(np.cumsum([0, *it]))) for it in data.chunks)
        for (row, column), values in np.ndenumerate(data.to_delayed()):
            x, y = self.x[slice(*columns[column])], self.y[slice(*rows[row])]
            if len(x) and len(y):
                yield x, y, dask.delayed(Cells)(values, x, y, self.nodata)

    def tiling(self, tile_points: int, margin: float, is_earth: bool) -> Tiling:
        """Where x and y are those of the job, the blocks are tiles as they stand."""
        blocks = self.blocks(self.chunked(tile_points, margin))
        tiles = [Tile(Box(x.min(), y.min(), x.max(), y.max(), is_earth), it) for x, y, it in blocks]
        return Tiling(tiles)

    def parts(self, tile_points: int) -> list[Any]:
        """Otherwise they are tables, to be converted and shuffled."""
        blocks = self.blocks(self.chunked(tile_points, 0))
        return [dask.delayed(as_rows)(cells) for *_, cells in blocks]


def as_rows(cells: Cells) -> Floats:
    return np.array(cells.whole()).T


def _band(value: Any, name: object) -> Any:
    if is_a(value, "xarray", "DataArray"):
        if name not in (None, value.name):
            raise ValueError("`weight`: a raster's cells are its weights; leave it out")
        return value
    bands = [key for key, band in value.data_vars.items() if band.ndim >= 2]
    if name in bands or (name is None and len(bands) == 1):
        return value[name or bands[0]]
    raise ValueError(f"`weight` must name one of the dataset's rasters: {bands}")


def _dimension(array: Any, names: tuple[str, ...]) -> Any:
    found = [name for name in array.dims if str(name).lower() in names and name in array.coords]
    if len(found) != 1:
        raise ValueError(
            f"`points` has the dimensions {array.dims}; one needs coordinates, and a name "
            f"among {names}"
        )
    if not np.isfinite(np.asarray(array[found[0]], np.float64)).all():
        raise ValueError(f"`points`: a coordinate of {found[0]!r} is not a number")
    return found[0]


def _declared_system(whole: Any, array: Any) -> Any:
    """As the CF conventions and rioxarray write it."""
    mapping = array.attrs.get("grid_mapping") or array.encoding.get("grid_mapping") or "spatial_ref"
    holders = getattr(whole, "variables", None) or array.coords
    about = holders[mapping].attrs if mapping in holders else {}
    return about.get("crs_wkt") or about.get("spatial_ref") or array.attrs.get("crs")
