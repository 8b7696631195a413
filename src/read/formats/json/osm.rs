//! OpenStreetMap's elements, as Overpass sends them: a point for each node, way and relation.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::record::{has_type, to_record};
use crate::read::crs::LON_LAT;
use crate::read::error::{Result, counted, quote, refuse};
use crate::read::formats::records::{self, Record};
use crate::read::geometry::Geometry;
use crate::read::request::Request;
use crate::read::table::{Consume, Layout};

/// Each may be made of those before it.
pub const KINDS: [&str; 3] = ["node", "way", "relation"];
const NODE: usize = 0;

/// An index into [`KINDS`], and an id.
type Key = (usize, i64);

pub fn is_element(value: &Value) -> bool {
    let has = |name| value.get(name).is_some();
    key(value, "id").is_some()
        && match has_type(value, "node") {
            true => position(value, "").is_some(),
            false => ["center", "bounds", "nodes", "members", "tags"].into_iter().any(has),
        }
}

/// Overpass ends a query that runs out of time or memory with a remark, and keeps what it has.
pub fn warn_of_remark(remark: &str, request: &Request) {
    request.warn(format!(
        "the reply may be incomplete, cut short by a timeout or another limit; the server's \
         remark is {}",
        quote(remark)
    ));
}

/// A way's nodes may come before it or after it, so all elements are held.
pub fn read(
    items: impl Iterator<Item = Result<Value>>,
    request: &Request,
    consume: &mut Consume,
) -> Result<()> {
    let mut elements: Vec<Element> = Vec::new();
    let mut places = FxHashMap::default();
    for (item, number) in items.zip(1u64..) {
        let element = Element::new(item?).map_err(|error| error.at(format!("element {number}")))?;
        match element.key.map(|key| *places.entry(key).or_insert(elements.len())) {
            Some(earlier) if earlier < elements.len() => elements[earlier].merge(element),
            _ => elements.push(element),
        }
    }
    for kind in 1..KINDS.len() {
        for at in 0..elements.len() {
            if elements[at].key.is_some_and(|key| key.0 == kind) && elements[at].extent.is_none() {
                let parts = elements[at].parts.iter().filter_map(|part| places.get(part));
                let corners = parts.filter_map(|&part| elements[part].extent).flatten();
                elements[at].extent = extent_of(corners);
            }
        }
    }

    let parts: FxHashSet<_> = elements.iter().flat_map(|e| &e.parts).copied().collect();
    let count = elements.len();
    elements.retain(|e| e.has_tags || !e.key.is_some_and(|key| parts.contains(&key)));
    if elements.len() < count {
        let skipped = counted((count - elements.len()) as u64, "element");
        request.warn(format!("skipped {skipped} without tags, being parts of ways or relations"));
    }
    if elements.iter().any(|element| element.extent.is_some_and(|[low, high]| low != high)) {
        request.warn("each way and relation was placed at the centre of its bounding box");
    }
    if elements.iter().any(|element| element.key.is_some() && element.extent.is_none()) {
        let advice = "end the query with \"out center;\"";
        if elements.iter().all(|element| element.extent.is_none()) {
            refuse!("no element has a position; {advice}");
        }
        request.warn(format!("some elements have no position; {advice}"));
    }
    let records = elements.into_iter().map(|element| Ok(element.into_record()));
    let layout = Layout::new("OpenStreetMap", "element", Vec::new());
    records::read(records, layout, Some(LON_LAT.into()), request, consume)
}

struct Element {
    /// None for what Overpass derives, such as areas and counts.
    key: Option<Key>,
    has_tags: bool,
    parts: Vec<Key>,
    /// The south-western and the north-eastern corner.
    extent: Option<[[f64; 2]; 2]>,
    record: Record,
}

impl Element {
    fn new(mut value: Value) -> Result<Self> {
        let members = || items(&value["members"]);
        let nodes = items(&value["nodes"]).filter_map(|id| Some((NODE, number(id)? as i64)));
        let parts = nodes.chain(members().filter_map(|member| key(member, "ref"))).collect();

        let corners = ["min", "max"].map(|end| position(&value["bounds"], end));
        let outline = (members().chain([&value]))
            .flat_map(|part| items(&part["geometry"]).chain([part]))
            .filter_map(|vertex| position(vertex, ""));
        let extent = extent_of(position(&value["center"], ""))
            .or_else(|| extent_of(corners.into_iter().flatten()))
            .or_else(|| extent_of(outline));

        let has_tags = value["tags"].as_object().is_some_and(|tags| !tags.is_empty());
        let key = key(&value, "id");
        if let Some(members) = value.as_object_mut() {
            members.retain(|_, member| !member.is_array());
        }
        Ok(Self { key, has_tags, parts, extent, record: to_record(value)? })
    }

    /// A query may print an element twice, once with its tags and once with its position.
    fn merge(&mut self, other: Self) {
        self.extent = self.extent.or(other.extent);
        self.parts.extend(other.parts);
        if !self.has_tags {
            (self.has_tags, self.record) = (other.has_tags, other.record);
        }
    }

    fn into_record(mut self) -> Record {
        let centre = self.extent.map(|[[west, south], [east, north]]| {
            Geometry::point(west.midpoint(east), south.midpoint(north))
        });
        self.record.geometry = Some(centre.or(self.record.geometry).unwrap_or_default());
        self.record
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn key(value: &Value, id: &str) -> Option<Key> {
    KINDS.iter().position(|kind| value["type"] == *kind).zip(number(&value[id]).map(|id| id as i64))
}

/// XML has its numbers as text.
fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

fn position(value: &Value, prefix: &str) -> Option<[f64; 2]> {
    let degrees = |axis| number(&value[format!("{prefix}{axis}")]);
    Some([degrees("lon")?, degrees("lat")?])
}

fn extent_of(positions: impl IntoIterator<Item = [f64; 2]>) -> Option<[[f64; 2]; 2]> {
    let mut positions = positions.into_iter();
    let first = positions.next()?;
    Some(positions.fold([first; 2], |[[west, south], [east, north]], [lon, lat]| {
        // The short way round, for what lies across the antimeridian.
        let lon = lon + 360.0 * ((first[0] - lon) / 360.0).round();
        [[west.min(lon), south.min(lat)], [east.max(lon), north.max(lat)]]
    }))
}
