//! Splits delimited text into rows.
//!
//! It takes one field at a time, so that spaces before a quote can be passed over, blank lines
//! can be counted, and a stray quote cannot swallow rows.

use std::io::BufRead;

use super::fields::{Field, Fields};
use super::{plain, quotes};
use crate::read::error::{Result, refuse};
use crate::read::table::{Cell, PlainColumns, Row, Rows, TakePlain};

const LONGEST_ROW: usize = 64 << 20;
const MOST_COLUMNS: usize = 100_000;

pub struct Records<R> {
    source: R,
    separator: u8,
    fields: Fields,
    buffer: Vec<u8>,
    /// Where the next row starts in the buffer.
    start: usize,
    ended: bool,
    rows_read: u64,
    /// Of the last row that had any cells.
    width: usize,
    plain: plain::Parser,
}

enum Split {
    /// The next row starts here.
    Until(usize),
    /// The buffer ends too soon.
    Short,
    OpenQuote,
}

impl<R: BufRead> Records<R> {
    /// A space as the separator stands for any run of spaces and tabs.
    pub fn new(source: R, separator: u8) -> Self {
        Self {
            source,
            separator,
            fields: Fields::new(separator),
            buffer: Vec::new(),
            start: 0,
            ended: false,
            rows_read: 0,
            width: 0,
            plain: plain::Parser::new(separator),
        }
    }

    /// Reads on, at least doubling what is pending, so that a long row costs linear time.
    fn refill(&mut self) -> Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let pending = self.buffer.len();
        if pending > LONGEST_ROW {
            refuse!(
                "row {} is longer than the limit of {} MiB; is a quote left open?",
                self.rows_read + 1,
                LONGEST_ROW >> 20
            );
        }
        while !self.ended && self.buffer.len() <= 2 * pending {
            let chunk = self.source.fill_buf()?;
            let length = chunk.len();
            self.buffer.extend_from_slice(chunk);
            self.source.consume(length);
            self.ended = length == 0;
        }
        if self.separator == b' ' {
            self.buffer.iter_mut().filter(|byte| **byte == b'\t').for_each(|byte| *byte = b' ');
        }
        Ok(())
    }

    /// Parses one row and returns where the next starts, or `None` if the buffer ends too soon.
    fn split(&mut self, row: &mut Row) -> Result<Option<usize>> {
        let may_be_literal = quotes::may_be_literal(self.separator);
        let is_literal = match may_be_literal {
            true => {
                let pending = &self.buffer[self.start..];
                quotes::has_stray(pending, self.ended, self.separator, self.width)
            }
            false => Some(false),
        };
        let Some(is_literal) = is_literal else { return Ok(None) };
        let mut split = self.split_as(is_literal, row)?;
        if may_be_literal && matches!(split, Split::OpenQuote) {
            split = self.split_as(true, row)?;
        }
        match split {
            Split::Until(next) => Ok(Some(next)),
            Split::Short => Ok(None),
            Split::OpenQuote => {
                refuse!("row {}: a quote is opened and not closed", self.rows_read + 1)
            }
        }
    }

    /// In a row that `is_literal`, a quote is a character like any other.
    fn split_as(&mut self, is_literal: bool, row: &mut Row) -> Result<Split> {
        let skip_spaces =
            |buffer: &[u8], at: usize| at + buffer[at..].iter().take_while(|&&b| b == b' ').count();
        let mut at = skip_spaces(&self.buffer, self.start);
        let (mut count, mut is_quoted, mut has_lines) = (0, false, false);
        let mut is_last = matches!(self.buffer.get(at), None | Some(b'\r' | b'\n'));
        at = (at + usize::from(is_last)).min(self.buffer.len());
        while !is_last {
            let rest = &self.buffer[at..];
            is_quoted = !is_literal && rest.starts_with(b"\"");
            let Some(Field { value, read, ends_row }) =
                self.fields.first(rest, is_quoted, self.ended)
            else {
                return Ok(Split::Short);
            };
            if is_quoted && memchr::memchr2(b'\n', b'\r', value).is_some() {
                if quotes::is_left_open(&rest[..read], self.separator) {
                    return Ok(Split::OpenQuote);
                }
                has_lines = true;
            }
            if count == MOST_COLUMNS {
                refuse!(
                    "row {} has more than the limit of {MOST_COLUMNS} cells",
                    self.rows_read + 1
                );
            }
            if count == row.cells.len() {
                row.cells.push(Cell::Empty);
            }
            let text =
                str::from_utf8(value).map_or_else(|_| String::from_utf8_lossy(value), Into::into);
            row.cells[count].set_text(&text);
            (at, count, is_last) = (at + read, count + 1, ends_row);
            if !is_last {
                at = skip_spaces(&self.buffer, at);
            }
        }
        if has_lines && quotes::joins_rows(&self.buffer[self.start..at], self.separator) {
            return Ok(Split::OpenQuote);
        }
        if self.separator == b' ' && count > 0 && !is_quoted && row.cells[count - 1].is_empty() {
            count -= 1;
        }
        row.cells.truncate(count);
        Ok(match self.buffer.get(at) {
            None if !self.ended => Split::Short,
            Some(b'\n') if self.buffer[at - 1] == b'\r' => Split::Until(at + 1),
            _ => Split::Until(at),
        })
    }
}

impl<R: BufRead> Rows for Records<R> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            if self.start == self.buffer.len() && self.ended {
                return Ok(false);
            }
            if let Some(next) = self.split(row)? {
                self.start = next;
                self.width = if row.cells.is_empty() { self.width } else { row.cells.len() };
                self.rows_read += 1;
                row.number = self.rows_read;
                return Ok(true);
            }
            self.refill()?;
        }
    }

    fn read_plain(&mut self, columns: &PlainColumns, take: &mut TakePlain) -> Result<()> {
        let uses = plain::uses(columns);
        while let Some(line) = self.plain.parse(&self.buffer[self.start..], &uses) {
            self.width = columns.width;
            self.start += line.length;
            self.rows_read += 1;
            take(self.rows_read, line.numbers, line.id)?;
        }
        Ok(())
    }
}
