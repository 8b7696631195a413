//! One worker's turn at one job: load it, solve it, and store what the solver reports.

use std::sync::Arc;
use std::time::Duration;

use mostpoints::Cancel;
use tokio::sync::watch;
use tokio_util::task::TaskTracker;

use super::answer::{ABORTED, INVALID_ARGUMENT, failure};
use super::cadence::Cadence;
use super::error::JobError;
use super::journal::{Journal, JournalWriter, persist};
use super::queue::Jobs;
use super::store::{Claim, POLL_INTERVAL, StoreError, StoredEvent, now, spent};
use super::task::{Outcome, Task};
use super::worker::{Pause, Turn, Workers};
use super::{checkpoints, metrics};
use crate::proto::{Job, JobState, Paused, Started, StopReason, event};

pub struct Attempt {
    pub jobs: Arc<Jobs>,
    pub workers: Workers,
    pub claim: Claim,
    pub turn: Arc<Turn>,
}

impl Attempt {
    /// Runs until the job has ended, has been lost or has been paused, and its worker is free.
    pub async fn run(self, stop_signal: watch::Receiver<()>) {
        let (cancel, solver_thread) = (Cancel::new(), TaskTracker::new());
        if self.claim.cancel_requested {
            cancel.cancel();
        }
        let (journal, writer) = Journal::open(&self.jobs.store, &self.claim);
        let work = async {
            writer.write(StoredEvent::new(self.work(&writer, &cancel, &solver_thread).await?));
            Ok(())
        };
        let last = tokio::select! {
            ended = async { tokio::try_join!(work, journal.keep()) } => ended.map(|((), last)| last),
            lost = self.keep_lease(stop_signal, &cancel) => Err(lost),
            never = self.enforce_pause(&cancel) => never,
        };
        cancel.cancel();
        match last.map(|last| last.event.kind) {
            Ok(Some(event::Kind::Finished(job))) => {
                self.jobs.metrics.count_finished(&job);
                tracing::info!(outcome = metrics::outcome(&job), "job finished");
            }
            Ok(_) => self.hand_back().await,
            Err(StoreError::LeaseLost) => tracing::info!("job removed or taken over"),
            Err(error) => tracing::error!(%error, "attempt given up"),
        }
        // A drain starts no other job, and so need not wait for this one's memory.
        if self.turn.pause_wanted() != Some(Pause::Drain) {
            solver_thread.close();
            solver_thread.wait().await;
        }
    }

    /// Renews the lease and passes on a cancel, until the job is no longer this worker's.
    async fn keep_lease(
        &self,
        mut stop_signal: watch::Receiver<()>,
        cancel: &Cancel,
    ) -> StoreError {
        let interval = (self.workers.lease / 4).min(2 * POLL_INTERVAL);
        loop {
            let _ = tokio::time::timeout(interval, stop_signal.changed()).await;
            match self.jobs.store.renew(&self.claim.lease, self.workers.lease).await {
                Ok(true) => cancel.cancel(),
                Ok(false) => {}
                Err(error) if error.is_transient() => tracing::debug!(%error, "lease not renewed"),
                Err(error) => return error,
            }
        }
    }

    /// Breaks off a step that keeps a pause waiting for too long. It never returns.
    async fn enforce_pause<T>(&self, cancel: &Cancel) -> T {
        tokio::time::sleep(self.workers.patience(self.turn.until_pause_wanted().await)).await;
        cancel.cancel();
        std::future::pending().await
    }

    async fn hand_back(&self) {
        match persist(|| self.jobs.store.hand_back(&self.claim.lease)).await {
            Ok(()) if self.turn.pause_wanted() == Some(Pause::Yield) => {
                self.jobs.metrics.yielded.inc();
                tracing::info!("job yielded");
            }
            Ok(()) => tracing::info!("job handed back"),
            Err(error) => tracing::error!(%error, "job not handed back"),
        }
    }

    /// Returns the attempt's last event.
    async fn work(
        &self,
        writer: &JournalWriter,
        cancel: &Cancel,
        solver_thread: &TaskTracker,
    ) -> Result<event::Kind, StoreError> {
        let job = self.claim.job.clone();
        if job.attempts > self.workers.max_attempts {
            return self.give_up(job).await;
        }
        tracing::info!(attempt = job.attempts, "job started");
        writer.write(StoredEvent::new(event::Kind::Started(Started { attempt: job.attempts })));
        let load = || blame(Task::load(&self.jobs, &self.claim, self.workers));
        let task = tokio::select! {
            task = persist(load) => task?,
            pause = self.turn.until_pause_wanted() => return Ok(paused(pause, spent(job.progress))),
        };
        let outcome = match task {
            Ok(task) => self.solve(task, writer, cancel, solver_thread).await?,
            Err(error) => Err(failure(INVALID_ARGUMENT, error.to_string())),
        };
        Ok(match (outcome, self.turn.pause_wanted()) {
            (Ok(answer), pause) if answer.stop_reason() == StopReason::Cancelled => match pause {
                Some(pause) => {
                    paused(pause, answer.elapsed.unwrap_or_default().try_into().unwrap_or_default())
                }
                None => finished(Job { solution: Some(answer), ..job }, JobState::Cancelled),
            },
            (Ok(answer), _) => finished(Job { solution: Some(answer), ..job }, JobState::Succeeded),
            (Err(fault), _) => finished(Job { failure: Some(fault), ..job }, JobState::Failed),
        })
    }

    /// A job that ends short of its goal keeps its last checkpoint, for whoever asks again.
    async fn solve(
        &self,
        mut task: Task,
        writer: &JournalWriter,
        cancel: &Cancel,
        solver_thread: &TaskTracker,
    ) -> Result<Outcome, StoreError> {
        let (writer, cancel, alive) = (writer.clone(), cancel.clone(), solver_thread.token());
        let Some(interval) = self.workers.checkpoint_interval else {
            return Ok(task.solve(writer, None, cancel, alive).await);
        };
        let (jobs, lease, earlier) = (&self.jobs, &self.claim.lease, task.checkpoint.take());
        let (link, keeper) = checkpoints::connect(
            jobs.clone(),
            self.turn.clone(),
            earlier,
            task.options.memory_limit,
        );
        let Job { progress, attempts, .. } = self.claim.job;
        let cadence = Cadence { interval, spent: spent(progress), crashes: attempts - 1 };
        let solve = async { Ok(task.solve(writer, Some(link), cancel, alive).await) };
        let (outcome, has_checkpoint) = tokio::try_join!(solve, keeper.run(jobs, lease, cadence))?;
        let reason = outcome.as_ref().map(|answer| answer.stop_reason());
        let is_done =
            matches!(reason, Ok(StopReason::Proven | StopReason::Gap | StopReason::Greedy));
        if has_checkpoint && is_done {
            persist(|| jobs.store.remove_checkpoint(lease)).await?;
        }
        Ok(outcome)
    }

    /// The solver may be what kills the workers, so the answer is made without it.
    async fn give_up(&self, mut job: Job) -> Result<event::Kind, StoreError> {
        job.attempts -= 1;
        let message = format!(
            "its worker was lost in each of {} attempts (limit: max_attempts)",
            job.attempts
        );
        tracing::error!("job given up: {message}");
        let recount = || blame(self.jobs.recount(&job, self.claim.last_sequence));
        let mut solution = persist(recount).await?.ok().flatten();
        solution.iter_mut().for_each(|it| it.set_stop_reason(StopReason::MaxAttempts));
        let failure = Some(failure(ABORTED, message));
        Ok(finished(Job { solution, failure, ..job }, JobState::Failed))
    }
}

/// The outer error is the store's fault, and the inner one the job's.
async fn blame<T>(
    call: impl Future<Output = Result<T, JobError>>,
) -> Result<Result<T, JobError>, StoreError> {
    match call.await {
        Err(JobError::Store(error)) => Err(error),
        outcome => Ok(outcome),
    }
}

fn finished(job: Job, state: JobState) -> event::Kind {
    event::Kind::Finished(Job { state: state.into(), finish_time: Some(now()), ..job })
}

fn paused(pause: Pause, spent: Duration) -> event::Kind {
    event::Kind::Paused(Paused { yielded: pause == Pause::Yield, elapsed: spent.try_into().ok() })
}
