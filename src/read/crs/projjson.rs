//! PROJJSON, as GeoParquet has it.

use serde_json::Value;

use super::description::{
    self, Base, Description, Fault, NOT_HORIZONTAL, Parts, Projection, lacks,
};
use super::registry::{Ellipsoid, key};
use crate::read::error::quote;

/// `None` if the system names no place on the Earth.
pub fn describe(json: &str) -> Option<Description> {
    let root: Value = match serde_json::from_str(json) {
        Ok(root) => root,
        Err(error) => {
            let parts = Err(format!("its PROJJSON is malformed: {error}"));
            return Some(Description { name: String::new(), code: None, parts });
        }
    };
    let (mut system, mut binding) = (&root, None);
    while let Some(inner) = system.get("source_crs").or(system.pointer("/components/0")) {
        binding = binding.or(system.get("transformation").map(|_| system));
        system = inner;
    }
    (system["type"] != "EngineeringCRS").then(|| Description {
        name: name(system).into(),
        code: code(system).or_else(|| code(&root)),
        parts: parts(system, binding),
    })
}

fn name(value: &Value) -> &str {
    value["name"].as_str().unwrap_or_default()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn code(system: &Value) -> Option<u32> {
    system.get("id").into_iter().chain(list(&system["ids"])).find_map(|id| {
        let code = id["code"].as_str().map_or_else(|| id["code"].to_string(), Into::into);
        match (id["authority"].as_str()?, code.as_str()) {
            ("OGC", "CRS84" | "CRS84h") => Some(4326),
            (authority, code) => description::code(authority, code),
        }
    })
}

/// In degrees or metres. The units that go by their names alone are those, and unity.
fn unit(unit: &Value) -> f64 {
    let factor = unit["conversion_factor"].as_f64();
    factor.map_or(
        1.0,
        |factor| if unit["type"] == "AngularUnit" { factor.to_degrees() } else { factor },
    )
}

/// A number, or a value with its unit.
fn measure(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| Some(value["value"].as_f64()? * unit(&value["unit"])))
}

fn parts(system: &Value, binding: Option<&Value>) -> Result<Parts, Fault> {
    let is_ellipsoidal = system["coordinate_system"]["subtype"] == "ellipsoidal";
    let (geographic, projection) = match system["type"].as_str() {
        Some("ProjectedCRS") => (&system["base_crs"], Some(projection(&system["conversion"])?)),
        Some("GeographicCRS") => (system, None),
        Some("GeodeticCRS") if is_ellipsoidal => (system, None),
        _ => return Err(NOT_HORIZONTAL.into()),
    };
    let axes = &system["coordinate_system"]["axis"];
    Ok(Parts {
        base: base(geographic)?,
        projection,
        unit: unit(&axes[0]["unit"]),
        directions: list(axes).filter_map(|axis| axis["direction"].as_str().map(key)).collect(),
        shift: binding.and_then(bound_shift),
        extension: None,
    })
}

fn base(geographic: &Value) -> Result<Base, Fault> {
    let datum = geographic.get("datum").unwrap_or(&geographic["datum_ensemble"]);
    let meridian = datum.pointer("/prime_meridian/longitude").map_or(Some(0.0), measure);
    Ok(Base {
        name: name(geographic).into(),
        code: code(geographic),
        datum: name(datum).into(),
        ellipsoid: ellipsoid(&datum["ellipsoid"]).ok_or_else(|| lacks("ellipsoid"))?,
        meridian: meridian.ok_or_else(|| lacks("prime meridian"))?,
    })
}

fn ellipsoid(shape: &Value) -> Option<Ellipsoid> {
    let axis = measure(shape.get("radius").unwrap_or(&shape["semi_major_axis"]))?;
    Some(match shape["inverse_flattening"].as_f64() {
        Some(inverse_flattening) => Ellipsoid { axis, inverse_flattening },
        None => Ellipsoid::from_axes(axis, measure(&shape["semi_minor_axis"]).unwrap_or(axis)),
    })
}

fn projection(conversion: &Value) -> Result<Projection, Fault> {
    let parameter = |parameter: &Value| match (name(parameter), measure(parameter)) {
        (name, Some(value)) => Ok((name.into(), value)),
        (name, None) => Err(lacks(&format!("number for {}", quote(name)))),
    };
    Ok(Projection {
        method: name(conversion.get("method").ok_or_else(|| lacks("projection"))?).into(),
        parameters: list(&conversion["parameters"]).map(parameter).collect::<Result<_, _>>()?,
    })
}

fn bound_shift(binding: &Value) -> Option<Vec<f64>> {
    let transformation = &binding["transformation"];
    // To metres, seconds of arc and parts per million.
    let factors = [1.0, 1.0, 1.0, 3600.0, 3600.0, 3600.0, 1e6].into_iter().chain([1.0]);
    let values = list(&transformation["parameters"]).zip(factors);
    let values = values.map(|(value, factor)| Some(measure(value)? * factor));
    let method = name(&transformation["method"]);
    description::shift(name(&binding["target_crs"]), method, values.collect::<Option<_>>()?)
}
