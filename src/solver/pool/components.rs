//! The connected components of some columns: groups that share no row.

use std::collections::BTreeMap;

use crate::solver::base::ids::{ColumnId, Id, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::Span;
use crate::solver::base::union_find::UnionFind;
use crate::solver::control::Meter;

/// A component goes by its first row.
pub struct Components {
    pub columns: BTreeMap<RowId, Vec<ColumnId>>,
    pub of_rows: PerRow<RowId>,
}

impl Components {
    pub fn new(matrix: &Matrix, chosen: &[ColumnId], rows: usize, meter: &mut Meter) -> Self {
        Self::with_ties(matrix, chosen, &[], rows, meter)
    }

    /// Each tie is some further rows that must stay together.
    pub fn with_ties(
        matrix: &Matrix,
        chosen: &[ColumnId],
        ties: &[Vec<Span<RowId>>],
        rows: usize,
        meter: &mut Meter,
    ) -> Self {
        meter.spend(10 * rows + 3 * matrix.span_count());
        let mut groups = UnionFind::new(rows);
        // As differences: how many spans hold both a row and the next.
        let mut bridges = vec![0i32; rows + 1];
        for spans in
            chosen.iter().map(|&column| &matrix[column]).chain(ties.iter().map(Vec::as_slice))
        {
            for span in spans {
                groups.join(spans[0].start, span.start);
                bridges[span.start.index()] += 1;
                bridges[span.end.index() - 1] -= 1;
            }
        }
        let mut open = 0;
        for row in RowId::first(rows) {
            open += bridges[row.index()];
            if open > 0 {
                groups.join(row, row.next());
            }
        }
        let of_rows: PerRow<RowId> = RowId::first(rows).map(|row| groups.find(row)).collect();
        let mut columns: BTreeMap<RowId, Vec<ColumnId>> = BTreeMap::new();
        for &column in chosen {
            if let Some(span) = matrix[column].first() {
                columns.entry(of_rows[span.start]).or_default().push(column);
            }
        }
        Self { columns, of_rows }
    }
}
