//! OpenStreetMap's XML, brought to the form of its JSON.

use serde_json::{Map, Value};

use super::document::{Document, Element};
use crate::read::error::Result;
use crate::read::formats::json::osm::{self, KINDS};
use crate::read::request::Request;
use crate::read::table::Consume;

pub fn read(mut document: Document, request: &Request, consume: &mut Consume) -> Result<()> {
    let wanted = [&KINDS[..], &["remark"]].concat();
    let mut next = || {
        while let Some(element) = document.next(&wanted)? {
            let is_deleted = element.attribute("action") == Some("delete")
                || element.attribute("visible") == Some("false");
            if element.name == "remark" {
                osm::warn_of_remark(element.text(), request);
            } else if !is_deleted {
                return Ok(Some(to_json(&element)));
            }
        }
        Ok(None)
    };
    osm::read(std::iter::from_fn(|| next().transpose()), request, consume)
}

fn to_json(element: &Element) -> Value {
    let mut members = Map::from_iter([("type".into(), element.name.as_str().into())]);
    members
        .extend(element.attributes.iter().map(|(name, text)| (name.clone(), text.as_str().into())));
    let children = |name| element.children.iter().filter(move |child| child.name == name);
    let tag = |tag: &Element| Some((tag.attribute("k")?.to_owned(), tag.attribute("v")?.into()));
    let vertices: Vec<_> = children("nd").map(to_json).collect();
    members.extend([
        ("tags".into(), Value::Object(children("tag").filter_map(tag).collect())),
        ("nodes".into(), vertices.iter().map(|vertex| vertex["ref"].clone()).collect()),
        ("geometry".into(), vertices.into()),
        ("members".into(), children("member").map(to_json).collect()),
    ]);
    for place in children("center").chain(children("bounds")) {
        let attributes = place.attributes.iter().map(|(name, text)| (name, text.as_str()));
        members.insert(place.name.clone(), attributes.collect());
    }
    members.into()
}
