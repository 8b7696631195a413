//! The dual simplex method: the prices stay feasible, so their bound falls with every pivot and a
//! trial branch can stop at any time.

use super::{Entering, Leaving, Lp, PERTURBATION, PIVOT_TOLERANCE, Side, kernel};
use crate::solver::matrix::Matrix;
use crate::solver::meter::Meter;
use crate::solver::spans::SpanSet;

/// Smaller faults are the perturbation's.
const FEASIBILITY: f64 = 4.0 * PERTURBATION;

/// How many of the largest faults have their edge measured, to find the steepest.
const MEASURED_ROWS: usize = 3;
const MEASURED_SHARES: usize = 12;

/// A negative share, or a row whose coverage is on the other side than its price says.
#[derive(Clone, Copy)]
enum Fault {
    Share(usize),
    Row(usize),
}

/// The first thing to block the prices.
#[derive(Clone, Copy)]
enum Block {
    Column(usize),
    Tight(usize),
    /// The faulty row's own price reaches the other end of its range.
    Range,
}

pub struct Descent {
    /// How far the bound fell.
    pub drop: f64,
    pub finished: bool,
}

impl Lp {
    /// Lowers the bound until it is the LP's, has fallen by `enough`, or the effort is spent.
    /// `by_row` is the transpose of `matrix`.
    pub fn solve_dual(
        &mut self,
        (matrix, by_row): (&Matrix, &Matrix),
        enough: f64,
        meter: &mut Meter,
    ) -> Descent {
        let mut descent = Descent { drop: 0.0, finished: false };
        self.balance_prices(matrix);
        let mut gains: Vec<f64> = matrix.iter().map(|column| self.gain(column)).collect();
        let mut rates = Vec::new();
        let mut patience = 1000 + 20 * self.level.len();
        while patience > 0 && descent.drop < enough && self.loose.is_empty() && !meter.is_spent() {
            patience -= 1;
            let Some((fault, size, over)) = self.steepest_fault(matrix) else {
                descent.finished = true;
                break;
            };
            // The faulty row's price moves by `own`, and the tight rows' prices make up for it.
            let own = match fault {
                Fault::Row(row) if self.side[row] == Side::Below => -1.0,
                _ => 1.0,
            };
            let moves =
                self.tight.iter().zip(&over).map(|(&row, over)| (row as usize, -own * over));
            let mut moves: Vec<_> = moves.filter(|(_, rate)| rate.abs() > 1e-12).collect();
            if let Fault::Row(row) = fault {
                moves.push((row, own));
            }
            meter.spend(
                self.dual_pivot_ticks(matrix)
                    + self.column_rates(&moves, by_row, matrix.len(), &mut rates),
            );
            let Some((block, step)) = self.first_block(fault, own, &over, &gains, &rates) else {
                break;
            };
            kernel::add_scaled(&mut gains, &rates, step);
            moves.iter().for_each(|&(row, rate)| self.price[row] += step * rate);
            descent.drop += step * size;
            self.resolve(matrix, fault, (block, own), &over, &rates);
            if !matches!(block, Block::Range) {
                self.after_pivot(matrix, meter);
            }
        }
        meter.spend(matrix.span_count());
        if !self.loose.is_empty() {
            descent.finished = self.solve_primal(matrix, meter);
        }
        descent
    }

    pub fn dual_pivot_ticks(&self, matrix: &Matrix) -> usize {
        self.pivot_ticks(matrix) + 2 * matrix.len()
    }

    /// The fault that is largest for the length of its edge, its size, and how it follows the
    /// tight rows.
    fn steepest_fault(&self, matrix: &Matrix) -> Option<(Fault, f64, Vec<f64>)> {
        let (mut rows, mut shares) = (Vec::new(), Vec::new());
        for (row, ((coverage, level), &side)) in
            self.coverage.iter().zip(&self.level).zip(&self.side).enumerate()
        {
            let size = if side == Side::Below { coverage - level } else { level - coverage };
            if size > FEASIBILITY && side != Side::Tight && self.below[row] > self.above[row] {
                rows.push((size, Fault::Row(row)));
            }
        }
        for (slot, &share) in
            self.share.iter().enumerate().filter(|(_, share)| **share < -FEASIBILITY)
        {
            shares.push((-share, Fault::Share(slot)));
        }
        let (mut highest, mut steepest) = (0.0, None);
        for (mut faults, most) in [(rows, MEASURED_ROWS), (shares, MEASURED_SHARES)] {
            super::keep_largest(&mut faults, most, |&(size, _)| size);
            for (size, fault) in faults {
                let (over, own) = match fault {
                    Fault::Share(slot) => (self.kernel.sum_columns(&[slot]), 0.0),
                    Fault::Row(row) => {
                        (self.kernel.sum_columns(&self.basic_over(matrix, row)), 1.0)
                    }
                };
                let slope = size * size / (own + kernel::dot(&over, &over));
                if slope > highest {
                    (highest, steepest) = (slope, Some((fault, size, over)));
                }
            }
        }
        steepest
    }

    /// How each column's gain follows these moves of the prices. Returns the ticks taken.
    fn column_rates(
        &self,
        moves: &[(usize, f64)],
        by_row: &Matrix,
        columns: usize,
        rates: &mut Vec<f64>,
    ) -> usize {
        rates.clear();
        rates.resize(columns + 1, 0.0);
        let mut ticks = 0;
        for &(row, rate) in moves {
            if row == self.budget() {
                rates[0] += rate;
            } else {
                by_row.get(row).spread(rate, rates);
                ticks += 2 * by_row.get(row).len();
            }
        }
        rates.pop();
        kernel::accumulate(rates);
        self.basic
            .iter()
            .for_each(|&column| rates[column as usize] = rates[column as usize].min(0.0));
        ticks
    }

    /// The ratio test. Adding a little to each slack favours large pivots among near ties.
    fn first_block(
        &self,
        fault: Fault,
        own: f64,
        over: &[f64],
        gains: &[f64],
        rates: &[f64],
    ) -> Option<(Block, f64)> {
        let (mut nearest, mut block) = (f64::INFINITY, None);
        if let Fault::Row(row) = fault {
            nearest = self.below[row] - self.above[row];
            block = Some((Block::Range, nearest));
        }
        let allowance = 4.0 * self.tolerance;
        for (slot, (&row, over)) in self.tight.iter().zip(over).enumerate() {
            let (row, rate) = (row as usize, -own * over);
            let room = if rate > 0.0 {
                self.below[row] - self.price[row]
            } else {
                self.price[row] - self.above[row]
            };
            if rate.abs() > 10.0 * PIVOT_TOLERANCE
                && room.max(0.0) + allowance < nearest * rate.abs()
            {
                nearest = (room.max(0.0) + allowance) / rate.abs();
                block = Some((Block::Tight(slot), room.max(0.0) / rate.abs()));
            }
        }
        nearest = nearest.min(1e30);
        for (column, (&gain, &rate)) in gains.iter().zip(rates).enumerate() {
            let room = if gain < 0.0 { -gain } else { 0.0 };
            if room + allowance < nearest * rate && rate > 10.0 * PIVOT_TOLERANCE {
                nearest = (room + allowance) / rate;
                block = Some((Block::Column(column), room / rate));
            }
        }
        block
    }

    /// Moves the shares so that the fault is just mended, and changes the kernel to match.
    fn resolve(
        &mut self,
        matrix: &Matrix,
        fault: Fault,
        (block, own): (Block, f64),
        over: &[f64],
        rates: &[f64],
    ) {
        let lacking = match fault {
            Fault::Share(slot) => -self.share[slot],
            Fault::Row(row) => self.level[row] - self.coverage[row],
        };
        let (entering, direction, rate) = match (block, fault) {
            (Block::Range, Fault::Row(row)) => {
                return self.set_side(row, if own < 0.0 { Side::Above } else { Side::Below });
            }
            (Block::Range, Fault::Share(_)) => return,
            (Block::Column(column), _) => {
                let rate = own * rates[column];
                let entering = Entering::Column { column: column as u32, share: lacking / rate };
                (entering, self.direction_of(matrix.get(column)), rate)
            }
            (Block::Tight(slot), _) => {
                let side = if own * over[slot] < 0.0 { Side::Below } else { Side::Above };
                self.set_side(self.tight[slot] as usize, side);
                (Entering::Row(slot), self.kernel.row(slot).to_vec(), over[slot])
            }
        };
        kernel::add_scaled(&mut self.share, &direction, lacking / rate);
        let leaving = match fault {
            Fault::Share(slot) => Leaving::Column(slot),
            Fault::Row(row) => Leaving::Row { row, rate },
        };
        self.exchange(entering, leaving, &direction, over);
        self.recount(matrix);
    }
}
