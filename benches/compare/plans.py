"""A problem with the limits of a real plan, as the product, the MILP and the recount all take it.

Weights, costs and capacities are whole numbers, which lets a bound be rounded.
"""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np

from inputs import Floats

Goal = Literal["weight", "cost", "disks", "radius"]

# The smallest radius is asked for to this relative precision.
RADIUS_PRECISION = 1e-7


def columns_of(path: str | None) -> list[str]:
    if path is None:
        return []
    with open(path) as file:
        return file.readline().strip().split(",")


def write_places(path: Path, axes: list[str], xy: Floats, columns: dict[str, Floats]) -> str:
    rows = np.column_stack([xy, *columns.values()])
    header = ",".join([*axes, *columns])
    np.savetxt(path, rows, fmt="%.12g", delimiter=",", header=header, comments="")
    return str(path)


@dataclass(frozen=True)
class Places:
    """Disks that stand, or could. A radius of NaN is the problem's; a capacity may be infinite."""

    xy: Floats
    cost: Floats
    radius: Floats
    capacity: Floats

    @classmethod
    def at(cls, xy: Floats, capacity: float | None) -> Self:
        ones = np.ones(len(xy))
        return cls(xy, 0 * ones, np.nan * ones, (capacity or np.inf) * ones)

    @classmethod
    def read(cls, path: str | None, capacity: float | None) -> Self:
        rows = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2) if path else np.empty((0, 2))
        own = dict(zip(columns_of(path)[2:], rows[:, 2:].T, strict=True))
        return replace(cls.at(rows[:, :2], capacity), **own)

    def __len__(self) -> int:
        return len(self.xy)

    def take(self, indices: list[int]) -> "Places":
        return Places(*(column[indices] for column in vars(self).values()))

    def join(self, other: "Places") -> "Places":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Places(*map(np.concatenate, pairs))

    def radii(self, usual: float | None) -> Floats:
        return self.radius if usual is None else np.nan_to_num(self.radius, nan=usual)


@dataclass(frozen=True)
class Plan:
    points: str
    sites: str | None = None
    existing: str | None = None
    radius: float | None = None
    smallest: bool = False
    disks: int | None = None
    budget: int | None = None
    percent: int | None = None
    """The target."""
    capacity: int | None = None
    spacing: float | None = None

    @property
    def goal(self) -> Goal:
        if self.smallest:
            return "radius"
        if self.percent is None:
            return "weight"
        return "cost" if "cost" in columns_of(self.sites) else "disks"

    def target(self, total: float) -> int:
        return math.ceil(int(total) * (self.percent or 0) / 100)

    def arguments(self) -> list[str]:
        """Those of `mostpoints solve`."""
        words = [self.points]
        for flag, path in [("--sites", self.sites), ("--existing", self.existing)]:
            words += [flag, path] if path else []
            for column in columns_of(path)[2:]:
                words += [f"{flag}-{column}", column]
        values = {
            "--radius": "smallest" if self.smallest else self.radius,
            "--disks": self.disks,
            "--budget": self.budget,
            "--target": self.percent and f"{self.percent}%",
            "--capacity": self.capacity,
            "--min-spacing": self.spacing,
        }
        for flag, value in values.items():
            words += [] if value is None else [flag, str(value)]
        return [*words, "--prove", "final"]


@dataclass(frozen=True)
class Outcome:
    """What a solver has of the plan's goal. A cost, count or radius is infinite until found."""

    found: float
    bound: float
    is_proven: bool

    @property
    def gap(self) -> float:
        low, high = sorted([self.found, self.bound])
        return 0.0 if self.is_proven or low == high else 1 - low / high
