//! Mends the two headers that programs write one cell out of step with their rows.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use crate::read::error::{Result, refuse};
use crate::read::formats::grid;
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::{Cell, Layout};

/// Fewer rows may run 1, 2 by chance.
const SURE_COUNT: usize = 3;

pub fn align_header(layout: &mut Layout, separator: u8, request: &Request) -> Result<()> {
    let width = layout.columns.len();
    // A note below the table has one cell.
    let widths = || layout.sample.iter().map(|row| row.cells.len()).filter(|&cells| cells > 1);
    let rows_have = |cells| widths().all(|own| own == cells);
    if layout.headerless || widths().next().is_none() {
        return Ok(());
    }
    // NumPy writes "# x y".
    if separator == b' ' && layout.columns[0] == "#" && rows_have(width - 1) {
        layout.columns.remove(0);
    } else if rows_have(width + 1) && has_row_names(layout, request)? {
        layout.columns.insert(0, String::new());
    }
    Ok(())
}

/// Each row has a cell more than the header. Either the first is a row's name, whose heading R
/// and pandas leave out, or the last is surplus, as when each row ends with a separator.
fn has_row_names(layout: &Layout, request: &Request) -> Result<bool> {
    let (width, rows) = (layout.columns.len(), layout.sample.len());
    let distinct: FxHashSet<_> = layout.values(0).map(Cell::to_text).collect();
    if distinct.len() < rows || layout.values(0).any(has_fraction) {
        return Ok(false);
    }
    let counts_from = |first: usize| {
        layout.values(0).zip(first..).all(|(cell, number)| cell.to_text() == number.to_string())
    };
    let is_count = rows >= SURE_COUNT && (counts_from(0) || counts_from(1));
    let is_last_filled = layout.values(width).next().is_some();
    let is_id = |word: &String| is_among(word, "id fid objectid no nr number index row");
    let has_own_count = names::words(&layout.columns[0]).last().is_some_and(is_id);
    let verdict = match merit(layout, 1, request).cmp(&merit(layout, 0, request)) {
        Ordering::Less => return Ok(false),
        _ if is_count && is_last_filled => return Ok(true),
        Ordering::Greater => true,
        // The surplus cells are judged row by row.
        Ordering::Equal if is_last_filled => return Ok(false),
        Ordering::Equal if is_count && !has_own_count => refuse!(
            "each row has one cell more than the header; if the first numbers the rows, begin the \
             header with a separator, and if not, end it with one"
        ),
        Ordering::Equal if !layout.values(0).all(grid::is_value) => return Ok(false),
        Ordering::Equal => false,
    };
    request.warn(format!(
        "each row has one cell more than the header, and {}; if that is wrong, {} the header with \
         a separator",
        if verdict { "the first was taken for its name" } else { "the last was left out" },
        if verdict { "end" } else { "begin" },
    ));
    Ok(verdict)
}

/// How well the header suits the rows without their first `shift` cells: whether the columns
/// wanted hold anything, then numbers, then fractions.
fn merit(layout: &Layout, shift: usize, request: &Request) -> [bool; 3] {
    let weight =
        names::matching(&layout.columns, request.flags.weight.as_deref().unwrap_or("weight"));
    let fits = |test: fn(&Cell) -> bool| {
        let name = |(column, name): (usize, &String)| match layout.values(column + shift).any(test)
        {
            true => name.clone(),
            false => String::new(),
        };
        request.fits(&layout.columns.iter().enumerate().map(name).collect::<Vec<_>>())
    };
    let has_weights = weight.iter().all(|column| layout.values(column + shift).any(grid::is_value));
    [fits(|_| true) && has_weights, fits(grid::is_value), fits(has_fraction)]
}

fn has_fraction(cell: &Cell) -> bool {
    grid::is_value(cell) && cell.to_text().contains(['.', ','])
}
