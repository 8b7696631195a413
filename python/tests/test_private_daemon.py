"""The daemon that `solve` starts, seen from outside the Python that it serves."""

import contextlib
import gc
import os
import pty
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from conftest import ROOT, wait_until
from hard import crowded

import mostpoints

PAIR = [[0, 0], [1, 0], [9, 9]]
PRELUDE = f"""
import os, sys, time, mostpoints
sys.path.append({str(ROOT / "python" / "tests")!r})
def small(): return mostpoints.solve({PAIR}, radius=1, disks=1)
"""


@contextlib.contextmanager
def python(script, **options):
    command = [sys.executable, "-u", "-c", PRELUDE + script]
    pipes = {"stdout": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command, **pipes, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def daemons(pid=None):
    return [it for it in psutil.Process(pid).children() if it.cmdline()[1:] == ["bridge", "daemon"]]


def socket_of(daemon):
    return next(it.laddr for it in daemon.net_connections("unix") if it.laddr)


def is_gone(daemon):
    with contextlib.suppress(psutil.NoSuchProcess):
        return daemon.status() == psutil.STATUS_ZOMBIE
    return True


def test_one_daemon_serves_every_call_and_no_other_user():
    with ThreadPoolExecutor(4) as threads:
        answers = threads.map(lambda _: mostpoints.solve(PAIR, radius=1, disks=1), range(12))
        assert {answer.covered_weight for answer in answers} == {2}
    (daemon,) = daemons()
    assert not daemon.net_connections("inet")
    folder = os.stat(os.path.dirname(socket_of(daemon)))
    assert (stat.S_IMODE(folder.st_mode), folder.st_uid) == (0o700, os.getuid())


def test_a_daemon_that_was_killed_is_replaced():
    earlier = mostpoints.solve(PAIR, radius=1, disks=1)
    (daemon,) = daemons()
    daemon.terminate()
    wait_until(lambda: is_gone(daemon))
    assert mostpoints.solve(PAIR, radius=1, disks=1).covered_weight == 2
    assert len(earlier.disks) == 1
    with pytest.raises(mostpoints.ServerError):
        _ = earlier.assignments


def test_a_job_is_freed_with_its_answer():
    answer = mostpoints.solve(PAIR, radius=1, disks=1)
    job = answer.job_id
    assert job in [it.id for it in mostpoints.Client().jobs()]
    del answer
    gc.collect()
    wait_until(lambda: job not in [it.id for it in mostpoints.Client().jobs()])


@pytest.mark.parametrize("ending", ["exit", "kill", "kill beside a fork"])
def test_it_is_never_left_behind(ending, tmp_path):
    fork = "if os.fork() == 0: time.sleep(60)" if "fork" in ending else ""
    script = f"""
from hard import crowded
points, asked = crowded()
mostpoints.Client().submit(points, **asked)
{fork}
print("running")
sys.stdin.readline()
"""
    # Too long a folder for a socket.
    long = tmp_path / ("x" * 100)
    long.mkdir()
    with python(script, stdin=subprocess.PIPE, env=os.environ | {"TMPDIR": str(long)}) as process:
        assert process.stdout.readline() == "running\n"
        (daemon,) = daemons(process.pid)
        folder = os.path.dirname(socket_of(daemon))
        process.stdin.close() if ending == "exit" else process.kill()
        wait_until(lambda: is_gone(daemon), 10)
        assert not os.path.exists(folder)


def test_a_forked_child_has_a_daemon_of_its_own():
    script = """
import multiprocessing
def work(_): return small()
small()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print([len(answer.assignments) for answer in pool.map(work, range(3))])
print(small().covered_weight)
"""
    with python(script) as process:
        assert process.communicate(timeout=60)[0] == "[3, 3, 3]\n2.0\n"


def test_ctrl_c_in_a_terminal_returns_the_best_so_far():
    script = """
import signal
from hard import crowded
# A shell's background job inherits a SIGINT that is ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
points, asked = crowded()
answer = mostpoints.solve(points, **asked, on_iteration=lambda it: it.disks == 9 and print("nine"))
print(answer.stop_reason, len(answer.disks) >= 9, answer.covered_weight < answer.upper_bound)
print(small().covered_weight)
"""
    screen, terminal = pty.openpty()
    with python(script, stderr=terminal) as process:
        assert process.stdout.readline() == "nine\n"
        # A terminal signals the whole group.
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=60)[0]
    assert said.endswith("cancelled True True\n2.0\n")
    assert "/110 disks, weight" in os.read(screen, 1 << 16).decode()


def test_interrupts_at_any_moment_of_a_watch_leave_the_channel_usable():
    script = """
import random, signal
from hard import crowded
job = mostpoints.Client().submit(crowded()[0], radius=3, disks=300, greedy=True)
steps = len(list(job.watch(centres=False)))
signal.signal(signal.SIGALRM, signal.default_int_handler)
random.seed(0)
for _ in range(150):
    try:
        for step in job.watch(centres=False):
            if step.step == 1: signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-5, 2e-3))
        time.sleep(9)
    except KeyboardInterrupt: pass
print(steps, len(list(job.watch(centres=False))))
"""
    with python(script) as process:
        assert process.communicate(timeout=60)[0] == "300 300\n"


def test_a_callback_that_fails_stops_the_job():
    points, asked = crowded()
    with pytest.raises(ZeroDivisionError):
        mostpoints.solve(points, **asked, on_iteration=lambda _: 1 / 0)
    wait_until(lambda: not mostpoints.Client().jobs(state=["queued", "running"]))


def test_numpy_and_grpc_are_enough():
    script = """
sys.modules["pandas"] = sys.modules["geopandas"] = sys.modules["dask"] = None
answer = small()
print(answer.disks["x"].tolist(), answer.assignments["disk"].tolist(), answer.iterations["disks"])
try: mostpoints.dask
except ImportError as error: print(error)
"""
    with python(script) as process:
        said = process.communicate(timeout=60)[0]
    assert said.splitlines() == [
        "[0.5] [1, 1, 0] [1]",
        'mostpoints.dask needs Dask: pip install "mostpoints[dask]"',
    ]
