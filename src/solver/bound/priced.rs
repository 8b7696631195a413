//! What some prices prove of a matrix: a dual bound, and reduced-cost fixing.

use super::lagrangian::{LagrangianBound, Prices};
use super::row::Row;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{ColumnId, PerColumn, PerRow};

pub struct Priced {
    pub prices: Prices,
    pub of_columns: PerColumn<Price>,
    pub bound: LagrangianBound,
}

impl Priced {
    pub fn new(rows: &PerRow<Row>, prices: Prices, of_columns: PerColumn<Price>) -> Self {
        let bound = prices.bound(rows, of_columns.iter().copied().max().unwrap_or_default());
        Self { prices, of_columns, bound }
    }

    /// The columns whose reduced costs let an answer above the cutoff use them.
    pub fn unfixed(&self, disks: usize, cutoff: Weight) -> Vec<ColumnId> {
        let threshold = self.bound.threshold(disks, cutoff);
        self.of_columns.keys().filter(|&column| self.of_columns[column] > threshold).collect()
    }
}
