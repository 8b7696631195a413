//! The linear relaxation: maximise Σ row(coverage) over shares x ≥ 0 of the columns, with Σx ≤ k.
//!
//! Each row is a hinge with one breakpoint, so this is shaped like an L1 regression. A vertex has
//! as many rows on their breakpoint as columns in use, and that kernel is small however many rows
//! there are. The `primal` method passes many breakpoints in one step, which suits new columns and
//! thousands of rows. The `dual` method suits a branch, which changes one row.
//!
//! Nothing here is trusted: the result is only a suggestion of prices and of where to branch.

mod basis;
mod dual;
pub mod gradient;
mod kernel;
mod primal;

pub use basis::Basis;
use kernel::Kernel;

use super::matrix::Matrix;
use super::meter::Meter;
use super::pricing::Row;
use super::spans::{Span, SpanSet};

/// Breakpoints move by up to this. That breaks ties, and it makes a disk's discount fall evenly on
/// its points, which gives far steadier prices than a bare vertex.
const PERTURBATION: f64 = 1e-6;

/// Smaller rates of change count as 0.
const PIVOT_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Below,
    Above,
    /// On the breakpoint, and in the kernel.
    Tight,
}

#[derive(Clone)]
pub struct Lp {
    /// For each row, with the budget last.
    level: Vec<f64>,
    below: Vec<f64>,
    above: Vec<f64>,
    side: Vec<Side>,
    price: Vec<f64>,
    coverage: Vec<f64>,
    /// The columns in use, and their shares.
    basic: Vec<u32>,
    share: Vec<f64>,
    tight: Vec<u32>,
    kernel: Kernel,
    pivots_since_inversion: usize,
    /// Columns that have a share but are not yet in the kernel.
    loose: Vec<(u32, f64)>,
    /// Gains below this are rounding.
    tolerance: f64,
    prefix: Vec<f64>,
    change: Vec<f64>,
}

/// The same number from 0 to 1 for a row in every LP, so that one LP's shares start the next well.
fn jitter(name: usize) -> f64 {
    (((name as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 11) as f64) / (1u64 << 53) as f64
}

/// Keeps, in no order, the items of greatest size. Sizes are above 0, so their bits sort.
fn keep_largest<T>(items: &mut Vec<T>, count: usize, size: impl Fn(&T) -> f64) {
    if items.len() > count {
        items.select_nth_unstable_by_key(count, |item| std::cmp::Reverse(size(item).to_bits()));
        items.truncate(count);
    }
}

impl Lp {
    /// Starts from any shares. `names` tell the rows apart across LPs.
    pub fn new(
        (rows, names): (&[Row], impl Iterator<Item = usize>),
        matrix: &Matrix,
        disks: usize,
        start: &[(u32, f64)],
    ) -> Self {
        let count = rows.len() + 1;
        let total = rows.iter().map(|row| row.weight).sum::<i64>().max(1) as f64;
        let mut lp = Self {
            level: vec![disks as f64; count],
            below: vec![0.0; count],
            above: vec![-1024.0 * total; count],
            side: vec![Side::Below; count],
            price: vec![0.0; count],
            coverage: vec![0.0; count],
            basic: Vec::new(),
            share: Vec::new(),
            tight: Vec::new(),
            kernel: Kernel::default(),
            pivots_since_inversion: 0,
            loose: start.iter().copied().filter(|&(_, share)| share > 0.0).collect(),
            tolerance: 2e-13 * total,
            prefix: Vec::new(),
            change: Vec::new(),
        };
        rows.iter().zip(names).enumerate().for_each(|(at, (row, name))| lp.define(at, row, name));
        lp.loosen(matrix);
        lp
    }

    pub fn shares(&self) -> Vec<(u32, f64)> {
        let basic = self.basic.iter().copied().zip(self.share.iter().copied());
        basic.chain(self.loose.iter().copied()).collect()
    }

    pub fn prices(&self) -> &[f64] {
        &self.price[..self.budget()]
    }

    /// Whether a new column would improve the solution that the primal method last reached.
    pub fn would_take(&self, column: &[Span]) -> bool {
        self.gain(column) > self.tolerance
    }

    /// The weight that the shares cover.
    pub fn covered(&self, rows: &[Row]) -> f64 {
        rows.iter().zip(&self.coverage).map(|(row, held)| row.weight as f64 * held.min(1.0)).sum()
    }

    /// Gives the columns new numbers. Those in use must all have one.
    pub fn renumber(&mut self, new: impl Fn(u32) -> u32) {
        self.basic.iter_mut().for_each(|column| *column = new(*column));
        self.loose.iter_mut().for_each(|(column, _)| *column = new(*column));
    }

    pub fn bytes(&self) -> usize {
        64 * self.level.len() + self.kernel.bytes()
    }

    fn budget(&self) -> usize {
        self.level.len() - 1
    }

    fn define(&mut self, at: usize, row: &Row, name: usize) {
        // A demand for at least a count is eased, as one for at most is.
        let outward = if row.is_point() || row.below == 0 { 1.0 } else { -1.0 };
        self.level[at] = row.level as f64 + outward * PERTURBATION * jitter(name);
        (self.below[at], self.above[at]) = (row.below as f64, row.above as f64);
    }

    fn set_side(&mut self, row: usize, side: Side) {
        self.side[row] = side;
        self.price[row] = if side == Side::Below { self.below[row] } else { self.above[row] };
    }

    #[inline]
    fn holds(&self, column: &[Span], row: u32) -> bool {
        row as usize == self.budget() || column.holds(row)
    }

    /// The places in the kernel of the tight rows that a column holds.
    fn tight_in(&self, column: &[Span]) -> impl Iterator<Item = usize> {
        (0..self.tight.len()).filter(move |&slot| self.holds(column, self.tight[slot]))
    }

    /// The places in the kernel of the basic columns that hold a row.
    fn basic_over(&self, matrix: &Matrix, row: usize) -> Vec<usize> {
        let holds = |slot: &usize| self.holds(matrix.get(self.basic[*slot] as usize), row as u32);
        (0..self.basic.len()).filter(holds).collect()
    }

    /// Sets `change` to each row's coverage by these amounts of the basic columns and of others.
    fn cover(&mut self, matrix: &Matrix, amounts: &[f64], others: &[(u32, f64)]) {
        self.change.clear();
        self.change.resize(self.level.len(), 0.0);
        let mut total = 0.0;
        let basic = self.basic.iter().copied().zip(amounts.iter().copied());
        for (column, amount) in basic.chain(others.iter().copied()).filter(|entry| entry.1 != 0.0) {
            matrix.get(column as usize).spread(amount, &mut self.change);
            total += amount;
        }
        kernel::accumulate(&mut self.change);
        let budget = self.budget();
        self.change[budget] = total;
    }

    fn recount(&mut self, matrix: &Matrix) {
        let (share, loose) = (std::mem::take(&mut self.share), std::mem::take(&mut self.loose));
        self.cover(matrix, &share, &loose);
        (self.share, self.loose) = (share, loose);
        std::mem::swap(&mut self.coverage, &mut self.change);
    }

    /// Empties the kernel but keeps the shares. The primal method can always go on from there.
    fn loosen(&mut self, matrix: &Matrix) {
        self.loose = self.shares();
        self.loose.retain(|&(_, share)| share > 0.0);
        self.loose.sort_by(|a, b| a.1.total_cmp(&b.1));
        (self.basic, self.share, self.tight, self.kernel) = Default::default();
        self.recount(matrix);
        for row in 0..self.side.len() {
            self.set_side(
                row,
                if self.coverage[row] > self.level[row] { Side::Above } else { Side::Below },
            );
        }
    }

    /// Inverts the kernel afresh, which sheds the rounding of many updates.
    fn invert(&mut self, matrix: &Matrix, meter: &mut Meter) {
        self.pivots_since_inversion = 0;
        let columns =
            self.basic.iter().map(|&column| self.tight_in(matrix.get(column as usize)).collect());
        let Some(kernel) = Kernel::invert(columns.collect(), meter) else {
            return self.loosen(matrix);
        };
        self.kernel = kernel;
        self.recount(matrix);
        for (slot, &row) in self.tight.iter().enumerate() {
            let error = self.level[row as usize] - self.coverage[row as usize];
            kernel::add_scaled(&mut self.share, self.kernel.row(slot), error);
        }
        self.recount(matrix);
    }

    fn after_pivot(&mut self, matrix: &Matrix, meter: &mut Meter) {
        self.pivots_since_inversion += 1;
        if self.pivots_since_inversion > 200 + 4 * self.basic.len() {
            self.invert(matrix, meter);
        }
    }

    fn sum_prices(&mut self) {
        kernel::prefix_sums(&self.price[..self.level.len() - 1], &mut self.prefix);
    }

    /// What a unit of a column gains at the prices last summed.
    #[inline]
    fn gain(&self, column: &[Span]) -> f64 {
        column.sum(&self.prefix) + self.price[self.budget()]
    }

    /// Moves the tight rows' prices so that no basic column gains or loses.
    fn balance_prices(&mut self, matrix: &Matrix) {
        self.sum_prices();
        let gains: Vec<f64> =
            self.basic.iter().map(|&c| self.gain(matrix.get(c as usize))).collect();
        for (slot, &row) in self.tight.iter().enumerate() {
            self.price[row as usize] -= kernel::dot(self.kernel.row(slot), &gains);
        }
        self.sum_prices();
    }

    /// Puts `entering` in the place of `leaving`. `direction` is how the basic shares move for a
    /// unit of the entering column, and `over` how the leaving row's coverage follows the tight.
    fn exchange(&mut self, entering: Entering, leaving: Leaving, direction: &[f64], over: &[f64]) {
        match (entering, leaving) {
            (Entering::Column { column, share }, Leaving::Column(slot)) => {
                self.kernel.replace_column(slot, direction);
                (self.basic[slot], self.share[slot]) = (column, share);
            }
            (Entering::Column { column, share }, Leaving::Row { row, rate }) => {
                self.kernel.grow(direction, over, rate);
                self.basic.push(column);
                self.share.push(share);
                self.tight.push(row as u32);
            }
            (Entering::Row(slot), Leaving::Row { row, .. }) => {
                self.kernel.replace_row(slot, over);
                self.tight[slot] = row as u32;
            }
            (Entering::Row(row), Leaving::Column(column)) => {
                self.kernel.shrink(row, column);
                self.tight.swap_remove(row);
                self.basic.swap_remove(column);
                self.share.swap_remove(column);
            }
        }
        if let Leaving::Row { row, .. } = leaving {
            self.side[row] = Side::Tight;
        }
    }

    /// How the basic shares must move for a unit of a column, to keep the tight rows tight.
    fn direction_of(&self, column: &[Span]) -> Vec<f64> {
        let mut direction = vec![0.0; self.basic.len()];
        self.tight_in(column)
            .for_each(|slot| kernel::add_scaled(&mut direction, self.kernel.row(slot), -1.0));
        direction
    }

    /// The ticks of one pivot's passes over the rows and the kernel.
    fn pivot_ticks(&self, matrix: &Matrix) -> usize {
        let (size, spans) = (self.basic.len(), matrix.span_count() / matrix.len().max(1));
        500 + 4 * self.level.len() + size * (60 + 2 * spans + size / 3)
    }
}

/// What starts to move: a column's share, or the tight row at a place in the kernel.
#[derive(Clone, Copy)]
enum Entering {
    Column { column: u32, share: f64 },
    Row(usize),
}

/// What stops it: the share at a place in the kernel reaches 0, or a row reaches its breakpoint.
#[derive(Clone, Copy)]
enum Leaving {
    Column(usize),
    /// `rate` is the row's change for a unit of an entering column.
    Row {
        row: usize,
        rate: f64,
    },
}
