//! Mends inexact prices before they are made a bound.
//!
//! One column that is priced too high costs the bound its excess for every disk. Taking the excess
//! off that column's points costs it only once, and mends the column's near twins too.

use crate::solver::base::ids::{ColumnId, PerColumn, PerRow};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::odd_sets::Cuts;
use crate::solver::bound::row::Row;
use crate::solver::control::Meter;
use crate::solver::lp::{Iterate, prefix_sums};

/// An iterate's prices, as they stand to every column of a matrix.
pub struct Appraisal {
    /// Each row's, raised to what its cuts take of it.
    prices: PerRow<f64>,
    /// What a point's cuts leave of its price. A constraint has none to give.
    pub spare: PerRow<f64>,
    pub of_columns: PerColumn<f64>,
}

impl Appraisal {
    pub fn new(
        rows: &PerRow<Row>,
        matrix: &Matrix,
        cuts: &Cuts,
        at: &Iterate,
        meter: &mut Meter,
    ) -> Self {
        let (mut prices, mut spare) = (at.prices.clone(), at.prices.clone());
        let mut of_columns = PerColumn::from(vec![0.0; matrix.len() + 1]);
        at.charge_cuts(cuts, &mut spare, &mut of_columns);
        for ((price, spare), row) in prices.iter_mut().zip(&mut spare).zip(rows) {
            *price -= if row.is_point() { spare.min(0.0) } else { 0.0 };
            *spare = if row.is_point() { spare.max(0.0) } else { 0.0 };
        }
        let mut prefix = PerRow::new();
        prefix_sums(&prices.raw, &mut prefix.raw);
        of_columns.pop();
        of_columns
            .iter_mut()
            .zip(matrix.iter())
            .for_each(|(it, rows)| *it = rows.sum(&prefix) - *it);
        meter.spend(8 * rows.len() + 10 * matrix.len() + matrix.span_count() + cuts.entries());
        Self { prices, spare, of_columns }
    }

    /// Prices under which no column is above a ceiling, as far as its points have any to spare.
    pub fn repaired(&self, matrix: &Matrix, ceiling: f64, meter: &mut Meter) -> PerRow<f64> {
        let mut high: Vec<ColumnId> =
            matrix.keys().filter(|&it| self.of_columns[it] > ceiling).collect();
        high.sort_unstable_by(|&a, &b| self.of_columns[b].total_cmp(&self.of_columns[a]));
        let mut taken = PerRow::from(vec![0.0; self.prices.len()]);
        for column in high {
            let sum = |values: &PerRow<f64>| -> f64 {
                matrix[column].iter().map(|span| values.raw[span.range()].iter().sum::<f64>()).sum()
            };
            let gone = sum(&taken);
            let excess = self.of_columns[column] - gone - ceiling;
            meter.spend(40 + 10 * matrix[column].len());
            if excess > 0.0 {
                let share = (excess / (sum(&self.spare) - gone).max(excess)).min(1.0);
                matrix[column]
                    .ids()
                    .for_each(|row| taken[row] += share * (self.spare[row] - taken[row]));
                meter.spend(20 * matrix[column].len());
            }
        }
        self.prices.iter().zip(taken).map(|(price, taken)| price - taken).collect()
    }
}
