"""The passes over the tiles. `docs/dask.md` says why what they keep has every best answer."""

import math
from collections.abc import Iterable
from typing import Any

import dask
import numpy as np

from .._progress import Progress
from . import _tasks
from ._reading import Read
from ._tasks import Setting
from ._tiles import NO_POINTS, Box, Points, Tiling

# A tile first reports this many times its even share of the heavy disks, and at least the next.
SHARES_OF_HEAVY = 4
FEWEST_HEAVY = 8


class Sift:
    def __init__(self, tiling: Tiling, asked: Read, shown: Progress) -> None:
        self._tiling, self._asked, self._shown = tiling, asked, shown
        self._radius, self._disks = asked.spec.problem.radius, asked.spec.problem.disks
        self._problem = asked.spec.problem.SerializeToString()
        self.counts: dict[int, dict[str, Any]] = {}
        """Of each tile: its points and their weights, and at last those of the answer."""

    def find_floor(self) -> float:
        """The weight that every disk of every best answer has at least."""
        tiles = range(len(self._tiling.tiles))
        few = min(self._disks, max(FEWEST_HEAVY, SHARES_OF_HEAVY * self._disks // len(tiles)))
        floor = self._survey(tiles, few)
        # Where the heavy disks crowd into a few tiles, those have more to tell.
        lists = ((at, self.counts[at]["heavy"]) for at in tiles if few < self._disks)
        rich = [at for at, heavy in lists if len(heavy) == few and heavy[-1][2] > floor]
        return max(floor, self._survey(rich, self._disks)) if rich else floor

    def keep(self, floor: float, most: int) -> Points:
        """The points that a disk of that weight can hold."""
        tiles = [at for at, it in self.counts.items() if it["bound"] >= floor and it["heavy"]]
        found = self._each("Sifting", tiles, _tasks.keep, floor)
        if (size := sum(count for count, _ in found.values())) > most:
            why = f"a disk of weight {floor:,.7g} or more can hold them"
            raise ValueError(
                f"the sift keeps {size:,} of the {self.sum_of('points'):,.0f} points, and "
                f"`max_kept` is {most:,}: "
                + (why if floor else f"fewer than {self._disks} disks lie well apart")
                + "; raise it, sum the points on a coarser grid, or ask for fewer or smaller disks"
            )
        contents = ((self._tiling.tiles[at].content, it[1]) for at, it in found.items() if it[0])
        return Points.joined(dask.compute(*(dask.delayed(_tasks.kept)(*it) for it in contents)))

    def recount(self, centres: Points, widening: float) -> None:
        """Only the tiles that a disk reaches are counted again."""
        tiles, count = self._tiling.tiles, dask.delayed(_tasks.count)
        places = zip(centres.x, centres.y, strict=True)
        boxes = (Box(x, y, x, y, tiles[0].box.is_earth).widened(self._radius) for x, y in places)
        reached = sorted({at for box in boxes for at in self._tiling.meeting(box)})
        tasks = [count(self._setting(at), tiles[at].content, centres, widening) for at in reached]
        for at, found in zip(reached, dask.compute(*tasks), strict=True):
            self.counts[at] |= {name: found[name] for name in ("disks", "wgs84_added")}

    def sum_of(self, *names: str) -> float:
        return exact_sum(count.get(name, 0.0) for count in self.counts.values() for name in names)

    def _survey(self, tiles: Iterable[int], most: int) -> float:
        self.counts.update(self._each("Surveying", list(tiles), _tasks.survey, most))
        heavy = np.array([disk for it in self.counts.values() for disk in it["heavy"]], np.float64)
        setting = Setting(self._problem, None, NO_POINTS)
        return _tasks.floor(setting, Points(*heavy.reshape(-1, 3).T), self._disks)

    def _each(self, verb: str, tiles: list[int], task: Any, argument: float) -> dict[int, Any]:
        self._shown.say(f"{verb} {len(tiles):,} of {len(self._tiling.tiles):,} tiles")
        run = dask.delayed(task)
        tasks = [run(self._setting(at), argument, *self._with_margin(at)) for at in tiles]
        return dict(zip(tiles, dask.compute(*tasks), strict=True))

    def _with_margin(self, at: int) -> list[Any]:
        tiles = self._tiling.tiles
        box = tiles[at].box.widened(2 * self._radius)
        others = (tiles[other] for other in self._tiling.meeting(box) if other != at)
        return [tiles[at].content, *(dask.delayed(_tasks.near)(it.content, box) for it in others)]

    def _setting(self, at: int) -> Setting:
        box, places = self._tiling.tiles[at].box, self._asked.places
        sites = (
            places["sites"].within(box.widened(self._radius)) if len(places["sites"].x) else None
        )
        # They take points out of the margin too.
        return Setting(
            self._problem, sites, places["existing"].within(box.widened(3 * self._radius))
        )


def exact_sum(weights: Iterable[float]) -> float:
    """As on one machine, decimals are exact up to the total's fifteenth digit."""
    total = math.fsum(weights)
    return total if total.is_integer() else float(f"{total:.15g}")
