//! What some prices prove of a matrix: a dual bound, and reduced-cost fixing.

use super::budget::BudgetRow;
use super::lagrangian::{LagrangianBound, Prices};
use super::row::Row;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{ColumnId, PerColumn, PerRow};
use crate::solver::base::matrix::Matrix;

pub struct Priced {
    pub prices: Prices,
    pub of_columns: PerColumn<Price>,
    pub bound: LagrangianBound,
}

/// What the limits of a problem take off the prices of its columns.
#[derive(Default)]
pub struct Charges {
    pub budget: Option<BudgetRow>,
    /// The count of disks, where a column may be taken only once and that can matter.
    pub disks_once: Option<usize>,
}

impl Charges {
    pub fn apply(
        &self,
        rows: &PerRow<Row>,
        matrix: &Matrix,
        mut prices: Prices,
        mut of_columns: PerColumn<Price>,
    ) -> Priced {
        self.budget.iter().for_each(|budget| budget.charge(&prices, &mut of_columns));
        self.disks_once.iter().for_each(|&disks| prices.open_once(&mut of_columns, matrix, disks));
        Priced::new(rows, prices, of_columns)
    }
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
