//! The dense inverse of the square matrix of tight rows against basic columns.
//!
//! Its row t tells how the basic shares move when tight row t's coverage rises by one and the
//! others stay.

use multiversion::multiversion;

use crate::geometry::kernels::vectorised;
use crate::solver::meter::Meter;

/// An entry this small is what is left of an exact 0.
const DUST: f64 = 1e-13;

#[derive(Clone, Default)]
pub struct Kernel {
    size: usize,
    stride: usize,
    entries: Vec<f64>,
}

vectorised! {
    add_scaled, add_scaled_plain, (sum: &mut [f64], values: &[f64], factor: f64) {
        sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
    }
}

vectorised! {
    /// Sums in sixteen fixed lanes, so that every instruction set rounds alike.
    dot, dot_plain, (a: &[f64], b: &[f64]) -> f64 {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
        let mut sums = [0.0; 16];
        for (a, b) in a.iter().zip(b) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        let quarters: [f64; 4] = std::array::from_fn(|k| (sums[k] + sums[k + 8]) + (sums[k + 4] + sums[k + 12]));
        let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
        (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]) + rest
    }
}

/// Turns differences into values. Four at a time, so that the additions need not wait in line.
pub fn accumulate(values: &mut [f64]) {
    let (fours, rest) = values.as_chunks_mut::<4>();
    let mut sum = 0.0;
    for [a, b, c, d] in fours {
        let (first, second) = (*a + *b, *c + *d);
        (*a, *b, *c, *d) = (sum + *a, sum + first, sum + (first + *c), sum + (first + second));
        sum = *d;
    }
    for value in rest {
        sum += *value;
        *value = sum;
    }
}

pub fn prefix_sums(values: &[f64], prefix: &mut Vec<f64>) {
    prefix.clear();
    prefix.push(0.0);
    prefix.extend_from_slice(values);
    accumulate(prefix);
}

impl Kernel {
    /// Takes, for each basic column, the tight rows that it holds. Gives up if they are dependent,
    /// or if told to stop.
    pub fn invert(columns: Vec<Vec<usize>>, meter: &mut Meter) -> Option<Self> {
        // From the identity, bring in one column at a time where its pivot is largest.
        let size = columns.len();
        let mut kernel = Self { size, stride: size + 8, entries: vec![0.0; (size + 8) * size] };
        (0..size).for_each(|slot| kernel.row_mut(slot)[slot] = 1.0);
        let (mut free, mut slots): (Vec<usize>, _) = ((0..size).collect(), vec![0; size]);
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by_key(|&column| columns[column].len());
        for (done, column) in order.into_iter().enumerate() {
            let mut direction = vec![0.0; size];
            columns[column]
                .iter()
                .for_each(|&row| add_scaled(&mut direction, kernel.row(row), -1.0));
            let largest = |a: &usize, b: &usize| {
                direction[free[*a]].abs().total_cmp(&direction[free[*b]].abs())
            };
            let slot = free.swap_remove((0..free.len()).max_by(largest)?);
            if direction[slot].abs() < 1e-9
                || (size > 256 && done % 16 == 0 && meter.control.should_stop())
            {
                return None;
            }
            kernel.replace_column(slot, &direction);
            slots[column] = slot;
        }
        meter.spend(size * size * (10 + size / 20));
        for row in 0..size {
            let shuffled = kernel.row(row).to_vec();
            kernel
                .row_mut(row)
                .iter_mut()
                .zip(&slots)
                .for_each(|(entry, &slot)| *entry = shuffled[slot]);
        }
        Some(kernel)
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

    /// The sum of some columns: how their total share follows each tight row.
    pub fn sum_columns(&self, slots: &[usize]) -> Vec<f64> {
        (0..self.size)
            .map(|row| self.row(row))
            .map(|row| slots.iter().map(|&slot| row[slot]).sum())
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
            let mut entries = vec![0.0; stride * self.size];
            for (row, wider) in entries.chunks_mut(stride).enumerate() {
                wider[..self.size].copy_from_slice(self.row(row));
            }
            (self.stride, self.entries) = (stride, entries);
        }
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
        self.eliminate(&pivot, &self.sum_columns(&[column]));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_and_the_scalar_paths_round_alike() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..100 {
            let [a, b] = [(); 2].map(|()| (0..length).map(|_| rng.f64() - 0.5).collect::<Vec<_>>());
            assert_eq!(dot(&a, &b).to_bits(), dot_plain(&a, &b).to_bits());
            let (mut fast, mut plain) = (a.clone(), a);
            add_scaled(&mut fast, &b, 0.3);
            add_scaled_plain(&mut plain, &b, 0.3);
            assert_eq!(fast, plain);
        }
    }
}
