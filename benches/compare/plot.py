"""The plot of time against the number of points."""

from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure


class Timing(NamedTuple):
    points: int
    solving: float
    parsing: float


def scaling(timings: list[Timing], path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot()
    points, solving, parsing = zip(*timings, strict=True)
    axes.loglog(points, solving, "o-", color="#0072b2", label="mostpoints, the whole process")
    axes.loglog(points, parsing, "s--", color="#d55e00", label="the csv crate, parsing alone")
    axes.set(xlabel="Points", ylabel="Seconds", title="20 disks on uniform points")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)
