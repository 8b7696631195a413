//! Makes a split: a pool for each component of a node, with bounds from the node's prices.

use std::collections::BTreeMap;

use super::node::{Component, Split, Start};
use super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerRow, RowId};
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::lagrangian::Prices;
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Counter, Fork, Meter, Technique, Tuning};
use crate::solver::cuts::CutStart;
use crate::solver::lp::ColumnValue;
use crate::solver::pool::components::Components;
use crate::solver::pool::{Choice, Incumbent, Pool};

pub struct Decomposition<'a> {
    pub pool: &'a Pool,
    pub matrix: &'a NodeMatrix,
    /// The LP's, over the columns of the matrix.
    pub values: &'a [ColumnValue],
    pub cuts: Option<&'a CutStart>,
}

/// Whether so few of a pool's columns are left that a pool of their own would pay.
pub fn has_shrunk(pool: &Pool, left: usize, tuning: &Tuning) -> bool {
    pool.columns.len() >= tuning.small_pool && tuning.shrinkage * left <= pool.columns.len()
}

impl Decomposition<'_> {
    /// A split of the unfixed columns, if they fall apart or are few enough for a pool of their own.
    pub fn split(
        &self,
        priced: &Priced,
        unfixed: &[ColumnId],
        disks: usize,
        meter: &mut Meter,
    ) -> Option<Split> {
        let NodeMatrix { rows, columns, .. } = self.matrix;
        let components = Components::new(columns, unfixed, rows.len(), meter);
        let has_shrunk = has_shrunk(self.pool, unfixed.len(), meter.tuning);
        (components.columns.len() > 1 || has_shrunk).then(|| {
            let components = meter.run(Technique::Split, |meter| {
                meter.count(Counter::Nodes, components.columns.len());
                self.pools(&components, rows, priced, disks, meter)
            });
            Split { placed: Incumbent::default(), components }
        })
    }

    /// The answers that use one column, with the rest from `others`. Dropping the branching rows
    /// can only raise the bound.
    pub fn after_placing(
        &self,
        column: ColumnId,
        others: &[ColumnId],
        disks: usize,
        meter: &mut Meter,
    ) -> Split {
        let NodeMatrix { rows, columns, in_pool, .. } = self.matrix;
        let mut rows: PerRow<Row> = rows.iter().map(Row::without_constraint).collect();
        let weight = columns[column].ids().map(|row| std::mem::take(&mut rows[row]).weight).sum();
        let placed = self.pool.incumbent(&Choice { weight, columns: vec![in_pool[column]] });
        let prices = Prices::round(&rows, rows.iter().map(|row| row.weight.as_f64()));
        let priced = Priced::new(&rows, prices.clone(), prices.of_columns(columns));
        let components = Components::new(columns, others, rows.len(), meter);
        Split { placed, components: self.pools(&components, &rows, &priced, disks - 1, meter) }
    }

    fn pools(
        &self,
        components: &Components,
        rows: &PerRow<Row>,
        Priced { prices, of_columns, .. }: &Priced,
        disks: usize,
        meter: &mut Meter,
    ) -> Vec<Component> {
        let origin = |column| self.pool.origins[self.matrix.in_pool[column]];
        let component = |(&first_row, columns): (&RowId, &Vec<ColumnId>), meter: &mut Meter| {
            let (pool, became) =
                Pool::of_columns(rows, &self.matrix.columns, columns, origin, meter);
            let highest =
                columns.iter().map(|&column| of_columns[column]).max().unwrap_or_default();
            let bound =
                prices.bound_over(rows, |row| components.of_rows[row] == first_row, highest);
            let most = disks.min(columns.len());
            let mut dual_bounds: Vec<Weight> =
                (0..=most).map(|count| bound.at(count).min(pool.total)).collect();
            dual_bounds[0] = dual_bounds[0].min(Weight::ZERO);
            let here = |used: &ColumnValue| {
                Some(ColumnValue::new(columns.binary_search(&used.column).ok()?.into(), used.value))
            };
            let values: Vec<ColumnValue> = self.values.iter().filter_map(here).collect();
            let cuts = self.cuts.filter(|_| values.len() >= meter.tuning.cutting_basis);
            Component {
                start: Start { values, cuts: cuts.map(|it| it.merged(&became, pool.rows.len())) },
                pool: pool.into(),
                dual_bounds,
                primal_bounds: vec![Weight::ZERO; most + 1],
                subproblems: BTreeMap::new(),
            }
        };
        meter.each(components.columns.iter().collect(), Fork::unlimited(40 * rows.len()), component)
    }
}
