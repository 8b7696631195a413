"""Some rows of a column, as `src/read/formats/frame.rs` takes them."""

import math
import numbers
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._bridge import Blob

EXACT_INTEGERS = 2**53


class Places(NamedTuple):
    """A column of points, as rows of x and y."""

    rows: NDArray[np.float64]


class Shapes(NamedTuple):
    """A column of Shapely's geometries."""

    rows: NDArray[np.object_]


class Ids(NamedTuple):
    """A column that is text whatever it holds, so that `str` leads back from it."""

    rows: Any


def encode(column: Any, rows: slice) -> tuple[str, list[Blob]]:
    """The kind of the values, and their blobs."""
    if isinstance(column, Places):
        return "points", [column.rows[rows]]
    if isinstance(column, Shapes):
        wkb = sys.modules["shapely"].to_wkb(column.rows[rows], output_dimension=2)
        return "shapes", _strings([shape or b"" for shape in wkb])
    if isinstance(column, Ids):
        return "texts", _strings([_text(it) for it in column.rows[rows]])
    values = column[rows]
    if (floats := _as_floats(values)) is not None:
        return "numbers", [floats]
    return "texts", _strings([_text(it) for it in values.tolist()])


def _as_floats(values: Any) -> NDArray[np.float64] | None:
    kind = values.dtype.kind
    if kind == "O":
        listed = [math.nan if _is_missing(it) else it for it in values.tolist()]
        if not all(isinstance(it, numbers.Real) for it in listed):
            return None
        floats = np.array(listed, np.float64)
    elif kind not in "fiub":
        return None
    elif isinstance(values, np.ndarray):
        floats = np.ma.filled(values.astype(np.float64, copy=False), math.nan)
    else:
        floats = values.to_numpy(np.float64, na_value=math.nan)
    # Long integers are ids, and a float would lose their last digits.
    return None if kind != "f" and (np.abs(floats) >= EXACT_INTEGERS).any() else floats


def _is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return True
    return value is None or (isinstance(value, float) and math.isnan(value))


def _text(value: object) -> bytes:
    if isinstance(value, bytes):
        # WKB is read in hexadecimal.
        return value.hex().encode() if value[:1] in (b"\0", b"\1") else value
    return b"" if _is_missing(value) else str(value).encode(errors="replace")


def _strings(values: list[bytes]) -> list[Blob]:
    return [np.cumsum([0, *map(len, values)], dtype=np.uint64), b"".join(values)]
