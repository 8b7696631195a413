//! The state that the primal and the dual simplex methods share.
//!
//! Each row is a hinge with one breakpoint, so the LP is shaped like an L1 regression. A vertex has
//! as many rows on their breakpoint as columns in use, and that basis is small however many rows
//! there are. The `primal` method passes many breakpoints in one step, which suits new columns and
//! thousands of rows. The `dual` method suits a branch, which changes one row.

use serde::{Deserialize, Serialize};

use super::columns::Columns;
use super::inverse::{Inverse, Term};
use super::values::ColumnValue;
use super::vectors;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, Id, PerRow, RowId};
use crate::solver::base::spans::{Span, SpanSet};
use crate::solver::bound::row::{self, Row};
use crate::solver::control::{Counter, Meter};

/// Breakpoints move by up to this. That breaks ties, and it makes a disk's discount fall evenly on
/// its points, which gives far steadier prices than a bare vertex.
pub const PERTURBATION: f64 = 1e-6;

/// Smaller rates of change count as 0.
pub const PIVOT_TOLERANCE: f64 = 1e-8;

/// A reduced cost below this share of the total weight is rounding.
const COST_TOLERANCE: f64 = 2e-13;

/// A disk over the budget costs this many times the total weight, which outweighs all penalties.
const BUDGET_PENALTY: f64 = 1024.0;

/// Where a row's coverage is, against its breakpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Below,
    Above,
    /// On the breakpoint, and in the basis.
    Tight,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Simplex {
    /// For each row, with the budget of disks last.
    pub(super) level: PerRow<f64>,
    pub(super) below: PerRow<f64>,
    pub(super) above: PerRow<f64>,
    pub(super) side: PerRow<Side>,
    pub(super) price: PerRow<f64>,
    pub(super) coverage: PerRow<f64>,
    /// For each slot of the basis, its column, that column's value, and its row.
    pub(super) basic: Vec<ColumnId>,
    pub(super) value: Vec<f64>,
    pub(super) tight: Vec<RowId>,
    pub(super) inverse: Inverse,
    /// Columns that have a value but are not yet in the basis.
    pub(super) superbasic: Vec<ColumnValue>,
    pub(super) tolerance: f64,
    pub(super) change: PerRow<f64>,
    prefix: PerRow<f64>,
    pivots_since_inversion: usize,
}

/// What starts to move: a column's value, or the tight row in a slot of the basis.
#[derive(Clone, Copy)]
pub enum Entering {
    Column(ColumnValue),
    Row(usize),
}

/// What stops it: the value in a slot of the basis reaches 0, or a row reaches its breakpoint.
#[derive(Clone, Copy)]
pub enum Leaving {
    Column(usize),
    /// `rate` is the row's change for a unit of an entering column.
    Row {
        row: RowId,
        rate: f64,
    },
}

/// The same number from 0 to 1 for a row in every LP, so that one LP's values start the next well.
fn jitter(name: usize) -> f64 {
    (((name as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 11) as f64) / (1u64 << 53) as f64
}

/// Keeps, in no order, the items of greatest size. Sizes are above 0, so their bits sort.
pub fn keep_largest<T>(items: &mut Vec<T>, count: usize, size: impl Fn(&T) -> f64) {
    if items.len() > count {
        items.select_nth_unstable_by_key(count, |item| std::cmp::Reverse(size(item).to_bits()));
        items.truncate(count);
    }
}

impl Simplex {
    /// What each row takes in all the arrays.
    pub const BYTES_PER_ROW: usize = 7 * size_of::<f64>() + size_of::<Side>();

    /// Starts from any values. `names` tell the rows apart across LPs.
    pub fn new(
        rows: &PerRow<Row>,
        names: impl Iterator<Item = usize>,
        matrix: &impl Columns,
        disks: usize,
        start: &[ColumnValue],
    ) -> Self {
        let filled = |value: f64| PerRow::from(vec![value; rows.len() + 1]);
        let total = row::total_weight(rows).max(Weight::UNIT).as_f64();
        let mut lp = Self {
            level: filled(disks as f64),
            below: filled(0.0),
            above: filled(-BUDGET_PENALTY * total),
            side: vec![Side::Below; rows.len() + 1].into(),
            price: filled(0.0),
            coverage: filled(0.0),
            basic: Vec::new(),
            value: Vec::new(),
            tight: Vec::new(),
            inverse: Inverse::default(),
            superbasic: start.to_vec(),
            tolerance: COST_TOLERANCE * total,
            change: PerRow::new(),
            prefix: PerRow::new(),
            pivots_since_inversion: 0,
        };
        rows.iter_enumerated().zip(names).for_each(|((id, row), name)| lp.define(id, row, name));
        lp.empty_basis(matrix);
        lp
    }

    /// The columns in use.
    pub fn values(&self) -> Vec<ColumnValue> {
        self.basic_with(&self.value).chain(self.superbasic.iter().copied()).collect()
    }

    pub fn prices(&self) -> &[f64] {
        &self.price.raw[..self.budget().index()]
    }

    /// Whether a new column would improve the solution that the primal method last reached.
    pub fn would_take(&self, column: &[Span<RowId>]) -> bool {
        column.sum(&self.prefix) - self.disk_price() > self.tolerance
    }

    /// The reduced cost of a column of a matrix, if it would.
    pub fn gain_of(&self, matrix: &impl Columns, column: ColumnId) -> Option<f64> {
        Some(self.reduced_cost(matrix, column)).filter(|&it| it > self.tolerance)
    }

    /// What the rows are worth, penalties included.
    pub fn value(&self, rows: &PerRow<Row>) -> f64 {
        let worth = |(row, coverage): (&Row, &f64)| {
            let excess = coverage - row.level as f64;
            let slope = if excess > 2.0 * PERTURBATION {
                row.above
            } else if excess < -2.0 * PERTURBATION {
                row.below
            } else {
                Weight::ZERO
            };
            row.weight.as_f64() + excess * slope.as_f64()
        };
        rows.iter().zip(&self.coverage).map(worth).sum()
    }

    pub fn disk_price(&self) -> f64 {
        -self.price[self.budget()]
    }

    /// The weight that the values cover.
    pub fn covered(&self, rows: &PerRow<Row>) -> f64 {
        rows.iter().zip(&self.coverage).map(|(row, held)| row.weight.as_f64() * held.min(1.0)).sum()
    }

    /// Gives the columns new numbers. Those in use must all have one.
    pub fn renumber(&mut self, new: impl Fn(ColumnId) -> ColumnId) {
        self.basic.iter_mut().for_each(|column| *column = new(*column));
        self.superbasic.iter_mut().for_each(|used| used.column = new(used.column));
    }

    /// About what an LP takes that starts with so many columns in use. A basis is no larger than
    /// the rows are many. Its inverse has room to grow, and is held twice while it is made afresh.
    pub fn bytes_for(rows: usize, in_use: usize) -> usize {
        Self::BYTES_PER_ROW * rows + 3 * size_of::<f64>() * in_use.min(rows).pow(2)
    }

    pub fn bytes(&self) -> usize {
        Self::BYTES_PER_ROW * self.level.len() + self.inverse.bytes()
    }

    #[inline]
    pub(super) fn budget(&self) -> RowId {
        RowId::from(self.level.len() - 1)
    }

    pub(super) fn define(&mut self, id: RowId, row: &Row, name: usize) {
        // A constraint of at least a count is eased, as one of at most is.
        let outward = if row.is_point() || row.below <= Weight::ZERO { 1.0 } else { -1.0 };
        self.level[id] = row.level as f64 + outward * PERTURBATION * jitter(name);
        (self.below[id], self.above[id]) = (row.below.as_f64(), row.above.as_f64());
    }

    pub(super) fn set_side(&mut self, row: RowId, side: Side) {
        self.side[row] = side;
        self.price[row] = if side == Side::Below { self.below[row] } else { self.above[row] };
    }

    fn basic_with(&self, values: &[f64]) -> impl Iterator<Item = ColumnValue> {
        self.basic.iter().zip(values).map(|(&column, &value)| ColumnValue { column, value })
    }

    #[inline]
    fn entry(&self, matrix: &impl Columns, column: ColumnId, row: RowId) -> f64 {
        if row == self.budget() { matrix.disks(column) } else { matrix.entry(column, row) }
    }

    /// The slots of the tight rows that a column holds, with its entries there.
    fn tight_in(&self, matrix: &impl Columns, column: ColumnId) -> impl Iterator<Item = Term> {
        let entries = self.tight.iter().map(move |&row| self.entry(matrix, column, row));
        entries.enumerate().filter(|&(_, entry)| entry != 0.0)
    }

    /// How a row's coverage follows that of each tight row.
    pub(super) fn row_over_tight(&self, matrix: &impl Columns, row: RowId) -> Vec<f64> {
        let entries = self.basic.iter().map(|&column| self.entry(matrix, column, row));
        self.inverse
            .sum_columns(&Vec::from_iter(entries.enumerate().filter(|&(_, entry)| entry != 0.0)))
    }

    /// Sets `change` to each row's coverage by these values of the basic columns and of others.
    pub(super) fn cover(&mut self, matrix: &impl Columns, basic: &[f64], others: &[ColumnValue]) {
        let (mut change, mut total) = (std::mem::take(&mut self.change), 0.0);
        change.clear();
        change.resize(self.level.len(), 0.0);
        let all = self.basic_with(basic).chain(others.iter().copied());
        for ColumnValue { column, value } in all.filter(|used| used.value != 0.0) {
            matrix.spread(column, value, &mut change);
            total += value * matrix.disks(column);
        }
        vectors::accumulate(&mut change.raw);
        change[self.budget()] = total;
        self.change = change;
    }

    pub(super) fn recount(&mut self, matrix: &impl Columns) {
        let held = (std::mem::take(&mut self.value), std::mem::take(&mut self.superbasic));
        self.cover(matrix, &held.0, &held.1);
        (self.value, self.superbasic) = held;
        std::mem::swap(&mut self.coverage, &mut self.change);
    }

    /// Empties the basis but keeps the values. The primal method can always go on from there.
    pub(super) fn empty_basis(&mut self, matrix: &impl Columns) {
        self.superbasic = self.values();
        self.superbasic.retain(|used| used.value > 0.0);
        self.superbasic.sort_by(|a, b| a.value.total_cmp(&b.value));
        (self.basic, self.value, self.tight, self.inverse) = Default::default();
        self.recount(matrix);
        for row in RowId::first(self.side.len()) {
            let is_above = self.coverage[row] > self.level[row];
            self.set_side(row, if is_above { Side::Above } else { Side::Below });
        }
    }

    /// Inverts the basis afresh, which sheds the rounding of many updates.
    pub(super) fn invert(&mut self, matrix: &impl Columns, meter: &mut Meter) {
        self.pivots_since_inversion = 0;
        let columns = self.basic.iter().map(|&column| self.tight_in(matrix, column).collect());
        let Some(inverse) = Inverse::invert(columns.collect(), meter) else {
            return self.empty_basis(matrix);
        };
        self.inverse = inverse;
        self.recount(matrix);
        for (slot, &row) in self.tight.iter().enumerate() {
            let error = self.level[row] - self.coverage[row];
            vectors::add_scaled(&mut self.value, self.inverse.row(slot), error);
        }
        self.recount(matrix);
    }

    pub(super) fn after_pivot(&mut self, matrix: &impl Columns, meter: &mut Meter) {
        debug_assert!(self.basic.len() == self.tight.len() && self.basic.len() == self.value.len());
        debug_assert!(self.tight.iter().all(|&row| self.side[row] == Side::Tight));
        meter.count(Counter::Pivots, 1);
        self.pivots_since_inversion += 1;
        let for_size = meter.tuning.inversion_pivots_per_column * self.basic.len();
        if self.pivots_since_inversion > meter.tuning.inversion_pivots + for_size {
            self.invert(matrix, meter);
        }
    }

    fn sum_prices(&mut self) {
        vectors::prefix_sums(&self.price.raw[..self.level.len() - 1], &mut self.prefix.raw);
    }

    /// What a unit of a column gains at the prices last balanced.
    #[inline]
    pub(super) fn reduced_cost(&self, matrix: &impl Columns, column: ColumnId) -> f64 {
        matrix.price(column, &self.price, &self.prefix) - matrix.disks(column) * self.disk_price()
    }

    /// Moves the tight rows' prices so that every basic column's reduced cost is 0.
    pub(super) fn balance_prices(&mut self, matrix: &impl Columns) {
        self.sum_prices();
        let costs: Vec<f64> =
            self.basic.iter().map(|&column| self.reduced_cost(matrix, column)).collect();
        for (slot, &row) in self.tight.iter().enumerate() {
            self.price[row] -= vectors::dot(self.inverse.row(slot), &costs);
        }
        self.sum_prices();
    }

    /// Puts `entering` in the place of `leaving`. `direction` is how the basic values move for a
    /// unit of the entering column, and `over` how the leaving row's coverage follows the tight.
    pub(super) fn exchange(
        &mut self,
        entering: Entering,
        leaving: Leaving,
        direction: &[f64],
        over: &[f64],
    ) {
        match (entering, leaving) {
            (Entering::Column(ColumnValue { column, value }), Leaving::Column(slot)) => {
                self.inverse.replace_column(slot, direction);
                (self.basic[slot], self.value[slot]) = (column, value);
            }
            (Entering::Column(ColumnValue { column, value }), Leaving::Row { row, rate }) => {
                self.inverse.grow(direction, over, rate);
                self.basic.push(column);
                self.value.push(value);
                self.tight.push(row);
            }
            (Entering::Row(slot), Leaving::Row { row, .. }) => {
                self.inverse.replace_row(slot, over);
                self.tight[slot] = row;
            }
            (Entering::Row(row), Leaving::Column(column)) => {
                self.inverse.shrink(row, column);
                self.tight.swap_remove(row);
                self.basic.swap_remove(column);
                self.value.swap_remove(column);
            }
        }
        if let Leaving::Row { row, .. } = leaving {
            self.side[row] = Side::Tight;
        }
    }

    /// How the basic values must move for a unit of a column, to keep the tight rows tight.
    pub(super) fn direction_of(&self, matrix: &impl Columns, column: ColumnId) -> Vec<f64> {
        let mut direction = vec![0.0; self.basic.len()];
        for (slot, entry) in self.tight_in(matrix, column) {
            vectors::add_scaled(&mut direction, self.inverse.row(slot), -entry);
        }
        direction
    }

    /// The ticks of one pivot's passes over the rows and the basis.
    pub(super) fn pivot_ticks(&self, matrix: &impl Columns) -> usize {
        let size = self.basic.len();
        500 + 4 * self.level.len() + size * (60 + 2 * matrix.steps_per_column() + size / 3)
    }
}
