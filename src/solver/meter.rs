//! Effort, counted in ticks of about a nanosecond's work.
//!
//! The search steers by effort and never by the clock, and a parallel task never sees another's
//! pace. So a solve that ends by proof takes the same path on any thread count.

use rayon::prelude::*;

use super::control::Control;

/// Less work than this is not worth waking a thread for.
const WORTH_A_THREAD: usize = 20_000;

/// Effort spent against a budget.
pub struct Meter<'a> {
    pub control: &'a Control<'a>,
    pub spent: u64,
    limit: u64,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control<'a>, limit: u64) -> Self {
        Self { control, spent: 0, limit }
    }

    pub fn spend(&mut self, ticks: usize) {
        self.spent += ticks as u64;
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    pub fn is_spent(&self) -> bool {
        self.control.should_stop() || self.left() == 0
    }

    /// Runs a task with a budget of its own, whatever is left of this one.
    pub fn within<R>(&mut self, ticks: u64, task: impl FnOnce(&mut Self) -> R) -> R {
        let limit = std::mem::replace(&mut self.limit, self.spent.saturating_add(ticks));
        let result = task(self);
        self.limit = limit;
        result
    }

    /// Runs a task on each item with `limit` ticks, and adds up what they spent. They run side by
    /// side if `ticks_each`, a guess, makes it worth waking a thread.
    pub fn each<T: Send, R: Send>(
        &mut self,
        items: Vec<T>,
        (limit, ticks_each): (u64, usize),
        task: impl Fn(T, &mut Meter<'a>) -> R + Sync,
    ) -> Vec<R> {
        let control = self.control;
        let run = |item| {
            let mut meter = Self::new(control, limit);
            (task(item, &mut meter), meter.spent)
        };
        let grain = WORTH_A_THREAD.div_ceil(ticks_each.max(1));
        let results: Vec<_> = items.into_par_iter().with_min_len(grain).map(run).collect();
        self.spent += results.iter().map(|(_, spent)| spent).sum::<u64>();
        results.into_iter().map(|(result, _)| result).collect()
    }
}
