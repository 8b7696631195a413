//! An explicit list of columns over rows, and the reductions that shrink it.

pub mod components;
pub mod dominance;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::base::amounts::Weight;
use super::base::ids::{CandidateId, ColumnId, PerColumn, PerRow, RowId};
use super::base::matrix::{Matrix, Transpose};
use super::base::spans::Span;
use super::bound::row::{self, Row};
use super::control::{Meter, Technique, vec_bytes};
use crate::geometry::vector::Vector;

/// What a column stands for, however often it is renumbered.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Origin {
    pub id: CandidateId,
    /// Roughly where its centre is. A set has none.
    pub at: Option<Vector>,
}

/// The best answer so far over a pool, in terms that outlast the pool.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Incumbent {
    pub weight: Weight,
    pub candidates: Vec<CandidateId>,
}

/// Some columns of one matrix, and the weight that they cover.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Choice {
    pub weight: Weight,
    pub columns: Vec<ColumnId>,
}

#[derive(Serialize, Deserialize)]
pub struct Pool {
    pub rows: PerRow<Row>,
    pub columns: Matrix,
    /// In order of their ids.
    pub origins: PerColumn<Origin>,
    pub total: Weight,
    /// No transpose of these columns takes more.
    pub transpose_bytes: usize,
}

/// For each row that a pool was made from, the row that it became part of, if any column holds it.
pub type MergedRows = PerRow<Option<RowId>>;

impl Pool {
    /// All columns of a matrix, with the points that lie in just the same ones merged into one row.
    pub fn new(
        rows: &PerRow<Row>,
        matrix: &Matrix,
        by_row: &Transpose,
        origins: PerColumn<Origin>,
        meter: &mut Meter,
    ) -> (Self, MergedRows) {
        debug_assert!(origins.len() == matrix.len() && origins.raw.is_sorted_by_key(|at| at.id));
        let _scratch = meter.charge(Self::MERGING_BYTES_PER_ROW * rows.len() + matrix.bytes());
        let mut first_with: FxHashMap<&[Span<ColumnId>], RowId> = FxHashMap::default();
        let (mut merged, mut became) = (PerRow::<Row>::new(), MergedRows::new());
        let mut rank = PerRow::from(vec![merged.next_key()]);
        for (row, holders) in rows.iter().zip(by_row.iter()) {
            let next = merged.next_key();
            let target = match row {
                _ if holders.is_empty() || *row == Row::default() => None,
                _ if row.is_point() => Some(*first_with.entry(holders).or_insert(next)),
                _ => Some(next),
            };
            match target {
                Some(twin) if twin < next => {
                    merged[twin] = Row::point(merged[twin].weight + row.weight);
                }
                Some(_) => merged.push(*row),
                None => {}
            }
            became.push(target);
            rank.push(merged.next_key());
        }
        if became.iter().flatten().count() > merged.len() {
            meter.note(Technique::RowMerging);
        }
        // A penalty need only outweigh the points that are left.
        let total = row::total_weight(&merged);
        for row in merged.iter_mut().filter(|row| !row.is_point()) {
            (row.below, row.above) = (total * row.below.0.signum(), total * row.above.0.signum());
        }
        merged.shrink_to_fit();
        let columns = matrix.renumber(&rank);
        meter.spend(30 * rows.len() + 20 * by_row.span_count() + 10 * columns.span_count());
        (Self { rows: merged, columns, origins, total, transpose_bytes: by_row.bytes() }, became)
    }

    pub const MERGING_BYTES_PER_ROW: usize = 100;

    /// As [`Self::new`], for some columns of the matrix.
    pub fn of_columns(
        rows: &PerRow<Row>,
        matrix: &Matrix,
        chosen: &[ColumnId],
        origin: impl Fn(ColumnId) -> Origin,
        meter: &mut Meter,
    ) -> (Self, MergedRows) {
        let matrix = matrix.select(chosen);
        let by_row = matrix.transpose(rows.len());
        let _scratch = meter.charge(matrix.bytes() + by_row.bytes());
        Self::new(rows, &matrix, &by_row, chosen.iter().copied().map(origin).collect(), meter)
    }

    pub fn column_of(&self, id: CandidateId) -> Option<ColumnId> {
        self.origins.binary_search_by_key(&id, |origin| origin.id).ok()
    }

    pub fn incumbent(&self, Choice { weight, columns }: &Choice) -> Incumbent {
        let candidates = columns.iter().map(|&column| self.origins[column].id).collect();
        Incumbent { weight: *weight, candidates }
    }

    pub fn bytes(&self) -> usize {
        self.columns.bytes() + vec_bytes(&self.rows.raw) + vec_bytes(&self.origins.raw)
    }
}
