//! A first-order method for the same LP, for when the kernel would be large.
//!
//! Shares climb toward the dear columns while prices fall on the rows covered more than once: the
//! primal-dual hybrid gradient, reflected and pulled back to its start as in Halpern's iteration.
//! A step costs two passes over the matrix, however many columns have a share. It reaches four or
//! five digits, which is enough to bound and to list.

use super::kernel;
use crate::solver::matrix::Matrix;
use crate::solver::meter::Meter;
use crate::solver::pricing::Row;
use crate::solver::spans::SpanSet;

/// A column without a share steps as if it had this one.
const IDLE_SHARE: f64 = 0.1;

#[derive(Clone)]
struct Iterate {
    shares: Vec<f64>,
    prices: Vec<f64>,
}

pub struct Gradient {
    disks: f64,
    weights: Vec<f64>,
    current: Iterate,
    disk_price: f64,
    /// The length of the prices' steps against that of the shares'.
    balance: f64,
    steps: usize,
    covered: f64,
}

impl Gradient {
    pub fn new(rows: &[Row], disks: usize, shares: &[(u32, f64)], prices: Vec<f64>) -> Self {
        let mut dense =
            vec![0.0; shares.iter().map(|&(column, _)| column as usize + 1).max().unwrap_or(0)];
        shares.iter().for_each(|&(column, share)| dense[column as usize] = share.max(0.0));
        Self {
            disks: disks as f64,
            weights: rows.iter().map(|row| row.weight as f64).collect(),
            current: Iterate { shares: dense, prices },
            disk_price: 0.0,
            balance: 0.3,
            steps: 0,
            covered: 0.0,
        }
    }

    pub fn shares(&self) -> Vec<(u32, f64)> {
        (0..).zip(self.current.shares.iter().copied()).filter(|&(_, share)| share > 0.0).collect()
    }

    pub fn prices(&self) -> &[f64] {
        &self.current.prices
    }

    /// The weight that the shares cover.
    pub fn covered(&self) -> f64 {
        self.covered
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Keeps only these columns, in this order.
    pub fn keep(&mut self, columns: &[usize]) {
        let share = |&column: &usize| self.current.shares.get(column).copied().unwrap_or(0.0);
        self.current.shares = columns.iter().map(share).collect();
    }

    /// Runs from one restart to the next. Runs lengthen, since later progress is slower.
    pub fn run(&mut self, matrix: &Matrix, meter: &mut Meter) {
        self.current.shares.resize(matrix.len(), 0.0);
        let (share_steps, price_steps) = self.step_lengths(matrix);
        let start = self.current.clone();
        let (mut at, mut next) = (start.clone(), start.clone());
        let (mut prefix, mut coverage) = (Vec::new(), vec![0.0; self.weights.len() + 1]);
        let mut climbed = vec![0.0; matrix.len()];
        let length = (self.steps / 8).clamp(40, 1000);
        for step in 0..length {
            kernel::prefix_sums(&at.prices, &mut prefix);
            for (column, climbed) in climbed.iter_mut().enumerate() {
                *climbed =
                    at.shares[column] + share_steps[column] * matrix.get(column).sum(&prefix);
            }
            self.project(&climbed, &share_steps, &mut next.shares);
            coverage.fill(0.0);
            for (column, (new, old)) in next.shares.iter().zip(&at.shares).enumerate() {
                if 2.0 * new != *old {
                    matrix.get(column).spread(2.0 * new - old, &mut coverage);
                }
            }
            kernel::accumulate(&mut coverage);
            let rows = at.prices.iter().zip(&coverage).zip(price_steps.iter().zip(&self.weights));
            for (new, ((old, coverage), (step, &weight))) in next.prices.iter_mut().zip(rows) {
                let moved = old + step * (1.0 - coverage);
                *new = if moved > weight {
                    weight
                } else if moved > 0.0 {
                    moved
                } else {
                    0.0
                };
            }
            let pull = 1.0 / (step + 2) as f64;
            reflect(&mut at.shares, &next.shares, &start.shares, pull);
            reflect(&mut at.prices, &next.prices, &start.prices, pull);
            meter.spend(3 * self.weights.len() + 10 * matrix.len() + 2 * matrix.span_count());
            if meter.control.should_stop() {
                break;
            }
        }
        self.steps += length;
        let moved = [
            distance(&next.shares, &start.shares, &share_steps),
            distance(&next.prices, &start.prices, &price_steps),
        ];
        if moved.iter().all(|&distance| distance > 0.0) {
            self.balance = (self.balance * (moved[1] / moved[0]).sqrt()).clamp(1e-3, 1e3);
        }
        self.covered = self
            .weights
            .iter()
            .zip(cover(matrix, &next.shares, self.weights.len()))
            .map(|(w, held)| w * held.min(1.0))
            .sum();
        self.current = next;
    }

    /// Pock and Chambolle's safe steps. A column's step grows with its share, so that the many idle
    /// ones do not slow the prices.
    fn step_lengths(&self, matrix: &Matrix) -> (Vec<f64>, Vec<f64>) {
        let sizes: Vec<f64> = self.current.shares.iter().map(|share| share + IDLE_SHARE).collect();
        let mut prefix = Vec::new();
        kernel::prefix_sums(&self.weights, &mut prefix);
        let of_column = |(column, size): (usize, &f64)| {
            size / (self.balance * matrix.get(column).sum(&prefix).max(1.0))
        };
        let crowds = cover(matrix, &sizes, self.weights.len());
        let of_row = |(weight, crowd): (&f64, f64)| self.balance * weight / crowd.max(1e-3);
        (
            sizes.iter().enumerate().map(of_column).collect(),
            self.weights.iter().zip(crowds).map(of_row).collect(),
        )
    }

    /// Finds the price of a disk at which the shares add up to the count, by Newton's method.
    fn project(&mut self, climbed: &[f64], steps: &[f64], shares: &mut [f64]) {
        for _ in 0..50 {
            let (mut sum, mut slope) = (0.0, 0.0);
            for ((share, climbed), &step) in shares.iter_mut().zip(climbed).zip(steps) {
                let left = climbed - step * self.disk_price;
                *share = if left > 0.0 { left } else { 0.0 };
                sum += *share;
                slope += step * f64::from(u8::from(left > 0.0));
            }
            let excess = sum - self.disks;
            if excess.abs() < 1e-7 * self.disks || (excess < 0.0 && self.disk_price == 0.0) {
                break;
            }
            self.disk_price = (self.disk_price + excess / slope).max(0.0);
        }
    }
}

fn cover(matrix: &Matrix, shares: &[f64], rows: usize) -> Vec<f64> {
    let mut coverage = vec![0.0; rows + 1];
    matrix.iter().zip(shares).for_each(|(column, &share)| column.spread(share, &mut coverage));
    kernel::accumulate(&mut coverage);
    coverage
}

fn reflect(at: &mut [f64], next: &[f64], start: &[f64], pull: f64) {
    for (at, (next, start)) in at.iter_mut().zip(next.iter().zip(start)) {
        *at = (1.0 - pull) * (2.0 * next - *at) + pull * start;
    }
}

/// In the norm that the step lengths define.
fn distance(a: &[f64], b: &[f64], steps: &[f64]) -> f64 {
    a.iter().zip(b).zip(steps).map(|((a, b), step)| (a - b) * (a - b) / step).sum::<f64>().sqrt()
}
