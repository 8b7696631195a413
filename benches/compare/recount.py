"""Checks an answer by counting its disks' points again, with none of the product's code."""

import functools
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from inputs import Floats

EARTH_RADIUS = 6_371_008.8

Answer = dict[str, Any]


class WrongAnswerError(Exception):
    """The product said something untrue, so no figure of this run counts."""


@functools.lru_cache(maxsize=1)
def load(path: Path) -> Floats:
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def on_sphere(longitudes: Floats, latitudes: Floats) -> Floats:
    lon, lat = np.radians(longitudes), np.radians(latitudes)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def covered_weights(rows: Floats, answer: Answer, radii: list[float]) -> list[float]:
    """What the answer's disks cover at each radius."""
    x, y = rows[:, 0], rows[:, 1]
    is_earth = answer["space"] == "earth"
    keys = ("lon", "lat") if is_earth else ("x", "y")
    centres = np.array([[disk[key] for key in keys] for disk in answer["disks"]]).reshape(-1, 2)
    if is_earth:
        chords, _ = KDTree(on_sphere(*centres.T)).query(on_sphere(x, y))
        nearest = 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))
    else:
        nearest, _ = KDTree(centres).query(rows[:, :2])
    weights = rows[:, 2] if rows.shape[1] > 2 else np.ones(len(rows))
    return [float(weights[nearest <= radius].sum()) for radius in radii]


def check(path: Path, radius: float, disks: int, answer: Answer, tolerance: float = 0) -> None:
    """Raises WrongAnswerError unless the answer is consistent and its disks cover its weight."""
    rows, steps, weight = load(path), answer["iterations"], answer["covered_weight"]
    # The promise's own margin, and the rounding of this recount.
    slack = 2e-9 * radius + (1e-7 if answer["space"] == "earth" else 0)
    least, most = covered_weights(rows, answer, [radius - slack, radius * (1 + tolerance) + slack])
    claims = {
        "it read every point": answer["points"] == len(rows),
        "it has no more disks than allowed": len(answer["disks"]) <= disks,
        f"its disks cover {weight}, but the recount is {most}": least <= weight <= most,
        "its iterations are 1, 2, 3 and so on": all(
            step["disks"] == count for count, step in enumerate(steps, 1)
        ),
        "its last iteration is its answer": bool(steps) and steps[-1]["covered_weight"] == weight,
        "it ends early only with all covered": len(steps) == disks
        or weight == answer["total_weight"],
        "one more disk never covers less": all(
            a["covered_weight"] <= b["covered_weight"] for a, b in pairwise(steps)
        ),
        # A wider disk may pass the bound, which is for the radius asked for.
        "optimal means that weight and bound are equal": tolerance > 0
        or all(
            step["covered_weight"] <= step["upper_bound"]
            and step["optimal"] == (step["covered_weight"] == step["upper_bound"])
            for step in [*steps, answer]
        ),
    }
    if untrue := [claim for claim, holds in claims.items() if not holds]:
        raise WrongAnswerError(f"{path.name}, radius {radius}: untrue that {'; '.join(untrue)}")
