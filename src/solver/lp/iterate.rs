//! Where the first-order method stands: a number for each variable of the LP and of its dual.

use serde::{Deserialize, Serialize};

use super::values::{self, ColumnValue};
use super::vectors;
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::odd_sets::Cuts;
use crate::solver::control::Tuning;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Iterate {
    pub values: PerColumn<f64>,
    /// Empty while there are no cuts, and 0 for the points that are in none.
    pub surpluses: PerRow<f64>,
    pub prices: PerRow<f64>,
    pub cut_prices: Vec<f64>,
    pub disk_price: f64,
    /// The length of the prices' steps against that of the values'.
    pub balance: f64,
}

impl Iterate {
    pub fn new(start: &[ColumnValue], prices: Vec<f64>, tuning: &Tuning) -> Self {
        let columns = start.iter().map(|used| used.column.index() + 1).max().unwrap_or(0);
        let mut values = PerColumn::from(vec![0.0; columns]);
        start.iter().for_each(|used| values[used.column] = used.value.max(0.0));
        Self {
            values,
            prices: prices.into(),
            balance: tuning.first_step_balance,
            ..Self::default()
        }
    }

    /// The columns in use.
    pub fn used(&self) -> impl Iterator<Item = ColumnValue> {
        let all =
            self.values.iter_enumerated().map(|(column, &value)| ColumnValue { column, value });
        all.filter(|used| used.value > 0.0)
    }

    /// Keeps only these columns, in this order.
    pub fn keep(&mut self, columns: &[ColumnId]) {
        let value = |&column: &ColumnId| self.values.get(column).copied().unwrap_or(0.0);
        self.values = columns.iter().map(value).collect();
    }

    /// Takes each cut's price off its points in `spare`, and sets `paid` to what each column pays
    /// for its pairs. That must come as zeros, one more than there are columns.
    #[inline]
    pub fn charge_cuts(&self, cuts: &Cuts, spare: &mut PerRow<f64>, paid: &mut PerColumn<f64>) {
        for (cut, &price) in cuts.iter().zip(&self.cut_prices).filter(|(_, price)| **price != 0.0) {
            cut.pairs.spread(price, paid);
            cut.points.iter().for_each(|&point| spare[point] -= price);
        }
        vectors::accumulate(&mut paid.raw);
    }

    /// Makes room for new columns and cuts, and gives the cuts' points the surplus that they have.
    pub(super) fn fit(&mut self, matrix: &Matrix, cuts: &Cuts) {
        self.values.resize(matrix.len(), 0.0);
        self.cut_prices.resize(cuts.len(), 0.0);
        let old = std::mem::take(&mut self.surpluses);
        if !cuts.is_empty() {
            let coverage = values::coverage(matrix, self.used(), self.prices.len());
            self.surpluses.resize(self.prices.len(), 0.0);
            for &point in cuts.iter().flat_map(|cut| cut.points) {
                let old = old.get(point).copied().unwrap_or(0.0);
                self.surpluses[point] = old.max(coverage[point] - 1.0);
            }
        }
    }

    /// Goes to its mirror image in `next`, and then this share of the way back to `start`.
    pub(super) fn reflect(&mut self, next: &Self, start: &Self, pull: f64) {
        let Self { values, surpluses, prices, cut_prices, .. } = self;
        let own = [&mut values.raw, &mut surpluses.raw, &mut prices.raw, cut_prices];
        for ((at, next), start) in own.into_iter().zip(next.parts()).zip(start.parts()) {
            vectors::reflect(at, next, start, pull);
        }
    }

    /// Lengthens the steps of whichever side has had the longer way to go from `start`.
    pub(super) fn rebalance(&mut self, start: &Self, lengths: &Self, least: f64) {
        let squared = |part: usize| -> f64 {
            let [now, then, steps] = [&*self, start, lengths].map(|it| it.parts()[part]);
            let moved = now.iter().zip(then).zip(steps).filter(|(_, step)| **step > 0.0);
            moved.map(|((now, then), step)| (now - then) * (now - then) / step).sum()
        };
        let (primal, dual) = (squared(0) + squared(1), squared(2) + squared(3));
        if primal > 0.0 && dual > 0.0 {
            self.balance = (self.balance * (dual / primal).sqrt().sqrt()).clamp(least, 1e3);
        }
    }

    fn parts(&self) -> [&[f64]; 4] {
        [&self.values.raw, &self.surpluses.raw, &self.prices.raw, &self.cut_prices]
    }
}
