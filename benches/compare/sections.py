"""The measurements. Each section yields Markdown, one line as soon as it has it."""

import json
import math
import signal
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import ground
import in_python
import limits
import long_jobs
import on_dask
import peer
import plot
import systems
from daemon import Daemon
from inputs import COVERS, TIERS, WORK, Case, locate
from recount import WrongAnswerError, check
from runs import Product, Run, baseline, race
from tables import Lines, figure, header, row

# On these tiers the aim is the last count of disks alone.
FINAL_ONLY = ("dense", "hard", "many")
RIVALS = {
    "paper": ["highs", "expert"],
    "usual": ["highs", "expert"],
    "large": ["expert"],
    "hard": ["expert"],
}

# At one density, so that only the number of points changes.
SCALING = [
    Case(f"uniform_{count}_{round(4 * math.sqrt(count))}", 10, 20)
    for count in (1_000, 10_000, 100_000, 1_000_000, 10_000_000)
]


@dataclass(frozen=True)
class Bench:
    product: Product
    only: str
    plans: limits.Race

    def choose(self, cases: list[Case]) -> list[Case]:
        return [case for case in cases if self.only in str(case)]

    def cases(self, *tiers: str) -> Iterator[tuple[Case, list[str]]]:
        """Each case with its tier's flags."""
        for tier in tiers:
            for case in self.choose(TIERS[tier]):
                yield case, ["--prove", "final"] if tier in FINAL_ONLY else []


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


def cover(bench: Bench) -> Lines:
    yield header("Case", "Disks", "At least", "Seconds", "MILP: disks", "At least", "Seconds")
    limit = bench.product.time_limit
    flags = ["--target", "100%", "--prove", "final", "--time-limit", str(limit)]
    peer.warm_up()
    for name, radius in (case for case in COVERS if bench.only in case[0]):
        path = locate(name)
        run = bench.product.run_once([str(path), "--radius", str(radius), *flags])
        disks, target = len(run.answer["disks"]), run.answer["target"]
        check(path, radius, len(run.answer["iterations"]), run.answer)
        began = time.perf_counter()
        instance = peer.Instance(str(path), radius)
        matrix = peer.members(instance, peer.candidates(instance), instance.chord)
        needed, found = peer.fewest_disks(matrix, instance.weights, instance.weights.sum(), limit)
        theirs = [found, needed, figure(time.perf_counter() - began)]
        if found < target["min_disks"] or not target["reached"]:
            raise WrongAnswerError(f"{name}: {target}, but the MILP has {found} disks")
        yield row(f"{name}, r = {radius}", disks, target["min_disks"], figure(run.seconds), *theirs)


def many(bench: Bench) -> Lines:
    yield header("Case", "Covered", "Proven", "Seconds", "MiB", "Greed covers", "Seconds")
    for case, flags in bench.cases("many"):
        run, greed = bench.product.solve(case, *flags), bench.product.solve(case, "--greedy")
        ours, theirs = (f"{each.answer['covered_weight']:,.0f}" for each in (run, greed))
        cells = [ours, proof(run), figure(run.seconds), memory(run)]
        yield row(case, *cells, theirs, figure(greed.seconds))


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
    with Daemon(bench.product.binary) as daemon:
        for case, _ in bench.cases("usual", "large", "dense", "hard"):
            seconds, report = bench.product.first_answer(case, daemon)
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


def restarts(bench: Bench) -> Lines:
    yield header("Case", "Every 10 s", "Restarts", "Covered", "Solver, s", "Ratio", "In all, s")
    for case in bench.choose(TIERS["minute"]):
        alone = bench.product.run_once([*case.arguments(), *long_jobs.TIME_LIMIT])
        weight, cells = alone.answer["covered_weight"], [figure(alone.seconds), 1]
        yield row(case, "no daemon", 0, f"{weight:,.0f}", *cells, figure(alone.seconds))
        for stop in (None, signal.SIGTERM, signal.SIGKILL):
            with Daemon(bench.product.binary, "--max-attempts", "100") as daemon:
                began = time.perf_counter()
                answer, seconds, count = long_jobs.prove(daemon, case, stop)
                cells = [
                    *map(figure, (seconds, seconds / alone.seconds, time.perf_counter() - began))
                ]
            if answer["covered_weight"] != weight:
                raise WrongAnswerError(f"{case}: {answer['covered_weight']} after restarts")
            yield row("", stop.name if stop else "nothing", count, "the same", *cells)


def checkpoints(bench: Bench) -> Lines:
    yield header("Case", "Checkpoints", "Largest, MiB", "Search stands still", "Store's CPU")
    for case in bench.choose(TIERS["minute"] + TIERS["many"]):
        with Daemon(bench.product.binary) as daemon:
            cost = long_jobs.checkpoint_cost(daemon, case, bench.product.time_limit)
        shares = [f"{share:.1%}" for share in (cost.standing_still, cost.storing)]
        yield row(case, cost.count, figure(cost.largest_mebibytes), *shares)


def turns(bench: Bench) -> Lines:
    yield header("Behind four of", "Priority", "Median, s", "Longest, s")
    for case in bench.choose(TIERS["many"][-1:]):
        with Daemon(bench.product.binary) as daemon:
            for priority, median, longest in long_jobs.waits(daemon, case, TIERS["usual"][0]):
                yield row(case, priority, figure(median), figure(longest))


def on_the_ground(bench: Bench) -> Lines:
    times = ["Sphere, s", "WGS84, s", "Ratio", "With a coast, s", "Ratio"]
    yield header("Case", *times, "Sphere's disks on WGS84", "Best on WGS84")
    for case, flags in bench.cases("usual", "large", "dense", "hard"):
        if case.points.startswith(("towns", "cities")):
            sphere, wgs84, ashore = ground.measure(bench.product, case, flags)
            cells = [figure(sphere.seconds)]
            for run, before in [(wgs84, sphere), (ashore, wgs84)]:
                cells += [figure(run.seconds), f"{run.seconds / before.seconds:.1f}"]
            weights = sphere.answer["wgs84_weight"], wgs84.answer["covered_weight"]
            yield row(case, *cells, *(f"{weight:,.0f}" for weight in weights))


def coordinate_systems(bench: Bench) -> Lines:
    verdicts = ["close", "warned", "refused", "unchecked"]
    yield header("Given as", "Within 20 m", "Warned", "Refused", "Unchecked")
    cases, path = list(systems.cases(bench.only)), WORK / "systems.jsonl"
    path.write_text("".join(json.dumps([case.text, case.points]) + "\n" for case in cases))
    answers = [json.loads(line) for line in baseline("systems", str(path)).splitlines()]
    counts, wrong = systems.judge(cases, answers)
    if wrong:
        raise WrongAnswerError("\n".join([f"{len(wrong)} coordinate systems", *wrong]))
    rows = [row(form, *(f"{count[each]:,}" for each in verdicts)) for form, count in counts.items()]
    yield "\n".join([*rows, f"\nPROJ {systems.VERSION}, without grid files."])


def with_limits(bench: Bench) -> Lines:
    return bench.plans.table(bench.product, bench.only)


SECTIONS: dict[str, tuple[str, Callable[[Bench], Lines]]] = {
    "table-1": ("The paper's Table 1: two disks of radius 10", table_1),
    "paper": ("The paper's sizes against the yardsticks", partial(tier, "paper")),
    "usual": ("Usual inputs against the yardsticks", partial(tier, "usual")),
    "large": ("Large inputs against the stronger yardstick", partial(tier, "large")),
    "dense": ("Thousands of points in a disk", partial(tier, "dense")),
    "one-disk": ("One disk against the paper's four grids", one_disk),
    "hard": ("Disks that crowd each other", partial(tier, "hard")),
    "cover": ("The fewest disks for every point, against a MILP", cover),
    "many": ("Thousands of disks, against greed", many),
    "scaling": ("More points at one density, beside the csv crate's parsing", scaling),
    "threads": ("One thread against two", threads),
    "first-answer": ("Time to the first answer with m disks", first_answer),
    "approximations": ("What --gap, --tolerance and --greedy buy", approximations),
    "restarts": ("A proof of about a minute, on a daemon that keeps restarting", restarts),
    "checkpoints": ("What checkpoints cost", checkpoints),
    "turns": ("A short job behind long ones, on two workers", turns),
    "ground": ("WGS84 beside the sphere, and within a long coastline", on_the_ground),
    "limits": ("Budgets, radii, spacing, capacity and the smallest radius", with_limits),
    "python": ("What the Python package adds", lambda it: in_python.overhead(it.product)),
    "spopt": ("The package against spopt", lambda it: in_python.against_spopt(it.product)),
    "dask": ("The sift on two workers of 4 GiB", lambda it: on_dask.measure(it.only)),
    "systems": ("Every coordinate system against PROJ", coordinate_systems),
}
