//! Shrinks a covering problem without changing its fewest disks.
//!
//! A row with one column forces that column. A column is not needed if another holds all its rows,
//! nor a row if every column of another row holds it too. Each of these makes room for more, and
//! what is left falls into pieces that share no column.

use rayon::prelude::*;

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{CandidateId, ColumnId, Id, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::{self, Numbering, SpanSet};
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Counter, Meter, Technique};
use crate::solver::pool::components::Components;
use crate::solver::pool::{Origin, Pool, dominance};

/// Columns that must cover every row that any of them holds.
pub struct Table {
    pub matrix: Matrix,
    pub by_row: Transpose,
    pub origins: PerColumn<Origin>,
    _charge: Charge,
}

impl Table {
    pub fn new(matrix: Matrix, rows: usize, origins: PerColumn<Origin>, meter: &mut Meter) -> Self {
        let by_row = matrix.transpose(rows);
        meter.spend(20 * by_row.span_count());
        let bytes = matrix.bytes() + by_row.bytes() + size_of::<Origin>() * origins.len();
        Self { matrix, by_row, origins, _charge: meter.charge(bytes) }
    }

    /// The pieces that are left, and the candidates that are forced. After a stop they mean nothing.
    pub fn reduce(mut self, meter: &mut Meter) -> (Vec<Self>, Vec<CandidateId>) {
        let mut forced = Vec::new();
        while !meter.control.should_stop() {
            let before = self.matrix.len() + self.by_row.len();
            let columns = dominance::undominated(&self.matrix, &self.by_row, meter);
            let all_rows = vec![true; self.by_row.len()].into();
            self = self.select(&columns, &all_rows, meter);
            let mut is_needed = self.undominated_rows(meter);
            let only = self.by_row.iter().filter(|columns| columns.size() == 1);
            let mut only: Vec<ColumnId> = only.map(|columns| columns[0].start).collect();
            only.sort_unstable();
            only.dedup();
            meter.count_for(Technique::ForcedDisks, Counter::Runs, only.len());
            for column in only {
                self.matrix[column].ids().for_each(|row| is_needed[row] = false);
                forced.push(self.origins[column].id);
            }
            let all_columns = Vec::from_iter(self.matrix.keys());
            self = self.select(&all_columns, &is_needed, meter);
            let after = self.matrix.len() + self.by_row.len();
            let work = self.matrix.span_count() as f64 / meter.tuning.small_table as f64;
            if (before - after) as f64
                <= before as f64 * meter.tuning.least_reduction * work.floor()
            {
                break;
            }
        }
        (self.pieces(meter), forced)
    }

    /// Its columns as a pool in which every row weighs the same.
    pub fn into_pool(self) -> (Pool, Transpose) {
        let (rows, total) = (vec![Row::point(Weight::UNIT); self.by_row.len()], self.by_row.len());
        let (columns, origins, transpose_bytes) = (self.matrix, self.origins, self.by_row.bytes());
        let total = Weight::UNIT * total as i64;
        let limits = Default::default();
        (Pool { rows: rows.into(), columns, origins, total, limits, transpose_bytes }, self.by_row)
    }

    /// For each row, whether it has a column and no other row implies it. Of equal ones the first stays.
    fn undominated_rows(&self, meter: &mut Meter) -> PerRow<bool> {
        meter.run(Technique::RowDominance, |meter| {
            let Self { matrix, by_row, .. } = self;
            let implied_by = |row: RowId| {
                let own = &by_row[row];
                let (Some(first), Some(last)) = (own.first(), own.last()) else { return vec![row] };
                let last = ColumnId::new(last.end.number() - 1);
                let holds_all = |&other: &RowId| {
                    own.first_outside(&by_row[other]).is_none()
                        && (row < other || *own != by_row[other])
                };
                spans::intersection(&matrix[first.start], &matrix[last])
                    .ids()
                    .filter(holds_all)
                    .collect()
            };
            let rows = (0..by_row.len() as u32).into_par_iter().with_min_len(256).map(RowId::new);
            let mut is_needed = PerRow::from(vec![true; by_row.len()]);
            let implied: Vec<RowId> = rows.flat_map_iter(implied_by).collect();
            implied.into_iter().for_each(|row| is_needed[row] = false);
            meter.spend(300 * by_row.len());
            meter.count(Counter::Columns, is_needed.iter().filter(|&&it| !it).count());
            is_needed
        })
    }

    /// Only these columns over those rows, and only the columns that are not left empty.
    fn select(self, columns: &[ColumnId], is_kept: &PerRow<bool>, meter: &mut Meter) -> Self {
        let mut below = PerRow::new();
        spans::prefix_sums(is_kept.iter().map(|&kept| u32::from(kept)), &mut below);
        let (rows, rank) =
            (below[RowId::from(is_kept.len())] as usize, below.into_iter().map(RowId::new));
        if (rows, columns.len()) == (self.by_row.len(), self.matrix.len()) {
            return self;
        }
        drop(self.by_row);
        let matrix = self.matrix.renumber(&PerRow::from_iter(rank));
        let columns = Vec::from_iter(columns.iter().copied().filter(|&it| !matrix[it].is_empty()));
        let origins = columns.iter().map(|&column| self.origins[column]).collect();
        Self::new(matrix.select(&columns), rows, origins, meter)
    }

    fn pieces(self, meter: &mut Meter) -> Vec<Self> {
        let all = Vec::from_iter(self.matrix.keys());
        let components = Components::new(&self.matrix, &all, self.by_row.len(), meter);
        let piece = |columns: Vec<ColumnId>| {
            let rows: Numbering<RowId> =
                Numbering::new(spans::union(columns.iter().map(|&it| &self.matrix[it])));
            let mut matrix = Matrix::default();
            columns.iter().for_each(|&column| matrix.push(rows.ranks_of(&self.matrix[column])));
            let origins = columns.iter().map(|&column| self.origins[column]).collect();
            Self::new(matrix, rows.members().size(), origins, meter)
        };
        components.columns.into_values().map(piece).collect()
    }
}
