//! Rows that are not data, and the counts behind warnings about them.

use super::error::{Result, counted, refuse};
use super::names::{self, is_among};
use super::table::{Cell, Layout, Row};
use super::values::number;

/// How often something happened, and where first.
#[derive(Default)]
pub struct Occurrences {
    count: u64,
    first: u64,
}

impl Occurrences {
    pub fn add(&mut self, row_number: u64) {
        if self.count == 0 {
            self.first = row_number;
        }
        self.count += 1;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// "3 rows with no coordinates (the first is row 5)", unless there are none.
    pub fn describe(&self, noun: &str, what: &str) -> Option<String> {
        let which = if self.count == 1 { "" } else { "the first is " };
        let rows = counted(self.count, noun);
        (self.count > 0).then(|| format!("{rows} {what} ({which}{noun} {})", self.first))
    }
}

/// Whether the text labels a row of totals.
pub fn is_total_label(text: &str) -> bool {
    const LABELS: [&str; 14] = [
        "total",
        "totals",
        "grand total",
        "subtotal",
        "sum",
        "summe",
        "gesamt",
        "totaal",
        "totale",
        "suma",
        "Итого",
        "合计",
        "合計",
        "합계",
    ];
    let text = text.trim_end_matches([':', ' ']);
    LABELS.iter().any(|label| label.eq_ignore_ascii_case(text))
}

pub fn has_total_label(row: &Row) -> bool {
    matches!(row.filled().next(), Some(Cell::Text(text)) if is_total_label(text))
}

/// Whether a row whose `numeric` columns cannot be read is a comment, a row of units or of
/// totals, or the header over again, rather than faulty data.
pub fn is_remark(layout: &Layout, row: &Row, numeric: &[usize]) -> bool {
    let first = row.filled().next().filter(|_| layout.labels.is_none());
    let Some(Cell::Text(first)) = first else { return false };
    let text = |&column: &usize| row.cell(column).to_text();
    let is_spreadsheet_error = first.ends_with(['!', '?']) || number::is_missing(first);
    let is_comment = ["#", "//", "```"].iter().any(|mark| first.starts_with(mark))
        && !is_spreadsheet_error
        && (row.filled().count() < layout.columns.len() || numeric.contains(&0));
    let is_footnote = layout.columns.len() > 1
        && row.filled().count() == 1
        && first.starts_with(|c: char| c.is_alphabetic() || "*(©".contains(c))
        && first.contains(' ');
    let is_header = numeric.iter().all(|column| text(column) == layout.columns[*column]);
    let is_units = layout.sample.first().is_some_and(|top| top.number == row.number)
        && numeric.iter().all(|column| is_unit(&text(column)));
    is_comment || is_footnote || is_header || is_units || is_total_label(first)
}

fn is_unit(text: &str) -> bool {
    const UNITS: &str = "deg degree degrees decimal dd dms grad north east n e m km mi ft s h min \
        metre metres meter meters kilometres kilometers miles feet minutes seconds hours mm cm px \
        d hms hour wgs 84 float double number numeric real geo lat lon";
    let words = names::words(text);
    text.parse::<f64>().is_err() && words.iter().all(|word| is_among(word, UNITS))
}

/// Watches for rows of delimited text that are longer or shorter than the header.
#[derive(Default)]
pub struct Ragged(Occurrences);

impl Ragged {
    /// A surplus cell is harmless only if it cannot be the tail of a number that is read.
    pub fn check(&mut self, layout: &Layout, row: &Row, last_used: usize) -> Result<()> {
        let width = layout.columns.len();
        if !layout.delimited || row.cells.len() == width {
            return Ok(());
        }
        let is_long = row.cells.iter().skip(width).any(|cell| !cell.is_empty());
        let after = row.cell(last_used + 1);
        if is_long && (after.is_empty() || number::is_number(after)) {
            refuse!(
                "row {} has {} cells, but the table has {width} columns; put quotes round a value \
                 that holds the separator, give the header a name for each column, or pass \
                 --separator",
                row.number,
                row.cells.len()
            );
        }
        let named = layout.columns.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        if is_long || row.cells.len() < named {
            self.0.add(row.number);
        }
        Ok(())
    }

    pub fn warning(&self) -> Option<String> {
        let rows = self.0.describe("row", "with more or fewer cells than the header")?;
        Some(format!("read {rows}; check that no value is in the wrong column"))
    }
}
