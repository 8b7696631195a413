//! How a raster is shown as a table: each cell with a value is a row, numbered by where it lies.

use super::table::Layout;

/// The row noun of a raster. Its plain rows are x, y and the weight.
pub const CELL: &str = "cell";

pub fn is_raster(layout: &Layout) -> bool {
    layout.row_noun == CELL
}

/// Takes a row and a column that count from 0.
pub fn number(row: u32, column: u32) -> u64 {
    (u64::from(row) << 32 | u64::from(column)) + 1
}

/// Counted from 1 at the top left.
pub fn row_and_column(number: u64) -> (u64, u64) {
    (((number - 1) >> 32) + 1, number & u64::from(u32::MAX))
}

/// A row of any table, as messages name it.
pub fn place(noun: &str, number: u64) -> String {
    if noun != CELL {
        return format!("{noun} {number}");
    }
    let (row, column) = row_and_column(number);
    format!("the cell in row {row}, column {column}")
}
