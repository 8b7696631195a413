//! Settles a column in which no number shows whether `1.200` is 1.2 or 1200.

use crate::read::args::Mark;
use crate::read::error::quote;
use crate::read::names::narrow;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout};

/// What a column holds. The further down, the less likely it is to have three decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Measure,
    Weight,
    People,
}

/// The decimal mark of a column that holds the doubtful `text`. `others` is that of other columns.
pub fn settle(
    text: &str,
    quantity: Quantity,
    others: Option<Mark>,
    layout: &Layout,
    column: usize,
    request: &Request,
) -> Option<Mark> {
    let (own, opposite) = match text.contains(|c| narrow(c) == ',') {
        true => (Mark::Comma, Mark::Point),
        false => (Mark::Point, Mark::Comma),
    };
    // Reading refuses a comma that nothing explains.
    if others.is_none() && own == Mark::Comma {
        return None;
    }
    let texts = || layout.values(column).map(Cell::to_text);
    let largest_whole = texts().filter_map(|text| text.parse::<u64>().ok()).max().unwrap_or(0);
    // What writes 300 without decimals would write 1.2 without zeros.
    let is_padded = texts().any(|text| text.contains(['.', ',']) && text.ends_with('0'));
    let looks_grouped = match quantity {
        Quantity::People => (1..1000).contains(&largest_whole),
        _ => (10..1000).contains(&largest_whole) && is_padded,
    };
    let is_grouped = others == Some(opposite) || (looks_grouped && quantity != Quantity::Measure);
    let is_likely = looks_grouped || (layout.has_semicolons && others.is_none());
    if is_grouped || is_likely || quantity != Quantity::Measure {
        request.warn(warning(text, is_grouped, &layout.label(column)));
    }
    if is_grouped { Some(opposite) } else { others }
}

/// Says how `text` in the column `label` was read, and how to have it read the other way.
pub fn warning(text: &str, is_grouped: bool, label: &str) -> String {
    let (taken, other) =
        if is_grouped { ("thousands", "decimals") } else { ("decimals", "thousands") };
    let mark = if text.contains(|c| narrow(c) == ',') == is_grouped { "comma" } else { "point" };
    format!(
        "{} in {label} was read with {taken}; if it has {other}, pass --decimal {mark}",
        quote(text)
    )
}
