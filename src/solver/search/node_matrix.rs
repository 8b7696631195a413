//! A node's own matrix.

use super::node::BranchingRow;
use crate::solver::base::ids::{ColumnId, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::lagrangian::Prices;
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Meter, Tuning, vec_bytes};
use crate::solver::lp::{ColumnValue, Simplex};
use crate::solver::pool::Pool;

/// Some of a pool's columns, numbered from 0, over its rows and then the branching rows.
pub struct NodeMatrix {
    /// The pool's number for each.
    pub in_pool: PerColumn<ColumnId>,
    pub rows: PerRow<Row>,
    pub columns: Matrix,
    _charge: Charge,
}

impl NodeMatrix {
    pub fn new(
        pool: &Pool,
        in_pool: PerColumn<ColumnId>,
        branching_rows: &[&BranchingRow],
        meter: &mut Meter,
    ) -> Self {
        debug_assert!(in_pool.raw.is_sorted());
        let mut masks = PerColumn::from(vec![0u128; pool.columns.len()]);
        for (bit, branching) in branching_rows.iter().enumerate() {
            branching.columns.ids().for_each(|column| masks[column] |= 1 << bit);
        }
        let spans = |&at: &ColumnId| pool.columns[at].len() + masks[at].count_ones() as usize;
        let mut columns = Matrix::with_capacity(in_pool.len(), in_pool.iter().map(spans).sum());
        for &column in &in_pool {
            let mut mask = masks[column];
            let rows = std::iter::from_fn(|| {
                let bit = (mask != 0).then(|| mask.trailing_zeros())?;
                mask &= mask - 1;
                Some(RowId::from(pool.rows.len() + bit as usize))
            });
            columns.push_with(&pool.columns[column], rows);
        }
        meter.spend(2 * masks.len() + 30 * in_pool.len() + columns.span_count());
        let branching_rows = branching_rows.iter().map(|branching| branching.row);
        let rows: PerRow<Row> = pool.rows.iter().copied().chain(branching_rows).collect();
        // The masks stand in for the arrays of prices and reduced costs that follow.
        let bytes = vec_bytes(&masks.raw) + vec_bytes(&in_pool.raw) + vec_bytes(&rows.raw);
        Self { _charge: meter.charge(bytes + columns.bytes()), in_pool, rows, columns }
    }

    /// Whether it has no room for another branching row.
    pub fn is_full(&self, tuning: &Tuning) -> bool {
        self.rows.iter().filter(|row| !row.is_point()).count() >= tuning.most_branching_rows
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
        Priced::new(rows, prices, of_columns)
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
