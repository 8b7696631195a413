//! Coordinate systems, and the way from each to longitude and latitude and back.

mod definition;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::error::{ReadError, Result, printable, quote, refuse};
use definition::Definition;

/// What formats that are always in longitude and latitude declare.
pub const LON_LAT: &str = "EPSG:4326";

const WGS84: &str = "+proj=longlat +datum=WGS84";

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
        match self {
            Self::Plane => Frame { space: Space::Plane, crs: None },
            Self::LonLat => Frame { space: Space::Earth, crs: None },
            Self::Other(crs) => Frame { space: Space::Earth, crs: Some(crs.clone()) },
        }
    }

    pub fn is_in_degrees(&self) -> bool {
        match self {
            Self::Plane => false,
            Self::LonLat => true,
            Self::Other(crs) => crs.0.own.is_latlong(),
        }
    }
}

impl FromStr for System {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self> {
        if definition::is_plane(text) {
            return Ok(Self::Plane);
        }
        let definition = Definition::parse(text)?;
        Ok(if definition.is_lon_lat() { Self::LonLat } else { Self::Other(Crs::new(definition)?) })
    }
}

/// A coordinate system on the Earth. It prints as text that parses back to it.
#[derive(Clone)]
pub struct Crs(Arc<Conversion>);

struct Conversion {
    definition: Definition,
    own: Proj,
    wgs84: Proj,
}

impl Crs {
    fn new(mut definition: Definition) -> Result<Self> {
        definition.label = printable(&definition.label);
        let unsupported = |why: &dyn fmt::Display| {
            let label = quote(&definition.label);
            ReadError::new(format!("the coordinate system {label} is not supported: {why}"))
        };
        let parse = |text| Proj::from_proj_string(text).map_err(|error| unsupported(&error));
        let (own, wgs84) = (parse(&definition.proj)?, parse(WGS84)?);
        if own.is_geocent() || !own.has_inverse() {
            return Err(unsupported(&"it does not lead from x and y to a place"));
        }
        Ok(Self(Arc::new(Conversion { definition, own, wgs84 })))
    }

    /// A short name, for people.
    pub fn label(&self) -> &str {
        &self.0.definition.label
    }

    /// From longitude and latitude to this system, if it reaches that far.
    pub fn project(&self, lon: f64, lat: f64) -> Option<(f64, f64)> {
        convert(&self.0.wgs84, &self.0.own, lon, lat)
    }

    pub(super) fn to_lon_lat(&self, x: f64, y: f64) -> Result<(f64, f64)> {
        match convert(&self.0.own, &self.0.wgs84, x, y).filter(|(_, lat)| lat.abs() <= 90.0) {
            Some(place) => Ok(place),
            None => refuse!("({x}, {y}) is no place on the Earth in {}", self.label()),
        }
    }

    pub(super) fn has_unknown_datum(&self) -> bool {
        !self.0.definition.has_known_datum()
    }
}

fn convert(from: &Proj, to: &Proj, x: f64, y: f64) -> Option<(f64, f64)> {
    let (x, y) = if from.is_latlong() { (x.to_radians(), y.to_radians()) } else { (x, y) };
    let (x, y) = transform_xy(from, to, x, y).ok()?;
    let (x, y) = if to.is_latlong() { (x.to_degrees(), y.to_degrees()) } else { (x, y) };
    (x.is_finite() && y.is_finite()).then_some((x, y))
}

impl FromStr for Crs {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(Definition::parse(text)?)
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.definition.code {
            Some(code) => write!(formatter, "EPSG:{code}"),
            None => formatter.write_str(&self.0.definition.proj),
        }
    }
}

impl fmt::Debug for Crs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
