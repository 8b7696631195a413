"""The ways in: `solve`, and a client of a daemon."""

import contextlib
import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Unpack

from . import _connection, _private
from ._answer import Answer
from ._bridge import Bridge, Message
from ._connection import CALL_SECONDS, Connection, translating
from ._errors import ServerError, warn
from ._job import Job, OnIteration, State
from ._options import Input, Options
from ._origins import Origins
from ._question import Question
from .v1 import job_pb2, service_pb2

PAGE_SIZE = 500


class Client:
    """A client of the daemon at `server`, such as "https://maps.example.org:50051".

    Each argument falls back on its variable, as `server` does on MOSTPOINTS_SERVER. Without either,
    the jobs run on a private daemon, which ends with this process. `ca_cert`, `client_cert` and
    `client_key` are PEM files. A broken watch is resumed for `reconnect_for` seconds.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        ca_cert: str | os.PathLike[str] | None = None,
        client_cert: str | os.PathLike[str] | None = None,
        client_key: str | os.PathLike[str] | None = None,
        server_name: str | None = None,
        reconnect_for: float = 300.0,
    ) -> None:
        files = {"ca_cert": ca_cert, "client_cert": client_cert, "client_key": client_key}
        url = server or os.environ.get("MOSTPOINTS_SERVER")
        settings = {"token": token, "server_name": server_name, **files}
        if not url and any(settings.values()):
            raise ValueError("a token and certificates are for a server: name one")
        self._server = _connection.to_server(url, settings) if url else None
        self._patience = reconnect_for

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the connection to a server. Its jobs go on."""
        if self._server:
            self._server.channel.close()

    def solve(
        self,
        points: Input | None = None,
        *,
        on_iteration: OnIteration | None = None,
        progress: bool | None = None,
        **options: Unpack[Options],
    ) -> Answer:
        """As `mostpoints.solve`, on this client's daemon."""
        job = self.submit(points, **options)
        lease = self._lease(job)
        record = job._see_through(on_iteration, progress)
        return Answer(record, job._connection, job._origins, lease=lease)

    def submit(self, points: Input | None = None, **options: Unpack[Options]) -> Job:
        """Sends a problem, and returns once the daemon has stored it."""
        question, to = Question(points, options), self._connect()
        arguments = ["submit", *to.flags, *question.arguments()]
        with Bridge(arguments, to.variables(), question.origins.reword) as bridge:
            said = question.serve(bridge)
            next(said)
            try:
                # It has sent everything, and waits for leave to make the job.
                for warning in question.warnings:
                    warn(warning)
                question.warnings.clear()
                bridge.reply(Message({}))
                job = self._job(to, next(said).blobs[0], question.origins)
            except KeyboardInterrupt:
                self._withdraw(to, bridge)
                raise
        for warning in question.warnings:
            warn(warning)
        return job

    def job(self, id: str) -> Job:
        """The job with this id, or with an id that starts or ends so."""
        request, to = service_pb2.GetJobRequest(job_id=id), self._connect()
        with translating():
            record = to.stub.GetJob(request, CALL_SECONDS, to.metadata).job
        return Job(to, record, Origins(), self._patience)

    def jobs(
        self,
        *,
        state: State | Sequence[State] = (),
        labels: Mapping[str, str] | None = None,
        limit: int | None = None,
    ) -> list[Job]:
        """The caller's jobs, newest first: those in any of these states, with all these labels."""
        names = [state] if isinstance(state, str) else state
        states = [job_pb2.JobState.Value(f"JOB_STATE_{name.upper()}") for name in names]
        size = min(limit or PAGE_SIZE, PAGE_SIZE)
        request = service_pb2.ListJobsRequest(page_size=size, states=states, labels=labels)
        return list(itertools.islice(self._pages(request), limit))

    def _pages(self, request: service_pb2.ListJobsRequest) -> Iterator[Job]:
        to = self._connect()
        while True:
            with translating():
                page = to.stub.ListJobs(request, CALL_SECONDS, to.metadata)
            yield from (Job(to, record, Origins(), self._patience) for record in page.jobs)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def _connect(self) -> Connection:
        return self._server or _private.connection()

    def _job(self, to: Connection, record: object, origins: Origins) -> Job:
        assert isinstance(record, bytes)
        return Job(to, job_pb2.Job.FromString(record), origins, self._patience)

    def _withdraw(self, to: Connection, bridge: Bridge) -> None:
        """Leaves no job that nobody knows of, whether or not the leave to make it got through."""
        bridge.hang_up()
        with contextlib.suppress(ServerError, ValueError):
            *_, last = bridge.messages()
            self._job(to, last.blobs[0], Origins()).cancel()

    def _lease(self, job: Job) -> object:
        """The private daemon keeps the job's points for as long as this lives."""
        lease = _Lease()
        if self._server is None:
            _private.delete_with(lease, job.id)
        return lease


class _Lease:
    pass


def solve(
    points: Input | None = None,
    *,
    server: str | None = None,
    on_iteration: OnIteration | None = None,
    progress: bool | None = None,
    **options: Unpack[Options],
) -> Answer:
    """Places disks so that they cover the most weight, and proves the answer best.

        answer = mostpoints.solve(towns, radius="15km", disks=5, weight="population")

    `points` is a GeoDataFrame, a DataFrame, NumPy arrays or a file's path, and so are `sites`,
    `existing`, `within`, `avoid` and `distances`. The keywords are the command line's flags, and
    `Options` lists them. `on_iteration` is called with each OPT_i. Ctrl-C returns the best so far.

    Bad input raises `ValueError`, and what was skipped or assumed is an `InputWarning`.
    """
    return Client(server).solve(points, on_iteration=on_iteration, progress=progress, **options)
