//! The dual simplex method: the prices stay feasible, so their bound falls with every pivot and a
//! trial branch can stop at any time.

use super::columns::Columns;
use super::simplex::{
    Entering, Leaving, PERTURBATION, PIVOT_TOLERANCE, Side, Simplex, keep_largest,
};
use super::values::ColumnValue;
use super::vectors;
use crate::solver::base::ids::{ColumnId, Id, PerColumn, RowId};
use crate::solver::base::matrix::Transpose;
use crate::solver::base::spans::SpanSet;
use crate::solver::control::{Meter, Tuning};

/// Smaller infeasibilities are the perturbation's.
const FEASIBILITY: f64 = 4.0 * PERTURBATION;

/// A price that moves at a lower rate stays where it is.
const STILL: f64 = 1e-12;

/// A negative value in a slot of the basis, or a row whose coverage is on the other side than its
/// price says.
#[derive(Clone, Copy)]
enum Infeasible {
    Value(usize),
    Row(RowId),
}

/// An infeasibility, and how the prices move to mend it.
struct DualEdge {
    infeasible: Infeasible,
    size: f64,
    /// An infeasible row's price moves at this rate.
    sign: f64,
    /// How the infeasible value or coverage follows each tight row. Their prices move against it.
    over: Vec<f64>,
}

/// The first thing to block the prices.
#[derive(Clone, Copy)]
enum Block {
    Column(ColumnId),
    Tight(usize),
    /// The infeasible row's own price reaches the other end of its range.
    Range,
}

pub struct Descent {
    /// How far the bound fell.
    pub drop: f64,
    pub finished: bool,
}

impl Simplex {
    /// Lowers the bound until it is the LP's, has fallen by `enough`, or the effort is spent.
    pub fn solve_dual(
        &mut self,
        matrix: &impl Columns,
        by_row: &Transpose,
        enough: f64,
        meter: &mut Meter,
    ) -> Descent {
        let mut descent = Descent { drop: 0.0, finished: false };
        self.balance_prices(matrix);
        let mut costs: PerColumn<f64> =
            ColumnId::first(matrix.len()).map(|column| self.reduced_cost(matrix, column)).collect();
        let mut rates = PerColumn::new();
        // Far more than any real solve takes: this only ends a cycle of rounding errors.
        for _ in 0..1000 + 20 * self.level.len() {
            if descent.drop >= enough || !self.superbasic.is_empty() || meter.is_spent() {
                break;
            }
            let Some(edge) = self.steepest_infeasibility(matrix, meter.tuning) else {
                descent.finished = true;
                break;
            };
            let moves = self.price_moves(&edge);
            meter.spend(self.dual_pivot_ticks(matrix));
            meter.spend(self.column_rates(&moves, matrix, by_row, &mut rates));
            let Some((block, step)) = self.first_block(&edge, &costs, &rates) else { break };
            vectors::add_scaled(&mut costs.raw, &rates.raw, step);
            moves.iter().for_each(|&(row, rate)| self.price[row] += step * rate);
            descent.drop += step * edge.size;
            self.mend(matrix, &edge, block, &rates);
            if !matches!(block, Block::Range) {
                self.after_pivot(matrix, meter);
            }
        }
        meter.spend(matrix.len() * matrix.steps_per_column());
        if !self.superbasic.is_empty() {
            descent.finished = self.solve_primal(matrix, meter);
        }
        descent
    }

    pub fn dual_pivot_ticks(&self, matrix: &impl Columns) -> usize {
        self.pivot_ticks(matrix) + 2 * matrix.len()
    }

    /// The infeasibility that is largest for the length of its edge.
    fn steepest_infeasibility(&self, matrix: &impl Columns, tuning: &Tuning) -> Option<DualEdge> {
        let (mut rows, mut values) = (Vec::new(), Vec::new());
        let all_rows = self.coverage.iter().zip(&self.level).zip(&self.side);
        for (row, ((coverage, level), &side)) in all_rows.enumerate() {
            let size = if side == Side::Below { coverage - level } else { level - coverage };
            let row = RowId::from(row);
            if size > FEASIBILITY && side != Side::Tight && self.below[row] > self.above[row] {
                rows.push((size, Infeasible::Row(row)));
            }
        }
        let negative = self.value.iter().enumerate().filter(|(_, value)| **value < -FEASIBILITY);
        values.extend(negative.map(|(slot, value)| (-value, Infeasible::Value(slot))));
        keep_largest(&mut rows, tuning.measured_infeasible_rows, |&(size, _)| size);
        keep_largest(&mut values, tuning.measured_negative_columns, |&(size, _)| size);

        let (mut highest, mut steepest) = (0.0, None);
        for (size, infeasible) in rows.into_iter().chain(values) {
            let (over, own_length, is_below) = match infeasible {
                Infeasible::Value(slot) => (self.inverse.sum_columns(&[(slot, 1.0)]), 0.0, false),
                Infeasible::Row(row) => {
                    (self.row_over_tight(matrix, row), 1.0, self.side[row] == Side::Below)
                }
            };
            let slope = size * size / (own_length + vectors::dot(&over, &over));
            if slope > highest {
                let sign = if is_below { -1.0 } else { 1.0 };
                (highest, steepest) = (slope, Some(DualEdge { infeasible, size, sign, over }));
            }
        }
        steepest
    }

    /// The rows whose prices move along an edge, and their rates.
    fn price_moves(&self, edge: &DualEdge) -> Vec<(RowId, f64)> {
        let tight = self.tight.iter().zip(&edge.over).map(|(&row, over)| (row, -edge.sign * over));
        let mut moves: Vec<_> = tight.filter(|(_, rate)| rate.abs() > STILL).collect();
        if let Infeasible::Row(row) = edge.infeasible {
            moves.push((row, edge.sign));
        }
        moves
    }

    /// How each column's reduced cost follows these moves of the prices. Returns the ticks taken.
    fn column_rates(
        &self,
        moves: &[(RowId, f64)],
        matrix: &impl Columns,
        by_row: &Transpose,
        rates: &mut PerColumn<f64>,
    ) -> usize {
        rates.clear();
        rates.resize(matrix.len() + 1, 0.0);
        let mut ticks = 0;
        for &(row, rate) in moves {
            if row == self.budget() {
                rates.raw[0] += rate;
            } else {
                by_row[row].spread(rate, rates);
                ticks += 2 * by_row[row].len();
            }
        }
        rates.pop();
        vectors::accumulate(&mut rates.raw);
        for &(row, rate) in moves {
            if let Some(entries) = matrix.dense_row(row) {
                vectors::add_scaled(&mut rates.raw, entries, rate);
            }
        }
        self.basic.iter().for_each(|&column| rates[column] = rates[column].min(0.0));
        ticks
    }

    /// The ratio test. Adding a little to each slack favours large pivots among near ties.
    fn first_block(
        &self,
        edge: &DualEdge,
        costs: &PerColumn<f64>,
        rates: &PerColumn<f64>,
    ) -> Option<(Block, f64)> {
        let (mut nearest, mut block) = (f64::INFINITY, None);
        if let Infeasible::Row(row) = edge.infeasible {
            nearest = self.below[row] - self.above[row];
            block = Some((Block::Range, nearest));
        }
        let (allowance, least_pivot) = (4.0 * self.tolerance, 10.0 * PIVOT_TOLERANCE);
        for (slot, (&row, over)) in self.tight.iter().zip(&edge.over).enumerate() {
            let rate = -edge.sign * over;
            let room = if rate > 0.0 {
                self.below[row] - self.price[row]
            } else {
                self.price[row] - self.above[row]
            };
            if rate.abs() > least_pivot && room.max(0.0) + allowance < nearest * rate.abs() {
                nearest = (room.max(0.0) + allowance) / rate.abs();
                block = Some((Block::Tight(slot), room.max(0.0) / rate.abs()));
            }
        }
        nearest = nearest.min(1e30);
        for (column, (&cost, &rate)) in costs.iter().zip(rates).enumerate() {
            let room = if cost < 0.0 { -cost } else { 0.0 };
            if room + allowance < nearest * rate && rate > least_pivot {
                nearest = (room + allowance) / rate;
                block = Some((Block::Column(column.into()), room / rate));
            }
        }
        block
    }

    /// Moves the values so that the infeasibility is just mended, and changes the basis to match.
    fn mend(
        &mut self,
        matrix: &impl Columns,
        edge: &DualEdge,
        block: Block,
        rates: &PerColumn<f64>,
    ) {
        let DualEdge { infeasible, sign, ref over, .. } = *edge;
        let lacking = match infeasible {
            Infeasible::Value(slot) => -self.value[slot],
            Infeasible::Row(row) => self.level[row] - self.coverage[row],
        };
        let (entering, direction, rate) = match (block, infeasible) {
            (Block::Range, Infeasible::Row(row)) => {
                return self.set_side(row, if sign < 0.0 { Side::Above } else { Side::Below });
            }
            (Block::Range, Infeasible::Value(_)) => return,
            (Block::Column(column), _) => {
                let rate = sign * rates[column];
                let entering = Entering::Column(ColumnValue::new(column, lacking / rate));
                (entering, self.direction_of(matrix, column), rate)
            }
            (Block::Tight(slot), _) => {
                let side = if sign * over[slot] < 0.0 { Side::Below } else { Side::Above };
                self.set_side(self.tight[slot], side);
                (Entering::Row(slot), self.inverse.row(slot).to_vec(), over[slot])
            }
        };
        vectors::add_scaled(&mut self.value, &direction, lacking / rate);
        let leaving = match infeasible {
            Infeasible::Value(slot) => Leaving::Column(slot),
            Infeasible::Row(row) => Leaving::Row { row, rate },
        };
        self.exchange(entering, leaving, &direction, over);
        self.recount(matrix);
    }
}
