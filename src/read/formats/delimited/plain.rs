//! The hot loop of large files: rows of bare numbers, parsed where they lie.
//!
//! It gives up on anything else, a fault included, and the row then takes the general path. So
//! it needs no messages, and can only be wrong by accepting what that path would read otherwise.

use crate::read::table::{PlainColumns, trim};
use crate::read::tally::is_total_label;
use crate::read::values::number::is_in_range;

const WEIGHT: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Skip,
    Id,
    Number(usize),
}

/// What to do with each column. Empty, so that no row is plain, if one column has two uses.
pub fn uses(columns: &PlainColumns) -> Vec<Use> {
    let numbers = columns.numbers.iter().zip((0..).map(Use::Number));
    let mut uses = vec![Use::Skip; columns.width];
    for (&column, purpose) in numbers.chain(columns.id.iter().zip([Use::Id])) {
        if std::mem::replace(&mut uses[column], purpose) != Use::Skip {
            return Vec::new();
        }
    }
    uses
}

pub struct Line<'a> {
    /// In bytes, with the line's end.
    pub length: usize,
    pub numbers: [f64; 3],
    pub id: &'a str,
}

pub struct Parser {
    separator: u8,
    has_met_doubt: bool,
}

impl Parser {
    pub fn new(separator: u8) -> Self {
        Self { separator, has_met_doubt: false }
    }

    #[inline]
    pub fn parse<'a>(&mut self, bytes: &'a [u8], uses: &[Use]) -> Option<Line<'a>> {
        let separator = self.separator;
        let mut line = Line { length: 0, numbers: [0.0; 3], id: "" };
        let mut rest = bytes;
        for (column, &purpose) in uses.iter().enumerate() {
            if column > 0 {
                rest = rest.strip_prefix(&[separator])?;
            }
            while let [b' ', after @ ..] = rest {
                rest = after;
            }
            if let Use::Number(slot) = purpose {
                let (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
                let is_odd_weight =
                    slot == WEIGHT && (value < 0.0 || self.is_first_doubt(&rest[..length]));
                if !is_in_range(value) || is_odd_weight {
                    return None;
                }
                line.numbers[slot] = value;
                rest = &rest[length..];
                continue;
            }
            let (field, after) = split_text(rest, separator)?;
            if column == 0 || purpose == Use::Id {
                let text = trim(std::str::from_utf8(field).ok()?);
                if column == 0 && (text.is_empty() || is_total_label(text)) {
                    return None;
                }
                line.id = if purpose == Use::Id { text } else { "" };
            }
            rest = after;
        }
        let ([b'\r', b'\n', after @ ..] | [b'\n', after @ ..]) = rest else { return None };
        line.length = bytes.len() - after.len();
        (!uses.is_empty()).then_some(line)
    }

    /// The general path must see one weight such as `1.200`, to warn that it may be thousands.
    #[inline]
    fn is_first_doubt(&mut self, number: &[u8]) -> bool {
        let is_first = !self.has_met_doubt
            && (5..=7).contains(&number.len())
            && matches!(number, [b'1'..=b'9', .., b'.', _, _, b'0'..=b'9']);
        self.has_met_doubt |= is_first;
        is_first
    }
}

/// A field that is bare, or quoted with no quote or line end inside, and what follows it.
#[inline]
fn split_text(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let (inner, end) = bytes.strip_prefix(b"\"").map_or((bytes, separator), |inner| (inner, b'"'));
    let length = inner.iter().position(|&byte| byte == end || byte == b'\n' || byte == b'\r')?;
    let (field, after) = inner.split_at(length);
    Some((field, if end == b'"' { after.strip_prefix(b"\"")? } else { after }))
}
