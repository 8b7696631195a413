//! The dual bound that prices give.
//!
//! A point of weight w that n disks hold is worth w·min(1, n), which is at most (w - λ) + λ·n for
//! any price λ from 0 to w. Add that up: k disks cover at most Σ(w - λ) + k·μ, where μ is the
//! highest price of any column. A branching row takes a price in the same way. A column's reduced
//! cost is its price less μ, and an answer that uses it loses that much of the bound.
//!
//! A cut's price comes out of the price of each of its points, where it pays for their surplus. It
//! is taken off a column's price for each pair, and added to the bound for each pair that is free.
//!
//! The LP only suggests prices. They are rounded to integers here and the bound is summed
//! exactly, so a numerical slip costs time and never truth.

use serde::{Deserialize, Serialize};

use super::odd_sets::Cuts;
use super::row::{self, Row};
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{PerColumn, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, SpanSet};

/// A penalty is at most the total weight, and a few hundred of those fit in these bits and a sign.
const FREE_BITS: u32 = 11;

/// With more constraints than this, prices are rounded more coarsely, so that their sum fits.
const MANY_CONSTRAINTS: usize = 256;
/// Far below any real weight, this stands for "no answer" and leaves room to add many such.
const INFEASIBLE: i128 = -1 << 40;

/// k disks cover at most `constant + k·highest`, both in units of 2^-shift.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct LagrangianBound {
    constant: i128,
    highest: Price,
    shift: u32,
}

impl LagrangianBound {
    fn exact(&self, disks: usize) -> i128 {
        self.constant + i128::from(self.highest.0) * disks as i128
    }

    pub fn at(&self, disks: usize) -> Weight {
        Weight((self.exact(disks) >> self.shift).clamp(INFEASIBLE, 1 << 60) as i64)
    }

    /// Before it is rounded down.
    pub fn estimate(&self, disks: usize) -> f64 {
        self.exact(disks) as f64 / (1u64 << self.shift) as f64
    }

    /// What each disk adds to the estimate.
    pub fn disk_price(&self) -> f64 {
        self.estimate(1) - self.estimate(0)
    }

    /// Reduced-cost fixing: an answer heavier than `cutoff` has only columns priced above this.
    pub fn threshold(&self, disks: usize, cutoff: Weight) -> Price {
        let gap = self.exact(disks) - (i128::from(cutoff.0 + 1) << self.shift);
        Price((i128::from(self.highest.0) - gap - 1).clamp(-1 << 62, 1 << 62) as i64)
    }

    /// The bound on the answers that have a column priced at `price` or less.
    pub fn with_column_at(&self, price: Price) -> Self {
        let reduced_cost = price - self.highest;
        Self { constant: self.constant + i128::from(reduced_cost.0), ..*self }
    }

    pub fn shift(&self) -> u32 {
        self.shift
    }

    pub fn highest(&self) -> Price {
        self.highest
    }

    /// The same or a little more, in units that leave room for prices up to this weight.
    pub fn coarse_enough_for(&self, total: Weight) -> Self {
        let shift = self.shift.min(total.0.leading_zeros().saturating_sub(FREE_BITS));
        let up = |value: i128| -(-value >> (self.shift - shift));
        Self {
            constant: up(self.constant),
            highest: Price(up(self.highest.0.into()) as i64),
            shift,
        }
    }

    /// The bound once there are also columns that are priced as high as this.
    pub fn raised_to(&self, highest: Price) -> Self {
        Self { highest: self.highest.max(highest), ..*self }
    }

    /// No fewer disks than this can cover so much.
    pub fn fewest_for(&self, weight: Weight) -> usize {
        let lacking = (i128::from(weight.0) << self.shift) - self.constant;
        (lacking.max(0) as u128).div_ceil(self.highest.0.max(1) as u128).min(1 << 32) as usize
    }
}

/// A price for each row, in units of 2^-shift.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Prices {
    pub of_rows: PerRow<Price>,
    pub shift: u32,
    /// The cuts that have a price, by their points.
    of_cuts: Vec<(Box<[RowId]>, Price)>,
    /// What single disks add to the bound, each by one of its rows.
    pub of_disks: Vec<(RowId, Price)>,
}

impl Prices {
    /// Rounds suggested prices into their rows' ranges.
    pub fn round(rows: &PerRow<Row>, suggested: impl Iterator<Item = f64>) -> Self {
        let ranges = rows.iter().map(|row| row.below - row.above);
        let largest = ranges.fold(row::total_weight(rows).max(Weight::UNIT), Weight::max);
        let crowds = rows.iter().rev().take_while(|row| !row.is_point()).count() / MANY_CONSTRAINTS;
        let shift = largest.0.leading_zeros().saturating_sub(FREE_BITS + (2 * crowds + 1).ilog2());
        let unit = (1u64 << shift) as f64;
        let round = |(row, price): (&Row, f64)| match row.level {
            // A ban costs the bound nothing, so it takes its full price.
            0 => row.above.to_price(shift),
            _ => Price((price * unit) as i64)
                .clamp(row.above.to_price(shift), row.below.to_price(shift)),
        };
        let of_rows: PerRow<Price> = rows.iter().zip(suggested).map(round).collect();
        debug_assert_eq!(of_rows.len(), rows.len());
        Self { of_rows, shift, of_cuts: Vec::new(), of_disks: Vec::new() }
    }

    /// Rounds suggested prices of cuts, as far as their points' weights can pay for them, and raises
    /// the points' prices to match. Returns the price of each column.
    pub fn with_cuts(
        &mut self,
        rows: &PerRow<Row>,
        matrix: &Matrix,
        cuts: &Cuts,
        suggested: &[f64],
    ) -> PerColumn<Price> {
        debug_assert!(self.of_cuts.is_empty());
        let mut taken = PerRow::from(vec![Price::ZERO; rows.len()]);
        let mut paid = PerColumn::from(vec![Price::ZERO; matrix.len() + 1]);
        for (cut, suggested) in cuts.iter().zip(suggested) {
            let left = |&point: &RowId| rows[point].weight.to_price(self.shift) - taken[point];
            let price = Price((suggested * self.unit()) as i64);
            let price = cut.points.iter().map(left).fold(price, Price::min);
            if price > Price::ZERO {
                for &point in cut.points {
                    taken[point] += price;
                    self.of_rows[point] = self.of_rows[point].max(taken[point]);
                }
                cut.pairs.spread(price, &mut paid);
                self.of_cuts.push((cut.points.into(), price));
            }
        }
        let (mut of_columns, mut sum) = (self.of_columns(matrix), Price::ZERO);
        for (price, step) in of_columns.iter_mut().zip(paid) {
            sum += step;
            *price -= sum;
        }
        of_columns
    }

    /// A site opens once. So all that a column is priced above the k-th highest can go into the
    /// bound once, and come off that column.
    pub fn open_once(&mut self, of_columns: &mut PerColumn<Price>, matrix: &Matrix, disks: usize) {
        let mut highest = Vec::from_iter(of_columns.iter().copied().filter(|&it| it > Price::ZERO));
        let ceiling = match disks.checked_sub(1).filter(|&last| last < highest.len()) {
            Some(last) => *highest.select_nth_unstable_by_key(last, |&price| -price).1,
            None => Price::ZERO,
        };
        for (price, rows) in of_columns.iter_mut().zip(matrix.iter()).filter(|it| *it.0 > ceiling) {
            self.of_disks.push((rows[0].start, std::mem::replace(price, ceiling) - ceiling));
        }
    }

    /// The price of a unit of weight.
    pub fn unit(&self) -> f64 {
        Weight::UNIT.to_price(self.shift).as_f64()
    }

    /// The bound, if no column is priced above `highest`.
    pub fn bound(&self, rows: &PerRow<Row>, highest: Price) -> LagrangianBound {
        self.bound_over(rows, |_| true, highest)
    }

    /// The bound on what columns gain from some of the rows.
    pub fn bound_over(
        &self,
        rows: &PerRow<Row>,
        is_among: impl Fn(RowId) -> bool,
        highest: Price,
    ) -> LagrangianBound {
        let term = |row: RowId| {
            i128::from(rows[row].weight.to_price(self.shift).0)
                - i128::from(self.of_rows[row].0) * i128::from(rows[row].level)
        };
        let of_cut = |(points, price): &(Box<[RowId]>, Price)| {
            i128::from(price.0) * (points.iter().filter(|&&it| is_among(it)).count() / 2) as i128
        };
        let terms = rows.keys().filter(|&row| is_among(row)).map(term);
        let of_disks =
            self.of_disks.iter().filter(|it| is_among(it.0)).map(|it| i128::from(it.1.0));
        let constant = terms.chain(self.of_cuts.iter().map(of_cut)).chain(of_disks).sum();
        let highest = highest.max(Price::ZERO);
        LagrangianBound { constant, highest, shift: self.shift }
    }

    /// What the rows of each column are priced at.
    pub fn of_columns(&self, matrix: &Matrix) -> PerColumn<Price> {
        let mut prefix = PerRow::new();
        spans::prefix_sums(self.of_rows.iter().copied(), &mut prefix);
        matrix.iter().map(|column| column.sum(&prefix)).collect()
    }
}
