//! Good answers at once: round the LP's values, then swap one disk at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Meter, vec_bytes};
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
        among: impl Iterator<Item = ColumnId>,
        disks: usize,
        meter: &mut Meter,
    ) {
        let among: Vec<ColumnId> = among.collect();
        self.fill(among.iter().copied(), disks, meter);
        let Some(mut gains) = Gains::new(&self.matrix.select(&among), &self.open, meter) else {
            return;
        };
        let (count, mut unmoved, mut sole) = (self.choice.columns.len(), 0, Vec::new());
        for (turn, disk) in (0..count).cycle().enumerate() {
            if unmoved == count || (turn % 16 == 0 && meter.control.should_stop()) {
                break;
            }
            let old = self.choice.columns[disk];
            sole.clear();
            sole.extend(
                self.matrix[old]
                    .ids()
                    .filter(|&row| self.counts[row] == 1)
                    .map(|row| (row, self.rows[row].weight)),
            );
            meter.spend(30 + 2 * self.matrix[old].size());
            unmoved += 1;
            if let Some(better) = gains.better_than(&sole, meter) {
                let new = among[usize::from(better)];
                let changes = [(new, 1), (old, -1)].map(|(column, step)| self.count(column, step));
                gains.add(&changes.concat(), meter);
                (self.choice.columns[disk], unmoved) = (new, 1);
            }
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

    /// Counts a column in or out. Returns each row that this opens or covers, with its change.
    fn count(&mut self, column: ColumnId, step: i32) -> Vec<(RowId, Weight)> {
        let changes = self.matrix[column].ids().filter_map(|row| {
            self.counts[row] = self.counts[row].wrapping_add_signed(step);
            let open = self.rows[row].weight * i64::from(self.counts[row] == 0);
            let change = open - std::mem::replace(&mut self.open[row], open);
            self.choice.weight -= change;
            (change != Weight::ZERO).then_some((row, change))
        });
        changes.collect()
    }
}

/// What each column would add, kept up to date at the cost of the stretch that a move touches.
struct Gains {
    by_row: Transpose,
    of_columns: PerColumn<Weight>,
    /// No gain is higher.
    highest: Weight,
    /// Zeros between uses.
    differences: PerColumn<Weight>,
    _charge: Charge,
}

impl Gains {
    /// None if there is no room.
    fn new(matrix: &Matrix, open: &PerRow<Weight>, meter: &mut Meter) -> Option<Self> {
        let by_row = matrix.transpose_within(open.len(), meter.memory().available())?;
        let mut prefix = PerRow::new();
        spans::prefix_sums(open.iter().copied(), &mut prefix);
        let of_columns: PerColumn<Weight> = matrix.iter().map(|rows| rows.sum(&prefix)).collect();
        meter.spend(4 * open.len() + 8 * matrix.span_count() + 8 * by_row.span_count());
        Some(Self {
            _charge: meter.charge(by_row.bytes() + 2 * vec_bytes(&of_columns.raw)),
            highest: of_columns.iter().copied().max()?,
            differences: vec![Weight::ZERO; matrix.len() + 1].into(),
            by_row,
            of_columns,
        })
    }

    /// The best column for a disk that alone holds these rows, if it gains more than they weigh.
    fn better_than(&mut self, sole: &[(RowId, Weight)], meter: &mut Meter) -> Option<ColumnId> {
        let mut best = (sole.iter().map(|&(_, weight)| weight).sum(), None);
        self.visit(sole, meter, |column, gain, kept| {
            if *gain + kept > best.0 {
                best = (*gain + kept, Some(column));
            }
        });
        if self.highest > best.0 {
            let (column, &gain) =
                self.of_columns.iter_enumerated().max_by_key(|&(_, gain)| gain)?;
            meter.spend(self.of_columns.len());
            self.highest = gain;
            best.1 = (gain > best.0).then_some(column).or(best.1);
        }
        best.1
    }

    fn add(&mut self, changes: &[(RowId, Weight)], meter: &mut Meter) {
        let mut highest = self.highest;
        self.visit(changes, meter, |_, gain, change| {
            *gain += change;
            highest = highest.max(*gain);
        });
        self.highest = highest;
    }

    /// Shows a stretch of the columns, each with its gain and the sum of the amounts that it holds.
    #[inline]
    fn visit(
        &mut self,
        amounts: &[(RowId, Weight)],
        meter: &mut Meter,
        mut see: impl FnMut(ColumnId, &mut Weight, Weight),
    ) {
        let (mut first, mut end) = (usize::MAX, 0);
        for &(row, amount) in amounts {
            let columns = &self.by_row[row];
            columns.spread(amount, &mut self.differences);
            first = columns.first().map_or(first, |span| span.range().start.min(first));
            end = columns.last().map_or(end, |span| span.range().end.max(end));
            meter.spend(6 + 2 * columns.len());
        }
        let (stretch, mut sum) = (first.min(end)..end, Weight::ZERO);
        meter.spend(stretch.len());
        let columns = self.of_columns.raw[stretch.clone()]
            .iter_mut()
            .zip(&mut self.differences.raw[stretch.clone()]);
        for (at, (gain, step)) in stretch.zip(columns) {
            sum += std::mem::take(step);
            see(at.into(), gain, sum);
        }
        self.differences.raw[end] = Weight::ZERO;
    }
}
