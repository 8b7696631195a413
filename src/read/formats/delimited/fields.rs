//! Takes one field off the front of delimited text. `csv_core` does the quoting.

use csv_core::ReadFieldResult;

/// Room for four numbers at full precision, and their names.
const LONGEST_VECTOR: usize = 128;

pub struct Field<'a> {
    pub value: &'a [u8],
    /// In bytes, with the separator or the line's end.
    pub read: usize,
    pub ends_row: bool,
}

pub struct Fields {
    separator: u8,
    parser: csv_core::Reader,
    unquoted: Vec<u8>,
}

impl Fields {
    pub fn new(separator: u8) -> Self {
        let parser = csv_core::ReaderBuilder::new().delimiter(separator).build();
        Self { separator, parser, unquoted: vec![0; 256] }
    }

    /// `None` if the field may go on past `text`, which it cannot if that `is_all` there is.
    pub fn first<'a>(
        &'a mut self,
        text: &'a [u8],
        is_quoted: bool,
        is_all: bool,
    ) -> Option<Field<'a>> {
        if is_quoted {
            return self.quoted(text, is_all);
        }
        let vector = vector_length(text);
        let Some(end) = memchr::memchr3(self.separator, b'\n', b'\r', &text[vector..]) else {
            return is_all.then_some(Field { value: text, read: text.len(), ends_row: true });
        };
        let value = &text[..vector + end];
        Some(Field { value, read: value.len() + 1, ends_row: text[value.len()] != self.separator })
    }

    fn quoted<'a>(&'a mut self, text: &'a [u8], is_all: bool) -> Option<Field<'a>> {
        // Mostly the next quote ends the field, which may be a whole coastline.
        match memchr::memchr(b'"', &text[1..]).map(|at| (at + 1, text.get(at + 2))) {
            None if !is_all => return None,
            Some((end, Some(&next))) if [self.separator, b'\n', b'\r'].contains(&next) => {
                let ends_row = next != self.separator;
                return Some(Field { value: &text[1..end], read: end + 2, ends_row });
            }
            _ => {}
        }
        let (mut read, mut length) = (0, 0);
        self.parser.reset();
        let ends_row = loop {
            if read == text.len() && !is_all {
                return None;
            }
            let (result, more, written) =
                self.parser.read_field(&text[read..], &mut self.unquoted[length..]);
            (read, length) = (read + more, length + written);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => self.unquoted.resize(2 * self.unquoted.len(), 0),
                ReadFieldResult::Field { record_end } => break record_end,
                ReadFieldResult::End => break true,
            }
        };
        Some(Field { value: &self.unquoted[..length], read, ends_row })
    }
}

/// The length of the `c(4.9, 52.4)` that the text starts with, or 0. R writes it without quotes.
fn vector_length(text: &[u8]) -> usize {
    if !(text.starts_with(b"c(") || text.starts_with(b"list(")) {
        return 0;
    }
    let near = &text[..text.len().min(LONGEST_VECTOR)];
    memchr::memchr3(b')', b'\n', b'\r', near).filter(|&end| near[end] == b')').unwrap_or(0)
}
