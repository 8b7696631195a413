//! Makes a split: a pool for each component of a node, with bounds from the node's prices.

use std::collections::BTreeMap;

use super::node::{Component, Split, Start};
use super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerRow, RowId};
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::lagrangian::Prices;
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Counter, Fork, Meter, Technique, Tuning};
use crate::solver::cuts::CutStart;
use crate::solver::heuristics::exchange::Exchange;
use crate::solver::lp::ColumnValue;
use crate::solver::pool::components::Components;
use crate::solver::pool::limits::Limits;
use crate::solver::pool::{Incumbent, Pool};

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
        let (rows, limits) = (&self.matrix.rows, &self.pool.limits);
        let components = self.components(unfixed, limits, meter);
        let has_shrunk = has_shrunk(self.pool, unfixed.len(), meter.tuning);
        (components.columns.len() > 1 || has_shrunk).then(|| {
            let components = meter.run(Technique::Split, |meter| {
                meter.count(Counter::Nodes, components.columns.len());
                self.pools(&components, rows, limits, Some(priced), disks, meter)
            });
            Split { placed: Incumbent::default(), components }
        })
    }

    /// The answers that use one column, with the rest from `unfixed`. Dropping the branching rows
    /// can only raise the bound.
    pub fn after_placing(
        &self,
        column: ColumnId,
        unfixed: &[ColumnId],
        disks: usize,
        meter: &mut Meter,
    ) -> Split {
        let NodeMatrix { rows, columns, in_pool, .. } = self.matrix;
        let mut exchange = Exchange::new(self.pool, meter);
        exchange.add(in_pool[column]);
        let placed = self.pool.incumbent(&exchange.choice());
        let others =
            Vec::from_iter(unfixed.iter().copied().filter(|&it| exchange.would_gain(in_pool[it])));
        meter.spend(2 * columns.span_count());
        let limits =
            self.pool.limits.after_placing(in_pool[column], &self.pool.columns[in_pool[column]]);
        let mut rows: PerRow<Row> = rows.iter().map(Row::without_constraint).collect();
        if limits.capacities.is_none() {
            columns[column].ids().for_each(|row| rows[row] = Row::default());
        }
        let priced = limits.capacities.is_none().then(|| {
            let prices = Prices::round(&rows, rows.iter().map(|row| row.weight.as_f64()));
            Priced::new(&rows, prices.clone(), prices.of_columns(columns))
        });
        let components = self.components(&others, &limits, meter);
        Split {
            placed,
            components: self.pools(&components, &rows, &limits, priced.as_ref(), disks - 1, meter),
        }
    }

    /// Columns hang together by their rows, by a fixed disk, by a conflict, and all by a budget.
    fn components(&self, chosen: &[ColumnId], limits: &Limits, meter: &mut Meter) -> Components {
        let NodeMatrix { rows, columns, in_pool, charges, .. } = self.matrix;
        let mut ties = Vec::from_iter(limits.fixed().iter().map(|disk| disk.rows.clone()));
        ties.extend(
            charges
                .budget
                .as_ref()
                .map(|_| vec![Span { start: RowId::default(), end: rows.next_key() }]),
        );
        if let Some(conflicts) =
            limits.conflicts_among(&Vec::from_iter(chosen.iter().map(|&it| in_pool[it])))
        {
            let groups =
                Components::new(&conflicts, &Vec::from_iter(conflicts.keys()), chosen.len(), meter);
            let first_rows =
                |at: &ColumnId| columns[chosen[usize::from(*at)]].get(..1).unwrap_or_default();
            ties.extend(
                groups.columns.values().map(|group| spans::union(group.iter().map(first_rows))),
            );
        }
        Components::with_ties(columns, chosen, &ties, rows.len(), meter)
    }

    fn pools(
        &self,
        components: &Components,
        rows: &PerRow<Row>,
        limits: &Limits,
        priced: Option<&Priced>,
        disks: usize,
        meter: &mut Meter,
    ) -> Vec<Component> {
        let component = |(&first_row, columns): (&RowId, &Vec<ColumnId>), meter: &mut Meter| {
            let is_among = |row: RowId| components.of_rows[row] == first_row;
            let in_pool = Vec::from_iter(columns.iter().map(|&it| self.matrix.in_pool[it]));
            let fixed = limits
                .fixed()
                .iter()
                .filter(|it| it.rows.first().is_some_and(|it| is_among(it.start)));
            let limits = limits.select(&in_pool, fixed.cloned().collect());
            let origins = in_pool.iter().map(|&it| self.pool.origins[it]).collect();
            let (pool, became) =
                Pool::limited(rows, self.matrix.columns.select(columns), origins, limits, meter);
            let bound = priced.map(|Priced { prices, of_columns, .. }| {
                let highest = columns.iter().map(|&column| of_columns[column]).max();
                prices.bound_over(rows, is_among, highest.unwrap_or_default())
            });
            let most = if pool.limits.may_coincide() { disks } else { disks.min(columns.len()) };
            let at = |count| match bound {
                // Money is not shared out, so there is one component, whose last count stands for all.
                _ if pool.limits.costs.is_some() && count < most => Weight::ZERO,
                Some(bound) => bound.at(count).min(pool.total),
                None => pool.total,
            };
            let mut dual_bounds: Vec<Weight> = (0..=most).map(at).collect();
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
