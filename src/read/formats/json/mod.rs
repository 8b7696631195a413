//! GeoJSON, Esri's JSON, JSON Lines, servers' replies, and tables in plain JSON.

mod bulk;
mod matrix;
pub mod osm;
mod record;
mod reply;
mod scanner;
mod socrata;
mod survey;
mod system;
mod tables;

use serde_json::Value;

use super::{grid, records};
use crate::read::crs::LON_LAT;
use crate::read::error::{Result, quote, refuse};
use crate::read::input::Stored;
use crate::read::request::Request;
use crate::read::table::{Consume, Layout, Row, SAMPLE_ROWS, Table, take_sample};
use crate::read::text::Text;
use record::{has_type, is_feature, is_geometry, to_cell, to_record};
use scanner::Scanner;
use survey::{Items, List, Survey};
use system::Declared;
use tables::{Form, Place};

/// A table's header may also start with a bracket, as in `[lat],[lon]`.
pub fn is_json(head: &str) -> bool {
    let mut rest = head.trim_start_matches(|c| c <= ' ');
    loop {
        let end = match rest.get(..2) {
            Some("//" | "``") => rest.split_once('\n'),
            Some("/*") => rest.split_once("*/"),
            _ => break,
        };
        rest = end.map_or("", |(_, after)| after.trim_start());
    }
    let opens_value = |after: &str| {
        !after.trim_start().starts_with(char::is_alphabetic)
            || after.trim_start().starts_with("null")
    };
    let opens_key = |after: &str| {
        after
            .split(['}', ':'])
            .next()
            .is_some_and(|key| !after[key.len()..].starts_with('}') || key.trim().is_empty())
    };
    rest.strip_prefix('[').is_some_and(opens_value) || rest.strip_prefix('{').is_some_and(opens_key)
}

pub fn read(stored: &Stored, request: &Request, consume: &mut Consume) -> Result<()> {
    let scan = || {
        Ok::<_, std::io::Error>(Scanner::new(Text::new(
            stored.open_counted(request)?,
            None,
            request,
        )))
    };
    let survey = Survey::take(&mut scan()?)?;
    let open = |wanted: &List| match survey.whole(wanted) {
        Some(items) => Ok(Box::new(items.iter().cloned().map(Ok)) as Items),
        None => Ok(Box::new(list(scan()?, wanted.offset)?) as Items),
    };
    // Where points would do, a router's reply is read for those that it lists.
    if !request.goal.has_shapes
        && let Some(matrix) = matrix::find(&survey, &open, request)?
    {
        return matrix.read(consume);
    }
    let place = tables::choose(&survey, request)?;
    let table = survey.at(&place.path);
    let items: Items = match place.form {
        Form::Sequence => Box::new(sequence(scan()?).flat_map(open_collection)),
        Form::List(list) => {
            let noun = if is_feature(&table[0]) { "feature" } else { "record" };
            reply::warn_of_other_pages(&survey, list, noun, request);
            match socrata::columns(&survey.outline) {
                Some(columns) => {
                    let name_cells = socrata::namer(columns, request);
                    Box::new(open(list)?.map(move |row| row.map(&name_cells)))
                }
                None => Box::new(open(list)?.flat_map(open_collection)),
            }
        }
        Form::Elements(list) => {
            if let Some(remark) = survey.outline["remark"].as_str() {
                osm::warn_of_remark(remark, request);
            }
            return osm::read(open(list)?, request, consume);
        }
        Form::Keyed => Box::new(tables::keyed_records(table).map(Ok)),
        Form::Columns => Box::new(tables::column_records(table)?.map(Ok)),
    };
    read_items(items, &survey, &place, request, consume)
}

fn read_items(
    items: Items,
    survey: &Survey,
    place: &Place,
    request: &Request,
    consume: &mut Consume,
) -> Result<()> {
    let mut items = items.peekable();
    let first = match items.peek() {
        Some(first) => first.clone()?,
        None => refuse!("the list is empty, so there are no {}", request.goal.what),
    };

    let has_shapes = is_feature(&first) || is_geometry(&first);
    let mut source = if has_shapes { "GeoJSON" } else { "JSON" }.to_owned();
    if !place.path.is_empty() && place.path != ["features"] {
        source += &format!(", at {}", quote(&place.path.join(".")));
    }
    if !first.is_object() && !first.is_null() {
        return read_arrays(
            Box::new(items),
            survey.column_names(&place.path),
            source,
            request,
            consume,
        );
    }
    let noun = if has_shapes { "feature" } else { "record" };
    let parent = survey.parent(&place.path);
    let is_esri = first.get("attributes").is_some();
    if is_esri && parent["transform"].get("scale").is_some() {
        refuse!("the coordinates are quantized; query again without quantizationParameters");
    }
    let system = Declared::of(&[parent, &first, &first["geometry"]]);
    // Esri's JSON has no default system, and GeoJSON has.
    let system = system.or_else(|| (!is_esri).then(|| Declared::named(LON_LAT)));
    let records = items.zip(1..).map(|(item, number): (_, u64)| {
        let item = item?;
        let own = Declared::of(&[&item, &item["geometry"]]);
        if own.is_some_and(|own| !system.as_ref().is_some_and(|first| first.is(&own))) {
            refuse!("{noun} {number} declares another coordinate system than the first");
        }
        to_record(item).map_err(|error| error.at(format!("{noun} {number}")))
    });
    let layout = Layout::new(source, noun, Vec::new());
    records::read(records, layout, system.as_ref().map(Declared::best_name), request, consume)
}

fn list(mut scanner: Scanner, offset: u64) -> Result<impl Iterator<Item = Result<Value>>> {
    scanner.skip_to(offset)?;
    let mut next = move || scanner.has_item(b']')?.then(|| scanner.value()).transpose();
    Ok(std::iter::from_fn(move || next().transpose()).fuse())
}

fn sequence(mut scanner: Scanner) -> impl Iterator<Item = Result<Value>> {
    let mut next = move || {
        while scanner.peek()? == Some(b',') {
            scanner.bump();
        }
        scanner.peek()?.map(|_| scanner.value()).transpose()
    };
    std::iter::from_fn(move || next().transpose())
}

/// The features of a collection, the objects of a list, or else the value itself.
fn open_collection(value: Result<Value>) -> Vec<Result<Value>> {
    match value {
        Ok(mut collection) if has_type(&collection, "featurecollection") => {
            let crs = collection.get("crs").cloned();
            let features = collection["features"].as_array_mut().map(std::mem::take);
            let with_crs = |mut feature: Value| {
                if let (Some(members), Some(crs)) = (feature.as_object_mut(), &crs) {
                    members.insert("crs".into(), crs.clone());
                }
                Ok(feature)
            };
            features.into_iter().flatten().map(with_crs).collect()
        }
        Ok(Value::Array(items)) if items.first().is_some_and(Value::is_object) => {
            items.into_iter().map(Ok).collect()
        }
        other => vec![other],
    }
}

/// Rows that are lists, as a spreadsheet has them, or single values.
fn read_arrays(
    items: Items,
    header: Option<Vec<String>>,
    source: String,
    request: &Request,
    consume: &mut Consume,
) -> Result<()> {
    let mut rows = items.zip(1..).map(|(item, number)| {
        let cells = match item? {
            Value::Array(values) => values.iter().map(to_cell).collect(),
            value => vec![to_cell(&value)],
        };
        Ok(Row { number, cells })
    });
    let sample = take_sample(&mut rows, SAMPLE_ROWS)?;
    let layout = match header {
        Some(columns) => Layout { sample, ..Layout::new(source, "row", columns) },
        None => grid::layout(source, sample, request),
    };
    consume(Table { layout, rest: &mut rows })
}
