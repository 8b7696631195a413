"""Solves one model with spopt on HiGHS, and prints its value and its seconds."""

import json
import sys
import time

import pandas
import pulp
from spopt.locate import LSCP, MCLP, PCenter


def main() -> None:
    model, path, count, figures, limit = sys.argv[1:]
    demand, asked = pandas.read_pickle(path), json.loads(figures)
    frames = (demand, demand[: int(count)], "geometry", "geometry")
    began = time.perf_counter()
    if model == "MCLP":
        problem = MCLP.from_geodataframe(*frames, "weight", asked["radius"], asked["disks"])
    elif model == "LSCP":
        problem = LSCP.from_geodataframe(*frames, asked["radius"])
    else:
        problem = PCenter.from_geodataframe(*frames, asked["disks"])
    # Its tables of who serves whom are left out, as ours are.
    problem.solve(pulp.HiGHS(msg=False, timeLimit=float(limit), gapRel=0), results=False)
    seconds = time.perf_counter() - began
    print(json.dumps({"value": problem.problem.objective.value(), "seconds": seconds}))


if __name__ == "__main__":
    main()
