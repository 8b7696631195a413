//! Workers with a stand-in for the solver, for what the real one cannot be made to do on cue.

use std::sync::Arc;
use std::time::Duration;

use futures_util::{TryStreamExt, stream};
use mostpoints::{Event, Iteration, StopReason};
use tokio_util::sync::CancellationToken;

use super::worker::Solver;
use super::*;
use crate::proto::upload_part::Part;
use crate::proto::{self, Job, JobSpec, JobState, PointBatch, UploadPart, WatchJobRequest};

const OWNER: &str = "ann";

async fn jobs() -> Arc<Jobs> {
    let store = Store::open(&Location::Memory, 1, FOR_EVER).await.unwrap();
    let limits = Limits {
        points: 9,
        sites: 9,
        disks: 9,
        upload_size: 1 << 20,
        queued_jobs: 9,
        uploads: 9,
        watchers: 9,
        upload_idle: FOR_EVER,
        time: Duration::from_secs(100),
        memory: Some(1 << 30),
    };
    Jobs::new(store, limits)
}

/// Runs workers until the token is cancelled.
fn start(jobs: &Arc<Jobs>, count: usize, solver: Solver) -> CancellationToken {
    let workers = Workers { solver, ..Workers::new(count, 1, FOR_EVER, 5) };
    let draining = CancellationToken::new();
    tokio::spawn(workers.run(jobs.clone(), draining.clone()));
    draining
}

async fn submit(jobs: &Arc<Jobs>, disks: u32) -> String {
    let shape = Some(proto::problem::Shape::Radius(1.0));
    let problem =
        proto::Problem { space: proto::Space::Plane.into(), shape, disks, ..<_>::default() };
    let parts = [
        Part::Spec(JobSpec { problem: Some(problem), ..JobSpec::default() }),
        Part::Points(PointBatch { x: vec![0.0], y: vec![0.0], ..PointBatch::default() }),
    ];
    let parts = parts.map(|part| Ok::<_, JobError>(UploadPart::from(part)));
    jobs.submit(OWNER, stream::iter(parts)).await.unwrap().job.id
}

/// Waits for a job's first `count` events, or for its end, and returns the job.
async fn after_events(jobs: &Arc<Jobs>, id: &str, count: usize) -> Job {
    let request = WatchJobRequest { job_id: id.into(), ..WatchJobRequest::default() };
    let events = jobs.clone().watch(OWNER, request).await.unwrap();
    futures_util::StreamExt::take(events, count).try_collect::<Vec<_>>().await.unwrap();
    jobs.get(OWNER, id).await.unwrap()
}

/// Solves once it has been cancelled, and no sooner.
const WAITING_SOLVER: Solver = |problem, options, cancel, _, _| {
    while !cancel.is_cancelled() {
        std::thread::sleep(Duration::from_millis(1));
    }
    mostpoints::solve(problem, options)
};

#[tokio::test]
async fn a_panic_fails_its_job_alone() {
    let jobs = jobs().await;
    let (doomed, next) = (submit(&jobs, 7).await, submit(&jobs, 1).await);
    start(&jobs, 1, |problem, options, _, _, _| {
        assert_ne!(options.disks, Some(7));
        mostpoints::solve(problem, options)
    });
    let job = after_events(&jobs, &doomed, usize::MAX).await;
    assert_eq!((job.state(), job.attempts), (JobState::Failed, 1));
    assert_eq!(job.failure.unwrap().code, answer::INTERNAL);
    assert_eq!(after_events(&jobs, &next, usize::MAX).await.state(), JobState::Succeeded);
}

#[tokio::test]
async fn the_next_attempt_gets_the_last_report_for_each_i_and_the_time_that_is_left() {
    fn reported(disks: u32, places: &[f64], seconds: u64) -> Iteration {
        let mut iteration = Iteration::default();
        iteration.disks = disks;
        iteration.centres = places.iter().map(|&x| mostpoints::Centre::new(x, 0.0, None)).collect();
        iteration.elapsed = Duration::from_secs(seconds);
        iteration
    }
    let jobs = jobs().await;
    let id = submit(&jobs, 2).await;
    let draining = start(&jobs, 1, |problem, options, cancel, _, report| {
        report(Event::Iteration(reported(1, &[1.0], 10)));
        report(Event::Iteration(reported(2, &[1.0, 2.0], 20)));
        report(Event::Iteration(reported(1, &[3.0], 30)));
        let mut solution = WAITING_SOLVER(problem, options, cancel, None, report)?;
        (solution.stop_reason, solution.elapsed) = (StopReason::Cancelled, Duration::from_secs(35));
        Ok(solution)
    });
    after_events(&jobs, &id, 4).await;
    draining.cancel();

    start(&jobs, 1, |problem, options, _, _, _| {
        assert_eq!(options.resume, [reported(1, &[3.0], 30), reported(2, &[1.0, 2.0], 20)]);
        assert_eq!((options.time_limit.as_secs(), options.memory_limit), (65, 1 << 30));
        mostpoints::solve(problem, &mostpoints::Options::disks(2))
    });
    let job = after_events(&jobs, &id, usize::MAX).await;
    assert!(job.solution.expect("the solver's checks failed").elapsed.unwrap().seconds >= 35);
}

#[tokio::test]
async fn jobs_that_have_lost_two_workers_run_one_at_a_time() {
    let jobs = jobs().await;
    let suspects = [submit(&jobs, 1).await, submit(&jobs, 1).await];
    for _ in 0..2 {
        for id in &suspects {
            jobs.store.claim(id, Duration::ZERO, u32::MAX).await.unwrap().unwrap();
        }
        jobs.store.rescue(jobs.store.clock().await.unwrap()).await.unwrap();
    }
    let newcomer = submit(&jobs, 1).await;
    start(&jobs, 3, WAITING_SOLVER);
    after_events(&jobs, &newcomer, 1).await;
    assert_eq!(jobs.get(OWNER, &suspects[1]).await.unwrap().state(), JobState::Queued);

    jobs.cancel(OWNER, &suspects[0]).await.unwrap();
    assert_eq!(after_events(&jobs, &suspects[1], 1).await.state(), JobState::Running);
    for id in [&suspects[1], &newcomer] {
        jobs.cancel(OWNER, id).await.unwrap();
        after_events(&jobs, id, usize::MAX).await;
    }
}
