//! Brings a code, a description or a PROJ string to one PROJ string, with what is in doubt.

use super::conversion::{Conversion, number, term};
use super::description::{Description, Fault, Parts};
use super::methods::{self, rounded};
use super::registry::{self, Datum, key};
use crate::read::names::is_among;

const WEB_MERCATOR: u32 = 3857;
const WEB_MERCATOR_ALIASES: [u32; 4] = [3785, 102100, 102113, 900913];
const NAD27: u32 = 4267;

/// In degrees. A definition that is this near to that of its code means the same.
const SAME_PLACE: f64 = 0.01;

pub struct Definition {
    pub label: String,
    /// With its authority.
    pub code: Option<String>,
    pub proj: String,
    pub doubt: Option<Doubt>,
}

pub enum Doubt {
    UnknownShift,
    /// Others' shifts are up to this many metres from ours.
    RoughShift(u32),
    /// It carries this code, which stands for another system.
    WrongCode(String),
}

impl Definition {
    pub fn from_code(code: u32) -> Option<Self> {
        let code = if WEB_MERCATOR_ALIASES.contains(&code) { WEB_MERCATOR } else { code };
        let entry = registry::system(code)?;
        let label = format!("{}:{code}", entry.authority);
        let proj = format!("{} {}", entry.projection, entry.datum.ellipsoid.terms());
        let definition = Self { code: Some(label.clone()), label, proj, doubt: None };
        Some(definition.on_datum(Some(entry.datum)))
    }

    pub fn from_proj(text: &str) -> Self {
        // A grid's name is a path, and no file may make us open another.
        let is_grid = |term: &&str| term.contains("grids=") && *term != "+nadgrids=@null";
        let terms: Vec<_> = text.split_whitespace().filter(|term| !is_grid(term)).collect();
        let mut own = Self { label: text.into(), code: None, proj: terms.join(" "), doubt: None };
        let datum = own.expand_datum();
        if ["towgs84", "datum", "nadgrids"].iter().any(|name| term(&own.proj, name).is_some()) {
            own
        } else if datum.is_some() {
            own.on_datum(datum)
        } else if Conversion::new(&own.proj).is_ok_and(|way| way.ellipsoid().is_modern()) {
            own
        } else {
            own.on_datum(None)
        }
    }

    /// Spells out NAD27, which proj4rs knows only by its grids, and `+datum=EPSG:N`, which is how
    /// a GeoTIFF's keys say that a projection lies on that geographic system.
    fn expand_datum(&mut self) -> Option<Datum> {
        let name = term(&self.proj, "datum")?;
        let code =
            if name == "NAD27" { NAD27 } else { name.strip_prefix("EPSG:")?.parse().ok()? };
        let entry = registry::system(code)?;
        let meridian = entry.projection.strip_prefix("+proj=longlat")?;
        let terms = entry.datum.ellipsoid.terms() + meridian;
        self.proj = self.proj.replace(&format!("+datum={name}"), &terms);
        Some(entry.datum)
    }

    /// Its code stands for it, unless it was edited and no longer agrees with that.
    pub fn from_description(description: &Description) -> Result<Self, Fault> {
        let coded = description.code.and_then(Self::from_code);
        let parts = description.parts.as_ref().map_err(Clone::clone);
        let own =
            parts.and_then(|parts| Self::from_parts(&description.name, parts, coded.as_ref()));
        match (own, coded) {
            (Ok(own), Some(coded)) if own.contradicts(&coded) => {
                Ok(Self { doubt: Some(Doubt::WrongCode(coded.label)), ..own })
            }
            (_, Some(coded)) => Ok(coded),
            (own, None) => own,
        }
    }

    fn from_parts(name: &str, parts: &Parts, coded: Option<&Self>) -> Result<Self, Fault> {
        // Several spellings of it claim the ellipsoid, which puts points 20 km astray.
        let is_web = ["webmercator", "pseudomercator", "googlemercator", "popularvisualisation"];
        if parts.projection.is_some() && is_web.iter().any(|web| key(name).contains(web)) {
            return Self::from_code(WEB_MERCATOR).ok_or_else(|| methods::unknown(name));
        }
        if let Some(extension) = &parts.extension {
            return Ok(Self { label: name.into(), ..Self::from_proj(extension) });
        }
        let base = &parts.base;
        if !(6.3e6..6.4e6).contains(&base.ellipsoid.axis) {
            return Err("its ellipsoid is not the Earth's".into());
        }
        let mut proj = match (&parts.projection, rounded(parts.unit)) {
            (Some(projection), unit) if unit > 0.0 => {
                format!("{} +to_meter={unit}", methods::terms(projection)?)
            }
            (None, 0.9999..1.0001) => "+proj=longlat".into(),
            _ => return Err("it counts in neither degrees nor a length".into()),
        };
        // Version 1 of WKT may leave the axes to the code.
        let axes = match parts.directions.as_slice() {
            [first, second, ..] => axes(first, second),
            _ => coded.and_then(|coded| term(&coded.proj, "axis")),
        };
        if let Some(axes) = axes.filter(|_| term(&proj, "axis").is_none()) {
            proj += &format!(" +axis={axes}");
        }
        if base.meridian != 0.0 {
            proj += &format!(" +pm={}", rounded(base.meridian));
        }
        proj += &format!(" {}", base.ellipsoid.terms());
        let mut own = Self { label: name.into(), code: None, proj, doubt: None };
        if let Some(shift) = &parts.shift {
            let values: Vec<_> = shift.iter().map(|&value| rounded(value).to_string()).collect();
            own.proj += &format!(" +towgs84={}", values.join(","));
            return Ok(own);
        }
        let by_code = base.code.and_then(registry::system).map(|entry| entry.datum);
        let by_name = |name: &String| registry::datum(name, base.ellipsoid);
        let datum = by_name(&base.datum)
            .or(by_code.filter(|datum| datum.is_on(base.ellipsoid)))
            .or_else(|| by_name(&base.name));
        // This is what becomes of a PROJ string that has no more than the ellipsoid.
        let is_plain = datum.is_none() && key(&base.datum).starts_with("unknown");
        Ok(if is_plain && base.ellipsoid.is_modern() { own } else { own.on_datum(datum) })
    }

    fn on_datum(mut self, datum: Option<Datum>) -> Self {
        let lon = number(&self.proj, "lonc").or(number(&self.proj, "lon_0"));
        let origin = lon.map(|lon| [lon, number(&self.proj, "lat_0").unwrap_or(0.0)]);
        match datum.and_then(|datum| datum.shift(origin)) {
            Some(shift) => {
                self.proj += &format!(" +towgs84={}", shift.parameters);
                self.doubt = shift.error.map(Doubt::RoughShift);
            }
            None => self.doubt = Some(Doubt::UnknownShift),
        }
        self
    }

    /// Whether the two put a point at different places, by more than any datum shift.
    fn contradicts(&self, other: &Self) -> bool {
        let places = || {
            let (own, theirs) =
                (Conversion::new(&self.proj).ok()?, Conversion::new(&other.proj).ok()?);
            let degrees = |name| number(&other.proj, name).unwrap_or(0.0);
            let lon = degrees("pm") + number(&other.proj, "lonc").unwrap_or(degrees("lon_0")) + 1.0;
            let lat = 0.9 * number(&other.proj, "lat_1").unwrap_or(degrees("lat_0")) + 1.0;
            let (x, y) = theirs.project(lon, lat)?;
            Some((own.to_lon_lat(x, y), theirs.to_lon_lat(x, y)?))
        };
        places().is_some_and(|(own, (lon, lat))| {
            let east =
                |own: f64| ((own - lon + 180.0).rem_euclid(360.0) - 180.0) * lat.to_radians().cos();
            own.is_none_or(|own| east(own.0).hypot(own.1 - lat) > SAME_PLACE)
        })
    }

    /// Whether it is WGS 84, or within a metre or two of it, as NAD83 and ETRS89 are.
    pub fn is_lon_lat(&self) -> bool {
        let term = |name| term(&self.proj, name);
        let is_shifted = match (term("towgs84"), term("datum")) {
            (Some(shift), _) => shift.split(',').any(|part| part.parse() != Ok(0.0)),
            (None, datum) => datum.is_some_and(|datum| !is_among(datum, "WGS84 NAD83")),
        };
        let is_geographic = term("proj").is_some_and(|name| is_among(name, "longlat latlong"));
        let is_plain = term("pm").is_none() && term("axis").is_none_or(|axes| axes == "enu");
        is_geographic && is_plain && !is_shifted && self.doubt.is_none()
    }
}

/// The value of `+axis`. East comes first whatever the order, and about a pole the directions are
/// those of meridians.
fn axes(first: &str, second: &str) -> Option<&'static str> {
    match (first, second) {
        ("south", "west") => Some("swu"),
        ("west", "south") => Some("wsu"),
        ("north", "west") => Some("nwu"),
        ("west", "north") => Some("wnu"),
        ("east", "south") => Some("esu"),
        ("south", "east") => Some("seu"),
        _ => None,
    }
}
