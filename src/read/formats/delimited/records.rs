//! Splits delimited text into rows.
//!
//! `csv_core` does the quoting. It is fed one field at a time, so that spaces before a quote
//! can be passed over, blank lines can be counted, and a quote left open cannot swallow rows.

use std::io::BufRead;

use csv_core::ReadFieldResult;

use super::plain;
use crate::read::error::{Result, refuse};
use crate::read::table::{Cell, PlainColumns, Row, Rows, TakePlain};

const LONGEST_ROW: usize = 64 << 20;
const MOST_COLUMNS: usize = 100_000;

pub struct Records<R> {
    source: R,
    separator: u8,
    parser: csv_core::Reader,
    buffer: Vec<u8>,
    /// Where the next row starts in the buffer.
    start: usize,
    ended: bool,
    rows_read: u64,
    field: Vec<u8>,
}

impl<R: BufRead> Records<R> {
    /// A space as the separator stands for any run of spaces and tabs.
    pub fn new(source: R, separator: u8) -> Self {
        Self {
            source,
            separator,
            parser: csv_core::ReaderBuilder::new().delimiter(separator).build(),
            buffer: Vec::new(),
            start: 0,
            ended: false,
            rows_read: 0,
            field: vec![0; 256],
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
        let skip_spaces =
            |at: usize| at + self.buffer[at..].iter().take_while(|&&b| b == b' ').count();
        let mut at = skip_spaces(self.start);
        let mut count = 0;
        self.parser.reset();
        let mut is_last = matches!(self.buffer.get(at), None | Some(b'\r' | b'\n'));
        at = (at + usize::from(is_last)).min(self.buffer.len());
        while !is_last {
            let (first, mut length) = (at, 0);
            loop {
                if at == self.buffer.len() && !self.ended {
                    return Ok(None);
                }
                let (result, read, written) =
                    self.parser.read_field(&self.buffer[at..], &mut self.field[length..]);
                (at, length) = (at + read, length + written);
                match result {
                    ReadFieldResult::InputEmpty => continue,
                    ReadFieldResult::OutputFull => {
                        self.field.resize(2 * self.field.len(), 0);
                        continue;
                    }
                    ReadFieldResult::Field { record_end } => is_last = record_end,
                    ReadFieldResult::End => is_last = true,
                }
                break;
            }
            if swallows_rows(&self.buffer[first..at], &self.field[..length], self.separator) {
                refuse!("row {}: a quote is opened and not closed", self.rows_read + 1);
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
            row.cells[count].set_text(&String::from_utf8_lossy(&self.field[..length]));
            count += 1;
            if !is_last {
                at = skip_spaces(at);
            }
        }
        if self.separator == b' ' && count > 0 && row.cells[count - 1].is_empty() {
            count -= 1;
        }
        row.cells.truncate(count);
        Ok(match self.buffer.get(at) {
            None if !self.ended => None,
            Some(b'\n') if self.buffer[at - 1] == b'\r' => Some(at + 1),
            _ => Some(at),
        })
    }
}

/// Whether a field runs over a line's end without being properly quoted.
fn swallows_rows(raw: &[u8], value: &[u8], separator: u8) -> bool {
    if !raw.starts_with(b"\"") || memchr::memchr2(b'\n', b'\r', value).is_none() {
        return false;
    }
    let raw = raw.strip_suffix(&[separator]).unwrap_or(raw).trim_ascii_end();
    !raw.ends_with(b"\"") || memchr::memchr_iter(b'"', raw).count() % 2 == 1
}

impl<R: BufRead> Rows for Records<R> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            if self.start == self.buffer.len() && self.ended {
                return Ok(false);
            }
            if let Some(next) = self.split(row)? {
                self.start = next;
                self.rows_read += 1;
                row.number = self.rows_read;
                return Ok(true);
            }
            self.refill()?;
        }
    }

    fn read_plain(&mut self, columns: &PlainColumns, take: &mut TakePlain) -> Result<()> {
        let uses = plain::uses(columns);
        while let Some(line) = plain::parse(&self.buffer[self.start..], self.separator, &uses) {
            self.start += line.length;
            self.rows_read += 1;
            take(self.rows_read, line.numbers, line.id)?;
        }
        Ok(())
    }
}
