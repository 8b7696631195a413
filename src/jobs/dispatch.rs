//! Gives this replica's workers the jobs whose turn it is, and has running ones yield.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::task::{Id, JoinSet};
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use super::attempt::Attempt;
use super::line;
use super::queue::Jobs;
use super::rota::{Rota, Stage};
use super::store::{POLL_INTERVAL, StoreError, Unfinished};
use super::worker::{Pause, Turn, Workers};

/// A job that has lost this many attempts may be what kills its daemon. A daemon runs one such
/// job at a time, so that the jobs that died beside it keep attempts of their own.
const SUSPECT_AFTER: u32 = 2;

/// No job yields to one that has waited less, since an idle replica may be about to take that.
const LEAST_WAIT: Duration = POLL_INTERVAL.saturating_add(Duration::from_millis(100));

/// A reading of the queue serves this much longer, so that a burst of small jobs shares one.
const BURST: Duration = Duration::from_millis(30);

fn is_suspect(job: &Unfinished) -> bool {
    job.attempts >= SUSPECT_AFTER
}

/// A job that one of the workers has, as it was when it waited.
struct Running {
    job: Unfinished,
    turn: Arc<Turn>,
}

struct Dispatcher {
    jobs: Arc<Jobs>,
    workers: Workers,
    attempts: JoinSet<()>,
    running: HashMap<Id, Running>,
    rota: Rota,
    /// The unfinished jobs that are not here, and until when that reading serves.
    others: Vec<Unfinished>,
    expiry: Instant,
}

impl Workers {
    /// Runs jobs until `draining` is cancelled, and then hands back those that still run.
    pub async fn run(self, jobs: Arc<Jobs>, draining: CancellationToken) {
        jobs.metrics.workers.set(self.count as i64);
        let (attempts, running, others) = Default::default();
        let (rota, expiry) = (Rota::new(self.turn), Instant::now());
        let mut dispatcher =
            Dispatcher { jobs, workers: self, attempts, running, rota, others, expiry };
        let mut queue_signal = dispatcher.jobs.store.queue_signal();
        while !draining.is_cancelled() {
            // Before the reading, so that no signal after it is missed.
            queue_signal.mark_unchanged();
            let began = Instant::now();
            if let Err(error) = dispatcher.dispatch(&draining).await {
                tracing::debug!(%error, "no job claimed");
            }
            let ended = draining.run_until_cancelled(dispatcher.wait(&mut queue_signal)).await;
            dispatcher.settle(began.elapsed(), ended.flatten());
        }
        dispatcher.running.values().for_each(|running| running.turn.pause(Pause::Drain));
        while dispatcher.attempts.join_next().await.is_some() {}
    }
}

impl Dispatcher {
    fn has_idle_worker(&self) -> bool {
        self.running.len() < self.workers.count
    }

    async fn dispatch(&mut self, draining: &CancellationToken) -> Result<(), StoreError> {
        let stage = |running: &Running| running.turn.stage(self.workers.turn);
        if !self.has_idle_worker() && self.running.values().all(|it| stage(it) == Stage::Beginning)
        {
            return Ok(());
        }
        let is_recent = Instant::now() < self.expiry;
        if is_recent {
            self.fill_workers(draining).await?;
        }
        // No worker stays idle on an old reading, since the signals of newer jobs have been taken.
        if !is_recent || self.has_idle_worker() {
            self.others = self.jobs.store.unfinished().await?;
            self.expiry = line::expiry(self.others.len()) + BURST;
            self.rota.enrol(&self.others);
            self.others.retain(|job| self.running.values().all(|it| it.job.id != job.id));
            self.fill_workers(draining).await?;
        }
        self.ask_to_yield();
        Ok(())
    }

    async fn fill_workers(&mut self, draining: &CancellationToken) -> Result<(), StoreError> {
        while self.has_idle_worker() && !draining.is_cancelled() {
            let waiting = waiting(&self.others, self.running.values());
            let Some(job) = self.rota.next(&waiting).cloned() else { break };
            self.others.retain(|other| other.id != job.id);
            self.start(job).await?;
        }
        Ok(())
    }

    /// Does nothing if another replica was quicker.
    async fn start(&mut self, job: Unfinished) -> Result<(), StoreError> {
        let (jobs, workers) = (self.jobs.clone(), self.workers);
        // Before the claim, so that no signal after it is missed.
        let stop_signal = jobs.store.stop_signal();
        let attempts_below = if is_suspect(&job) { u32::MAX } else { SUSPECT_AFTER };
        let Some(claim) = jobs.store.claim(&job.id, workers.lease, attempts_below).await? else {
            return Ok(());
        };
        // At this level the span names the job in every line that is logged.
        let span = tracing::error_span!("attempt", job = claim.job.id);
        let turn = Arc::new(Turn::begin());
        let attempt = Attempt { jobs, workers, claim, turn: turn.clone() };
        let id = self.attempts.spawn(attempt.run(stop_signal).instrument(span)).id();
        self.running.insert(id, Running { job, turn });
        self.jobs.metrics.busy_workers.inc();
        Ok(())
    }

    /// One job at a time, since its worker may be all that is needed.
    fn ask_to_yield(&self) {
        if self.running.values().any(|running| running.turn.pause_wanted().is_some()) {
            return;
        }
        let owing = self.running.iter().filter_map(|(id, Running { job, turn })| {
            let job = Unfinished { spent: job.spent + turn.length(), ..job.clone() };
            let staying = self.running.iter().filter(|(other, _)| *other != id).map(|(_, it)| it);
            let mut waiting = waiting(&self.others, staying);
            waiting.retain(|job| job.waited >= LEAST_WAIT.min(self.workers.turn / 10));
            let is_owing = self.rota.should_yield(&job, turn.stage(self.workers.turn), &waiting);
            is_owing.then_some((job, turn))
        });
        if let Some((_, turn)) = owing.max_by_key(|(job, _)| self.rota.dispensability(job)) {
            turn.pause(Pause::Yield);
        }
    }

    /// Waits for a reason to look again, and returns the attempt that has ended, if that is one.
    async fn wait(&mut self, queue_signal: &mut watch::Receiver<()>) -> Option<Id> {
        let is_idle = self.has_idle_worker();
        let poll = if is_idle { POLL_INTERVAL } else { POLL_INTERVAL.min(self.workers.turn / 40) };
        tokio::select! {
            Some(ended) = self.attempts.join_next_with_id() => {
                // A panic has been logged already.
                Some(ended.map_or_else(|error| error.id(), |(id, ())| id))
            }
            _ = queue_signal.changed(), if is_idle => None,
            () = sleep(poll) => None,
        }
    }

    /// Books the time that has passed to the owners of the jobs that ran in it, on any replica.
    fn settle(&mut self, time: Duration, ended: Option<Id>) {
        let elsewhere = self.others.iter().filter(|job| job.is_running);
        self.rota.pass(time, self.running.values().map(|it| &it.job).chain(elsewhere));
        if ended.and_then(|id| self.running.remove(&id)).is_some() {
            self.jobs.metrics.busy_workers.dec();
        }
    }
}

/// The jobs that could run beside these.
fn waiting<'a, 'r>(
    jobs: &'a [Unfinished],
    mut running: impl Iterator<Item = &'r Running>,
) -> Vec<&'a Unfinished> {
    let has_suspect = running.any(|it| is_suspect(&it.job));
    jobs.iter().filter(|job| !(job.is_running || has_suspect && is_suspect(job))).collect()
}
