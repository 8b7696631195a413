"""Every kind of problem, against the command line."""

import re
import subprocess

import numpy as np
import pandas
import pytest
from conftest import BINARY, EXAMPLES, command_line

import mostpoints
from mostpoints._options import FLAGS

# Site 1 reaches most, but sites 0 and 2 are the best pair.
COSTS = np.array([[1, 9, 9], [1, 2, 9], [9, 2, 1], [9, 9, 1]])
WEIGHTS = np.array([4, 5, 5, 4])


def test_every_flag_of_submit_is_a_keyword():
    said = subprocess.run([BINARY, "submit", "--help"], capture_output=True, text=True).stdout
    flags = set(re.findall(r"^ +(?:-\w, )?(--[a-z0-9-]+)", said.split("The server:")[0], re.M))
    assert flags - {"--help"} == set(FLAGS.values())


@pytest.mark.parametrize(
    "options",
    [
        {"radius": "10km", "target": "30%"},
        {"radius": "10km", "disks": 3, "greedy": True},
        {"radius": "10km", "disks": 3, "gap": 0.01, "prove": "final"},
        {"radius": "10km", "disks": 3, "existing": "depots.csv", "avoid": "green_heart.geojson"},
        {"radius": "10km", "disks": 3, "sites": "sites.csv", "min_spacing": "80km"},
        {"radius": "10km", "disks": 3, "sites": "sites.csv", "capacity": 300_000},
        {"radius": "10km", "sites": "plots.csv", "sites_cost": "cost", "budget": 250},
        {"radius": "smallest", "disks": 2, "target": 0.3, "sites": "plots.csv"},
    ],
)
@pytest.mark.filterwarnings("ignore:.*went unused")
def test_frames_give_what_their_files_give(table, options):
    options = options | {"weight": "population", "earth": "wgs84"}
    flags, keywords = [], {}
    for name, value in options.items():
        is_file = isinstance(value, str) and value.endswith((".csv", ".geojson"))
        value = EXAMPLES / value if is_file else value
        flags += [FLAGS[name]] if value is True else [FLAGS[name], value]
        keywords[name] = pandas.read_csv(value) if str(value).endswith(".csv") else value
    printed = command_line(EXAMPLES / "towns.csv", *flags)
    answer = mostpoints.solve(table, **keywords)
    for name in ("covered_weight", "upper_bound", "optimal", "stop_reason", "cost", "target"):
        assert getattr(answer, name) == printed.get(name)
    assert answer.radius == printed["shape"]["radius"]
    assert answer.disks.lon.tolist() == [disk["lon"] for disk in printed["disks"]]
    assert answer.iterations.to_dict("records")[-1] == printed["iterations"][-1]
    served = answer.assignments.query("status != 'uncovered'")
    assert (served.weight * served.get("share", 1)).sum() == pytest.approx(answer.covered_weight)


def test_shares_of_a_point_add_up_to_one():
    points = pandas.DataFrame({"x": [0, 1, 50], "y": 0, "weight": [10, 4, 1]}, index=list("abc"))
    answer = mostpoints.solve(points, radius=2, disks=2, capacity=6)
    assert answer.disks.load.tolist() == [6, 6]
    assert answer.assignments.share.groupby(level=0).sum().to_dict() == pytest.approx(
        {"a": 1, "b": 1, "c": 1}
    )


def test_a_bare_matrix_counts_from_zero():
    answer = mostpoints.solve(distances=COSTS, weight=WEIGHTS, radius=2, disks=2)
    assert answer.covered_weight == 18
    assert sorted(answer.disks.index) == sorted(answer.disks.site) == [0, 2]
    assert answer.assignments.site.to_dict() == {0: 0, 1: 0, 2: 2, 3: 2}
    turned = {"distances": COSTS.T, "matrix_rows": "sites", "weight": WEIGHTS, "radius": 2}
    assert mostpoints.solve(**turned, disks=1).disks.site.tolist() == [1]
    beside = mostpoints.solve(**turned, disks=1, existing=[0])
    assert (beside.existing_weight, beside.disks.site.tolist()) == (9, [2])
    assert beside.assignments.site.tolist() == [0, 0, 2, 2]
    cheap = mostpoints.solve(**turned, sites_cost=[5, 5, 1], budget=2)
    assert (cheap.cost, cheap.disks.index.tolist()) == (1, [2])


def test_a_bare_matrix_takes_the_labels_of_the_frames_beside_it(towns):
    points, sites = towns[:4].assign(population=WEIGHTS), towns[10:13].assign(cost=[1, 5, 1])
    asked = {"distances": COSTS, "weight": "population", "radius": 2, "sites": sites}
    answer = mostpoints.solve(points, **asked, sites_cost="cost", target=1)
    assert sorted(answer.disks.index) == sorted(sites.index[[0, 2]])
    assert answer.disks.geometry.geom_equals(sites.geometry[answer.disks.index]).all()
    assert answer.assignments.site.to_dict() == dict(
        zip(points.index, sites.index[[0, 0, 2, 2]], strict=True)
    )
    with pytest.raises(ValueError, match="has 3 points, but `points` has 4 rows"):
        mostpoints.solve(points, **asked, matrix_rows="sites", disks=1)


def test_a_labelled_matrix_and_a_table_of_pairs_join_by_label():
    wide = pandas.DataFrame(COSTS, index=[40, 30, 20, 10], columns=["north", "middle", "south"])
    long = wide.rename_axis(index="point", columns="site").stack().rename("distance").reset_index()
    demand = pandas.DataFrame({"people": [4, 5, 5, 5]}, index=[10, 20, 30, 40])
    as_read = wide.rename_axis(index="point").reset_index()
    matrices = [{"distances": it, "matrix_rows": "points"} for it in (wide, as_read)]
    for table in (*matrices, {"distances": long}):
        for points in ({"points": demand, "weight": "people"}, {"weight": demand.people}):
            answer = mostpoints.solve(**points, **table, radius=2, disks=2)
            assert answer.disks.added_weight.to_dict() == {"north": 10, "south": 9}
            served = answer.assignments.site.to_dict()
            assert served == {10: "south", 20: "south", 30: "north", 40: "north"}
        alone = mostpoints.solve(**table, radius=2, disks=2).assignments
        assert alone.index.tolist() == [40, 30, 20, 10]


def test_existing_disks_that_cover_everything_leave_empty_tables(towns):
    asked = {"radius": "900km", "disks": 1, "weight": "population", "earth": "wgs84"}
    answer = mostpoints.solve(towns, existing=towns[:1], sites=towns[:5], **asked)
    assert answer.disks.empty and answer.disks.crs == towns.crs
    assert (answer.assignments.status == "existing").all()


def test_a_matrix_of_sites_gives_its_columns_labels_to_the_points():
    wide = pandas.DataFrame(COSTS.T, index=list("abc"), columns=[40, 30, 20, 10])
    people = pandas.Series([4, 5, 5, 9], index=[10, 20, 30, 40])
    answer = mostpoints.solve(distances=wide, matrix_rows="sites", weight=people, radius=2, disks=1)
    assert answer.disks.added_weight.to_dict() == {"a": 14}
    assert answer.assignments.weight.to_dict() == people.to_dict()


def test_a_dict_is_a_matrix_as_a_frame_is():
    columns = dict(zip([40, 30, 20, 10], COSTS, strict=True))
    asked = {"matrix_rows": "sites", "weight": [4, 5, 5, 9], "radius": 2, "disks": 1}
    for matrix, site in ((columns, 2), ({"id": list("abc")} | columns, "c")):
        answer = mostpoints.solve(distances=matrix, **asked)
        assert answer.disks.added_weight.to_dict() == {site: 14}
        assert answer.assignments.weight.to_dict() == {40: 4, 30: 5, 20: 5, 10: 9}


def test_a_series_of_costs_finds_its_sites():
    wide = pandas.DataFrame(COSTS, columns=list("abc"))
    plots = pandas.DataFrame({"id": list("bca"), "cost": [5, 1, 5]})
    by_id = pandas.Series({"c": 1, "a": 5, "b": 5})
    asked = {"distances": wide, "matrix_rows": "points", "radius": 2, "budget": 2}
    pairs = [(None, by_id), (list("abc"), by_id), (plots.id, by_id), (plots.id, plots.cost)]
    for sites, costs in pairs:
        answer = mostpoints.solve(**asked, sites=sites, sites_cost=costs)
        assert (answer.cost, answer.disks.index.tolist()) == (1, ["c"])
    with pytest.raises(ValueError, match=r"`sites_cost` .* lacks the label 'b'"):
        mostpoints.solve(**asked, sites=list("abc"), sites_cost=by_id[:2])
    bare = mostpoints.solve(distances=COSTS, radius=2, budget=2, sites_cost=plots.cost)
    assert bare.disks.index.tolist() == [1]


@pytest.mark.parametrize("sites", [[7, 8, 9], [("a", 1), ("a", 2), ("b", 1)]])
def test_a_matrix_gives_back_its_headings_as_they_were(sites):
    matrix = {"id": list("abcd")} | dict(zip(sites, COSTS.T, strict=True))
    answer = mostpoints.solve(distances=matrix, matrix_rows="points", radius=1, disks=2)
    assert sorted(answer.disks.site) == [sites[0], sites[2]]
