//! Better answers for a subproblem whose proof is far off: search locally often, and recombine the results.
//!
//! Each run of weighting or annealing gets some stretches of the map right and others wrong. The disks of the
//! best few runs make a small pool, whose exact search puts the right stretches together.

use fastrand::Rng;

use super::batch;
use super::node::{Standing, Start};
use super::tree::SearchTree;
use crate::solver::base::ids::{ColumnId, PerRow};
use crate::solver::base::matrix::Transpose;
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Counter, Fork, Meter, Technique};
use crate::solver::heuristics::anneal::{Annealing, Chain};
use crate::solver::heuristics::patches::{self, Excerpt};
use crate::solver::heuristics::scores::Scores;
use crate::solver::heuristics::swaps::Swaps;
use crate::solver::heuristics::weighting::Weighting;
use crate::solver::lp::ColumnValue;
use crate::solver::pool::{Choice, Pool};

pub struct Evolution {
    by_row: Transpose,
    chains: Vec<Chain>,
    /// The best distinct answers, best first, each with its columns in order.
    population: Vec<Choice>,
    steps: u32,
    random: Rng,
    _charge: Charge,
}

impl Evolution {
    /// What it needs beside its caches: the transpose, and each chain's arrays.
    pub fn bytes_for(pool: &Pool, meter: &Meter) -> usize {
        let of_chain = 12 * (pool.columns.len() + pool.rows.len());
        pool.transpose_bytes + meter.tuning.chains as usize * of_chain
    }

    pub fn new(pool: &Pool, meter: &mut Meter) -> Self {
        let by_row = pool.columns.transpose(pool.rows.len());
        meter.spend(20 * by_row.span_count());
        let chains = (0..meter.tuning.chains).map(|seed| Chain::new(pool, seed, meter)).collect();
        let _charge = meter.charge(Self::bytes_for(pool, meter));
        Self {
            by_row,
            chains,
            population: Vec::new(),
            steps: 0,
            random: Rng::with_seed(0),
            _charge,
        }
    }

    /// Runs each chain once, and recombines.
    pub fn step(&mut self, pool: &Pool, standing: &mut Standing, effort: u64, meter: &mut Meter) {
        let start = incumbent_in(pool, standing, meter);
        if start.columns.is_empty() {
            return;
        }
        let (tuning, disks) = (meter.tuning, standing.disks);
        let mut offer = |choice: &Choice, meter: &Meter| {
            meter.count(Counter::Incumbents, standing.offer(pool.incumbent(choice)).into());
        };
        self.steps += 1;
        let (technique, effort) = (self.technique(pool, &start, meter), effort / tuning.chains);
        meter.run(technique, |meter| {
            for run in self.run(technique, pool, &start.columns, effort, meter) {
                offer(&run, meter);
                self.admit(run, tuning.population);
            }
        });
        meter.run(Technique::Recombination, |meter| {
            let effort = (effort as f64 * tuning.recombination_share) as u64;
            let child = meter.within(effort, |meter| self.recombine(pool, &start, disks, meter));
            offer(&child, meter);
        });
    }

    /// A step of weighting costs a pass over a row's columns, so where those are many it is too slow.
    fn technique(&self, pool: &Pool, start: &Choice, meter: &Meter) -> Technique {
        let (tuning, disks) = (meter.tuning, start.columns.len());
        let is_sparse = self.by_row.spans_per_set() <= tuning.weighting_spans;
        let weighs = is_sparse && !self.steps.is_multiple_of(tuning.annealing_every);
        let bytes = tuning.chains as usize * Scores::bytes_for(&pool.columns, &self.by_row, disks);
        let fits = disks * pool.columns.len() <= tuning.largest_scores
            && bytes <= meter.memory().available();
        let by_patches =
            self.steps.is_multiple_of(tuning.patch_every) && disks > tuning.patch_disks.end;
        match weighs {
            true if fits => Technique::Weighting,
            true if disks > tuning.patch_disks.end => Technique::PatchWeighting,
            _ if by_patches => Technique::PatchAnnealing,
            _ => Technique::Annealing,
        }
    }

    /// The answers of a technique, with this effort for each chain.
    fn run(
        &mut self,
        technique: Technique,
        pool: &Pool,
        start: &[ColumnId],
        effort: u64,
        meter: &mut Meter,
    ) -> Vec<Choice> {
        let Self { by_row, chains, random, .. } = self;
        if technique == Technique::PatchWeighting {
            let improve = |part: &Excerpt, random, meter: &mut Meter| {
                let before = Swaps::new(&part.rows, &part.matrix).complete(
                    &part.disks,
                    part.disks.len(),
                    meter,
                );
                let after = Weighting::most_weight(
                    &part.rows,
                    &part.matrix,
                    &part.by_row,
                    &part.disks,
                    random,
                    meter,
                );
                (after.weight >= before.weight).then_some(after.columns)
            };
            let effort = effort * meter.tuning.chains;
            let swept = meter.within(effort, |meter| {
                patches::sweep(pool, by_row, start, random, improve, meter)
            });
            let choice = |it: Vec<_>| {
                Swaps::new(&pool.rows, &pool.columns).complete(&it, start.len(), meter)
            };
            return Vec::from_iter(swept.map(choice));
        }
        let work = chains.iter_mut().map(|chain| (chain, random.fork())).collect();
        meter.each(work, Fork::spending(effort), |(chain, random), meter| match technique {
            Technique::Weighting => {
                Weighting::most_weight(&pool.rows, &pool.columns, by_row, start, random, meter)
            }
            Technique::PatchAnnealing => {
                Annealing::new(pool, by_row, chain, start).by_patches(meter)
            }
            _ => Annealing::new(pool, by_row, chain, start).whole(meter),
        })
    }

    fn admit(&mut self, mut choice: Choice, most: usize) {
        choice.columns.sort_unstable();
        if self.population.iter().all(|other| other.columns != choice.columns) {
            let place = self.population.partition_point(|other| other.weight >= choice.weight);
            self.population.insert(place, choice);
            self.population.truncate(most);
        }
    }

    /// Searches the columns of the population for an answer above `best`.
    fn recombine(&self, pool: &Pool, best: &Choice, disks: usize, meter: &mut Meter) -> Choice {
        let members = self.population.iter().chain([best]);
        let mut columns: Vec<ColumnId> = members.flat_map(|one| &one.columns).copied().collect();
        columns.sort_unstable();
        columns.dedup();
        // The branching rows from above would only get in the way of a good guess.
        let rows: PerRow<Row> = pool.rows.iter().map(Row::without_constraint).collect();
        let small =
            Pool::of_columns(&rows, &pool.columns, &columns, |at| pool.origins[at], meter).0;
        let place = |column| columns.partition_point(|other| other < column).into();
        let values = best.columns.iter().map(|at| ColumnValue::new(place(at), 1.0)).collect();

        let mut tree =
            SearchTree::new(small.into(), disks, pool.total, Start { values, cuts: None });
        tree.subproblems[tree.whole].raise_cutoff(best.weight);
        // Without room, it makes do with what it has found.
        let mut charge = meter.charge(tree.bytes());
        batch::run_all(&mut tree, &mut charge, meter).ok();
        let mut child = Swaps::new(&pool.rows, &pool.columns);
        let found = tree.whole().standing.incumbent.candidates.iter();
        found.filter_map(|&id| pool.column_of(id)).for_each(|column| child.add(column));
        if child.choice.weight > best.weight {
            child.polish_everywhere(disks, meter);
        }
        child.choice
    }
}

/// The incumbent as columns of the pool, filled up to its count of disks.
fn incumbent_in(pool: &Pool, standing: &Standing, meter: &mut Meter) -> Choice {
    let candidates = standing.incumbent.candidates.iter();
    let mut columns: Vec<ColumnId> = candidates.filter_map(|&id| pool.column_of(id)).collect();
    columns.sort_unstable();
    columns.dedup();
    Swaps::new(&pool.rows, &pool.columns).complete(&columns, standing.disks, meter)
}
