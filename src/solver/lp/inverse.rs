//! The dense inverse of the square matrix of tight rows against basic columns.
//!
//! Its row t tells how the basic values move when tight row t's coverage rises by one and the
//! others stay.

use serde::{Deserialize, Serialize};

use super::vectors::add_scaled;
use crate::solver::control::Meter;

/// An entry this small is what is left of an exact 0.
const DUST: f64 = 1e-13;

/// A smaller pivot means that the columns are dependent.
const SINGULAR: f64 = 1e-9;

/// A slot of the basis, and an entry of the matrix there.
pub type Term = (usize, f64);

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Inverse {
    size: usize,
    stride: usize,
    entries: Vec<f64>,
}

impl Inverse {
    /// Takes, for each basic column, the tight rows that it holds. Gives up if they are dependent,
    /// or if told to stop.
    pub fn invert(columns: Vec<Vec<Term>>, meter: &mut Meter) -> Option<Self> {
        // From the identity, bring in one column at a time where its pivot is largest.
        let size = columns.len();
        let mut inverse = Self { size, stride: size + 8, entries: vec![0.0; (size + 8) * size] };
        (0..size).for_each(|slot| inverse.row_mut(slot)[slot] = 1.0);
        let (mut free, mut slots): (Vec<usize>, _) = ((0..size).collect(), vec![0; size]);
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by_key(|&column| columns[column].len());
        for (done, column) in order.into_iter().enumerate() {
            let mut direction = vec![0.0; size];
            columns[column]
                .iter()
                .for_each(|&(row, entry)| add_scaled(&mut direction, inverse.row(row), -entry));
            let largest = |a: &usize, b: &usize| {
                direction[free[*a]].abs().total_cmp(&direction[free[*b]].abs())
            };
            let slot = free.swap_remove((0..free.len()).max_by(largest)?);
            if direction[slot].abs() < SINGULAR
                || (size > 256 && done % 16 == 0 && meter.control.should_stop())
            {
                return None;
            }
            inverse.replace_column(slot, &direction);
            slots[column] = slot;
        }
        meter.spend(size * size * (10 + size / 20));
        for row in 0..size {
            let shuffled = inverse.row(row).to_vec();
            inverse
                .row_mut(row)
                .iter_mut()
                .zip(&slots)
                .for_each(|(entry, &slot)| *entry = shuffled[slot]);
        }
        Some(inverse)
    }

    pub fn bytes(&self) -> usize {
        8 * self.entries.capacity()
    }

    #[inline]
    pub fn row(&self, slot: usize) -> &[f64] {
        &self.entries[slot * self.stride..][..self.size]
    }

    #[inline]
    fn row_mut(&mut self, slot: usize) -> &mut [f64] {
        &mut self.entries[slot * self.stride..][..self.size]
    }

    /// The sum of some columns: how their total value follows each tight row.
    pub fn sum_columns(&self, terms: &[Term]) -> Vec<f64> {
        (0..self.size)
            .map(|row| self.row(row))
            .map(|row| terms.iter().map(|&(slot, times)| times * row[slot]).sum())
            .collect()
    }

    pub fn replace_column(&mut self, slot: usize, direction: &[f64]) {
        for row in 0..self.size {
            let row = self.row_mut(row);
            let factor = if row[slot].abs() > DUST { -row[slot] / direction[slot] } else { 0.0 };
            if factor != 0.0 {
                add_scaled(row, direction, factor);
            }
            row[slot] = factor;
        }
    }

    pub fn replace_row(&mut self, slot: usize, over: &[f64]) {
        let pivot: Vec<f64> = self.row(slot).iter().map(|entry| entry / over[slot]).collect();
        self.eliminate(&pivot, over);
        self.row_mut(slot).copy_from_slice(&pivot);
    }

    /// Adds a column and a row.
    pub fn grow(&mut self, direction: &[f64], over: &[f64], rate: f64) {
        if self.size == self.stride {
            let stride = self.size + self.size / 4 + 8;
            let mut entries = Vec::with_capacity(stride * stride);
            entries.resize(stride * self.size, 0.0);
            for (row, wider) in entries.chunks_mut(stride).enumerate() {
                wider[..self.size].copy_from_slice(self.row(row));
            }
            (self.stride, self.entries) = (stride, entries);
        }
        // A vector that is left to grow by itself doubles.
        self.entries.reserve_exact(self.stride * self.stride - self.entries.len());
        self.size += 1;
        self.entries.resize(self.stride * self.size, 0.0);
        let last = self.size - 1;
        (0..last).for_each(|row| self.row_mut(row)[last] = 0.0);
        let pivot: Vec<f64> = direction.iter().chain(&[1.0]).map(|entry| entry / rate).collect();
        self.eliminate(&pivot, over);
        self.row_mut(last).copy_from_slice(&pivot);
    }

    /// Removes a row and a column. The last of each takes its place.
    pub fn shrink(&mut self, row: usize, column: usize) {
        let pivot: Vec<f64> =
            self.row(row).iter().map(|entry| entry / self.row(row)[column]).collect();
        self.eliminate(&pivot, &self.sum_columns(&[(column, 1.0)]));
        let last = self.size - 1;
        self.entries
            .copy_within(last * self.stride..last * self.stride + self.size, row * self.stride);
        (0..last).for_each(|row| self.row_mut(row).swap(column, last));
        self.size = last;
        self.entries.truncate(self.stride * last);
    }

    fn eliminate(&mut self, pivot: &[f64], factors: &[f64]) {
        for (row, &factor) in factors.iter().enumerate().filter(|(_, factor)| factor.abs() > DUST) {
            add_scaled(self.row_mut(row), pivot, -factor);
        }
    }
}
