//! Better answers for a search whose proof is far off: anneal often, and breed the results.
//!
//! Each run of annealing gets some stretches of the map right and others wrong. The disks of the
//! best few runs make a small pool, whose exact search puts the right stretches together.

use std::sync::Arc;

use super::anneal::{Annealer, PATCH_DISKS};
use super::pool::{Label, Pool};
use super::swaps::Swaps;
use super::{Search, Task};
use crate::solver::meter::Meter;

/// Annealing runs side by side in this many chains, on any number of threads.
const CHAINS: u64 = 2;

/// One step in this many mends the best answer, where it is larger than a patch.
const MEND_EVERY: u32 = 3;

const POPULATION: usize = 12;

/// An answer, as columns of the pool in order.
type Member = (i64, Vec<u32>);

pub struct Evolution {
    chains: Vec<Annealer>,
    /// The best distinct answers, best first.
    population: Vec<Member>,
    steps: u32,
}

impl Evolution {
    pub fn new(pool: &Arc<Pool>, meter: &mut Meter) -> Self {
        let by_row = Arc::new(pool.columns.transpose(pool.rows.len()));
        meter.spend(20 * by_row.span_count());
        let chain = |seed| Annealer::new(Arc::clone(pool), Arc::clone(&by_row), seed, meter);
        Self { chains: (0..CHAINS).map(chain).collect(), population: Vec::new(), steps: 0 }
    }

    /// Runs each chain once, and breeds.
    pub fn step(&mut self, effort: u64, task: &mut Task, meter: &mut Meter) {
        let best = best_in_pool(task, meter);
        if best.1.is_empty() {
            return;
        }
        let effort = effort / CHAINS;
        let chains = self.chains.iter_mut().collect();
        self.steps += 1;
        let mends = self.steps.is_multiple_of(MEND_EVERY) && best.1.len() > PATCH_DISKS.end;
        let anneal = if mends { Annealer::mend } else { Annealer::recast };
        let runs = meter
            .each(chains, (effort, effort as usize), |chain, meter| anneal(chain, &best.1, meter));
        runs.into_iter().for_each(|run| self.admit(run, task));
        let child = self.breed(&best, effort / 4, task, meter);
        task.offer(task.pool.picks(child.0, &child.1));
    }

    fn admit(&mut self, (weight, mut columns): Member, task: &mut Task) {
        task.offer(task.pool.picks(weight, &columns));
        columns.sort_unstable();
        if self.population.iter().all(|(_, other)| *other != columns) {
            let place = self.population.partition_point(|&(other, _)| other >= weight);
            self.population.insert(place, (weight, columns));
            self.population.truncate(POPULATION);
        }
    }

    fn breed(&self, best: &Member, effort: u64, task: &Task, meter: &mut Meter) -> Member {
        let mut columns: Vec<u32> = self
            .population
            .iter()
            .chain([best])
            .flat_map(|(_, columns)| columns)
            .copied()
            .collect();
        columns.sort_unstable();
        columns.dedup();
        // The demands of the branches above would only get in the way of a good guess.
        let rows: Vec<_> = task.pool.rows.iter().map(|row| row.without_demand()).collect();
        let labels =
            columns.iter().map(|&id| Label { id, ..task.pool.labels[id as usize] }).collect();
        let pool = Pool::new(&rows, &task.pool.columns, &columns, labels, meter);
        let start = best
            .1
            .iter()
            .map(|column| (columns.partition_point(|other| other < column) as u32, 1.0))
            .collect();
        let mut search = Search::new(Arc::new(pool), task.disks, task.pool.total, start, meter);
        meter.within(effort, |meter| {
            while !search.is_closed() && !meter.is_spent() {
                search.branch(best.0, meter);
            }
        });
        let mut child = Swaps::new(&task.pool.rows, &task.pool.columns);
        search.best().ids.iter().for_each(|&column| child.add(column));
        if child.weight > best.0 {
            child.polish_everywhere(task.disks, meter);
        }
        (child.weight, child.chosen)
    }
}

/// The search's best answer, filled up to its count of disks.
fn best_in_pool(task: &Task, meter: &mut Meter) -> Member {
    let mut best = Swaps::new(&task.pool.rows, &task.pool.columns);
    let mut columns: Vec<u32> =
        task.best.ids.iter().filter_map(|&id| task.pool.column_of(id)).collect();
    columns.sort_unstable();
    columns.dedup();
    columns.into_iter().for_each(|column| best.add(column));
    if best.chosen.len() < task.disks {
        best.polish_everywhere(task.disks, meter);
    }
    (best.weight, best.chosen)
}
