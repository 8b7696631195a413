"""A job on a daemon."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, cast

import grpc
import numpy as np
from numpy.typing import NDArray

from . import _watch
from ._answer import Answer
from ._connection import CALL_SECONDS, Connection, translating
from ._errors import ServerError, warn
from ._origins import Origins
from ._progress import Progress
from .v1 import answer_pb2, job_pb2, service_pb2

State: TypeAlias = Literal["queued", "running", "succeeded", "failed", "cancelled"]


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """OPT_i, the best answer known for i disks. A `step` that comes again replaces the earlier one.

    With a budget or for the smallest radius, a step is a sum of money or a radius instead.
    """

    step: int
    disks: int
    covered_weight: float
    upper_bound: float
    optimal: bool
    centres: NDArray[np.float64] = field(repr=False, compare=False)
    """Rows of x and y, or of longitude and latitude."""
    budget: float | None
    cost: float | None
    cost_lower_bound: float | None
    radius: float | None
    radius_lower_bound: float | None


OnIteration: TypeAlias = Callable[[Iteration], object]


def _iteration(step: answer_pb2.Iteration) -> Iteration:
    return Iteration(
        step=step.step or step.disks,
        disks=step.disks,
        covered_weight=step.covered_weight,
        upper_bound=step.upper_bound,
        optimal=step.optimal,
        centres=np.array([(it.x, it.y) for it in step.centres], np.float64).reshape(-1, 2),
        budget=step.budget if step.HasField("budget") else None,
        cost=step.cost if step.HasField("cost") else None,
        cost_lower_bound=step.cost_lower_bound if step.HasField("cost_lower_bound") else None,
        radius=step.radius if step.HasField("radius") else None,
        radius_lower_bound=step.radius_lower_bound if step.HasField("radius_lower_bound") else None,
    )


class Job:
    """What `Client.submit`, `Client.job` and `Client.jobs` give. It outlives this process."""

    def __init__(
        self, connection: Connection, record: job_pb2.Job, origins: Origins, patience: float
    ) -> None:
        self._connection, self._record = connection, record
        self._origins, self._patience = origins, patience

    def __repr__(self) -> str:
        return f"<Job {self.id}, last seen {self._last_state()}>"

    @property
    def id(self) -> str:
        return self._record.id

    @property
    def labels(self) -> dict[str, str]:
        return dict(self._record.spec.labels)

    @property
    def state(self) -> State:
        """It asks the daemon, unless the job has ended."""
        if self._last_state() in ("queued", "running"):
            self._record = self._get(best_so_far=False).job
        return self._last_state()

    def watch(self, *, centres: bool = True) -> Iterator[Iteration]:
        """Each OPT_i, from the first to the job's end. A broken connection loses and repeats none.

        The centres of m disks come to m²/2 in all, so leave them out for thousands.
        """
        request = service_pb2.WatchJobRequest(job_id=self.id, omit_centres=not centres)
        for event in self._events(request):
            if event.HasField("iteration"):
                yield _iteration(event.iteration)

    def result(
        self,
        *,
        now: bool = False,
        on_iteration: OnIteration | None = None,
        progress: bool | None = None,
    ) -> Answer:
        """Waits for the answer, or with `now` gives the best so far. Ctrl-C leaves the job be."""
        if now:
            reply = self._get(best_so_far=True)
            return self._answer(reply.job, reply.sequence or None)
        with Progress(progress) as shown:
            self._follow(self._request(on_iteration), on_iteration, shown)
        return self._answer(self._record)

    def cancel(self) -> None:
        """Stops the job. It keeps its best answer, which `result` gives."""
        request, to = service_pb2.CancelJobRequest(job_id=self.id), self._connection
        with translating():
            self._record = to.stub.CancelJob(request, CALL_SECONDS, to.metadata).job

    def delete(self) -> None:
        """Removes the job with its points and its answer."""
        request, to = service_pb2.DeleteJobRequest(job_id=self.id), self._connection
        with translating():
            to.stub.DeleteJob(request, CALL_SECONDS, to.metadata)

    def _last_state(self) -> State:
        name = job_pb2.JobState.Name(self._record.state)
        return cast(State, name.removeprefix("JOB_STATE_").lower())

    def _get(self, best_so_far: bool) -> service_pb2.GetJobResponse:
        request = service_pb2.GetJobRequest(job_id=self.id, best_so_far=best_so_far)
        # The best so far takes two passes over the points.
        seconds = None if best_so_far else CALL_SECONDS
        with translating():
            return self._connection.stub.GetJob(request, seconds, self._connection.metadata)

    def _request(self, on_iteration: OnIteration | None) -> service_pb2.WatchJobRequest:
        return service_pb2.WatchJobRequest(job_id=self.id, omit_centres=on_iteration is None)

    def _events(self, request: service_pb2.WatchJobRequest) -> Iterator[job_pb2.Event]:
        for event in _watch.events(self._connection, request, self._patience):
            if event.HasField("finished"):
                self._record = event.finished
            yield event

    def _follow(
        self, request: service_pb2.WatchJobRequest, see: OnIteration | None, shown: Progress
    ) -> None:
        if not self._connection.is_private and self._last_state() == "queued":
            shown.say("Waiting for a worker")
        for event in self._events(request):
            shown.show(event, self._record.spec.problem.disks)
            if see and event.HasField("iteration"):
                see(_iteration(event.iteration))

    def _see_through(self, on_iteration: OnIteration | None, progress: bool | None) -> job_pb2.Job:
        """The ended job of a caller who waits for it: Ctrl-C asks for the best so far."""
        request = self._request(on_iteration)
        with Progress(progress, "; Ctrl-C gives the best so far") as shown:
            try:
                self._follow(request, on_iteration, shown)
            except KeyboardInterrupt:
                shown.say("Stopping with the best answer so far")
                self.cancel()
                if self._last_state() in ("queued", "running"):
                    self._follow(request, None, shown)
                if not self._record.HasField("solution"):
                    raise
            except ServerError:
                # It may be running still, and the error has its id.
                raise
            except BaseException:
                with contextlib.suppress(ServerError, ValueError):
                    self.cancel()
                raise
        return self._checked(self._record)

    def _answer(self, record: job_pb2.Job, until: int | None = None) -> Answer:
        return Answer(self._checked(record), self._connection, self._origins, until)

    def _checked(self, record: job_pb2.Job) -> job_pb2.Job:
        """Raises the reason why it has no answer, if there is one."""
        failure = record.failure
        if record.HasField("solution"):
            if record.HasField("failure"):
                warn(f"the job failed: {failure.message}")
            return record
        if not record.HasField("failure"):
            raise ServerError(f"job {self.id} is {self.state}, and has no answer")
        if failure.code != grpc.StatusCode.INVALID_ARGUMENT.value[0]:
            raise ServerError(f"the job failed: {failure.message}")
        cause = failure.message.split("; the first points")[0].replace("target_share:", "`target`:")
        if failure.point_indices:
            points = self._origins.of["points"]
            rows = points.rows(np.array(failure.point_indices, np.intp))
            names = ", ".join(f"row {points.name(row)}" for row in rows.tolist())
            cause += f"\nThe first points out of reach: {names}"
        raise ValueError(self._origins.reword(cause))
