"""Has the one reader turn a frame into points, so that its rules hold on every worker."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._bridge import Bridge, Message
from .._origins import Origins
from .._question import Question
from ..v1 import job_pb2, problem_pb2
from ._tiles import NO_POINTS, Points


class Read(NamedTuple):
    spec: problem_pb2.JobSpec
    places: dict[str, Points]
    """Of the points, the sites and the existing disks."""
    ids: dict[str, list[str]]
    origins: Origins
    warnings: list[str]


def read(points: Any, options: Mapping[str, Any]) -> Read:
    question = Question(points, options)
    batches: dict[str, list[Points]] = {"points": [], "sites": [], "existing": []}
    ids: dict[str, list[str]] = {role: [] for role in batches}
    arguments = ["read", *question.arguments()]
    with Bridge(arguments, reword=question.origins.reword) as bridge:
        for message in question.serve(bridge):
            if role := message.fields.get("batch"):
                batches[role].append(_points_of(message, is_weighted=role == "points"))
                ids[role] += message.fields["ids"]
    spec = job_pb2.Job.FromString(bytes(message.blobs[0])).spec
    places = {role: Points.joined(parts) for role, parts in batches.items()}
    return Read(spec, places, ids, question.origins, question.warnings)


def _points_of(batch: Message, is_weighted: bool) -> Points:
    x, y, weights = (np.frombuffer(blob) for blob in batch.blobs)
    return Points(x, y, np.ones(len(x)) if is_weighted and not len(weights) else weights)


def read_part(points: Any, options: Mapping[str, Any]) -> Read:
    """As `read`, for one part of many, which may well have no points."""
    try:
        return read(points, options)
    except ValueError as error:
        # A whole input like this is refused. Its rows are only skipped, or weigh nothing.
        cause = str(error).removeprefix("`points`: ")
        if not cause.startswith("there are no points") and " holds no weights" not in cause:
            raise
        warnings = [f"`points`: in a partition, {cause.split(';')[0]}"] if len(points) else []
        return Read(problem_pb2.JobSpec(), {"points": NO_POINTS}, {}, Origins(), warnings)
