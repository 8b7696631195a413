//! A node whose LP the simplex method solves.
//!
//! It is expanded twice if its LP is not yet solved: once to solve it, and again, if it is then
//! still among the best, to split it, to turn to cuts, or to branch on it.

use std::sync::Arc;

use super::cliques;
use super::decompose::Decomposition;
use super::disjunctions::{self, Disjunction};
use super::expand::Expansion;
use super::node::{BranchingRow, CutState, Method, Node, NodeState, Open, SimplexState};
use super::node_matrix::NodeMatrix;
use super::strong_branching::{StrongBranching, TrialBranch};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerColumn};
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Counter, Meter, Technique};
use crate::solver::cuts::CutStart;
use crate::solver::lp::{ColumnValue, Simplex};

/// A node's LP at its optimum, and what that proves.
struct Solved {
    matrix: NodeMatrix,
    lp: Simplex,
    priced: Priced,
    unfixed: Vec<ColumnId>,
    may_cut: bool,
}

impl Expansion<'_> {
    pub(super) fn pivot(
        &mut self,
        matrix: NodeMatrix,
        values: &[ColumnValue],
        mut state: SimplexState,
        meter: &mut Meter,
    ) -> Vec<Node> {
        // A plain pool comes with prices from its master. Under limits the LP begins here, at any size.
        if state.may_cut
            && self.pool.plain().is_none()
            && values.len() > meter.tuning.largest_limited_basis
        {
            let start = CutStart::from_prices(Vec::new(), meter.tuning);
            return self.cut(
                &matrix,
                values,
                CutState { start: Some(start.into()), ..CutState::default() },
                meter,
            );
        }
        let (lp, is_solved) = self.solve_lp(values, &mut state, &matrix, meter);
        let _charge = meter.charge(lp.bytes());
        if !is_solved {
            let (values, paused) = (matrix.values_in_pool(&lp.values()), Some(Box::new(lp)));
            let method = Method::Simplex(SimplexState { paused, ..state });
            return vec![self.open(matrix.in_pool, values, method)];
        }
        let is_new = state.basis.is_none();
        self.round(&matrix, &lp.values(), lp.covered(&matrix.rows), is_new, meter);
        let priced = matrix.price(&matrix.rows, &lp, meter);
        let Some(unfixed) = self.fix(&priced, meter) else { return Vec::new() };
        let solved = Solved { matrix, lp, priced, unfixed, may_cut: state.may_cut };
        let broken =
            cliques::broken(self.pool, &solved.matrix, &solved.lp.values(), &solved.priced, meter);
        if !broken.is_empty() {
            return meter.run(Technique::Cliques, |meter| self.add_cliques(solved, broken, meter));
        }
        if is_new { self.requeue(&solved, meter) } else { self.divide(solved, meter) }
    }

    /// The node's LP, and whether it was solved before its turn ended.
    fn solve_lp(
        &self,
        values: &[ColumnValue],
        state: &mut SimplexState,
        matrix: &NodeMatrix,
        meter: &mut Meter,
    ) -> (Simplex, bool) {
        let _charge = meter.charge(Simplex::bytes_for(matrix.rows.len(), values.len()));
        let fresh = || Simplex::new(&matrix.rows, 0.., matrix, self.standing.disks, values);
        let mut lp = state.paused.take().map_or_else(fresh, |paused| *paused);
        let is_solved = meter.run(Technique::NodeLp, |meter| match &state.basis {
            Some(basis) => {
                lp.restore(matrix, values, basis, meter);
                true
            }
            None => meter.within(meter.tuning.lp_turn, |meter| lp.solve_primal(matrix, meter)),
        });
        (lp, is_solved)
    }

    /// The same node with more cliques, whose LP the dual method has solved again.
    fn add_cliques(
        &mut self,
        Solved { matrix, mut lp, priced, unfixed, may_cut }: Solved,
        broken: Vec<BranchingRow>,
        meter: &mut Meter,
    ) -> Vec<Node> {
        let trial = self.matrix(matrix.columns_left(&unfixed, &lp), &broken, meter);
        lp.renumber(|column| trial.place_of(matrix.in_pool[column]));
        lp.add_idle_rows(broken.len(), &trial);
        trial
            .rows
            .iter_enumerated()
            .skip(matrix.rows.len())
            .for_each(|(id, row)| lp.activate(id, row));
        let by_row = trial.columns.transpose(trial.rows.len());
        meter.spend(20 * by_row.span_count());
        let _charge = meter.charge(by_row.bytes());
        let is_solved = lp.solve_dual(&trial, &by_row, f64::MAX, meter).finished;
        self.cliques.extend(broken.into_iter().map(Arc::new));

        let (disks, new) = (self.standing.disks, trial.price(&trial.rows, &lp, meter));
        let Some(unfixed) = self.fix(&new, meter) else { return Vec::new() };
        // Unless the bound has fallen, a clique that is dropped could come back for ever.
        let has_fallen = new.bound.at(disks) < priced.bound.at(disks);
        let first = trial.rows.len() - self.cliques.len();
        let (kept, cliques) = self.cliques_where(first, |row| !(has_fallen && lp.is_slack(row)));
        self.cliques = cliques;
        let method = Method::Simplex(SimplexState {
            basis: lp.save(first, &kept).filter(|_| is_solved),
            may_cut,
            paused: None,
        });
        vec![self.open(
            trial.columns_left(&unfixed, &lp),
            trial.values_in_pool(&lp.values()),
            method,
        )]
    }

    /// Puts a node back in the queue with its LP's bound and basis.
    fn requeue(&self, solved: &Solved, meter: &mut Meter) -> Vec<Node> {
        let Solved { matrix, lp, unfixed, may_cut, .. } = solved;
        let Some(basis) = lp.save(matrix.rows.len(), &[]) else {
            // Rounding kept the LP from a vertex, and would again.
            return self.branch_on_column(matrix, lp.values(), unfixed, meter);
        };
        let state = SimplexState { basis: Some(basis), may_cut: *may_cut, paused: None };
        let values = matrix.values_in_pool(&lp.values());
        vec![self.open(matrix.columns_left(unfixed, lp), values, Method::Simplex(state))]
    }

    /// Splits the node if it can, and else branches on a count of disks, or else on a column.
    fn divide(&self, solved: Solved, meter: &mut Meter) -> Vec<Node> {
        let Solved { matrix, lp, priced, unfixed, may_cut } = &solved;
        let values = lp.values();
        let decomposition = Decomposition { pool: self.pool, matrix, values: &values, cuts: None };
        if let Some(split) = decomposition.split(priced, unfixed, self.standing.disks, meter) {
            return vec![self.child(NodeState::Split(split))];
        }
        let columns = matrix.columns_left(unfixed, lp);
        let fractional = values.iter().filter(|used| used.is_fractional(meter.tuning)).count();
        // Under limits, strong branching does better for as long as the simplex method can keep up.
        if *may_cut && self.pool.plain().is_some() && fractional >= meter.tuning.cutting_basis {
            let start = CutStart::from_prices(lp.prices().to_vec(), meter.tuning);
            return vec![self.open(columns, matrix.values_in_pool(&values), Method::cuts(start))];
        }
        let disjunctions = self.disjunctions(&solved, &columns.raw, meter);
        if disjunctions.is_empty() {
            return self.branch_on_column(matrix, values, unfixed, meter);
        }
        meter.run(Technique::StrongBranching, |meter| {
            self.branch_on_count(solved, columns, &disjunctions, meter)
        })
    }

    /// As many as there is room for, in the matrix and in memory.
    fn disjunctions(
        &self,
        Solved { matrix, lp, .. }: &Solved,
        columns: &[ColumnId],
        meter: &mut Meter,
    ) -> Vec<Disjunction> {
        if matrix.is_full(meter.tuning) {
            return Vec::new();
        }
        let values = matrix.values_in_pool(&lp.values());
        let mut disjunctions = disjunctions::propose(self.pool, columns, &values, meter);
        // Each has two copies of the LP, which may grow, in each node of the batch.
        let bytes_each = 4 * meter.tuning.batch_nodes * lp.bytes();
        disjunctions.truncate(1 + meter.memory().available() / bytes_each);
        disjunctions
    }

    fn branch_on_count(
        &self,
        Solved { matrix, mut lp, priced, .. }: Solved,
        columns: PerColumn<ColumnId>,
        disjunctions: &[Disjunction],
        meter: &mut Meter,
    ) -> Vec<Node> {
        let idle = |one: &Disjunction| one.with_row(Row::default());
        let idle: Vec<BranchingRow> = disjunctions.iter().map(idle).collect();
        let trial = self.matrix(columns, &idle, meter);
        lp.renumber(|column| trial.place_of(matrix.in_pool[column]));
        lp.add_idle_rows(idle.len(), &trial);
        drop(matrix);

        let gap = priced.bound.estimate(self.standing.disks)
            - (self.standing.cutoff + Weight::UNIT).as_f64();
        let trials = StrongBranching { matrix: &trial, lp: &lp, gap, penalty: self.pool.total };
        let (winner, branches) = trials.choose(disjunctions, meter);
        let children = branches.iter().filter_map(|it| self.branch(&trial, winner, it, meter));
        let children: Vec<Node> = children.collect();
        meter.note(winner.technique);
        meter.count_for(winner.technique, Counter::Nodes, children.len());
        children
    }

    /// The node of one side of a disjunction, unless its LP prunes it.
    fn branch(
        &self,
        trial: &NodeMatrix,
        disjunction: &Disjunction,
        TrialBranch { id, row, lp }: &TrialBranch,
        meter: &mut Meter,
    ) -> Option<Node> {
        let mut rows = trial.rows.clone();
        rows[*id] = *row;
        let priced = trial.price(&rows, lp, meter);
        let dual_bound = self.dual_bound.min(priced.bound.at(self.standing.disks));
        (dual_bound > self.standing.cutoff).then(|| {
            let columns = trial.columns_left(&self.unfixed(&priced, meter), lp);
            let first = self.pool.rows.len()
                + usize::from(trial.charges.budget.is_some())
                + self.branching_rows.len();
            let (kept, cliques) = self.cliques_where(first, |row| !lp.is_slack(row));
            let basis = lp.save(first, &[&[*id], &kept[..]].concat());
            let values = trial.values_in_pool(&lp.values());
            Node {
                dual_bound,
                branching: Some(disjunction.with_row(*row)),
                state: NodeState::Open(Open {
                    cliques,
                    ..Open::new(columns, values, Method::simplex(basis))
                }),
            }
        })
    }
}
