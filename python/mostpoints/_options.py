"""The keywords, which are the command line's flags."""

import difflib
import numbers
import os
from collections.abc import Mapping
from datetime import timedelta
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike


class SupportsArray(Protocol):
    def __array__(self) -> Any: ...


Input: TypeAlias = str | os.PathLike[str] | SupportsArray | ArrayLike | Mapping[str, ArrayLike]
"""A file's path, a GeoDataFrame, a DataFrame, an array of rows, or a tuple or dict of columns."""

Values: TypeAlias = str | int | SupportsArray | ArrayLike
"""A column's name, or a value for each row."""

System: TypeAlias = object
"""An EPSG code, a PROJ string, WKT, a `pyproj.CRS`, or "plane"."""


class Options(TypedDict, total=False):
    """Each means what the flag of that name does. None is the same as leaving it out."""

    # The problem
    radius: float | str | None
    disks: int | None
    target: float | str | None
    earth: Literal["sphere", "wgs84"] | None
    sites: Input | None
    existing: Input | None
    within: object
    avoid: object
    distances: Input | None
    rectangle: tuple[float, float] | str | None
    ellipse: tuple[float, float] | str | None
    angle: float | None
    from_job: object
    """A `Job` or an `Answer`, whose labels and system then carry over, or a job's id."""

    # Its limits
    capacity: float | None
    budget: float | None
    min_spacing: float | str | None
    sites_cost: Values | None
    sites_radius: Values | None
    sites_capacity: Values | None
    existing_radius: Values | None
    existing_capacity: Values | None

    # The search
    time_limit: float | str | timedelta | None
    gap: float | str | None
    tolerance: float | str | None
    prove: Literal["all", "final"] | None
    greedy: bool | None
    threads: int | None

    # Reading
    weight: Values | None
    nodata: float | str | None
    per_km2: bool | None
    spread: float | str | None
    id: str | None
    coordinates: tuple[str, str] | list[str] | str | None
    crs: System
    layer: str | None
    swap_axes: bool | None
    separator: str | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    sites_id: str | None
    sites_coordinates: tuple[str, str] | list[str] | str | None
    sites_crs: System
    sites_layer: str | None
    existing_id: str | None
    existing_coordinates: tuple[str, str] | list[str] | str | None
    existing_crs: System
    existing_layer: str | None
    within_crs: System
    within_layer: str | None
    avoid_crs: System
    avoid_layer: str | None
    distance_columns: tuple[str, str, str] | list[str] | str | None
    matrix_rows: Literal["points", "sites"] | None

    # The job, on a server
    labels: Mapping[str, str] | None
    priority: int | None
    request_id: str | None


# `from` is Python's own word, and `--label` is repeated.
_OTHER_FLAGS = {"from_job": "--from", "labels": "--label"}

FLAGS = {
    name: _OTHER_FLAGS.get(name, "--" + name.replace("_", "-")) for name in Options.__annotations__
}


def given(options: Mapping[str, object]) -> dict[str, Any]:
    """The options that have a value. One that does not exist is refused, as Python would."""
    for name in options.keys() - FLAGS.keys():
        near = difflib.get_close_matches(name, FLAGS, n=1)
        hint = f"; did you mean {near[0]!r}?" if near else ""
        raise TypeError(f"unexpected keyword argument {name!r}{hint}")
    plain = {name: bool(it) if isinstance(it, np.bool_) else it for name, it in options.items()}
    return {name: it for name, it in plain.items() if it is not None and it is not False}


def to_flags(options: Mapping[str, Any]) -> list[str]:
    flags = []
    for name, value in options.items():
        if name == "labels":
            flags += [f"--label={_label(key)}={text}" for key, text in value.items()]
        elif value is True:
            flags.append(FLAGS[name])
        else:
            flags.append(f"{FLAGS[name]}={_text(name, value)}")
    return flags


def _label(key: str) -> str:
    if "=" in key:
        raise ValueError(f"`labels`: the name {key!r} cannot hold an equals sign")
    return key


def _text(name: str, value: Any) -> str:
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if isinstance(value, tuple | list):
        return ("x" if name in ("rectangle", "ellipse") else ",").join(map(str, value))
    if name.endswith("crs") and isinstance(value, numbers.Integral):
        return f"EPSG:{value}"
    if name.endswith("crs") and hasattr(value, "to_wkt"):
        code = value.to_authority()
        return ":".join(code) if code else str(value.to_wkt())
    return str(value)
