//! Shapes in a cell of text.

use std::str::FromStr;

use wkt::Wkt;
use wkt::types::{LineString, Point, Polygon};

use super::lists::{self, Notation};
use super::shape::{Area, DEEPEST, Geometry, too_deep};
use crate::read::error::{ReadError, Result, damaged, quote};
use crate::read::names::is_among;

const WKT_LINES: &str = "linestring multilinestring circularstring compoundcurve multicurve";
const WKT_AREAS: &str =
    "polygon multipolygon curvepolygon multisurface triangle tin polyhedralsurface";

impl Geometry {
    /// Reads WKT, WKB in hexadecimal, or GeoJSON. `None` if the text is none of them.
    pub fn from_text(text: &str) -> Option<Result<Self>> {
        if text.starts_with('{') && (text.contains("\"coordinates\"") || text.contains("\"rings\""))
        {
            let json = serde_json::from_str(text).map_err(damaged("GeoJSON"));
            return Some(json.and_then(|json| Self::from_geojson(&json)));
        }
        if let Some(bytes) = wkb_from_hex(text) {
            return Some(Self::from_wkb(&bytes));
        }
        let (srid, text) = match text.strip_prefix("SRID=").and_then(|rest| rest.split_once(';')) {
            Some((srid, wkt)) => (srid.parse().ok().filter(|&srid| srid > 0), wkt.trim()),
            None => (None, text),
        };
        let geometry = match wkt_kind(text)?.as_str() {
            "point" | "multipoint" | "geometrycollection" => Self::from_wkt(text),
            kind if is_among(kind, WKT_LINES) => Ok(Self::other_shape()),
            kind if !is_among(kind, WKT_AREAS) => return None,
            _ if !text.contains('(') => Ok(Self::default()),
            _ => Ok(Self { areas: vec![Area::Wkt(text.into())], ..Self::default() }),
        };
        Some(geometry.map(|geometry| Self { srid, ..geometry }))
    }

    pub(super) fn from_wkt(text: &str) -> Result<Self> {
        let kind = wkt_kind(text).unwrap_or_default();
        if is_among(&kind, "polygon multipolygon")
            && let Some(inside) = text.split_once('(').and_then(|(_, rest)| rest.strip_suffix(')'))
            && let Some(polygons) = lists::polygons(inside, Notation::Wkt, kind != "polygon")
        {
            return Ok(Self::from_polygons(polygons));
        }
        let depths = text.bytes().scan(0usize, |depth, byte| {
            *depth = (*depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
            Some(*depth)
        });
        if depths.max() > Some(DEEPEST) {
            return Err(too_deep());
        }
        let invalid = |why| {
            ReadError::new(match kind.as_str() {
                "point" | "multipoint" | "geometrycollection" | "polygon" | "multipolygon" => {
                    format!("{} is not valid WKT: {why}", quote(text))
                }
                _ => format!("{} is not read; save it as a polygon", quote(text)),
            })
        };
        // PostGIS and older programs add a height without saying so.
        let marked = |tag| format!("{kind} {tag} {}", &text[text.find('(').unwrap_or(0)..]);
        let wkt = Wkt::from_str(text)
            .or_else(|why| Wkt::from_str(&marked("Z")).map_err(|_| why))
            .or_else(|why| Wkt::from_str(&marked("ZM")).map_err(|_| why))
            .map_err(invalid)?;
        let mut geometry = Self::default();
        geometry.add_wkt(&wkt);
        Ok(geometry)
    }

    fn add_wkt(&mut self, wkt: &Wkt<f64>) {
        let position = |point: &Point<f64>| point.coord().map(|at| [at.x, at.y]);
        let ring = |line: &LineString<f64>| line.coords().iter().map(|at| [at.x, at.y]).collect();
        let rings = |polygon: &Polygon<f64>| polygon.rings().iter().map(ring).collect();
        match wkt {
            Wkt::Point(point) => self.points.extend(position(point)),
            Wkt::MultiPoint(many) => self.points.extend(many.points().iter().filter_map(position)),
            Wkt::Polygon(polygon) => self.add_polygon(rings(polygon)),
            Wkt::MultiPolygon(many) => {
                many.polygons().iter().for_each(|polygon| self.add_polygon(rings(polygon)));
            }
            Wkt::GeometryCollection(all) => all.geometries().iter().for_each(|g| self.add_wkt(g)),
            Wkt::LineString(_) | Wkt::MultiLineString(_) => self.has_other_shapes = true,
        }
    }
}

/// The word that WKT starts with, in lower case.
fn wkt_kind(text: &str) -> Option<String> {
    let lower = text.split('(').next()?.to_ascii_lowercase();
    let kind = if lower.len() < text.len() { &lower } else { lower.strip_suffix(" empty")? };
    Some(kind.trim_end().trim_end_matches([' ', 'z', 'm']).into())
}

fn wkb_from_hex(text: &str) -> Option<Vec<u8>> {
    const POINT_BYTES: usize = 21;
    const STARTS: &str = "0101 0102 0103 0104 0105 0106 0107 000000 002000";
    // Polygons with a height in ISO's form, and curved ones.
    const OTHER_AREAS: &str = "01eb030000 01ee030000 010a0000 010c0000";
    let text = text.strip_prefix("\\x").unwrap_or(text);
    let is_start =
        |start: &str| text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    if text.len() < 2 * POINT_BYTES
        || !STARTS.split(' ').chain(OTHER_AREAS.split(' ')).any(is_start)
    {
        return None;
    }
    (0..text.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok())
        .collect()
}
