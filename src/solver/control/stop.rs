//! One solve's link to the outside: the clock, a cancel, the memory limit and the events.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::memory::Memory;
use super::statistics::Counters;
use super::tuning::Tuning;
use crate::model::answer::{Event, Iteration, Progress, StopReason};
use crate::model::checkpoints::Checkpoints;
use crate::model::options::{Cancel, Options};

/// A panic ends the whole solve, so nobody reads what it left half done.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the caller of a solve supplies. Tests bring a clock that counts the looks at it.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub tuning: &'static Tuning,
    /// The time since the solve began.
    pub clock: &'a (dyn Fn() -> Duration + Sync),
    pub cancel: &'a Cancel,
    pub report: &'a (dyn Fn(Event) + Sync),
    pub checkpoints: Option<&'a dyn Checkpoints>,
}

struct Stop {
    reason: StopReason,
    time: Duration,
    /// A later solve will go on, so this one owes no answer.
    is_pause: bool,
}

pub struct Control<'a> {
    host: Host<'a>,
    time_limit: Duration,
    stopped: OnceLock<Stop>,
    progress: Mutex<Progress>,
    progress_sent: AtomicUsize,
    pub tuning: &'static Tuning,
    pub memory: Memory,
    pub counters: Counters,
}

impl<'a> Control<'a> {
    pub fn new(options: &Options, host: Host<'a>) -> Self {
        Self {
            host,
            time_limit: options.time_limit,
            stopped: OnceLock::new(),
            progress: Mutex::default(),
            progress_sent: AtomicUsize::new(0),
            tuning: host.tuning,
            memory: Memory::new(options.memory_limit, host.tuning),
            counters: Counters::default(),
        }
    }

    /// Whether to stop now. Also sends the progress that is due.
    pub fn should_stop(&self) -> bool {
        if self.stopped.get().is_some() {
            return true;
        }
        let (elapsed, sent) = (self.elapsed(), self.progress_sent.load(Relaxed));
        let due = elapsed.div_duration_f64(self.tuning.progress_interval) as usize;
        if self.host.cancel.is_cancelled() {
            self.stop(StopReason::Cancelled);
        } else if elapsed >= self.time_limit {
            self.stop(StopReason::TimeLimit);
        } else if due > sent && self.progress_sent.fetch_max(due, Relaxed) < due {
            // The lock is held, so that no newer iteration can overtake this.
            let progress = lock(&self.progress);
            let activity = self.counters.main_activity();
            (self.host.report)(Event::Progress(Progress { elapsed, activity, ..*progress }));
        }
        self.stopped.get().is_some()
    }

    /// As [`Self::should_stop`], for work that cannot go on in less memory.
    pub fn should_stop_for_memory(&self) -> bool {
        if self.memory.is_exhausted() {
            self.stop(StopReason::MemoryLimit);
        }
        self.should_stop()
    }

    pub fn checkpoints(&self) -> Option<&'a dyn Checkpoints> {
        self.host.checkpoints
    }

    /// Stops if a pause is wanted, and says so. It is for where no work is lost by stopping.
    pub fn pauses_here(&self) -> bool {
        if self.wants_pause() {
            self.stop(StopReason::Cancelled);
        }
        self.is_paused()
    }

    fn wants_pause(&self) -> bool {
        self.checkpoints().is_some_and(Checkpoints::wants_pause)
    }

    pub fn is_paused(&self) -> bool {
        self.stopped.get().is_some_and(|stop| stop.is_pause)
    }

    pub fn is_short_of_time(&self) -> bool {
        self.time_limit < self.tuning.short_time_limit
    }

    /// Whether even the search for one disk must end.
    pub fn is_past_one_disk_grace(&self) -> bool {
        self.should_stop() && self.time_since_stop() >= self.tuning.one_disk_grace
    }

    /// Whether even the placing of disks by greed must end.
    pub fn is_past_grace(&self) -> bool {
        self.is_paused() || self.time_since_stop() >= self.tuning.grace
    }

    /// The first reason given stands.
    pub fn stop(&self, reason: StopReason) {
        let is_pause = reason == StopReason::Cancelled && self.wants_pause();
        self.stopped.get_or_init(|| Stop { reason, time: self.elapsed(), is_pause });
    }

    pub fn stop_reason(&self) -> Option<StopReason> {
        self.stopped.get().map(|stop| stop.reason)
    }

    pub fn time_since_stop(&self) -> Duration {
        self.stopped.get().map_or(Duration::ZERO, |stop| self.elapsed().saturating_sub(stop.time))
    }

    pub fn elapsed(&self) -> Duration {
        (self.host.clock)()
    }

    /// Reports OPT_i. Later progress for that count repeats its weight and bound.
    pub fn report(&self, iteration: Iteration) {
        let mut progress = lock(&self.progress);
        if progress.step == iteration.step {
            progress.covered_weight = iteration.covered_weight;
            progress.upper_bound = iteration.upper_bound;
        }
        (self.host.report)(Event::Iteration(iteration));
    }

    pub fn set_progress(&self, progress: Progress) {
        *lock(&self.progress) = progress;
    }
}
