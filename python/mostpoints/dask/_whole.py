"""The answer for the points that were kept, made into the answer for them all."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from .._answer import Answer
from .._bridge import Message
from .._errors import ServerError
from .._job import Job
from ..v1 import job_pb2
from ._sift import Sift, exact_sum

# Each weight is rounded at the total's fifteenth digit.
ROUNDING = 1e-14

# The daemon's warnings that are about the points that it was sent, by how they begin.
OF_THE_KEPT = ("on the WGS84 ellipsoid", "no point is in reach of the")


class SiftedAnswer(Answer):
    """An `Answer` whose `assignments` are a Dask collection like the points."""

    def __init__(
        self,
        job: Job,
        record: job_pb2.Job,
        lease: object,
        floor: float,
        kept: int,
        assign: Callable[[Answer], Any],
    ) -> None:
        super().__init__(record, job._connection, job._origins, lease=lease)
        self.floor: float = floor
        """The weight that every disk of every best answer has at least."""
        self.kept: int = kept
        """How many points the last job had."""
        self._assign = assign

    @cached_property
    def assignments(self) -> Any:
        """Not yet computed: a row for each point or, for a raster, each cell's disk."""
        return self._assign(self)

    def _task(self, record: job_pb2.Job | None = None) -> Message:
        task = super()._task(record)
        return Message(task.fields | {"kept": self._record.points}, task.blobs)


def widen(record: job_pb2.Job, sift: Sift, points: int, has_centres: dict[str, bool]) -> None:
    """Puts the recount of all points into a job's solution, whose bounds hold for them too."""
    solution, existing = record.solution, sift.sum_of("existing")
    rows: list[list[list[float]]] = [[] for _ in solution.disks]
    for count in sift.counts.values():
        for disk, *figures in count.get("disks", ()):
            rows[disk].append(figures)
    added = exact_sum(figures[1] for of_disk in rows for figures in of_disk)
    claimed = solution.covered_weight - solution.existing_weight
    slack = ROUNDING * points * max(solution.total_weight, added)
    if added < claimed - slack or added > solution.upper_bound + slack:
        raise ServerError(
            f"the disks add {claimed} in one pass and {added} in the next; the points must be the "
            "same each time that Dask computes them, so seed them or persist them"
        )
    for disk, of_disk in zip(solution.disks, rows, strict=True):
        disk.covered_weight = exact_sum(figures[0] for figures in of_disk)
        disk.added_weight = exact_sum(figures[1] for figures in of_disk)
        disk.margin = min((figures[2] for figures in of_disk), default=disk.margin)
    if not solution.optimal:
        # A disk that is not the best may be light, and hold points that were dropped.
        solution.covered_weight = added
        solution.upper_bound = max(solution.upper_bound, added)
        for last in solution.iterations[-1:]:
            last.covered_weight, last.upper_bound = added, max(last.upper_bound, added)
    steps: list[Any] = [solution, *solution.iterations]
    for step in steps:
        step.covered_weight = exact_sum([existing, step.covered_weight])
        step.upper_bound = exact_sum([existing, step.upper_bound])
    solution.points, solution.total_weight = points, sift.sum_of("total")
    solution.existing_weight = existing

    warnings = [text for text in solution.warnings if not text.startswith(OF_THE_KEPT)]
    is_idle = {"sites": not solution.upper_bound, "existing": not existing}
    for role in (role for role, is_given in has_centres.items() if is_given and is_idle[role]):
        warnings.append(f"no point is in reach of `{role}`: is it in the system of the points?")
    if solution.HasField("wgs84_weight"):
        solution.wgs84_weight = sift.sum_of("wgs84_existing", "wgs84_added")
        if solution.wgs84_weight < solution.covered_weight - slack:
            warnings.append(
                f"on the WGS84 ellipsoid these disks cover {solution.wgs84_weight:.15g} and not "
                f'{solution.covered_weight:.15g}; to place them for it, pass earth="wgs84"'
            )
    solution.warnings[:] = warnings
