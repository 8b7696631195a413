"""The yardstick: what a skilled operations researcher would run today.

Church's circle-intersection candidates, cut down to the maximal cells of the disk
arrangement (compiled with numba), then the maximal covering MILP on HiGHS.
It works in floating point on a radius widened by 1e-9, so it is a reference for ordinary
inputs only: it cannot settle a point that lies within 1e-9 of a rim.

    peer.py FILE --radius R --disks M [--sites FILE] [--existing FILE] [--time-limit S]

FILE is a CSV with the header x,y[,weight] or lon,lat[,weight] (radius in metres, on a
sphere of radius 6371008.8 m). One line of JSON comes out; its seconds leave out
Python's start and numba's compilation.
"""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from typing import TypeVar, cast

import highspy
import numba
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import cKDTree

EARTH_RADIUS_M = 6371008.8
WIDEN = 1 + 1e-9

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Kernel = TypeVar("Kernel", bound=Callable[..., object])


def compiled(kernel: Kernel) -> Kernel:
    return cast(Kernel, numba.njit(cache=True)(kernel))


class Instance:
    """Distinct points in 3-space (the plane z=0, or the unit sphere) and a chord radius."""

    def __init__(self, path: str, radius: float, widen: float = WIDEN) -> None:
        with open(path) as file:
            self.sphere = file.readline().startswith("lon")
        rows = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
        weights = rows[:, 2] if rows.shape[1] > 2 else np.ones(len(rows))
        xy, index = np.unique(rows[weights > 0, :2], axis=0, return_inverse=True)
        self.weights = np.bincount(index.ravel(), weights[weights > 0]).astype(float)
        self.origin = xy.mean(axis=0)
        self.points = self.lift(xy)
        if self.sphere:
            angle = radius * widen / EARTH_RADIUS_M
            self.chord, self.reach = 2 * np.sin(angle / 2), 2 * np.sin(angle)
            self.rim, self.drop = np.sin(angle), 2 * np.sin(angle / 2) ** 2
        else:
            self.chord = self.rim = radius * widen
            self.reach, self.drop = 2 * self.chord, 0.0
        self.tree = cKDTree(self.points)

    def lift(self, xy: Floats) -> Floats:
        if not self.sphere:
            return np.column_stack([xy - self.origin, np.zeros(len(xy))])
        lon, lat = np.radians(xy.T)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def lower(self, centres: Floats) -> Floats:
        """The inverse of lift."""
        if not self.sphere:
            return np.asarray(centres[:, :2] + self.origin)
        x, y, z = centres.T
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return np.column_stack([lon, lat])

    def read_centres(self, path: str) -> Floats:
        return self.lift(np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)[:, :2])

    def take_existing(self, path: str | None) -> float:
        """Zeroes the weight that existing disks cover already, and returns it."""
        if path is None:
            return 0.0
        held = np.unique(members(self, self.read_centres(path), self.chord).indices)
        covered = float(self.weights[held].sum())
        self.weights[held] = 0
        return covered


@compiled
def peak_arcs(
    points: Floats,
    weights: Floats,
    anchors: Indices,
    start: Indices,
    near: Indices,
    sphere: bool,
    rim: float,
    drop: float,
    floor: float,
) -> tuple[Indices, Floats]:
    """Sweeps the circle round each anchor; returns the arcs of locally greatest depth."""
    # numba cannot make an array of an empty list.
    ids, mids = [(0, 0, 0)], [(0.0, 0.0, 0.0)]
    for slot, a in enumerate(anchors):
        p = points[a]
        up = p if sphere else np.array([0.0, 0.0, 1.0])
        u = np.cross(
            np.array([0.0, 1.0, 0.0]) if abs(up[2]) > 0.9 else np.array([0.0, 0.0, 1.0]), up
        )
        u /= np.sqrt((u * u).sum())
        v = np.cross(up, u)
        angle = np.empty(2 * (start[slot + 1] - start[slot]))
        who = np.empty(len(angle), np.int64)
        count, depth = 0, weights[a]
        for b in near[start[slot] : start[slot + 1]]:
            dx, dy, dz = points[b, 0] - p[0], points[b, 1] - p[1], points[b, 2] - p[2]
            du, dv = dx * u[0] + dy * u[1] + dz * u[2], dx * v[0] + dy * v[1] + dz * v[2]
            if b == a:
                continue
            cosine = (dx * dx + dy * dy + dz * dz) * (1 - drop) / (2 * rim * np.hypot(du, dv))
            if cosine >= 1:
                continue
            toward, half = np.arctan2(dv, du), np.arccos(cosine)
            enter, leave = (toward - half) % (2 * np.pi), (toward + half) % (2 * np.pi)
            depth += weights[b] * (enter > leave)
            angle[count], who[count], angle[count + 1], who[count + 1] = enter, b, leave, -b - 1
            count += 2
        if count == 0 and depth >= floor:
            ids.append((a, a, a))
            mids.append((p[0], p[1], p[2]))
        order = np.argsort(angle[:count])
        for k in range(count):
            e, f = order[k], order[(k + 1) % count]
            depth += weights[who[e]] if who[e] >= 0 else -weights[-who[e] - 1]
            if who[e] >= 0 and who[f] < 0 and depth >= floor:
                t = angle[e] + (angle[f] - angle[e]) % (2 * np.pi) / 2
                x, y = rim * np.cos(t), rim * np.sin(t)
                ids.append((a, who[e], -who[f] - 1))
                mids.append(
                    (
                        p[0] * (1 - drop) + x * u[0] + y * v[0],
                        p[1] * (1 - drop) + x * u[1] + y * v[1],
                        p[2] * (1 - drop) + x * u[2] + y * v[2],
                    )
                )
    return np.array(ids)[1:], np.array(mids)[1:]


@compiled
def closed_cells(successor: Indices, mids: Floats) -> Floats:
    """A maximal cell is a closed chain of peak arcs; returns a centre inside each."""
    seen = np.zeros(len(successor), np.bool_)
    centres = np.empty_like(mids)
    found = 0
    for first in range(len(successor)):
        arc, total, count = first, np.zeros(3), 0
        while arc >= 0 and not seen[arc]:
            seen[arc] = True
            total += mids[arc]
            count += 1
            arc = successor[arc]
        if count and arc == first:
            centres[found] = total / count
            found += 1
    return centres[:found]


def members(instance: Instance, centres: Floats, radius: float) -> sp.csr_matrix:
    """Row c lists the points within `radius` of centre c."""
    blocks = []
    for low in range(0, len(centres), 2000):
        block = centres[low : low + 2000]
        hits = cKDTree(block).sparse_distance_matrix(instance.tree, radius, output_type="ndarray")
        shape = (len(block), len(instance.points))
        blocks.append(sp.csr_matrix((np.ones(len(hits), np.int8), (hits["i"], hits["j"])), shape))
    return sp.vstack(blocks, format="csr")


def candidates(instance: Instance, floor: float = 0.0) -> Floats:
    """One centre for each maximal set of points that fits in a disk and weighs `floor` or more."""
    n = len(instance.points)
    parts = []
    for low in range(0, n, 2000):
        anchors = np.arange(low, min(n, low + 2000))
        near = members(instance, instance.points[anchors], instance.reach)
        parts.append(
            peak_arcs(
                instance.points,
                instance.weights,
                anchors,
                near.indptr,
                near.indices,
                instance.sphere,
                instance.rim,
                instance.drop,
                float(floor),
            )
        )
    ids, mids = (np.concatenate(part) for part in zip(*parts, strict=True))
    keys, wanted = ids[:, 0] * n + ids[:, 1], ids[:, 2] * n + ids[:, 0]
    order = np.argsort(keys)
    at = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    centres = closed_cells(np.where(keys[at] == wanted, at, -1), mids)
    if instance.sphere:
        centres /= np.linalg.norm(centres, axis=1)[:, None]
    return centres


def highs_model(
    cover: sp.csr_matrix, weights: Floats, disks: int, integer: bool = True
) -> highspy.Highs:
    """max w.y  with  y_p <= sum of x over the disks that hold p,  sum of x <= disks."""
    k, n = cover.shape
    matrix = sp.bmat(
        [[-cover.T.astype(float), sp.identity(n)], [np.ones((1, k)), None]], format="csc"
    )
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_, lp.sense_ = k + n, n + 1, highspy.ObjSense.kMaximize
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (
        np.r_[np.zeros(k), weights],
        np.zeros(k + n),
        np.ones(k + n),
    )
    lp.row_lower_, lp.row_upper_ = np.full(n + 1, -np.inf), np.r_[np.zeros(n), disks]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    if integer:
        lp.integrality_ = [highspy.HighsVarType.kInteger] * k + [
            highspy.HighsVarType.kContinuous
        ] * n
    return load_model(lp)


def load_model(lp: highspy.HighsLp) -> highspy.Highs:
    model = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.passModel(lp)
    return model


def solve_highs(
    cover: sp.csr_matrix, weights: Floats, disks: int, seconds: float
) -> tuple[Indices, float, bool]:
    model = highs_model(cover, weights, disks)
    model.setOptionValue("time_limit", seconds)
    model.run()
    chosen = np.flatnonzero(np.array(model.getSolution().col_value[: cover.shape[0]]) > 0.5)
    proven = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return chosen, model.getInfo().mip_dual_bound, proven


def fewest_disks(
    cover: sp.csr_matrix, weights: Floats, target: float, seconds: float
) -> tuple[int, float]:
    """How many disks the target needs at least, and how many were found to meet it."""
    k, n = cover.shape
    if target >= weights.sum():
        rows = LinearConstraint(cover.T, lb=1)
        is_disk = np.ones(k)
    else:
        matrix = sp.bmat([[cover.T, -sp.identity(n)], [None, weights[None] / target]])
        rows = LinearConstraint(matrix, lb=np.r_[np.zeros(n), 1 - 0.25 / target])
        is_disk = np.r_[np.ones(k), np.zeros(n)]
    options = {"time_limit": seconds, "mip_rel_gap": 0.0}
    result = milp(
        is_disk, constraints=rows, integrality=is_disk, bounds=Bounds(0, 1), options=options
    )
    chosen = np.flatnonzero(result.x[:k] > 0.5 if result.x is not None else [])
    # The solver's tolerance can pass a cover that falls just short.
    is_met = weights[np.unique(cover[chosen].indices)].sum() >= target
    bound = max(0.0, result.mip_dual_bound or 0.0)
    return int(np.ceil(bound - 1e-6)), len(chosen) if is_met else np.inf


def warm_up() -> None:
    """Loads the compiled kernels, so that no timing pays for them."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.write("x,y\n0,0\n1,0\n")
        file.flush()
        candidates(Instance(file.name, 1.0))


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("file")
    parser.add_argument("--radius", type=float, required=True)
    parser.add_argument("--disks", type=int, required=True)
    parser.add_argument("--sites")
    parser.add_argument("--existing")
    parser.add_argument("--time-limit", type=float, default=600.0)
    return parser


def main() -> None:
    args = arguments(__doc__).parse_args()
    warm_up()

    began = time.perf_counter()
    instance = Instance(args.file, args.radius)
    already = instance.take_existing(args.existing)
    centres = instance.read_centres(args.sites) if args.sites else candidates(instance)
    cover = members(instance, centres, instance.chord)
    built = time.perf_counter() - began
    chosen, bound, proven = solve_highs(
        cover, instance.weights, args.disks, max(1.0, args.time_limit - built)
    )
    print(
        json.dumps(
            {
                "covered_weight": already
                + instance.weights[np.unique(cover[chosen].indices)].sum(),
                "upper_bound": already + min(bound, instance.weights.sum()),
                "optimal": proven,
                "candidates": cover.shape[0],
                "seconds": round(time.perf_counter() - began, 3),
            }
        )
    )


if __name__ == "__main__":
    main()
