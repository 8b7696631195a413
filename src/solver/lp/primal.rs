//! The primal simplex method with long steps: it follows an edge for as long as the weight rises.

use super::{Entering, Leaving, Lp, PIVOT_TOLERANCE, Side, kernel};
use crate::StopReason;
use crate::solver::matrix::Matrix;
use crate::solver::meter::Meter;

/// How many of the most gainful columns are priced again before all are.
const SHORTLIST: usize = 48;

/// How many of those have their edge measured, to find the steepest.
const MEASURED: usize = 4;

/// How many tight rows have theirs measured, which costs less.
const MEASURED_ROWS: usize = 16;

/// A row that the step reaches at `distance`, after which the slope is less by `drop`.
#[derive(Clone, Copy)]
struct Breakpoint {
    distance: f64,
    drop: f64,
    row: u32,
}

impl Lp {
    /// Improves the shares. True if they are then the best over these columns.
    pub fn solve_primal(&mut self, matrix: &Matrix, meter: &mut Meter) -> bool {
        let (mut shortlist, mut breakpoints) = (Vec::new(), Vec::new());
        // Far more than any real solve takes: this only ends a cycle of rounding errors.
        let mut patience = 1000 + 100 * (matrix.len() + self.level.len()).min(100_000);
        let (mut failures, mut since_full_pricing) = (0, 0);
        while patience > 0 && failures < 3 {
            if self.kernel.bytes() > meter.control.memory.limit() / 8 {
                meter.control.stop(StopReason::MemoryLimit);
            }
            if meter.is_spent() {
                self.balance_prices(matrix);
                return false;
            }
            patience -= 1;
            meter.spend(self.pivot_ticks(matrix));
            let (entering, direction) = if let Some((column, share)) = self.loose.pop() {
                (Entering::Column { column, share }, self.direction_of(matrix.get(column as usize)))
            } else {
                self.balance_prices(matrix);
                self.reprice(&mut shortlist, matrix, meter);
                since_full_pricing += 1;
                if shortlist.len() < MEASURED || since_full_pricing > SHORTLIST / 4 {
                    shortlist = (0..matrix.len() as u32).map(|column| (0.0, column)).collect();
                    self.reprice(&mut shortlist, matrix, meter);
                    since_full_pricing = 0;
                }
                match self.steepest_edge(&shortlist, matrix) {
                    Some(edge) => edge,
                    None => return true,
                }
            };
            if !self.step(matrix, entering, direction, &mut breakpoints) {
                failures += 1;
                self.loosen(matrix);
            }
            self.after_pivot(matrix, meter);
        }
        self.balance_prices(matrix);
        true
    }

    /// Keeps the columns of a list that gain most, best first.
    fn reprice(&self, list: &mut Vec<(f64, u32)>, matrix: &Matrix, meter: &mut Meter) {
        meter.spend(list.len() * (8 + matrix.span_count() / matrix.len().max(1)));
        list.retain_mut(|(gain, column)| {
            *gain = self.gain(matrix.get(*column as usize));
            *gain > self.tolerance
        });
        super::keep_largest(list, SHORTLIST, |&(gain, _)| gain);
        list.retain(|(_, column)| !self.basic.contains(column));
        list.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }

    /// The edge that gains most for its length. A row that it frees is put on its new side.
    fn steepest_edge(
        &mut self,
        shortlist: &[(f64, u32)],
        matrix: &Matrix,
    ) -> Option<(Entering, Vec<f64>)> {
        let (mut steepest, mut edge) = (0.0, None);
        for &(gain, column) in shortlist.iter().take(MEASURED) {
            let direction = self.direction_of(matrix.get(column as usize));
            let slope = gain * gain / (1.0 + kernel::dot(&direction, &direction));
            if slope > steepest {
                (steepest, edge) =
                    (slope, Some((Entering::Column { column, share: 0.0 }, direction)));
            }
        }
        let gain =
            |row: usize| (self.price[row] - self.below[row]).max(self.above[row] - self.price[row]);
        let rows = self
            .tight
            .iter()
            .enumerate()
            .map(|(slot, &row)| (gain(row as usize), slot, row as usize));
        let mut rows: Vec<_> = rows.filter(|&(gain, ..)| gain > self.tolerance).collect();
        super::keep_largest(&mut rows, MEASURED_ROWS, |&(gain, ..)| gain);
        let mut freed = None;
        for (gain, slot, row) in rows {
            let slope = gain * gain / kernel::dot(self.kernel.row(slot), self.kernel.row(slot));
            if slope > steepest {
                (steepest, freed) = (slope, Some((slot, row)));
            }
        }
        let Some((slot, row)) = freed else { return edge };
        let (side, sign) = if self.price[row] > self.below[row] {
            (Side::Below, -1.0)
        } else {
            (Side::Above, 1.0)
        };
        self.set_side(row, side);
        Some((
            Entering::Row(slot),
            self.kernel.row(slot).iter().map(|entry| sign * entry).collect(),
        ))
    }

    /// Follows an edge to its best vertex. False if rounding has left it without an end.
    fn step(
        &mut self,
        matrix: &Matrix,
        entering: Entering,
        direction: Vec<f64>,
        breakpoints: &mut Vec<Breakpoint>,
    ) -> bool {
        let (unit, own_share) = match entering {
            Entering::Column { column, share } => (Some((column, 1.0)), share),
            Entering::Row(_) => (None, 0.0),
        };
        self.cover(matrix, &direction, unit.as_slice());
        for &row in self.tight.iter().filter(|&&row| self.side[row as usize] == Side::Tight) {
            self.change[row as usize] = 0.0;
        }
        let slope = kernel::dot(&self.change, &self.price);
        // Only a loose column has a share to give back.
        let sign = if own_share > 0.0 && slope <= self.tolerance { -1.0 } else { 1.0 };

        let (mut distance, mut leaving) =
            (if sign < 0.0 { own_share } else { f64::INFINITY }, None);
        for (slot, (&share, &rate)) in self.share.iter().zip(&direction).enumerate() {
            if sign * rate < -PIVOT_TOLERANCE && share.max(0.0) / rate.abs() < distance {
                (distance, leaving) = (share.max(0.0) / rate.abs(), Some(Leaving::Column(slot)));
            }
        }
        self.list_breakpoints(sign, distance, breakpoints);
        let passed = count_passed(breakpoints, sign * slope - self.tolerance / 2.0);
        if let Some(stop) = breakpoints.get(passed) {
            let row = stop.row as usize;
            (distance, leaving) =
                (stop.distance, Some(Leaving::Row { row, rate: self.change[row] }));
        }
        if !distance.is_finite() {
            return false;
        }
        for row in breakpoints[..passed].iter().map(|passed| passed.row as usize) {
            self.set_side(
                row,
                if self.side[row] == Side::Below { Side::Above } else { Side::Below },
            );
        }
        kernel::add_scaled(&mut self.coverage, &self.change, sign * distance);
        kernel::add_scaled(&mut self.share, &direction, sign * distance);
        let Some(leaving) = leaving else { return true };
        let entering = match entering {
            Entering::Column { column, share } => {
                Entering::Column { column, share: share + sign * distance }
            }
            row => row,
        };
        let over = match leaving {
            Leaving::Row { row, .. } => self.kernel.sum_columns(&self.basic_over(matrix, row)),
            Leaving::Column(_) => Vec::new(),
        };
        self.exchange(entering, leaving, &direction, &over);
        true
    }

    /// The rows that move toward their breakpoint and reach it before `limit`.
    fn list_breakpoints(&self, sign: f64, limit: f64, breakpoints: &mut Vec<Breakpoint>) {
        breakpoints.clear();
        let limit = limit.min(1e30);
        let rows = self.change.iter().zip(&self.side).zip(self.level.iter().zip(&self.coverage));
        for (row, ((&change, &side), (level, coverage))) in rows.enumerate() {
            let toward = if side == Side::Below { 1.0 } else { -1.0 };
            let (rate, room) = (toward * sign * change, toward * (level - coverage));
            if (rate > PIVOT_TOLERANCE) & (room < limit * rate) {
                let drop = rate * (self.below[row] - self.above[row]);
                if drop > 0.0 {
                    breakpoints.push(Breakpoint {
                        distance: room.max(0.0) / rate,
                        drop,
                        row: row as u32,
                    });
                }
            }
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
