//! A node whose LP has cuts. It adds them for as long as its bound falls, and only then branches.

use std::sync::Arc;

use super::cliques;
use super::decompose::{self, Decomposition};
use super::disjunctions;
use super::expand::Expansion;
use super::node::{CutState, Method, Node, NodeState};
use super::node_matrix::NodeMatrix;
use crate::solver::base::ids::ColumnId;
use crate::solver::base::spans;
use crate::solver::bound::priced::Priced;

use crate::solver::control::Meter;
use crate::solver::cuts::{CutStart, CuttingPlanes, History};
use crate::solver::lp::{Budget, ColumnValue};

/// Where a turn of rounds has left a node. Columns are numbered as in its matrix.
struct Reached {
    /// The prices with the lowest bound.
    priced: Priced,
    unfixed: Vec<ColumnId>,
    values: Vec<ColumnValue>,
    start: Arc<CutStart>,
    history: History,
}

impl Expansion<'_> {
    pub(super) fn cut(
        &mut self,
        matrix: &NodeMatrix,
        values: &[ColumnValue],
        state: CutState,
        meter: &mut Meter,
    ) -> Vec<Node> {
        let spans = matrix.columns.span_count() as u64;
        // Cliques come between turns, so those are shorter with a spacing.
        let shortening =
            if self.pool.limits.conflicts.is_some() { meter.tuning.clique_turns } else { 1 };
        let turn = meter.tuning.cut_turn.max(meter.tuning.cut_turn_per_span * spans / shortening);
        let reached = meter.within(turn, |meter| self.take_turn(matrix, values, state, meter));
        let Some(Reached { priced, unfixed, values, start, history }) = reached else {
            return Vec::new();
        };

        let (broken, tuning) =
            (cliques::broken(self.pool, matrix, &values, &priced, meter), meter.tuning);
        let is_stalled = broken.is_empty() && self.is_stalled(&history, meter);
        self.cliques.extend(broken.into_iter().map(Arc::new));
        if is_stalled || decompose::has_shrunk(self.pool, unfixed.len(), tuning) {
            let cuts = Some(&*start);
            let decomposition = Decomposition { pool: self.pool, matrix, values: &values, cuts };
            if let Some(split) = decomposition.split(&priced, &unfixed, self.standing.disks, meter)
            {
                return vec![self.child(NodeState::Split(split))];
            }
        }
        let columns: Vec<ColumnId> = unfixed.iter().map(|&it| matrix.in_pool[it]).collect();
        let values = matrix.values_in_pool(&values);
        let is_small = columns.len() < tuning.cutting_columns;
        if !is_stalled && !is_small {
            // A root keeps all its columns, so that its bound holds for other counts too.
            let columns = if self.line.is_some() { matrix.in_pool.raw.clone() } else { columns };
            let state = CutState { start: Some(start), history };
            return vec![self.open(columns, values, Method::Cuts(Box::new(state)))];
        }
        let may_branch = !is_small && !matrix.is_full(tuning);
        let proposed =
            may_branch.then(|| disjunctions::propose(self.pool, &columns, &values, meter));
        match proposed.iter().flatten().next() {
            Some(disjunction) => {
                let child = || {
                    self.open(columns.iter().copied(), values.clone(), Method::cuts(start.clone()))
                };
                self.branches(disjunction, child, meter)
            }
            // Inexact prices cannot close the last of a gap.
            None => vec![self.open(columns, values, Method::simplex(None))],
        }
    }

    /// None if the node is pruned.
    fn take_turn(
        &mut self,
        matrix: &NodeMatrix,
        values: &[ColumnValue],
        CutState { start, mut history }: CutState,
        meter: &mut Meter,
    ) -> Option<Reached> {
        let (NodeMatrix { rows, columns, .. }, disks) = (matrix, self.standing.disks);
        let unpriced = || CutStart::from_prices(Vec::new(), meter.tuning).into();
        let start = start.or_else(|| self.root_cuts.cloned()).unwrap_or_else(unpriced);
        let mut lp = CuttingPlanes::new(rows, columns, Budget::Count(disks), values, &start, meter)
            .charged(&matrix.charges);
        let (mut best, mut left) = (None::<Priced>, spans::from_sorted(columns.keys()));
        let priced = loop {
            let priced = lp.round(history.rounds(), meter);
            let estimate = priced.bound.estimate(disks);
            let is_whole =
                columns.len() == self.pool.columns.len() && self.branching_rows.is_empty();
            if is_whole && self.line.is_none_or(|line| estimate < line.estimate(disks)) {
                self.line = Some(priced.bound);
            }
            left = spans::intersection(&spans::from_sorted(self.fix(&priced, meter)?), &left);
            history.push(estimate);
            let lowest = best.take().filter(|it| it.bound.estimate(disks) < estimate);
            let lowest = lowest.unwrap_or(priced);
            if meter.is_spent() || self.is_stalled(&history, meter) {
                break lowest;
            }
            best = Some(lowest);
        };
        let mut values = lp.values();
        self.round(matrix, &values, lp.covered(), false, meter);
        left = spans::intersection(&spans::from_sorted(self.fix(&priced, meter)?), &left);
        let unfixed: Vec<ColumnId> = spans::SpanSet::ids(&left[..]).collect();
        values.retain(|used| unfixed.binary_search(&used.column).is_ok());
        let start = Arc::new(lp.save());
        (!unfixed.is_empty()).then_some(Reached { priced, unfixed, values, start, history })
    }

    fn is_stalled(&self, history: &History, meter: &Meter) -> bool {
        let least = meter.tuning.root_rounds_per_disk * self.standing.disks as f64;
        let is_young_root = self.branching_rows.is_empty()
            && (history.rounds() as f64) < least.min(meter.tuning.many_disks as f64);
        !is_young_root
            && history.is_stalled(
                self.standing.cutoff.as_f64() + 1.0,
                self.standing.disks,
                meter.tuning,
            )
    }
}
