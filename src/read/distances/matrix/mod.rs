//! Reads a wide matrix, which has a row for each point and a column for each site, or the reverse.

mod margins;
mod pass;

use super::columns;
use super::network::{Network, Side, has_weights};
use crate::read::args::MatrixRows;
use crate::read::error::{Result, counted, quote, quote_all, refuse};
use crate::read::names::{self, is_among};
use crate::read::points::Weights;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Rows, for_each_row};
use crate::read::tally::Occurrences;
use crate::read::values::number::{self, Notation};
pub use margins::fits;
use pass::{OWN_FILE, Pass, WEIGHTS};

/// Columns that stand in a matrix without being part of it.
const ATTRIBUTES: &str = "id fid lat lon lng long latitude longitude geometry wkt total";

/// If it `is_joined` to a file of points, the weights may be there instead.
pub fn read(
    layout: &mut Layout,
    rest: &mut dyn Rows,
    rows: MatrixRows,
    radius: f64,
    is_joined: bool,
    request: &Request,
) -> Result<Network> {
    if columns::are_of_pairs(layout) {
        refuse!(
            "this table has a row for each pair, and is no matrix; leave out --matrix-rows, and \
             name its columns with {} SITE,POINT,DISTANCE",
            columns::FLAG
        );
    }
    let id = margins::settle(layout, rows, request);
    let layout = &*layout;
    let id = request.flags.id.as_ref().map(|name| layout.column(name, "--id")).transpose()?.or(id);
    let weights = match rows {
        MatrixRows::Points if !is_joined || has_weights(layout, request) => {
            Weights::choose(layout, id.as_slice(), None, request)?
        }
        MatrixRows::Sites if !is_joined && request.flags.weight.is_some() => {
            refuse!("a matrix whose rows are sites has no column for --weight; {OWN_FILE}")
        }
        _ => None,
    };
    let used: Vec<_> = id.into_iter().chain(weights.as_ref().map(|w| w.column)).collect();
    let columns = distance_columns(layout, &used, request);

    // Read as if the rows were the sites, and reversed if they are not.
    let down = Side { is_numbered: id.is_none(), ..Side::new("the rows".into()) };
    let across = Side { is_numbered: layout.headerless, ..Side::new("the columns".into()) };
    let mut network = Network::new(down, across, "the cells".into());
    for (number, &column) in columns.iter().enumerate() {
        let name = match layout.columns[column].as_str() {
            _ if layout.headerless => (number + 1).to_string(),
            "" => refuse!("{} has distances, but no id above them", layout.label(column)),
            name => name.into(),
        };
        if network.points.add(&name, None, 1, "") != number {
            refuse!("two columns have the id {}", quote(&name));
        }
    }
    network.weights = weights;
    // One column's mark holds for all.
    let cells = layout.sample.iter().flat_map(|row| columns.iter().map(|&at| row.cell(at)));
    let Some(&first) = columns.first() else { refuse!("there is no column of distances") };
    let notation = Notation::of(layout, first, number::proven_mark(cells), request);

    let remarks = Occurrences::default();
    let mut pass =
        Pass { layout, id, columns, notation, radius, network, remarks, gaps: 0, last_row: None };
    for_each_row(layout, rest, |row| pass.take(row, request))?;
    if let Some(rows) = pass.remarks.describe(layout.row_noun, "of headings, notes or totals") {
        request.warn(format!("skipped {rows}"));
    }
    if pass.gaps > 0 {
        request
            .warn(format!("took {} with no distance as out of reach", counted(pass.gaps, "cell")));
    }
    if rows == MatrixRows::Points {
        pass.network.reverse();
    }
    Ok(pass.network)
}

fn distance_columns(layout: &Layout, used: &[usize], request: &Request) -> Vec<usize> {
    let is_attribute = |&column: &usize| {
        let name = &layout.columns[column];
        let is_text = |cell: &Cell| !margins::is_distance(cell);
        let is_all_text =
            layout.values(column).next().is_some() && layout.values(column).all(is_text);
        let key = names::key(name);
        is_all_text || is_among(&key, ATTRIBUTES) || is_among(&key, WEIGHTS)
    };
    // A separator may end each line.
    let is_there = |&column: &usize| {
        layout.values(column).next().is_some()
            || !(layout.columns[column].is_empty()
                || (layout.headerless && column + 1 == layout.columns.len()))
    };
    let unused = (0..layout.columns.len()).filter(|column| !used.contains(column));
    let (others, columns): (Vec<_>, _) = unused.filter(is_there).partition(is_attribute);
    if !others.is_empty() {
        let names = quote_all(others.iter().map(|&column| &layout.columns[column]));
        request.warn(format!("left out the columns that hold no distances: {names}"));
    }
    columns
}
