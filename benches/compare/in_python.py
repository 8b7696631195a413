"""What the Python package adds to a solve, and the package against spopt on the same frames."""

import json
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import geopandas
import numpy as np
import pandas

import mostpoints
from inputs import WORK, Case, locate
from recount import WrongAnswerError, check, load
from runs import GRACE_SECONDS, Product, run_yardstick
from tables import Lines, figure, header, row

CALLS = 200
ROUNDS = 5

# The model; the points with their grid; how many of the largest are demand and sites; its figures.
RACES: list[tuple[str, str, int, int, int, dict[str, int]]] = [
    ("MCLP", "towns_nl", 28992, 1_900, 200, {"radius": 15_000, "disks": 10}),
    ("MCLP", "towns_gb", 27700, 5_000, 500, {"radius": 15_000, "disks": 20}),
    ("LSCP", "towns_nl", 28992, 500, 500, {"radius": 15_000}),
    ("LSCP", "towns_gb", 27700, 1_500, 1_500, {"radius": 20_000}),
    ("p-centre", "towns_nl", 28992, 100, 30, {"disks": 5}),
    ("p-centre", "towns_gb", 27700, 300, 60, {"disks": 8}),
]


def timed(call: Callable[[], mostpoints.Answer]) -> tuple[float, mostpoints.Answer]:
    began = time.perf_counter()
    answer = call()
    return time.perf_counter() - began, answer


def added_milliseconds(points: Any, with_disks: bool, **options: Any) -> float:
    """The median of a warm call's time, less the time that the solver reports."""
    added = []
    for _ in range(CALLS):
        began = time.perf_counter()
        answer = mostpoints.solve(points, progress=False, **options)
        if with_disks and len(answer.disks) != options["disks"]:
            raise WrongAnswerError("disks are missing")
        solving = answer._record.solution.elapsed.ToNanoseconds() / 1e9
        added.append(time.perf_counter() - began - solving)
    return 1000 * statistics.median(added)


def overhead(product: Product) -> Lines:
    rows = load(locate("towns_nl"))[:1000]
    table = pandas.DataFrame(rows, columns=["lon", "lat", "weight"])
    towns = geopandas.GeoDataFrame(table[["weight"]], geometry=_places(rows))
    asked = {"radius": "15km", "disks": 5, "earth": "wgs84"}
    yield header("1,000 points as", "A call adds, ms", "With `answer.disks`, ms")
    for name, points, options in [
        ("NumPy", rows, {"crs": 4326}),
        ("A DataFrame", table, {}),
        ("A projected GeoDataFrame", towns.to_crs(28992), {}),
    ]:
        times = (added_milliseconds(points, it, **asked, **options) for it in (False, True))
        yield row(name, *map(figure, times))

    case = Case("uniform_10000000_12649", 10, 20)
    path = locate(case.points)
    solve = partial(mostpoints.solve, radius=case.radius, disks=case.disks, progress=False)
    from_array = partial(solve, np.array(load(path)))
    check(path, case.radius, case.disks, from_array().to_dict())
    rounds = [
        (
            timed(from_array)[0],
            timed(partial(solve, path))[0],
            product.run_once(case.arguments()).seconds,
        )
        for _ in range(ROUNDS)
    ]
    yield ""
    yield header("Points", "From NumPy, s", "From CSV, s", "From CSV on the command line, s")
    yield row("10,000,000", *(figure(statistics.median(it)) for it in zip(*rounds, strict=True)))


def _places(rows: Any) -> Any:
    return geopandas.points_from_xy(rows[:, 0], rows[:, 1], crs=4326)


def against_spopt(product: Product) -> Lines:
    yield header("Model", "Points", "Sites", "Optimum", "Seconds", "spopt, s", "Ratio")
    for model, name, grid, points, sites, figures in RACES:
        rows = load(locate(name))
        towns = geopandas.GeoDataFrame({"weight": rows[:, 2]}, geometry=_places(rows)).to_crs(grid)
        demand = towns.nlargest(points, "weight").reset_index(drop=True)
        by_model: dict[str, Any] = {
            "MCLP": {},
            "LSCP": {"target": 1},
            "p-centre": {"target": 1, "radius": "smallest"},
        }
        options = by_model[model] | figures | {"prove": "final", "progress": False}
        solve = partial(mostpoints.solve, demand, sites=demand[:sites], crs="plane", **options)
        seconds, answer = min((timed(solve) for _ in range(3)), key=lambda it: it[0])
        values = {"MCLP": answer.covered_weight, "LSCP": len(answer.disks)}
        value = values.get(model, answer.radius or 0)
        if answer.stop_reason != "proven":
            raise WrongAnswerError(f"{model} on {name} ended without a proof")

        demand.to_pickle(path := WORK / "inputs" / "spopt_demand.pickle")
        arguments = [model, str(path), str(sites), json.dumps(figures), str(product.time_limit)]
        lines = run_yardstick("spopt_peer.py", arguments, product.time_limit + GRACE_SECONDS)
        theirs = json.loads(lines[-1]) if lines else {"seconds": product.time_limit}
        is_done = theirs["seconds"] < product.time_limit
        if is_done and abs(theirs["value"] - value) > 1e-6 * value:
            raise WrongAnswerError(f"{model} on {name}: spopt has {theirs['value']}, not {value}")
        more, rival = "" if is_done else "> ", min(theirs["seconds"], product.time_limit)
        cells = (figure(seconds), more + figure(rival), more + figure(rival / seconds))
        yield row(f"{model}, {name}, {figures}", points, sites, f"{value:,.0f}", *cells)
