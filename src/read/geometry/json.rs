//! Shapes in GeoJSON and in Esri's JSON.

use serde_json::Value;

use super::lists::{self, Notation};
use super::shape::{Area, Geometry};
use crate::read::error::{Result, damaged, quote, refuse};
use crate::read::polygons::Ring;

impl Geometry {
    /// Reads a geometry of GeoJSON, or of Esri's JSON.
    pub fn from_geojson(json: &Value) -> Result<Self> {
        let mut geometry = Self::default();
        geometry.add_geojson(json)?;
        Ok(geometry)
    }

    fn add_geojson(&mut self, json: &Value) -> Result<()> {
        let kind = json["type"].as_str().unwrap_or_default().to_ascii_lowercase();
        let items = |key: &str| list(&json[key], key);
        let has = |key: &str| json.get(key).is_some();
        match kind.as_str() {
            "point" => self.points.extend(position(items("coordinates")?)?),
            "" if has("x") => {
                self.points.extend(position(&[json["x"].clone(), json["y"].clone()])?);
            }
            "" | "polygon" if has("rings") => match rings(&json["rings"]) {
                Ok(rings) if rings.is_empty() => {}
                Ok(rings) => self.areas.push(Area::Rings(rings)),
                Err(fault) => self.add_faulty_area(&fault),
            },
            "" if has("curveRings") => {
                let fault = "curved rings are not read; export the layer without true curves";
                self.areas.push(Area::Faulty(fault.into()));
            }
            "multipoint" | "" => {
                self.has_other_shapes |= has("paths");
                for item in items(if kind.is_empty() { "points" } else { "coordinates" })? {
                    self.points.extend(position_in_list(item)?);
                }
            }
            "polygon" => self.add_json_polygon(&json["coordinates"]),
            "multipolygon" => match polygons(&json["coordinates"]) {
                Ok(polygons) => polygons.into_iter().for_each(|polygon| self.add_polygon(polygon)),
                Err(fault) => self.add_faulty_area(&fault),
            },
            "geometrycollection" => {
                items("geometries")?.iter().try_for_each(|g| self.add_geojson(g))?;
            }
            _ => self.has_other_shapes = true,
        }
        Ok(())
    }

    fn add_json_polygon(&mut self, json: &Value) {
        match rings(json) {
            Ok(rings) => self.add_polygon(rings),
            Err(fault) => self.add_faulty_area(&fault),
        }
    }
}

fn list<'a>(json: &'a Value, what: &str) -> Result<&'a [Value]> {
    match json {
        Value::Array(items) => Ok(items),
        Value::Null => Ok(&[]),
        other => refuse!("{} is not a list of {what}", quote(&other.to_string())),
    }
}

/// A long list comes as the text inside its brackets, so that no `Value` is made of each number.
fn polygons(json: &Value) -> Result<Vec<Vec<Ring>>> {
    match json {
        Value::String(text) => match lists::polygons(text, Notation::Json, true) {
            Some(polygons) => Ok(polygons),
            None => polygons(&parse_list(text)?),
        },
        _ => list(json, "coordinates")?.iter().map(rings).collect(),
    }
}

/// The slow way, which can tell what is wrong.
fn parse_list(inside: &str) -> Result<Value> {
    let text = format!("[{}]", inside.replace('\x7f', "\n"));
    serde_json::from_str(&text).map_err(damaged("JSON of a polygon"))
}

fn rings(json: &Value) -> Result<Vec<Ring>> {
    if let Value::String(text) = json {
        let quickly = lists::polygons(text, Notation::Json, false).and_then(|mut all| all.pop());
        return quickly.map_or_else(|| rings(&parse_list(text)?), Ok);
    }
    let vertex = |item: &Value| match position_in_list(item)? {
        Some(vertex) => Ok(vertex),
        None => refuse!("a vertex of a polygon has no coordinates"),
    };
    let ring = |ring: &Value| list(ring, "vertices")?.iter().map(vertex).collect();
    list(json, "rings")?.iter().map(ring).collect()
}

fn position_in_list(item: &Value) -> Result<Option<[f64; 2]>> {
    position(item.as_array().map_or(std::slice::from_ref(item), |numbers| numbers))
}

fn position(numbers: &[Value]) -> Result<Option<[f64; 2]>> {
    let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    let is_blank = |value: &Value| value.is_null() || value == "";
    match numbers {
        [x, y, ..] if let Some((x, y)) = number(x).zip(number(y)) => Ok(Some([x, y])),
        _ if numbers.is_empty() || numbers.iter().take(2).any(is_blank) => Ok(None),
        _ => refuse!(
            "{} is not a pair of numbers",
            Value::from(numbers).to_string().chars().take(60).collect::<String>()
        ),
    }
}
