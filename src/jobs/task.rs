//! One solve of a job, on a thread of its own: all that it needs from the store, and its reports.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use mostpoints::hosting::Checkpoints;
use mostpoints::{Cancel, Event, Options};
use tokio::sync::oneshot;
use tokio_util::task::task_tracker::TaskTrackerToken;

use super::answer::{self, INTERNAL, failure};
use super::centres::CentreWriter;
use super::checkpoints::SolverLink;
use super::error::Result;
use super::input::LoadedInput;
use super::journal::JournalWriter;
use super::question::Question;
use super::queue::Jobs;
use super::reports::Reports;
use super::store::{Claim, StoredEvent, spent};
use super::worker::Workers;
use crate::proto::{Failure, Problem, Solution, event};

/// As much as a main thread has.
const SOLVER_STACK_BYTES: usize = 8 << 20;

pub type Outcome = Result<Solution, Failure>;

pub struct Task {
    input: LoadedInput,
    pub options: Options,
    pub checkpoint: Option<Vec<u8>>,
    workers: Workers,
    centres: CentreWriter,
    /// The solver's time in earlier attempts. Reported times count on from it.
    spent: Duration,
    asked: Problem,
}

impl Task {
    pub async fn load(jobs: &Jobs, claim: &Claim, workers: Workers) -> Result<Self> {
        let (Jobs { store, limits, .. }, Claim { job, last_sequence, .. }) = (jobs, claim);
        let spec = job.spec.clone().unwrap_or_default();
        let question = Question::read(&spec, limits)?;
        let input = LoadedInput::load(store, &job.id, &question, limits).await?;
        let reports = Reports::read(store, &job.id, *last_sequence).await?;
        // A worker may have been lost after a checkpoint, and before any of its events was stored.
        let has_begun = *last_sequence > 0 || job.attempts > 1;
        let checkpoint = if has_begun { store.checkpoint(&job.id).await? } else { None };
        let (spent, mut options) = (spent(job.progress), question.options);
        options.disks = reports.most_disks.or(options.disks);
        options.time_limit = options.time_limit.saturating_sub(spent);
        options.resume = reports.by_step().map(answer::solver_iteration).collect();
        options.memory_limit = match workers.holds_uploads {
            true => input.footprint.memory_limit_beside_upload(limits),
            false => input.footprint.memory_limit(limits),
        };
        options.threads = workers.threads_for(options.threads);
        let centres = CentreWriter::after(reports.last_centres);
        Ok(Self { input, options, checkpoint, workers, centres, spent, asked: job.problem() })
    }

    /// Neither the runtime nor the process waits for the thread. `alive` lasts as long as it does.
    pub async fn solve(
        mut self,
        writer: JournalWriter,
        link: Option<SolverLink>,
        cancel: Cancel,
        alive: TaskTrackerToken,
    ) -> Outcome {
        let ((sender, outcome), span) = (oneshot::channel(), tracing::Span::current());
        let thread =
            std::thread::Builder::new().name("solver".into()).stack_size(SOLVER_STACK_BYTES);
        let spawned = thread.spawn(move || {
            if self.workers.gives_way {
                lower_priority();
            }
            let checkpoints = link.as_ref().map(|link| link as &dyn Checkpoints);
            let run = || span.in_scope(|| self.run(&writer, checkpoints, &cancel));
            let _ = sender.send(catch_unwind(AssertUnwindSafe(run)));
            // The input is freed after the answer has gone, and before the next job may start.
            drop((link, self, alive));
        });
        spawned.map_err(|error| failure(INTERNAL, format!("no thread for the solver: {error}")))?;
        match outcome.await {
            Ok(Ok(outcome)) => outcome,
            _ => {
                Err(failure(INTERNAL, "the solver panicked; the daemon's log has the cause".into()))
            }
        }
    }

    fn run(
        &mut self,
        writer: &JournalWriter,
        checkpoints: Option<&dyn Checkpoints>,
        cancel: &Cancel,
    ) -> Outcome {
        let Self { input, options, workers, centres, spent, asked, .. } = self;
        let mut report = |event| match event {
            Event::Iteration(mut iteration) => {
                iteration.elapsed += *spent;
                let mut reported = answer::iteration(&iteration);
                for centre in &mut reported.centres {
                    centre.radius = input.values.radius_of(centre);
                }
                let mut stored = centres.store(iteration.shared_centres, reported);
                let is_count = iteration.budget.is_none() && !options.smallest_radius;
                stored.most_disks = options.disks.filter(|_| !is_count);
                writer.write(stored);
            }
            Event::Progress(mut progress) => {
                progress.elapsed += *spent;
                writer.write(StoredEvent::new(event::Kind::Progress(answer::progress(&progress))));
            }
            _ => {}
        };
        let mut solution =
            (workers.solver)(&input.problem, options, cancel, checkpoints, &mut report)?;
        solution.elapsed += *spent;
        for (at, iteration) in solution.iterations.iter_mut().enumerate() {
            if options.resume.get(at).is_none_or(|kept| kept.elapsed != iteration.elapsed) {
                iteration.elapsed += *spent;
            }
        }
        let site_id = |site: u32| input.site_ids.get(site as usize).cloned();
        let mut solution = answer::solution(solution, asked, site_id);
        input.values.complete(&mut solution, asked, options);
        Ok(Solution { has_areas: input.has_areas, ..solution })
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
