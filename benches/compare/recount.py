"""Checks an answer by counting its disks' points again, with none of the product's code."""

import functools
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from inputs import Floats

EARTH_RADIUS = 6_371_008.8

Answer = dict[str, Any]


class WrongAnswerError(Exception):
    """The product said something untrue, so no figure of this run counts."""


@functools.lru_cache(maxsize=1)
def load(path: Path) -> Floats:
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def covered_weights(rows: Floats, answer: Answer, radii: list[float]) -> list[float]:
    """What the answer's disks cover at each radius."""
    x, y = rows[:, 0], rows[:, 1]
    nearest = np.full(len(rows), np.inf)
    for disk in answer["disks"]:
        if "lon" in disk:
            across = np.sin(np.radians(y - disk["lat"]) / 2) ** 2
            along = np.sin(np.radians(x - disk["lon"]) / 2) ** 2
            haversine = across + np.cos(np.radians(y)) * np.cos(np.radians(disk["lat"])) * along
            distance = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        else:
            distance = np.hypot(x - disk["x"], y - disk["y"])
        np.minimum(nearest, distance, out=nearest)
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
