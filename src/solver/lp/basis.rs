//! Carries a solved LP from a node to its children.

use serde::{Deserialize, Serialize};

use super::columns::Columns;
use super::simplex::{Side, Simplex};
use super::values::ColumnValue;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{Id, RowId};
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::row::Row;
use crate::solver::control::{Meter, vec_bytes};

/// Stands for the row of the budget in a saved basis.
const BUDGET: u32 = u32::MAX;

/// A vertex, small enough to keep for every open node.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Basis {
    tight: Vec<RowId>,
    above: Vec<Span<RowId>>,
}

impl Basis {
    pub fn bytes(&self) -> usize {
        vec_bytes(&self.tight) + vec_bytes(&self.above)
    }
}

impl Simplex {
    /// Takes up a saved vertex, given its basic columns.
    pub fn restore(
        &mut self,
        matrix: &impl Columns,
        values: &[ColumnValue],
        basis: &Basis,
        meter: &mut Meter,
    ) {
        debug_assert_eq!(values.len(), basis.tight.len());
        (self.basic, self.value) = values.iter().map(|used| (used.column, used.value)).unzip();
        self.superbasic.clear();
        self.tight = basis.tight.iter().map(|&row| row.min(self.budget())).collect();
        RowId::first(self.side.len()).for_each(|row| self.set_side(row, Side::Below));
        basis.above.ids().for_each(|row| self.set_side(row, Side::Above));
        self.tight.iter().for_each(|&row| self.side[row] = Side::Tight);
        self.invert(matrix, meter);
        self.balance_prices(matrix);
    }

    /// Saves the vertex, if the LP is at one, for an LP that has the first `kept` rows and then those
    /// of `further`. The other rows must be slack.
    pub fn save(&self, kept: usize, further: &[RowId]) -> Option<Basis> {
        let rename = |row: RowId| match row {
            _ if row == self.budget() => RowId::new(BUDGET),
            _ => further.iter().position(|&it| it == row).map_or(row, |at| RowId::from(kept + at)),
        };
        let rows = RowId::first(kept).chain(further.iter().copied());
        let above = rows.filter(|&row| self.side[row] == Side::Above);
        self.superbasic.is_empty().then(|| Basis {
            tight: self.tight.iter().map(|&row| rename(row)).collect(),
            above: spans::from_sorted(above.map(rename)),
        })
    }

    /// Whether a row of at most a count has room, and so no price.
    pub fn is_slack(&self, row: RowId) -> bool {
        self.side[row] == Side::Below
    }

    /// Adds rows that are worth nothing, after the others.
    pub fn add_idle_rows(&mut self, count: usize, matrix: &impl Columns) {
        let budget = self.budget();
        for values in [&mut self.level, &mut self.below, &mut self.above, &mut self.price] {
            values.reserve_exact(count);
            values.splice(budget..budget, std::iter::repeat_n(0.0, count));
        }
        self.side.splice(budget..budget, std::iter::repeat_n(Side::Above, count));
        let moved = self.budget();
        self.tight.iter_mut().filter(|row| **row == budget).for_each(|row| *row = moved);
        self.recount(matrix);
    }

    /// Gives an idle row a meaning. Its price stays 0, so the dual method can go on from here.
    pub fn activate(&mut self, id: RowId, row: &Row) {
        debug_assert!(self.below[id] == 0.0 && self.above[id] == 0.0);
        self.define(id, row, id.index());
        self.set_side(id, if row.below == Weight::ZERO { Side::Below } else { Side::Above });
    }
}
