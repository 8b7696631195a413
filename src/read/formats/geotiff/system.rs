//! Puts the coordinate system of a GeoTIFF's keys into a form that `--crs` takes.

use super::keys::Keys;
use crate::read::crs;

const MODEL: u16 = 1024;
const CITATION: u16 = 1026;
const GEOGRAPHIC: u16 = 2048;
const GEOGRAPHIC_CITATION: u16 = 2049;
const DATUM: u16 = 2050;
const ANGULAR_UNIT: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const MAJOR_AXIS: u16 = 2057;
const MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;

/// Each parameter's keys. Writers differ on which of them a method uses.
const PARALLELS: [u16; 2] = [3078, 3079];
const LONGITUDE: [u16; 4] = [3095, 3080, 3084, 3088];
const LATITUDE: [u16; 3] = [3081, 3085, 3089];
const EASTING: [u16; 3] = [3082, 3086, 3090];
const NORTHING: [u16; 3] = [3083, 3087, 3091];
const SCALE: [u16; 2] = [3092, 3093];
const AZIMUTH: [u16; 1] = [3094];
const GRID_ANGLE: [u16; 2] = [3096, 3094];

/// The first of the descriptions in the file that can be used, or else the first, to be refused.
pub fn describe(keys: &Keys) -> Option<String> {
    let is_projected = match keys.short(MODEL) {
        Some(1) => true,
        Some(2) => false,
        _ => [PROJECTED, PROJECTION, METHOD].iter().any(|&key| keys.short(key).is_some()),
    };
    let citations = [PROJECTED_CITATION, CITATION, GEOGRAPHIC_CITATION].map(|key| keys.text(key));
    let esri = citations.iter().flatten().find_map(|text| text.split_once("ESRI PE String = "));
    let esri = esri.map(|(_, wkt)| wkt.to_owned());
    let found = if is_projected {
        let coded = |code| format!("{}:{code}", if code > 32767 { "ESRI" } else { "EPSG" });
        let name = citations.iter().flatten().next().map_or("of its keys", |name| name);
        let unknown = format!("PROJCS[\"{name}\"]");
        [keys.code(PROJECTED).map(coded), esri, projected(keys), Some(unknown)]
    } else if keys.short(MODEL) == Some(2) || (keys.short(MODEL).is_none() && esri.is_none()) {
        let is_stated = keys.short(MODEL).or(keys.short(GEOGRAPHIC)).is_some();
        let own = datum(keys).map(|datum| format!("+proj=longlat {datum}"));
        let coded = keys.code(GEOGRAPHIC).map(|code| format!("EPSG:{code}"));
        [coded, esri, own, is_stated.then(|| "GEOGCS[\"of its keys\"]".into())]
    } else {
        [esri, None, None, None]
    };
    let mut found = found.into_iter().flatten();
    found.clone().find(|text| crs::is_known(text)).or_else(|| found.next())
}

fn projected(keys: &Keys) -> Option<String> {
    let metres = match keys.code(LINEAR_UNIT) {
        None => keys.double(LINEAR_UNIT_SIZE).unwrap_or(1.0),
        Some(9001) => 1.0,
        Some(9002) => 0.3048,
        Some(9003) => 1200.0 / 3937.0,
        Some(9036) => 1000.0,
        Some(_) => return None,
    };
    let projection = match keys.code(PROJECTION) {
        Some(code @ 16001..=16060) => format!("+proj=utm +zone={}", code - 16000),
        Some(code @ 16101..=16160) => format!("+proj=utm +zone={} +south", code - 16100),
        _ => method(keys, metres)?,
    };
    Some(format!("{projection} {} +to_meter={metres}", datum(keys)?))
}

fn method(keys: &Keys, metres: f64) -> Option<String> {
    let given = |ids: &[u16]| ids.iter().find_map(|&id| keys.double(id));
    let value = |ids: &[u16]| given(ids).unwrap_or(0.0);
    let (lon, lat, scale) = (value(&LONGITUDE), value(&LATITUDE), given(&SCALE).unwrap_or(1.0));
    let [first, second] = PARALLELS.map(|key| value(&[key]));
    let cone = |name| format!("{name} +lat_0={lat} +lat_1={first} +lat_2={second}");
    let scaled = |name| format!("{name} +lat_0={lat} +k={scale}");
    let (alpha, gamma) = (value(&AZIMUTH), value(&GRID_ANGLE));
    let oblique = |name| format!("{} +lonc={lon} +alpha={alpha} +gamma={gamma}", scaled(name));
    let terms = match keys.code(METHOD)? {
        1 => scaled("tmerc"),
        3 => oblique("omerc +no_uoff"),
        7 if given(&PARALLELS).is_some() => format!("merc +lat_ts={first}"),
        7 => format!("merc +k={scale}"),
        8 => cone("lcc"),
        9 => format!("{} +lat_1={lat}", scaled("lcc")),
        10 => format!("laea +lat_0={lat}"),
        11 => cone("aea"),
        12 => format!("aeqd +lat_0={lat}"),
        13 => cone("eqdc"),
        14 => scaled("stere"),
        15 if lat.abs() == 90.0 => scaled("stere"),
        15 => format!("stere +lat_0={} +lat_ts={lat}", 90f64.copysign(lat)),
        16 => scaled("sterea"),
        17 => format!("eqc +lat_0={lat} +lat_ts={first}"),
        18 => format!("cass +lat_0={lat}"),
        22 => format!("poly +lat_0={lat}"),
        23 => "robin".into(),
        24 => "sinu".into(),
        28 => format!("cea +lat_ts={first}"),
        9815 if alpha == 90.0 && gamma == 90.0 => scaled("somerc"),
        9815 => oblique("omerc"),
        _ => return None,
    };
    let (x, y) = (value(&EASTING) * metres, value(&NORTHING) * metres);
    Some(format!("+proj={terms} +lon_0={lon} +x_0={x} +y_0={y}"))
}

/// The terms for the ellipsoid, its shift and its meridian. `None` unless angles are degrees.
fn datum(keys: &Keys) -> Option<String> {
    if keys.code(ANGULAR_UNIT).is_some_and(|unit| ![9102, 9122].contains(&unit)) {
        return None;
    }
    // EPSG numbers a datum 2,000 above its geographic system.
    let of_datum = keys.code(DATUM).filter(|code| (6000..7000).contains(code));
    let code = keys.code(GEOGRAPHIC).or(of_datum.map(|code| code - 2000));
    let mut terms = match code.map(|code| format!("EPSG:{code}")).filter(|c| crs::is_known(c)) {
        Some(known) => format!("+datum={known}"),
        None => ellipsoid(keys)?,
    };
    if let Some(shift) = keys.doubles(TO_WGS84) {
        let shift: Vec<_> = shift.iter().map(f64::to_string).collect();
        terms += &format!(" +towgs84={}", shift.join(","));
    }
    if let Some(lon) = keys.double(PRIME_MERIDIAN).filter(|&lon| lon != 0.0) {
        terms += &format!(" +pm={lon}");
    }
    Some(terms)
}

fn ellipsoid(keys: &Keys) -> Option<String> {
    let flattening = keys.double(INVERSE_FLATTENING).filter(|&inverse| inverse > 0.0);
    Some(match (keys.code(ELLIPSOID), keys.double(MAJOR_AXIS), flattening) {
        (Some(7030), ..) => "+ellps=WGS84".into(),
        (Some(7019), ..) => "+ellps=GRS80".into(),
        (_, Some(6_378_137.0), Some(298.257..298.258)) => "+ellps=WGS84".into(),
        (_, Some(major), Some(inverse)) => format!("+a={major} +rf={inverse}"),
        (_, Some(major), None) => {
            format!("+a={major} +b={}", keys.double(MINOR_AXIS).unwrap_or(major))
        }
        (None, None, _) if keys.short(MODEL) == Some(2) => "+ellps=WGS84".into(),
        (_, None, _) => return None,
    })
}
