//! The work on one open node. It reads the tree and changes nothing in it.
//!
//! A node's LP is solved either by `pivoting`, with `cutting` planes or by `serving`. This is what
//! they share.

use std::sync::Arc;

use super::decompose::Decomposition;
use super::disjunctions::Disjunction;
use super::node::{BranchingRow, Method, Node, NodeState, Open, Standing};
use super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerColumn, RowId};
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Counter, Meter, Technique};
use crate::solver::cuts::{CutStart, CuttingPlanes};
use crate::solver::heuristics::moves::Moves;
use crate::solver::heuristics::swaps::Swaps;
use crate::solver::lp::{ColumnValue, Simplex};
use crate::solver::pool::{Choice, PlainPool, Pool};

pub struct Expansion<'a> {
    pub pool: &'a Pool,
    pub branching_rows: Vec<&'a BranchingRow>,
    /// The node's, which its children inherit.
    pub cliques: Vec<Arc<BranchingRow>>,
    pub root_cuts: Option<&'a Arc<CutStart>>,
    pub dual_bound: Weight,
    /// A copy of the subproblem's, which takes the answers that turn up.
    pub standing: Standing,
    /// A bound over the whole pool, if one turns up.
    pub line: Option<LagrangianBound>,
}

impl Expansion<'_> {
    /// The least memory in which a node can be expanded. Strong branching adds a second matrix, its
    /// transpose, and the two LPs of one trial.
    pub fn bytes_for(node: &Open, pool: &Pool) -> usize {
        let Method::Simplex(state) = &node.method else {
            let lp = CuttingPlanes::bytes_for(pool.rows.len(), &pool.columns, pool.transpose_bytes);
            return pool.bytes() + lp;
        };
        let lp = Simplex::bytes_for(pool.rows.len(), node.values.len());
        let branching = pool.bytes() + pool.transpose_bytes + 2 * lp;
        pool.bytes() + lp + if state.basis.is_some() { branching } else { 0 }
    }

    /// The nodes that take this one's place. None, if it holds no answer above the cutoff.
    pub fn run(&mut self, node: Open, meter: &mut Meter) -> Vec<Node> {
        self.cliques.clone_from(&node.cliques);
        let matrix = self.matrix(node.columns.ids().collect(), &[], meter);
        let is_trivial = self.standing.disks == 1 || matrix.columns.len() <= self.standing.disks;
        if matrix.columns.len() == 0 {
            return Vec::new();
        }
        if let Some(pool) = self.pool.plain().filter(|_| is_trivial) {
            self.take_greedily(pool, &matrix, meter);
            // After a stop, greed may not have looked at all.
            let is_cut_off = meter.control.should_stop();
            return Vec::from_iter(is_cut_off.then(|| self.child(NodeState::Open(node))));
        }
        let values = matrix.values_from_pool(&node.values);
        match node.method {
            Method::Simplex(state) => self.pivot(matrix, &values, state, meter),
            Method::Cuts(state) => self.cut(&matrix, &values, *state, meter),
            Method::Serving(state) => self.serve(&matrix, &values, state, meter),
        }
    }

    /// Some of the pool's columns, over the node's rows and then some idle ones.
    pub(super) fn matrix(
        &self,
        columns: PerColumn<ColumnId>,
        idle: &[BranchingRow],
        meter: &mut Meter,
    ) -> NodeMatrix {
        let rows = self.branching_rows.iter().copied().chain(self.cliques.iter().map(|it| &**it));
        NodeMatrix::new(
            self.pool,
            columns,
            &Vec::from_iter(rows.chain(idle)),
            self.standing.disks,
            meter,
        )
    }

    pub(super) fn child(&self, state: NodeState) -> Node {
        Node::new(self.dual_bound, state)
    }

    /// A child with some of the pool's columns.
    pub(super) fn open(
        &self,
        columns: impl IntoIterator<Item = ColumnId>,
        values: Vec<ColumnValue>,
        method: Method,
    ) -> Node {
        self.child(NodeState::Open(Open {
            cliques: self.cliques.clone(),
            ..Open::new(columns, values, method)
        }))
    }

    /// Some of its cliques, and their rows in a matrix where those begin at `first`.
    pub(super) fn cliques_where(
        &self,
        first: usize,
        is_kept: impl Fn(RowId) -> bool,
    ) -> (Vec<RowId>, Vec<Arc<BranchingRow>>) {
        (first..)
            .map(RowId::from)
            .zip(self.cliques.iter().cloned())
            .filter(|(row, _)| is_kept(*row))
            .unzip()
    }

    /// The two sides of a disjunction, untried.
    pub(super) fn branches(
        &self,
        disjunction: &Disjunction,
        child: impl Fn() -> Node,
        meter: &Meter,
    ) -> Vec<Node> {
        meter.note(disjunction.technique);
        meter.count_for(disjunction.technique, Counter::Nodes, 2);
        let (floor, penalty) = (disjunction.floor, self.pool.total);
        let branch = |row| Node { branching: Some(disjunction.with_row(row)), ..child() };
        vec![branch(Row::at_most(floor, penalty)), branch(Row::at_least(floor + 1, penalty))]
    }

    /// Places one column or bans it. Weak, but it ends the search whatever the LP's rounding.
    pub(super) fn branch_on_column(
        &self,
        matrix: &NodeMatrix,
        mut values: Vec<ColumnValue>,
        unfixed: &[ColumnId],
        meter: &mut Meter,
    ) -> Vec<Node> {
        values.retain(|used| unfixed.binary_search(&used.column).is_ok());
        let largest = values.iter().max_by(|a, b| a.value.total_cmp(&b.value));
        let chosen = largest.map_or(unfixed[0], |used| used.column);
        values.retain(|used| used.column != chosen);
        let decomposition = Decomposition { pool: self.pool, matrix, values: &values, cuts: None };
        let placed = meter.run(Technique::ColumnBranching, |meter| {
            meter.count(Counter::Nodes, 2);
            decomposition.after_placing(chosen, unfixed, self.standing.disks, meter)
        });
        let others = unfixed.iter().filter(|&&it| it != chosen).map(|&it| matrix.in_pool[it]);
        let banned = self.open(others, matrix.values_in_pool(&values), Method::fitting(self.pool));
        vec![self.child(NodeState::Split(placed)), banned]
    }

    /// Takes the bound of some prices, and returns the columns that they leave, if the node stays.
    pub(super) fn fix(&mut self, priced: &Priced, meter: &mut Meter) -> Option<Vec<ColumnId>> {
        self.dual_bound = self.dual_bound.min(priced.bound.at(self.standing.disks));
        let unfixed = (self.dual_bound > self.standing.cutoff).then(|| self.unfixed(priced, meter));
        unfixed.filter(|unfixed| !unfixed.is_empty())
    }

    pub(super) fn unfixed(&self, priced: &Priced, meter: &mut Meter) -> Vec<ColumnId> {
        meter.run(Technique::ReducedCostFixing, |meter| {
            let unfixed = priced.unfixed(self.standing.disks, self.standing.cutoff);
            meter.spend(2 * priced.of_columns.len());
            meter.count(Counter::Columns, priced.of_columns.len() - unfixed.len());
            unfixed
        })
    }

    fn offer(&mut self, choice: &Choice, meter: &Meter) {
        let is_better = self.standing.offer(self.pool.incumbent(choice));
        meter.count(Counter::Incumbents, is_better.into());
    }

    /// With one disk, or a disk for every column, greed is exact.
    fn take_greedily(&mut self, pool: PlainPool, matrix: &NodeMatrix, meter: &mut Meter) {
        let mut swaps = Swaps::new(&pool.rows, &pool.columns);
        if matrix.columns.len() <= self.standing.disks {
            matrix.in_pool.iter().for_each(|&column| swaps.add(column));
        } else {
            swaps.fill(matrix.in_pool.iter().copied(), 1, meter);
        }
        self.offer(&swaps.choice, meter);
    }

    /// Offers an answer near an LP's values, which cover so much. A thorough one may use any column.
    pub(super) fn round(
        &mut self,
        matrix: &NodeMatrix,
        values: &[ColumnValue],
        covered: f64,
        is_thorough: bool,
        meter: &mut Meter,
    ) {
        meter.run(Technique::Rounding, |meter| {
            let (values, disks) = (matrix.values_in_pool(values), self.standing.disks);
            let mut moves = Moves::new(self.pool, &[], disks, meter);
            moves.round(&values, disks, meter);
            moves.polish(values.iter().map(|used| used.column), disks, meter);
            let is_promising = moves.weight() >= self.standing.incumbent.weight;
            if (is_thorough || is_promising) && moves.weight().as_f64() < covered - 0.5 {
                moves.polish(matrix.in_pool.iter().copied(), disks, meter);
            }
            self.offer(&moves.into_choice(), meter);
        });
    }
}
