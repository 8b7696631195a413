"""Holds the product against the stronger yardstick on seeded random inputs.

Each answer is recounted. For the last count of disks and one earlier, the yardstick may not cover
more than the product's bound. Every third input has a target instead, and a MILP must need as many
disks for it. Every fifth has limits, and is held against their MILP. An input on which anything
disagrees is kept, and its seed repeats it: --seed N --count 1.
"""

import argparse
import itertools
import math
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np

import expert
import inputs
import peer
import plan_peer
import plan_recount
import random_plans
from inputs import ROOT, WORK, Floats
from recount import EARTH_RADIUS, Answer, WrongAnswerError, check
from runs import Product

LAYOUTS = ("uniform", "clusters", "lattice", "lines", "twins")

# In per cent. Every point is the commonest target, and has a search of its own.
TARGETS = (50, 80, 95, 100, 100, 100)

# The last seed of every so many has limits.
LIMITS_EVERY = 5

# Each is a longitude and a latitude: two ordinary places, the antimeridian and a pole.
PLACES = [(8.0, 47.0), (-70.0, -33.0), (180.0, -17.0), (0.0, 90.0)]


def scatter(random: np.random.Generator, layout: str, count: int) -> Floats:
    """Points in units of the radius, with about 3 to 25 to a disk."""
    side = np.sqrt(count * np.pi / random.uniform(3, 25))
    points = random.uniform(0, side, (count, 2))
    if layout == "clusters":
        return inputs.clusters(random, count, 4 * side, int(random.integers(5, 20)))
    if layout == "lattice":
        # These steps put many points exactly on a rim.
        step = float(random.choice([0.2, 0.4, 0.5, 1.0]))
        return np.round(points / step) * step
    if layout == "lines":
        points[::2, 0] = np.round(points[::2, 0] / 1.5) * 1.5
        points[1::2, 1] = np.round(points[1::2, 1] / 1.5) * 1.5
    if layout == "twins":
        return points[random.integers(0, count // 2, count)]
    return points


def wrap(points: Floats, radius: float, place: tuple[float, float]) -> Floats:
    """Lays the points on the sphere round a place."""
    east, north = ((points - points.mean(axis=0)) * radius / EARTH_RADIUS).T
    tilt = np.radians(place[1])
    x, z = np.cos(tilt) - north * np.sin(tilt), np.sin(tilt) + north * np.cos(tilt)
    lon = (np.degrees(np.arctan2(east, x)) + place[0] + 180) % 360 - 180
    return np.column_stack([lon, np.degrees(np.arctan2(z, np.hypot(x, east)))])


def make(random: np.random.Generator, path: Path, count: int) -> tuple[str, float]:
    """Writes an input, and returns what it is and its radius."""
    layout = str(random.choice(LAYOUTS))
    points, radius, header = scatter(random, layout, count), 10.0, "x,y"
    if random.random() < 0.4:
        radius, header = float(random.choice([500, 20_000, 300_000])), "lon,lat"
        points = wrap(points, radius, PLACES[random.integers(len(PLACES))])
    else:
        points = points * radius + random.choice([0, 5000])
    if heaviest := int(random.choice([0, 0, 5, 100_000])):
        header += ",weight"
        weights = np.ceil(heaviest * random.random(count) ** 3)
        points = np.column_stack([points, weights])
    inputs.write(path, header, points)
    return f"{count} {layout} {header}", radius


def has_limits(seed: int) -> bool:
    return (seed + 1) % LIMITS_EVERY == 0


def compare(seed: int, product: Product) -> tuple[str, str]:
    """The verdict on one input, and its details."""
    random = np.random.default_rng(seed)
    path = WORK / "crosscheck" / f"{seed}.csv"
    if has_limits(seed):
        mix = random_plans.MIXES[seed // LIMITS_EVERY % len(random_plans.MIXES)]
        return compare_plan(random, path, mix.split(), product)
    has_target = seed % 3 == 2
    # A target takes many more disks, which the MILP proves only on fewer points.
    what, radius = make(random, path, int(random.integers(100, 250 if has_target else 800)))
    goal = int(random.choice(TARGETS) if has_target else random.integers(2, 9))
    flags = ["--radius", f"{radius:g}"]
    flags += ["--target", f"{goal}%", "--prove", "final"] if has_target else ["--disks", str(goal)]
    what = f"{what}, {' '.join(flags)}"
    try:
        run = product.run_once([str(path), *flags, "--time-limit", str(product.time_limit)])
        check(path, radius, len(run.answer["iterations"]) if has_target else goal, run.answer)
    except (WrongAnswerError, RuntimeError) as error:
        return "wrong", f"{what}: {error}"

    instance = peer.Instance(str(path), radius)
    if has_target:
        verdict, details = compare_target(run.answer, instance, goal, product.time_limit)
    else:
        counts = [int(random.integers(1, goal)), goal]
        verdict, details = compare_counts(run.answer, instance, counts, product.time_limit)
    if verdict not in ("both proven", "proven by the product alone"):
        return verdict, f"{what}: {details}"
    path.unlink()
    return verdict, what


def compare_counts(
    answer: Answer, instance: peer.Instance, counts: list[int], seconds: float
) -> tuple[str, str]:
    verdict, steps = "both proven", answer["iterations"]
    for count in counts:
        ours = steps[min(count, len(steps)) - 1]
        weight, bound = expert.solve(instance, count, time.perf_counter() + seconds)
        details = f"for {count} disks {ours}, but the yardstick has {weight}..{bound}"
        if weight > ours["upper_bound"]:
            return "wrong", details
        if bound < ours["covered_weight"]:
            return "above the yardstick's bound", details
        if not ours["optimal"]:
            return "not proven", details
        if weight < bound:
            verdict = "proven by the product alone"
    return verdict, ""


def compare_target(
    answer: Answer, instance: peer.Instance, percent: int, seconds: float
) -> tuple[str, str]:
    ours, disks = answer["target"], len(answer["disks"])
    target = math.ceil(int(instance.weights.sum()) * percent / 100)
    cover = peer.members(instance, peer.candidates(instance), instance.chord)
    needed, found = peer.fewest_disks(cover, instance.weights, target, seconds)
    details = f"{ours} with {disks} disks, but the yardstick has {needed}..{found}"
    if ours["reached"] != (answer["covered_weight"] >= target) or found < ours["min_disks"]:
        return "wrong", details
    if ours["fewest"] != (ours["reached"] and disks == ours["min_disks"]):
        return "wrong", details
    if ours["reached"] and disks < needed:
        return "above the yardstick's bound", details
    if not ours["fewest"]:
        return "not proven", details
    return "both proven" if needed == found else "proven by the product alone", ""


def compare_plan(
    random: np.random.Generator, path: Path, mix: list[str], product: Product
) -> tuple[str, str]:
    what, radius = make(random, path, random_plans.point_count(random, mix))
    plan = random_plans.make(random, path, radius, mix)
    what = f"{what}, {' '.join(plan.arguments()[1:]).replace(f'{path.parent}/', '')}"
    try:
        run = product.run_once([*plan.arguments(), "--time-limit", str(product.time_limit)])
        ours = plan_recount.check(plan, run.answer)
    except (WrongAnswerError, RuntimeError) as error:
        return "wrong", f"{what}: {error}"

    theirs = plan_peer.Solver(plan, product.time_limit).solve()
    details = f"{what}: {ours}, but the yardstick has {theirs}"
    if plan_recount.beats(plan, theirs.found, ours.bound):
        return "wrong", details
    if plan_recount.beats(plan, ours.found, theirs.bound):
        return "above the yardstick's bound", details
    if not ours.is_proven:
        return "not proven", details
    for file in filter(None, [plan.points, plan.sites, plan.existing]):
        Path(file).unlink()
    return "both proven" if theirs.is_proven else "proven by the product alone", what


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run crosscheck", description=__doc__)
    add = parser.add_argument
    add("--count", type=int, default=300, help="how many inputs (default: 300)")
    add("--seed", type=int, default=0, help="that of the first input; the others count on")
    add("--limits", action="store_true", help="only the seeds whose inputs have limits")
    add("--time-limit", type=float, default=20, help="seconds for each run (default: 20)")
    add("--budget", type=float, default=1800, help="seconds after which no new input starts")
    add(
        "--require",
        type=int,
        metavar="N",
        help="fail unless the product proves every input, and the yardstick at least N of them",
    )
    add("--binary", type=Path, default=ROOT / "target" / "release" / "mostpoints")
    args = parser.parse_args()

    (WORK / "crosscheck").mkdir(parents=True, exist_ok=True)
    product = Product(args.binary.resolve(), args.time_limit)
    deadline = time.monotonic() + args.budget
    verdicts: Counter[str] = Counter()
    seeds = (seed for seed in itertools.count(args.seed) if has_limits(seed) or not args.limits)
    for seed in itertools.islice(seeds, args.count):
        verdict, details = compare(seed, product)
        verdicts[verdict] += 1
        print(f"seed {seed}: {verdict}: {details}", flush=True)
        if time.monotonic() > deadline:
            break
    print(f"{verdicts.total()} inputs:", ", ".join(f"{n} {name}" for name, n in verdicts.items()))
    if verdicts["wrong"] or verdicts["above the yardstick's bound"]:
        sys.exit("failed: an answer is wrong, or the yardstick disagrees with it")
    if args.require is not None:
        if verdicts["not proven"]:
            sys.exit("failed: the product left an input unproven")
        if verdicts["both proven"] < args.require:
            sys.exit(f"failed: fewer than {args.require} inputs were proven by both")


if __name__ == "__main__":
    main()
