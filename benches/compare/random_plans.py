"""Seeded limits for the crosscheck's inputs: each kind, and the kinds together."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from inputs import Floats
from plan_recount import Ground
from plans import Places, Plan, columns_of, write_places

# They are taken in turn, so that a short series has them all. Capacity is one for all disks, and
# capacities are the sites' own. Without "free", the centres are on sites.
MIXES = [
    "costs budget",
    "radii existing",
    "spacing",
    "capacity",
    "smallest",
    "costs target",
    "capacity free",
    "smallest free",
    "capacities costs budget existing",
    "radii costs budget spacing",
    "spacing existing target",
    "capacities radii",
    "smallest costs budget",
    "capacity costs target",
    "smallest spacing existing",
    "capacity spacing existing",
    "smallest capacity",
    "radii costs target existing",
    "capacity free existing",
    "capacities target",
]


def point_count(random: np.random.Generator, mix: list[str]) -> int:
    """Fewer where the MILP is slow: for free disks, and for many flows in a row."""
    is_slow = "free" in mix or {"smallest", "capacity"} <= set(mix)
    return int(random.integers(50, 80) if is_slow else random.integers(100, 300))


def make(random: np.random.Generator, path: Path, radius: float, mix: list[str]) -> Plan:
    """Writes the sites and the existing disks beside the points."""
    ground, disks = Ground(str(path)), int(random.integers(2, 5 if "free" in mix else 9))
    total = ground.weights.sum()
    held = ground.reach(ground.xy, np.full(len(ground.xy), radius)) @ ground.weights
    # It is more than the light disks hold and less than the heavy, or just enough for any target.
    capacity = np.ceil(1.15 * total / disks if "smallest" in mix else np.quantile(held, 0.75))

    def draw(role: str, count: int) -> str:
        columns: dict[str, Floats] = {}
        if "costs" in mix and role == "sites":
            columns["cost"] = random.integers(5, 20, count).astype(float)
        if "radii" in mix:
            columns["radius"] = radius * random.choice([0.6, 1, 1.2, 1.5], count)
        if "capacities" in mix:
            columns["capacity"] = np.ceil(capacity * random.uniform(0.5, 1.5, count))
        xy = ground.xy[random.choice(len(ground.xy), count, replace=False)]
        return write_places(
            path.with_suffix(f".{role}.csv"), columns_of(str(path))[:2], xy, columns
        )

    plan = Plan(
        str(path),
        sites=None if "free" in mix else draw("sites", int(random.integers(25, 50))),
        existing=draw("existing", int(random.integers(1, 4))) if "existing" in mix else None,
        radius=None if "smallest" in mix or "radii" in mix else radius,
        smallest="smallest" in mix,
        disks=None if "budget" in mix or "target" in mix else disks,
        budget=10 * disks if "budget" in mix else None,
        capacity=int(capacity) if "capacity" in mix else None,
        spacing=radius * float(random.uniform(1.5, 3.5)) if "spacing" in mix else None,
    )
    if "smallest" in mix:
        return replace(plan, percent=int(random.choice([80, 95, 100, 100])))
    if "target" not in mix:
        return plan
    # A target that all the sites together miss is refused.
    every = Places.read(plan.sites, plan.capacity)
    most = 100 * ground.served(every, every.radii(plan.radius)) / total
    return replace(plan, percent=max(1, int(most * random.uniform(0.4, 0.7))))
