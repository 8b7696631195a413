//! Matrices of distances in JSON: routers' replies, and what NumPy and pandas write.
//!
//! A matrix without ids gets a header of empty names, so that no row or column can pass for ids.

use std::collections::BTreeSet;

use serde_json::Value;

use super::record::to_cell;
use super::survey::{Items, List, Survey};
use crate::read::error::{Result, quote, quote_all, refuse};
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::{Cell, Consume, Layout, Row, Table};

/// The keys under which routers put what they measured, the default first.
const MEASURES: &str = "distances distance distancemeters distancematrix durations duration times \
    time durationmatrix timematrix durationintraffic staticduration";

type Lines<'a> = Box<dyn Iterator<Item = Result<Vec<Value>>> + 'a>;

pub struct Matrix<'a> {
    source: String,
    /// Set if each line starts with its id.
    column_ids: Option<Vec<String>>,
    lines: Lines<'a>,
}

/// The document's matrix, if it has one. `open` streams a list's items.
pub fn find<'a>(
    survey: &'a Survey,
    open: &dyn Fn(&List) -> Result<Items<'a>>,
    request: &Request,
) -> Result<Option<Matrix<'a>>> {
    let is_asked = request.args.matrix_rows.is_some();
    // A router has a list of numbers for each measure, or one list of objects that hold them all.
    let mut offers = Vec::new();
    for list in &survey.lists {
        let items = survey.at(&list.path).as_array().map_or(&[][..], Vec::as_slice);
        let cells = items.iter().flat_map(|item| cells_of(item).into_iter().flatten());
        let is_numbers = |row: &Value| row.as_array().is_some_and(|row| row.iter().all(is_number));
        let name = list.path.last().map_or("", String::as_str);
        let has_header = survey.column_names(&list.path).is_some();
        if items.first().is_some_and(is_numbers)
            && (is_asked || (rank(name).is_some() && !has_header))
        {
            offers.push((name, list, false));
        }
        let routes: Vec<_> = match is_asked && items.iter().any(is_indexed) {
            true => items.iter().collect(),
            false => cells.collect(),
        };
        let keys = routes.iter().flat_map(|route| route.as_object()).flat_map(|r| r.keys());
        let measures: BTreeSet<_> = keys.filter(|key| rank(key).is_some()).collect();
        if is_asked || is_among(name, "rows sources_to_targets") {
            offers.extend(measures.into_iter().map(|key| (key.as_str(), list, true)));
        }
    }
    if offers.iter().any(|(name, ..)| rank(name).is_some()) {
        offers.retain(|(name, ..)| rank(name).is_some());
    }
    offers.sort_by_key(|(name, ..)| rank(name));
    if offers.is_empty() {
        return Ok(by_ids(survey).filter(|_| is_asked));
    }
    if !is_asked {
        // Rows of site, point and distance may stand under "distances" too.
        let signs = ["code", "sources", "destinations", "metadata", "info"];
        if let [("distances", list, _)] = offers[..]
            && survey.at(&list.path)[0].as_array().is_some_and(|row| row.len() == 3)
            && signs.iter().all(|key| survey.outline.get(key).is_none())
        {
            return Ok(None);
        }
        refuse!(
            "this is a router's matrix, with a row for each origin; say what the origins are, \
             with --matrix-rows points or --matrix-rows sites"
        );
    }

    let names: Vec<_> = offers.iter().map(|offer| offer.0).collect();
    let (name, list, is_nested) = offers[choose_measure(&names, request)?];
    let source = if name.is_empty() { "JSON".into() } else { format!("JSON, at {}", quote(name)) };
    let mut items = open(list)?;
    if survey.at(&list.path).as_array().is_some_and(|items| items.iter().any(is_indexed)) {
        items = Box::new(arrange(items.collect::<Result<_>>()?)?.into_iter().map(Ok));
    }
    let parent = survey.parent(&list.path);
    let column_ids = parent["columns"].as_array().filter(|_| !is_nested).map(|ids| texts(ids));
    let has_ids = column_ids.is_some();
    let lines = items.enumerate().map(move |(at, item)| {
        let item = item?;
        let Some(cells) = cells_of(&item) else { refuse!("row {} is not a list", at + 1) };
        let id = has_ids.then(|| parent["index"].get(at).cloned().unwrap_or((at + 1).into()));
        let value = |cell: &Value| if is_nested { measured(cell, name) } else { cell.clone() };
        Ok(id.into_iter().chain(cells.iter().map(value)).collect())
    });
    Ok(Some(Matrix { source, column_ids, lines: Box::new(lines) }))
}

impl Matrix<'_> {
    pub fn read(self, consume: &mut Consume) -> Result<()> {
        // No route is infinitely far, or a row without any would pass for a blank one.
        let cell = |value: &Value| match value {
            Value::Null => Cell::Number(f64::INFINITY),
            value => to_cell(value),
        };
        let mut rows = (self.lines.zip(1..))
            .map(|(line, number)| Ok(Row { number, cells: line?.iter().map(cell).collect() }));
        let mut table = Table::new(Layout::new(self.source, "row", Vec::new()), &mut rows)?;
        table.layout.columns = match self.column_ids {
            Some(ids) => std::iter::once(String::new()).chain(ids).collect(),
            None => vec![String::new(); table.layout.sample.first().map_or(0, |r| r.cells.len())],
        };
        consume(table)
    }
}

fn rank(name: &str) -> Option<usize> {
    MEASURES.split(' ').position(|measure| measure == names::key(name))
}

fn is_number(value: &Value) -> bool {
    value.is_number() || value.is_null() || value == "NaN" || value == "Infinity"
}

fn texts(values: &[Value]) -> Vec<String> {
    values.iter().map(|value| to_cell(value).to_text().into_owned()).collect()
}

fn choose_measure(offered: &[&str], request: &Request) -> Result<usize> {
    let asked = request.args.distance_columns.as_ref().and_then(|all| all.rsplit(',').next());
    let Some(asked) = asked.map(String::from).or_else(|| request.take_layer()) else {
        if let [taken, other, ..] = offered {
            let (taken, other) = (quote(taken), quote(other));
            request.warn(format!(
                "the radius was compared with {taken}, but there is also {other}; for that, pass \
                 --distance-columns {other}"
            ));
        }
        return Ok(0);
    };
    let singular = |name: &str| names::key(name).trim_end_matches('s').to_owned();
    match offered.iter().position(|name| singular(name) == singular(&asked)) {
        Some(index) => Ok(index),
        None => refuse!("there is no {}; the reply has {}", quote(&asked), quote_all(offered)),
    }
}

/// A row is a list, which Google wraps in an object.
fn cells_of(row: &Value) -> Option<&Vec<Value>> {
    row.get("elements").unwrap_or(row).as_array()
}

/// Google gives a `value` beside a text, or seconds as "160s", and leaves out a zero.
fn measured(route: &Value, measure: &str) -> Value {
    match route[measure].get("value").unwrap_or(&route[measure]) {
        _ if route["condition"] == "ROUTE_NOT_FOUND" => Value::Null,
        Value::Null if route["condition"] == "ROUTE_EXISTS" => 0.into(),
        Value::String(text) => text.trim_end_matches('s').into(),
        value => value.clone(),
    }
}

fn is_indexed(route: &Value) -> bool {
    route.get("originIndex").or(route.get("destinationIndex")).is_some()
}

/// Makes rows of routes that come in any order, each with its place in the matrix.
fn arrange(mut routes: Vec<Value>) -> Result<Vec<Value>> {
    let place = |route: &Value| {
        ["originIndex", "destinationIndex"].map(|key| route[key].as_u64().unwrap_or(0) as usize)
    };
    routes.sort_by_cached_key(place);
    let width = routes.iter().take_while(|route| place(route)[0] == 0).count().max(1);
    let expected = |at: usize| [at / width, at % width];
    if let Some(at) = (0..routes.len()).find(|&at| place(&routes[at]) != expected(at)) {
        let [origin, destination] = expected(at);
        refuse!("there is not exactly one route from origin {origin} to destination {destination}");
    }
    Ok(routes.chunks(width).map(Value::from).collect())
}

/// An object of rows by their ids, each an object of distances by the columns' ids.
fn by_ids(survey: &Survey) -> Option<Matrix<'_>> {
    let rows = survey.outline.as_object().filter(|_| !survey.is_sequence)?;
    let objects = rows.values().map(Value::as_object).collect::<Option<Vec<_>>>()?;
    if !objects.iter().flat_map(|row| row.values()).all(is_number) {
        return None;
    }
    let mut seen = BTreeSet::new();
    let ids = objects.iter().flat_map(|row| row.keys()).filter(|id| seen.insert(*id));
    let ids: Vec<_> = ids.cloned().collect();
    let column_ids = Some(ids.clone());
    let lines = rows.iter().map(move |(id, row)| {
        let distances = ids.iter().map(|id| row[id].clone());
        Ok(std::iter::once(id.as_str().into()).chain(distances).collect())
    });
    Some(Matrix { source: "JSON".into(), column_ids, lines: Box::new(lines) })
}
