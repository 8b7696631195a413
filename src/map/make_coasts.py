#!/usr/bin/env python3
"""Makes coasts.bin from Natural Earth's countries at 1:10 million, which are in the public domain.

    npm install world-atlas@2.0.2 && pip install shapely
    python3 src/map/make_coasts.py node_modules/world-atlas/countries-10m.json

The file is a run of tiles of 10 by 10 degrees, each once in rough and once in detail. A tile is
its column from the west, its row from the south and 1 if it is detailed, in a byte each, then the
length of the rest in two, the low one first. The rest is two groups of paths, as `unpackPaths` in
paths.js reads them: the rings of the sea, and the borders, from the tile's south-west corner.
"""

import json
import struct
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, product
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry
from shapely.affinity import translate

Json = dict[str, Any]
Line = list[tuple[float, float]]

TILE_DEGREES = 10

# Steps to a degree, and the degrees by which a line may stray. coasts.js has the steps too.
ROUGH, DETAILED = (32, 0.08), (512, 0.004)


def arcs_of(topology: Json) -> Iterator[Line]:
    (x_step, y_step), (west, south) = (topology["transform"][key] for key in ("scale", "translate"))
    for arc in topology["arcs"]:
        xs, ys = (accumulate(axis) for axis in zip(*arc, strict=True))
        yield [(west + x * x_step, south + y * y_step) for x, y in zip(xs, ys, strict=True)]


def unwrapped(places: Line) -> Line:
    """The source is on a sphere, so a line may leap across the antimeridian."""
    line = places[:1]
    for lon, lat in places[1:]:
        line.append((lon + 360 * round((line[-1][0] - lon) / 360), lat))
    return line


def on_the_map(shape: Geometry) -> list[Geometry]:
    return [translate(shape, by) for by in (-360, 0, 360)]


def polygons_of(geometry: Json) -> list[list[list[int]]]:
    return list(geometry["arcs"]) if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]


def inside(ring: list[int], arcs: list[Line]) -> Geometry:
    line = unwrapped([at for arc in ring for at in (arcs[arc] if arc >= 0 else arcs[~arc][::-1])])
    if abs(line[0][0] - line[-1][0]) > 180:
        line += [(line[-1][0], -90), (line[0][0], -90)]
    if len(line) < 4:
        return shapely.Polygon()
    return shapely.make_valid(shapely.Polygon(line), method="structure", keep_collapsed=False)


def land_and_borders(topology: Json) -> tuple[Geometry, Geometry]:
    arcs = list(arcs_of(topology))
    countries = topology["objects"]["countries"]["geometries"]
    polygons = [polygon for country in countries for polygon in polygons_of(country)]
    # Each hole in a country is another country.
    land = [copy for polygon in polygons for copy in on_the_map(inside(polygon[0], arcs))]
    uses = Counter(max(arc, ~arc) for polygon in polygons for ring in polygon for arc in ring)
    shared = [shapely.LineString(unwrapped(arcs[arc])) for arc, count in uses.items() if count > 1]
    borders = shapely.MultiLineString([copy for line in shared for copy in on_the_map(line)])
    return shapely.union_all(land, grid_size=1e-6), shapely.line_merge(borders)


def varint(value: int) -> bytes:
    rest = 2 * value if value >= 0 else -2 * value - 1
    packed = bytearray()
    while rest > 127:
        packed.append(rest & 127 | 128)
        rest >>= 7
    return bytes([*packed, rest])


def group(lines: Iterable[Geometry], corner: tuple[int, int], steps: int, fewest: int) -> bytes:
    west, south = corner
    paths = []
    for line in lines:
        path = [(round((x - west) * steps), round((y - south) * steps)) for x, y in line.coords]
        path = [at for at, before in zip(path, [None, *path], strict=False) if at != before]
        if len(path) >= fewest:
            paths.append(path)
    numbers, last = [len(paths)], (0, 0)
    for path in paths:
        numbers.append(len(path))
        for at in path:
            numbers += [at[0] - last[0], at[1] - last[1]]
            last = at
    return b"".join(map(varint, numbers))


def parts(shape: Geometry, kind: str) -> list[Geometry]:
    return [part for part in shapely.get_parts(shape) if part.geom_type == kind]


def tiles(land: Geometry, borders: Geometry, level: tuple[int, float]) -> Iterator[bytes]:
    steps, tolerance = level
    islands = [part for part in parts(land, "Polygon") if part.area > 4 * tolerance**2]
    index = shapely.STRtree([island.simplify(tolerance).buffer(0) for island in islands])
    borders = borders.simplify(tolerance)
    for column, row in product(range(360 // TILE_DEGREES), range(180 // TILE_DEGREES)):
        corner = (column * TILE_DEGREES - 180, row * TILE_DEGREES - 90)
        tile = shapely.box(*corner, *(edge + TILE_DEGREES for edge in corner))
        near = index.geometries[index.query(tile)]
        sea = tile - shapely.union_all(shapely.intersection(near, tile))
        rings = shapely.get_rings(parts(sea, "Polygon") or [shapely.Polygon()])
        lines = parts(borders & tile, "LineString")
        body = group(rings, corner, steps, 4) + group(lines, corner, steps, 2)
        yield struct.pack("<BBBH", column, row, level == DETAILED, len(body)) + body


if __name__ == "__main__":
    shapes = land_and_borders(json.loads(Path(sys.argv[1]).read_text()))
    packed = b"".join(tile for level in (ROUGH, DETAILED) for tile in tiles(*shapes, level))
    Path(__file__).with_name("coasts.bin").write_bytes(packed)
