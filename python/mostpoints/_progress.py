"""One line that tells how a job is going, in a terminal or a notebook."""

import shutil
import sys
import time
from typing import Any

from .v1 import answer_pb2, job_pb2

REFRESH_SECONDS = 0.1
BAR_WIDTH = 16

# A proof that has taken this long may take much longer.
HINT_SECONDS = 5.0


def _kernel_display() -> Any:
    """IPython's module for output, inside a notebook."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return sys.modules.get("IPython.display") if hasattr(shell, "kernel") else None


class Progress:
    """With `wanted` None it shows only where a person is looking."""

    def __init__(self, wanted: bool | None, hint: str = "") -> None:
        self._notebook, self._handle = _kernel_display(), None
        self._is_terminal = bool(sys.stderr and sys.stderr.isatty())
        self._is_on = bool(self._notebook or self._is_terminal) if wanted is None else wanted
        self._hint, self._began, self._due, self._has_shown = hint, time.monotonic(), 0.0, False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._has_shown and (self._notebook or self._is_terminal):
            self.say("")

    def say(self, line: str) -> None:
        if not self._is_on:
            return
        self._has_shown, self._due = True, time.monotonic() + REFRESH_SECONDS
        if self._notebook and self._handle:
            self._handle.update({"text/plain": line}, raw=True)
        elif self._notebook:
            self._handle = self._notebook.display({"text/plain": line}, raw=True, display_id=True)
        elif self._is_terminal:
            fitted = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{fitted}", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr)

    def show(self, event: job_pb2.Event, most_disks: int) -> None:
        kind = event.WhichOneof("kind")
        if kind == "paused":
            self.say("Waiting for a worker")
        elif kind in ("iteration", "progress") and self._is_on and time.monotonic() >= self._due:
            is_slow = time.monotonic() - self._began > HINT_SECONDS
            step = event.iteration if kind == "iteration" else event.progress
            self.say(_standing(step, most_disks) + (self._hint if is_slow else ""))


def _standing(step: answer_pb2.Iteration | answer_pb2.Progress, most_disks: int) -> str:
    count = f"{step.disks} disks"
    if most_disks:
        done = BAR_WIDTH * min(step.disks, most_disks) // most_disks
        count = f"[{'#' * done:<{BAR_WIDTH}}] {step.disks}/{most_disks} disks"
    gap = 1 - step.covered_weight / step.upper_bound if step.upper_bound else 0.0
    return f"{count}, weight {step.covered_weight:,.10g}, gap {gap:.2%}, {step.elapsed.seconds} s"
