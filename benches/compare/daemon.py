"""The product as a daemon on loopback, with an empty store and its usual settings."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Self

from inputs import ROOT

START_SECONDS = 30


def output(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} ended with {done.returncode}: {done.stderr}")
    return done.stdout


class Daemon:
    def __init__(self, binary: Path, *flags: str) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.binary, self.flags, self.folder = binary, flags, tempfile.TemporaryDirectory()
        self.log_file = Path(self.folder.name) / "log"
        self.process = self.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        self.folder.cleanup()

    def start(self) -> subprocess.Popen[bytes]:
        command = [str(self.binary), "serve", "--listen", f"127.0.0.1:{self.port}", *self.flags]
        command += ["--log-format", "json", "--log-level", "debug"]
        with self.log_file.open("a") as log:
            process = subprocess.Popen(command, stderr=log, cwd=self.folder.name)
        deadline = time.monotonic() + START_SECONDS
        while time.monotonic() < deadline:
            with contextlib.suppress(ConnectionError):
                socket.create_connection(("127.0.0.1", self.port)).close()
                return process
            time.sleep(0.02)
        raise RuntimeError("the daemon did not start")

    def restart(self, stop: signal.Signals) -> None:
        self.process.send_signal(stop)
        self.process.wait()
        self.process = self.start()

    def client(self, *arguments: str) -> list[str]:
        return [str(self.binary), *arguments, "--server", f"http://127.0.0.1:{self.port}"]

    def command(self, *arguments: str) -> str:
        return output(self.client(*arguments))

    def log(self, message: str) -> list[dict[str, Any]]:
        lines = map(json.loads, self.log_file.read_text().splitlines())
        return [line for line in lines if line["message"] == message]

    def seconds_beside_solvers(self) -> float:
        """The processor time of its other threads. It needs Linux."""
        ticks = 0
        for thread in Path(f"/proc/{self.process.pid}/task").glob("*/stat"):
            with contextlib.suppress(OSError):
                name, _, rest = thread.read_text().rpartition(")")
                ticks += 0 if name.endswith("(solver") else sum(map(int, rest.split()[11:13]))
        return ticks / os.sysconf("SC_CLK_TCK")
