//! What the simplex method needs of a matrix whose entries may be fractions.

use crate::solver::base::ids::{ColumnId, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::SpanSet;

pub trait Columns {
    fn len(&self) -> usize;

    /// About how many steps a pass over one column takes.
    fn steps_per_column(&self) -> usize;

    fn entry(&self, column: ColumnId, row: RowId) -> f64;

    /// What a unit of a column takes of the count of disks.
    #[inline]
    fn disks(&self, _: ColumnId) -> f64 {
        1.0
    }

    /// The sum of a column's entries times their rows' prices, which also come as prefix sums.
    fn price(&self, column: ColumnId, prices: &PerRow<f64>, prefix: &PerRow<f64>) -> f64;

    /// Adds so much of a column to an array of differences.
    fn spread(&self, column: ColumnId, value: f64, differences: &mut PerRow<f64>);

    /// All entries of a row, if it is one that the transpose lacks.
    #[inline]
    fn dense_row(&self, _: RowId) -> Option<&[f64]> {
        None
    }
}

impl Columns for Matrix {
    fn len(&self) -> usize {
        Matrix::len(self)
    }

    fn steps_per_column(&self) -> usize {
        self.spans_per_set()
    }

    #[inline]
    fn entry(&self, column: ColumnId, row: RowId) -> f64 {
        f64::from(u8::from(self[column].holds(row)))
    }

    #[inline]
    fn price(&self, column: ColumnId, _: &PerRow<f64>, prefix: &PerRow<f64>) -> f64 {
        self[column].sum(prefix)
    }

    #[inline]
    fn spread(&self, column: ColumnId, value: f64, differences: &mut PerRow<f64>) {
        self[column].spread(value, differences);
    }
}
