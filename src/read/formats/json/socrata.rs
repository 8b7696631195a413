//! Socrata's `rows.json`: rows that are lists, with their columns described in `meta.view`.

use serde_json::{Map, Value};

use crate::read::names::is_among;
use crate::read::request::Request;

/// Written as WKT, always in longitude and latitude.
const SHAPES: &str = "point multipoint line multiline polygon multipolygon";

/// The parts of a cell of the type `location`, where its column does not list them.
const LOCATION: [&str; 3] = ["human_address", "latitude", "longitude"];

pub fn columns(root: &Value) -> Option<&Vec<Value>> {
    root.pointer("/meta/view/columns")?.as_array()
}

/// Makes an object of each row, without the portal's own bookkeeping.
pub fn namer(columns: &[Value], request: &Request) -> impl Fn(Value) -> Value {
    let flags = [&request.flags.weight, &request.flags.id, &request.flags.coordinates];
    let is_asked = |field: &&str| {
        flags.into_iter().flatten().any(|asked| asked.split(',').any(|name| name == *field))
    };
    let name = |column: &Value| {
        let field = column["fieldName"].as_str();
        let name = field.filter(is_asked).or(column["name"].as_str()).or(field);
        name.filter(|_| column["dataTypeName"] != "meta_data").map(String::from)
    };
    let names: Vec<_> = columns.iter().map(name).collect();
    move |row| {
        let Value::Array(cells) = row else { return row };
        let named = names.iter().zip(columns).zip(cells);
        let members = named
            .filter(|(_, cell)| !cell.is_null())
            .filter_map(|((name, column), cell)| Some((name.clone()?, open(cell, column))));
        members.collect::<Map<_, _>>().into()
    }
}

fn open(cell: Value, column: &Value) -> Value {
    let kind = column["dataTypeName"].as_str().unwrap_or_default();
    match (cell, column["subColumnTypes"].as_array()) {
        (Value::String(wkt), _) if is_among(kind, SHAPES) => format!("SRID=4326;{wkt}").into(),
        (Value::Array(parts), Some(names)) => {
            names.iter().map(|name| name.as_str().unwrap_or_default()).zip(parts).collect()
        }
        (Value::Array(parts), None) if kind == "location" || parts.len() == 5 => {
            LOCATION.into_iter().zip(parts).collect()
        }
        (cell, _) => cell,
    }
}
