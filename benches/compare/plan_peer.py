"""The yardstick for plans with limits: the textbook MILP on HiGHS, with a gap of 0.

There is a variable for each site, or for each of peer.py's candidates, and one for each group of
points that the same disks hold. Capacities add a variable for each group and disk that holds it.
A spacing is cliques of sites, and the pairs that those leave out. The smallest radius is a
bisection over the distances, which stops each MILP at its first cover. Every answer is recounted.

    plan_peer.py PLAN SECONDS

PLAN is the JSON of a Plan. A line of JSON comes out at each advance, since HiGHS can overrun its
time limit and be killed. The seconds leave out Python's start and numba's compilation.
"""

import json
import math
import sys
import time
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import asdict, dataclass

import highspy
import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

import peer
from inputs import Floats
from plan_recount import Ground, broken_limits
from plans import RADIUS_PRECISION, Outcome, Places, Plan

# Values are whole numbers, so a bound this near to an answer proves it.
WHOLE_GAP = 0.99

Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Rows:
    """low <= disks·x + service·y <= high, where a missing block is zero."""

    disks: sp.spmatrix | Floats | None = None
    service: sp.spmatrix | Floats | None = None
    low: float = -np.inf
    high: float = np.inf


def merge(reach: sp.csr_matrix, weights: Floats) -> tuple[sp.csr_matrix, Floats]:
    """A row of disks and a weight for each group of points that the same disks hold."""
    holders, firsts = reach.T.tocsr(), dict[bytes, int]()
    lists = np.split(holders.indices, holders.indptr[1:-1])
    groups = [firsts.setdefault(disks.tobytes(), point) for point, disks in enumerate(lists)]
    kept = [point for disks, point in firsts.items() if disks]
    return holders[kept], np.bincount(groups, weights)[kept].astype(float)


def covering_rows(holders: sp.csr_matrix) -> tuple[list[Rows], sp.spmatrix]:
    """The rows, and each group's served share in terms of the variables of service."""
    shares = sp.identity(holders.shape[0])
    return [Rows(-holders, shares, high=0)], shares


def capacity_rows(
    holders: sp.csr_matrix, weights: Floats, capacities: Floats
) -> tuple[list[Rows], sp.spmatrix]:
    """The same, where a variable is the share of a group that one disk serves."""
    group, disk = holders.nonzero()
    pairs, ones = np.arange(len(group)), np.ones(len(group))
    shares = sp.csr_matrix((ones, (group, pairs)), (holders.shape[0], len(pairs)))
    loads = sp.csr_matrix((weights[group], (disk, pairs)), (holders.shape[1], len(pairs)))
    room = sp.diags(np.minimum(capacities, holders.T @ weights))
    opened = Rows(-loads.sign().T, sp.identity(len(pairs)), high=0)
    return [Rows(None, shares, high=1), Rows(-room, loads, high=0), opened], shares


def spacing_rows(ground: Ground, xy: Floats, spacing: float) -> sp.csr_matrix:
    """Sets of sites of which only one may open: those near each site, and the other close pairs."""
    tree = KDTree(ground.lift(xy))

    def within(length: float) -> sp.csr_matrix:
        chord = ground.chord(np.array(length / peer.WIDEN))
        hits = tree.sparse_distance_matrix(tree, chord, output_type="ndarray")
        return sp.csr_matrix((np.ones(len(hits)), (hits["i"], hits["j"])), (len(xy), len(xy)))

    cliques = within(spacing / 2)
    ends = np.column_stack(
        (sp.triu(within(spacing) - (cliques.T @ cliques).sign(), 1) > 0).nonzero()
    )
    starts = 2 * np.arange(len(ends) + 1)
    pairs = sp.csr_matrix((np.ones(ends.size), ends.ravel(), starts), (len(ends), len(xy)))
    return sp.vstack([cliques, pairs], format="csr")


def highs_model(
    rows: list[Rows], costs: Floats, lower: Floats, upper: Floats, integers: int
) -> highspy.Highs:
    blocks = [
        [None if block is None else sp.csr_matrix(block) for block in (each.disks, each.service)]
        for each in rows
    ]
    heights = [next(block.shape[0] for block in pair if block is not None) for pair in blocks]
    matrix, lp = sp.bmat(blocks, format="csc"), highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs, lower, upper
    lp.row_lower_ = np.repeat([each.low for each in rows], heights)
    lp.row_upper_ = np.repeat([each.high for each in rows], heights)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger] * integers + [kinds.kContinuous] * (len(costs) - integers)
    return peer.load_model(lp)


class Solver:
    def __init__(
        self, plan: Plan, seconds: float, report: Callable[[Outcome], None] = lambda _: None
    ) -> None:
        self.deadline = time.perf_counter() + seconds
        self.plan, self.report, self.ground = plan, report, Ground(plan.points)
        self.sites = Places.read(plan.sites, plan.capacity)
        self.existing = Places.read(plan.existing, plan.capacity)
        self.total = float(self.ground.weights.sum())
        self.target = plan.target(self.total)
        if plan.spacing and plan.existing:
            sites = (self.sites.take([site]) for site in range(len(self.sites)))
            fits = [self.ground.keeps_apart(site, self.existing, plan.spacing) for site in sites]
            self.sites = self.sites.take(np.flatnonzero(fits).tolist())
        self.found, self.bound = (0.0, self.total) if plan.goal == "weight" else (math.inf, 0.0)

    def solve(self) -> Outcome:
        self.report(self.outcome())
        if self.plan.smallest:
            self.bisect()
        else:
            self.optimise()
        return self.outcome()

    def outcome(self) -> Outcome:
        is_close = self.plan.smallest and self.bound >= self.found * (1 - RADIUS_PRECISION)
        return Outcome(self.found, self.bound, bool(is_close or self.found == self.bound))

    def choices(self, radius: float | None) -> Places:
        if self.plan.sites or radius is None:
            return self.sites
        instance = peer.Instance(self.plan.points, radius)
        return Places.at(instance.lower(peer.candidates(instance)), self.plan.capacity)

    def model(self, choices: Places, radius: float | None) -> highspy.Highs:
        """It minimises. Its variables are the choices, the existing disks, and the service."""
        plan, disks = self.plan, choices.join(self.existing)
        reach = self.ground.reach(disks.xy, disks.radii(radius) * peer.WIDEN)
        holders, weights = merge(reach, self.ground.weights)
        if is_limited := np.isfinite(disks.capacity).any():
            rows, shares = capacity_rows(holders, weights, disks.capacity)
        else:
            rows, shares = covering_rows(holders)
        is_new, gains = (np.arange(len(disks)) < len(choices)) * 1.0, shares.T @ weights
        prices = is_new * disks.cost
        if plan.disks:
            rows.append(Rows(is_new, high=plan.disks))
        if plan.budget:
            rows.append(Rows(prices, high=plan.budget))
        if plan.spacing:
            sets = spacing_rows(self.ground, choices.xy, plan.spacing)
            sets.resize(sets.shape[0], len(disks))
            rows.append(Rows(sets, high=1))
        if self.target == self.total == weights.sum():
            rows.append(Rows(None, shares, low=1))
        elif self.target:
            rows.append(Rows(None, gains, low=self.target - 0.25))

        if plan.goal == "weight":
            costs = np.r_[0 * is_new, -gains]
        else:
            costs = np.r_[prices if prices.any() else is_new, 0 * gains]
        # Free disks with a capacity may coincide.
        copies = (plan.disks or np.inf) if is_limited and not plan.sites else 1
        lower = np.r_[1 - is_new, 0 * gains]
        upper = np.r_[np.where(is_new, copies, 1), np.ones(len(gains))]
        model = highs_model(rows, costs, lower, upper, len(disks))
        model.setOptionValue("mip_abs_gap", WHOLE_GAP)
        model.setOptionValue("time_limit", max(0.0, self.deadline - time.perf_counter()))
        return model

    def served(self, new: Places, radius: float | None) -> float:
        if broken_limits(self.plan, self.ground, new, self.existing):
            return 0.0
        disks = new.join(self.existing)
        return self.ground.served(disks, disks.radii(radius) * peer.WIDEN)

    def optimise(self) -> None:
        goal, radius = self.plan.goal, self.plan.radius
        choices = self.choices(radius)
        model = self.model(choices, radius)

        def take_answer(values: Floats) -> None:
            new = opened(choices, values)
            weight = self.served(new, radius)
            if goal == "weight":
                self.found = max(self.found, weight)
            elif weight >= self.target:
                self.found = min(self.found, float(new.cost.sum() if goal == "cost" else len(new)))
            self.report(self.outcome())

        def take_bound(bound: float) -> None:
            before, whole = self.bound, float(np.ceil(bound - (1 - WHOLE_GAP) / 2))
            self.bound = min(before, -whole) if goal == "weight" else max(before, whole)
            if self.bound != before:
                self.report(self.outcome())

        model.cbMipImprovingSolution.subscribe(lambda it: take_answer(it.data_out.mip_solution))
        model.cbMipInterrupt.subscribe(lambda it: take_bound(it.data_out.mip_dual_bound))
        model.run()
        if model.getSolution().value_valid:
            take_answer(np.array(model.getSolution().col_value))
        is_infeasible = model.getModelStatus() == Status.kInfeasible
        take_bound(math.inf if is_infeasible else model.getInfo().mip_dual_bound)

    def bisect(self) -> None:
        ground, steps = self.ground, None
        if self.plan.sites and self.plan.disks:
            self.take_cover(farthest_first(ground, self.sites, self.plan.disks), ground.diameter)
        while not self.outcome().is_proven and time.perf_counter() < self.deadline:
            if math.isinf(self.found):
                radius = max(2 * self.bound, ground.diameter / 64)
            elif self.plan.sites:
                steps = self.distances(self.sites, self.found) if steps is None else steps
                steps = steps[(self.bound <= steps) & (steps * peer.WIDEN < self.found)]
                self.bound = float(steps.min(initial=self.found))
                if not len(steps):
                    break
                radius = float(steps[steps.searchsorted((steps[0] + steps[-1]) / 2)])
            else:
                radius = (self.bound + self.found) / 2
            choices = self.choices(radius)
            model = self.model(choices, radius)
            model.setOptionValue("mip_max_improving_sols", 1)
            model.run()
            values = np.array(model.getSolution().col_value)
            if model.getModelStatus() == Status.kInfeasible:
                self.bound = radius * peer.WIDEN if radius < ground.diameter else math.inf
            elif not (
                model.getSolution().value_valid and self.take_cover(opened(choices, values), radius)
            ):
                break
            self.report(self.outcome())

    def distances(self, new: Places, limit: float) -> Floats:
        """Those from the disks to the points, in order."""
        ground, chord = self.ground, self.ground.chord(np.array(limit * peer.WIDEN))
        tree = KDTree(ground.lift(new.join(self.existing).xy))
        hits = tree.sparse_distance_matrix(ground.tree, chord, output_type="ndarray")
        return ground.length(np.unique(hits["v"]))

    def take_cover(self, new: Places, radius: float) -> bool:
        """Shrinks disks that reach the target at this radius as far as they still do."""
        steps = self.distances(new, radius)
        least = bisect_left(steps, True, key=lambda step: self.served(new, step) >= self.target)
        if least < len(steps):
            self.found = min(self.found, float(steps[least]), radius)
        return least < len(steps)


def opened(choices: Places, values: Floats) -> Places:
    copies = np.round(values[: len(choices)]).astype(int)
    return choices.take(np.repeat(np.arange(len(choices)), copies).tolist())


def farthest_first(ground: Ground, sites: Places, count: int) -> Places:
    """Gonzalez's centres, each moved to its nearest site."""
    points, lifted = ground.lift(ground.xy), ground.lift(sites.xy)
    nearest_site, away = KDTree(lifted).query(points)[1], np.full(len(points), np.inf)
    chosen = set()
    for _ in range(count):
        site = int(nearest_site[away.argmax()])
        away[nearest_site == site] = 0
        away = np.minimum(away, np.linalg.norm(points - lifted[site], axis=1))
        chosen.add(site)
    return sites.take(sorted(chosen))


def main() -> None:
    plan, seconds = Plan(**json.loads(sys.argv[1])), float(sys.argv[2])
    if plan.sites is None:
        peer.warm_up()
    began = time.perf_counter()

    def report(outcome: Outcome) -> None:
        print(json.dumps([asdict(outcome), time.perf_counter() - began]), flush=True)

    report(Solver(plan, seconds, report).solve())


if __name__ == "__main__":
    main()
