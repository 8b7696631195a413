//! Tells the ids along a matrix's top and left edge from its distances.

use crate::read::args::MatrixRows;
use crate::read::distances::headings::{
    self, CUSTOMER, DEMAND, DESTINATION, FACILITY, HOME, ORIGIN, POINT, SERVICE, SITE,
};
use crate::read::distances::ids;
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row};
use crate::read::values::number;

/// Words that end the heading of a column of ids.
const ID_ENDS: &str = "id ids name code index key label geoid fid zone taz row";

/// Whether the names could be a corner and then ids. Ids that are numbers are told later.
pub fn fits(_: &Request, names: &[String]) -> bool {
    let is_id = |name: &String| !is_distance(&Cell::text(name)) && !name.contains([',', ';', '\t']);
    // A row of units has the same word all along.
    names.len() > 1 && names[1..].iter().all(is_id) && names.get(1) != names.get(2)
}

pub fn is_distance(cell: &Cell) -> bool {
    number::is_number(cell) || number::is_absent(cell) || cell.to_text().parse::<f64>().is_ok()
}

pub fn is_sheet(layout: &Layout) -> bool {
    layout.source.starts_with("sheet")
}

/// Makes the top row the header if it holds ids, and a row of the sample if not. Returns the
/// column of the rows' ids.
pub fn settle(layout: &mut Layout, rows: MatrixRows, request: &Request) -> Option<usize> {
    // A format that knows that there are no ids says so with empty names.
    if layout.columns.iter().all(String::is_empty) {
        layout.headerless = true;
        return None;
    }
    // The other formats keep their names apart from their rows.
    if layout.delimited || layout.headerless || is_sheet(layout) {
        settle_header(layout, rows, request);
    }
    let body = &layout.sample;
    // R leaves out the corner.
    if layout.delimited && body.iter().all(|row| row.cells.len() == layout.columns.len() + 1) {
        layout.columns.insert(0, String::new());
    }
    let first: Vec<_> = body.iter().map(|row| row.cell(0)).collect();
    // A word among numbers is no id.
    let is_odd_one = |names: &[String]| match names {
        [corner, ids @ ..] => {
            number::guess(corner).is_none()
                && !ids.is_empty()
                && ids.iter().all(|id| number::guess(id).is_some())
        }
        [] => false,
    };
    let names = &layout.columns;
    let is_headed = !layout.headerless && (is_corner(names, rows) || is_odd_one(names));
    if is_headed || are_ids(first.iter().copied()) {
        return Some(0);
    }
    if !first.iter().all(|cell| whole(cell).is_some()) {
        return None;
    }
    let is_counting = first.len() >= if layout.headerless { 5 } else { 3 } && counts(&first);
    let is_ids = is_counting || holds_codes(layout);
    request.warn(format!(
        "{} holds whole numbers, and was read as {}; a column of ids is best headed \"id\"",
        layout.label(0),
        if is_ids { "ids" } else { "distances" }
    ));
    is_ids.then_some(0)
}

/// Whether the first column's numbers are like postcodes: distinct, of one length, and far above
/// all the others.
fn holds_codes(layout: &Layout) -> bool {
    let lengths: Vec<_> = layout.values(0).map(|cell| cell.to_text().len()).collect();
    let others = layout.sample.iter().flat_map(|row| row.cells.iter().skip(1));
    let largest = others
        .filter_map(|cell| number::guess(&cell.to_text()))
        .filter(|v| v.is_finite())
        .fold(0.0, f64::max);
    lengths.len() > 1
        && lengths.iter().all(|&length| length == lengths[0] && length >= 5)
        && layout.values(0).filter_map(whole).all(|code| code as f64 > 10.0 * largest)
        && ids::are_distinct(layout, 0)
}

fn settle_header(layout: &mut Layout, rows: MatrixRows, request: &Request) {
    let was_header = !layout.headerless;
    let top = match layout.sample.first() {
        Some(_) if layout.headerless => layout.sample.remove(0),
        first => Row {
            number: first.map_or(1, |row| row.number - 1),
            cells: layout.columns.iter().map(|name| Cell::text(name)).collect(),
        },
    };
    let (names, body) = (top.texts(), &layout.sample);
    let cells: Vec<_> = top.cells.iter().collect();
    let after_corner = cells.get(1..).unwrap_or_default();
    let has_row_ids = are_ids(body.iter().map(|row| row.cell(0)));
    let is_id_row = || {
        let mut ids: Vec<_> = after_corner.iter().map(|cell| whole(cell)).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.len() == after_corner.len() && !ids.contains(&None)
    };

    let is_sure = !body.is_empty()
        && (are_ids(after_corner.iter().copied())
            || (!is_distance(top.cell(0)) && !has_row_ids)
            || (is_corner(&names, rows) && (has_row_ids || !top.cell(0).is_empty())));
    // pandas numbers the columns from 0, but a square matrix may well start with 0, 1.
    let is_square = body.len() + 1 == cells.len();
    let is_likely = !body.is_empty()
        && ((top.cell(0).is_empty() && is_id_row())
            || (names.first().is_some_and(|name| name == "0") && counts(&cells) && !is_square));
    layout.headerless = !(is_sure || is_likely || (was_header && body.is_empty()));
    if !is_sure {
        let taken = if layout.headerless { "distances" } else { "the ids of the columns" };
        if !layout.headerless || (has_row_ids && is_id_row()) {
            request.warn(format!("row {} holds numbers, and was read as {taken}", top.number));
        }
    }
    if layout.headerless {
        layout.columns = (1..=names.len()).map(|number| number.to_string()).collect();
        layout.sample.insert(0, top);
    } else {
        layout.columns = names;
    }
}

/// Whether so many of the cells are text that it is no slip.
fn are_ids<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    let filled = cells.filter(|cell| !cell.is_empty());
    let texts = filled.clone().filter(|cell| !is_distance(cell)).count();
    texts > 0 && 2 * texts >= filled.count()
}

/// Whether the first name heads the rows' ids, and is not one of the ids beside it.
fn is_corner(names: &[String], rows: MatrixRows) -> bool {
    let Some(corner) = names.first() else { return false };
    let kinds = match rows {
        MatrixRows::Points => [POINT, CUSTOMER, HOME, DEMAND],
        MatrixRows::Sites => [SITE, FACILITY, SERVICE, SITE],
    };
    let is_kind = |list: &&str| headings::heads_ids(corner, list, true);
    corner.is_empty()
        || corner.starts_with("Unnamed")
        || corner.contains('\\')
        || names::words(corner).last().is_some_and(|last| is_among(last, ID_ENDS))
        || (names::key(corner).len() > 1 && kinds.iter().chain(&[ORIGIN, DESTINATION]).any(is_kind))
}

fn whole(cell: &Cell) -> Option<u64> {
    cell.to_text().parse().ok()
}

/// Whether each is a whole number, one more than the last.
fn counts(cells: &[&Cell]) -> bool {
    let follows = |[a, b]: &[&Cell; 2]| {
        whole(a).zip(whole(b)).is_some_and(|(a, b)| b.checked_sub(a) == Some(1))
    };
    cells.len() > 1 && cells.array_windows().all(follows)
}
