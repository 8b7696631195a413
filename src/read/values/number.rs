//! Numbers as people and spreadsheets write them.
//!
//! Nearly every number shows by itself which mark is its decimal one. `1,234` and `1.234` do
//! not, and take the mark that the rest of their column shows, or else the rest of the table.

use super::thousands::{self, Quantity};
use crate::read::args::Mark;
use crate::read::error::{Result, quote, refuse};
use crate::read::names::narrow;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout};

/// The solver's own limit, checked here so that the message can name the row.
const LARGEST: f64 = 1e100;

/// A text's value under each decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Readings {
    point: Option<f64>,
    comma: Option<f64>,
}

impl Readings {
    fn of(text: &str) -> Self {
        if let Ok(value) = fast_float2::parse::<f64, _>(text) {
            let comma = match text.split_once('.') {
                None => Some(value),
                Some((_, after)) if after.len() == 3 => read_with(text, ',', '.'),
                Some(_) => None,
            };
            return Self { point: Some(value), comma };
        }
        let text = tidy(text);
        Self { point: read_with(&text, '.', ','), comma: read_with(&text, ',', '.') }
    }

    /// The mark that the text proves, if any.
    fn mark(self) -> Option<Mark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }
}

/// A longer cell is no number, angle or place. It may be a whole coastline, so it is not looked into.
pub const LONGEST_VALUE: usize = 4096;

/// Brings typographic characters, currency signs and accountants' negatives to the plain form.
pub fn tidy(text: &str) -> String {
    if text.len() > LONGEST_VALUE {
        return String::new();
    }
    let plain = |c| match narrow(c) {
        '−' | '–' | '‐' | '‑' => '-',
        '\u{a0}' | '\u{202f}' | '\u{2009}' => ' ',
        '’' => '\'',
        c => c,
    };
    let text: String = text.chars().map(plain).filter(|c| !"$€£¥".contains(*c)).collect();
    // Spreadsheets keep a number as text with a leading apostrophe, or as ="12".
    let text = text.trim().trim_start_matches('\'');
    let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match bracketed.or(text.strip_suffix('-')) {
        Some(magnitude) => format!("-{magnitude}"),
        None => text.into(),
    }
}

fn read_with(text: &str, decimal: char, thousands: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let is_divider = |c| c == thousands || c == ' ' || c == '\'';
    if whole.contains(is_divider) {
        let groups: Vec<_> = whole.trim_start_matches(['-', '+']).split(is_divider).collect();
        let [first, middle @ .., last] = &groups[..] else { return None };
        // India groups by twos above the first thousand.
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size))
            && last.len() == 3
            && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
        if !is_grouped {
            return None;
        }
    }
    let mut plain = whole.replace(is_divider, "");
    if !fraction.is_empty() {
        plain = format!("{plain}.{fraction}");
    }
    fast_float2::parse(plain).ok()
}

/// The value under either mark, for telling numbers from other text.
pub fn guess(text: &str) -> Option<f64> {
    let readings = text.contains(char::is_numeric).then(|| Readings::of(text))?;
    readings.point.or(readings.comma)
}

fn is_read_two_ways(text: &str) -> bool {
    text.contains(|c| matches!(narrow(c), '.' | ',')) && {
        let Readings { point, comma } = Readings::of(text);
        point.zip(comma).is_some_and(|(point, comma)| point.is_finite() && point != comma)
    }
}

pub fn is_number(cell: &Cell) -> bool {
    match cell {
        Cell::Number(_) => true,
        Cell::Text(text) => guess(text).is_some(),
        _ => false,
    }
}

/// Whether the text is how some program, or some office of statistics, writes an empty cell.
pub fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 13] = [
        "na", "n/a", "n.a.", "#n/a", "<na>", "null", "(null)", "<null>", "none", "nil", "\\n", "?",
        ":",
    ];
    let is_stroke = |c| matches!(narrow(c), '-' | '‐'..='―' | '−' | '.' | '…' | '·');
    (!text.is_empty() && text.chars().all(is_stroke))
        || WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

pub fn is_absent(cell: &Cell) -> bool {
    cell.is_empty() || matches!(cell, Cell::Text(text) if is_missing(text))
}

/// Passes a value that the solver can take.
#[inline]
pub fn is_in_range(value: f64) -> bool {
    value.abs() <= LARGEST
}

/// How one column writes its numbers.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    mark: Option<Mark>,
    /// The first rows have neither decimals nor thousands.
    is_unsettled: bool,
}

impl Notation {
    /// `hint` is the mark of the columns that are read beside this one.
    pub fn of(layout: &Layout, column: usize, hint: Option<Mark>, request: &Request) -> Self {
        Self::of_quantity(Quantity::Measure, layout, column, hint, request)
    }

    pub fn of_quantity(
        quantity: Quantity,
        layout: &Layout,
        column: usize,
        hint: Option<Mark>,
        request: &Request,
    ) -> Self {
        let proven = proven_mark(layout.values(column));
        let doubtful = texts(layout.values(column)).find(|text| is_read_two_ways(text));
        let asked = request.args.decimal;
        // The flag is for numbers in doubt, and leaves a column that has none its own mark.
        let sure = if doubtful.is_some() { asked.or(proven) } else { proven.or(asked) };
        let (None, Some(text)) = (sure, doubtful) else {
            return Self { mark: sure.or(hint), is_unsettled: sure.is_none() };
        };
        let others = hint.or_else(|| proven_mark(layout.sample.iter().flat_map(|row| &row.cells)));
        let mark = thousands::settle(text, quantity, others, layout, column, request);
        Self { mark, is_unsettled: false }
    }

    /// Whether the cell reads two ways, and no warning has been given of its like.
    pub fn is_in_doubt(self, cell: &Cell) -> bool {
        self.is_unsettled && matches!(cell, Cell::Text(text) if is_read_two_ways(text))
    }

    /// Whether a text that Rust would parse means the same in this column.
    pub fn takes_plain_numbers(self) -> bool {
        self.mark != Some(Mark::Comma)
    }

    /// Reads a cell that is not empty. Infinity and NaN pass.
    pub fn read_any(self, cell: &Cell) -> Result<f64> {
        if let Cell::Number(value) = *cell {
            return Ok(value);
        }
        let text = cell.to_text();
        if self.takes_plain_numbers()
            && let Ok(value) = fast_float2::parse(text.as_bytes())
        {
            return Ok(value);
        }
        let Readings { point, comma } = Readings::of(&text);
        match (self.mark, point, comma) {
            (Some(Mark::Point), Some(value), _) | (Some(Mark::Comma), _, Some(value)) => Ok(value),
            (_, None, None) => refuse!("{} is not a number", quote(&text)),
            (None, Some(value), _) if comma.is_none_or(|other| other == value) => Ok(value),
            (None, Some(value), Some(_)) if !text.chars().any(|c| narrow(c) == ',') => Ok(value),
            (None, Some(point), Some(comma)) => refuse!(
                "{} could be {point} or {comma}; pass --decimal point or --decimal comma",
                quote(&text)
            ),
            _ => refuse!(
                "{} has another decimal mark than the numbers before it or --decimal",
                quote(&text)
            ),
        }
    }

    /// Reads a cell that is not empty as a finite number.
    pub fn read(self, cell: &Cell) -> Result<f64> {
        finite(self.read_any(cell)?, cell)
    }
}

pub fn finite(value: f64, cell: &Cell) -> Result<f64> {
    match value {
        _ if is_in_range(value) => Ok(value),
        _ if value.is_finite() => refuse!("{value:e} is beyond the limit of {LARGEST:e}"),
        _ => refuse!("{} is not a finite number", quote(&cell.to_text())),
    }
}

pub fn texts<'a>(cells: impl Iterator<Item = &'a Cell>) -> impl Iterator<Item = &'a str> {
    cells.filter_map(|cell| if let Cell::Text(text) = cell { Some(text.as_str()) } else { None })
}

/// The mark of the first cell that proves one.
pub fn proven_mark<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<Mark> {
    texts(cells).filter(|text| text.contains(['.', ','])).find_map(|text| Readings::of(text).mark())
}
