"""The daemon that serves this process alone.

Its socket lies in a folder that only this user can enter. It ends when the pipe to it closes, and
the system closes that however Python ends.
"""

import atexit
import contextlib
import os
import queue
import threading
import weakref

import grpc

from . import _connection
from ._bridge import Bridge
from ._connection import CALL_SECONDS, Connection
from .v1.service_pb2 import DeleteJobRequest


class _Daemon:
    def __init__(self) -> None:
        self.bridge = Bridge(["daemon"])
        try:
            self.socket = next(self.bridge.messages()).fields["socket"]
        except BaseException:
            self.bridge.close()
            raise
        self.connection = _connection.to_socket(self.socket)
        # The garbage collector may run inside gRPC, so it only leaves a note for this thread.
        self.unwanted: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        threading.Thread(target=self._delete_unwanted, name="mostpoints", daemon=True).start()

    def _delete_unwanted(self) -> None:
        while (job := self.unwanted.get()) is not None:
            with contextlib.suppress(grpc.RpcError):
                self.connection.stub.DeleteJob(DeleteJobRequest(job_id=job), timeout=CALL_SECONDS)

    def is_alive(self) -> bool:
        return self.bridge.is_running() and os.path.exists(self.socket)

    def stop(self) -> None:
        self.unwanted.put(None)
        self.bridge.close()


_lock = threading.Lock()
_daemon: _Daemon | None = None


def connection() -> Connection:
    """Starts the daemon, unless it is running."""
    global _daemon
    with _lock:
        if _daemon is None or not _daemon.is_alive():
            _stop()
            _daemon = _Daemon()
        return _daemon.connection


def delete_with(holder: object, job_id: str) -> None:
    """Frees a job's points once nothing refers to `holder`."""
    if _daemon is not None:
        weakref.finalize(holder, _daemon.unwanted.put, job_id).atexit = False


@atexit.register
def _stop() -> None:
    global _daemon
    stopping, _daemon = _daemon, None
    if stopping is not None:
        stopping.stop()


def _disown() -> None:
    """A forked child's copy of the pipe would keep its parent's daemon alive."""
    global _lock, _daemon
    inherited, _lock, _daemon = _daemon, threading.Lock(), None
    if inherited is not None:
        # A child cannot wait for it, so this only closes the copies.
        inherited.bridge.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
