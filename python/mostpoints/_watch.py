"""Follows a job's events through broken connections, and sees each event once."""

import functools
import random
import time
from collections.abc import Iterator

import grpc

from ._connection import Connection, translate
from ._errors import ServerError
from ._streams import relayed
from .v1 import job_pb2
from .v1.service_pb2 import WatchJobRequest

FIRST_PAUSE = 0.05
LONGEST_PAUSE = 2.0

# A stream that stayed open this long was sound, even if the job had nothing to say.
SOUND_SECONDS = 5.0

TRANSIENT = {
    grpc.StatusCode.ABORTED,
    grpc.StatusCode.CANCELLED,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.INTERNAL,
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.UNKNOWN,
}


def events(
    connection: Connection, request: WatchJobRequest, patience: float
) -> Iterator[job_pb2.Event]:
    """Up to the job's last. `request` moves on with them, so another call can take over."""
    start = functools.partial(connection.stub.WatchJob, request, metadata=connection.metadata)
    outage = None
    while True:
        opened, cause = time.monotonic(), "the events ended before the job"
        has_spoken = is_over = False
        try:
            for response in relayed(start):
                outage, has_spoken, request.after_sequence = None, True, response.event.sequence
                is_over = response.event.HasField("finished")
                yield response.event
        except grpc.RpcError as error:
            if error.code() not in TRANSIENT and not is_over:
                raise translate(error) from None
            cause = error.details() or cause
            # The wait for a connection that never opens may be long too.
            has_spoken = has_spoken or "connect" not in cause
        if is_over:
            return
        now = time.monotonic()
        if outage is None or (has_spoken and now - opened > SOUND_SECONDS):
            outage = now
        if connection.is_private:
            raise ServerError(f"the private daemon has ended, perhaps for want of memory: {cause}")
        if now - outage >= patience:
            raise ServerError(
                f"gave up on job {request.job_id} after {now - outage:.0f} s: {cause}"
            )
        # The pause doubles, and is uneven so that a restart's clients do not return together.
        time.sleep(min(max(now - outage, FIRST_PAUSE), LONGEST_PAUSE) * (0.5 + _JITTER.random()))


# Its own, so that the caller's seeded numbers stay as they are.
_JITTER = random.Random()
