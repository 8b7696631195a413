//! Walks through JSON text, cutting out one value at a time for `serde_json`.
//!
//! On the way it drops what people and programs add to JSON: comments, commas before a closing
//! bracket, record separators and code fences. Python's bare `NaN` becomes text.

use std::io::BufRead;

use serde_json::Value;

use super::bulk;
use crate::read::error::{ReadError, Result, refuse};
use crate::read::text::Text;

const LONGEST_VALUE: usize = 256 << 20;
pub const DEEPEST: usize = 100;

pub struct Scanner<'a> {
    text: Text<'a>,
    /// How many bytes have been passed.
    pub offset: u64,
    line: u64,
    value: Vec<u8>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self { text, offset: 0, line: 1, value: Vec::new() }
    }

    pub fn fault(&self, what: impl std::fmt::Display) -> ReadError {
        invalid(self.line, what)
    }

    /// Passes bytes for as long as `test` holds, and adds them to the value if it should `keep`.
    fn advance(&mut self, keep: bool, mut test: impl FnMut(u8) -> bool) -> Result<Option<u8>> {
        loop {
            let chunk = self.text.fill_buf()?;
            let length = chunk.iter().position(|&byte| !test(byte)).unwrap_or(chunk.len());
            let (passed, next) = (&chunk[..length], chunk.get(length).copied());
            self.line += passed.iter().filter(|&&byte| byte == b'\n').count() as u64;
            self.offset += length as u64;
            if keep {
                self.value.extend_from_slice(passed);
            }
            self.text.consume(length);
            if self.value.len() > LONGEST_VALUE {
                let limit = LONGEST_VALUE >> 20;
                refuse!("line {}: one value is longer than the limit of {limit} MiB", self.line);
            }
            if next.is_some() || length == 0 {
                return Ok(next);
            }
        }
    }

    /// Passes the byte that [`Scanner::peek`] returned.
    pub fn bump(&mut self) {
        self.text.consume(1);
        self.offset += 1;
    }

    pub fn skip_to(&mut self, offset: u64) -> Result<()> {
        let mut left = offset - self.offset;
        self.advance(false, |_| left.checked_sub(1).map(|fewer| left = fewer).is_some()).map(drop)
    }

    /// The next byte that means something.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.advance(false, |byte| byte <= b' ')? {
                Some(b'/' | b'`') => self.bump(),
                next => return Ok(next),
            }
            if self.text.fill_buf()?.first() == Some(&b'*') {
                let mut before = [0; 2];
                self.advance(false, |byte| {
                    let goes_on = before != *b"*/";
                    before = [before[1], byte];
                    goes_on
                })?;
            } else {
                self.advance(false, |byte| byte != b'\n' && byte != b'\r')?;
            }
        }
    }

    /// Inside a list or an object: passes commas, and returns false after passing its `end`.
    pub fn has_item(&mut self, end: u8) -> Result<bool> {
        loop {
            match self.peek()? {
                Some(b',') => self.bump(),
                Some(byte) if byte == end => {
                    self.bump();
                    return Ok(false);
                }
                Some(_) => return Ok(true),
                None => return Err(self.fault("it is cut short")),
            }
        }
    }

    pub fn value(&mut self) -> Result<Value> {
        self.peek()?;
        let first_line = self.line;
        self.skip_value()?;
        self.parse(first_line)
    }

    fn parse(&mut self, first_line: u64) -> Result<Value> {
        bulk::parse(&mut self.value).map_err(|error| {
            let message = error.to_string();
            let what = message.split(" at line").next().unwrap_or_default();
            invalid(first_line + error.line().saturating_sub(1) as u64, what)
        })
    }

    /// As [`Self::value`], but null in place of a long list of numbers.
    pub fn value_unless_bulky(&mut self) -> Result<Value> {
        self.peek()?;
        let first_line = self.line;
        self.skip_value()?;
        if bulk::is_bulky(&self.value) { Ok(Value::Null) } else { self.parse(first_line) }
    }

    /// Copies one whole value, cleaned, without checking more than its brackets and quotes.
    pub fn skip_value(&mut self) -> Result<()> {
        self.value.clear();
        let (mut depth, mut has_comma) = (0usize, false);
        loop {
            let line = self.line;
            let Some(byte) = self.peek()? else { return Err(self.fault("it is cut short")) };
            if std::mem::take(&mut has_comma) && !matches!(byte, b'}' | b']') {
                self.value.push(b',');
            }
            // Keeps the lines, so that `serde_json` can tell where a fault is.
            self.value.extend((line..self.line).map(|_| b'\n').take(1000));
            match byte {
                b'"' => self.copy_string()?,
                b',' if depth > 0 => {
                    has_comma = true;
                    self.bump();
                }
                b'[' if self.copy_numbers(&mut depth)? => {}
                b'{' | b'[' | b'}' | b']' | b':' | b',' => {
                    depth += usize::from(matches!(byte, b'{' | b'['));
                    depth = depth.saturating_sub(usize::from(matches!(byte, b'}' | b']')));
                    self.value.push(byte);
                    self.bump();
                }
                _ => self.copy_word()?,
            }
            if depth == 0 {
                return Ok(());
            }
            if depth > DEEPEST {
                return Err(self.too_deep());
            }
        }
    }

    pub fn too_deep(&self) -> ReadError {
        ReadError::new(format!(
            "line {}: JSON is nested deeper than the limit of {DEEPEST}",
            self.line
        ))
    }

    /// Copies lists of numbers in one go, as far as they need no cleaning. False if that is nowhere.
    fn copy_numbers(&mut self, depth: &mut usize) -> Result<bool> {
        let chunk = self.text.fill_buf()?;
        let length = bulk::clean_lists(chunk, depth, DEEPEST);
        self.value.extend_from_slice(&chunk[..length]);
        self.line += memchr::memchr_iter(b'\n', &chunk[..length]).count() as u64;
        self.offset += length as u64;
        self.text.consume(length);
        Ok(length > 0)
    }

    fn copy_string(&mut self) -> Result<()> {
        let start = self.value.len();
        self.value.push(b'"');
        self.bump();
        let mut is_escaped = false;
        let next = self.advance(true, |byte| {
            let goes_on = is_escaped || (byte != b'"' && byte != b'\n');
            is_escaped = !is_escaped && byte == b'\\';
            goes_on
        })?;
        if next != Some(b'"') {
            return Err(self.fault("a string is not closed"));
        }
        self.value[start..].iter_mut().for_each(|byte| *byte = b' '.max(*byte));
        self.value.push(b'"');
        self.bump();
        Ok(())
    }

    fn copy_word(&mut self) -> Result<()> {
        let start = self.value.len();
        self.advance(true, |byte| byte > b' ' && !b"{}[]:,\"/`".contains(&byte))?;
        if matches!(&self.value[start..], b"NaN" | b"Infinity" | b"-Infinity") {
            self.value.insert(start, b'"');
            self.value.push(b'"');
        }
        // Or "1 2" would become 12.
        self.value.push(b' ');
        Ok(())
    }
}

fn invalid(line: u64, what: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!("the JSON is not valid at line {line}: {what}"))
}
