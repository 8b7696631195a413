"""Draws an answer with Matplotlib."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _tables
from ._answer import Answer
from ._tables import Floats
from .v1 import answer_pb2, job_pb2, problem_pb2

try:
    from matplotlib import pyplot
    from matplotlib.collections import PolyCollection
except ImportError as error:
    raise ImportError('plot() needs Matplotlib: pip install "mostpoints[geo]"') from error

MOST_POINTS = 200_000

# By the sign of a disk's number. People with any colour vision can tell them apart.
KINDS = {0: ("uncovered", "#999999"), -1: ("existing", "#e69f00"), 1: ("new", "#0072b2")}


def plot(answer: Answer, ax: Any) -> Any:
    problem, ground = answer._record.spec.problem, answer._origins.ground
    is_table = problem.space == problem_pb2.SPACE_SETS
    axes = _tables.axes_of(problem.point_space if is_table else problem.space)
    if not axes:
        raise ValueError("these points have no positions to draw; give them beside `distances`")

    def placed(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return ground.from_job(x, y) if ground else (x, y)

    served = _tables.fetch(answer._daemon(), answer._assignments_request())
    shown = np.unique(served.points, return_index=True)[1]
    if len(shown) > MOST_POINTS:
        shown = np.random.default_rng(0).choice(shown, MOST_POINTS, replace=False)
    points, signs = served.points[shown], np.sign(served.disks[shown])
    (x, y), weights = placed(served.x[points], served.y[points]), served.weights[points]
    largest = float(np.clip(2e5 / len(points), 1, 60))
    sizes = largest * np.sqrt(weights / (weights.max() or 1)).clip(0.05)

    ax = ax or pyplot.subplots()[1]
    for sign, (label, colour) in KINDS.items():
        if (chosen := signs == sign).any():
            ax.scatter(x[chosen], y[chosen], sizes[chosen], colour, linewidths=0, label=label)
    if not is_table:
        for sign, record in ((-1, _with_existing(answer, served.existing)), (1, answer._record)):
            rings = [np.column_stack(placed(*ring.T)) for ring in _outlines(answer, record)]
            colour = KINDS[sign][1]
            ax.add_collection(PolyCollection(rings, facecolors=colour + "22", edgecolors=colour))
    ax.autoscale_view()
    ax.locator_params(axis="x", nbins=4)
    is_in_degrees = axes[0] == "lon" and not (ground and ground.crs.is_projected)
    ax.set_aspect(1 / max(math.cos(math.radians(np.nanmean(y))), 0.1) if is_in_degrees else 1)
    proof = "proven best" if answer.optimal else f"at most {answer.upper_bound:,.7g}"
    ax.set_title(f"{answer.covered_weight:,.10g} of {answer.total_weight:,.10g} covered, {proof}")
    ax.legend(loc="upper left")
    return ax


def _with_existing(answer: Answer, existing: problem_pb2.SiteBatch) -> job_pb2.Job:
    """The job, with the existing disks in place of the new."""
    radii = existing.radii or [None] * len(existing.x)
    disks = [
        answer_pb2.Disk(centre=answer_pb2.Centre(x=x, y=y), radius=radius)
        for x, y, radius in zip(existing.x, existing.y, radii, strict=True)
    ]
    solution = answer_pb2.Solution(disks=disks, radius=answer.radius)
    return job_pb2.Job(spec=answer._record.spec, solution=solution)


def _outlines(answer: Answer, record: job_pb2.Job) -> Iterator[Floats]:
    for feature in json.loads(answer._describe("geojson", record))["features"]:
        if feature["properties"]["role"] == "outline":
            yield from (np.array(rings[0], float) for rings in feature["geometry"]["coordinates"])
