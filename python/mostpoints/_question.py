"""Turns the caller's arguments into flags and frames, and has the reader go through them."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import _frames
from ._bridge import Bridge, Message
from ._columns import Ids
from ._frames import Frame, is_a, is_series
from ._options import given, to_flags
from ._origins import ROLES, Origins

VALUES = {
    "points": ("weight",),
    "sites": ("sites_cost", "sites_radius", "sites_capacity"),
    "existing": ("existing_radius", "existing_capacity"),
}

ID_HEADING = re.compile(r"(?i)(.*[ _])?(id|name|code|index|key|zone|point|site)|geoid|Unnamed: 0")


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_values(value: object) -> bool:
    return value is not None and not np.isscalar(value)


def _begins_with_ids(matrix: Frame) -> bool:
    """As after `read_csv`, where the index only counts the rows."""
    is_counted = isinstance(matrix.labels, range) or is_a(matrix.labels, "pandas", "RangeIndex")
    if not matrix.names or not is_counted:
        return False
    is_text = matrix.columns[0].dtype.kind not in "fiu"
    return is_text or ID_HEADING.fullmatch(matrix.names[0]) is not None


class Question:
    """One problem, ready for `mostpoints bridge submit` or `read`."""

    def __init__(self, points: object, options: Mapping[str, object]) -> None:
        self._options = given(options)
        self._frames: dict[str, Frame] = {}
        self._paths: dict[str, str] = {}
        named = (role for role in VALUES if self._keyword(role, "id") in self._options)
        self.origins = Origins(named_ids=frozenset(named))
        earlier: Any = self._options.get("from_job")
        if hasattr(earlier, "_origins"):
            self.origins = earlier._origins
            self._options["from_job"] = getattr(earlier, "job_id", None) or earlier.id
        self.warnings: list[str] = []
        inputs = {"points": points} | {role: self._options.pop(role, None) for role in ROLES[1:]}
        if points is None and inputs["distances"] is None and "from_job" not in self._options:
            raise TypeError("give the points, `distances` or `from_job`")
        self._is_table = inputs["distances"] is not None
        for role, value in inputs.items():
            if _is_path(value):
                self._add_path(role, value)
            elif value is not None:
                self._add_frame(role, self._to_frame(role, value))
        for role, keywords in VALUES.items():
            self._refuse_numbers(role, (*keywords, self._keyword(role, "coordinates")))
            for keyword in (it for it in keywords if _is_values(self._options.get(it))):
                values = self._options[keyword]
                is_unlisted = self._is_table and role == "sites" and role not in self._paths
                if is_unlisted and is_series(values):
                    self._add_frame(role, _frames.of_ids(values.index))
                if role not in self._frames:
                    raise ValueError(f"`{keyword}` must name a column, unless `{role}` is a frame")
                self._options[keyword] = self._frames[role].add_values(keyword, values)

    @staticmethod
    def _keyword(role: str, name: str) -> str:
        return name if role == "points" else f"{role}_{name}"

    def _refuse_numbers(self, role: str, keywords: tuple[str, ...]) -> None:
        """The reader would count columns from 1, and the caller may well count from 0."""
        for keyword in keywords if role in self._frames else ():
            value = self._options.get(keyword)
            is_pair = keyword.endswith("coordinates") and isinstance(value, tuple | list)
            for name in value if is_pair and value else [value]:
                if isinstance(name, int | np.integer) and str(name) not in self._frames[role].names:
                    raise ValueError(f"`{keyword}`: no column of `{role}` has the name {name}")

    def _add_path(self, role: str, value: Any) -> None:
        path = os.path.expanduser(os.fspath(value))
        # Neither standard input nor a frame.
        self._paths[role] = os.path.join(".", path) if path[:1] in ("-", "<") else path

    def _add_frame(self, role: str, frame: Frame) -> None:
        if frame.label_column is None and role != "distances":
            frame.add_labels()
        self._frames[role], self._paths[role] = frame, f"<{role}>"
        self.origins.of[role].labels = frame.labels

    def _to_frame(self, role: str, value: Any) -> Frame:
        if is_a(value, "dask.base", "DaskMethodsMixin"):
            raise TypeError(f"`{role}` is a Dask collection; those go to mostpoints.dask.solve")
        if role == "points" and is_a(value, "xarray", "DataArray"):
            raise TypeError("`points` is a DataArray; rasters go to mostpoints.dask.solve")
        value = _frames.with_names(value)
        if role == "distances":
            return self._distances(value)
        if _frames.has_shapes(value):
            is_overruled = self._keyword(role, "coordinates") in self._options
            return _frames.of_table(value, role) if is_overruled else self._geo_frame(role, value)
        if self._is_table and role != "points" and np.ndim(value) == 1:
            return _frames.of_ids(value)
        frame = _frames.of_table(value, role)
        is_named = any(self._keyword(role, it) in self._options for it in ("crs", "coordinates"))
        is_bare = not is_named and not any(it.lower().startswith("lat") for it in frame.names)
        if self.origins.ground and is_bare and {"x", "y"} <= set(frame.names):
            # Bare centres lie where the points do, and those have been converted.
            across, up = frame.names.index("x"), frame.names.index("y")
            x, y = (np.asarray(frame.columns[at], np.float64) for at in (across, up))
            frame.columns[across], frame.columns[up] = self.origins.ground.to_job(x, y)
        return frame

    def _geo_frame(self, role: str, value: Any) -> Frame:
        from . import _geo

        shapes, keyword = _geo.shapes_of(value), self._keyword(role, "crs")
        is_plane = any(str(self._options.get(it)).lower() == "plane" for it in ("crs", keyword))
        crs = shapes.crs if is_plane else self._options.pop(keyword, shapes.crs)
        of_points = self.origins.ground
        if of_points and crs is None:
            crs = of_points.crs
        elif of_points and of_points.crs and is_plane:
            shapes = shapes.to_crs(crs := of_points.crs)
        ground = _geo.Ground.of(crs, is_plane)
        if role == "points":
            self.origins.ground = ground
        if shapes.crs is not ground.crs:
            shapes = shapes.set_crs(ground.crs, allow_override=True)
        self.origins.of[role].shapes = shapes
        return _geo.to_frame(value, shapes, ground, role)

    def _distances(self, value: Any) -> Frame:
        is_array = not is_a(value, "pandas", "DataFrame") and not isinstance(value, Mapping)
        if is_array and np.asanyarray(value).dtype.names is None:
            frame = self._bare_matrix(np.asanyarray(value))
        else:
            frame = _frames.of_table(value, "distances")
            self.origins.id_lists = [*frame.columns]
            if "matrix_rows" in self._options:
                headings = list(frame.names if is_array else value)
                self.origins.id_lists[:0] = [frame.labels, headings]
                if not _begins_with_ids(frame):
                    frame.names.insert(0, "id")
                    frame.columns.insert(0, Ids(frame.labels))
        if not frame.names:
            raise ValueError("`distances` has no columns")
        weights = self._options.get("weight")
        if _is_values(weights) and "points" not in self._paths:
            self._add_frame("points", Frame([], [], self._labels_for(weights, frame)))
        return frame

    def _labels_for(self, weights: Any, distances: Frame) -> Any:
        """Those of the points that only their weights stand for."""
        rows, ids = self._options.get("matrix_rows"), distances.columns[0]
        if rows is None or (is_series(weights) and not isinstance(ids, Ids)):
            return weights.index if is_series(weights) else range(len(weights))
        if rows == "sites":
            return self.origins.id_lists[1][-(len(distances.names) - 1) :]
        return distances.labels if isinstance(ids, Ids) else ids

    def _bare_matrix(self, matrix: Any) -> Frame:
        """Its edges take the labels of the frames that are as long, or else count from 0."""
        if matrix.ndim != 2:
            raise ValueError(f"`distances` has the shape {matrix.shape}, and is no matrix")
        is_by_sites = self._options.setdefault("matrix_rows", "points") == "sites"
        edges = []
        for role, count in zip(ROLES, matrix.shape[:: -1 if is_by_sites else 1], strict=False):
            frame = self._frames.get(role)
            has_costs = any(_is_values(self._options.get(it)) for it in VALUES[role])
            if frame is None and role == "sites" and has_costs and role not in self._paths:
                self._add_frame(role, frame := _frames.of_count(count))
            if frame and role == "points" and len(frame.labels) != count:
                raise ValueError(
                    f"`distances` has {count} points, but `points` has {len(frame.labels)} rows; "
                    "check `matrix_rows`"
                )
            labels: Any = range(count)
            if frame and len(frame.labels) == count and frame.names != ["id"]:
                labels = self._own_ids(role, frame)
            edges.append(labels)
        self.origins.id_lists = edges[::-1]
        return _frames.of_matrix(matrix, *edges[:: -1 if is_by_sites else 1])

    def _own_ids(self, role: str, frame: Frame) -> Any:
        keyword = self._keyword(role, "id")
        if self._options.get(keyword) in frame.names:
            return frame.columns[frame.names.index(self._options[keyword])]
        self._options[keyword] = frame.names[frame.label_column or 0] = "row label"
        return frame.labels

    def arguments(self) -> list[str]:
        others = [f"--{role}={path}" for role, path in self._paths.items() if role != "points"]
        points = ["--", self._paths["points"]] if "points" in self._paths else []
        return [*to_flags(self._options), *others, *points]

    def serve(self, bridge: Bridge) -> Iterator[Message]:
        """Gives the reader the rows that it asks for, and passes on whatever else it says."""
        for message in bridge.messages():
            fields = message.fields
            if "frame" in fields:
                bridge.reply(self._frames[fields["frame"].strip("<>")].answer(fields))
            elif "warning" in fields:
                self.warnings.append(self.origins.reword(fields["warning"]))
            elif "note" not in fields:
                for role in (role for role in VALUES if fields.get(role) is not None):
                    self.origins.of[role].runs = fields[role]
                yield message
