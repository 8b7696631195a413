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


@dataclass
class Frame:
    """Named columns of one length, and the label of each row."""

    names: list[str]
    columns: list[Any]
    labels: Any
    label_column: int | None = None
    geometry_column: int | None = None
    system: str | None = None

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
        has_index = not isinstance(self.labels, range)
        if is_a(values, "pandas", "Series") and has_index and not values.index.equals(self.labels):
            lacking = self.labels[~self.labels.isin(values.index)].tolist()
            if lacking or not values.index.is_unique:
                fault = f"lacks the label {lacking[0]!r}" if lacking else "repeats a label"
                raise ValueError(f"`{keyword}` is a Series whose index {fault}")
            values = values.reindex(self.labels)
        column = _values(values)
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
    values = list(map(_values, columns))
    shapes = [column.shape for column in values]
    if len(set(shapes)) != 1 or len(shapes[0]) != 1:
        raise ValueError(
            f"the columns of `{keyword}` need one length, but have the shapes {shapes}"
        )
    is_labelled = is_a(columns[0], "pandas", "Series")
    return Frame(names, values, columns[0].index if is_labelled else range(shapes[0][0]))


def of_ids(ids: Any) -> Frame:
    """A list of the sites of a table of distances."""
    listed = list(ids)
    return Frame(["id"], [Ids(listed)], listed, label_column=0)


def of_matrix(rows: Any, row_labels: Any, column_labels: Any) -> Frame:
    """A matrix of distances, with ids along both edges."""
    names = ["id", *map(str, column_labels)]
    return Frame(names, [Ids(row_labels), *rows.T], row_labels, label_column=0)
