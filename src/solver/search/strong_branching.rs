//! Picks the disjunction whose two branches lower the bound most, by trying them.
//!
//! Each branch gets a few dual pivots. Then the worse half of the field goes and the pivots double,
//! until one disjunction is left, whose LPs are solved to the end.

use super::disjunctions::Disjunction;
use super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::RowId;
use crate::solver::base::matrix::Transpose;
use crate::solver::bound::row::Row;
use crate::solver::control::{Fork, Meter};
use crate::solver::lp::Simplex;

/// The bound in integers is a little higher than the LP's, by at most about this share of the gap.
const MARGIN: f64 = 1e-3;

pub struct StrongBranching<'a> {
    /// Its last rows are idle, and stand for the disjunctions.
    pub matrix: &'a NodeMatrix,
    pub lp: &'a Simplex,
    /// A fall of the bound by this much prunes a branch.
    pub gap: f64,
    pub penalty: Weight,
}

/// One side of a disjunction: what its idle row became, and the LP with that.
pub struct TrialBranch {
    pub id: RowId,
    pub row: Row,
    pub lp: Simplex,
}

struct Trial {
    id: RowId,
    row: Row,
    /// Copied on the thread that uses it.
    lp: Option<Simplex>,
    drop: f64,
    is_finished: bool,
}

impl StrongBranching<'_> {
    pub fn choose<'d>(
        &self,
        disjunctions: &'d [Disjunction],
        meter: &mut Meter,
    ) -> (&'d Disjunction, [TrialBranch; 2]) {
        let NodeMatrix { rows, columns, .. } = self.matrix;
        let by_row = columns.transpose(rows.len());
        meter.spend(20 * by_row.span_count());
        let _charge = meter.charge(by_row.bytes() + 2 * disjunctions.len() * self.lp.bytes());
        let first_idle = rows.len() - disjunctions.len();
        let sides = |(at, &Disjunction { floor, .. }): (usize, _)| {
            let id = RowId::from(first_idle + at);
            [Row::at_most(floor, self.penalty), Row::at_least(floor + 1, self.penalty)]
                .map(|row| Trial { id, row, lp: None, drop: 0.0, is_finished: false })
        };
        let mut field: Vec<[Trial; 2]> = disjunctions.iter().enumerate().map(sides).collect();

        let mut ticks = meter.tuning.first_pivots * self.lp.dual_pivot_ticks(self.matrix);
        while field.len() > 1 {
            self.descend(&mut field, &by_row, Fork::spending(ticks as u64), meter);
            field.sort_by(|a, b| self.score(b).total_cmp(&self.score(a)));
            let prunes_both = field[0].iter().all(|trial| trial.drop >= self.enough());
            field.truncate(if prunes_both { 1 } else { field.len() / 2 });
            ticks *= 2;
        }
        self.descend(&mut field, &by_row, Fork::unlimited(ticks), meter);
        let branches = field.swap_remove(0).map(|Trial { id, row, lp, .. }| TrialBranch {
            id,
            row,
            lp: lp.unwrap_or_else(|| self.start(id, &row)),
        });
        (&disjunctions[usize::from(branches[0].id) - first_idle], branches)
    }

    fn enough(&self) -> f64 {
        self.gap + MARGIN * (self.gap.abs() + 1.0)
    }

    /// The product rule, which favours disjunctions that move both sides.
    fn score(&self, sides: &[Trial; 2]) -> f64 {
        sides.iter().map(|trial| trial.drop.min(self.enough()) + MARGIN * self.enough()).product()
    }

    fn start(&self, id: RowId, row: &Row) -> Simplex {
        let mut lp = self.lp.clone();
        lp.activate(id, row);
        lp
    }

    fn descend(&self, field: &mut [[Trial; 2]], by_row: &Transpose, fork: Fork, meter: &mut Meter) {
        let unfinished = field.iter_mut().flatten().filter(|trial| !trial.is_finished);
        meter.each(unfinished.collect(), fork, |trial, meter| {
            let lp = trial.lp.get_or_insert_with(|| self.start(trial.id, &trial.row));
            let left = self.enough() - trial.drop;
            let descent = lp.solve_dual(self.matrix, by_row, left, meter);
            trial.drop += descent.drop;
            trial.is_finished = descent.finished || trial.drop >= self.enough();
        });
    }
}
