//! Tells the quotes that enclose a cell from those that are only part of its text.

use crate::read::values::number;

/// Much text with these separators is written with no quoting at all.
pub fn may_be_literal(separator: u8) -> bool {
    matches!(separator, b'\t' | b'|')
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn cells(line: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    line.split(move |&byte| byte == separator)
}

fn has_odd_quotes(text: &[u8]) -> bool {
    memchr::memchr_iter(b'"', text).count() % 2 == 1
}

/// Whether `text` starts with a line that is a whole row as it stands, though a quote in it would
/// join cells or rows. `width` is that of the row before, or 0. `None` if more text must be read.
pub fn has_stray(text: &[u8], is_all: bool, separator: u8, width: usize) -> Option<bool> {
    let line_of = |text| -> Option<&[u8]> {
        let end = memchr::memchr2(b'\n', b'\r', text).or(is_all.then_some(text.len()))?;
        Some(&text[..end])
    };
    let line = line_of(text)?;
    let opens = |cell: &[u8]| cell.trim_ascii_start().starts_with(b"\"") && has_odd_quotes(cell);
    let Some(column) = cells(line, separator).position(opens) else { return Some(false) };
    let count = cells(line, separator).count();
    if width > 0 && (count != width || column + 1 < count) {
        return Some(count == width);
    }
    // The line alone cannot tell, but the next is either another row or the rest of the cell.
    let rest = &text[line.len()..];
    let next = line_of(&rest[rest.iter().take_while(|byte| is_line_end(byte)).count()..])?;
    let is_closed = !has_odd_quotes(line) || cells(next, separator).take(1).any(has_odd_quotes);
    Some(!is_closed && count > 1 && cells(next, separator).count() == count)
}

/// Whether a field runs over a line's end without being properly quoted.
pub fn is_left_open(raw: &[u8], separator: u8) -> bool {
    let raw = raw.strip_suffix(&[separator]).unwrap_or(raw).trim_ascii_end();
    raw.len() < 2 || !raw.ends_with(b"\"") || has_odd_quotes(raw)
}

/// Whether the first two lines of one row have their numbers in the same columns, as two rows do
/// that lie between two stray quotes.
pub fn joins_rows(row: &[u8], separator: u8) -> bool {
    let is_number = |cell| std::str::from_utf8(cell).ok().and_then(number::guess).is_some();
    let mut lines = (row.split(is_line_end).filter(|line| !line.is_empty()))
        .map(|line| cells(line, separator).map(is_number).collect::<Vec<_>>());
    let (Some(first), Some(second)) = (lines.next(), lines.next()) else { return false };
    first == second && first.iter().filter(|&&is_number| is_number).count() > 1
}
