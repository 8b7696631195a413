//! The arithmetic of a PROJ string.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use proj4rs::errors::Error;

use super::description::{Fault, NOT_HORIZONTAL};
use super::methods;
use super::registry::Ellipsoid;
use crate::read::names::is_among;

const WGS84: &str = "+proj=longlat +datum=WGS84";
const DATUM_TERMS: &str = "datum towgs84 nadgrids ellps R a b rf f e es";

const EARTH_RADIUS: f64 = 6_371_000.0;

/// Krovak's coordinates with the wrong signs land north of its cone's apex.
const KROVAK_APEX: f64 = 59.75;

/// The value of `+name=` in a PROJ string.
pub fn term<'a>(proj: &'a str, name: &str) -> Option<&'a str> {
    proj.split(' ').find_map(|term| term.strip_prefix('+')?.strip_prefix(name)?.strip_prefix('='))
}

pub fn number(proj: &str, name: &str) -> Option<f64> {
    term(proj, name)?.parse().ok()
}

/// The projection and the datum shift are apart, since a projection may put a sphere in place of
/// the datum's ellipsoid.
pub struct Conversion {
    own: Proj,
    /// Longitude and latitude on no datum, so that the way to it is the projection alone.
    unshifted: Proj,
    datum: Proj,
    wgs84: Proj,
}

impl Conversion {
    pub fn new(proj: &str) -> Result<Self, Fault> {
        let parse = |text: &str| {
            Proj::from_proj_string(text).map_err(|error| match error {
                Error::ProjectionNotFound => methods::unknown(term(text, "proj").unwrap_or(text)),
                error => format!("its terms are invalid ({error})"),
            })
        };
        let own = parse(&with_stand_ins(proj))?;
        if own.is_geocent() || !own.has_inverse() {
            return Err(NOT_HORIZONTAL.into());
        }
        let is_of_datum = |term: &&str| {
            term.split_once('=')
                .is_some_and(|(name, _)| is_among(name.trim_matches('+'), DATUM_TERMS))
        };
        let datum: Vec<_> =
            proj.split(' ').filter(is_of_datum).filter(|&term| term != "+f=0").collect();
        let datum = parse(&format!("+proj=longlat {}", datum.join(" ")))?;
        Ok(Self { own, unshifted: parse("+proj=longlat")?, datum, wgs84: parse(WGS84)? })
    }

    pub fn is_in_degrees(&self) -> bool {
        self.own.is_latlong()
    }

    pub fn ellipsoid(&self) -> Ellipsoid {
        let (axis, minor) = self.datum.ellipse_parameters();
        Ellipsoid::from_axes(axis, minor)
    }

    pub fn project(&self, lon: f64, lat: f64) -> Option<(f64, f64)> {
        let (lon, lat) = step(&self.wgs84, &self.datum, (lon.to_radians(), lat.to_radians()))?;
        let (x, y) = step(&self.unshifted, &self.own, (lon, lat))?;
        Some(if self.is_in_degrees() { (x.to_degrees(), y.to_degrees()) } else { (x, y) })
    }

    pub fn to_lon_lat(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        let at = if self.is_in_degrees() { (x.to_radians(), y.to_radians()) } else { (x, y) };
        let (lon, lat) = step(&self.datum, &self.wgs84, step(&self.own, &self.unshifted, at)?)?;
        let (lon, lat) = (lon.to_degrees(), lat.to_degrees());
        let northmost = if self.own.projname() == "krovak" { KROVAK_APEX } else { 90.0 };
        (-90.0..=northmost).contains(&lat).then_some((lon, lat))
    }
}

/// Two projections that proj4rs lacks are within a metre of others, in their areas.
fn with_stand_ins(proj: &str) -> String {
    let scale = 1.0 + number(proj, "h_0").unwrap_or(0.0) / EARTH_RADIUS;
    proj.replace("+proj=mod_krovak", "+proj=krovak")
        .replace("+proj=col_urban", &format!("+proj=tmerc +k_0={scale}"))
}

fn step(from: &Proj, to: &Proj, (x, y): (f64, f64)) -> Option<(f64, f64)> {
    transform_xy(from, to, x, y).ok().filter(|(x, y)| x.is_finite() && y.is_finite())
}
