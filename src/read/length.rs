//! Lengths as people type them, with or without a unit.

/// The mean radius.
pub const EARTH_RADIUS_METRES: f64 = 6_371_008.8;

/// On the sphere of that radius.
pub const METRES_PER_DEGREE: f64 = EARTH_RADIUS_METRES * std::f64::consts::PI / 180.0;

const LENGTH_UNITS: [(&[&str], f64); 9] = [
    (&["m", "metre", "metres", "meter", "meters"], 1.0),
    (&["km", "kilometre", "kilometres", "kilometer", "kilometers"], 1000.0),
    (&["mi", "mile", "miles"], 1609.344),
    (&["ft", "foot", "feet"], 0.3048),
    (&["yd", "yard", "yards"], 0.9144),
    (&["nmi"], 1852.0),
    (&["deg", "degree", "degrees", "°"], METRES_PER_DEGREE),
    (&["arcmin", "arcminute", "arcminutes"], METRES_PER_DEGREE / 60.0),
    (&["arcsec", "arcsecond", "arcseconds"], METRES_PER_DEGREE / 3600.0),
];

/// A length above zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    /// In the unit of the coordinates, which on the Earth is metres.
    Bare(f64),
    /// Typed with a unit, so it means nothing in a plane of unknown scale.
    Metres(f64),
}

/// Parses a flag's value, such as `500` or `15km`.
pub fn length(text: &str) -> Result<Length, String> {
    let digits = text.trim().trim_end_matches(|c: char| c.is_alphabetic() || c == '°');
    let unit = &text.trim()[digits.len()..];
    let value = digits.trim().parse().ok().filter(|value: &f64| value.is_finite());
    let value = value.ok_or("expected a value such as 500, 2.5 or 15km")?;
    if value <= 0.0 {
        return Err("it must be above 0".into());
    }
    if unit.is_empty() {
        return Ok(Length::Bare(value));
    }
    let scale =
        metres_in(unit).ok_or("the units are m, km, mi, ft, yd, nmi, deg, arcmin and arcsec")?;
    Ok(Length::Metres(to_metres(value, scale)))
}

/// How many metres a unit has.
pub fn metres_in(unit: &str) -> Option<f64> {
    let unit = unit.to_lowercase();
    LENGTH_UNITS.iter().find(|(names, _)| names.contains(&unit.as_str())).map(|unit| unit.1)
}

/// The rounding keeps 1.1km from becoming 1100.0000000000002 m.
pub fn to_metres(value: f64, scale: f64) -> f64 {
    let metres = value * scale;
    format!("{metres:.14e}").parse().unwrap_or(metres)
}
