//! Effort, counted in ticks of about a nanosecond's work.
//!
//! The search steers by effort and never by the clock, and a parallel task never sees another's
//! pace. So a solve that ends by proof takes the same path on any thread count. The numbers given to
//! [`Meter::spend`] describe the loop beside them, which is why they are not in the tuning table.

use rayon::prelude::*;

use super::memory::{Charge, Memory};
use super::statistics::{Counter, Technique};
use super::stop::Control;
use super::tuning::Tuning;

/// Effort spent against a budget, and the technique that is spending it.
pub struct Meter<'a> {
    pub control: &'a Control<'a>,
    pub tuning: &'static Tuning,
    pub spent: u64,
    limit: u64,
    technique: Option<Technique>,
    /// The part of `spent` that is already in the statistics.
    credited: u64,
}

/// How a task is run on each of several items.
#[derive(Clone, Copy)]
pub struct Fork {
    /// The budget of each.
    pub limit: u64,
    /// A guess at the effort of each, which tells whether to wake other threads.
    pub ticks_each: usize,
}

impl Fork {
    /// Each runs to its end.
    pub fn unlimited(ticks_each: usize) -> Self {
        Self { limit: u64::MAX, ticks_each }
    }

    /// Each is likely to spend all of this.
    pub fn spending(limit: u64) -> Self {
        Self { limit, ticks_each: limit as usize }
    }
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control<'a>, limit: u64) -> Self {
        Self { control, tuning: control.tuning, spent: 0, limit, technique: None, credited: 0 }
    }

    pub fn unlimited(control: &'a Control<'a>) -> Self {
        Self::new(control, u64::MAX)
    }

    #[inline]
    pub fn spend(&mut self, ticks: usize) {
        self.spent += ticks as u64;
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    pub fn is_spent(&self) -> bool {
        self.control.should_stop() || self.left() == 0
    }

    pub fn memory(&self) -> &'a Memory {
        &self.control.memory
    }

    pub fn charge(&self, bytes: usize) -> Charge {
        self.control.memory.charge(bytes)
    }

    /// Runs a task with a budget of its own, whatever is left of this one.
    pub fn within<R>(&mut self, ticks: u64, task: impl FnOnce(&mut Self) -> R) -> R {
        let limit = std::mem::replace(&mut self.limit, self.spent.saturating_add(ticks));
        let result = task(self);
        self.limit = limit;
        result
    }

    /// Runs a task on each item, side by side, and adds up what they spent.
    pub fn each<T: Send, R: Send>(
        &mut self,
        items: Vec<T>,
        fork: Fork,
        task: impl Fn(T, &mut Meter<'a>) -> R + Sync,
    ) -> Vec<R> {
        let run = |item| {
            let mut meter = Self { spent: 0, credited: 0, limit: fork.limit, ..*self };
            (task(item, &mut meter), meter.spent, meter.credited)
        };
        let grain = self.tuning.worth_a_thread.div_ceil(fork.ticks_each.max(1));
        let results: Vec<_> = items.into_par_iter().with_min_len(grain).map(run).collect();
        let take = |(result, spent, credited)| {
            self.spent += spent;
            self.credited += credited;
            result
        };
        results.into_iter().map(take).collect()
    }

    /// Runs two tasks side by side, each with this budget, and adds up what they spent.
    pub fn both<A: Send, B: Send>(
        &mut self,
        limit: u64,
        first: impl FnOnce(&mut Meter<'a>) -> A + Send,
        second: impl FnOnce(&mut Meter<'a>) -> B + Send,
    ) -> (A, B) {
        let [mut one, mut other] = [(); 2].map(|()| Self { spent: 0, credited: 0, limit, ..*self });
        let results = rayon::join(|| first(&mut one), || second(&mut other));
        self.spent += one.spent + other.spent;
        self.credited += one.credited + other.credited;
        results
    }

    /// Runs a technique, which gets the credit for what is spent and counted meanwhile.
    pub fn run<R>(&mut self, technique: Technique, task: impl FnOnce(&mut Self) -> R) -> R {
        if self.is_recombining() {
            return task(self);
        }
        let (outer, before) = (self.technique.replace(technique), self.spent - self.credited);
        let result = task(self);
        let own = self.spent - self.credited - before;
        self.control.counters.add(technique, Counter::Runs, 1);
        self.control.counters.add(technique, Counter::Effort, own);
        (self.technique, self.credited) = (outer, self.credited + own);
        result
    }

    /// Counts for the technique that is running.
    pub fn count(&self, counter: Counter, amount: usize) {
        if let Some(technique) = self.technique {
            self.control.counters.add(technique, counter, amount as u64);
        }
    }

    /// Counts a run of a technique that has no effort of its own.
    pub fn note(&self, technique: Technique) {
        self.count_for(technique, Counter::Runs, 1);
    }

    pub fn count_for(&self, technique: Technique, counter: Counter, amount: usize) {
        if !self.is_recombining() {
            self.control.counters.add(technique, counter, amount as u64);
        }
    }

    /// Recombination's own small search proves nothing, so it is kept out of the real one's figures.
    fn is_recombining(&self) -> bool {
        self.technique == Some(Technique::Recombination)
    }
}
