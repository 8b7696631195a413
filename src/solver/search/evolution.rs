//! Better answers for a subproblem whose proof is far off: many short runs of local search, which
//! the `population` recombines.

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::node::Standing;
use super::population::Population;
use crate::solver::base::ids::ColumnId;
use crate::solver::base::matrix::Transpose;
use crate::solver::base::saved;
use crate::solver::control::{Charge, Counter, Fork, Meter, Technique};
use crate::solver::heuristics::exchange::Exchange;
use crate::solver::heuristics::moves::Moves;
use crate::solver::heuristics::patches::{self, Excerpt};
use crate::solver::heuristics::scores::Scores;
use crate::solver::heuristics::swaps::Swaps;
use crate::solver::heuristics::weighting::Weighting;
use crate::solver::pool::{Choice, PlainPool, Pool};

#[derive(Serialize, Deserialize)]
pub struct Evolution {
    /// Made at the first step.
    #[serde(skip)]
    by_row: Option<Transpose>,
    population: Population,
    #[serde(with = "saved::random")]
    random: Rng,
    _charge: Charge,
}

/// One step: so many chains side by side, each with so much effort for its runs.
#[derive(Clone, Copy)]
pub struct Stint {
    pub chains: usize,
    pub effort: u64,
    pub run_effort: u64,
}

impl Evolution {
    /// What it needs beside the scores of its runs.
    pub fn bytes_for(pool: &Pool) -> usize {
        pool.transpose_bytes + 32 * (pool.columns.len() + pool.rows.len())
    }

    pub fn new(pool: &Pool, meter: &Meter) -> Self {
        let (population, _charge) = (Population::default(), meter.charge(Self::bytes_for(pool)));
        Self { by_row: None, population, random: Rng::with_seed(0), _charge }
    }

    pub fn step(&mut self, pool: &Pool, standing: &mut Standing, stint: Stint, meter: &mut Meter) {
        let (start, disks) = (incumbent_in(pool, standing, meter), standing.disks);
        if start.columns.is_empty() {
            return;
        }
        let Self { by_row, population, random, .. } = self;
        let by_row = &*by_row.get_or_insert_with(|| {
            let by_row = pool.columns.transpose(pool.rows.len());
            meter.spend(20 * by_row.span_count());
            by_row
        });
        population.admit(start, meter.tuning);
        let chain = |_| Chain {
            pool,
            by_row,
            disks,
            population: population.clone(),
            random: random.fork(),
        };
        let chains = (0..stint.chains).map(chain).collect();
        let grown = meter.each(chains, Fork::spending(stint.effort), |mut chain: Chain, meter| {
            // A run that finds no room spends nothing, so they are counted too.
            for _ in 0..=stint.effort / stint.run_effort {
                chain.run(stint.run_effort, meter);
                if meter.is_spent() || meter.left() < stint.run_effort / 2 {
                    break;
                }
            }
            chain.population
        });
        grown.into_iter().for_each(|grown| population.merge(grown, meter.tuning));
        if let Some(best) = population.best() {
            standing.offer(pool.incumbent(best));
        }
    }
}

/// One run after another, on its own copy of the population.
struct Chain<'a> {
    pool: &'a Pool,
    by_row: &'a Transpose,
    disks: usize,
    population: Population,
    random: Rng,
}

impl Chain<'_> {
    fn run(&mut self, effort: u64, meter: &mut Meter) {
        let (pool, disks, tuning) = (self.pool, self.disks, meter.tuning);
        let Some(best) = self.population.best().cloned() else { return };
        let plain = pool.plain().map(|plain| (plain, self.goes_by_patches(meter)));
        let technique = match plain {
            Some((_, true)) => Technique::PatchWeighting,
            Some((_, false)) => Technique::Weighting,
            None => Technique::RuinAndRecreate,
        };
        let run = meter.run(technique, |meter| {
            let run = meter.within(effort, |meter| match plain {
                Some((pool, true)) => self.sweep(pool, &best, meter),
                Some((pool, false)) => self.run_whole(pool, &best, meter),
                None => self.wander(&best, meter),
            });
            meter.count(Counter::Incumbents, (run.weight > best.weight).into());
            run
        });
        let Self { population, random, .. } = self;
        // With hundreds of disks every run is a sweep, which keeps only what gains. With capacities even
        // a small pool's search is too slow.
        let is_many = plain.map_or(best.columns.len(), |_| disks) > tuning.many_disks;
        if is_many || pool.limits.capacities.is_some() {
            return population.admit(run, tuning);
        }
        meter.run(Technique::Recombination, |meter| {
            let before = run.weight.max(best.weight);
            let effort = (effort as f64 * tuning.recombination_share) as u64;
            meter.within(effort, |meter| population.breed(run, pool, disks, random, meter));
            if random.u32(..tuning.best_bred_every) == 0 {
                meter.within(effort, |meter| population.breed_best(pool, disks, meter));
            }
            if let Some(child) = population.best().filter(|best| best.weight > before) {
                population.admit(Moves::improve(pool, &child.columns, disks, meter), tuning);
                meter.count(Counter::Incumbents, 1);
            }
        });
    }

    fn goes_by_patches(&mut self, meter: &Meter) -> bool {
        let (columns, tuning) = (&self.pool.columns, meter.tuning);
        let bytes = tuning.side_by_side * Scores::bytes_for(columns, self.by_row, self.disks);
        (self.random.f64() < tuning.patch_share && self.disks > 2 * tuning.patch_disks.start)
            || self.disks > tuning.many_disks
            || self.disks * columns.len() > tuning.largest_scores
            || bytes > meter.memory().available()
    }

    fn wander(&mut self, best: &Choice, meter: &mut Meter) -> Choice {
        let Self { pool, disks, population, random, .. } = self;
        let is_free = random.f64() < meter.tuning.member_share;
        let mut exchange = Exchange::new(pool, meter);
        exchange.add_all(
            population.any(random).filter(|_| is_free).unwrap_or(best).columns.iter().copied(),
            *disks,
        );
        exchange.wander(*disks, random, meter)
    }

    fn run_whole(&mut self, pool: PlainPool, start: &Choice, meter: &mut Meter) -> Choice {
        let (Pool { rows, columns, .. }, random) = (*pool, self.random.fork());
        Weighting::most_weight(rows, columns, self.by_row, &start.columns, random, meter)
    }

    /// Without room, the answer stays as it is.
    fn sweep(&mut self, pool: PlainPool, best: &Choice, meter: &mut Meter) -> Choice {
        let (Self { by_row, disks, population, random, .. }, tuning) = (self, meter.tuning);
        let is_free = *disks <= tuning.many_disks && random.f64() < tuning.member_share;
        let start = &population.any(random).filter(|_| is_free).unwrap_or(best).columns;
        let sizes = &tuning.patch_disks;
        let size = random.usize(sizes.start..=(start.len() / 2).clamp(sizes.start, sizes.end));
        let swept = patches::sweep(*pool, by_row, start, size, random, reweigh, meter);
        let swaps = Swaps::new(&pool.rows, &pool.columns);
        swaps.complete(swept.as_ref().unwrap_or(start), start.len(), meter)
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
    columns.dedup_by(|a, b| a == b && !pool.limits.may_coincide());
    let mut moves = Moves::new(pool, &columns, standing.disks, meter);
    if columns.len() < standing.disks && (pool.plain().is_some() || columns.is_empty()) {
        moves.polish(pool.columns.keys(), standing.disks, meter);
    }
    moves.into_choice()
}
