//! Good answers at once: round the LP's values, then swap one disk at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerRow};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::bound::row::Row;
use crate::solver::control::Meter;
use crate::solver::lp::ColumnValue;
use crate::solver::pool::Choice;

/// Lets a basic column whose value is 0 still be taken.
const LEAST_VALUE: f64 = 1e-3;

/// Some columns of a matrix, and how many of them hold each row.
pub struct Swaps<'a> {
    rows: &'a PerRow<Row>,
    matrix: &'a Matrix,
    counts: PerRow<u32>,
    /// The weight of each row that none holds.
    open: PerRow<Weight>,
    prefix: PerRow<Weight>,
    pub choice: Choice,
}

impl<'a> Swaps<'a> {
    pub fn new(rows: &'a PerRow<Row>, matrix: &'a Matrix) -> Self {
        let (counts, open) = (vec![0; rows.len()].into(), rows.iter().map(|r| r.weight).collect());
        Self { rows, matrix, counts, open, prefix: PerRow::new(), choice: Choice::default() }
    }

    pub fn add(&mut self, column: ColumnId) {
        self.matrix[column].ids().for_each(|row| {
            self.choice.weight += std::mem::take(&mut self.open[row]);
            self.counts[row] += 1;
        });
        self.choice.columns.push(column);
    }

    /// Takes the columns that are nearly whole, then those with the most value times gain.
    pub fn round(&mut self, values: &[ColumnValue], disks: usize, meter: &mut Meter) {
        let sure = values.iter().filter(|used| used.value > meter.tuning.sure_value);
        sure.take(disks).for_each(|used| self.add(used.column));
        let raised = |used: &ColumnValue| ColumnValue::new(used.column, used.value + LEAST_VALUE);
        self.add_greedily(values.iter().map(raised), disks, meter);
    }

    /// Adds the column that gains most, until there are `disks` or none gains.
    pub fn fill(&mut self, among: impl Iterator<Item = ColumnId>, disks: usize, meter: &mut Meter) {
        self.add_greedily(among.map(|column| ColumnValue::new(column, 1.0)), disks, meter);
    }

    /// Gains only fall, so a column is summed again only when it comes to the top.
    fn add_greedily(
        &mut self,
        among: impl Iterator<Item = ColumnValue>,
        disks: usize,
        meter: &mut Meter,
    ) {
        if self.choice.columns.len() >= disks {
            return;
        }
        let among: Vec<ColumnValue> = among.collect();
        spans::prefix_sums(self.open.iter().copied(), &mut self.prefix);
        // Positive floats sort as their bits do.
        let entry =
            |at: usize, gain: Weight| ((gain.as_f64() * among[at].value).to_bits(), Reverse(at));
        let first = |at: usize| entry(at, self.matrix[among[at].column].sum(&self.prefix));
        let mut queue: BinaryHeap<_> = (0..among.len()).map(first).collect();
        meter.spend(self.open.len() + among.len() * (10 + self.matrix.spans_per_set()));
        for turn in 1usize.. {
            let Some(old @ (_, Reverse(at))) = queue.pop() else { break };
            if self.choice.columns.len() >= disks || (turn % 64 == 0 && meter.control.should_stop())
            {
                break;
            }
            let rows = &self.matrix[among[at].column];
            let gain: Weight = rows.iter().flat_map(|it| &self.open.raw[it.range()]).copied().sum();
            meter.spend(40 + 4 * rows.len() + rows.size() / 2);
            match entry(at, gain) {
                _ if gain == Weight::ZERO => {}
                new if new == old => self.add(among[at].column),
                new => queue.push(new),
            }
        }
    }

    /// Whether an LP that covers this much leaves room for a better answer.
    pub fn is_below(&self, covered: f64) -> bool {
        self.choice.weight.as_f64() < covered - 0.5
    }

    /// Fills up to `disks`, then moves each disk to the best of `among` until none moves.
    pub fn polish(
        &mut self,
        among: impl Iterator<Item = ColumnId> + Clone,
        disks: usize,
        meter: &mut Meter,
    ) {
        let mut unmoved = 0;
        while unmoved < self.choice.columns.len().max(1) && !meter.control.should_stop() {
            let before = self.choice.weight;
            let old = (self.choice.columns.len() >= disks).then(|| self.remove_first());
            let columns = old.into_iter().chain(among.clone());
            if let Some(column) = self.best(columns.map(|at| ColumnValue::new(at, 1.0)), meter) {
                self.add(column);
            }
            unmoved = if self.choice.weight > before { 0 } else { unmoved + 1 };
        }
    }

    pub fn polish_everywhere(&mut self, disks: usize, meter: &mut Meter) {
        self.polish(self.matrix.keys(), disks, meter);
    }

    /// Adds some columns and, if they are fewer than `disks`, the best others.
    pub fn complete(mut self, columns: &[ColumnId], disks: usize, meter: &mut Meter) -> Choice {
        columns.iter().take(disks).for_each(|&column| self.add(column));
        if columns.len() < disks {
            self.polish_everywhere(disks, meter);
        }
        self.choice
    }

    fn remove_first(&mut self) -> ColumnId {
        let column = self.choice.columns.remove(0);
        self.matrix[column].ids().for_each(|row| {
            self.counts[row] -= 1;
            self.open[row] = self.rows[row].weight * i64::from(self.counts[row] == 0);
            self.choice.weight -= self.open[row];
        });
        column
    }

    /// The first column whose gain times its value is highest, if any gains.
    fn best(
        &mut self,
        columns: impl Iterator<Item = ColumnValue>,
        meter: &mut Meter,
    ) -> Option<ColumnId> {
        spans::prefix_sums(self.open.iter().copied(), &mut self.prefix);
        let (mut highest, mut best, mut ticks) = (0.0, None, self.open.len());
        columns.for_each(|ColumnValue { column, value }| {
            let spans = &self.matrix[column];
            ticks += 4 + spans.len();
            let score = spans.sum(&self.prefix).as_f64() * value;
            if score > highest {
                (highest, best) = (score, Some(column));
            }
        });
        meter.spend(ticks);
        best
    }
}
