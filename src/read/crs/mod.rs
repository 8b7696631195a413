//! Coordinate systems, and the way from each to longitude and latitude and back.

mod conversion;
mod definition;
mod description;
mod methods;
mod projjson;
mod registry;
mod spelling;
mod warnings;
mod wkt;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::error::{ReadError, Result, printable, quote, refuse};
use conversion::Conversion;
use definition::Definition;
use spelling::Spelling;

/// What formats that are always in longitude and latitude declare.
pub const LON_LAT: &str = "EPSG:4326";

/// Whether a coordinate system of this name or definition can be used.
pub fn is_known(text: &str) -> bool {
    text.parse::<System>().is_ok()
}

/// Where points lie, and so how distance is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// x and y in any one unit.
    Plane,
    /// Longitude and latitude.
    Earth,
}

/// The space of a file's points, and the system that they were converted from.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Where the points lie.
    pub space: Space,
    /// Set if the file's own system is not plain longitude and latitude.
    pub crs: Option<Crs>,
    /// Longitude and latitude are right ascension and declination.
    pub is_sky: bool,
}

/// What a file's coordinates mean.
#[derive(Clone, Debug)]
pub enum System {
    Plane,
    LonLat,
    Other(Crs),
}

impl System {
    pub fn of(frame: &Frame) -> Self {
        match (frame.space, &frame.crs) {
            (Space::Plane, _) => Self::Plane,
            (Space::Earth, None) => Self::LonLat,
            (Space::Earth, Some(crs)) => Self::Other(crs.clone()),
        }
    }

    pub fn frame(&self) -> Frame {
        let (space, crs) = match self {
            Self::Plane => (Space::Plane, None),
            Self::LonLat => (Space::Earth, None),
            Self::Other(crs) => (Space::Earth, Some(crs.clone())),
        };
        Frame { space, crs, is_sky: false }
    }

    pub fn is_in_degrees(&self) -> bool {
        match self {
            Self::Plane => false,
            Self::LonLat => true,
            Self::Other(crs) => crs.0.conversion.is_in_degrees(),
        }
    }
}

impl FromStr for System {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match define(text)? {
            None => Self::Plane,
            Some(definition) if definition.is_lon_lat() => Self::LonLat,
            Some(definition) => Self::Other(Crs::new(definition)?),
        })
    }
}

/// Takes a code in any spelling, a PROJ string, WKT or PROJJSON. `None` stands for a plane.
fn define(text: &str) -> Result<Option<Definition>> {
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\0'));
    let found = match Spelling::of(text) {
        Spelling::Plane => return Ok(None),
        Spelling::Code(code) => Definition::from_code(code),
        Spelling::Proj(terms) => Some(Definition::from_proj(&terms)),
        Spelling::Described(described) => Some(
            Definition::from_description(&described)
                .map_err(|fault| unsupported(&described.name, &fault))?,
        ),
        Spelling::Unknown => None,
    };
    if found.is_none() {
        let name = text.split_whitespace().take(12).collect::<Vec<_>>().join(" ");
        refuse!("the coordinate system {} is unknown or not supported", quote(&name));
    }
    Ok(found)
}

fn unsupported(name: &str, fault: &str) -> ReadError {
    let name = if name.is_empty() { String::new() } else { format!(" {}", quote(name)) };
    ReadError::new(format!("the coordinate system{name} is not supported: {fault}"))
}

/// A coordinate system on the Earth. It prints as text that parses back to it.
#[derive(Clone)]
pub struct Crs(Arc<Defined>);

struct Defined {
    definition: Definition,
    conversion: Conversion,
}

impl Crs {
    fn new(mut definition: Definition) -> Result<Self> {
        let conversion = Conversion::new(&definition.proj)
            .map_err(|fault| unsupported(&definition.label, &fault))?;
        if matches!(definition.label.as_str(), "" | "unknown" | "unnamed") {
            definition.label.clone_from(&definition.proj);
        }
        definition.label = printable(&definition.label);
        Ok(Self(Arc::new(Defined { definition, conversion })))
    }

    /// A short name, for people.
    pub fn label(&self) -> &str {
        &self.0.definition.label
    }

    /// From longitude and latitude to this system, if it reaches that far.
    pub fn project(&self, lon: f64, lat: f64) -> Option<(f64, f64)> {
        self.0.conversion.project(lon, lat)
    }

    pub(super) fn to_lon_lat(&self, x: f64, y: f64) -> Result<(f64, f64)> {
        match self.0.conversion.to_lon_lat(x, y) {
            Some(place) => Ok(place),
            None => refuse!("({x}, {y}) is no place on the Earth in {}", self.label()),
        }
    }

    /// Why its places may be more than 20 m from where PROJ puts them.
    pub(super) fn warnings(&self) -> Vec<String> {
        warnings::of(&self.0.definition, &self.0.conversion)
    }
}

impl FromStr for Crs {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(define(text)?.ok_or_else(|| ReadError::new("a plane is not on the Earth"))?)
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let definition = &self.0.definition;
        formatter.write_str(definition.code.as_ref().unwrap_or(&definition.proj))
    }
}

impl fmt::Debug for Crs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
