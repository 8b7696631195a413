//! Finds the places in a JSON document that could be its table.

use serde_json::{Map, Value};

use super::record::{has_type, is_feature, is_geometry, to_record};
use super::survey::{List, Survey};
use super::{osm, reply, socrata};
use crate::read::error::{Result, quote, refuse};
use crate::read::request::{Layer, Request};

/// How a document holds its rows.
#[derive(Clone, Copy)]
pub enum Form<'a> {
    /// Each value in the file is one, or is a collection of features.
    Sequence,
    List(&'a List),
    /// A list of OpenStreetMap's elements.
    Elements(&'a List),
    /// An object of records by their ids.
    Keyed,
    /// An object of columns, each a list or an object by row.
    Columns,
}

pub struct Place<'a> {
    pub form: Form<'a>,
    pub path: Vec<String>,
}

pub fn choose<'a>(survey: &'a Survey, request: &Request) -> Result<Place<'a>> {
    let root = &survey.outline;
    if has_type(root, "topology") {
        refuse!("this is TopoJSON, which is not read; convert it to GeoJSON");
    }
    if survey.is_sequence || is_feature(root) || is_geometry(root) {
        return Ok(Place { form: Form::Sequence, path: Vec::new() });
    }
    let lists = || survey.lists.iter().map(|list| place_of(list, survey));
    let is_main = |list: &Place| {
        list.path.is_empty()
            || list.path == ["features"]
            || (list.path == ["data"] && socrata::columns(root).is_some())
    };
    if let Some(main) = lists().find(is_main) {
        return Ok(main);
    }
    // Any names fit a matrix, so that they prove nothing.
    let is_record = request.args.matrix_rows.is_none() && fits(root, request);
    if survey.lists.iter().all(|list| list.path[0] == "error") && !is_record {
        reply::refuse_complaint(root)?;
    }
    let is_empty = |key: &str| root[key].as_array().is_some_and(Vec::is_empty);
    if has_type(root, "featurecollection")
        || (is_empty("features") && root.get("fields").is_some())
        || (is_empty("elements") && root.get("osm3s").is_some())
    {
        refuse!("the collection has no features, and so no {}", request.goal.what);
    }

    let mut places = Vec::new();
    find_objects(root, &mut Vec::new(), request, &mut places);
    let is_outside =
        |list: &Place| !places.iter().any(|place: &Place| list.path.starts_with(&place.path));
    let lists: Vec<_> = lists().filter(is_outside).collect();
    let name =
        |place: &Place| if place.path.is_empty() { ".".into() } else { place.path.join(".") };
    let mut layers: Vec<_> =
        places.iter().map(|place| Layer { name: name(place), fits: true }).collect();
    for list in lists {
        let items = survey.at(&list.path).as_array().map_or(&[][..], Vec::as_slice);
        let has_header =
            items.first().is_some_and(Value::is_array) && survey.column_names(&list.path).is_some();
        layers.push(Layer {
            name: name(&list),
            fits: has_header
                || matches!(list.form, Form::Elements(_))
                || items.iter().any(|item| fits(item, request)),
        });
        places.push(list);
    }
    // With no rows anywhere, the document is itself the one record.
    if layers.is_empty()
        || (layers.iter().all(|layer| !layer.fits) && fits(root, request) && root_is_flat(root))
    {
        return Ok(Place { form: Form::Sequence, path: Vec::new() });
    }
    Ok(places.swap_remove(request.choose_layer("list", &layers)?))
}

fn place_of<'a>(list: &'a List, survey: &Survey) -> Place<'a> {
    let items = survey.at(&list.path).as_array().map_or(&[][..], Vec::as_slice);
    let is_osm = items.iter().any(osm::is_element)
        && (list.path == ["elements"] || items.iter().all(osm::is_element));
    let form = if is_osm { Form::Elements(list) } else { Form::List(list) };
    Place { form, path: list.path.clone() }
}

fn root_is_flat(root: &Value) -> bool {
    root.as_object().is_some_and(|members| members.values().all(|value| !value[0].is_array()))
}

fn fits(item: &Value, request: &Request) -> bool {
    to_record(item.clone()).map_or(true, |record| {
        let names: Vec<_> = record.fields.into_iter().map(|(name, _)| name).collect();
        (record.geometry.is_some() && request.goal.has_shapes) || request.fits(&names)
    })
}

/// Looks for objects that are tables, from the root downwards.
fn find_objects(value: &Value, path: &mut Vec<String>, request: &Request, found: &mut Vec<Place>) {
    let Some(members) = value.as_object().filter(|members| !members.is_empty()) else { return };
    let column_names: Vec<_> =
        members.iter().filter(|(_, v)| is_column(v)).map(|(key, _)| key.clone()).collect();
    let is_record = |value: &Value| value.is_object() && value.get("features").is_none();
    let form = if column_names.len() > 1 && request.fits(&column_names) {
        Some(Form::Columns)
    } else if members.len() > 1
        && members.values().all(|value| is_record(value) && !holds_records(value))
        && members.values().take(20).filter(|value| fits(value, request)).count() > 1
    {
        Some(Form::Keyed)
    } else {
        None
    };
    if let Some(form) = form {
        return found.push(Place { form, path: path.clone() });
    }
    for (key, member) in members {
        path.push(key.clone());
        find_objects(member, path, request, found);
        path.pop();
    }
}

/// Whether it is a container of records, whose own fields must not be taken for a record's.
fn holds_records(value: &Value) -> bool {
    value
        .as_object()
        .is_some_and(|members| members.len() > 1 && members.values().all(Value::is_object))
}

fn is_column(value: &Value) -> bool {
    let is_scalar = |value: &Value| !value.is_object() && !value.is_array();
    match value {
        Value::Array(items) => items.iter().all(is_scalar),
        Value::Object(by_row) => by_row.values().all(is_scalar),
        _ => false,
    }
}

/// The records of an object by ids, each with its key as `id` unless it has one.
pub fn keyed_records(table: &Value) -> impl Iterator<Item = Value> {
    table.as_object().into_iter().flatten().map(|(key, record)| {
        let mut record = record.clone();
        if let Some(members) = record.as_object_mut() {
            members.entry("id").or_insert(key.as_str().into());
        }
        record
    })
}

/// The records of an object of columns, as R and pandas write it.
pub fn column_records(table: &Value) -> Result<impl Iterator<Item = Value>> {
    let columns: Vec<_> =
        table.as_object().into_iter().flatten().filter(|(_, v)| is_column(v)).collect();
    let length = |column: &Value| {
        column.as_array().map_or_else(|| column.as_object().map_or(0, Map::len), Vec::len)
    };
    let first = columns[0].1;
    if let Some((name, other)) = columns.iter().find(|(_, column)| length(column) != length(first))
    {
        refuse!(
            "the columns differ in length: {} has {} values and {} has {}",
            quote(columns[0].0),
            length(first),
            quote(name),
            length(other)
        );
    }
    let keys: Vec<_> = first.as_object().into_iter().flat_map(Map::keys).collect();
    Ok((0..length(first)).map(move |row| {
        let cell = |column: &Value| column.get(row).or_else(|| column.get(keys.get(row)?)).cloned();
        columns
            .iter()
            .map(|(name, column)| ((*name).clone(), cell(column).unwrap_or_default()))
            .collect()
    }))
}
