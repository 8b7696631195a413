"""An answer's tables, with the caller's labels and system put back."""

import importlib.util
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._connection import Connection, translating
from ._origins import Origin, Origins, as_list
from ._streams import relayed
from .v1 import job_pb2, problem_pb2, service_pb2

# Less than this of a point is the rounding of its shares.
LEAST_REMAINDER = 1e-12

STATUSES = ("existing", "uncovered", "new")

Floats = NDArray[np.float64]
Numbers = NDArray[np.intp]


def _has_pandas() -> bool:
    return importlib.util.find_spec("pandas") is not None


def table(columns: dict[str, Any], index: Any = None, geometry: Any = None) -> Any:
    if not _has_pandas():
        labelled = columns if index is None else {"index": index} | columns
        return _records({name: np.asarray(column) for name, column in labelled.items()})
    import pandas

    frame = pandas.DataFrame(columns, index=index, copy=False)
    if geometry is None:
        return frame
    import geopandas

    return geopandas.GeoDataFrame(frame, geometry=geometry)


def _records(columns: dict[str, NDArray[Any]]) -> Any:
    kind = np.dtype([(name, column.dtype) for name, column in columns.items()])
    return np.rec.fromarrays(list(columns.values()), kind)


def _columns(records: list[dict[str, Any]], least: tuple[str, ...]) -> dict[str, Any]:
    kinds = {"disk": int, "disks": int, "step": int, "optimal": bool, "site": object}
    names = dict.fromkeys(name for record in records for name in record) or least
    return {it: np.array([row.get(it) for row in records], kinds.get(it, float)) for it in names}


def iterations(steps: list[dict[str, Any]]) -> Any:
    return table(_columns(steps, ("disks", "covered_weight", "upper_bound", "optimal")))


def axes_of(space: int) -> tuple[str, ...]:
    names = {problem_pb2.SPACE_EARTH: ("lon", "lat"), problem_pb2.SPACE_PLANE: ("x", "y")}
    return next((pair for key, pair in names.items() if key == space), ())


def disks(records: list[dict[str, Any]], job: job_pb2.Job, origins: Origins) -> Any:
    axes, ground, sites = axes_of(job.spec.problem.space), origins.ground, origins.of["sites"]
    columns = _columns(records, ("disk", *axes, "covered_weight", "added_weight"))
    index = geometry = None
    if axes and ground:
        geometry = ground.points(*(columns[axis] for axis in axes))
    if sites.labels is not None:
        chosen = [disk.centre.site_index for disk in job.solution.disks]
        rows = sites.rows(np.array(chosen, np.intp))
        index = sites.labels_at(rows)
        if "sites" not in origins.named_ids and (axes or not origins.id_lists):
            columns["site"] = _objects(index)
        geometry = _own_shapes(sites, rows, geometry) if axes else _shapes(sites, rows, origins)
    if "site" in columns and not axes and origins.id_lists:
        columns["site"] = _objects(origins.labels_of_ids(columns["site"].tolist()))
    if index is None and not axes and "site" in columns:
        index = columns["site"].tolist()
    if ground and axes and geometry is not None and ground.is_earth and ground.crs.is_projected:
        columns["x"], columns["y"] = geometry.x, geometry.y
    return table(columns, index, geometry)


def _objects(values: Any) -> NDArray[np.object_]:
    """One element for each value, even if they are tuples."""
    listed = as_list(values)
    return np.fromiter(listed, object, len(listed))


def _shapes(origin: Origin, rows: Numbers, origins: Origins) -> Any:
    if origin.shapes is None:
        return None
    shapes, crs = origin.shapes.array[rows], origins.ground and origins.ground.crs
    return shapes.to_crs(crs) if crs and shapes.crs else shapes


def _own_shapes(sites: Origin, rows: Numbers, converted: Any) -> Any:
    """The sites' own points where they are in the right system, since a round trip moves them."""
    if sites.shapes is None or converted is None or sites.shapes.crs != converted.crs:
        return converted
    own = sites.shapes.array[rows]
    return own if (own.geom_type == "Point").all() else converted


@dataclass
class Served:
    """A job's points, and a row for each share of one."""

    x: Floats
    y: Floats
    weights: Floats
    ids: list[str]
    existing: problem_pb2.SiteBatch
    points: Numbers
    disks: Numbers
    distances: Floats
    shares: Floats | None = None


def _joined(columns: list[Any], kind: Any) -> Any:
    return np.concatenate([np.zeros(0, kind), *(np.asarray(it, kind) for it in columns)])


def fetch(connection: Connection, request: service_pb2.ListAssignmentsRequest) -> Served:
    stub, existing, batches = connection.stub, problem_pb2.SiteBatch(), []
    with translating():
        for reply in relayed(lambda: stub.ListAssignments(request, metadata=connection.metadata)):
            existing.MergeFrom(reply.existing)
            batches.append(reply.assignments)
    nearest = _joined([batch.disks for batch in batches], np.intp)
    served = Served(
        x=_joined([batch.x for batch in batches], float),
        y=_joined([batch.y for batch in batches], float),
        weights=_joined([batch.weights or np.ones(len(batch.disks)) for batch in batches], float),
        ids=[text for batch in batches for text in batch.ids],
        existing=existing,
        points=np.arange(len(nearest)),
        disks=nearest,
        distances=_joined([batch.distances for batch in batches], float),
    )
    if any(batch.HasField("shares") for batch in batches):
        _share_out(served, [batch.shares for batch in batches])
    return served


def _share_out(served: Served, batches: list[Any]) -> None:
    """What no disk serves of a point gets a row too, so that its shares add up to 1."""
    points, shares = (
        _joined([it.points for it in batches], np.intp),
        _joined([it.shares for it in batches], float),
    )
    left = np.ones(len(served.points)) - np.bincount(points, shares, len(served.points))
    short = np.flatnonzero(left > LEAST_REMAINDER)
    order = np.argsort(points := np.concatenate([points, short]), kind="stable")
    served.points, served.shares = points[order], np.concatenate([shares, left[short]])[order]
    none = np.zeros(len(short))
    served.disks = _joined([*(it.disks for it in batches), none], np.intp)[order]
    if len(served.distances):
        served.distances = _joined([*(it.distances for it in batches), none], float)[order]


def coverage(numbers: Numbers, distances: Floats, sites: list[Any], existing: list[Any]) -> Any:
    """The columns that tell which disk covers each point. `numbers` are as in the API."""
    columns: dict[str, Any] = {"disk": numbers}
    if _has_pandas():
        import pandas

        columns = {
            "status": pandas.Categorical.from_codes(np.sign(numbers) + 1, pandas.Index(STATUSES)),
            "disk": pandas.arrays.IntegerArray(numbers.astype(np.int64), numbers == 0),
        }
    else:
        columns = {"status": np.array(STATUSES)[np.sign(numbers) + 1]} | columns
    if any(name is not None for name in (*sites, *existing)):
        columns["site"] = _objects([None, *sites, *reversed(existing)])[numbers]
    if len(distances) == len(numbers):
        columns["distance"] = np.where(numbers == 0, np.nan, distances)
    return columns


def site_names(disks: Any) -> list[Any]:
    names: Any = disks.dtype.names if isinstance(disks, np.ndarray) else disks.columns
    return disks["site"].tolist() if "site" in names else [None] * len(disks)


def existing_names(ids: list[str], count: int, is_table: bool, origins: Origins) -> list[Any]:
    origin = origins.of["existing"]
    if is_table:
        return origins.labels_of_ids(ids)
    if origin.labels is not None and "existing" not in origins.named_ids:
        return list(_objects(origin.labels_at(origin.rows(np.arange(count)))))
    return ids if len(ids) == count else [None] * count


def assignments(served: Served, disks: Any, job: job_pb2.Job, origins: Origins) -> Any:
    problem, origin, at = job.spec.problem, origins.of["points"], served.points
    is_table, ids = problem.space == problem_pb2.SPACE_SETS, list(served.existing.ids)
    existing = existing_names(ids, max(len(served.existing.x), len(ids)), is_table, origins)
    columns = coverage(served.disks, served.distances, site_names(disks), existing)
    columns["weight"] = served.weights[at]
    if served.shares is not None:
        columns["share"] = served.shares
    axes = axes_of(problem.point_space if is_table else problem.space)
    columns |= {axis: it[at] for axis, it in zip(axes, (served.x, served.y), strict=False)}

    count = len(served.weights)
    if origin.labels is None or (is_table and len(origin.labels) != count):
        labels = _objects(origins.labels_of_ids(served.ids))[at].tolist() if served.ids else at
        return table(columns, labels)
    rows = origin.rows(np.arange(count))
    geometry = None
    if origins.ground and axes and (np.diff(rows) == 0).any():
        # A multipoint, or an area that was spread.
        geometry = origins.ground.points(served.x[at], served.y[at])
    elif origin.shapes is not None:
        geometry = origin.shapes.array[rows[at]]
    return table(columns, origin.labels_at(rows[at]), geometry)
