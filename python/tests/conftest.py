"""The tests run the installed package if there is one, and else this checkout's."""

import importlib.util
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import geopandas
import matplotlib
import pandas
import pytest

matplotlib.use("agg")

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"

if importlib.util.find_spec("mostpoints") is None:
    # Workers, kernels and scripts need it too.
    os.environ["PYTHONPATH"] = str(ROOT / "python")
    sys.path.insert(0, os.environ["PYTHONPATH"])
    os.environ.setdefault("MOSTPOINTS_BINARY", str(ROOT / "target" / "debug" / "mostpoints"))
BINARY = os.environ.get("MOSTPOINTS_BINARY") or str(Path(sys.executable).parent / "mostpoints")


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::mostpoints.InputWarning")


def command_line(*arguments):
    """The answer of `mostpoints solve`, as JSON."""
    command = [BINARY, "solve", *map(str, arguments), "--format", "json"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


@pytest.fixture
def table():
    return pandas.read_csv(EXAMPLES / "towns.csv")


@pytest.fixture
def towns():
    """With labels that are neither numbers nor in order."""
    table = pandas.read_csv(EXAMPLES / "towns.csv")
    table.index = pandas.Index([f"t{at * 7 % len(table)}-{at}" for at in table.index], name="code")
    places = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326)
    return geopandas.GeoDataFrame(table, geometry=places)


class Server:
    def __init__(self, folder, flags):
        self.folder, self.flags, self.address = folder, flags, "127.0.0.1:0"
        self.start()

    def start(self):
        log = self.folder / "log"
        with log.open("w") as out:
            command = [BINARY, "serve", f"--listen={self.address}", *self.flags]
            self.process = subprocess.Popen(command, cwd=self.folder, stderr=out)
        wait_until(lambda: "ready" in log.read_text() or self.process.poll() is not None)
        self.address = re.search(r"listening address=(\S+)", log.read_text())[1]
        self.url = f"http://{self.address}"

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def serve(tmp_path):
    """Starts `mostpoints serve` on loopback, with some flags."""
    servers = []

    def start(*flags):
        servers.append(Server(tmp_path, flags))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()
