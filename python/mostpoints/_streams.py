"""Reads gRPC's streams on a thread of their own.

A KeyboardInterrupt that strikes inside gRPC can leave a lock held, and every later stream of the
channel then waits for ever. Only the main thread gets one, so that thread stays outside.
"""

import contextlib
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

Reply = TypeVar("Reply")

REPLIES_AHEAD = 16

# A signal that another thread receives is acted on only when this one wakes.
WAKE_SECONDS = 0.1


class _Relay:
    def __init__(self, start: Callable[[], Any]) -> None:
        # Unlike `Queue`, these hold no lock that an interrupt could strand.
        self.replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.credits: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._start, self._is_abandoned = start, False
        self._call: Any = None
        for _ in range(REPLIES_AHEAD):
            self.credits.put(True)

    def run(self) -> None:
        """Its last word is an exception, which is `StopIteration` at the stream's end."""
        try:
            self._call = call = self._start()
            while not self._is_abandoned and self.credits.get():
                self.replies.put(next(call))
            call.cancel()
        except Exception as error:
            self._call = None
            self.replies.put(error)

    def abandon(self) -> None:
        self._is_abandoned = True
        self.credits.put(False)
        if (call := self._call) is not None:
            call.cancel()


def relayed(start: Callable[[], Iterator[Reply]]) -> Iterator[Reply]:
    """The replies of the call that `start` makes. Leaving early cancels it."""
    relay = _Relay(start)
    try:
        threading.Thread(target=relay.run, name="mostpoints stream", daemon=True).start()
        while True:
            reply = None
            with contextlib.suppress(queue.Empty):
                reply = relay.replies.get(timeout=WAKE_SECONDS)
            if isinstance(reply, StopIteration):
                return
            if isinstance(reply, Exception):
                raise reply
            if reply is not None:
                relay.credits.put(True)
                yield reply
    finally:
        relay.abandon()
