"""Runs and times the product, the yardsticks and the Rust baselines."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from daemon import Daemon, output
from inputs import Case, locate
from recount import Answer, WrongAnswerError, check

GNU_TIME = Path("/usr/bin/time")
YARDSTICKS = {"highs": "peer.py", "expert": "expert.py"}
YARDSTICK_MEMORY = 16 << 30

# Runs shorter than this are repeated, and the best counts.
SHORT_SECONDS = 2.0
REPEATS = 3

# What a process gets beyond its time limit, to start, read and end.
GRACE_SECONDS = 30


@dataclass(frozen=True)
class Run:
    answer: Answer
    seconds: float
    """For the whole process."""
    mebibytes: float | None

    @property
    def gap(self) -> float:
        weight, bound = self.answer["covered_weight"], self.answer["upper_bound"]
        return float(max(0, bound - weight) / bound)


@dataclass(frozen=True)
class Product:
    binary: Path
    time_limit: float

    def solve(self, case: Case, *flags: str, tolerance: float = 0) -> Run:
        """The fastest run, with its answer checked."""
        command = [*case.arguments(), *flags, "--time-limit", str(self.time_limit)]
        command += ["--tolerance", str(tolerance)] if tolerance else []
        best = self.fastest(command)
        check(locate(case.points), case.radius, case.disks, best.answer, tolerance)
        return best

    def fastest(self, arguments: list[str]) -> Run:
        runs = [self.run_once(arguments)]
        while len(runs) < REPEATS and runs[0].seconds < SHORT_SECONDS:
            runs.append(self.run_once(arguments))
        return min(runs, key=lambda run: run.seconds)

    def run_once(self, arguments: list[str]) -> Run:
        # A child's own count of peak memory would start from that of this large process.
        with tempfile.NamedTemporaryFile("r") as peak:
            has_meter = sys.platform == "linux" and GNU_TIME.exists()
            meter = [str(GNU_TIME), "-f", "%M", "-o", peak.name] if has_meter else []
            began = time.perf_counter()
            printed = output([*meter, str(self.binary), "solve", *arguments, "--format", "json"])
            seconds = time.perf_counter() - began
            return Run(json.loads(printed), seconds, int(peak.read()) / 1024 if meter else None)

    def first_answer(self, case: Case, daemon: Daemon) -> tuple[float, Answer]:
        """The seconds from the upload's end to the first report of m disks, and that report."""
        limit = ["--time-limit", str(self.time_limit)]
        job = daemon.command("submit", *case.arguments(), *limit).strip()
        began = time.perf_counter()
        watch = daemon.client("watch", job, "--format", "json")
        with subprocess.Popen(watch, stdout=subprocess.PIPE, text=True) as watcher:
            for event in map(json.loads, watcher.stdout or []):
                is_full = event["event"] == "iteration" and event["disks"] == case.disks
                if is_full or event["event"] == "finished":
                    seconds = time.perf_counter() - began
                    daemon.command("cancel", job)
                    watcher.communicate()
                    return seconds, event
        raise RuntimeError(f"{case}: the watch ended before the job")


def run_yardstick(script: str, arguments: list[str], seconds: float) -> list[str]:
    """The lines that it prints before it ends, runs out of memory or is killed."""

    def limit_memory() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (YARDSTICK_MEMORY, YARDSTICK_MEMORY))

    try:
        done = subprocess.run(
            [sys.executable, str(Path(__file__).with_name(script)), *arguments],
            capture_output=True,
            timeout=seconds,
            preexec_fn=limit_memory if sys.platform == "linux" else None,
            check=False,
        )
    except subprocess.TimeoutExpired as killed:
        return (killed.stdout or b"").decode().split("\n")[:-1]
    errors = done.stderr.decode()
    if done.returncode != 0 and "Memory" not in errors and "alloc" not in errors:
        raise RuntimeError(f"the yardstick {script} broke on {' '.join(arguments)}: {errors}")
    return done.stdout.decode().splitlines()


def race(yardstick: str, case: Case, ours: Answer, time_limit: float) -> float | None:
    """The yardstick's seconds to a proof, if it has one within its time and memory."""
    arguments = [*case.arguments(), "--time-limit", str(time_limit)]
    lines = run_yardstick(YARDSTICKS[yardstick], arguments, time_limit + GRACE_SECONDS)
    if not lines:
        return None
    theirs = json.loads(lines[-1])
    if theirs["covered_weight"] > ours["upper_bound"]:
        raise WrongAnswerError(f"{case}: {yardstick} covers {theirs['covered_weight']}")
    # A proof of less than our disks were recounted to cover is no proof.
    is_proof = theirs["optimal"] and theirs["covered_weight"] >= ours["covered_weight"]
    return float(theirs["seconds"]) if is_proof and theirs["seconds"] <= time_limit else None


def baseline(name: str, *arguments: str) -> str:
    """What one of the Rust benchmarks prints."""
    return output(["cargo", "bench", "--quiet", "--bench", name, "--", *arguments])
