"""What the ellipsoid and a long coastline cost, each beside the same job without it."""

import json
from pathlib import Path

import numpy as np
from pyproj import Geod
from scipy.spatial import KDTree

from inputs import WORK, Case, Floats, locate
from recount import Answer, WrongAnswerError, load, on_sphere
from runs import Product, Run

VERTICES = 100_000
ROUNDS = 7


def coastline(case: Case) -> tuple[Path, Floats]:
    """A ring with bays at every scale, which runs among the points and leaves some out."""
    places = load(locate(case.points))[:, :2]
    low, high = np.quantile(places, [0.05, 0.95], axis=0)
    random = np.random.default_rng(1)
    waves = np.arange(VERTICES // 2 + 1)
    # Amplitudes that fall so give a fractal dimension of 1.25, as Britain's coast has.
    sizes = np.where(waves >= 3, np.maximum(waves, 1) ** -1.25, 0)
    bays = np.fft.irfft(sizes * np.exp(2j * np.pi * random.random(len(waves))))
    reach = 0.9 + 0.3 * bays / np.abs(bays).max()
    turn = np.linspace(0, 2 * np.pi, VERTICES, endpoint=False)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    ring = ((low + high) / 2 + reach[:, None] * circle * (high - low) / 2).round(6)
    ring = np.vstack([ring, ring[:1]])
    shape = {"type": "Polygon", "coordinates": [ring.tolist()]}
    collection: dict[str, object] = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "properties": {}, "geometry": shape}],
    }
    path = WORK / "inputs" / f"coast_{case.points}.geojson"
    path.write_text(json.dumps(collection))
    return path, ring


def side_by_side(product: Product, case: Case, *choices: list[str]) -> list[Run]:
    """The best run with each list of flags. They take turns, since the machine's speed drifts."""
    rounds = [
        [product.run_once([*case.arguments(), *flags]) for flags in choices] for _ in range(ROUNDS)
    ]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def centres_of(answer: Answer) -> Floats:
    return np.array([[disk["lon"], disk["lat"]] for disk in answer["disks"]])


def check_geodesics(case: Case, answer: Answer, claimed: float) -> None:
    """Recounts with PROJ's geodesics."""
    rows, centres = load(locate(case.points)), centres_of(answer)
    tree, nearest = KDTree(on_sphere(rows[:, 0], rows[:, 1])), np.full(len(rows), np.inf)
    for centre, lifted in zip(centres, on_sphere(*centres.T), strict=True):
        near = tree.query_ball_point(lifted, case.radius / 6.3e6)
        lon, lat = np.tile(centre, (len(near), 1)).T
        metres = Geod(ellps="WGS84").inv(lon, lat, rows[near, 0], rows[near, 1])[2]
        nearest[near] = np.minimum(nearest[near], metres)
    least, most = (rows[nearest <= case.radius * (1 + by), 2].sum() for by in (0, 2e-9))
    if not least <= claimed <= most:
        raise WrongAnswerError(f"{case}: {claimed} on WGS84, but the recount is {most}")


def check_ashore(case: Case, answer: Answer, ring: Floats) -> None:
    (x0, y0), (x1, y1) = ring[:-1].T, ring[1:].T
    for x, y in centres_of(answer):
        spans = (y0 > y) != (y1 > y)
        crossings = x0[spans] + (x1 - x0)[spans] * (y - y0[spans]) / (y1 - y0)[spans]
        is_on_shore = np.abs(crossings - x).min(initial=1) < 1e-11
        if (crossings > x).sum() % 2 == 0 and not is_on_shore:
            raise WrongAnswerError(f"{case}: the centre {x}, {y} is in the sea")


def measure(product: Product, case: Case, flags: list[str]) -> list[Run]:
    """On the sphere, on WGS84, and on WGS84 within a coastline."""
    path, ring = coastline(case)
    wgs84 = [*flags, "--earth", "wgs84"]
    runs = side_by_side(product, case, flags, wgs84, [*wgs84, "--within", str(path)])
    check_geodesics(case, runs[0].answer, runs[0].answer["wgs84_weight"])
    for run in runs[1:]:
        check_geodesics(case, run.answer, run.answer["covered_weight"])
    check_ashore(case, runs[2].answer, ring)
    if not all(run.answer["optimal"] for run in runs):
        raise WrongAnswerError(f"{case}: a run ended without a proof")
    return runs
