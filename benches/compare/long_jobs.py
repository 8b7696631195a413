"""What a long job pays for checkpoints and restarts, and what a short one waits behind it."""

import json
import os
import signal
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from daemon import Daemon
from inputs import Case, locate
from recount import Answer, WrongAnswerError, check

RESTART_SECONDS = 10
TIME_LIMIT = ["--prove", "final", "--time-limit", "1h"]


def seconds_spent(daemon: Daemon, job: str) -> float:
    """The solver's time in all attempts, lost work included."""
    events = map(json.loads, daemon.command("watch", job, "--format", "json").splitlines())
    return float(max(event.get("seconds", 0) for event in events))


def prove(daemon: Daemon, case: Case, stop: signal.Signals | None) -> tuple[Answer, float, int]:
    """The answer, the solver's seconds and the number of restarts."""
    job, restarts = daemon.command("submit", *case.arguments(), *TIME_LIMIT).strip(), 0
    with ThreadPoolExecutor() as pool:
        result = pool.submit(daemon.command, "result", job, "--format", "json")
        while not wait([result], timeout=RESTART_SECONDS if stop else None).done:
            daemon.restart(stop or signal.SIGTERM)
            restarts += 1
    answer = json.loads(result.result())
    check(locate(case.points), case.radius, case.disks, answer)
    if not answer["optimal"]:
        raise WrongAnswerError(f"{case}: no proof, for {answer['stop_reason']}")
    return answer, seconds_spent(daemon, job), restarts


@dataclass(frozen=True)
class CheckpointCost:
    count: int
    largest_mebibytes: float
    standing_still: float
    """The share of the solver's time in which it wrote them out."""
    storing: float
    """The share of the cores that the rest of the daemon took, mostly to store them."""


def checkpoint_cost(daemon: Daemon, case: Case, limit: float) -> CheckpointCost:
    flags = ["--prove", "final", "--time-limit", str(limit)]
    job = daemon.command("submit", *case.arguments(), *flags).strip()
    before, began = daemon.seconds_beside_solvers(), time.perf_counter()
    daemon.command("result", job)
    storing = (daemon.seconds_beside_solvers() - before) / (os.cpu_count() or 1)
    stored, seconds = daemon.log("checkpoint stored"), time.perf_counter() - began
    largest = max(line["bytes"] for line in stored) / 2**20
    still = sum(line["still"] for line in stored)
    return CheckpointCost(len(stored), largest, still / seconds, storing / seconds)


def waits(daemon: Daemon, long: Case, short: Case) -> Iterator[tuple[int, float, float]]:
    """For each priority, the median and the longest time of a short job behind four long ones."""
    for _ in range(4):
        daemon.command("submit", *long.arguments(), *TIME_LIMIT)
    for priority in (1, 0, -1):
        times = []
        for pause in (7, 0.3, 2, 5, 1):
            time.sleep(pause)
            began = time.perf_counter()
            daemon.command("solve", *short.arguments(), "--priority", str(priority))
            times.append(time.perf_counter() - began)
        yield priority, statistics.median(times), max(times)
