"""A job's answer."""

import html
import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _tables
from ._bridge import Message, perform
from ._connection import Connection
from ._errors import ServerError, warn
from ._origins import Origins
from .v1 import answer_pb2, job_pb2, service_pb2

MAP_HEIGHT = "640px"


class Answer:
    """The disks, what they cover, and what is proven. The names are the keys of `--format json`.

    The tables are pandas' frames, or GeoPandas' if the points were, or else NumPy's records.
    """

    def __init__(
        self,
        record: job_pb2.Job,
        connection: Connection,
        origins: Origins,
        until: int | None = None,
        lease: object = None,
    ) -> None:
        self._record, self._origins, self._until = record, origins, until
        self._connection: Connection | None = connection
        self._lease = lease
        solution = record.solution

        def optional(name: Any) -> float | None:
            return float(getattr(solution, name)) if solution.HasField(name) else None

        reason = answer_pb2.StopReason.Name(solution.stop_reason)
        self.job_id: str = record.id
        self.points: int = solution.points
        self.total_weight: float = solution.total_weight
        self.covered_weight: float = solution.covered_weight
        """The existing disks' weight included."""
        self.existing_weight: float = solution.existing_weight
        self.upper_bound: float = solution.upper_bound
        """No allowed number of disks covers more."""
        self.optimal: bool = solution.optimal
        """Whether it is proven best."""
        self.stop_reason: str = reason.removeprefix("STOP_REASON_").lower()
        self.wgs84_weight: float | None = optional("wgs84_weight")
        self.cost: float | None = optional("cost")
        self.cost_lower_bound: float | None = optional("cost_lower_bound")
        asked = record.spec.problem.radius or None
        self.radius: float | None = optional("radius") if solution.HasField("radius") else asked
        """As asked for, or the smallest that was found. On the Earth it is in metres."""
        self.radius_lower_bound: float | None = optional("radius_lower_bound")
        self.warnings: list[str] = [origins.reword(text) for text in solution.warnings]
        for warning in self.warnings:
            warn(warning)

    @cached_property
    def disks(self) -> Any:
        """A row for each new disk, those that add most first. With `sites` it has their index."""
        return _tables.disks(self._json["disks"], self._record, self._origins)

    @cached_property
    def iterations(self) -> Any:
        """A row for each count of disks, with its weight and its bound."""
        return _tables.iterations(self._json["iterations"])

    @cached_property
    def assignments(self) -> Any:
        """A row for each point, under its own label, with the disk that covers it."""
        served = _tables.fetch(self._daemon(), self._assignments_request())
        return _tables.assignments(served, self.disks, self._record, self._origins)

    @property
    def target(self) -> dict[str, Any] | None:
        """With a target: its `share`, whether it is `reached`, and what is proven of it."""
        target: dict[str, Any] | None = self._json.get("target")
        return target

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        copy: dict[str, Any] = json.loads(self._describe("json"))
        return copy

    def plot(self, ax: Any = None) -> Any:
        """Draws the points and the disks in the caller's system, and returns Matplotlib's axes."""
        from ._plot import plot

        return plot(self, ax)

    def report(self, path: str | os.PathLike[str] | None = None) -> str:
        """The page of `--report`, which is also written to `path`."""
        to = self._daemon()
        page = bytes(perform(["report", *to.flags], self._task(), to.variables()).blobs[0])
        if path is not None:
            Path(path).write_bytes(page)
        return page.decode()

    def __str__(self) -> str:
        return self._describe("table").rstrip()

    def __repr__(self) -> str:
        proof = "proven best" if self.optimal else f"at most {self.upper_bound:,.10g}"
        weight = f"{self.covered_weight:,.10g} of {self.total_weight:,.10g}"
        count = len(self._record.solution.disks)
        disks = "1 disk covers" if count == 1 else f"{count} disks cover"
        return f"<Answer: {disks} {weight}, {proof}>"

    def _repr_html_(self) -> str:
        try:
            page = self.report()
        except (ServerError, ValueError):
            # The job is gone, but its answer is here.
            return f"<pre>{html.escape(str(self))}</pre>"
        return (
            f'<iframe title="The map of the answer" width="100%" '
            'sandbox="allow-scripts allow-popups allow-popups-to-escape-sandbox" '
            f'style="height: {MAP_HEIGHT}; border: 0" srcdoc="{html.escape(page)}"></iframe>'
        )

    def __getstate__(self) -> dict[str, Any]:
        """A copy takes its tables along, since it cannot reach the job."""
        return vars(self) | {"assignments": self.assignments, "_connection": None, "_lease": None}

    @cached_property
    def _json(self) -> dict[str, Any]:
        return self.to_dict()

    def _daemon(self) -> Connection:
        if self._connection is None:
            raise ServerError("this answer is a copy, and the points stayed with its job")
        return self._connection

    def _assignments_request(self) -> service_pb2.ListAssignmentsRequest:
        # The job may have moved on from an answer so far.
        solution = self._record.solution if self._until else None
        return service_pb2.ListAssignmentsRequest(
            job_id=self.job_id, include_points=True, solution=solution
        )

    def _task(self, record: job_pb2.Job | None = None) -> Message:
        return Message({"until": self._until}, [(record or self._record).SerializeToString()])

    def _describe(self, form: str, record: job_pb2.Job | None = None) -> str:
        return bytes(perform(["describe", form], self._task(record)).blobs[0]).decode()
