//! The best k disks of an explicit pool: best-first branch and bound.
//!
//! A `node` solves its LP, drops the candidates that its prices rule out, and then either falls
//! into a `split` of parts that share no point, each with a search of its own, or takes the best
//! `branching` on a count of disks. The tree is kept between calls, so effort is never repeated.

mod anneal;
mod branching;
mod evolve;
mod node;
pub mod pool;
mod split;
pub mod swaps;
mod view;

use std::sync::Arc;

use evolve::Evolution;
use node::Node;
use pool::{Picks, Pool};
use swaps::Swaps;

use super::meter::Meter;

/// The shortest run of annealing that is worth its setting up, for each column of the pool.
const LEAST_ANNEALING: u64 = if cfg!(test) { 500 } else { 10_000 };

/// A step expands up to this many leaves side by side, on any number of threads.
const WIDTH: usize = 4;

/// What all nodes of one search share.
#[derive(Clone)]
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
    evolution: Option<Evolution>,
    /// The part of `spent` that went to it.
    evolved: u64,
}

impl Search {
    /// `start` is any shares of the columns that are likely to be near the LP's.
    pub fn new(
        pool: Arc<Pool>,
        disks: usize,
        bound: i64,
        start: Vec<(u32, f64)>,
        meter: &Meter,
    ) -> Self {
        let root = Node::root(&pool, bound, start, meter);
        let task = Task { pool, disks, best: Picks::default(), cutoff: 0 };
        Self { task, root, spent: 0, evolution: None, evolved: 0 }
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

    /// Starts from an answer found elsewhere, whose columns the pool has.
    pub fn suggest(&mut self, columns: &[u32], meter: &mut Meter) {
        let pool = Arc::clone(&self.task.pool);
        let mut swaps = Swaps::new(&pool.rows, &pool.columns);
        columns.iter().take(self.task.disks).for_each(|&column| swaps.add(column));
        if swaps.chosen.len() < self.task.disks {
            swaps.polish_everywhere(self.task.disks, meter);
        }
        self.task.offer(pool.picks(swaps.weight, &swaps.chosen));
    }

    /// Takes one step toward an answer above `cutoff`, or a proof that there is none.
    pub fn step(&mut self, cutoff: i64, meter: &mut Meter) {
        let before = meter.spent;
        self.task.cutoff = self.task.cutoff.max(cutoff);
        // The wider the gap, counted in disks, the less likely a proof and the more a guess gains.
        let gap = (self.root.bound - self.task.cutoff) as f64 * self.task.disks as f64
            / self.root.bound.max(1) as f64;
        let share = (10.0 * gap).powi(2).clamp(0.2, 8.0);
        let effort =
            (self.evolved / 8).max(LEAST_ANNEALING * (self.task.pool.columns.len() as u64 + 200));
        if (self.evolved + effort) as f64 <= share * (self.spent - self.evolved) as f64 {
            let evolution =
                self.evolution.get_or_insert_with(|| Evolution::new(&self.task.pool, meter));
            evolution.step(effort, &mut self.task, meter);
            self.evolved += meter.spent - before;
        } else {
            self.branch(cutoff, meter);
        }
        self.spent += meter.spent - before;
        if self.is_closed() {
            self.evolution = None;
        }
    }

    fn branch(&mut self, cutoff: i64, meter: &mut Meter) {
        self.task.cutoff = self.task.cutoff.max(cutoff);
        self.root.step(WIDTH, &mut self.task, meter);
    }
}
