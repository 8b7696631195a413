"""Runs `mostpoints bridge`, which reads the input and words the answers. See `src/pipe.rs`."""

import contextlib
import functools
import importlib.metadata
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from ._errors import ServerError

if sys.platform == "linux":
    import fcntl

BAD_INPUT = 2
PIPE_BYTES = 1 << 20

Blob: TypeAlias = bytes | NDArray[Any]


class Message(NamedTuple):
    fields: dict[str, Any]
    blobs: Sequence[Blob] = ()


@functools.cache
def _installed_binary() -> str:
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("mostpoints") or ():
            if file.name in ("mostpoints", "mostpoints.exe"):
                # With `pip install --target`, the record is of where the script would have gone.
                beside = os.path.join(os.path.dirname(__file__), "..", "bin", file.name)
                for path in filter(os.path.isfile, (str(file.locate()), beside)):
                    return os.path.abspath(path)
    raise ServerError("the mostpoints program is missing: reinstall, or set MOSTPOINTS_BINARY")


class Bridge:
    """One run of the program. `reword` puts its errors in the caller's terms."""

    def __init__(
        self,
        arguments: Sequence[str],
        variables: Mapping[str, str] | None = None,
        reword: Callable[[str], str] = str,
    ) -> None:
        self._reword = reword
        self._process = subprocess.Popen(
            [os.environ.get("MOSTPOINTS_BINARY") or _installed_binary(), "bridge", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=variables,
            # Ctrl-C in a terminal is for Python, which decides what it means.
            start_new_session=True,
        )
        streams = (self._process.stdin, self._process.stdout, self._process.stderr)
        self._input, self._output, self._errors = cast(tuple[IO[bytes], ...], streams)
        if sys.platform == "linux":
            for pipe in (self._input, self._output):
                # Fewer turns are taken, unless the user has had their share of large pipes.
                with contextlib.suppress(OSError):
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def __enter__(self) -> "Bridge":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self.close()

    def is_running(self) -> bool:
        return self._process.poll() is None

    def hang_up(self) -> None:
        """It gets no more replies, which tells it to end."""
        with contextlib.suppress(BrokenPipeError):
            self._input.close()

    def close(self) -> None:
        self.hang_up()
        self._output.close()
        self._errors.close()
        self._process.wait()

    def messages(self) -> Iterator[Message]:
        """What it says, up to and including the message that is `done`."""
        while line := self._output.readline():
            fields = json.loads(line)
            if "error" in fields:
                raise self._failure(fields["error"])
            blobs = [self._output.read(length) for length in fields["blobs"]]
            if list(map(len, blobs)) != fields["blobs"]:
                break
            yield Message(fields, blobs)
            if "done" in fields:
                return
        # A flag that is refused gets a paragraph, and then the usage.
        said = self._errors.read().decode(errors="replace").removeprefix("error: ")
        raise self._failure(" ".join(said.split("\n\n")[0].split()))

    def _failure(self, text: str) -> Exception:
        code = self._process.wait()
        text = self._reword(text) or f"the mostpoints program ended with status {code}"
        return ValueError(text) if code == BAD_INPUT else ServerError(text)

    def reply(self, message: Message) -> None:
        blobs = [it if isinstance(it, bytes) else _bytes_of(it) for it in message.blobs]
        line = json.dumps({**message.fields, "blobs": list(map(len, blobs))})
        # If it has ended, what it said last tells why.
        with contextlib.suppress(BrokenPipeError):
            self._input.writelines([line.encode() + b"\n", *blobs])
            self._input.flush()


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def perform(
    arguments: Sequence[str], task: Message, variables: Mapping[str, str] | None = None
) -> Message:
    """The outcome of a run that asks for one task."""
    with Bridge(arguments, variables) as bridge:
        for message in bridge.messages():
            if "ask" in message.fields:
                bridge.reply(task)
        return message
