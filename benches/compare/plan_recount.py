"""Checks an answer to a plan with none of the product's code, and holds it against the MILP's."""

import math
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import maximum_flow
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from inputs import Floats
from plans import RADIUS_PRECISION, Outcome, Places, Plan, columns_of
from recount import EARTH_RADIUS, Answer, WrongAnswerError, load, on_sphere


class Ground:
    """The points, and lengths among them."""

    def __init__(self, path: str) -> None:
        rows, self.is_earth = load(Path(path)), columns_of(path)[0] == "lon"
        self.xy = rows[:, :2]
        self.weights = rows[:, 2] if rows.shape[1] > 2 else np.ones(len(rows))
        self.tree = KDTree(self.lift(self.xy))
        # No two points are further apart.
        self.diameter = float(self.length(np.hypot.reduce(self.tree.maxes - self.tree.mins)))

    def lift(self, xy: Floats) -> Floats:
        return on_sphere(*xy.T) if self.is_earth else xy

    def chord(self, length: Floats) -> Floats:
        return 2 * np.sin(length / (2 * EARTH_RADIUS)) if self.is_earth else length

    def length(self, chord: Floats) -> Floats:
        return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1)) if self.is_earth else chord

    def slack(self, length: Floats) -> Floats:
        """The promise's own margin, and the rounding of this recount."""
        return 2e-9 * length + (1e-7 if self.is_earth else 0)

    def reach(self, xy: Floats, radii: Floats) -> sp.csr_matrix:
        """Row d lists the points that disk d holds."""
        held = self.tree.query_ball_point(self.lift(xy), self.chord(radii))
        starts, points = np.cumsum([0, *map(len, held)]), np.concatenate([[], *held])
        return sp.csr_matrix((np.ones(len(points)), points, starts), (len(xy), len(self.xy)))

    def served(self, disks: Places, radii: Floats) -> float:
        """The most weight that flows from the points to the disks that hold them."""
        if not len(disks):
            return 0.0
        reach, total = self.reach(disks.xy, radii), self.weights.sum()
        if np.isinf(disks.capacity).all():
            return float(self.weights[np.unique(reach.indices)].sum())
        amounts = np.r_[np.minimum(disks.capacity, total), self.weights]
        if total >= 2**31 or (amounts % 1).any():
            raise ValueError("the recount's flow needs whole numbers of 32 bits")
        # The nodes are the source, the disks, the points and the sink.
        sink, (disk, point) = len(amounts) + 1, reach.nonzero()
        of_disks, of_points = np.split(np.arange(1, sink), [len(disks)])
        tails = np.r_[0 * of_disks, of_points, of_disks[disk]]
        heads = np.r_[of_disks, 0 * of_points + sink, of_points[point]]
        widths = np.r_[amounts, self.weights[point]].astype(np.int32)
        graph = sp.csr_matrix((widths, (tails, heads)), (sink + 1, sink + 1))
        return float(maximum_flow(graph, 0, sink).flow_value)

    def keeps_apart(self, new: Places, existing: Places, spacing: float) -> bool:
        chords = cdist(self.lift(new.xy), self.lift(new.join(existing).xy))
        np.fill_diagonal(chords, np.inf)
        length = np.array(spacing)
        return bool((chords >= self.chord(length - self.slack(length))).all())


def broken_limits(plan: Plan, ground: Ground, new: Places, existing: Places) -> list[str]:
    claims = {
        "it has no more disks than allowed": len(new) <= (plan.disks or math.inf),
        "it keeps to the budget": new.cost.sum() <= (plan.budget or math.inf),
        "it keeps the spacing": not plan.spacing or ground.keeps_apart(new, existing, plan.spacing),
    }
    return [claim for claim, holds in claims.items() if not holds]


def disks_of(plan: Plan, ground: Ground, answer: Answer) -> Places:
    """The answer's disks, with the values that the file gives their sites."""
    axes = ("lon", "lat") if ground.is_earth else ("x", "y")
    xy = np.array([[disk[axis] for axis in axes] for disk in answer["disks"]]).reshape(-1, 2)
    if plan.sites is None:
        return Places.at(xy, plan.capacity)
    chosen = [int(disk["site"]) - 1 for disk in answer["disks"]]
    sites = Places.read(plan.sites, plan.capacity).take(chosen)
    if len(set(chosen)) < len(chosen) or not np.allclose(sites.xy, xy, rtol=0, atol=1e-9):
        raise WrongAnswerError("a site opens twice, or a disk is not on its site")
    return sites


def outcome_of(plan: Plan, answer: Answer) -> Outcome:
    if plan.goal == "weight":
        return Outcome(answer["covered_weight"], answer["upper_bound"], answer["optimal"])
    target = answer["target"]
    if not target["reached"]:
        # Where nothing reaches the target, the proof is of the most weight.
        is_proven = answer["optimal"] and plan.goal != "radius"
        return Outcome(math.inf, math.inf if is_proven else 0, is_proven)
    if plan.goal == "radius":
        return Outcome(answer["shape"]["radius"], answer["radius_lower_bound"], answer["optimal"])
    if plan.goal == "cost":
        return Outcome(answer["cost"], answer["cost_lower_bound"], answer["optimal"])
    return Outcome(len(answer["disks"]), target["min_disks"], target["fewest"])


def check(plan: Plan, answer: Answer) -> Outcome:
    """Raises WrongAnswerError unless the disks keep the limits and do what the answer says."""
    ground, ours = Ground(plan.points), outcome_of(plan, answer)
    new, existing = disks_of(plan, ground, answer), Places.read(plan.existing, plan.capacity)
    disks, weight = new.join(existing), answer["covered_weight"]
    radii = disks.radii(answer["shape"]["radius"] if plan.smallest else plan.radius)
    least, most = (ground.served(disks, radii + side * ground.slack(radii)) for side in (-1, 1))
    loads = np.array([disk.get("load", np.inf) for disk in answer["disks"]])
    left = ours.bound - ours.found if plan.goal == "weight" else ours.found - ours.bound
    left = 0 if ours.found == ours.bound else left
    closed = 1.001 * RADIUS_PRECISION * ours.found if plan.smallest else 0
    claims = {
        "it read every point": answer["points"] == len(ground.xy),
        f"its disks serve {weight}, but the recount is {most}": least <= weight <= most,
        f"its sites cost {answer.get('cost')}": answer.get("cost", 0) == new.cost.sum(),
        "no load is above its capacity": (loads <= new.capacity).all(),
        "it says whether it reaches the target": plan.percent is None
        or answer["target"]["reached"] == (weight >= plan.target(ground.weights.sum())),
        "its bound allows its answer": left >= 0,
        "a proof leaves no gap": not ours.is_proven or left <= closed,
    }
    untrue = [claim for claim, holds in claims.items() if not holds]
    if untrue := untrue + broken_limits(plan, ground, new, existing):
        raise WrongAnswerError(f"{ours}: untrue that {'; '.join(untrue)}")
    return ours


def beats(plan: Plan, found: float, bound: float) -> bool:
    """Whether one solver's answer refutes the other's bound."""
    if plan.goal == "weight":
        return found > bound
    # Each solver has its margin at the rim.
    return found * (1 + 1e-8) < bound
