//! The best k disks of an explicit pool: best-first branch and bound.
//!
//! A `node` solves its LP, drops the candidates that its prices rule out, and then either falls
//! into a `split` of parts that share no point, each with a search of its own, or takes the best
//! `branching` on a count of disks. The tree is kept between calls, so effort is never repeated.

mod anneal;
mod branching;
mod node;
pub mod pool;
mod split;
pub mod swaps;

use std::sync::Arc;

use anneal::Annealer;
use node::Node;
use pool::{Picks, Pool};
use swaps::Swaps;

use super::control::Meter;

/// The shortest run of annealing that is worth its setting up, for each column of the pool.
const LEAST_ANNEALING: u64 = 2_000;

/// Annealing runs side by side in this many chains, on any number of threads.
const CHAINS: u64 = 2;

/// What all nodes of one search share.
struct Task {
    pool: Arc<Pool>,
    disks: usize,
    best: Picks,
    /// Answers that weigh no more than this are not looked for.
    cutoff: i64,
}

impl Task {
    fn offer(&mut self, picks: Picks) {
        self.cutoff = self.cutoff.max(picks.weight);
        if picks.weight > self.best.weight {
            self.best = picks;
        }
    }
}

pub struct Search {
    task: Task,
    root: Node,
    pub spent: u64,
    annealed: u64,
}

impl Search {
    /// `start` is any shares of the columns that are likely to be near the LP's.
    pub fn new(pool: Arc<Pool>, disks: usize, bound: i64, start: Vec<(u32, f64)>, meter: &Meter) -> Self {
        let root = Node::root(&pool, bound, start, meter);
        let task = Task { pool, disks, best: Picks::default(), cutoff: i64::MIN / 2 };
        Self { task, root, spent: 0, annealed: 0 }
    }

    pub fn best(&self) -> &Picks {
        &self.task.best
    }

    /// No answer that meets the pool's demands weighs more.
    pub fn bound(&self) -> i64 {
        self.root.bound.max(self.task.cutoff)
    }

    /// Whether the bound can fall no further.
    pub fn is_closed(&self) -> bool {
        self.root.bound <= self.task.cutoff
    }

    /// Takes one step toward an answer above `cutoff`, or a proof that there is none.
    pub fn step(&mut self, cutoff: i64, meter: &mut Meter) {
        let before = meter.spent;
        self.task.cutoff = self.task.cutoff.max(cutoff);
        // The wider the gap, counted in disks, the less likely a proof and the more a guess gains.
        let gap = (self.root.bound - self.task.cutoff) as f64 * self.task.disks as f64 / self.root.bound.max(1) as f64;
        let share = (crate::solver::knob("SA", 10.0) * gap).powi(2).clamp(crate::solver::knob("SAMIN", 0.2), 6.0);
        let effort = (self.annealed / 2).max(LEAST_ANNEALING * self.task.pool.columns.len() as u64 + 1_000_000);
        if (self.annealed + effort) as f64 <= share * (self.spent - self.annealed) as f64 {
            self.anneal(effort / CHAINS, meter);
            self.annealed += meter.spent - before;
        } else {
            self.root.step(&mut self.task, meter);
        }
        self.spent += meter.spent - before;
    }

    /// Looks for a better answer, and proves nothing.
    pub fn anneal(&mut self, effort: u64, meter: &mut Meter) {
        let (pool, disks) = (Arc::clone(&self.task.pool), self.task.disks);
        let mut start = Swaps::new(&pool.rows, &pool.columns);
        let ids = self.task.best.ids.iter();
        let known = ids.filter_map(|id| pool.labels.binary_search_by_key(id, |label| label.id).ok());
        known.for_each(|column| start.add(column as u32));
        if start.chosen.len() < disks {
            start.polish(&(0..pool.columns.len() as u32).collect::<Vec<_>>(), disks, meter);
        }
        if start.chosen.is_empty() {
            return;
        }
        let by_row = pool.columns.transpose(pool.rows.len());
        let seeds = (0..CHAINS).map(|chain| effort + chain).collect();
        let runs = meter.each(seeds, (effort, effort as usize), |seed, meter| {
            Annealer::new(&pool, &by_row, seed, meter).run(&start.chosen, meter)
        });
        for (weight, chosen) in runs {
            if crate::solver::knob("TRACE", 0.0) > 1.0 && effort > 50_000_000 { eprintln!("{:?} anneal k={disks} pool {} effort {} -> {weight} (best {})", meter.control.elapsed(), pool.columns.len(), effort / 1_000_000, self.task.best.weight); }
            self.task.offer(pool.picks(weight, &chosen));
        }
    }
}
