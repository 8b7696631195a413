"""Streams towns to a daemon, prints each OPT_i, and resumes the watch if it breaks."""

import argparse
import csv
import os
import sys
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import grpc

from mostpoints.v1.job_pb2 import Event, Job
from mostpoints.v1.problem_pb2 import SPACE_EARTH, JobSpec, PointBatch, Problem
from mostpoints.v1.service_pb2 import SubmitJobRequest, UploadPart, WatchJobRequest
from mostpoints.v1.service_pb2_grpc import SolverServiceStub

BATCH_POINTS = 50_000
MOST_RETRIES = 120

TOKEN = os.environ.get("MOSTPOINTS_TOKEN")
METADATA = (("authorization", f"Bearer {TOKEN}"),) if TOKEN else ()


def connect(server: str) -> SolverServiceStub:
    """Connects to http://HOST:PORT or https://HOST:PORT."""
    scheme, _, address = server.rstrip("/").rpartition("://")
    if scheme != "https":
        return SolverServiceStub(grpc.insecure_channel(address))
    authority = os.environ.get("MOSTPOINTS_CA_CERT")
    tls = grpc.ssl_channel_credentials(Path(authority).read_bytes() if authority else None)
    return SolverServiceStub(grpc.secure_channel(address, tls))


def read_towns(path: Path) -> Iterator[tuple[float, float, float]]:
    """The longitude, the latitude and the population of each row."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file, restval="")
        for row in rows:
            try:
                yield float(row["lon"]), float(row["lat"]), float(row["population"])
            except (KeyError, ValueError) as error:
                raise ValueError(f"{path}, line {rows.line_num}: {error!r}") from None


def upload(problem: Problem, path: Path) -> Iterator[SubmitJobRequest]:
    """The problem, then the points as packed columns, read as they are sent, then the end."""
    yield SubmitJobRequest(upload=UploadPart(spec=JobSpec(problem=problem, require_end=True)))
    towns = read_towns(path)
    try:
        while batch := list(islice(towns, BATCH_POINTS)):
            x, y, weights = zip(*batch, strict=True)
            yield SubmitJobRequest(upload=UploadPart(points=PointBatch(x=x, y=y, weights=weights)))
    except (OSError, ValueError) as error:
        # gRPC cancels the upload, but does not pass the cause on.
        print(error, file=sys.stderr)
        raise
    yield SubmitJobRequest(upload=UploadPart(points=PointBatch(), end=True))


def watch(solver: SolverServiceStub, job_id: str) -> Iterator[Event]:
    """Each event once and in order, however often the connection breaks."""
    request = WatchJobRequest(job_id=job_id, omit_centres=True)
    retries = 0
    while True:
        try:
            for response in solver.WatchJob(request, metadata=METADATA):
                request.after_sequence, retries = response.event.sequence, 0
                yield response.event
            return
        except grpc.RpcError as error:
            retries += 1
            if error.code() != grpc.StatusCode.UNAVAILABLE or retries > MOST_RETRIES:
                raise
            print(f"resuming after event {request.after_sequence}", file=sys.stderr)
            time.sleep(1)


def print_answer(job: Job) -> None:
    """Prints the disks, or exits with the reason why there are none."""
    if not job.HasField("solution"):
        sys.exit(job.failure.message or "the job was cancelled before it began")
    for disk in job.solution.disks:
        print(f"disk at {disk.centre.x:.6f}, {disk.centre.y:.6f} adds {disk.added_weight:.15g}")


def main() -> None:
    """Runs one job."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="CSV with the columns lon, lat and population")
    parser.add_argument("radius", type=float, help="in metres")
    parser.add_argument("disks", type=int)
    args = parser.parse_args()

    solver = connect(os.environ.get("MOSTPOINTS_SERVER", "http://127.0.0.1:50051"))
    problem = Problem(space=SPACE_EARTH, radius=args.radius, disks=args.disks)
    job = solver.SubmitJob(upload(problem, args.file), metadata=METADATA).job
    print(f"job {job.id}", flush=True)
    for event in watch(solver, job.id):
        if event.HasField("iteration"):
            best = event.iteration
            proof = "proven" if best.optimal else f"at most {best.upper_bound:.15g}"
            print(f"OPT_{best.disks} covers {best.covered_weight:.15g}, {proof}", flush=True)
        elif event.HasField("finished"):
            print_answer(event.finished)


if __name__ == "__main__":
    try:
        main()
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
