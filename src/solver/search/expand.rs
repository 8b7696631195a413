//! The work on one open node. It reads the tree and changes nothing in it.
//!
//! A node's LP is solved either by `pivoting` or with `cutting` planes. This is what the two share.

use std::sync::Arc;

use super::node::{BranchingRow, Method, Node, NodeState, Open, Standing};
use super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::ColumnId;
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::bound::priced::Priced;
use crate::solver::control::{Counter, Meter, Technique};
use crate::solver::cuts::{CutStart, CuttingPlanes};
use crate::solver::heuristics::swaps::Swaps;
use crate::solver::lp::{ColumnValue, Simplex};
use crate::solver::pool::{Choice, Pool};

pub struct Expansion<'a> {
    pub pool: &'a Pool,
    pub branching_rows: Vec<&'a BranchingRow>,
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
        let columns = node.columns.ids().collect();
        let matrix = NodeMatrix::new(self.pool, columns, &self.branching_rows, meter);
        if self.standing.disks == 1 || matrix.columns.len() <= self.standing.disks {
            self.take_greedily(&matrix, meter);
            // After a stop, greed may not have looked at all.
            let is_cut_off = meter.control.should_stop();
            return Vec::from_iter(is_cut_off.then(|| self.child(NodeState::Open(node))));
        }
        let values = matrix.values_from_pool(&node.values);
        match node.method {
            Method::Simplex(state) => self.pivot(matrix, &values, state, meter),
            Method::Cuts(state) => self.cut(&matrix, &values, *state, meter),
        }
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
        self.child(NodeState::Open(Open::new(columns, values, method)))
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
    fn take_greedily(&mut self, matrix: &NodeMatrix, meter: &mut Meter) {
        let mut swaps = Swaps::new(&self.pool.rows, &self.pool.columns);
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
            let mut swaps = Swaps::new(&self.pool.rows, &self.pool.columns);
            swaps.round(&values, disks, meter);
            swaps.polish(values.iter().map(|used| used.column), disks, meter);
            let is_promising = swaps.choice.weight >= self.standing.incumbent.weight;
            if (is_thorough || is_promising) && swaps.is_below(covered) {
                swaps.polish(matrix.in_pool.iter().copied(), disks, meter);
            }
            self.offer(&swaps.choice, meter);
        });
    }
}
