//! One worker's try at one job: load it, solve it, and store what the solver reports.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use mostpoints::{Cancel, Event, Iteration, Options};
use tokio::sync::{oneshot, watch};
use tokio_util::sync::CancellationToken;

use super::answer::{self, ABORTED, INTERNAL, INVALID_ARGUMENT, failure};
use super::centres::{CentreWriter, Centres};
use super::error::JobError;
use super::input::LoadedInput;
use super::journal::{Journal, JournalWriter, persist};
use super::metrics;
use super::question::Question;
use super::queue::Jobs;
use super::store::{Claim, POLL_INTERVAL, StoreError, StoredEvent, now};
use super::worker::{Slot, Solver, Workers};
use crate::proto::{Failure, JobState, Solution, Started, StopReason, event};

/// As much as a main thread has.
const SOLVER_STACK_BYTES: usize = 8 << 20;

type Outcome = Result<Solution, Failure>;

pub struct Attempt {
    pub jobs: Arc<Jobs>,
    pub workers: Workers,
    pub claim: Claim,
    /// Shared with the solver's thread, which may outlive the attempt by a moment.
    pub slot: Arc<Slot>,
}

/// What earlier attempts stored.
#[derive(Default)]
struct EarlierWork {
    iterations: Vec<Iteration>,
    centres: Centres,
}

impl Attempt {
    /// Runs until the job has ended, has been lost or has been handed back.
    pub async fn run(self, stop_signal: watch::Receiver<()>, draining: CancellationToken) {
        let cancel = Cancel::new();
        if self.claim.cancel_requested {
            cancel.cancel();
        }
        let (journal, writer) = Journal::open(&self.jobs.store, &self.claim);
        let ended = tokio::select! {
            ended = async { tokio::try_join!(self.work(writer, &cancel), journal.keep()) } => {
                Some(ended.map(|((), job)| job))
            }
            lost = self.keep_lease(stop_signal, &cancel) => Some(Err(lost)),
            () = draining.cancelled() => None,
        };
        cancel.cancel();
        match ended {
            Some(Ok(job)) => {
                self.jobs.metrics.count_finished(&job);
                tracing::info!(outcome = metrics::outcome(&job), "job finished");
            }
            Some(Err(StoreError::LeaseLost)) => tracing::info!("job removed or taken over"),
            Some(Err(error)) => tracing::error!(%error, "attempt given up"),
            None => match persist(|| self.jobs.store.hand_back(&self.claim.lease)).await {
                Ok(()) => tracing::info!("job handed back"),
                Err(error) => tracing::error!(%error, "job not handed back"),
            },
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

    async fn work(&self, writer: JournalWriter, cancel: &Cancel) -> Result<(), StoreError> {
        let mut job = self.claim.job.clone();
        let outcome = if job.attempts > self.workers.max_attempts {
            job.attempts -= 1;
            let message = format!(
                "its worker was lost in each of {} attempts (limit: max_attempts)",
                job.attempts
            );
            tracing::error!("job given up: {message}");
            Err(failure(ABORTED, message))
        } else {
            tracing::info!(attempt = job.attempts, "job started");
            writer.write(StoredEvent::new(event::Kind::Started(Started { attempt: job.attempts })));
            match persist(|| self.prepare()).await? {
                Ok(task) => self.solve(task, writer.clone(), cancel.clone()).await,
                Err(failure) => Err(failure),
            }
        };
        job.set_state(match &outcome {
            Ok(answer) if answer.stop_reason() == StopReason::Cancelled => JobState::Cancelled,
            Ok(_) => JobState::Succeeded,
            Err(_) => JobState::Failed,
        });
        match outcome {
            Ok(solution) => job.solution = Some(solution),
            Err(failure) => job.failure = Some(failure),
        }
        job.finish_time = Some(now());
        writer.write(StoredEvent::new(event::Kind::Finished(job)));
        Ok(())
    }

    /// Loads the job. The outer error is the store's fault, and the inner one the job's.
    async fn prepare(&self) -> Result<Result<Task, Failure>, StoreError> {
        match self.load().await {
            Ok(task) => Ok(Ok(task)),
            Err(JobError::Store(error)) => Err(error),
            Err(error) => Ok(Err(failure(INVALID_ARGUMENT, error.to_string()))),
        }
    }

    async fn load(&self) -> Result<Task, JobError> {
        let Jobs { store, limits, .. } = &*self.jobs;
        let spec = self.claim.job.spec.clone().unwrap_or_default();
        let Question { problem, mut options, .. } = Question::read(&spec, limits)?;
        let input = LoadedInput::load(store, &self.claim.job.id, problem, limits).await?;
        let EarlierWork { iterations, centres } = self.earlier_work().await?;
        // Only work that was kept counts against the time limit.
        let spent = iterations.iter().map(|iteration| iteration.elapsed).max().unwrap_or_default();
        options.time_limit = options.time_limit.saturating_sub(spent);
        options.resume = iterations;
        options.memory_limit = match self.workers.holds_uploads {
            true => input.footprint.memory_limit_beside_upload(limits),
            false => input.footprint.memory_limit(limits),
        };
        options.threads = self.workers.threads_for(options.threads);
        let is_uncapped = spec.problem.is_some_and(|asked| asked.disks == 0);
        Ok(Task { input, options, centres: CentreWriter::after(centres), spent, is_uncapped })
    }

    async fn earlier_work(&self) -> Result<EarlierWork, StoreError> {
        let (mut latest, mut centres, mut seen) = (BTreeMap::new(), Centres::default(), 0);
        while seen < self.claim.last_sequence {
            let batches = self.jobs.store.events(&self.claim.job.id, seen).await?;
            if batches.is_empty() {
                return Err(StoreError::LeaseLost);
            }
            for stored in batches.iter().flat_map(|batch| batch.iter()) {
                seen = stored.event.sequence;
                centres.pass(stored);
                if let Some(event::Kind::Iteration(iteration)) = centres.fill(stored).kind {
                    latest.insert(iteration.disks, answer::solver_iteration(&iteration));
                }
            }
        }
        Ok(EarlierWork { iterations: latest.into_values().collect(), centres })
    }

    /// Solves on a thread of its own, which neither the runtime nor the process waits for.
    async fn solve(&self, mut task: Task, writer: JournalWriter, cancel: Cancel) -> Outcome {
        let (sender, outcome) = oneshot::channel();
        let (solver, slot, span) =
            (self.workers.solver, self.slot.clone(), tracing::Span::current());
        let thread =
            std::thread::Builder::new().name("solver".into()).stack_size(SOLVER_STACK_BYTES);
        let gives_way = self.workers.gives_way;
        let spawned = thread.spawn(move || {
            if gives_way {
                lower_priority();
            }
            let run = || span.in_scope(|| task.run(solver, &writer, &cancel));
            let _ = sender.send(catch_unwind(AssertUnwindSafe(run)));
            // The input is freed after the answer has gone, and before the next job may start.
            drop((task, slot));
        });
        spawned.map_err(|error| failure(INTERNAL, format!("no thread for the solver: {error}")))?;
        match outcome.await {
            Ok(Ok(outcome)) => outcome,
            _ => {
                Err(failure(INTERNAL, "the solver panicked; the daemon's log has the cause".into()))
            }
        }
    }
}

/// On Linux a priority is a thread's own, and the threads that it starts inherit it. Elsewhere it
/// is the whole process's, so it stays.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::process::nice(10) {
        tracing::debug!(%error, "the solver keeps its priority");
    }
}

/// All that the solver's thread needs.
struct Task {
    input: LoadedInput,
    options: Options,
    centres: CentreWriter,
    /// The solver's time in earlier attempts. Reported times count on from it.
    spent: Duration,
    /// The job has a target, and only the daemon's limit caps its disks.
    is_uncapped: bool,
}

impl Task {
    fn run(&mut self, solver: Solver, writer: &JournalWriter, cancel: &Cancel) -> Outcome {
        let Self { input, options, centres, spent, is_uncapped } = self;
        let mut report = |event| match event {
            Event::Iteration(mut iteration) => {
                iteration.elapsed += *spent;
                writer
                    .write(centres.store(iteration.shared_centres, answer::iteration(&iteration)));
            }
            Event::Progress(mut progress) => {
                progress.elapsed += *spent;
                writer.write(StoredEvent::new(event::Kind::Progress(answer::progress(&progress))));
            }
            _ => {}
        };
        let mut solution = solver(&input.problem, options, cancel, &mut report)?;
        solution.elapsed += *spent;
        for (at, iteration) in solution.iterations.iter_mut().enumerate() {
            if options.resume.get(at).is_none_or(|kept| kept.elapsed != iteration.elapsed) {
                iteration.elapsed += *spent;
            }
        }
        let is_short = solution.target.is_some_and(|target| !target.reached);
        let placed = solution.disks.len() as u32;
        if *is_uncapped && is_short && options.disks == Some(placed) {
            let warning =
                format!("stopped short of the target at {placed} disks (limit: max_disks)");
            solution.warnings.push(warning);
        }
        Ok(answer::solution(solution, &input.site_ids))
    }
}
