//! Takes jobs from the queue, a set number at a time.

use std::sync::Arc;
use std::time::Duration;

use mostpoints::{Cancel, Event, InputError, Options, Problem, Solution};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::Instrument;

use super::Jobs;
use super::attempt::Attempt;
use super::store::POLL_INTERVAL;

/// A job that has lost this many attempts may be what kills its daemon. A daemon runs one such
/// job at a time, so that the jobs that died beside it keep attempts of their own.
const SUSPECT_AFTER: u32 = 2;

/// Caps a job's threads where no setting does.
const MOST_THREADS: usize = 256;

/// [`mostpoints::solve_with`], or a test's stand-in.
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
    pub(super) solver: Solver,
}

/// A worker, for as long as a job keeps it busy.
pub struct Slot {
    _worker: OwnedSemaphorePermit,
    _suspect: Option<OwnedSemaphorePermit>,
    busy: Gauge,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.busy.dec();
    }
}

impl Workers {
    pub fn new(count: usize, threads: usize, lease: Duration, max_attempts: u32) -> Self {
        let solver: Solver = |problem, options, cancel, report| {
            mostpoints::solve_with(problem, options, cancel, report)
        };
        Self { count, threads, lease, max_attempts, gives_way: true, solver }
    }

    /// Runs jobs until `draining` is cancelled, and then hands back those that still run.
    pub async fn run(self, jobs: Arc<Jobs>, draining: CancellationToken) {
        jobs.metrics.workers.set(self.count as i64);
        let (idle, suspects) = (Arc::new(Semaphore::new(self.count)), Arc::new(Semaphore::new(1)));
        let attempts = TaskTracker::new();
        let mut queue_signal = jobs.store.queue_signal();
        while let Some(Ok(worker)) =
            draining.run_until_cancelled(idle.clone().acquire_owned()).await
        {
            // Both are taken before the claim, so that no signal after it is missed.
            queue_signal.mark_unchanged();
            let stop_signal = jobs.store.stop_signal();
            let suspect = suspects.clone().try_acquire_owned().ok();
            let attempts_below = if suspect.is_some() { u32::MAX } else { SUSPECT_AFTER };
            match jobs.store.claim(self.lease, attempts_below).await {
                Ok(Some(claim)) => {
                    let busy = jobs.metrics.busy_workers.clone();
                    busy.inc();
                    let suspect = suspect.filter(|_| claim.job.attempts > SUSPECT_AFTER);
                    let slot = Arc::new(Slot { _worker: worker, _suspect: suspect, busy });
                    // At this level the span names the job in every line that is logged.
                    let span = tracing::error_span!("attempt", job = claim.job.id);
                    let attempt = Attempt { jobs: jobs.clone(), workers: self, claim, slot };
                    attempts.spawn(attempt.run(stop_signal, draining.clone()).instrument(span));
                    continue;
                }
                Ok(None) => {}
                Err(error) => tracing::debug!(%error, "no job claimed"),
            }
            let wait = tokio::time::timeout(POLL_INTERVAL, queue_signal.changed());
            draining.run_until_cancelled(wait).await;
        }
        attempts.close();
        attempts.wait().await;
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
