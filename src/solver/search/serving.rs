//! A node whose disks have capacities. Rounds of its `grouped` LP lower the bound, and then it splits
//! or branches as any other.

use std::sync::Arc;

use super::decompose::Decomposition;
use super::disjunctions::Disjunction;
use super::expand::Expansion;
use super::grouped::Grouped;
use super::node::{Method, Node, NodeState, ServingState};
use super::node_matrix::NodeMatrix;
use super::{cliques, disjunctions};
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Fork, Meter, Technique};
use crate::solver::lp::ColumnValue;

impl Expansion<'_> {
    pub(super) fn serve(
        &mut self,
        matrix: &NodeMatrix,
        values: &[ColumnValue],
        mut state: ServingState,
        meter: &mut Meter,
    ) -> Vec<Node> {
        let (tuning, disks) = (meter.tuning, self.standing.disks);
        let mut lp = Grouped::new(self.pool, matrix, disks, values, state.groups.as_deref(), meter);

        let reached = meter.within(tuning.serving_turn, |meter| {
            self.take_rounds(&mut lp, &mut state.rounds, meter)
        });
        let Some((priced, is_finished)) = reached else { return Vec::new() };
        self.round(matrix, &lp.values, lp.served, self.branching_rows.is_empty(), meter);
        let Some(unfixed) = self.fix(&priced, meter) else { return Vec::new() };
        lp.keep(&unfixed);
        let (unfixed, values, groups) = (&lp.left, &lp.values, Some(Arc::new(lp.groups_by_rate())));
        if unfixed.is_empty() {
            return Vec::new();
        }

        let broken = cliques::broken(self.pool, matrix, values, &priced, meter);
        let is_finished = is_finished && broken.is_empty();
        self.cliques.extend(broken.into_iter().map(Arc::new));
        let columns = Vec::from_iter(unfixed.iter().map(|&it| matrix.in_pool[it]));
        let in_pool = matrix.values_in_pool(values);
        let start = matrix.values_in_pool(&lp.working_values());
        let child = |rounds| {
            self.open(
                columns.iter().copied(),
                start.clone(),
                Method::Serving(ServingState { groups: groups.clone(), rounds }),
            )
        };
        if !is_finished {
            return vec![child(state.rounds)];
        }
        let decomposition = Decomposition { pool: self.pool, matrix, values, cuts: None };
        if let Some(split) = decomposition.split(&priced, unfixed, disks, meter) {
            return vec![self.child(NodeState::Split(split))];
        }
        let proposed = (!matrix.is_full(tuning))
            .then(|| disjunctions::propose(self.pool, &columns, &in_pool, meter));
        match self.likeliest(&lp, matrix, proposed.as_deref().unwrap_or_default(), meter) {
            Some(disjunction) => self.branches(disjunction, || child(0), meter),
            None => self.branch_on_column(matrix, values.clone(), unfixed, meter),
        }
    }

    /// Strong branching on the master alone, which neither takes in columns nor splits groups.
    fn likeliest<'d>(
        &self,
        lp: &Grouped,
        matrix: &NodeMatrix,
        proposed: &'d [Disjunction],
        meter: &mut Meter,
    ) -> Option<&'d Disjunction> {
        let proposed = &proposed[..proposed.len().min(meter.tuning.ball_trials)];
        if proposed.len() < 2 {
            return proposed.first();
        }
        meter.run(Technique::StrongBranching, |meter| {
            let (master, penalty) = (lp.master(meter), self.pool.total);
            let (before, gap) =
                (lp.value_of(&master, meter), (self.dual_bound - self.standing.cutoff).as_f64());
            let score = |disjunction: &Disjunction, meter: &mut Meter| {
                let rows = [
                    Row::at_most(disjunction.floor, penalty),
                    Row::at_least(disjunction.floor + 1, penalty),
                ];
                let sides = rows.map(|row| {
                    master.with_row(row, |column| disjunction.holds(matrix.in_pool[column]))
                });
                sides
                    .iter()
                    .map(|side| (before - lp.value_of(side, meter)).clamp(0.0, gap) + 1e-2 * gap)
                    .product::<f64>()
            };
            let scores = meter.each(proposed.iter().collect(), Fork::unlimited(1_000_000), score);
            proposed
                .iter()
                .zip(scores)
                .rev()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(best, _)| best)
        })
    }

    /// The prices with the lowest bound, and whether more rounds would be in vain. None if the node
    /// is pruned.
    fn take_rounds(
        &mut self,
        lp: &mut Grouped,
        rounds: &mut usize,
        meter: &mut Meter,
    ) -> Option<(Priced, bool)> {
        let (disks, mut best, mut stalled) = (self.standing.disks, None::<Priced>, 0);
        loop {
            let priced = meter.run(Technique::GroupedLp, |meter| lp.solve(meter));
            let is_lost = lp.keep(&self.fix(&priced, meter)?);
            let is_exact = meter.run(Technique::GroupedLp, |meter| lp.refine(meter)) && !is_lost;
            let has_fallen = |before: &Priced| {
                priced.bound.estimate(disks) < before.bound.estimate(disks) - 1e-3
            };
            stalled = if best.as_ref().is_none_or(has_fallen) || is_lost { 0 } else { stalled + 1 };
            let lowest =
                best.take().filter(|it| it.bound.estimate(disks) < priced.bound.estimate(disks));
            let lowest = lowest.unwrap_or(priced);
            *rounds += 1;
            let gap = lp.served - (self.standing.cutoff.as_f64() + 1.0);
            let is_near = !is_lost
                && lowest.bound.estimate(disks) - lp.served
                    < meter.tuning.serving_tailing_off * gap;
            let is_finished = is_exact
                || is_near
                || stalled >= meter.tuning.stalled_serving_rounds
                || *rounds >= meter.tuning.most_serving_rounds;
            if is_finished || meter.is_spent() {
                return Some((lowest, is_finished));
            }
            best = Some(lowest);
        }
    }
}
