//! Columns of text, for the terminal and the report.

use comfy_table::{CellAlignment, Table, presets};

use crate::cli::text::printable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

pub struct Column {
    pub title: String,
    pub align: Align,
    pub cells: Vec<String>,
}

#[derive(Default)]
pub struct Grid {
    pub columns: Vec<Column>,
}

impl Grid {
    /// Adds a column, unless all of its cells are empty.
    pub fn column(&mut self, title: &str, align: Align, cells: impl Iterator<Item = String>) {
        let cells: Vec<_> = cells.map(|cell| printable(&cell)).collect();
        if cells.iter().any(|cell| !cell.is_empty()) {
            self.columns.push(Column { title: printable(title), align, cells });
        }
    }

    pub fn row_count(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }

    pub fn to_text(&self) -> String {
        self.to_text_spaced(2)
    }

    /// With so many spaces between the columns.
    pub fn to_text_spaced(&self, spaces: u16) -> String {
        let mut table = Table::new();
        table.load_style(presets::NOTHING);
        table.set_header(self.columns.iter().map(|column| &column.title));
        for row in 0..self.row_count() {
            table.add_row(self.columns.iter().map(|column| &column.cells[row]));
        }
        for (drawn, column) in table.column_iter_mut().zip(&self.columns) {
            drawn.set_padding((0, spaces)).set_cell_alignment(match column.align {
                Align::Left => CellAlignment::Left,
                Align::Right => CellAlignment::Right,
            });
        }
        table.trim_fmt()
    }
}
