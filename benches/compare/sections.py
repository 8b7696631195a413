"""The measurements. Each section yields Markdown, one line as soon as it has it."""

import json
import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import plot
from inputs import TIERS, WORK, Case, locate
from recount import WrongAnswerError
from runs import Product, Run, baseline, race

Lines = Iterator[str]

# On these tiers the aim is the last count of disks alone.
FINAL_ONLY = ("dense", "hard")
RIVALS = {"paper": ["highs", "expert"], "usual": ["highs", "expert"], "large": ["expert"]}

# At one density, so that only the number of points changes.
SCALING = [
    Case(f"uniform_{count}_{round(4 * math.sqrt(count))}", 10, 20)
    for count in (1_000, 10_000, 100_000, 1_000_000, 10_000_000)
]


@dataclass(frozen=True)
class Bench:
    product: Product
    only: str

    def choose(self, cases: list[Case]) -> list[Case]:
        return [case for case in cases if self.only in str(case)]

    def cases(self, *tiers: str) -> Iterator[tuple[Case, list[str]]]:
        """Each case with its tier's flags."""
        for tier in tiers:
            for case in self.choose(TIERS[tier]):
                yield case, ["--prove", "final"] if tier in FINAL_ONLY else []


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def header(*names: str) -> str:
    return f"{row(*names)}\n|---|{'--:|' * (len(names) - 1)}"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def proof(run: Run) -> str:
    if not run.answer["optimal"]:
        return f"gap {run.gap:.3%}"
    return "every i" if all(step["optimal"] for step in run.answer["iterations"]) else "m"


def memory(run: Run) -> str:
    return "not measured" if run.mebibytes is None else f"{run.mebibytes:,.0f}"


def tier(name: str, bench: Bench) -> Lines:
    rivals, limit = RIVALS.get(name, []), bench.product.time_limit
    ratios: dict[str, list[float]] = {rival: [] for rival in rivals}
    titles = [title for rival in rivals for title in (f"{rival}, s", "Ratio")]
    yield header("Case", "Covered", "Proven", "Seconds", "MiB", *titles)
    for case, flags in bench.cases(name):
        run = bench.product.solve(case, *flags)
        cells = [
            f"{run.answer['covered_weight']:,.0f}",
            proof(run),
            figure(run.seconds),
            memory(run),
        ]
        for rival in rivals:
            seconds = race(rival, case, run.answer, limit)
            ratio = (seconds or limit) / run.seconds
            above = "" if seconds else "> "
            cells.append(figure(seconds) if seconds else f"none in {limit:g}")
            cells.append(above + figure(ratio) if run.answer["optimal"] else "no proof")
            ratios[rival] += [ratio] if run.answer["optimal"] else []
        yield row(case, *cells)
    for rival, found in ratios.items():
        if found:
            mean, least = figure(statistics.geometric_mean(found)), figure(min(found))
            yield (
                f"\nAgainst {rival}, over {len(found)} proven cases: {mean} times as fast in the "
                f"geometric mean, and {least} at the least. No proof counts as {limit:g} s."
            )


def table_1(bench: Bench) -> Lines:
    files = [locate(case.points) for case, _ in bench.cases("paper")]
    printed = baseline("paper", "table", *map(str, files))
    yield printed.replace(f"{WORK / 'inputs'}/", "").replace(".csv", "").rstrip()


def one_disk(bench: Bench) -> Lines:
    yield header("Case", "Covered", "mostpoints, s", "Four grids, s", "Ratio")
    for case, _ in bench.cases("dense"):
        single = replace(case, disks=1)
        run = bench.product.solve(single)
        arguments = [str(locate(case.points)), str(case.radius), str(bench.product.time_limit)]
        grids = json.loads(baseline("paper", "one-disk", *arguments))
        weight, share = run.answer["covered_weight"], grids["share_done"]
        if grids["covered_weight"] > weight or (share == 1 and grids["covered_weight"] < weight):
            raise WrongAnswerError(f"{single}: {weight}, but the grids' {grids['covered_weight']}")
        seconds = grids["seconds"] / share
        shown = figure(seconds) + ("" if share == 1 else f" (estimated from {share:.1%})")
        yield row(
            single, f"{weight:,.0f}", figure(run.seconds), shown, figure(seconds / run.seconds)
        )


def scaling(bench: Bench) -> Lines:
    yield header("Points", "Proven", "Seconds", "Times the row above", "MiB", "csv, s", "Times csv")
    measured: list[plot.Timing] = []
    for case in bench.choose(SCALING):
        run = bench.product.solve(case)
        parsing = json.loads(baseline("csv_parse", str(locate(case.points))))["seconds"]
        growth = figure(run.seconds / measured[-1].solving) if measured else ""
        measured.append(plot.Timing(run.answer["points"], run.seconds, parsing))
        plot.scaling(measured, WORK / "scaling.png")
        cells = [proof(run), figure(run.seconds), growth, memory(run), figure(parsing)]
        yield row(f"{run.answer['points']:,}", *cells, figure(run.seconds / parsing))
    yield "\n![Seconds against the number of points](scaling.png)"


def threads(bench: Bench) -> Lines:
    yield header("Case", "1 thread, s", "2 threads, s", "Speed-up")
    for case, flags in bench.cases("large", "dense", "hard"):
        one, two = (bench.product.solve(case, *flags, "--threads", count) for count in "12")
        if one.answer["optimal"] and two.answer["optimal"]:
            if one.answer["disks"] != two.answer["disks"]:
                raise WrongAnswerError(f"{case}: the disks depend on the number of threads")
            verdict = figure(one.seconds / two.seconds)
        else:
            verdict = f"{proof(one)} against {proof(two)}"
        yield row(case, figure(one.seconds), figure(two.seconds), verdict)


def first_answer(bench: Bench) -> Lines:
    yield header("Case", "Seconds after the upload", "Covered", "Gap to its bound")
    with bench.product.server() as url:
        for case, _ in bench.cases("usual", "large", "dense", "hard"):
            seconds, report = bench.product.first_answer(case, url)
            weight, bound = report["covered_weight"], report["upper_bound"]
            yield row(case, figure(seconds), f"{weight:,.0f}", f"{1 - weight / bound:.2%}")


def approximations(bench: Bench) -> Lines:
    ways: list[tuple[list[str], float]] = [
        (["--gap", "0.1%"], 0),
        (["--gap", "1%"], 0),
        ([], 0.01),
        ([], 0.05),
        (["--greedy"], 0),
    ]
    yield header("Case", "Flags", "Seconds", "Speed-up", "Covered, of exact", "Gap to its bound")
    for case, flags in bench.cases("hard", "dense"):
        exact = bench.product.solve(case, *flags)
        yield row(case, "none", figure(exact.seconds), "", "", f"{exact.gap:.3%}")
        for extra, tolerance in ways:
            run = bench.product.solve(case, *flags, *extra, tolerance=tolerance)
            if not tolerance and run.answer["upper_bound"] < exact.answer["covered_weight"]:
                raise WrongAnswerError(f"{case}: the bound under {extra[0]} is too low")
            label = " ".join(extra) or f"--tolerance {tolerance}"
            above = "" if exact.answer["optimal"] else "> "
            speed_up = above + figure(exact.seconds / run.seconds)
            if run.answer["stop_reason"] == "time_limit":
                speed_up = "out of time"
            share = run.answer["covered_weight"] / exact.answer["covered_weight"]
            cells = [figure(run.seconds), speed_up, f"{share:.3%}", f"{run.gap:.3%}"]
            yield row("", f"`{label}`", *cells)


SECTIONS: dict[str, tuple[str, Callable[[Bench], Lines]]] = {
    "table-1": ("The paper's Table 1: two disks of radius 10", table_1),
    "paper": ("The paper's sizes against the yardsticks", partial(tier, "paper")),
    "usual": ("Usual inputs against the yardsticks", partial(tier, "usual")),
    "large": ("Large inputs against the stronger yardstick", partial(tier, "large")),
    "dense": ("Thousands of points in a disk", partial(tier, "dense")),
    "one-disk": ("One disk against the paper's four grids", one_disk),
    "hard": ("Disks that crowd each other", partial(tier, "hard")),
    "scaling": ("More points at one density, beside the csv crate's parsing", scaling),
    "threads": ("One thread against two", threads),
    "first-answer": ("Time to the first answer with m disks", first_answer),
    "approximations": ("What --gap, --tolerance and --greedy buy", approximations),
}
