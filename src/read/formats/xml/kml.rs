//! KML: each placemark is a feature, with its extended data as columns and its folder as layer.

use super::document::{Document, Element};
use crate::read::crs::LON_LAT;
use crate::read::error::{Result, quote, quote_all, refuse};
use crate::read::formats::records::{self, Record};
use crate::read::geometry::Geometry;
use crate::read::names::is_among;
use crate::read::polygons::{Polygon, Ring};
use crate::read::request::Request;
use crate::read::table::{Cell, Consume, Layout};

pub fn read(mut document: Document, request: &Request, consume: &mut Consume) -> Result<()> {
    let layer = request.take_layer();
    let mut folders: Vec<String> = Vec::new();
    let mut count = 0;
    let mut next = || {
        while let Some(element) = document.next(&["Placemark", "NetworkLink"])? {
            if element.name == "NetworkLink" {
                request.warn("links to other KML files were not followed");
                continue;
            }
            if let Some(layer) = &layer {
                let names = || {
                    document.ancestors().iter().filter_map(|a| a.child("name")).map(Element::text)
                };
                if !names().any(|name| name.to_lowercase() == layer.to_lowercase()) {
                    let unseen: Vec<_> =
                        names().filter(|n| !folders.iter().any(|f| f == n)).collect();
                    folders.extend(unseen.into_iter().map(String::from).take(100 - folders.len()));
                    continue;
                }
            }
            count += 1;
            return to_record(&element).map(Some).map_err(|e| e.at(format!("placemark {count}")));
        }
        match &layer {
            _ if count > 0 => Ok(None),
            None => refuse!(
                "there are no placemarks, and so no {}; links are not followed",
                request.goal.what
            ),
            Some(layer) => refuse!(
                "there are no placemarks in a folder {} for {}; it has {}",
                quote(layer),
                request.flag("layer"),
                quote_all(&folders)
            ),
        }
    };
    let placemarks = std::iter::from_fn(|| next().transpose());
    let layout = Layout::new("KML", "placemark", Vec::new());
    records::read(placemarks, layout, Some(LON_LAT.into()), request, consume)
}

fn to_record(placemark: &Element) -> Result<Record> {
    let own =
        ["name", "description", "address"].into_iter().filter_map(|name| placemark.child(name));
    let mut fields: Vec<_> =
        own.map(|child| (child.name.clone(), Cell::text(child.text()))).collect();
    let (mut geometry, mut positions) = (Geometry::default(), Vec::new());
    let mut loose_rings = 0;
    placemark.walk(&mut |element| match (element.name.as_str(), element.attribute("name")) {
        ("Data" | "SimpleData", Some(name)) => {
            let value = element.child("value").unwrap_or(element);
            fields.push((name.into(), Cell::text(value.text())));
        }
        ("Point", _) => positions.extend(element.child("coordinates").map(Element::text)),
        ("Polygon", _) => match to_polygon(element) {
            Ok(polygon) => geometry.add_polygon(polygon),
            Err(fault) => geometry.add_faulty_area(&fault),
        },
        ("outerBoundaryIs" | "innerBoundaryIs", _) => loose_rings -= rings(element).count() as i64,
        ("LinearRing", _) => loose_rings += 1,
        (name, _) => geometry.has_other_shapes |= is_among(name, "LineString Track Model"),
    });
    geometry.has_other_shapes |= loose_rings > 0;
    for text in positions.into_iter().filter(|text| !text.is_empty()) {
        let parts = text.split([',', ' ', '\t', '\r', '\n']).filter(|part| !part.is_empty());
        let is_ordered = !text.starts_with(',') && !text.contains(",,");
        match parts.map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
            Ok(&[lon, lat] | &[lon, lat, _]) if is_ordered => geometry.points.push([lon, lat]),
            _ if text.bytes().all(|byte| b", 0".contains(&byte)) => {}
            _ => refuse!("{} is not a longitude, a latitude and a height", quote(text)),
        }
    }
    Ok(Record { fields, geometry: Some(geometry) })
}

fn rings(boundary: &Element) -> impl Iterator<Item = &Element> {
    boundary.children.iter().filter(|child| child.name == "LinearRing")
}

fn to_polygon(polygon: &Element) -> Result<Polygon> {
    let named = |name| polygon.children.iter().filter(move |child| child.name == name);
    let boundaries = named("outerBoundaryIs").chain(named("innerBoundaryIs"));
    let coordinates = boundaries.flat_map(rings).map(|ring| ring.child("coordinates"));
    coordinates.map(|text| to_ring(text.map_or("", Element::text))).collect()
}

/// Spaces stand between vertices, and in files made by hand after commas too.
fn to_ring(text: &str) -> Result<Ring> {
    let text = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let vertex = |tuple: &str| {
        let numbers: Result<Vec<f64>, _> = tuple.split_terminator(',').map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[lon, lat] | &[lon, lat, _]) => Ok([lon, lat]),
            _ => refuse!("{} is not a longitude, a latitude and a height", quote(tuple)),
        }
    };
    text.split_whitespace().map(vertex).collect()
}
