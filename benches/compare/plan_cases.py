"""The plans that are raced: real points, with seeded sites, costs, radii and capacities.

The published points are the census blocks of Máximo et al. (manhattan, bronx, san_francisco,
kings), TSPLIB's towns (nrw1379, fnl4461, usa13509), the FAA's airports (us_airports) and WorldPop's
grid (worldpop_kathmandu_100m), each as NAME.csv with the header x,y[,weight] or lon,lat[,weight].
"""

import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inputs import WORK, Floats, locate
from plan_recount import Ground
from plans import Plan, columns_of, write_places


@dataclass(frozen=True)
class Draw:
    """Places among the points, the heavier the likelier, and the values that each draws from."""

    count: int | None = None
    """All points if None."""
    has_costs: bool = False
    radii: tuple[float, ...] = ()
    capacities: tuple[int, ...] = ()

    def write(self, path: Path, plan: Plan, random: np.random.Generator) -> str:
        ground = Ground(plan.points)
        xy, odds = ground.xy, np.sqrt(ground.weights)
        if self.count:
            xy = xy[np.sort(random.choice(len(xy), self.count, replace=False, p=odds / odds.sum()))]
        columns: dict[str, Floats] = {}
        if self.radii:
            columns["radius"] = random.choice(self.radii, len(xy))
        if self.capacities:
            columns["capacity"] = random.choice(self.capacities, len(xy))
        if self.has_costs:
            # About 100. Land is dearer where more live near, and a larger building costs more.
            near = ground.reach(xy, np.full(len(xy), plan.radius)) @ ground.weights
            size = columns.get("capacity", np.ones(len(xy)))
            usual = 100 * (near / np.median(near)) ** 0.25 * (size / np.median(size)) ** 0.6
            columns["cost"] = np.ceil(usual * random.lognormal(0, 0.25, len(xy)))
        return write_places(path, columns_of(plan.points)[:2], xy, columns)


@dataclass(frozen=True)
class PlanCase:
    kind: str
    terms: Plan
    """With the input's name for its points, and no other file."""
    sites: Draw | None
    existing: Draw | None = None

    def __str__(self) -> str:
        return f"{self.kind}-{self.terms.points}"

    def plan(self, published: Path) -> Plan:
        """Writes its files."""
        plan = replace(self.terms, points=str(locate(self.terms.points, published)))
        random, folder = np.random.default_rng(zlib.crc32(str(self).encode())), WORK / "plans"
        folder.mkdir(parents=True, exist_ok=True)
        sites, existing = (
            draw.write(folder / f"{self}-{role}.csv", plan, random) if draw else None
            for role, draw in [("sites", self.sites), ("existing", self.existing)]
        )
        return replace(plan, sites=sites, existing=existing)


CASES = [
    PlanCase("budget", Plan("manhattan", radius=400, budget=3000), Draw(has_costs=True)),
    PlanCase("budget", Plan("towns_fr", radius=20_000, budget=6000), Draw(4000, has_costs=True)),
    PlanCase("budget", Plan("towns_gb", radius=15_000, percent=80), Draw(has_costs=True)),
    PlanCase("radii", Plan("bronx", disks=30), Draw(radii=(400, 500, 600, 700))),
    PlanCase("radii", Plan("us_airports", disks=30), Draw(radii=(100e3, 125e3, 150e3, 200e3))),
    PlanCase(
        "radii",
        Plan("towns_de", disks=40),
        Draw(4000, radii=(15e3, 20e3, 25e3, 30e3)),
        Draw(10, radii=(20e3, 30e3, 40e3)),
    ),
    PlanCase("spacing", Plan("san_francisco", radius=600, disks=25, spacing=1200), Draw(1500)),
    PlanCase("spacing", Plan("towns_gb", radius=15_000, disks=30, spacing=35_000), Draw()),
    PlanCase("spacing", Plan("usa13509", radius=10_000, disks=25, spacing=25_000), Draw(3000)),
    PlanCase("capacity", Plan("manhattan", radius=500, disks=25, capacity=35_000), Draw(400)),
    PlanCase(
        "capacity",
        Plan("worldpop_kathmandu_100m", radius=1000, budget=1500),
        Draw(200, has_costs=True, capacities=(30_000, 60_000, 100_000)),
        Draw(10, capacities=(30_000, 60_000)),
    ),
    PlanCase("capacity", Plan("nrw1379", radius=100, disks=20, capacity=20), None),
    PlanCase("smallest", Plan("nrw1379", smallest=True, disks=20, percent=100), Draw()),
    PlanCase("smallest", Plan("kings", smallest=True, disks=15, percent=100), Draw(1000)),
    PlanCase("smallest", Plan("towns_gb", smallest=True, disks=20, percent=90), Draw(1000)),
]
