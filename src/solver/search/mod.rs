//! The best k disks of a pool: best-first branch and bound, with heuristics between its steps.
//!
//! The `tree` is data. Each `batch` picks its best nodes and has `expand` work on them: solve the
//! LP, fix columns by reduced cost, and then `decompose` the node into a `split`, or branch on one
//! of the `disjunctions`. A node is solved by `pivoting`, with `strong_branching`, or where disks
//! crowd by `cutting`, or where they have capacities by `serving`, whose LP is `grouped`. Spacing adds
//! `cliques` as rows. The `evolution` looks for better answers. The tree is kept between calls, so
//! effort is never repeated.

mod batch;
mod cliques;
mod cutting;
mod decompose;
mod disjunctions;
mod evolution;
mod expand;
mod grouped;
mod node;
mod node_matrix;
mod pivoting;
mod population;
mod serving;
mod split;
mod strong_branching;
mod tree;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use batch::Batch;
use evolution::{Evolution, Stint};
pub use grouped::root_rates;
pub use node::Start;
use node::SubproblemId;
pub use tree::SearchTree;

use super::base::amounts::Weight;
use super::base::ids::ColumnId;
use super::control::{Charge, Meter, NoRoom, Technique, Tuning};
use super::heuristics::moves::Moves;
use super::pool::{Incumbent, Pool};

/// A search tree at work.
#[derive(Serialize, Deserialize)]
pub struct Search {
    pub tree: SearchTree,
    /// Its pool is a sample, so only its answers matter.
    pub is_sample: bool,
    evolutions: BTreeMap<SubproblemId, Evolution>,
    /// Its effort, which is the best guess at that of the next.
    last_batch: u64,
    charge: Charge,
}

impl Search {
    /// Takes up a tree.
    pub fn new(mut tree: SearchTree, meter: &Meter) -> Self {
        let charge = meter.charge(tree.bytes());
        Self { tree, is_sample: false, evolutions: BTreeMap::new(), last_batch: 0, charge }
    }

    pub fn pool(&self) -> &Pool {
        self.tree.pool_of(self.tree.whole)
    }

    pub fn incumbent(&self) -> &Incumbent {
        &self.tree.whole().standing.incumbent
    }

    /// No answer weighs more.
    pub fn dual_bound(&self) -> Weight {
        self.tree.whole().dual_bound()
    }

    /// Whether the bound can fall no further.
    pub fn is_closed(&self) -> bool {
        self.tree.whole().is_closed()
    }

    pub fn bytes(&self) -> usize {
        self.charge.bytes()
    }

    /// Starts from an answer found elsewhere.
    pub fn suggest(&mut self, columns: &[ColumnId], meter: &mut Meter) {
        let (pool, disks) = (self.pool(), self.tree.whole().standing.disks);

        let choice =
            meter.run(Technique::Rounding, |meter| Moves::improve(pool, columns, disks, meter));
        let answer = pool.incumbent(&choice);
        self.tree.subproblems[self.tree.whole].standing.offer(answer);
    }

    /// Looks for answers above `cutoff` until there are no more, or the effort is spent.
    pub fn run(&mut self, cutoff: Weight, meter: &mut Meter) -> Result<(), NoRoom> {
        self.run_until(cutoff, Weight::MAX, meter)
    }

    /// The same, but it also ends at an answer that is `enough`.
    pub fn run_until(
        &mut self,
        cutoff: Weight,
        enough: Weight,
        meter: &mut Meter,
    ) -> Result<(), NoRoom> {
        self.tree.subproblems[self.tree.whole].raise_cutoff(cutoff);
        while !self.is_closed() && self.incumbent().weight < enough && !meter.is_spent() {
            let before = self.dual_bound();
            match self.step(meter) {
                Err(NoRoom) if !self.evolutions.is_empty() => self.evolutions.clear(),
                outcome => outcome?,
            }
            debug_assert!(self.dual_bound() <= before.max(self.incumbent().weight));
            let subproblems = &self.tree.subproblems;
            let is_open = |id| subproblems.get(id).is_some_and(|each| !each.is_closed());
            self.evolutions.retain(|&id, _| is_open(id));
            self.charge.resize(self.tree.bytes());
        }
        Ok(())
    }

    /// Expands the best nodes. If a subproblem that they are in is owed a heuristic step, that runs
    /// beside them, and so they go on for about as long.
    fn step(&mut self, meter: &mut Meter) -> Result<(), NoRoom> {
        let batch = Batch::best_of(&mut self.tree, meter);
        let owed = |&id: &SubproblemId| Some((id, self.owed(id, meter)?));
        let owed = batch.subproblems.iter().find_map(owed);
        let Self { tree, evolutions, last_batch, charge, .. } = self;
        let Some((id, Owed { stint, branching })) = owed else {
            return batch.run(tree, meter).map(|effort| *last_batch = effort);
        };
        let (pool, mut standing) =
            (tree.pool_of(id).clone(), tree.subproblems[id].standing.clone());
        let (outcome, spent) = meter.both(
            branching,
            |meter| {
                // Another batch is begun only if most of it would fit.
                while !tree.whole().is_closed()
                    && !meter.is_spent()
                    && (meter.spent == 0 || meter.left() > *last_batch / 2)
                {
                    *last_batch = Batch::best_of(tree, meter).run(tree, meter)?;
                    charge.resize(tree.bytes());
                }
                Ok(())
            },
            |meter| {
                let evolution =
                    evolutions.entry(id).or_insert_with(|| Evolution::new(&pool, meter));
                evolution.step(&pool, &mut standing, stint, meter);
                // A step that found no room counts, or it would be owed again at once.
                meter.spent.max(stint.run_effort)
            },
        );
        if let Some(subproblem) = tree.subproblems.get_mut(id) {
            subproblem.standing.offer(standing.incumbent);
            subproblem.heuristic_effort += spent;
            tree.add_effort(id, spent);
            split::pass_up(tree, &Vec::from_iter(tree.lineage(id).into_iter().rev()), meter);
        }
        outcome
    }

    /// A subproblem's next heuristic step, if branching has run far enough ahead.
    fn owed(&self, id: SubproblemId, meter: &Meter) -> Option<Owed> {
        let (subproblem, pool) = (&self.tree.subproblems[id], self.tree.pool_of(id));
        let Tuning { even_effort_gap, ref heuristic_effort, ref limited_heuristic_effort, .. } =
            *meter.tuning;
        let heuristic_effort = pool.plain().map_or(limited_heuristic_effort, |_| heuristic_effort);
        let Tuning { run_growth, least_run, run_overhead, many_disks, .. } = *meter.tuning;
        let (bound, standing) = (subproblem.dual_bound(), &subproblem.standing);
        let per_disk = bound.max(Weight::UNIT).as_f64() / standing.disks as f64;
        let gap = (bound - standing.cutoff).as_f64() / per_disk;
        let ratio =
            (gap / even_effort_gap).powi(2).clamp(heuristic_effort.start, heuristic_effort.end);

        let ratio = if self.is_sample { meter.tuning.sample_heuristic_effort } else { ratio };

        let (spent, columns) = (subproblem.heuristic_effort, pool.columns.len() as u64);
        let least = least_run * (columns + run_overhead);
        let head_start = if self.is_sample { meter.tuning.sample_head_start * least } else { 0 };
        let earned = head_start + (ratio * (subproblem.effort - spent) as f64) as u64;
        let (due, is_many) = (earned.saturating_sub(spent), standing.disks > many_disks);
        let run = match is_many {
            true => (2 * least).max((spent as f64 * meter.tuning.long_run_growth) as u64),
            false => least.max((spent as f64 * run_growth) as u64),
        };
        // A node's turn cannot be cut short, so a chain beside it goes on for as long.
        let with_recombination = run + run / 2;
        let effort = with_recombination.max(self.last_batch.min(due));
        let is_ahead = ratio > 1.0 && due >= 2 * effort;
        // Sweeps over many disks must follow on from each other. Their patches go side by side.
        let chains = if is_ahead && !is_many { meter.tuning.side_by_side } else { 1 };
        let stint = Stint { chains, effort, run_effort: run };
        let has_room = self.evolutions.contains_key(&id)
            || meter.memory().check_room_for(2 * Evolution::bytes_for(pool)).is_ok();
        (due >= run && has_room && !subproblem.is_closed())
            .then_some(Owed { stint, branching: if is_ahead { 0 } else { effort } })
    }
}

/// A heuristic step, and the effort of the branching beside it.
struct Owed {
    stint: Stint,
    branching: u64,
}
