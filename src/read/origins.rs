//! Leads from a point's index back to its place in the file.

use super::cells;
use super::error::quote;
use super::limit::Limit;

/// Ids are kept for messages up to this many bytes. Later points go by their row alone.
const KEPT_ID_BYTES: usize = 16 << 20;

/// Where each point came from.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    noun: &'static str,
    /// The index and the row that begin each run of one point to a row.
    runs: Vec<(u64, u64)>,
    count: u64,
    next_row: u64,
    ids: String,
    id_ends: Vec<u32>,
    /// By [`Limit`], as messages name them.
    columns: [Option<String>; Limit::ALL.len()],
}

impl Origins {
    pub(super) fn new(noun: &'static str) -> Self {
        Self { noun, ..Self::default() }
    }

    pub(super) fn with_columns(self, columns: [Option<String>; Limit::ALL.len()]) -> Self {
        Self { columns, ..self }
    }

    /// The column that a limit came from, for a person.
    pub fn column(&self, limit: Limit) -> Option<&str> {
        self.columns[limit as usize].as_deref()
    }

    #[inline]
    pub(super) fn push(&mut self, row: u64, id: Option<&str>) {
        if row != self.next_row {
            self.runs.push((self.count, row));
        }
        self.next_row = row + 1;
        self.count += 1;
        if let Some(id) = id.filter(|_| self.ids.len() + 4 * self.id_ends.len() < KEPT_ID_BYTES) {
            self.ids.push_str(id);
            self.id_ends.push(self.ids.len() as u32);
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub fn noun(&self) -> &str {
        self.noun
    }

    pub fn runs(&self) -> &[(u64, u64)] {
        &self.runs
    }

    /// The number of the row or feature that the point came from.
    pub fn number(&self, index: u64) -> u64 {
        let run = self.runs.partition_point(|&(first, _)| first <= index).checked_sub(1);
        let (first, row) = run.map_or((0, 1), |run| self.runs[run]);
        row + (index - first)
    }

    /// Whether the points are a raster's cells, which have no rows to join on.
    pub fn are_cells(&self) -> bool {
        self.noun == cells::CELL
    }

    /// The point for a person: `row 12 ("Leeds")`.
    pub fn name(&self, index: u64) -> String {
        let noun = if self.noun.is_empty() { "point" } else { self.noun };
        let place = cells::place(noun, self.number(index));
        match self.id(index as usize) {
            None | Some("") => place,
            Some(id) => format!("{place} ({})", quote(id)),
        }
    }

    fn id(&self, index: usize) -> Option<&str> {
        let end = *self.id_ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.id_ends[before]);
        Some(&self.ids[start as usize..end as usize])
    }
}
