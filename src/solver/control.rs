//! What every loop of the solver answers to: the clock, a cancel, memory and a budget of effort.
//!
//! The search steers by effort, counted in ticks of about a nanosecond's work, and never by the
//! clock. So a solve that ends by proof takes the same path on any machine and any thread count.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::{Cancel, Event, Options, Progress, StopReason};

const PROGRESS_INTERVAL: Duration = Duration::from_secs(1);

/// A panic ends the whole solve, so nobody reads what it left half done.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The rules that discard or divide part of the search. Tests check that each is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    BoxBound,
    Floor,
    FirstOrder,
    PriceBound,
    PriceFixing,
    Dominance,
    MergePoints,
    NarrowListing,
    Split,
    BranchOnRegion,
    BranchOnPoint,
    BranchOnCandidate,
}

#[cfg(test)]
impl Rule {
    pub const ALL: [Self; 12] = [Self::BoxBound, Self::Floor, Self::FirstOrder, Self::PriceBound, Self::PriceFixing, Self::Dominance, Self::MergePoints, Self::NarrowListing, Self::Split, Self::BranchOnRegion, Self::BranchOnPoint, Self::BranchOnCandidate];
}

pub struct Control<'a> {
    began: Instant,
    time_limit: Duration,
    cancel: &'a Cancel,
    stopped: OnceLock<(StopReason, Instant)>,
    report: &'a (dyn Fn(Event) + Sync),
    progress: Mutex<Progress>,
    reports: AtomicUsize,
    pub memory: Memory,
    #[cfg(test)]
    pub probe: super::tests::Probe,
}

impl<'a> Control<'a> {
    pub fn new(options: &Options, cancel: &'a Cancel, report: &'a (dyn Fn(Event) + Sync)) -> Self {
        let limit = usize::try_from(options.memory_limit).unwrap_or(usize::MAX);
        Self {
            began: Instant::now(),
            time_limit: options.time_limit,
            cancel,
            stopped: OnceLock::new(),
            report,
            progress: Mutex::default(),
            reports: AtomicUsize::new(0),
            memory: Memory { used: Arc::default(), limit },
            #[cfg(test)]
            probe: super::tests::Probe::default(),
        }
    }

    /// Whether to stop now. Also sends the progress that is due.
    pub fn should_stop(&self) -> bool {
        if self.stopped.get().is_some() {
            return true;
        }
        #[cfg(test)]
        if self.probe.check() {
            self.stop(StopReason::Cancelled);
        }
        let (elapsed, reports) = (self.elapsed(), self.reports.load(Relaxed));
        let due = elapsed.div_duration_f64(PROGRESS_INTERVAL) as usize;
        if self.cancel.is_cancelled() {
            self.stop(StopReason::Cancelled);
        } else if elapsed >= self.time_limit {
            self.stop(StopReason::TimeLimit);
        } else if due > reports && self.reports.fetch_max(due, Relaxed) < due {
            let progress = lock(&self.progress).clone();
            self.report(Event::Progress(Progress { elapsed, ..progress }));
        }
        self.stopped.get().is_some()
    }

    /// As [`Self::should_stop`], for work that cannot go on in less memory.
    pub fn should_stop_for_memory(&self) -> bool {
        if self.memory.available() == 0 {
            self.stop(StopReason::MemoryLimit);
        }
        self.should_stop()
    }

    /// The first reason given stands.
    pub fn stop(&self, reason: StopReason) {
        self.stopped.get_or_init(|| (reason, Instant::now()));
    }

    pub fn stop_reason(&self) -> Option<StopReason> {
        self.stopped.get().map(|&(reason, _)| reason)
    }

    pub fn time_since_stop(&self) -> Duration {
        self.stopped.get().map_or(Duration::ZERO, |(_, when)| when.elapsed())
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn report(&self, event: Event) {
        (self.report)(event);
    }

    pub fn set_progress(&self, progress: Progress) {
        *lock(&self.progress) = progress;
    }

    #[cfg(not(test))]
    pub fn note(&self, _: Rule) {}

    #[cfg(test)]
    pub fn note(&self, rule: Rule) {
        self.probe.note(rule);
    }

    pub fn meter(&self, limit: u64) -> Meter<'_> {
        Meter { control: self, spent: 0, limit }
    }
}

/// Effort spent against a budget. Parallel tasks each get their own, so none sees another's pace.
pub struct Meter<'a> {
    pub control: &'a Control<'a>,
    pub spent: u64,
    limit: u64,
}

impl<'a> Meter<'a> {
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
        use rayon::prelude::*;
        const WORTH_A_THREAD: usize = 20_000;
        let control = self.control;
        let run = |item| {
            let mut meter = Meter { control, spent: 0, limit };
            (task(item, &mut meter), meter.spent)
        };
        let grain = WORTH_A_THREAD.div_ceil(ticks_each.max(1));
        let results: Vec<_> = items.into_par_iter().with_min_len(grain).map(run).collect();
        self.spent += results.iter().map(|(_, spent)| spent).sum::<u64>();
        results.into_iter().map(|(result, _)| result).collect()
    }
}

/// The bytes that the solve's lasting structures hold.
pub struct Memory {
    used: Arc<AtomicUsize>,
    limit: usize,
}

impl Memory {
    pub fn lease(&self, bytes: usize) -> Lease {
        self.used.fetch_add(bytes, Relaxed);
        Lease { used: Arc::clone(&self.used), bytes }
    }

    /// What may still be leased. A quarter of the limit is kept for scratch space and the allocator.
    pub fn available(&self) -> usize {
        (self.limit - self.limit / 4).saturating_sub(self.used.load(Relaxed))
    }

    /// Takes bytes out of the limit for good.
    pub fn reserve(&mut self, bytes: usize) {
        self.limit = self.limit.saturating_sub(bytes);
    }

    pub fn limit(&self) -> usize {
        self.limit
    }
}

/// Counts some bytes as used until it is dropped.
#[derive(Debug)]
pub struct Lease {
    used: Arc<AtomicUsize>,
    bytes: usize,
}

impl Lease {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn resize(&mut self, bytes: usize) {
        if bytes != self.bytes {
            self.used.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
            self.bytes = bytes;
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.resize(0);
    }
}
