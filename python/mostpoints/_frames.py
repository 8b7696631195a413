"""The caller's frames and arrays, shown to the reader as tables."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._bridge import Blob, Message
from ._columns import Ids, encode


def is_a(value: object, module: str, *classes: str) -> bool:
    """As `isinstance`, for a module that is optional and need not be imported."""
    found = sys.modules.get(module)
    return found is not None and isinstance(value, tuple(getattr(found, it) for it in classes))


def is_series(value: object) -> bool:
    return is_a(value, "pandas", "Series")


def has_shapes(value: Any) -> bool:
    if is_a(value, "geopandas", "GeoDataFrame"):
        return value.active_geometry_name in value.columns
    is_listed = isinstance(value, list | tuple) or getattr(value, "ndim", None) == 1
    first = next((it for it in value if it is not None), None) if is_listed else value
    return is_a(value, "geopandas", "GeoSeries") or is_a(first, "shapely", "Geometry")


def with_names(value: Any) -> Any:
    """A table of Arrow's or Polars' as a dict, since NumPy would drop the names of its columns."""
    if is_a(value, "pyarrow", "Table", "RecordBatch"):
        return {name: value[name].to_numpy(zero_copy_only=False) for name in value.column_names}
    if is_a(value, "polars", "DataFrame"):
        return {name: value[name].to_numpy() for name in value.columns}
    return value


@dataclass
class Frame:
    """Named columns of one length, and the label of each row."""

    names: list[str]
    columns: list[Any]
    labels: Any
    label_column: int | None = None
    geometry_column: int | None = None
    system: str | None = None
    index_of_ids: Any = None
    """That of a Series of ids, which the other columns of its frame share."""

    def add(self, name: str, column: Any) -> int:
        """Returns the column's place."""
        self.names.append(name)
        self.columns.append(column)
        return len(self.names) - 1

    def add_labels(self) -> None:
        """The levels of an index that have names are columns too, as after `reset_index`."""
        for level, name in enumerate(getattr(self.labels, "names", ())):
            if name is not None and str(name) not in self.names:
                self.add(str(name), _values(self.labels.get_level_values(level)))
        self.label_column = self.add("", Ids(self.labels))

    def add_values(self, keyword: str, values: Any) -> str:
        """Takes a value for each row as a further column, and returns that column's name."""
        is_beside_ids = is_series(values) and values.index.equals(self.index_of_ids)
        column = _values(values if is_beside_ids else _aligned(values, self.labels, f"`{keyword}`"))
        if column.shape[1:] == (1,):
            column = column[:, 0]
        if column.shape != (len(self.labels),):
            rows = len(self.labels)
            raise ValueError(f"`{keyword}` has the shape {column.shape}, but there are {rows} rows")
        name = f"{keyword} given" if keyword in self.names else keyword
        self.add(name, column)
        return name

    def answer(self, question: Mapping[str, Any]) -> Message:
        if question["ask"] == "layout":
            fields = {"columns": self.names, "rows": len(self.labels), "system": self.system}
            return Message(fields | {"geometry": self.geometry_column, "labels": self.label_column})
        rows = slice(question["start"], question["end"])
        encoded = [encode(self.columns[at], rows) for at in question["columns"]]
        blobs: list[Blob] = [blob for _, blobs in encoded for blob in blobs]
        return Message({"kinds": [kind for kind, _ in encoded]}, blobs)


def _values(column: Any) -> Any:
    if is_a(column, "pandas", "Series", "Index"):
        return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array
    return np.asanyarray(column)


def _aligned(values: Any, labels: Any, name: str) -> Any:
    """A Series in the order of some labels. Rows that are only counted take it as it stands."""
    if not is_series(values) or isinstance(labels, range):
        return values
    index = labels if is_a(labels, "pandas", "Index") else sys.modules["pandas"].Index(labels)
    if values.index.equals(index):
        return values
    lacking = index[~index.isin(values.index)].tolist()
    if lacking or not values.index.is_unique:
        fault = f"lacks the label {lacking[0]!r}" if lacking else "repeats a label"
        raise ValueError(f"{name} is a Series whose index {fault}")
    return values.reindex(index)


def of_table(value: Any, keyword: str) -> Frame:
    """A DataFrame, a dict or a tuple of columns, or an array of records or of rows."""
    if is_a(value, "pandas", "DataFrame"):
        items = [(str(name), it) for name, it in value.items() if it.dtype.name != "geometry"]
        return Frame([name for name, _ in items], [_values(it) for _, it in items], value.index)
    if isinstance(value, Mapping):
        return _of_columns(list(map(str, value)), list(value.values()), keyword)
    if isinstance(value, tuple) and value and all(hasattr(it, "shape") for it in value):
        return _of_columns(_usual_names(len(value), keyword), list(value), keyword)
    array = np.asanyarray(value)
    if array.dtype.names:
        names = list(array.dtype.names)
        return _of_columns(names, [array[name] for name in names], keyword)
    if array.ndim == 0:
        raise TypeError(f"`{keyword}` must be a path, a frame or an array, not {type(value)}")
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2:
        raise ValueError(f"`{keyword}` has the shape {array.shape}; give it a row for each point")
    return _of_columns(_usual_names(array.shape[1], keyword), list(array.T), keyword)


def _usual_names(count: int, keyword: str) -> list[str]:
    names = ["x", "y", "weight"] if keyword == "points" else ["x", "y"]
    if not 2 <= count <= len(names):
        raise ValueError(f"`{keyword}` has {count} columns; they can be {', '.join(names)}")
    return names[:count]


def _of_columns(names: list[str], columns: list[Any], keyword: str) -> Frame:
    labels = next((it.index for it in columns if is_series(it)), None)
    values = [
        _values(_aligned(column, labels, f'the column "{name}" of `{keyword}`'))
        for name, column in zip(names, columns, strict=True)
    ]
    shapes = [column.shape for column in values]
    if len(set(shapes)) != 1 or len(shapes[0]) != 1:
        raise ValueError(
            f"the columns of `{keyword}` need one length, but have the shapes {shapes}"
        )
    return Frame(names, values, range(shapes[0][0]) if labels is None else labels)


def of_ids(ids: Any) -> Frame:
    """A list of the sites of a table of distances."""
    listed, index = list(ids), ids.index if is_series(ids) else None
    return Frame(["id"], [Ids(listed)], listed, label_column=0, index_of_ids=index)


def of_count(count: int) -> Frame:
    """The sites of a matrix that has no ids."""
    return Frame(["id"], [Ids(range(count))], range(count), label_column=0)


def of_matrix(rows: Any, row_labels: Any, column_labels: Any) -> Frame:
    """A matrix of distances, with ids along both edges."""
    names = ["id", *map(str, column_labels)]
    return Frame(names, [Ids(row_labels), *rows.T], row_labels, label_column=0)
