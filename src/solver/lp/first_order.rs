//! A first-order method for the same LP, for when the basis would be large or there are cuts.
//!
//! Values climb toward the highly priced columns while prices fall on the rows covered more than
//! once: the primal-dual hybrid gradient, reflected and pulled back to its start as in Halpern's
//! iteration. A step costs two passes over the matrix, however many columns are in use.
//!
//! With cuts, each point's surplus is a variable too. It rises while the prices of the point's cuts
//! add up to more than its own.

use serde::{Deserialize, Serialize};

use super::iterate::Iterate;
use super::values;
use super::vectors;
use crate::solver::base::ids::{PerColumn, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::odd_sets::Cuts;
use crate::solver::bound::row::Row;
use crate::solver::control::{Counter, Meter, Tuning};

/// What limits the disks.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Budget {
    Count(usize),
    /// Any number may be placed, at this price each.
    Price(f64),
    /// Their costs add up to at most this.
    Money(f64),
}

#[derive(Serialize, Deserialize)]
pub struct FirstOrder {
    pub budget: Budget,
    /// 0 for the rows that are no points. Those are the constraints.
    weights: PerRow<f64>,
    constraints: Vec<(RowId, Row)>,
    /// Of the columns, where money limits them. A disk's price is then that of a unit of it.
    pub costs: Vec<f64>,
    pub current: Iterate,
    steps: usize,
    covered: f64,
}

/// What a step needs beside its iterates.
struct Step<'a> {
    matrix: &'a Matrix,
    cuts: &'a Cuts,
    lengths: Iterate,
    by_row: PerRow<f64>,
    by_column: PerColumn<f64>,
    climbed: Vec<f64>,
}

impl FirstOrder {
    /// What each row takes during a run, without cuts.
    pub const BYTES_PER_ROW: usize = 9 * size_of::<f64>();

    pub fn new(rows: &PerRow<Row>, budget: Budget, start: Iterate) -> Self {
        debug_assert_eq!(start.prices.len(), rows.len());
        let constraints = rows.iter_enumerated().filter(|(_, row)| !row.is_point());
        Self {
            budget,
            weights: rows.iter().map(|row| row.weight.as_f64()).collect(),
            constraints: constraints.map(|(id, row)| (id, *row)).collect(),
            costs: Vec::new(),
            current: start,
            steps: 0,
            covered: 0.0,
        }
    }

    /// The weight that the values cover.
    pub fn covered(&self) -> f64 {
        self.covered
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn step_effort(&self, matrix: &Matrix, cuts: &Cuts) -> usize {
        let of_rows = if cuts.is_empty() { 3 } else { 6 } * self.weights.len();
        of_rows + 20 * cuts.len() + 2 * cuts.entries() + 10 * matrix.len() + 2 * matrix.span_count()
    }

    /// Takes so many steps, from one restart to the next.
    pub fn run(&mut self, matrix: &Matrix, cuts: &Cuts, count: usize, meter: &mut Meter) {
        self.current.fit(matrix, cuts);
        let (lengths, start) =
            (self.step_lengths(matrix, cuts, meter.tuning), self.current.clone());
        let (mut at, mut next) = (start.clone(), start.clone());
        let (by_row, by_column, climbed) = Default::default();
        let mut step = Step { matrix, cuts, lengths, by_row, by_column, climbed };
        for done in 0..count {
            step.climb(&at, &mut next);
            self.project(&step.climbed, &step.lengths.values.raw, &mut next);
            step.cover(&at, &mut next);
            self.move_prices(&at, &step, &mut next);
            at.reflect(&next, &start, 1.0 / (done + 2) as f64);
            meter.spend(self.step_effort(matrix, cuts));
            if meter.control.should_stop() {
                break;
            }
        }
        self.steps += count;
        meter.count(Counter::Pivots, count);
        next.rebalance(
            &start,
            &step.lengths,
            if cuts.is_empty() { 1e-3 } else { meter.tuning.least_balance },
        );
        let coverage = values::coverage(matrix, next.used(), self.weights.len());
        self.covered = self.weights.iter().zip(&coverage).map(|(w, held)| w * held.min(1.0)).sum();
        self.current = next;
        self.current.fit(matrix, cuts);
    }

    /// Pock and Chambolle's safe steps, for variables that are each scaled by about their size.
    fn step_lengths(&self, matrix: &Matrix, cuts: &Cuts, tuning: &Tuning) -> Iterate {
        let (sizes, balance) = (self.sizes(cuts, tuning), self.current.balance);
        let mut prefix = PerRow::new();
        vectors::prefix_sums(&sizes.prices.raw, &mut prefix.raw);
        let mut crowds = Iterate {
            values: vec![0.0; matrix.len() + 1].into(),
            surpluses: sizes.prices.iter().take(sizes.surpluses.len()).copied().collect(),
            prices: values::coverage(matrix, sizes.used(), self.weights.len()),
            ..Iterate::default()
        };
        vectors::add_scaled(&mut crowds.prices.raw, &sizes.surpluses.raw, 1.0);
        let mut by_column = PerColumn::new();
        vectors::prefix_sums(&sizes.values.raw, &mut by_column.raw);
        for (cut, &size) in cuts.iter().zip(&sizes.cut_prices) {
            cut.pairs.spread(size, &mut crowds.values);
            cut.points.iter().for_each(|&point| crowds.surpluses[point] += size);
            let surpluses: f64 = cut.points.iter().map(|&point| sizes.surpluses[point]).sum();
            crowds.cut_prices.push(cut.pairs.sum(&by_column) + surpluses);
        }
        vectors::accumulate(&mut crowds.values.raw);
        crowds.values.iter_mut().zip(matrix.iter()).for_each(|(it, rows)| *it += rows.sum(&prefix));

        let over = |sizes: &[f64], crowds: &[f64], factor: f64| -> Vec<f64> {
            sizes.iter().zip(crowds).map(|(size, crowd)| factor * size / crowd.max(1e-3)).collect()
        };
        Iterate {
            values: over(&sizes.values.raw, &crowds.values.raw, 1.0 / balance).into(),
            surpluses: over(&sizes.surpluses.raw, &crowds.surpluses.raw, 1.0 / balance).into(),
            prices: over(&sizes.prices.raw, &crowds.prices.raw, balance).into(),
            cut_prices: over(&sizes.cut_prices, &crowds.cut_prices, balance),
            ..Iterate::default()
        }
    }

    /// How far each variable is likely to move. One that is idle must not slow the others.
    fn sizes(&self, cuts: &Cuts, tuning: &Tuning) -> Iterate {
        let Iterate { values, surpluses, prices, cut_prices, disk_price, .. } = &self.current;
        let heaviest = self.weights.iter().copied().fold(1.0, f64::max);
        let disk_price = if *disk_price > 0.0 { *disk_price } else { heaviest };
        let of_row = |(&weight, &price): (&f64, &f64)| {
            let is_idle = price <= 0.0 || price >= weight;
            weight.min(disk_price) * if is_idle { tuning.idle_price } else { 1.0 }
        };
        let mut rows: PerRow<f64> = self.weights.iter().zip(prices).map(of_row).collect();
        self.constraints
            .iter()
            .for_each(|&(row, _)| rows[row] = tuning.constraint_share * disk_price);
        let mut of_surpluses = PerRow::from(vec![0.0; surpluses.len()]);
        let mut of_cuts = Vec::with_capacity(cuts.len());
        for (cut, price) in cuts.iter().zip(cut_prices) {
            let mut lightest = disk_price;
            for &point in cut.points {
                lightest = lightest.min(self.weights[point]);
                of_surpluses[point] = tuning.surplus_size;
            }
            of_cuts.push(price + tuning.idle_cut * lightest);
        }
        Iterate {
            values: values.iter().map(|value| value + tuning.idle_value).collect(),
            surpluses: of_surpluses,
            prices: rows,
            cut_prices: of_cuts,
            ..Iterate::default()
        }
    }

    /// Finds the price of a disk at which the values use up the budget, by Newton's method.
    fn project(&self, climbed: &[f64], steps: &[f64], next: &mut Iterate) {
        let Iterate { values, disk_price, .. } = next;
        if let Budget::Price(price) = self.budget {
            *disk_price = price;
        }
        for _ in 0..50 {
            let (sum, slope) = match self.budget {
                Budget::Money(_) => vectors::cut_back_by_cost(
                    &mut values.raw,
                    climbed,
                    steps,
                    &self.costs,
                    *disk_price,
                ),
                _ => vectors::cut_back(&mut values.raw, climbed, steps, *disk_price),
            };
            let most = match self.budget {
                Budget::Count(disks) => disks as f64,
                Budget::Money(money) => money,
                Budget::Price(_) => return,
            };
            let excess = sum - most;
            if excess.abs() < 1e-7 * most || (excess < 0.0 && *disk_price == 0.0) {
                break;
            }
            *disk_price = (*disk_price + excess / slope).max(0.0);
        }
    }

    fn move_prices(&self, at: &Iterate, step: &Step, next: &mut Iterate) {
        let (coverage, lengths) = (&step.by_row, &step.lengths.prices);
        let rows = at.prices.iter().zip(coverage).zip(lengths.iter().zip(&self.weights));
        for (new, ((old, coverage), (step, &weight))) in next.prices.iter_mut().zip(rows) {
            let moved = old + step * (1.0 - coverage);
            *new = if moved > weight { weight } else { vectors::positive(moved) };
        }
        for &(id, row) in &self.constraints {
            let moved = at.prices[id] + lengths[id] * (row.level as f64 - coverage[id]);
            next.prices[id] = moved.clamp(row.above.as_f64(), row.below.as_f64());
        }
    }
}

impl Step<'_> {
    /// Sets `climbed` to each column's value after a step along its price, and moves the surpluses.
    fn climb(&mut self, at: &Iterate, next: &mut Iterate) {
        let Self { matrix, cuts, lengths, by_row, by_column, climbed } = self;
        by_column.clear();
        by_column.resize(matrix.len() + 1, 0.0);
        if !cuts.is_empty() {
            next.surpluses.raw.copy_from_slice(&at.prices.raw);
            at.charge_cuts(cuts, &mut next.surpluses, by_column);
            let old = at.surpluses.iter().zip(&lengths.surpluses);
            for (spare, (old, step)) in next.surpluses.iter_mut().zip(old) {
                *spare = vectors::positive(old - step * *spare);
            }
        }
        vectors::prefix_sums(&at.prices.raw, &mut by_row.raw);
        let columns = matrix.iter().zip(&*by_column).zip(at.values.iter().zip(&lengths.values));
        climbed.clear();
        climbed.extend(
            columns.map(|((rows, paid), (value, step))| value + step * (rows.sum(by_row) - paid)),
        );
    }

    /// Takes the values and the surpluses of `next` one step further. Sets `by_row` to the coverage
    /// that the surpluses then leave, and moves the cuts' prices.
    fn cover(&mut self, at: &Iterate, next: &mut Iterate) {
        let Self { matrix, cuts, lengths, by_row, by_column, climbed } = self;
        let further = |(new, old): (&f64, &f64)| 2.0 * new - old;
        climbed.clear();
        climbed.extend(next.values.iter().zip(&at.values).map(further));
        by_row.raw.fill(0.0);
        for (rows, &value) in matrix.iter().zip(&*climbed).filter(|(_, value)| **value != 0.0) {
            rows.spread(value, by_row);
        }
        vectors::accumulate(&mut by_row.raw);
        if cuts.is_empty() {
            return;
        }
        vectors::prefix_sums(climbed, &mut by_column.raw);
        climbed.clear();
        climbed.extend(next.surpluses.iter().zip(&at.surpluses).map(further));
        vectors::add_scaled(&mut by_row.raw, climbed, -1.0);
        let old = at.cut_prices.iter().zip(&lengths.cut_prices);
        for ((new, cut), (old, step)) in next.cut_prices.iter_mut().zip(cuts.iter()).zip(old) {
            let surplus: f64 = cut.points.iter().map(|&point| climbed[usize::from(point)]).sum();
            let excess = cut.pairs.sum(by_column) - cut.level() as f64 - surplus;
            *new = vectors::positive(old + step * excess);
        }
    }
}
