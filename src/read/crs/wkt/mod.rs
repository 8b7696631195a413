//! WKT in Esri's and GDAL's dialects of version 1, and in version 2.

mod node;

use super::description::{
    self, Base, Description, Fault, NOT_HORIZONTAL, Parts, Projection, lacks,
};
use super::methods;
use super::registry::{Ellipsoid, key};
use crate::read::error::quote;
use node::Node;

const GEOGRAPHIC: &str = "GEOGCS GEOGCRS GEOGRAPHICCRS GEODCRS GEODETICCRS BASEGEOGCRS BASEGEODCRS";
const PROJECTED: &str = "PROJCS PROJCRS PROJECTEDCRS";
const WRAPPERS: &str = "COMPD_CS COMPOUNDCRS BOUNDCRS SOURCECRS COORDINATEMETADATA";
const LOCAL: &str = "LOCAL_CS ENGCRS ENGINEERINGCRS";
const UNITS: &str = "UNIT LENGTHUNIT ANGLEUNIT SCALEUNIT";

const PARIS: f64 = 2.337_229_17;

/// `None` if the system names no place on the Earth.
pub fn describe(text: &str) -> Option<Description> {
    let Some(root) = Node::parse(text) else {
        let name = text.split('"').nth(1).unwrap_or(text).into();
        let parts = Err("its WKT is cut short or malformed".into());
        return Some(Description { name, code: None, parts });
    };
    let (mut system, mut binding) = (&root, None);
    while let Some(inner) = system.children.first().filter(|_| system.is(WRAPPERS)) {
        binding = binding.or(system.is("BOUNDCRS").then_some(system));
        system = inner;
    }
    (!system.is(LOCAL)).then(|| Description {
        name: system.text(0).into(),
        code: code(system).or_else(|| code(&root)),
        parts: parts(system, binding),
    })
}

fn code(node: &Node) -> Option<u32> {
    node.all("AUTHORITY ID").find_map(|id| description::code(id.text(0), id.text(1)))
}

/// In metres or radians. Version 2 may give it for each axis.
fn unit(node: &Node) -> Option<f64> {
    node.child(UNITS).or_else(|| node.child("AXIS")?.child(UNITS))?.number(1)
}

fn parts(system: &Node, binding: Option<&Node>) -> Result<Parts, Fault> {
    let is_geocentric = system.child("CS").is_some_and(|cs| key(cs.text(0)) == "cartesian");
    let is_derived = system.child("DERIVINGCONVERSION").is_some();
    let geographic = match system.is(PROJECTED) {
        true => system.child(GEOGRAPHIC).ok_or_else(|| lacks("geographic system"))?,
        false if system.is(GEOGRAPHIC) && !is_geocentric && !is_derived => system,
        false => return Err(NOT_HORIZONTAL.into()),
    };
    let datum =
        geographic.child("DATUM GEODETICDATUM TRF ENSEMBLE").ok_or_else(|| lacks("datum"))?;
    let degrees = unit(geographic).map_or(1.0, f64::to_degrees);
    let metres = unit(system).unwrap_or(1.0);
    let is_projected = system.is(PROJECTED);
    let extension = system.all("EXTENSION").find(|extension| extension.text(0) == "PROJ4");
    Ok(Parts {
        base: base(geographic, datum, degrees)?,
        projection: is_projected.then(|| projection(system, degrees, metres)).transpose()?,
        unit: if is_projected { metres } else { degrees },
        directions: system.all("AXIS").map(|axis| key(axis.text(1))).collect(),
        shift: match datum.child("TOWGS84") {
            Some(shift) => (0..shift.values.len()).map(|index| shift.number(index)).collect(),
            None => binding.and_then(bound_shift),
        },
        extension: extension.map(|extension| extension.text(1).into()),
    })
}

fn base(geographic: &Node, datum: &Node, degrees: f64) -> Result<Base, Fault> {
    let ellipsoid = datum.child("SPHEROID ELLIPSOID").and_then(|shape| {
        let axis = shape.number(1)? * unit(shape).unwrap_or(1.0);
        Some(Ellipsoid { axis, inverse_flattening: shape.number(2)? })
    });
    let meridian = match geographic.child("PRIMEM PRIMEMERIDIAN") {
        None => Some(0.0),
        // Version 1 should give it in the system's grads, and mostly gives degrees.
        Some(meridian) if key(meridian.text(0)) == "paris" => Some(PARIS),
        Some(meridian) if geographic.is("GEOGCS") => meridian.number(1),
        Some(own) => own.number(1).map(|angle| angle * unit(own).map_or(degrees, f64::to_degrees)),
    };
    Ok(Base {
        name: geographic.text(0).into(),
        code: code(geographic),
        datum: datum.text(0).into(),
        ellipsoid: ellipsoid.ok_or_else(|| lacks("ellipsoid"))?,
        meridian: meridian.ok_or_else(|| lacks("prime meridian"))?,
    })
}

fn projection(system: &Node, degrees: f64, metres: f64) -> Result<Projection, Fault> {
    let conversion = system.child("CONVERSION").unwrap_or(system);
    let method = conversion.child("PROJECTION METHOD").ok_or_else(|| lacks("projection"))?;
    let parameter = |node: &Node| {
        let name = node.text(0);
        let value = node.number(1).ok_or_else(|| lacks(&format!("number for {}", quote(name))))?;
        let factor = match methods::quantity(name) {
            methods::Quantity::Angle => unit(node).map_or(degrees, f64::to_degrees),
            methods::Quantity::Length => unit(node).unwrap_or(metres),
            methods::Quantity::Ratio => unit(node).unwrap_or(1.0),
        };
        Ok((name.into(), value * factor))
    };
    let parameters = conversion.all("PARAMETER").map(parameter).collect::<Result<_, Fault>>()?;
    Ok(Projection { method: method.text(0).into(), parameters })
}

/// An abridged transformation has no units, and gives the scale as a factor.
fn bound_shift(binding: &Node) -> Option<Vec<f64>> {
    let target = binding.child("TARGETCRS")?.children.first()?;
    let transformation = binding.child("ABRIDGEDTRANSFORMATION")?;
    let mut values: Vec<_> =
        transformation.all("PARAMETER").map(|node| node.number(1)).collect::<Option<_>>()?;
    if let Some(scale) = values.get_mut(6) {
        *scale = (*scale - 1.0) * 1e6;
    }
    description::shift(target.text(0), transformation.child("METHOD")?.text(0), values)
}
