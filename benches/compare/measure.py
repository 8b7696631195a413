"""Measures the product, and writes a Markdown file for each section to target/bench.

Every answer is recounted, and a wrong one ends the run. The product's seconds are for its whole
process, proving every count of disks except in the sections dense, hard, cover, many and limits;
runs under 2 s are the best of three. The yardsticks solve only the last count, and their seconds
leave out Python's start and numba's compilation.
"""

import argparse
import math
import os
import platform
import sys
import time
import warnings
from pathlib import Path

from inputs import ROOT, WORK
from limits import Race
from recount import WrongAnswerError
from runs import Product
from sections import SECTIONS, Bench


def machine() -> str:
    about = Path("/proc/cpuinfo")
    lines = about.read_text().splitlines() if about.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores"


def write_section(name: str, bench: Bench, budget: float) -> None:
    title, section = SECTIONS[name]
    deadline = time.monotonic() + budget
    with (WORK / f"{name}.md").open("w", encoding="utf-8") as file:

        def emit(line: str) -> None:
            print(line, flush=True)
            print(line, file=file, flush=True)

        emit(f"## {title}\n\n{machine()}; time limit {bench.product.time_limit:g} s.\n")
        for line in section(bench):
            emit(line)
            if time.monotonic() > deadline:
                emit(f"\nStopped here: the section's {budget:g} s were used up.")
                break
        emit("")


def main() -> None:
    listed = "\n".join(f"  {name:16}{title}" for name, (title, _) in SECTIONS.items())
    parser = argparse.ArgumentParser(
        prog="benches/run",
        description=__doc__,
        epilog=f"sections:\n{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help="default: all")
    add("--only", default="", metavar="TEXT", help="only the cases whose name holds this")
    add("--time-limit", type=float, default=60, help="seconds for each run (default: 60)")
    add(
        "--budget",
        type=float,
        help="seconds after which a section starts no new row (default: 900)",
    )
    add("--binary", type=Path, default=ROOT / "target" / "release" / "mostpoints")
    add = parser.add_argument_group(
        "for the section limits, which has no budget by default"
    ).add_argument
    add(
        "--data",
        type=Path,
        default=WORK / "inputs",
        metavar="FOLDER",
        help="the published inputs; see plan_cases.py",
    )
    add(
        "--records",
        type=Path,
        default=WORK / "limits-milp.json",
        metavar="FILE",
        help="where the MILP's results are kept for reuse; delete it to measure them again",
    )
    add(
        "--side",
        choices=["both", "ours", "milp"],
        default="both",
        help="who runs; ours still shows the MILP's kept results",
    )
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")

    WORK.mkdir(parents=True, exist_ok=True)
    os.environ["MOSTPOINTS_BINARY"] = str(args.binary.resolve())
    warnings.filterwarnings("ignore", "on the WGS84 ellipsoid")
    plans = Race(args.data.resolve(), args.records, args.side)
    bench = Bench(Product(args.binary.resolve(), args.time_limit), args.only, plans)
    try:
        for name in args.sections or SECTIONS:
            write_section(name, bench, args.budget or (math.inf if name == "limits" else 900))
    except WrongAnswerError as error:
        sys.exit(f"wrong answer: {error}")


if __name__ == "__main__":
    main()
