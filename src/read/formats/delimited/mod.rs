//! CSV and its kin: text with any usual separator.

mod alignment;
mod fields;
mod plain;
mod quotes;
mod records;

use std::io::BufRead;

use super::grid::{self, Start};
use crate::read::error::Result;
use crate::read::geometry::Geometry;
use crate::read::request::Request;
use crate::read::table::{Cell, Consume, Layout, Row, Rows, SAMPLE_ROWS, Table, take_sample};
use crate::read::text::Text;
use records::Records;

/// On a tie the later wins, being less likely to stand inside a value.
const SEPARATORS: [u8; 5] = *b" ,|;\t";

/// How many rows past a title each separator is tried on.
const TRIAL_ROWS: usize = 20;

/// A row of more bytes than this may be cut off by the end of the head.
const LONG_ROW: usize = 60_000;

pub fn read(mut text: Text, request: &Request, consume: &mut Consume) -> Result<()> {
    let head = text.fill_buf()?;
    let stated = match head {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, b'\r' | b'\n', ..] => {
            Some(*separator)
        }
        _ => None,
    };
    let separator = request.args.separator.or(stated).unwrap_or_else(|| detect(head, request));
    let mut records = Records::new(text, separator);
    if stated.is_some() {
        records.next(&mut Row::default())?;
    }
    let source = match separator {
        b',' => "CSV".into(),
        b'\t' => "text separated by tabs".into(),
        b' ' => "text separated by spaces".into(),
        other => format!("text separated by \"{}\"", char::from(other)),
    };
    let sample = take_sample(&mut records, SAMPLE_ROWS)?;
    let has_semicolons = separator == b';';
    let mut layout =
        Layout { delimited: true, has_semicolons, ..grid::layout(source, sample, request) };
    alignment::align_header(&mut layout, separator, request)?;
    consume(Table { layout, rest: &mut records })
}

/// Picks the separator under which the first rows make the best table.
fn detect(head: &[u8], request: &Request) -> u8 {
    if is_one_column_of_shapes(head) {
        return b'\t';
    }
    // A list of names is not split at its spaces.
    // Nor is a polygon that fills the whole head.
    let is_one_long_row = head.len() > LONG_ROW && memchr::memchr_iter(b'\n', head).count() < 2;
    let has_spaces = request.goal.numeric && !is_one_long_row;
    let is_possible = |separator: &u8| {
        memchr::memchr(*separator, head).is_some() && (*separator != b' ' || has_spaces)
    };
    let possible: Vec<_> = SEPARATORS.into_iter().filter(is_possible).collect();
    if let [only] = possible[..]
        && only != b' '
    {
        return only;
    }
    let score = |&separator: &u8| {
        let mut records = Records::new(head, separator);
        // An error ends the trial: the head may stop in the middle of a row.
        let next = || take_sample(&mut records, 1).ok()?.pop();
        let rows: Vec<_> = std::iter::from_fn(next).take(grid::HEADER_WITHIN).collect();
        let start = grid::find_start(&rows, request);
        let table: Vec<_> = rows.iter().skip(start.row()).take(TRIAL_ROWS).collect();
        let width = grid::usual(table.iter().map(|row| row.cells.len()));
        let has_values = table.iter().any(|row| row.cells.iter().any(grid::is_value));
        let fits = matches!(start, Start::FittingHeader(_));
        let regular = || table.iter().filter(|row| row.cells.len() == width);
        // Any other separator breaks such a cell into rows, and would win by their number.
        let has_lines = regular().flat_map(|row| &row.cells).any(|c| c.to_text().contains('\n'));
        let is_split = width > 1
            && (fits || has_values || has_lines || table.len() == 1 || !request.goal.numeric);
        let is_clean = |row: &&&Row| row.filled().all(is_clean_value);
        (
            is_split && has_lines,
            is_split && fits,
            is_split,
            regular().count(),
            matches!(start, Start::Data(_)) && table.iter().filter(is_clean).count() == table.len(),
        )
    };
    let best = possible.into_iter().map(|separator| (score(&separator), separator));
    match best.max_by_key(|&(score, _)| score) {
        Some(((_, _, true, ..), separator)) => separator,
        // One column. Any separator that it lacks will do.
        _ => *b",;\t".iter().find(|separator| !head.contains(separator)).unwrap_or(&b','),
    }
}

/// WKT has spaces, commas and semicolons of its own, and alone on its line it goes unquoted.
fn is_one_column_of_shapes(head: &[u8]) -> bool {
    let mut lines =
        head.split(|&byte| byte == b'\n').take(2).flat_map(std::str::from_utf8).map(str::trim);
    let is_shape = |line: &str| {
        let brackets = line.find(')').map_or("", |first| &line[first..]);
        (line.ends_with(')') || line.len() > LONG_ROW)
            && !line.contains('\t')
            && !brackets.contains(char::is_alphabetic)
            && Geometry::from_text(line).is_some()
    };
    let first = lines.next().unwrap_or_default();
    is_shape(first) || (!first.contains([',', ';', '\t', '|']) && lines.any(is_shape))
}

fn is_clean_value(cell: &Cell) -> bool {
    let text = cell.to_text();
    grid::is_value(cell) && !text.ends_with(',') && !text.contains(' ')
}
