//! Better answers for a subproblem whose proof is far off: many short runs of local search, which
//! the `population` recombines.

use fastrand::Rng;

use super::node::Standing;
use super::population::Population;
use crate::solver::base::ids::ColumnId;
use crate::solver::base::matrix::Transpose;
use crate::solver::control::{Charge, Counter, Fork, Meter, Technique};
use crate::solver::heuristics::patches::{self, Excerpt};
use crate::solver::heuristics::scores::Scores;
use crate::solver::heuristics::swaps::Swaps;
use crate::solver::heuristics::weighting::Weighting;
use crate::solver::pool::{Choice, Pool};

pub struct Evolution {
    by_row: Transpose,
    population: Population,
    steps: u32,
    random: Rng,
    _charge: Charge,
}

impl Evolution {
    /// What it needs beside the scores of its runs.
    pub fn bytes_for(pool: &Pool) -> usize {
        pool.transpose_bytes + 32 * (pool.columns.len() + pool.rows.len())
    }

    pub fn new(pool: &Pool, meter: &mut Meter) -> Self {
        let by_row = pool.columns.transpose(pool.rows.len());
        meter.spend(20 * by_row.span_count());
        let (population, _charge) = (Population::default(), meter.charge(Self::bytes_for(pool)));
        Self { by_row, population, steps: 0, random: Rng::with_seed(0), _charge }
    }

    /// Makes some runs from the incumbent, and recombines them.
    pub fn step(&mut self, pool: &Pool, standing: &mut Standing, effort: u64, meter: &mut Meter) {
        let (start, tuning, disks) =
            (incumbent_in(pool, standing, meter), meter.tuning, standing.disks);
        if start.columns.is_empty() {
            return;
        }
        let mut offer = |choice: &Choice, meter: &Meter| {
            meter.count(Counter::Incumbents, standing.offer(pool.incumbent(choice)).into());
        };
        self.steps += 1;
        let by_patches = self.goes_by_patches(pool, start.columns.len(), meter);
        let technique = if by_patches { Technique::PatchWeighting } else { Technique::Weighting };
        let run = if by_patches { Self::sweep } else { Self::run_whole };
        let runs = meter.run(technique, |meter| {
            let runs = meter.within(effort, |meter| run(self, pool, &start.columns, meter));
            runs.iter().for_each(|run| offer(run, meter));
            runs
        });
        // With hundreds of disks every run is a sweep, which keeps only what gains.
        if disks > tuning.many_disks {
            return;
        }
        let Self { population, random, .. } = self;
        population.admit(start, tuning);
        meter.run(Technique::Recombination, |meter| {
            let effort = (effort as f64 * tuning.recombination_share) as u64;
            for run in runs {
                meter.within(effort, |meter| population.breed(run, pool, disks, random, meter));
            }
            if self.steps.is_multiple_of(tuning.best_bred_every) {
                meter.within(effort, |meter| population.breed_best(pool, disks, meter));
            }
            population.best().into_iter().for_each(|best| offer(best, meter));
        });
    }

    fn goes_by_patches(&self, pool: &Pool, disks: usize, meter: &Meter) -> bool {
        let tuning = meter.tuning;
        let bytes = tuning.chains as usize * Scores::bytes_for(&pool.columns, &self.by_row, disks);
        (self.steps.is_multiple_of(tuning.patch_every) && disks > 2 * tuning.patch_disks.start)
            || disks > tuning.many_disks
            || disks * pool.columns.len() > tuning.largest_scores
            || bytes > meter.memory().available()
    }

    fn run_whole(&mut self, pool: &Pool, start: &[ColumnId], meter: &mut Meter) -> Vec<Choice> {
        let chains = Vec::from_iter((0..meter.tuning.chains).map(|_| self.random.fork()));
        meter.each(chains, Fork::spending(meter.left() / meter.tuning.chains), |random, meter| {
            Weighting::most_weight(&pool.rows, &pool.columns, &self.by_row, start, random, meter)
        })
    }

    /// One answer, or none if there is no room.
    fn sweep(&mut self, pool: &Pool, start: &[ColumnId], meter: &mut Meter) -> Vec<Choice> {
        let sizes = &meter.tuning.patch_disks;
        let size = self.random.usize(sizes.start..=(start.len() / 2).clamp(sizes.start, sizes.end));
        let swept =
            patches::sweep(pool, &self.by_row, start, size, &mut self.random, reweigh, meter);
        let choice =
            |it: Vec<_>| Swaps::new(&pool.rows, &pool.columns).complete(&it, start.len(), meter);
        Vec::from_iter(swept.map(choice))
    }
}

/// A run of weighting on a patch, unless it ends worse than it began.
fn reweigh(
    Excerpt { rows, matrix, by_row, disks, .. }: &Excerpt,
    random: Rng,
    meter: &mut Meter,
) -> Option<Vec<ColumnId>> {
    let before = Swaps::new(rows, matrix).complete(disks, disks.len(), meter);
    let after = Weighting::most_weight(rows, matrix, by_row, disks, random, meter);
    (after.weight >= before.weight).then_some(after.columns)
}

/// The incumbent as columns of the pool, filled up to its count of disks.
fn incumbent_in(pool: &Pool, standing: &Standing, meter: &mut Meter) -> Choice {
    let candidates = standing.incumbent.candidates.iter();
    let mut columns: Vec<ColumnId> = candidates.filter_map(|&id| pool.column_of(id)).collect();
    columns.sort_unstable();
    columns.dedup();
    Swaps::new(&pool.rows, &pool.columns).complete(&columns, standing.disks, meter)
}
