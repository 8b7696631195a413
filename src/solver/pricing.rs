//! The bound that prices give.
//!
//! A point of weight w that n disks hold is worth w·min(1, n), which is at most (w - λ) + λ·n for
//! any price λ from 0 to w. Add that up: k disks cover at most Σ(w - λ) + k·μ, where μ is the
//! highest price of any disk. A branch's demand on a count takes a price in the same way.
//!
//! The LP only suggests prices. They are rounded to integers here and the bound is summed
//! exactly, so a numerical slip costs time and never truth.

use super::matrix::Matrix;
use super::spans::{self, SpanSet};

/// A concave function of how many disks hold a row: it is `weight` at `level`, and has slope
/// `below` up to there and `above` beyond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub weight: i64,
    pub level: i64,
    pub below: i64,
    pub above: i64,
}

impl Row {
    pub fn point(weight: i64) -> Self {
        Self { weight, level: 1, below: weight, above: 0 }
    }

    pub fn at_least(level: i64, penalty: i64) -> Self {
        Self { weight: 0, level, below: penalty, above: 0 }
    }

    pub fn at_most(level: i64, penalty: i64) -> Self {
        Self { weight: 0, level, below: 0, above: -penalty }
    }

    /// The row itself if it is a point, and an idle one otherwise.
    pub fn without_demand(&self) -> Self {
        if self.is_point() { *self } else { Self::default() }
    }

    pub fn is_point(&self) -> bool {
        self.weight > 0
    }
}

/// k disks cover at most `constant + k·slope`, both in units of 2^-shift.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    constant: i128,
    pub slope: i64,
    pub shift: u32,
}

impl Line {
    fn exact(&self, disks: usize) -> i128 {
        self.constant + i128::from(self.slope) * disks as i128
    }

    /// Far below any real weight stands for "no answer", and leaves room to add many such.
    pub fn bound(&self, disks: usize) -> i64 {
        (self.exact(disks) >> self.shift).clamp(-1 << 40, 1 << 60) as i64
    }

    pub fn estimate(&self, disks: usize) -> f64 {
        self.exact(disks) as f64 / (1u64 << self.shift) as f64
    }

    /// An answer heavier than `cutoff` has only disks priced above this.
    pub fn floor(&self, disks: usize, cutoff: i64) -> i64 {
        let gap = self.exact(disks) - (i128::from(cutoff + 1) << self.shift);
        (i128::from(self.slope) - gap - 1).clamp(-1 << 62, 1 << 62) as i64
    }

    /// No answer with a disk priced at `price` or less weighs more than this.
    pub fn bound_with(&self, disks: usize, price: i64) -> i64 {
        Self { constant: self.constant - i128::from(self.slope - price), ..*self }.bound(disks)
    }
}

/// A price for each row, in units of 2^-shift.
#[derive(Clone, Debug)]
pub struct Prices {
    pub of_rows: Vec<i64>,
    pub shift: u32,
}

impl Prices {
    /// Rounds suggested prices into their rows' ranges. A penalty is at most the total weight, and
    /// a few hundred of those fit in the ten bits that are left free.
    pub fn round(rows: &[Row], suggested: impl Iterator<Item = f64>) -> Self {
        let total: i64 = rows.iter().map(|row| row.weight).sum();
        let largest = rows.iter().fold(total, |most, row| most.max(row.below - row.above));
        let shift = largest.max(1).leading_zeros().saturating_sub(11);
        let unit = (1u64 << shift) as f64;
        let round = |(row, price): (&Row, f64)| match row.level {
            // A ban costs the bound nothing, so it takes its full price.
            0 => row.above << shift,
            _ => ((price * unit) as i64).clamp(row.above << shift, row.below << shift),
        };
        Self { of_rows: rows.iter().zip(suggested).map(round).collect(), shift }
    }

    /// The line over some of the rows, if no disk there is priced above `highest`.
    pub fn line(&self, rows: &[Row], among: impl Iterator<Item = usize>, highest: i64) -> Line {
        let term = |row: usize| {
            i128::from(rows[row].weight << self.shift)
                - i128::from(self.of_rows[row]) * i128::from(rows[row].level)
        };
        Line { constant: among.map(term).sum(), slope: highest.max(0), shift: self.shift }
    }

    pub fn of_columns(&self, matrix: &Matrix) -> Vec<i64> {
        let mut prefix = Vec::new();
        spans::prefix_sums(self.of_rows.iter().copied(), &mut prefix);
        matrix.iter().map(|column| column.sum(&prefix)).collect()
    }
}
