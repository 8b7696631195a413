//! A replica's workers: their settings, and the hold that a job has on one.

use std::time::Duration;

use mostpoints::{Cancel, Event, InputError, Options, Problem, Solution};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::OwnedSemaphorePermit;

/// Caps a job's threads where no setting does.
const MOST_THREADS: usize = 256;

/// [`mostpoints::solve_by_differences`], or a test's stand-in.
pub type Solver =
    fn(&Problem, &Options, &Cancel, &mut (dyn FnMut(Event) + Send)) -> Result<Solution, InputError>;

/// How one replica runs jobs.
#[derive(Clone, Copy)]
pub struct Workers {
    pub count: usize,
    /// The most threads for one job. With 0 a job gets what it asks for.
    pub threads: usize,
    pub lease: Duration,
    pub max_attempts: u32,
    /// Whether a solve gives way to the threads that answer calls.
    pub gives_way: bool,
    /// Whether the store is in this process's memory, so that a job's upload counts against its limit.
    pub holds_uploads: bool,
    pub(super) solver: Solver,
}

/// A worker, for as long as a job keeps it busy.
pub struct Slot {
    _worker: OwnedSemaphorePermit,
    _suspect: Option<OwnedSemaphorePermit>,
    busy: Gauge,
}

impl Slot {
    pub fn new(
        worker: OwnedSemaphorePermit,
        suspect: Option<OwnedSemaphorePermit>,
        busy: Gauge,
    ) -> Self {
        busy.inc();
        Self { _worker: worker, _suspect: suspect, busy }
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.busy.dec();
    }
}

impl Workers {
    pub fn new(count: usize, threads: usize, lease: Duration, max_attempts: u32) -> Self {
        let solver: Solver = |problem, options, cancel, report| {
            mostpoints::solve_by_differences(problem, options, cancel, report)
        };
        Self { count, threads, lease, max_attempts, gives_way: true, holds_uploads: false, solver }
    }

    /// The threads for a job that asks for `wanted`. For the solver too, 0 is one for each core.
    pub(super) fn threads_for(&self, wanted: usize) -> usize {
        match (wanted, self.threads) {
            (0, most) => most,
            (wanted, 0) => wanted.min(MOST_THREADS),
            (wanted, most) => wanted.min(most),
        }
    }
}
