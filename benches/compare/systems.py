"""Holds every coordinate system that PROJ knows, in every spelling, against the product's."""

import json
import math
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

from pyproj import CRS, Geod, Transformer, proj_version_str
from pyproj.database import query_crs_info
from pyproj.enums import PJType, TransformDirection
from pyproj.exceptions import ProjError

KINDS = [
    PJType.GEOGRAPHIC_2D_CRS,
    PJType.GEOGRAPHIC_3D_CRS,
    PJType.PROJECTED_CRS,
    PJType.COMPOUND_CRS,
]
METRES = 20
# What "some hundred metres" may come to.
UNKNOWN_SHIFT = 1000
# No datum is further from WGS 84.
ANY_SHIFT = 2500
STEPS = (1 / 7, 1 / 2, 6 / 7)
WGS84 = Geod(ellps="WGS84")
VERSION = proj_version_str

# Longitude, latitude, x and y.
Point = tuple[float, float, float, float]
Json = dict[str, Any]


def without_ids(value: object) -> object:
    if isinstance(value, dict):
        return {
            name: without_ids(part) for name, part in value.items() if name not in ("id", "ids")
        }
    return [without_ids(part) for part in value] if isinstance(value, list) else value


# Codes are taken out of the last two, or only the table of codes would be tested again.
FORMS: dict[str, Callable[[CRS], str]] = {
    "Code": lambda crs: crs.srs,
    "Esri's WKT (.prj)": lambda crs: crs.to_wkt("WKT1_ESRI"),
    "GDAL's WKT": lambda crs: crs.to_wkt("WKT1_GDAL"),
    "WKT2, no codes": lambda crs: re.sub(r',ID\["\w+",[^\]]*\]', "", crs.to_wkt()),
    "PROJJSON, no codes": lambda crs: json.dumps(without_ids(crs.to_json_dict())),
}


@dataclass(frozen=True)
class Case:
    code: str
    form: str
    text: str
    points: list[Point]


def distance(one: tuple[float, ...], other: tuple[float, ...] | None) -> float:
    metres = WGS84.inv(one[0], one[1], other[0], other[1])[2] if other else math.inf
    return metres if math.isfinite(metres) else math.inf


def to_wgs84(crs: CRS) -> Transformer:
    return Transformer.from_crs(crs.to_2d(), 4326, always_xy=True)


def sample(way: Transformer, places: list[tuple[float, float]]) -> list[Point]:
    """The places that PROJ itself takes there and back."""
    points = [(*at, *way.transform(*at, direction=TransformDirection.INVERSE)) for at in places]
    return [point for point in points if distance(point, way.transform(*point[2:])) < 1]


def cases(only: str) -> Iterator[Case]:
    warnings.simplefilter("ignore")
    for authority in ("EPSG", "ESRI"):
        for info in query_crs_info(authority, KINDS, allow_deprecated=True):
            code = f"{authority}:{info.code}"
            if only not in code or not info.area_of_use:
                continue
            crs = CRS(code)
            west, south, east, north = info.area_of_use.bounds
            width, height = east - west + 360 * (east < west), north - south
            places = [
                ((west + width * across + 180) % 360 - 180, south + height * up)
                for across, up in product(STEPS, STEPS)
            ]
            try:
                points = sample(to_wgs84(crs), places)
            except ProjError:
                points = []
            for form, spell in FORMS.items():
                try:
                    yield Case(code, form, spell(crs), points)
                except ProjError:
                    continue


def promised(answer: Json) -> float:
    warning = " ".join(answer["warnings"])
    sizes = [int(size) for size in re.findall(r"up to (\d+) m", warning)]
    return max(METRES, sum(sizes) + UNKNOWN_SHIFT * ("some hundred metres" in warning))


@lru_cache(maxsize=4)
def reading(text: str) -> tuple[CRS, Transformer]:
    return CRS(text), to_wgs84(CRS(text))


def is_unshifted(text: str, point: Point) -> bool:
    """Whether PROJ leaves out an old datum's shift, since it has none for this place."""
    crs, way = reading(text)
    way.transform(*point[2:])
    with suppress(ProjError):
        way = way.get_last_used_operation()
    is_old = crs.ellipsoid is not None and abs(crs.ellipsoid.semi_minor_metre - WGS84.b) > 1
    return is_old and "Ballpark" in way.description


def fault(case: Case, answer: Json) -> float:
    """The largest error that is beyond the promise, or 0."""
    allowed = promised(answer)

    def holds(error: float, text: str, point: Point) -> bool:
        return error <= allowed or (error <= ANY_SHIFT and is_unshifted(text, point))

    worst = 0.0
    for point, (place, back) in zip(case.points, answer["points"], strict=True):
        # The way to x and y is off by no more than the way back and the round trip together.
        trip = distance(point, back)
        error = distance(point, place) + trip
        if holds(error, case.code, point):
            continue
        # Some spellings lose a part of the system, and PROJ too then reads them as another.
        theirs = reading(case.text)[1].transform(*point[2:])
        if not holds(distance(theirs, place) + trip, case.text, point):
            worst = max(worst, error)
    return worst


def judge(swept: list[Case], answers: list[Json]) -> tuple[dict[str, Counter[str]], list[str]]:
    """The count of each verdict in each form, and the cases that break the promise."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    wrong = []
    for case, answer in zip(swept, answers, strict=True):
        if "refusal" in answer:
            verdict = "refused"
        elif not case.points:
            verdict = "unchecked"
        elif error := fault(case, answer):
            verdict = "wrong"
            wrong.append(f"{case.code} as {case.form} is {error:,.0f} m off")
        else:
            verdict = "warned" if answer["warnings"] else "close"
        counts[case.form][verdict] += 1
    return counts, wrong
