//! What every format is read into: named columns, and rows of cells.

use std::borrow::Cow;

use super::error::{Result, quote, quote_all, refuse};
use super::geometry::Geometry;
use super::names;

/// How many rows are looked at to tell what the columns hold.
pub const SAMPLE_ROWS: usize = 200;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell {
    #[default]
    Empty,
    Number(f64),
    /// Trimmed, and not empty.
    Text(String),
    Geometry(Geometry),
}

impl Cell {
    pub fn text(text: &str) -> Self {
        match trim(text) {
            "" => Self::Empty,
            text => Self::Text(text.into()),
        }
    }

    /// As text where a float would lose digits, since long integers are ids.
    pub fn integer(value: i128) -> Self {
        match value.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
            true => Self::Number(value as f64),
            false => Self::Text(value.to_string()),
        }
    }

    /// Bytes of no declared kind: WKB, or text from a writer that does not mark it.
    pub fn binary(bytes: &[u8]) -> Self {
        match (bytes.first(), std::str::from_utf8(bytes)) {
            (Some(0 | 1), _) if let Ok(geometry) = Geometry::from_wkb(bytes) => {
                Self::Geometry(geometry)
            }
            (_, Ok(text)) => Self::text(text),
            _ => Self::Text("binary data".into()),
        }
    }

    /// As [`Cell::text`], but keeps the allocation.
    pub fn set_text(&mut self, text: &str) {
        match (&mut *self, trim(text)) {
            (Self::Text(own), text) if !text.is_empty() => text.clone_into(own),
            (_, text) => *self = Self::text(text),
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    pub fn to_text(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => text.into(),
            Self::Geometry(_) => "a geometry".into(),
        }
    }
}

/// Also drops the padding of fixed-width exports, invisible marks, and DOS's end of file.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{feff}' | '\u{200b}'..='\u{200f}')
    })
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Counted from 1, as a spreadsheet or an editor shows it.
    pub number: u64,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    pub fn texts(&self) -> Vec<String> {
        self.cells.iter().map(|cell| cell.to_text().into_owned()).collect()
    }
}

/// The columns that [`Rows::read_plain`] takes.
pub struct PlainColumns {
    pub width: usize,
    /// x, y and perhaps the weight.
    pub numbers: Vec<usize>,
    pub id: Option<usize>,
}

/// Takes a plain row: its number, its [`PlainColumns::numbers`] and its id.
pub type TakePlain<'a> = dyn FnMut(u64, [f64; 3], &str) -> Result<()> + 'a;

pub trait Rows {
    /// Fills `row` with the next one, or returns false at the end.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    /// Says that the other columns may be left empty from here on.
    fn narrow(&mut self, _columns: &[usize]) -> Result<()> {
        Ok(())
    }

    /// A short cut for formats that have one: hands over the next rows for as long as there is
    /// nothing unusual about them, and leaves the first other row for [`Rows::next`].
    fn read_plain(&mut self, _columns: &PlainColumns, _take: &mut TakePlain) -> Result<()> {
        Ok(())
    }
}

impl<I: Iterator<Item = Result<Row>>> Rows for I {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        Ok(Iterator::next(self).transpose()?.map(|next| *row = next).is_some())
    }
}

/// The first rows that are not blank.
pub fn take_sample(rows: &mut dyn Rows, count: usize) -> Result<Vec<Row>> {
    let mut sample = Vec::new();
    let mut row = Row::default();
    while sample.len() < count && rows.next(&mut row)? {
        if row.filled().next().is_some() {
            sample.push(std::mem::take(&mut row));
        }
    }
    Ok(sample)
}

/// The column that a format keeps its shapes in.
#[derive(Clone, Debug)]
pub struct GeometryColumn {
    pub index: usize,
    /// The coordinate system that the file declares, in any form that `--crs` takes.
    pub system: Option<String>,
}

/// What is known about a table before its rows are read.
#[derive(Default)]
pub struct Layout {
    /// The format and the layer, for people.
    pub source: String,
    /// What the format calls a row.
    pub row_noun: &'static str,
    /// Numbers from 1, if the table has no header.
    pub columns: Vec<String>,
    /// Second names of the columns, if the table has a row of hashtags beside its header.
    pub tags: Vec<String>,
    pub headerless: bool,
    /// Cells are told apart by separators alone, so a stray one shifts the rest of its row.
    pub delimited: bool,
    /// Separated by semicolons, as is usual where a point divides thousands.
    pub has_semicolons: bool,
    pub geometry: Option<GeometryColumn>,
    /// The column of a frame's own labels for its rows. No row of such a table is a gap or a remark.
    pub labels: Option<usize>,
    /// The first rows.
    pub sample: Vec<Row>,
}

impl Layout {
    pub fn new(source: impl Into<String>, row_noun: &'static str, columns: Vec<String>) -> Self {
        Self { source: source.into(), row_noun, columns, ..Self::default() }
    }

    /// Appends the column of a format that keeps its shapes apart from its attributes.
    pub fn add_geometry(&mut self, system: Option<String>) {
        self.geometry = Some(GeometryColumn { index: self.columns.len(), system });
        self.columns.push("geometry".into());
    }

    /// Whether a row is only a gap between others.
    pub fn is_blank(&self, row: &Row) -> bool {
        row.filled().next().is_none() && self.geometry.is_none() && self.labels.is_none()
    }

    /// The cells of a column in the sample, but for the empty ones.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.sample.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// A column's heading, and then its hashtag.
    pub fn names(&self, column: usize) -> impl Iterator<Item = &str> {
        self.columns.get(column).into_iter().chain(self.tags.get(column)).map(String::as_str)
    }

    /// A column as messages name it.
    pub fn label(&self, column: usize) -> String {
        match self.columns[column].as_str() {
            name if name.is_empty() || self.headerless => format!("column {}", column + 1),
            name => format!("column {}", quote(name)),
        }
    }

    /// The cell as messages name it.
    pub fn place(&self, row: &Row, column: usize) -> String {
        format!("{} {}, {}", self.row_noun, row.number, self.label(column))
    }

    /// The column that the user gave to `flag`, by its name or its number.
    pub fn column(&self, asked: &str, flag: &str) -> Result<usize> {
        let numbered = asked.trim().parse().ok().filter(|n| (1..=self.columns.len()).contains(n));
        let mut named = names::matching(&self.columns, asked);
        if named.is_empty() {
            named = names::matching(&self.tags, asked);
        }
        match (&named[..], numbered) {
            (&[only], _) => Ok(only),
            ([], Some(number)) => Ok(number - 1),
            ([], None) => {
                refuse!("there is no column {} for {flag}; {}", quote(asked), self.list())
            }
            (&[first, second, ..], _) => refuse!(
                "columns {} and {} are both called {}; give {flag} the number of one",
                first + 1,
                second + 1,
                quote(asked)
            ),
        }
    }

    /// A clause that lists the columns.
    pub fn list(&self) -> String {
        let named: Vec<_> = self.columns.iter().filter(|name| !name.is_empty()).collect();
        match (self.headerless, named.len()) {
            (true, count) => format!("there is no header, so the columns are 1 to {count}"),
            (false, 0) => "there are no named columns".into(),
            (false, _) => format!("the columns are {}", quote_all(named)),
        }
    }
}

pub struct Table<'a> {
    pub layout: Layout,
    /// The rows after the sample.
    pub rest: &'a mut dyn Rows,
}

impl<'a> Table<'a> {
    /// Takes the layout's sample from the rows.
    pub fn new(layout: Layout, rows: &'a mut dyn Rows) -> Result<Self> {
        let sample = take_sample(rows, SAMPLE_ROWS)?;
        Ok(Self { layout: Layout { sample, ..layout }, rest: rows })
    }
}

/// Visits the sample and then the rest.
pub fn for_each_row(
    layout: &Layout,
    rest: &mut dyn Rows,
    mut visit: impl FnMut(&Row) -> Result<()>,
) -> Result<()> {
    layout.sample.iter().try_for_each(&mut visit)?;
    let mut row = Row::default();
    while rest.next(&mut row)? {
        visit(&row)?;
    }
    Ok(())
}

/// Reads a table. Formats call it, rather than return the table, so that rows may borrow.
pub type Consume<'a> = dyn FnMut(Table<'_>) -> Result<()> + 'a;
