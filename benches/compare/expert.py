"""The stronger yardstick.

It lists only the heavy candidates, solves the LP by column generation, drops every candidate
that the LP's prices rule out, and gives HiGHS the rest. Same arguments and output as peer.py.
Weights must be integers.
"""

import json
import time
from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp

import peer
from peer import Floats, Indices


def greedy(cover: sp.csr_matrix, weights: Floats, disks: int) -> tuple[list[int], float]:
    """The greedy disks, and what the last of them added."""
    left, chosen, gain = weights.copy(), [], 0.0
    for _ in range(disks):
        gains = cover @ left
        chosen.append(int(gains.argmax()))
        gain = gains.max()
        left[cover[chosen[-1]].indices] = 0
    return chosen, gain


def covered(cover: sp.csr_matrix, weights: Floats, chosen: Iterable[int]) -> float:
    return float(weights[np.unique(cover[list(chosen)].indices)].sum())


def merge_points(cover: sp.csr_matrix, weights: Floats) -> tuple[sp.csr_matrix, Floats, Indices]:
    """Points that lie in the same disks become one."""
    key = cover.T @ np.random.default_rng(0).integers(1, 2**48, cover.shape[0])
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    return cover[:, first], np.bincount(group, weights).astype(float), group


def lp_prices(cover: sp.csr_matrix, weights: Floats, disks: int) -> tuple[Floats, float]:
    """A price for each point, between 0 and its weight, and the LP's value."""
    small, merged, group = merge_points(cover, weights)
    scale, k = merged.max(), small.shape[0]
    model = peer.highs_model(small, merged / scale, disks, integer=False)
    model.changeColsBounds(k, np.arange(k), np.zeros(k), np.full(k, np.inf))
    for option, value in [("solver", "ipm"), ("run_crossover", "off"), ("presolve", "off")]:
        model.setOptionValue(option, value)
    model.run()
    share = np.abs(model.getSolution().row_dual[:-1]) * scale / np.maximum(merged, 1e-9)
    return weights * np.clip(share, 0, 1)[group], model.getInfo().objective_function_value * scale


def generate_columns(
    cover: sp.csr_matrix, weights: Floats, disks: int, start: list[int], deadline: float
) -> tuple[float, Floats, Indices]:
    """The best bound, each candidate's price under it, and the candidates that the LP saw."""
    active, bound, best_score = set(start), np.inf, np.empty(0)
    while True:
        ids = np.array(sorted(active))
        prices, value = lp_prices(cover[ids], weights, disks)
        score = cover @ prices
        if (found := (weights - prices).sum() + disks * score.max()) < bound:
            bound, best_score = found, score
        top = np.argsort(-score)[:20000]
        top = top[score[top] > score[ids].max()]
        if not len(top) or bound - value < 1e-6 * value or time.perf_counter() > deadline:
            return bound, best_score, ids
        wanted = cover[top]
        for _ in range(3 * disks + 10):
            pick = int((wanted @ prices).argmax())
            active.add(int(top[pick]))
            prices[wanted[pick].indices] *= 0.7  # spreads the new columns over the map


def milp(
    cover: sp.csr_matrix, weights: Floats, disks: int, seconds: float
) -> tuple[float, float, bool]:
    small, merged, _ = merge_points(cover, weights)
    chosen, bound, proven = peer.solve_highs(small, merged, disks, max(1.0, seconds))
    return covered(cover, weights, chosen), bound, proven


def solve_pool(
    cover: sp.csr_matrix, weights: Floats, disks: int, deadline: float, floor: float = 0.0
) -> tuple[float, float, float]:
    """Best weight found, an upper bound, and the price below which no candidate can matter.

    The pool lacks the candidates lighter than `floor`, so the bound holds only if that price
    is no lower.
    """
    start, _ = greedy(cover, weights, disks)
    best = covered(cover, weights, start)
    bound, score, seen = generate_columns(cover, weights, disks, start, deadline)
    bound *= 1 + 1e-11

    def needed() -> float:
        return max(0.0, float(score.max()) - max(0.0, bound - best - 1))

    if bound >= best + 1 and len(seen := seen[score[seen] >= needed()]):
        best = max(best, milp(cover[seen], weights, disks, (deadline - time.perf_counter()) / 4)[0])
    if bound < best + 1 or needed() < floor:
        return best, np.floor(bound), needed()
    found, rest, proven = milp(
        cover[score >= needed()], weights, disks, deadline - time.perf_counter()
    )
    best = max(best, found)
    return best, best if proven else max(best, np.floor(min(rest, bound) + 1e-6)), needed()


def solve(
    instance: peer.Instance, disks: int, deadline: float, share: float = 0.5
) -> tuple[float, float]:
    """Guesses how light a useful candidate can be, and lowers that until the prices agree."""
    sample = instance.points[:: max(1, len(instance.points) // 200_000)]
    floor = (
        share * greedy(peer.members(instance, sample, instance.chord), instance.weights, disks)[1]
    )
    while True:
        cover = peer.members(instance, peer.candidates(instance, floor), instance.chord)
        best, bound, needed = solve_pool(cover, instance.weights, disks, deadline, floor)
        if floor <= needed:
            return best, bound
        floor = 0.9 * needed


def main() -> None:
    args = peer.arguments(__doc__).parse_args()
    peer.warm_up()

    began = time.perf_counter()
    instance = peer.Instance(args.file, args.radius)
    already = instance.take_existing(args.existing)
    if args.sites:
        cover = peer.members(instance, instance.read_centres(args.sites), instance.chord)
        best, bound, _ = solve_pool(cover, instance.weights, args.disks, began + args.time_limit)
    else:
        best, bound = solve(instance, args.disks, began + args.time_limit)
    print(
        json.dumps(
            {
                "covered_weight": already + best,
                "upper_bound": already + bound,
                "optimal": bool(best == bound),
                "seconds": round(time.perf_counter() - began, 3),
            }
        )
    )


if __name__ == "__main__":
    main()
