//! A table in the memory of the Python program that started this one. Its rows are asked for in
//! batches, and after the sample only in the columns that are used.

use std::io;
use std::path::Path;

use serde_json::json;

use crate::pipe::{self, Message};
use crate::read::error::{ReadError, Result};
use crate::read::geometry::Geometry;
use crate::read::table::{
    Cell, Consume, GeometryColumn, Layout, PlainColumns, Row, Rows, SAMPLE_ROWS, Table, TakePlain,
};
use crate::read::values::number::is_in_range;

/// What stands in place of a file's name, and the frame's word for a row. That ends in a character of
/// private use, by which Python finds a row's number in a message and puts its label there.
const FRAMES: [(&str, &str); 6] = [
    ("<points>", "row\u{e000}"),
    ("<sites>", "row\u{e001}"),
    ("<existing>", "row\u{e002}"),
    ("<within>", "row\u{e003}"),
    ("<avoid>", "row\u{e004}"),
    ("<distances>", "row\u{e005}"),
];

const BATCH_CELLS: usize = 1 << 18;

#[derive(Clone, Copy)]
pub struct Frame {
    name: &'static str,
    row_noun: &'static str,
}

impl Frame {
    pub fn named(path: &Path) -> Option<Self> {
        let &(name, row_noun) = FRAMES.iter().find(|(name, _)| path == Path::new(name))?;
        Some(Self { name, row_noun })
    }

    pub fn read(self, consume: &mut Consume) -> Result<()> {
        let about = pipe::ask(json!({"ask": "layout", "frame": self.name}))?;
        let mut layout = Layout::new("a frame", self.row_noun, about.field("columns")?);
        let (index, system) = (about.field::<Option<usize>>("geometry")?, about.field("system")?);
        layout.geometry = index.map(|index| GeometryColumn { index, system });
        layout.labels = about.field("labels")?;
        let width = layout.columns.len();
        let mut rows = FrameRows {
            frame: self,
            count: about.field("rows")?,
            width,
            selected: (0..width).collect(),
            batch: Vec::new(),
            held: 0..0,
            next: 0,
        };
        consume(Table::new(layout, &mut rows)?)
    }
}

/// One column of a batch. A number that is missing is NaN.
enum Column {
    Numbers(Vec<f64>),
    Points(Vec<[f64; 2]>),
    Texts(Strings),
    Shapes(Strings),
}

struct Strings {
    /// Where each begins, and then where the last ends.
    offsets: Vec<u64>,
    bytes: Vec<u8>,
}

impl Strings {
    fn get(&self, at: usize) -> Option<&[u8]> {
        self.bytes.get(*self.offsets.get(at)? as usize..*self.offsets.get(at + 1)? as usize)
    }
}

impl Column {
    fn take(kind: &str, reply: &mut Message) -> io::Result<Self> {
        let mut strings = || {
            Ok::<_, io::Error>(Strings {
                offsets: reply.next_numbers()?,
                bytes: reply.next_blob()?,
            })
        };
        Ok(match kind {
            "texts" => Self::Texts(strings()?),
            "shapes" => Self::Shapes(strings()?),
            "points" => Self::Points(reply.next_numbers()?),
            _ => Self::Numbers(reply.next_numbers()?),
        })
    }

    fn cell(&self, at: usize) -> Option<Result<Cell>> {
        Some(Ok(match self {
            Self::Numbers(all) if all.get(at)?.is_nan() => Cell::Empty,
            Self::Numbers(all) => Cell::Number(all[at]),
            Self::Points(all) => {
                all.get(at).map(|&[x, y]| Cell::Geometry(Geometry::point(x, y)))?
            }
            Self::Texts(all) => Cell::text(&String::from_utf8_lossy(all.get(at)?)),
            Self::Shapes(all) if all.get(at)?.is_empty() => Cell::Geometry(Geometry::default()),
            Self::Shapes(all) => return Some(Geometry::from_wkb(all.get(at)?).map(Cell::Geometry)),
        }))
    }
}

struct FrameRows {
    frame: Frame,
    count: usize,
    width: usize,
    selected: Vec<usize>,
    /// The selected columns of the rows that are `held`.
    batch: Vec<Column>,
    held: std::ops::Range<usize>,
    next: usize,
}

impl FrameRows {
    /// Makes sure that the next row is held. False at the end.
    fn fetch(&mut self) -> Result<bool> {
        if self.next < self.held.end || self.next == self.count {
            return Ok(self.next < self.count);
        }
        let size = if self.next == 0 { 0 } else { BATCH_CELLS / self.selected.len().max(1) };
        self.held = self.next..self.count.min(self.next + size.max(SAMPLE_ROWS));
        let mut reply = pipe::ask(json!({
            "ask": "rows",
            "frame": self.frame.name,
            "start": self.held.start,
            "end": self.held.end,
            "columns": self.selected,
        }))?;
        let kinds: Vec<String> = reply.field("kinds")?;
        let columns = kinds.iter().map(|kind| Column::take(kind, &mut reply));
        self.batch = columns.collect::<io::Result<_>>()?;
        Ok(true)
    }

    fn numbers(&self, column: usize) -> Option<&[f64]> {
        match self.batch.get(self.selected.iter().position(|&it| it == column)?)? {
            Column::Numbers(all) => all.get(self.next - self.held.start..self.held.len()),
            _ => None,
        }
    }
}

impl Rows for FrameRows {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        if !self.fetch()? {
            return Ok(false);
        }
        let at = self.next - self.held.start;
        self.next += 1;
        row.number = self.next as u64;
        row.cells.resize(self.width, Cell::Empty);
        for (&column, values) in self.selected.iter().zip(&self.batch) {
            let cell = values.cell(at).unwrap_or(Err(ReadError::new("a column is too short")));
            row.cells[column] =
                cell.map_err(|error| error.at(format!("{} {}", self.frame.row_noun, row.number)))?;
        }
        Ok(true)
    }

    fn narrow(&mut self, columns: &[usize]) -> Result<()> {
        self.selected.retain(|column| columns.contains(column));
        self.held = 0..0;
        Ok(())
    }

    fn read_plain(&mut self, columns: &PlainColumns, take: &mut TakePlain) -> Result<()> {
        while columns.id.is_none() && self.fetch()? {
            let numbers = |slot: usize| self.numbers(*columns.numbers.get(slot)?);
            let (Some(x), Some(y), weights) = (numbers(0), numbers(1), numbers(2)) else { break };
            if weights.is_none() && columns.numbers.len() > 2 {
                break;
            }
            let mut number = self.next;
            for (at, (&x, &y)) in x.iter().zip(y).enumerate() {
                let row = [x, y, weights.map_or(0.0, |weights| weights[at])];
                if row[2] < 0.0 || !row.into_iter().all(is_in_range) {
                    break;
                }
                number += 1;
                take(number as u64, row, "")?;
            }
            self.next = number;
            if number < self.held.end {
                break;
            }
        }
        Ok(())
    }
}
