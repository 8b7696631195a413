//! A fractional solution: how much of a disk each column gets.

use serde::{Deserialize, Serialize};

use super::vectors;
use crate::solver::base::ids::{ColumnId, PerRow};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::SpanSet;
use crate::solver::control::Tuning;

/// A solution is a list of these, and the columns that it leaves out are 0.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ColumnValue {
    pub column: ColumnId,
    pub value: f64,
}

impl ColumnValue {
    pub fn new(column: ColumnId, value: f64) -> Self {
        Self { column, value }
    }

    pub fn is_fractional(&self, tuning: &Tuning) -> bool {
        (self.value - self.value.round()).abs() >= tuning.integrality
    }
}

/// For each row, the sum of the values of the columns that hold it.
pub fn coverage(
    matrix: &Matrix,
    values: impl IntoIterator<Item = ColumnValue>,
    rows: usize,
) -> PerRow<f64> {
    let mut coverage = PerRow::from(vec![0.0; rows + 1]);
    values.into_iter().for_each(|used| matrix[used.column].spread(used.value, &mut coverage));
    vectors::accumulate(&mut coverage.raw);
    coverage.pop();
    coverage
}
