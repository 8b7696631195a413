//! The primal simplex method with long steps: it follows an edge for as long as the weight rises.

use multiversion::multiversion;

use super::columns::Columns;
use super::simplex::{Entering, Leaving, PIVOT_TOLERANCE, Side, Simplex, keep_largest};
use super::values::ColumnValue;
use super::vectors;
use crate::geometry::kernels::vectorised;
use crate::solver::base::ids::{ColumnId, Id, RowId};
use crate::solver::control::{Meter, Tuning};

/// After this many edges that rounding has left without an end, the LP is left as it is.
const MOST_FAILURES: usize = 3;

/// A column that would improve the solution.
#[derive(Clone, Copy)]
struct Improving {
    column: ColumnId,
    reduced_cost: f64,
}

/// What starts to move, and how the basic values follow it.
struct Edge {
    entering: Entering,
    direction: Vec<f64>,
}

/// A row that the step reaches at `distance`, after which the slope is less by `drop`.
#[derive(Clone, Copy)]
struct Breakpoint {
    distance: f64,
    drop: f64,
    row: RowId,
}

impl Simplex {
    /// Improves the values. True if they are then the best over these columns, and false if the
    /// effort ran out first.
    pub fn solve_primal(&mut self, matrix: &impl Columns, meter: &mut Meter) -> bool {
        let (mut shortlist, mut breakpoints) = (Vec::new(), Vec::new());
        // Far more than any real solve takes: this only ends a cycle of rounding errors.
        let mut pivots_left = 1000 + 100 * (matrix.len() + self.level.len()).min(100_000);
        let (mut failures, mut shortlist_age) = (0, 0);
        while pivots_left > 0 && failures < MOST_FAILURES {
            if meter.is_spent() {
                self.balance_prices(matrix);
                return false;
            }
            pivots_left -= 1;
            meter.spend(self.pivot_ticks(matrix));
            let edge = if let Some(used) = self.superbasic.pop() {
                self.edge_of(used, matrix)
            } else {
                self.balance_prices(matrix);
                self.reprice(&mut shortlist, matrix, meter);
                shortlist_age += 1;
                let Tuning { measured_columns, shortlist_pivots, .. } = *meter.tuning;
                if shortlist.len() < measured_columns || shortlist_age > shortlist_pivots {
                    shortlist.clear();
                    shortlist.extend(
                        ColumnId::first(matrix.len())
                            .map(|column| Improving { column, reduced_cost: 0.0 }),
                    );
                    self.reprice(&mut shortlist, matrix, meter);
                    shortlist_age = 0;
                }
                match self.steepest_edge(&shortlist, matrix, meter.tuning) {
                    Some(edge) => edge,
                    None => return true,
                }
            };
            if !self.follow(matrix, edge, &mut breakpoints) {
                failures += 1;
                self.empty_basis(matrix);
            }
            self.after_pivot(matrix, meter);
        }
        self.balance_prices(matrix);
        true
    }

    fn edge_of(&self, used: ColumnValue, matrix: &impl Columns) -> Edge {
        Edge { entering: Entering::Column(used), direction: self.direction_of(matrix, used.column) }
    }

    /// Keeps the columns of a list that have the highest reduced costs, best first.
    fn reprice(&self, list: &mut Vec<Improving>, matrix: &impl Columns, meter: &mut Meter) {
        meter.spend(list.len() * (8 + matrix.steps_per_column()));
        list.retain_mut(|entry| {
            entry.reduced_cost = self.reduced_cost(matrix, entry.column);
            entry.reduced_cost > self.tolerance
        });
        keep_largest(list, meter.tuning.shortlist, |entry| entry.reduced_cost);
        list.retain(|entry| !self.basic.contains(&entry.column));
        list.sort_unstable_by(|a, b| b.reduced_cost.total_cmp(&a.reduced_cost));
    }

    /// The edge that gains most for its length. A row that it frees is put on its new side.
    fn steepest_edge(
        &mut self,
        shortlist: &[Improving],
        matrix: &impl Columns,
        tuning: &Tuning,
    ) -> Option<Edge> {
        let (mut steepest, mut best) = (0.0, None);
        for &Improving { column, reduced_cost } in shortlist.iter().take(tuning.measured_columns) {
            let edge = self.edge_of(ColumnValue::new(column, 0.0), matrix);
            let length = 1.0 + vectors::dot(&edge.direction, &edge.direction);
            if reduced_cost * reduced_cost / length > steepest {
                (steepest, best) = (reduced_cost * reduced_cost / length, Some(edge));
            }
        }
        let Some(slot) = self.steeper_row(steepest, tuning) else { return best };
        let row = self.tight[slot];
        let is_too_high = self.price[row] > self.below[row];
        let (side, sign) = if is_too_high { (Side::Below, -1.0) } else { (Side::Above, 1.0) };
        self.set_side(row, side);
        let direction = self.inverse.row(slot).iter().map(|entry| sign * entry).collect();
        Some(Edge { entering: Entering::Row(slot), direction })
    }

    /// The slot of a tight row whose price is out of its range, if freeing it is steeper than this.
    fn steeper_row(&self, mut steepest: f64, tuning: &Tuning) -> Option<usize> {
        let excess = |&row: &RowId| {
            (self.price[row] - self.below[row]).max(self.above[row] - self.price[row])
        };
        let slots = self.tight.iter().map(excess).enumerate();
        let mut slots: Vec<_> = slots.filter(|&(_, excess)| excess > self.tolerance).collect();
        keep_largest(&mut slots, tuning.measured_tight_rows, |&(_, excess)| excess);
        let mut best = None;
        for (slot, excess) in slots {
            let edge = self.inverse.row(slot);
            let slope = excess * excess / vectors::dot(edge, edge);
            if slope > steepest {
                (steepest, best) = (slope, Some(slot));
            }
        }
        best
    }

    /// Follows an edge to its best vertex. False if rounding has left it without an end.
    fn follow(
        &mut self,
        matrix: &impl Columns,
        edge: Edge,
        breakpoints: &mut Vec<Breakpoint>,
    ) -> bool {
        let Edge { mut entering, direction } = edge;
        let (unit, own_value) = match entering {
            Entering::Column(used) => (Some(ColumnValue { value: 1.0, ..used }), used.value),
            Entering::Row(_) => (None, 0.0),
        };
        self.cover(matrix, &direction, unit.as_slice());
        for &row in self.tight.iter().filter(|&&row| self.side[row] == Side::Tight) {
            self.change[row] = 0.0;
        }
        let slope = vectors::dot(&self.change.raw, &self.price.raw);
        // Only a superbasic column has a value to give back.
        let sign = if own_value > 0.0 && slope <= self.tolerance { -1.0 } else { 1.0 };

        let mut distance = if sign < 0.0 { own_value } else { f64::INFINITY };
        let mut leaving = None;
        for (slot, (&value, &rate)) in self.value.iter().zip(&direction).enumerate() {
            if sign * rate < -PIVOT_TOLERANCE && value.max(0.0) / rate.abs() < distance {
                (distance, leaving) = (value.max(0.0) / rate.abs(), Some(Leaving::Column(slot)));
            }
        }
        self.list_breakpoints(sign, distance, breakpoints);
        let passed = count_passed(breakpoints, sign * slope - self.tolerance / 2.0);
        if let Some(&Breakpoint { distance: reached, row, .. }) = breakpoints.get(passed) {
            (distance, leaving) = (reached, Some(Leaving::Row { row, rate: self.change[row] }));
        }
        if !distance.is_finite() {
            return false;
        }
        for &Breakpoint { row, .. } in &breakpoints[..passed] {
            let was_below = self.side[row] == Side::Below;
            self.set_side(row, if was_below { Side::Above } else { Side::Below });
        }
        vectors::add_scaled(&mut self.coverage.raw, &self.change.raw, sign * distance);
        vectors::add_scaled(&mut self.value, &direction, sign * distance);
        let Some(leaving) = leaving else { return true };
        if let Entering::Column(used) = &mut entering {
            used.value += sign * distance;
        }
        let over = match leaving {
            Leaving::Row { row, .. } => self.row_over_tight(matrix, row),
            Leaving::Column(_) => Vec::new(),
        };
        self.exchange(entering, leaving, &direction, &over);
        true
    }

    /// The rows that move toward their breakpoint and reach it before `limit`.
    fn list_breakpoints(&self, sign: f64, limit: f64, breakpoints: &mut Vec<Breakpoint>) {
        let mut blocks = vec![0; self.level.len().next_multiple_of(8)];
        mark_blocking(self, sign, limit.min(1e30), &mut blocks);
        breakpoints.clear();
        for (word, &eight) in blocks.as_chunks().0.iter().enumerate() {
            let mut marks = u64::from_le_bytes(eight);
            while marks != 0 {
                let row = RowId::from(8 * word + marks.trailing_zeros() as usize / 8);
                marks &= marks - 1;
                let toward = toward_breakpoint(self.side[row]);
                let rate = toward * sign * self.change[row];
                let room = toward * (self.level[row] - self.coverage[row]);
                let drop = rate * (self.below[row] - self.above[row]);
                if drop > 0.0 {
                    breakpoints.push(Breakpoint { distance: room.max(0.0) / rate, drop, row });
                }
            }
        }
    }
}

#[inline(always)]
fn toward_breakpoint(side: Side) -> f64 {
    if side == Side::Below { 1.0 } else { -1.0 }
}

vectorised! {
    /// Sets a row's mark to 1 if the step reaches its breakpoint before `limit`.
    mark_blocking, mark_blocking_plain, (lp: &Simplex, sign: f64, limit: f64, marks: &mut [u8]) {
        let rows = lp.change.iter().zip(&lp.side).zip(lp.level.iter().zip(&lp.coverage));
        for (mark, ((&change, &side), (level, coverage))) in marks.iter_mut().zip(rows) {
            let toward = toward_breakpoint(side);
            let (rate, room) = (toward * sign * change, toward * (level - coverage));
            *mark = u8::from((rate > PIVOT_TOLERANCE) & (room < limit * rate));
        }
    }
}

/// Puts first the breakpoints that leave the slope above 0, then the one that does not, if any.
fn count_passed(breakpoints: &mut [Breakpoint], mut slope: f64) -> usize {
    let (mut low, mut high) = (0, breakpoints.len());
    // Most steps pass only a few, so the first cuts are near the front.
    let mut reach = 8;
    while low < high {
        let middle = reach.min((high - low) / 2);
        reach *= 8;
        // Distances are never negative, so their bits sort as they do.
        let (nearer, pivot, _) = breakpoints[low..high]
            .select_nth_unstable_by_key(middle, |b| b.distance.abs().to_bits());
        let drop = pivot.drop + nearer.iter().map(|breakpoint| breakpoint.drop).sum::<f64>();
        if drop < slope {
            slope -= drop;
            low += middle + 1;
        } else {
            high = low + middle;
        }
    }
    low
}
