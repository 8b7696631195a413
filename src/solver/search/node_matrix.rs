//! A node's own matrix.

use super::node::BranchingRow;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::{Span, SpanSet};
use crate::solver::bound::budget::BudgetRow;
use crate::solver::bound::lagrangian::Prices;
use crate::solver::bound::priced::{Charges, Priced};
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Meter, Tuning, vec_bytes};
use crate::solver::lp::{ColumnValue, Columns, Simplex};
use crate::solver::pool::Pool;

/// Some of a pool's columns, numbered from 0. The rows are the pool's, the budget if there is one, and
/// then some further ones.
pub struct NodeMatrix {
    /// The pool's number for each.
    pub in_pool: PerColumn<ColumnId>,
    pub rows: PerRow<Row>,
    /// Without the budget's entries.
    pub columns: Matrix,
    pub charges: Charges,
    has_conflicts: bool,
    _charge: Charge,
}

impl NodeMatrix {
    pub fn new(
        pool: &Pool,
        in_pool: PerColumn<ColumnId>,
        further: &[&BranchingRow],
        disks: usize,
        meter: &mut Meter,
    ) -> Self {
        debug_assert!(in_pool.raw.is_sorted());
        let limits = &pool.limits;
        let budget = limits.costs.as_ref().map(|costs| {
            BudgetRow::new(
                pool.rows.next_key(),
                in_pool.iter().map(|&it| costs.of_columns[it]).collect(),
                costs.budget,
            )
        });
        let own = pool.rows.iter().copied().chain(budget.as_ref().map(|_| Row::budget(pool.total)));
        let rows: PerRow<Row> = own.chain(further.iter().map(|it| it.row)).collect();

        let mut by_row = Transpose::default();
        further.iter().for_each(|it| by_row.push_with(&it.columns, []));
        let (added, first) =
            (by_row.transpose(pool.columns.len()), (rows.len() - further.len()) as u32);
        let spans = |&at: &ColumnId| pool.columns[at].len() + added[at].len();
        let mut columns = Matrix::with_capacity(in_pool.len(), in_pool.iter().map(spans).sum());
        for &column in &in_pool {
            columns.push_with(
                &pool.columns[column],
                added[column].ids().map(|row| RowId::new(first + row.number())),
            );
        }
        meter.spend(
            2 * added.len() + 30 * in_pool.len() + columns.span_count() + 10 * added.span_count(),
        );
        // That also stands in for the arrays of prices and reduced costs that follow.
        let bytes = 2 * added.bytes() + vec_bytes(&in_pool.raw) + vec_bytes(&rows.raw);
        let disks_once = (!limits.is_empty() && !limits.may_coincide()).then_some(disks);
        let has_conflicts = limits.conflicts.is_some();
        Self {
            _charge: meter.charge(bytes + columns.bytes()),
            in_pool,
            rows,
            columns,
            charges: Charges { budget, disks_once },
            has_conflicts,
        }
    }

    /// Whether it has no room for another branching row. Cliques do not count, nor what looks like one.
    pub fn is_full(&self, tuning: &Tuning) -> bool {
        let counts = |row: &&Row| {
            !(row.is_point()
                || row.below < Weight::ZERO
                || (self.has_conflicts && row.is_at_most_one()))
        };
        self.rows.iter().filter(counts).count() >= tuning.most_branching_rows
    }

    /// Its number for one of the pool's columns, which it must have.
    pub fn place_of(&self, column: ColumnId) -> ColumnId {
        let place = self.in_pool.partition_point(|&other| other < column);
        debug_assert_eq!(self.in_pool.get(place), Some(&column));
        place
    }

    pub fn values_from_pool(&self, values: &[ColumnValue]) -> Vec<ColumnValue> {
        values.iter().map(|used| ColumnValue::new(self.place_of(used.column), used.value)).collect()
    }

    pub fn values_in_pool(&self, values: &[ColumnValue]) -> Vec<ColumnValue> {
        values.iter().map(|used| ColumnValue::new(self.in_pool[used.column], used.value)).collect()
    }

    /// What an LP's prices prove. `rows` may differ from its own in what they are worth.
    pub fn price(&self, rows: &PerRow<Row>, lp: &Simplex, meter: &mut Meter) -> Priced {
        let prices = Prices::round(rows, lp.prices().iter().copied());
        let of_columns = prices.of_columns(&self.columns);
        meter.spend(8 * rows.len() + self.columns.span_count());
        self.charges.apply(rows, &self.columns, prices, of_columns)
    }

    /// The unfixed columns and those that the LP has in use, as the pool numbers them.
    pub fn columns_left(&self, unfixed: &[ColumnId], lp: &Simplex) -> PerColumn<ColumnId> {
        let mut left = unfixed.to_vec();
        left.extend(lp.values().into_iter().map(|used| used.column));
        left.sort();
        left.dedup();
        left.into_iter().map(|column| self.in_pool[column]).collect()
    }
}

impl Columns for NodeMatrix {
    fn len(&self) -> usize {
        self.columns.len()
    }

    fn steps_per_column(&self) -> usize {
        self.columns.spans_per_set()
    }

    #[inline]
    fn entry(&self, column: ColumnId, row: RowId) -> f64 {
        self.dense_row(row)
            .map_or_else(|| self.columns.entry(column, row), |shares| shares[column.index()])
    }

    #[inline]
    fn price(&self, column: ColumnId, prices: &PerRow<f64>, prefix: &PerRow<f64>) -> f64 {
        let price = self.columns[column].sum(prefix);
        self.charges.budget.as_ref().map_or(price, |it| price + it.shares[column] * prices[it.id])
    }

    #[inline]
    fn spread(&self, column: ColumnId, value: f64, differences: &mut PerRow<f64>) {
        self.columns[column].spread(value, differences);
        if let Some(budget) = &self.charges.budget {
            [Span::single(budget.id)].spread(value * budget.shares[column], differences);
        }
    }

    #[inline]
    fn dense_row(&self, row: RowId) -> Option<&[f64]> {
        self.charges.budget.as_ref().filter(|it| it.id == row).map(|it| &it.shares.raw[..])
    }
}
