//! Finds the header in rows of cells that may have a title above it, or have none.

use crate::read::geometry::Geometry;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row};
use crate::read::values::{degrees, number, pair};

/// The header must be among this many rows that are not blank.
pub const HEADER_WITHIN: usize = 100;

/// The Humanitarian Exchange Language (HXL) has its row of hashtags among this many.
const TAGS_WITHIN: usize = 25;

/// Where a table starts among its first rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// At a header that has the columns wanted.
    FittingHeader(usize),
    OtherHeader(usize),
    Data(usize),
}

impl Start {
    pub fn row(self) -> usize {
        let (Self::FittingHeader(row) | Self::OtherHeader(row) | Self::Data(row)) = self;
        row
    }
}

pub fn is_value(cell: &Cell) -> bool {
    number::is_number(cell)
        || matches!(cell, Cell::Text(text) if text.contains(char::is_numeric)
            && (degrees::parse(text).is_some() || pair::is_evident(text) || Geometry::from_text(text).is_some()))
}

/// The count that most rows have. Of equally usual ones, the largest.
pub fn usual(counts: impl Iterator<Item = usize>) -> usize {
    let mut counts: Vec<_> = counts.collect();
    counts.sort_unstable();
    counts.chunk_by(usize::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

fn count_values(row: &Row) -> usize {
    row.filled().filter(|cell| is_value(cell)).count()
}

/// The rows of a table's hashtags, such as `#geo+lat`, and of its header, which may be the same.
fn find_tags(rows: &[Row]) -> Option<(usize, usize)> {
    let is_tag = |cell: &&Cell| {
        let is_word = |word: &str| word.trim().chars().all(|c| c.is_alphanumeric() || c == '_');
        cell.to_text()
            .strip_prefix('#')
            .is_some_and(|tag| tag.starts_with(char::is_alphabetic) && tag.split('+').all(is_word))
    };
    // A column that has no tag may have a remark there.
    let is_tags = |row: &Row| 2 * row.filled().filter(is_tag).count() > row.filled().count().max(2);
    let tags = rows.iter().take(TAGS_WITHIN).position(is_tags)?;
    let data = rows[tags..].iter().take(TAGS_WITHIN).map(count_values).max().unwrap_or(0);
    if rows[..tags].iter().any(|row| count_values(row) >= data.max(2)) {
        return None;
    }
    let fill = |at: usize| rows.get(at).map_or(0, |row| row.filled().count());
    let above = tags.checked_sub(1).filter(|&at| 2 * fill(at) > fill(tags));
    let below = Some(tags + 1).filter(|&at| fill(at) >= fill(tags) && count_values(&rows[at]) == 0);
    Some((tags, above.or(below).unwrap_or(tags)))
}

pub fn find_start(rows: &[Row], request: &Request) -> Start {
    let rows = &rows[..rows.len().min(HEADER_WITHIN)];
    if let Some((tags, header)) = find_tags(rows) {
        let fits = [header, tags].iter().any(|&at| request.fits(&rows[at].texts()));
        return if fits { Start::FittingHeader(header) } else { Start::OtherHeader(header) };
    }
    let fill = |at: usize| rows[at].filled().count();
    let values = |at: usize| count_values(&rows[at]);
    if !request.goal.numeric {
        let has_header = rows.first().is_some_and(|row| request.fits(&row.texts()));
        return if has_header { Start::FittingHeader(0) } else { Start::Data(0) };
    }
    // Titles and notes are narrower than the table, or have fewer numbers than its rows.
    let lower_rows = || (0..rows.len()).rev().take(rows.len().div_ceil(2).min(9));
    let (usual_fill, usual_values) =
        (usual(lower_rows().map(fill)), usual(lower_rows().map(values)));
    let is_wide = |at: usize| 2 * fill(at) > usual_fill;
    let is_data = |at: usize| is_wide(at) && values(at) >= usual_values.clamp(1, 2);

    // Of several rows that fit, as a heading "Location" does above "Lat" and "Lon", the fullest.
    let mut best: Option<usize> = None;
    for (at, row) in rows.iter().enumerate() {
        if best.is_some() && is_data(at) {
            break;
        }
        let could_be_header =
            values(at) < fill(at) && (at == 0 || !is_data(at) || !is_data(at - 1));
        let is_better = best.is_none_or(|best| fill(at) >= fill(best) || is_wide(at));
        if could_be_header && is_better && request.fits(&row.texts()) {
            best = Some(at).filter(|_| is_wide(at) || fill(at) > 1).or(best);
        }
    }
    if let Some(header) = best {
        return Start::FittingHeader(header);
    }
    match (0..rows.len()).find(|&at| is_data(at)) {
        Some(first) if first > 0 && is_wide(first - 1) && values(first - 1) == 0 => {
            Start::OtherHeader(first - 1)
        }
        Some(first) if is_headed_by_words(&rows[first..]) => Start::OtherHeader(first),
        // What is narrow but has numbers is a faulty row, and no title to pass over.
        Some(first) => Start::Data((0..first).find(|&at| values(at) > 0).unwrap_or(first)),
        None if rows.is_empty() => Start::Data(0),
        None => Start::OtherHeader((0..rows.len()).find(|&at| is_wide(at)).unwrap_or(0)),
    }
}

/// Whether the first row has a word over a column of numbers, though it has numbers too.
fn is_headed_by_words(rows: &[Row]) -> bool {
    let [top, below @ ..] = rows else { return false };
    let is_heading = |(column, cell): (usize, &Cell)| {
        !is_value(cell)
            && !number::is_absent(cell)
            && below.iter().all(|row| is_value(row.cell(column)))
    };
    below.len() > 1 && top.cells.iter().enumerate().any(is_heading)
}

/// The layout of a table whose first rows, none of them blank, are `rows`.
pub fn layout(source: String, mut rows: Vec<Row>, request: &Request) -> Layout {
    let start = find_start(&rows, request);
    let mut top = start.row();
    let mut tags = Vec::new();
    if let Some((at, header)) = find_tags(&rows).filter(|(at, header)| at != header) {
        tags = rows.remove(at).texts();
        top = header.min(at);
    }
    if top > 0 {
        request.warn(format!("skipped the title or notes above row {}", rows[top].number));
    }
    let headerless = matches!(start, Start::Data(_));
    let columns = if headerless {
        let width = usual(rows[top..].iter().map(|row| row.cells.len()));
        (1..=width).map(|number| number.to_string()).collect()
    } else {
        let mut names = rows[top].texts();
        // In a header of two rows, a merged cell has its name in the upper one.
        let above = rows[..top].last().filter(|row| row.number + 1 == rows[top].number);
        if let Some(above) = above.filter(|row| row.filled().count() > 1) {
            names.resize(names.len().max(above.cells.len()), String::new());
            for (name, upper) in names.iter_mut().zip(above.texts()) {
                if name.is_empty() {
                    *name = upper;
                }
            }
        }
        names
    };
    rows.drain(..top + usize::from(!headerless));
    tags.truncate(columns.len());
    Layout { headerless, tags, sample: rows, ..Layout::new(source, "row", columns) }
}
