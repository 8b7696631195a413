//! Carries a solved LP from a node to its children.

use super::{Lp, Side};
use crate::solver::matrix::Matrix;
use crate::solver::meter::Meter;
use crate::solver::pricing::Row;
use crate::solver::spans::{self, Span, SpanSet};

/// Stands for the row of the budget in a saved basis.
const BUDGET: u32 = u32::MAX;

/// A vertex, small enough to keep for every open node.
#[derive(Clone, Debug)]
pub struct Basis {
    tight: Vec<u32>,
    above: Vec<Span>,
}

impl Lp {
    /// Takes up a saved vertex, whose columns are those that the LP was started with.
    pub fn restore(
        &mut self,
        matrix: &Matrix,
        shares: &[(u32, f64)],
        basis: &Basis,
        meter: &mut Meter,
    ) {
        let budget = self.budget() as u32;
        (self.basic, self.share) = shares.iter().copied().unzip();
        self.loose.clear();
        self.tight = basis.tight.iter().map(|&row| row.min(budget)).collect();
        (0..self.side.len()).for_each(|row| self.set_side(row, Side::Below));
        basis.above.indices().for_each(|row| self.set_side(row, Side::Above));
        self.tight.iter().for_each(|&row| self.side[row as usize] = Side::Tight);
        self.invert(matrix, meter);
        self.balance_prices(matrix);
    }

    /// Saves the vertex for an LP that has the first `kept` rows, and then row `last`, if any.
    /// The other rows must be idle.
    pub fn save(&self, kept: usize, last: Option<usize>) -> Option<Basis> {
        let rename = |row: usize| match row {
            _ if row == self.budget() => BUDGET,
            _ if Some(row) == last => kept as u32,
            _ => row as u32,
        };
        let above = (0..kept).chain(last).filter(|&row| self.side[row] == Side::Above);
        self.loose.is_empty().then(|| Basis {
            tight: self.tight.iter().map(|&row| rename(row as usize)).collect(),
            above: spans::from_sorted(above.map(rename)),
        })
    }

    /// Adds rows that are worth nothing, after the others.
    pub fn add_idle_rows(&mut self, count: usize, matrix: &Matrix) {
        let budget = self.budget();
        for values in [&mut self.level, &mut self.below, &mut self.above, &mut self.price] {
            values.splice(budget..budget, std::iter::repeat_n(0.0, count));
        }
        self.side.splice(budget..budget, std::iter::repeat_n(Side::Above, count));
        self.tight
            .iter_mut()
            .filter(|row| **row as usize == budget)
            .for_each(|row| *row += count as u32);
        self.recount(matrix);
    }

    /// Gives an idle row a meaning. Its price stays 0, so the dual method can go on from here.
    pub fn activate(&mut self, at: usize, row: &Row) {
        self.define(at, row, at);
        self.set_side(at, if row.below == 0 { Side::Below } else { Side::Above });
    }
}
