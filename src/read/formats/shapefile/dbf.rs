//! dBase tables, which hold a Shapefile's attributes.
//!
//! The `dbase` crate passes over deleted records unseen, which would pair every later shape
//! with the wrong attributes, and it fails on a bad date in a column that nobody asked for.

use std::fs::File;
use std::io::{BufReader, Read};

use encoding_rs::{Encoding, UTF_8};

use crate::read::error::{Result, damaged, refuse};
use crate::read::input::Stored;
use crate::read::request::Request;
use crate::read::table::{Cell, trim};
use crate::read::text::guess_encoding;

const HEADER_BYTES: usize = 32;
const FIELD_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';
const GUESS_FROM_BYTES: u64 = 1 << 20;

/// A known version, and a field of a known type after a header with its reserved zeros.
pub fn is_dbf(head: &[u8]) -> bool {
    head.len() > HEADER_BYTES + FIELD_BYTES
        && matches!(head[0], 0x03 | 0x30 | 0x31 | 0x83 | 0x8b | 0xf5)
        && head[12..14] == [0, 0]
        && b"CNFDLMIB".contains(&head[HEADER_BYTES + 11])
}

struct Field {
    name: Vec<u8>,
    kind: u8,
    width: usize,
}

/// Yields each record's cells, or `None` for one that is deleted.
pub struct Dbf {
    source: BufReader<File>,
    fields: Vec<Field>,
    encoding: &'static Encoding,
    record: Vec<u8>,
    remaining: u32,
}

impl Dbf {
    pub fn open(
        stored: &Stored,
        encoding: Option<&'static Encoding>,
        request: &Request,
    ) -> Result<Self> {
        let mut source = BufReader::new(stored.open()?);
        let mut header = [0; HEADER_BYTES];
        source.read_exact(&mut header).map_err(damaged("dBase"))?;
        let size = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let mut descriptors = vec![0; size(8).saturating_sub(HEADER_BYTES)];
        source.read_exact(&mut descriptors).map_err(damaged("dBase"))?;
        let fields: Vec<_> = (descriptors.chunks_exact(FIELD_BYTES))
            .take_while(|field| field[0] != END_OF_FIELDS)
            .map(|field| Field {
                name: field[..11].iter().copied().take_while(|&byte| byte != 0).collect(),
                kind: field[11],
                width: field[16].into(),
            })
            .collect();
        if fields.iter().map(|field| field.width).sum::<usize>() >= size(10) {
            refuse!("the .dbf is damaged: its fields do not fit in its records");
        }
        let encoding = match encoding {
            Some(encoding) => encoding,
            None => guess(stored, size(8), request)?,
        };
        let remaining = u32::from_le_bytes([header[4], header[5], header[6], header[7]]);
        Ok(Self { source, fields, encoding, record: vec![0; size(10)], remaining })
    }

    pub fn names(&self) -> Vec<String> {
        let decode = |field: &Field| trim(&self.encoding.decode(&field.name).0).to_owned();
        self.fields.iter().map(decode).collect()
    }

    fn cells(&self) -> Vec<Cell> {
        let mut rest = &self.record[1..];
        let cell = |field: &Field| {
            let bytes;
            (bytes, rest) = rest.split_at(field.width);
            let text = self.encoding.decode_without_bom_handling(bytes).0;
            let text = trim(&text);
            match (field.kind, bytes) {
                (b'I', &[a, b, c, d]) => Cell::Number(i32::from_le_bytes([a, b, c, d]).into()),
                (b'B', _) if let Ok(double) = bytes.try_into() => {
                    Cell::Number(f64::from_le_bytes(double))
                }
                (b'N' | b'F', _) if text.bytes().all(|byte| byte == b'*') => Cell::Empty,
                (b'N' | b'F', _) if let Ok(whole) = text.parse() => Cell::integer(whole),
                (b'N' | b'F', _) if let Ok(value) = text.replace(',', ".").parse() => {
                    Cell::Number(value)
                }
                _ => Cell::text(text),
            }
        };
        self.fields.iter().map(cell).collect()
    }
}

/// The header's own mark of a code page is too often a default to go by.
fn guess(stored: &Stored, header_bytes: usize, request: &Request) -> Result<&'static Encoding> {
    let mut start = Vec::new();
    stored.open()?.take(GUESS_FROM_BYTES).read_to_end(&mut start)?;
    let records = start.get(header_bytes..).unwrap_or_default();
    Ok(if records.is_ascii() { UTF_8 } else { guess_encoding(records, request) })
}

impl Iterator for Dbf {
    type Item = Result<Option<Vec<Cell>>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.remaining = self.remaining.checked_sub(1)?;
        let read = self.source.read_exact(&mut self.record).map_err(damaged("dBase"));
        Some(read.map(|()| (self.record[0] != DELETED).then(|| self.cells())))
    }
}
