"""Writes systems.tsv and datums.tsv beside this file, from the database that pyproj brings.

    python src/read/crs/registry/generate.py && benches/run systems

PROJ chooses a datum shift for each point, so two neighbours may be moved apart. We take one shift
for all the systems that share a datum and an origin, and note how far PROJ's may be from it.
"""

import math
import re
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from pyproj import CRS, Geod, Transformer, datadir, proj_version_str
from pyproj.database import get_database_metadata, query_crs_info
from pyproj.enums import PJType, TransformDirection
from pyproj.exceptions import ProjError
from pyproj.transformer import TransformerGroup

Place = tuple[float, float]
Places = tuple[list[float], list[float]]
# West, south, east and north. Across the antimeridian, east is above 180.
Area = tuple[float, float, float, float]
# Metres, seconds of arc and parts per million, as in +towgs84.
Shift = tuple[float, ...]

NO_SHIFT: Shift = (0, 0, 0)
# In metres. The promise is 20, and samples may miss the worst place.
CLOSE = 18
# Datums this near to WGS 84 count as the same, as NAD83 and ETRS89 do.
SAME = 3

# Shares of an area's width and height.
EVEN = [(step + 0.5) / 7 for step in range(7)]
EDGES = [0.01, 0.5, 0.99]

KINDS = [PJType.GEOGRAPHIC_2D_CRS, PJType.GEOGRAPHIC_3D_CRS, PJType.PROJECTED_CRS]
DATUM_TERMS = {"datum", "ellps", "a", "b", "rf", "R", "towgs84", "nadgrids"}
IDLE_TERMS = {"units", "to_meter", "pm", "vunits", "no_defs", "type", "wktext"}
DEFAULT_TERMS = {"+x_0=0", "+y_0=0", "+k=1", "+k_0=1", "+pm=0", "+to_meter=1"}
ALIASES = """
    SELECT name, alt_name FROM geodetic_datum JOIN alias_name USING (auth_name, code)
    WHERE table_name = 'geodetic_datum' ORDER BY deprecated, auth_name, code, alt_name"""
WITHDRAWN = """
    SELECT tx, ty, tz FROM helmert_transformation_table
    WHERE deprecated AND source_crs_auth_name = 'EPSG' AND source_crs_code = ?
        AND target_crs_code = 4326 AND method_code = 9603 ORDER BY code DESC"""
WGS84 = Geod(ellps="WGS84")


@dataclass
class Datum:
    """It goes by the code of its first geographic system."""

    code: str
    base: CRS
    axis: float
    inverse_flattening: float
    system_names: list[str] = field(default_factory=list)
    # Its geographic systems. PROJ may know other shifts for each.
    bases: dict[str, CRS] = field(default_factory=dict)
    # By origin, each system's base and the area that it is used in.
    areas: dict[str, set[tuple[str, Area]]] = field(default_factory=lambda: defaultdict(set))
    # The areas of those that are not deprecated.
    current: set[Area] = field(default_factory=set)

    @property
    def ellipsoid(self) -> str:
        flattening = 1 / self.inverse_flattening if self.inverse_flattening else 0
        return f"+a={self.axis} +f={flattening}"

    @property
    def is_modern(self) -> bool:
        return abs(self.axis - 6378137) < 1 and abs(self.inverse_flattening - 298.257) < 0.001


def database() -> sqlite3.Connection:
    return sqlite3.connect(Path(datadir.get_data_dir(), "proj.db"))


def number(value: float, decimals: int = 9) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def key(name: str) -> str:
    """As `key` in mod.rs."""
    return re.sub("[^a-z0-9]", "", name.removeprefix("D_").lower()).removesuffix("ensemble")


def datum_name(crs: CRS) -> str:
    assert crs.datum
    return crs.datum.name


def meridian(crs: CRS) -> float:
    assert crs.prime_meridian
    unit = float(crs.prime_meridian.unit_conversion_factor)
    return math.degrees(crs.prime_meridian.longitude * unit)


def area_of(bounds: Area) -> Area:
    west, south, east, north = bounds
    return west, south, east + 360 * (east < west), north


def overlaps(one: Area, other: Area) -> Iterator[Area]:
    for turn in (-360, 0, 360):
        west, east = max(one[0], other[0] + turn), min(one[2], other[2] + turn)
        south, north = max(one[1], other[1]), min(one[3], other[3])
        if west <= east and south <= north:
            yield west, south, east, north


def grid(area: Area, steps: list[float]) -> list[Place]:
    west, south, east, north = area
    return [
        ((west + (east - west) * across + 180) % 360 - 180, south + (north - south) * up)
        for across, up in product(steps, steps)
    ]


def projection(crs: CRS) -> dict[str, str]:
    """The terms of its PROJ string, without those of the datum."""
    terms = {
        name: value for name, _, value in (t[1:].partition("=") for t in crs.to_proj4().split())
    }
    if terms["proj"] == "merc" and "nadgrids" in terms:
        terms["proj"] = "webmerc"
    if terms["proj"] == "utm":
        northing = "10000000" if terms.pop("south", None) is not None else "0"
        terms |= {"proj": "tmerc", "lon_0": str(6 * int(terms.pop("zone")) - 183)}
        terms |= {"k": "0.9996", "x_0": "500000", "y_0": northing}
    terms = {name: value for name, value in terms.items() if name not in DATUM_TERMS | IDLE_TERMS}
    axes = "".join(axis.direction[0] for axis in crs.axis_info)
    if axes in ("sw", "ws", "nw", "wn"):
        terms["axis"] = f"{axes}u"
    terms["pm"] = str(meridian(crs))
    unit = crs.axis_info[0].unit_conversion_factor
    if crs.is_projected:
        terms["to_meter"] = str(unit)
    elif not math.isclose(unit, math.radians(1)):
        raise ProjError("it does not count in degrees")
    return terms


def written(terms: dict[str, str]) -> str:
    def term(name: str, value: str) -> str:
        if re.fullmatch(r"-?[\d.]+(e-?\d+)?", value):
            value = number(float(value), 12 if name == "to_meter" else 9)
        return f"+{name}={value}" if value else f"+{name}"

    return " ".join(t for t in map(term, terms, terms.values()) if t not in DEFAULT_TERMS)


def origin(terms: dict[str, str]) -> str:
    lon = terms.get("lonc", terms.get("lon_0"))
    return f"{number(float(lon), 3)},{number(float(terms.get('lat_0', 0)), 3)}" if lon else ""


def collect() -> tuple[list[str], list[Datum]]:
    """The lines of systems.tsv, and the datums that they refer to."""
    datums: dict[tuple[str, int], Datum] = {}
    lines: dict[tuple[str, str], list[str]] = defaultdict(list)
    for kind, authority in product([*KINDS, PJType.COMPOUND_CRS], ["EPSG", "ESRI"]):
        listed = query_crs_info(authority, kind, allow_deprecated=True)
        for info in sorted(listed, key=lambda info: (info.deprecated, int(info.code))):
            crs = CRS.from_authority(authority, info.code).to_2d()
            base, ellipsoid = crs.geodetic_crs, crs.ellipsoid
            if not base or not ellipsoid or not 6.3e6 < ellipsoid.semi_major_metre < 6.4e6:
                continue
            axis, flattening = ellipsoid.semi_major_metre, ellipsoid.inverse_flattening
            fresh = Datum(info.code, base, axis, flattening)
            datum = datums.setdefault((key(datum_name(base)), round(axis)), fresh)
            if crs.is_geographic:
                datum.system_names.append(crs.name)
            try:
                terms = projection(crs)
            except ProjError:
                continue
            lines[authority, written(terms)].append(f"{info.code}:{datum.code}")
            if info.area_of_use:
                name = f"{base.name} {base.to_json_dict().get('id')}"
                datum.bases[name] = base
                area = area_of(info.area_of_use.bounds)
                datum.areas[origin(terms)].add((name, area))
                datum.current |= set() if info.deprecated else {area}
    rows = [f"{name}\t{terms}\t {' '.join(codes)}" for (name, terms), codes in lines.items()]
    return sorted(rows), list(datums.values())


def to_wgs84(base: CRS) -> Transformer | None:
    try:
        return Transformer.from_crs(base, 4326, always_xy=True)
    except ProjError:
        return None


def on_datum(base: CRS, way: Transformer, places: list[Place]) -> Places:
    """Degrees from Greenwich on the datum, for places in WGS 84."""
    lons, lats = [place[0] for place in places], [place[1] for place in places]
    lons, lats = way.transform(lons, lats, direction=TransformDirection.INVERSE)
    unit, start = math.degrees(base.axis_info[0].unit_conversion_factor), meridian(base)
    return [lon * unit + start for lon in lons], [lat * unit for lat in lats]


def shift_of(datum: Datum, way: Transformer, area: Area) -> Shift:
    """The sum of its Helmert steps, or else the translation that it makes amid its area."""
    total = [0.0] * 7
    if re.search("molobadekas|geogoffset|horner|affine", way.definition):
        middle = grid(area, [0.5])[0]
        (lon,), (lat,) = on_datum(datum.base, way, [middle])
        start = Transformer.from_pipeline(f"+proj=cart {datum.ellipsoid}").transform(lon, lat, 0)
        end = Transformer.from_pipeline("+proj=cart +ellps=WGS84").transform(*middle, 0)
        return tuple(round(after - before, 2) for before, after in zip(start, end, strict=True))
    for step in way.definition.split("step"):
        if "proj=helmert" in step:
            values = dict(re.findall(r"(\w+)=(\S+)", step))
            for index, name in enumerate(["x", "y", "z", "rx", "ry", "rz", "s"]):
                is_turned = name[0] == "r" and "coordinate_frame" in step
                sign = -1 if is_turned != ("inv" in step.split()) else 1
                total[index] += sign * float(values.get(name, 0))
    return tuple(round(part, 6) for part in (total if any(total[3:]) else total[:3]))


def helmert(datum: Datum, shift: Shift) -> Transformer:
    values = zip(["x", "y", "z", "rx", "ry", "rz", "s"], shift, strict=False)
    return Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart {datum.ellipsoid} +step +proj=helmert "
        + " ".join(f"+{name}={value}" for name, value in values)
        + " +convention=position_vector +step +inv +proj=cart +ellps=WGS84"
    )


def size(error: float) -> str:
    """Rounded up with a margin, or 0 if it needs no warning."""
    if error <= CLOSE:
        return "0"
    step = 10 ** max(1, math.floor(math.log10(error)) - 1)
    return str(math.ceil(error * 1.1 / step) * step)


def entry(shift: Shift, error: str) -> str:
    return f"{','.join(map(number, shift))} {error}"


def known_ways(datum: Datum) -> list[tuple[Transformer, Area]]:
    """Those to WGS 84 that need no grid file."""
    ways = []
    # pyproj raises IndexError when PROJ cannot carry out the best one.
    with suppress(IndexError):
        ways = TransformerGroup(datum.base, 4326, always_xy=True, allow_ballpark=False).transformers
    if not ways and datum.base.area_of_use:
        # A direct way by a grid hides those through a third datum from the group.
        with suppress(ProjError):
            way = Transformer.from_crs(datum.base, 4326, always_xy=True, allow_ballpark=False)
            on_datum(datum.base, way, grid(area_of(datum.base.area_of_use.bounds), [0.5]))
            ways = [way if way.area_of_use else way.get_last_used_operation()]
    return [(way, area_of(way.area_of_use.bounds)) for way in ways if way.area_of_use]


def withdrawn_shift(datum: Datum) -> Iterator[str]:
    """Files still use deprecated systems, whose deprecated shifts PROJ leaves out."""
    found = database().execute(WITHDRAWN, [datum.code]).fetchone()
    if found and datum.inverse_flattening and datum.base.area_of_use:
        places = grid(area_of(datum.base.area_of_use.bounds), EDGES)
        move = helmert(datum, found)
        error = max(WGS84.inv(*place, *move.transform(*place))[2] for place in places)
        yield entry(found, size(error))


def shifts(datum: Datum) -> Iterator[str]:
    """The shift for any origin, and then those for origins that need another."""
    ways = known_ways(datum)
    if not ways or not datum.areas:
        yield from ["0,0,0 0"] if datum.is_modern else withdrawn_shift(datum)
        return
    candidates = [NO_SHIFT] * datum.is_modern + [shift_of(datum, *way) for way in ways]
    moves = {shift: helmert(datum, shift) for shift in candidates}
    served = {area for _, area in ways}
    references = {name: to_wgs84(base) for name, base in datum.bases.items()}

    def errors(places: list[Place], own: Places) -> dict[Shift, list[float]]:
        lons, lats = [place[0] for place in places], [place[1] for place in places]
        return {s: WGS84.inv(lons, lats, *move.transform(*own))[2] for s, move in moves.items()}

    def is_served(place: Place) -> bool:
        return any(any(overlaps((*place, *place), area)) for area in served)

    # The origin "" is that of geographic systems, and stands for any other too.
    # An even sample says which shift is best, and one of each overlap how bad it can be.
    usual = {name: {shift: [0.0] for shift in moves} for name in ["", *datum.areas]}
    worst = {name: dict.fromkeys(moves, 0.0) for name in usual}
    for name, areas in datum.areas.items():
        for base, area in sorted(areas):
            if not (reference := references[base]):
                continue
            even = list(filter(is_served, grid(area, EVEN)))
            parts = {part for other in served for part in overlaps(area, other)}
            places = even + [place for part in parts for place in grid(part, EDGES)]
            found = errors(places, on_datum(datum.bases[base], reference, places))
            # Where PROJ knows no shift it makes none. That counts only amid a current system.
            rest = [at for at in grid(area, [0.5]) if area in datum.current and not is_served(at)]
            unshifted = errors(rest, ([lon for lon, _ in rest], [lat for _, lat in rest]))
            for shift in moves:
                for each in {name, ""}:
                    usual[each][shift] += found[shift][: len(even)]
                finite = list(filter(math.isfinite, found[shift]))
                worst[name][shift] = max([worst[name][shift], *finite, *unshifted[shift]])
                worst[""][shift] = max([worst[""][shift], *finite])

    def choose(name: str) -> tuple[Shift, str]:
        def rank(shift: Shift) -> tuple[bool, bool, float]:
            sample = [min(CLOSE, error) for error in usual[name][shift]]
            is_same = shift == NO_SHIFT and most[shift] <= SAME
            return not is_same, most[shift] > CLOSE, round(math.fsum(sample), 1)

        most = worst[name]
        best = min(moves, key=rank)
        return best, size(most[best])

    general = choose("")
    yield entry(*general)
    origins = defaultdict(list)
    for name in sorted(filter(None, datum.areas)):
        if general[1] != "0" or worst[name][general[0]] > SAME:
            origins[choose(name)].append(name)
    origins.pop(general, None)
    yield from (f"{entry(*choice)} {' '.join(names)}" for choice, names in origins.items())


def names(datums: list[Datum]) -> dict[str, list[str]]:
    """Each datum's keys. Own names have the first claim, then aliases, then its systems' names."""
    aliases = defaultdict(list)
    for name, alias in database().execute(ALIASES):
        aliases[key(name)].append(alias)
    claims = [(datum, datum_name(datum.base)) for datum in datums]
    claims += [(datum, alias) for datum, name in claims for alias in aliases[key(name)]]
    claims += [(datum, name) for datum in datums for name in datum.system_names]
    owners: dict[tuple[str, int], Datum] = {}
    for datum, name in claims:
        owners.setdefault((key(name), round(datum.axis)), datum)
    found: dict[str, list[str]] = defaultdict(list)
    for (name, _), datum in owners.items():
        found[datum.code] += [name] if name else []
    return found


def write(name: str, columns: str, rows: Iterable[str]) -> None:
    epsg, esri = (get_database_metadata(f"{source}.VERSION") for source in ("EPSG", "ESRI"))
    head = [
        f"# Written by generate.py from the database of PROJ {proj_version_str}, which holds the",
        f"# EPSG Dataset {epsg} (owned by IOGP, https://epsg.org/terms-of-use.html) and Esri's",
        f"# systems of {esri} (copyright Esri, Apache License 2.0). It is derived from",
        "# them, and is not the EPSG Dataset.",
        f"# {columns}",
    ]
    Path(__file__).with_name(name).write_text("\n".join([*head, *rows, ""]), encoding="ascii")


def main() -> None:
    # They are about missing grid files, and about what PROJ strings leave out.
    warnings.simplefilter("ignore")
    systems, datums = collect()
    write("systems.tsv", "Authority, projection, and code:datum for each system.", systems)
    keys = names(datums)
    rows = [
        [
            datum.code,
            number(datum.axis, 4),
            number(datum.inverse_flattening),
            " ".join(keys[datum.code]),
            *shifts(datum),
        ]
        for datum in datums
    ]
    columns = "Datum, axis, 1/flattening, names, and shifts: each with its error and its origins."
    write("datums.tsv", columns, map("\t".join, rows))


if __name__ == "__main__":
    main()
