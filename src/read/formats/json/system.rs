//! The coordinate system that GeoJSON's first edition, or Esri's JSON, declares.

use serde_json::Value;

use super::record::to_cell;
use crate::read::crs::is_known;

/// Codes above this are Esri's own.
const LAST_EPSG_CODE: u32 = 32_767;

/// One system under each name that the file gives it, in forms that `--crs` takes.
pub struct Declared(Vec<String>);

impl Declared {
    /// That of the first of these objects to have one.
    pub fn of(holders: &[&Value]) -> Option<Self> {
        holders.iter().map(|holder| names(holder)).find(|names| !names.is_empty()).map(Self)
    }

    pub fn named(name: &str) -> Self {
        Self(vec![name.into()])
    }

    pub fn is(&self, other: &Self) -> bool {
        self.0.iter().any(|name| other.0.contains(name))
    }

    /// The first name that can be used, or else the first.
    pub fn best_name(&self) -> String {
        self.0.iter().find(|name| is_known(name)).unwrap_or(&self.0[0]).clone()
    }
}

fn names(holder: &Value) -> Vec<String> {
    let text =
        |value: &Value| Some(to_cell(value).to_text().into_owned()).filter(|t| !t.is_empty());
    if let Some(reference) = holder.get("spatialReference") {
        let with_authority = |text: String| match text.parse() {
            Ok(0..=LAST_EPSG_CODE) => format!("EPSG:{text}"),
            Ok(_) => format!("ESRI:{text}"),
            Err(_) => text,
        };
        let keys = ["latestWkid", "wkid", "wkt", "wkt2"].into_iter();
        return keys.filter_map(|key| text(&reference[key])).map(with_authority).collect();
    }
    let Some(crs) = holder.get("crs") else { return Vec::new() };
    let named =
        ["name", "code", "urn", "href"].into_iter().find_map(|key| text(&crs["properties"][key]));
    named.or_else(|| text(crs)).into_iter().collect()
}
