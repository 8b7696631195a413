//! Good answers at once: round the LP's shares, then swap one disk at a time.

use crate::solver::matrix::Matrix;
use crate::solver::meter::Meter;
use crate::solver::pricing::Row;
use crate::solver::spans::{self, SpanSet};

/// Some columns of a matrix, and how many of them hold each row.
pub struct Swaps<'a> {
    rows: &'a [Row],
    matrix: &'a Matrix,
    counts: Vec<u32>,
    /// The weight of each row that none holds.
    open: Vec<i64>,
    prefix: Vec<i64>,
    pub chosen: Vec<u32>,
    pub weight: i64,
}

impl<'a> Swaps<'a> {
    pub fn new(rows: &'a [Row], matrix: &'a Matrix) -> Self {
        let open = rows.iter().map(|row| row.weight).collect();
        Self {
            rows,
            matrix,
            counts: vec![0; rows.len()],
            open,
            prefix: Vec::new(),
            chosen: Vec::new(),
            weight: 0,
        }
    }

    pub fn add(&mut self, column: u32) {
        for row in self.matrix.get(column as usize).indices() {
            self.weight += std::mem::take(&mut self.open[row]);
            self.counts[row] += 1;
        }
        self.chosen.push(column);
    }

    /// Takes the whole shares, then those with the most share of what is left to gain.
    pub fn round(&mut self, shares: &[(u32, f64)], disks: usize, meter: &mut Meter) {
        for &(column, _) in shares.iter().filter(|(_, share)| *share > 0.9).take(disks) {
            self.add(column);
        }
        while self.chosen.len() < disks && !meter.control.should_stop() {
            match self.best(shares.iter().map(|&(column, share)| (column, share + 1e-3)), meter) {
                Some(column) => self.add(column),
                None => break,
            }
        }
    }

    /// Fills up to `disks`, then moves each disk to the best of `among` until none moves.
    pub fn polish(&mut self, among: &[u32], disks: usize, meter: &mut Meter) {
        let mut unmoved = 0;
        while unmoved < self.chosen.len().max(1) && !meter.control.should_stop() {
            let before = self.weight;
            let old = (self.chosen.len() >= disks).then(|| self.remove_first());
            let candidates = old.into_iter().chain(among.iter().copied());
            if let Some(column) = self.best(candidates.map(|column| (column, 1.0)), meter) {
                self.add(column);
            }
            unmoved = if self.weight > before { 0 } else { unmoved + 1 };
        }
    }

    pub fn polish_everywhere(&mut self, disks: usize, meter: &mut Meter) {
        self.polish(&(0..self.matrix.len() as u32).collect::<Vec<_>>(), disks, meter);
    }

    fn remove_first(&mut self) -> u32 {
        let column = self.chosen.remove(0);
        for row in self.matrix.get(column as usize).indices() {
            self.counts[row] -= 1;
            self.open[row] = if self.counts[row] == 0 { self.rows[row].weight } else { 0 };
            self.weight -= self.open[row];
        }
        column
    }

    /// The first column whose gain times its factor is highest, if any gains.
    fn best(
        &mut self,
        columns: impl Iterator<Item = (u32, f64)>,
        meter: &mut Meter,
    ) -> Option<u32> {
        spans::prefix_sums(self.open.iter().copied(), &mut self.prefix);
        meter.spend(self.open.len());
        let (mut highest, mut best) = (0.0, None);
        for (column, factor) in columns {
            let spans = self.matrix.get(column as usize);
            meter.spend(4 + spans.len());
            let score = spans.sum(&self.prefix) as f64 * factor;
            if score > highest {
                (highest, best) = (score, Some(column));
            }
        }
        best
    }
}
