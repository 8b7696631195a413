//! What WKT and PROJJSON say of a system, in one form. Angles are degrees and lengths metres.

use super::registry::{Ellipsoid, key};

/// The one code that means different systems to EPSG and Esri. Esri's is obsolete.
const SHARED_CODE: u32 = 4812;

/// Why a system cannot be used, as the end of a sentence.
pub type Fault = String;

/// The horizontal part of a system.
pub struct Description {
    pub name: String,
    /// EPSG's or Esri's.
    pub code: Option<u32>,
    pub parts: Result<Parts, Fault>,
}

pub struct Parts {
    pub base: Base,
    pub projection: Option<Projection>,
    /// The degrees or metres in one unit of x and y.
    pub unit: f64,
    /// Where the axes point, such as "south", if it says so.
    pub directions: Vec<String>,
    /// As for `+towgs84`.
    pub shift: Option<Vec<f64>>,
    /// A PROJ string that stands for the rest, which GDAL adds when WKT falls short.
    pub extension: Option<String>,
}

/// The geographic system.
pub struct Base {
    pub name: String,
    pub code: Option<u32>,
    pub datum: String,
    pub ellipsoid: Ellipsoid,
    pub meridian: f64,
}

pub struct Projection {
    pub method: String,
    pub parameters: Vec<(String, f64)>,
}

pub fn code(authority: &str, code: &str) -> Option<u32> {
    let is = |known| authority.eq_ignore_ascii_case(known);
    code.trim().parse().ok().filter(|&code| is("EPSG") || (is("ESRI") && code != SHARED_CODE))
}

/// The value of `+towgs84` for a transformation to `target`, if it is Helmert's to WGS 84.
pub fn shift(target: &str, method: &str, mut values: Vec<f64>) -> Option<Vec<f64>> {
    let method = key(method);
    match values.len() {
        3 if method.starts_with("geocentrictranslation") => {}
        7 if method.starts_with("positionvector") => {}
        7 if method.starts_with("coordinateframe") => {
            values[3..6].iter_mut().for_each(|v| *v = -*v)
        }
        _ => return None,
    }
    key(target).starts_with("wgs84").then_some(values)
}

pub fn lacks(part: &str) -> Fault {
    format!("it gives no {part}")
}

pub const NOT_HORIZONTAL: &str = "it is neither geographic nor projected";
