//! An explicit list of columns over rows, and the reductions that shrink it.

pub mod components;
pub mod dominance;
pub mod limits;

use limits::Limits;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::base::amounts::Weight;
use super::base::ids::{CandidateId, ColumnId, PerColumn, PerRow, RowId};
use super::base::matrix::{Matrix, Transpose};
use super::base::spans::{self, Span, SpanSet};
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

#[derive(Clone, Serialize, Deserialize)]
pub struct Pool {
    pub rows: PerRow<Row>,
    pub columns: Matrix,
    /// In order of their ids.
    pub origins: PerColumn<Origin>,
    /// No answer weighs more.
    pub total: Weight,
    pub limits: Limits,
    /// No transpose of these columns takes more.
    pub transpose_bytes: usize,
}

/// A pool whose disks are equal, unlimited and independent, so that any k columns are an answer.
/// The cuts and the heuristics that rest on that take one of these.
#[derive(Clone, Copy, derive_more::Deref)]
pub struct PlainPool<'a>(&'a Pool);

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
        let (limits, transpose_bytes) = (Limits::default(), by_row.bytes());
        (Self { rows: merged, columns, origins, total, limits, transpose_bytes }, became)
    }

    pub const MERGING_BYTES_PER_ROW: usize = 100;

    /// As [`Self::new`], under limits whose fixed disks are over the same rows.
    pub fn limited(
        rows: &PerRow<Row>,
        mut matrix: Matrix,
        mut origins: PerColumn<Origin>,
        mut limits: Limits,
        meter: &mut Meter,
    ) -> (Self, MergedRows) {
        // The fixed disks stand in as columns, so that their rows are kept, and kept apart.
        let (own, last) = (Vec::from_iter(matrix.keys()), origins.last().copied());
        limits.fixed().iter().for_each(|disk| matrix.push_with(&disk.rows, []));
        origins
            .resize(matrix.len(), last.unwrap_or(Origin { id: CandidateId::default(), at: None }));
        let by_row = matrix.transpose(rows.len());
        let _scratch = meter.charge(matrix.bytes() + by_row.bytes());
        let (mut pool, became) = Self::new(rows, &matrix, &by_row, origins, meter);
        if let Some(capacities) = limits.capacities.as_mut().filter(|it| !it.fixed.is_empty()) {
            let merged = pool.columns.iter().skip(own.len());
            capacities
                .fixed
                .iter_mut()
                .zip(merged)
                .for_each(|(disk, rows)| disk.rows = rows.to_vec());
            pool.columns = pool.columns.select(&own);
            pool.origins.truncate(own.len());
            pool.total -= capacities.flow(&pool.rows).served;
        }
        (Self { limits, ..pool }, became)
    }

    /// Some of its columns, in order, with no constraints but its limits.
    pub fn of_columns(&self, columns: &[ColumnId], meter: &mut Meter) -> Self {
        let rows = self.rows.iter().map(Row::without_constraint).collect();
        let origins = columns.iter().map(|&column| self.origins[column]).collect();
        let limits = self.limits.select(columns, self.limits.fixed().to_vec());
        Self::limited(&rows, self.columns.select(columns), origins, limits, meter).0
    }

    pub fn plain(&self) -> Option<PlainPool<'_>> {
        self.limits.is_empty().then_some(PlainPool(self))
    }

    /// Sets have no places, so two are as far apart as their points differ.
    #[inline]
    pub fn distance(&self, a: ColumnId, b: ColumnId) -> f64 {
        if let (Some(here), Some(there)) = (self.origins[a].at, self.origins[b].at) {
            return (here - there).length();
        }
        let (a, b) = (&self.columns[a], &self.columns[b]);
        1.0 - 2.0 * spans::intersection(a, b).size() as f64 / (a.size() + b.size()).max(1) as f64
    }

    pub fn column_of(&self, id: CandidateId) -> Option<ColumnId> {
        self.origins.binary_search_by_key(&id, |origin| origin.id).ok()
    }

    pub fn incumbent(&self, Choice { weight, columns }: &Choice) -> Incumbent {
        let candidates = columns.iter().map(|&column| self.origins[column].id).collect();
        Incumbent { weight: *weight, candidates }
    }

    pub fn bytes(&self) -> usize {
        self.columns.bytes()
            + vec_bytes(&self.rows.raw)
            + vec_bytes(&self.origins.raw)
            + self.limits.bytes()
    }
}
