//! What operators can see of the queue.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use super::answer::INVALID_ARGUMENT;
use super::store::Backlog;
use crate::proto::{Job, JobState};

const OUTCOMES: [&str; 4] = ["succeeded", "cancelled", "invalid", "failed"];
const CHECKPOINT_OUTCOMES: [&str; 5] = ["stored", "trimmed", "not_stored", "restored", "set_aside"];
const SOLVE_BUCKETS: [f64; 11] = [0.01, 0.05, 0.25, 1., 5., 15., 60., 300., 600., 3600., 86400.];

/// The queue's Prometheus metrics.
pub struct JobMetrics {
    queued: Gauge,
    running: Gauge,
    oldest_queued: Gauge<f64, AtomicU64>,
    finished: Family<[(&'static str, &'static str); 1], Counter>,
    checkpoints: Family<[(&'static str, &'static str); 1], Counter>,
    solve_duration: Histogram,
    pub(super) checkpoint_seconds: Counter<f64, AtomicU64>,
    pub(super) yielded: Counter,
    pub(super) submitted: Counter,
    pub(super) rescued: Counter,
    pub(super) workers: Gauge,
    pub(super) busy_workers: Gauge,
}

impl Default for JobMetrics {
    fn default() -> Self {
        Self {
            queued: Gauge::default(),
            running: Gauge::default(),
            oldest_queued: Gauge::default(),
            finished: Family::default(),
            solve_duration: Histogram::new(SOLVE_BUCKETS),
            checkpoints: Family::default(),
            checkpoint_seconds: Counter::default(),
            yielded: Counter::default(),
            submitted: Counter::default(),
            rescued: Counter::default(),
            workers: Gauge::default(),
            busy_workers: Gauge::default(),
        }
    }
}

impl JobMetrics {
    pub fn register(&self, registry: &mut Registry) {
        // A series that first appears at 1 would show no increase.
        for outcome in OUTCOMES {
            self.finished.get_or_create_owned(&[("outcome", outcome)]);
        }
        for outcome in CHECKPOINT_OUTCOMES {
            self.checkpoints.get_or_create_owned(&[("outcome", outcome)]);
        }
        registry.register("jobs_queued", "Jobs waiting in the whole store", self.queued.clone());
        registry.register("jobs_running", "Jobs running in the whole store", self.running.clone());
        let help = "The longest that a job in the whole store has waited since it joined the queue";
        registry.register("queue_oldest_age_seconds", help, self.oldest_queued.clone());
        registry.register("jobs_submitted", "Jobs accepted here", self.submitted.clone());
        registry.register("jobs_finished", "Jobs ended here, by outcome", self.finished.clone());
        registry.register("jobs_rescued", "Jobs taken from a lost worker", self.rescued.clone());
        registry.register("jobs_yielded", "Times that a job gave way here", self.yielded.clone());
        registry.register("checkpoints", "Checkpoints here, by outcome", self.checkpoints.clone());
        let help = "Time that taking and storing checkpoints took";
        registry.register("checkpoint_seconds", help, self.checkpoint_seconds.clone());
        let help = "Time that the solver took for each answer";
        registry.register("solve_duration_seconds", help, self.solve_duration.clone());
        registry.register("workers", "Jobs that can run here at once", self.workers.clone());
        registry.register("workers_busy", "Jobs running here", self.busy_workers.clone());
    }

    pub(super) fn set_backlog(&self, backlog: &Backlog) {
        self.queued.set(backlog.queued as i64);
        self.running.set(backlog.running as i64);
        self.oldest_queued.set(backlog.oldest_queued.as_secs_f64());
    }

    pub(super) fn count_checkpoint(&self, outcome: &'static str) {
        debug_assert!(CHECKPOINT_OUTCOMES.contains(&outcome));
        self.checkpoints.get_or_create(&[("outcome", outcome)]).inc();
    }

    pub(super) fn count_finished(&self, job: &Job) {
        self.finished.get_or_create(&[("outcome", outcome(job))]).inc();
        let elapsed = job.solution.as_ref().and_then(|solution| solution.elapsed);
        if let Some(elapsed) = elapsed.and_then(|elapsed| Duration::try_from(elapsed).ok()) {
            self.solve_duration.observe(elapsed.as_secs_f64());
        }
    }
}

/// How a job ended. Failures that are the input's fault stand apart, so that they wake nobody.
pub(super) fn outcome(job: &Job) -> &'static str {
    let [succeeded, cancelled, invalid, failed] = OUTCOMES;
    match (job.state(), &job.failure) {
        (JobState::Succeeded, _) => succeeded,
        (JobState::Cancelled, _) => cancelled,
        (_, Some(failure)) if failure.code == INVALID_ARGUMENT => invalid,
        _ => failed,
    }
}
