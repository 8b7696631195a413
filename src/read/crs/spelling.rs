//! Tells apart the many ways to write a coordinate system.

use super::description::{self, Description};
use super::registry::key;
use super::{projjson, wkt};
use crate::read::names::is_among;

pub enum Spelling {
    /// It names no place on the Earth.
    Plane,
    Code(u32),
    Proj(String),
    Described(Box<Description>),
    Unknown,
}

impl Spelling {
    pub fn of(text: &str) -> Self {
        let described = |found: Option<_>| found.map(Box::new).map_or(Self::Plane, Self::Described);
        let is_wkt = text.split_once(['[', '(']).is_some_and(|(_, inside)| inside.contains('"'));
        let lower = text.to_ascii_lowercase();
        if text.starts_with('{') {
            described(projjson::describe(text))
        } else if is_wkt {
            described(wkt::describe(text))
        } else if lower == "plane" {
            Self::Plane
        } else if let Some((_, name)) = lower.split_once("init=") {
            // Any other term might change the system.
            let mut terms = name.split_whitespace();
            let coded = terms.next().and_then(code);
            let is_alone = terms.all(|term| is_among(term, "+no_defs +type=crs +wktext"));
            coded.filter(|_| is_alone).map_or(Self::Unknown, Self::Code)
        } else if text.contains("+proj=") {
            Self::Proj(text.into())
        } else {
            code(&lower).map_or(Self::Unknown, Self::Code)
        }
    }
}

/// Of `epsg:27700`, its URN or its URL, or a bare number.
fn code(name: &str) -> Option<u32> {
    // "epsg:27700+5701" and its URN add a system of heights.
    let horizontal = name.split(['+', ',']).find(|part| part.contains(char::is_numeric))?;
    let last = key(horizontal.rsplit(['/', '#']).next()?);
    let ends = |ends: &str| ends.split(' ').any(|end| last.ends_with(end));
    // The old form of a .prj file has a line for the datum, and others for the projection.
    if name.contains('\n') {
        return None;
    } else if ends("crs84 crs84h wgs84") && !name.contains('=') {
        return Some(4326);
    } else if ends("crs83") {
        return Some(4269);
    } else if ends("crs27") {
        return Some(4267);
    }
    let authority = horizontal.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &horizontal[authority.len()..];
    let is_epsg = authority.is_empty() || authority.contains("epsg") || authority.contains("srid");
    let authority = authority.contains("esri").then_some("ESRI").or(is_epsg.then_some("EPSG"))?;
    description::code(authority, digits)
}
