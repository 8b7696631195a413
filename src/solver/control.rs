//! What every loop of the solver answers to: the clock, a cancel and the memory limit.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::memory::Memory;
use crate::{Cancel, Event, Iteration, Options, Progress, StopReason};

const PROGRESS_INTERVAL: Duration = Duration::from_secs(1);

const MOMENT: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 12 });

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
    OtherSharing,
    NarrowListing,
    Split,
    BranchOnRegion,
    BranchOnPoint,
    BranchOnCandidate,
}

#[cfg(test)]
impl Rule {
    pub const ALL: [Self; 13] = [
        Self::BoxBound,
        Self::Floor,
        Self::FirstOrder,
        Self::PriceBound,
        Self::PriceFixing,
        Self::Dominance,
        Self::MergePoints,
        Self::OtherSharing,
        Self::NarrowListing,
        Self::Split,
        Self::BranchOnRegion,
        Self::BranchOnPoint,
        Self::BranchOnCandidate,
    ];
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
        Self {
            began: Instant::now(),
            time_limit: options.time_limit,
            cancel,
            stopped: OnceLock::new(),
            report,
            progress: Mutex::default(),
            reports: AtomicUsize::new(0),
            memory: Memory::new(options.memory_limit),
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
        #[cfg(test)]
        let due = due + self.probe.progress_due();
        if self.cancel.is_cancelled() {
            self.stop(StopReason::Cancelled);
        } else if elapsed >= self.time_limit {
            self.stop(StopReason::TimeLimit);
        } else if due > reports && self.reports.fetch_max(due, Relaxed) < due {
            // The lock is held, so that no newer iteration can overtake this.
            let progress = lock(&self.progress);
            (self.report)(Event::Progress(Progress { elapsed, ..*progress }));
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

    /// Whether even the search for one disk must end. It gets a moment more than the rest, so that
    /// the disks placed after a stop are good ones.
    pub fn should_hurry(&self) -> bool {
        self.should_stop_for_memory() && self.time_since_stop() >= MOMENT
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

    /// Reports OPT_i. Later progress for that count repeats its weight and bound.
    pub fn report(&self, iteration: Iteration) {
        let mut progress = lock(&self.progress);
        if progress.disks == iteration.disks {
            progress.covered_weight = iteration.covered_weight;
            progress.upper_bound = iteration.upper_bound;
        }
        (self.report)(Event::Iteration(iteration));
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
}
