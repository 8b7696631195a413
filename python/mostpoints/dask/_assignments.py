"""Which disk covers each point, as Dask collections that are computed when they are wanted."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _tables
from .._answer import Answer
from .._frames import is_a
from . import _tasks
from ._raster import Cells, Raster, as_rows
from ._reading import Read, read_part
from ._tiles import NO_POINTS, Points


def centres_of(disks: Any) -> Points:
    places = np.array([(disk.centre.x, disk.centre.y) for disk in disks], np.float64)
    x, y = places.reshape(-1, 2).T
    return Points(x, y, np.zeros(0))


class Assigner(NamedTuple):
    setting: _tasks.Setting
    centres: Points
    widening: float
    options: Mapping[str, Any]
    site_names: list[Any]
    existing_names: list[Any]

    @staticmethod
    def of(answer: Answer, asked: Read, options: Mapping[str, Any]) -> "Assigner":
        solution, existing = answer._record.solution, asked.places["existing"]
        return Assigner(
            _tasks.Setting(asked.spec.problem.SerializeToString(), None, existing),
            centres_of(solution.disks),
            solution.widening,
            options,
            _tables.site_names(answer.disks),
            _tables.existing_names(asked.ids["existing"], len(existing.x), False, asked.origins),
        )

    def rows(self, part: Any) -> Any:
        read = read_part(part, self.options) if len(part) else None
        points = read.places["points"] if read else NO_POINTS
        numbers, distances = _tasks.assign(self.setting, points, self.centres, self.widening)
        columns = _tables.coverage(numbers, distances, self.site_names, self.existing_names)
        items = np.arange(len(points.x))
        rows = read.origins.of["points"].rows(items) if read else items
        geometry = part.geometry.array[rows] if is_a(part, "geopandas", "GeoDataFrame") else None
        return _tables.table(columns | {"weight": points.weights}, part.index[rows], geometry)

    def cells(self, values: NDArray[Any], x: Any, y: Any, nodata: Any) -> NDArray[np.int32]:
        cells, disks = Cells(values, x.ravel(), y.ravel(), nodata), np.zeros(values.shape, np.int32)
        if (has_value := cells.has_value()).any():
            points = read_part(as_rows(cells), self.options).places["points"]
            disks[has_value] = _tasks.assign(self.setting, points, self.centres, self.widening)[0]
        return disks


def of_frame(frame: Any, asked: Read, options: Mapping[str, Any], answer: Answer) -> Any:
    assigner = Assigner.of(answer, asked, options)
    return frame.map_partitions(assigner.rows, meta=assigner.rows(frame._meta))


def of_raster(raster: Raster, asked: Read, options: Mapping[str, Any], answer: Answer) -> Any:
    import dask.array

    array = raster.array
    rows, columns = array.chunks
    x = dask.array.from_array(raster.x[None, :], chunks=((1,), columns))
    y = dask.array.from_array(raster.y[:, None], chunks=(rows, (1,)))
    assign, kind = Assigner.of(answer, asked, options).cells, np.zeros((0, 0), np.int32)
    disks = dask.array.map_blocks(assign, array.data, x, y, nodata=raster.nodata, meta=kind)
    return array.copy(data=disks).drop_attrs(deep=False).drop_encoding().rename("disk")
