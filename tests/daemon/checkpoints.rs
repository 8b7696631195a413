//! A job keeps its search, and the time that it has spent, through stops and crashes.

use nix::sys::signal::Signal;
use sqlx::{Connection, SqliteConnection};
use tempfile::TempDir;

use crate::Fixture;
use crate::recovery::check_resumed;
use crate::support::client::{iteration, next, paused};
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::postgres::Postgres;
use crate::support::proto::*;
use crate::support::uploads::Upload;

const OFTEN: [&str; 3] = ["--checkpoint-interval=10ms", "--log-level=debug", "--lease=2s"];
const PIECES: &str = "SELECT count(*) FROM checkpoint_pieces";

fn curve(solution: &Solution) -> Vec<(f64, f64)> {
    solution.iterations.iter().map(|it| (it.covered_weight, it.upper_bound)).collect()
}

fn effort(solution: &Solution) -> u64 {
    solution.statistics.iter().flat_map(|it| &it.techniques).map(|line| line.effort).sum()
}

async fn check_restarts(database: &str) {
    let mut daemon = Daemon::start(database, &OFTEN);
    let upload = Upload::crowded(1).problem(|problem| problem.disks = 29);
    let id = daemon.client().submit(upload.clone()).await.unwrap().id;
    for signal in [Signal::SIGKILL, Signal::SIGTERM, Signal::SIGKILL, Signal::SIGTERM] {
        daemon.await_line("checkpoint stored");
        daemon.stop(signal);
        daemon = Daemon::start(database, &OFTEN);
        daemon.await_line("checkpoint restored");
    }
    let client = daemon.client();
    let (job, undisturbed) = (client.finished(&id).await, client.run(upload).await);
    let [solution, expected] = [&job, &undisturbed].map(|job| job.solution.as_ref().unwrap());
    assert_eq!((job.attempts, solution.stop_reason()), (3, StopReason::Proven));
    assert_eq!(curve(solution), curve(expected));
    // The statistics go on from the checkpoints, so they tell all the effort that was kept.
    assert!(effort(solution) > effort(expected) / 4);
    assert_eq!(Vec::from_iter(client.events(&id).await.iter().filter_map(paused)), [false; 2]);
}

#[tokio::test]
async fn a_proof_goes_on_through_crashes_and_orderly_stops_on_sqlite() {
    let folder = TempDir::new().unwrap();
    check_restarts(&sqlite_in(&folder)).await;
}

#[tokio::test]
async fn a_proof_goes_on_through_crashes_and_orderly_stops_on_postgres() {
    let Some(postgres) = Postgres::shared() else { return };
    check_restarts(&postgres.database()).await;
}

#[tokio::test]
async fn checkpoints_replace_each_other_and_only_a_job_that_stops_short_keeps_one() {
    let fixture = Fixture::new(&OFTEN);
    fixture.client.run(Upload::crowded(1)).await;
    assert!(fixture.daemon.metric("checkpoints_total{outcome=\"stored\"}") > 1.0);
    assert_eq!(fixture.count(PIECES).await, 0);
    let id = fixture.client.run(Upload::endless().time_limit(1)).await.id;
    assert_eq!(fixture.count("SELECT count(DISTINCT serial) FROM checkpoint_pieces").await, 1);
    fixture.client.delete(&id).await.unwrap();
    assert_eq!(fixture.count(PIECES).await, 0);
}

#[tokio::test]
async fn a_job_that_is_restarted_more_often_than_its_time_limit_still_reaches_it() {
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let flags = ["--max-attempts=99"];
        let mut fixture = Fixture::new(&flags);
        let id = fixture.client.submit(Upload::endless().time_limit(4)).await.unwrap().id;
        let (mut seen, mut restarts) = (0, 0);
        let job = loop {
            let mut events = fixture.client.watch(&id, seen).await.unwrap();
            let mut has_started = false;
            // Each daemon is stopped at its first sign of life, a second into its attempt.
            let ended = next(&mut events, |event| {
                seen = event.sequence;
                match &event.kind {
                    Some(event::Kind::Finished(job)) => return Some(Some(job.clone())),
                    Some(event::Kind::Progress(_)) if has_started => return Some(None),
                    kind => has_started |= matches!(kind, Some(event::Kind::Started(_))),
                }
                None
            });
            if let Some(job) = ended.await {
                break job;
            }
            fixture.daemon.stop(signal);
            fixture.restart(&flags);
            restarts += 1;
            assert!(restarts <= 4, "the time that was spent does not count");
        };
        let solution = job.solution.unwrap();
        assert!(restarts > 0 && solution.elapsed.unwrap().seconds >= 4);
        assert_eq!(solution.stop_reason(), StopReason::TimeLimit);
    }
}

#[tokio::test]
async fn a_damaged_checkpoint_is_set_aside_and_the_job_goes_on_from_its_iterations() {
    let mut fixture = Fixture::new(&[]);
    let (id, _) = fixture.client.start_endless().await;
    fixture.daemon.stop(Signal::SIGTERM);
    let mut store = SqliteConnection::connect(&sqlite_in(&fixture.folder)).await.unwrap();
    let damage = "UPDATE checkpoint_pieces SET body = substr(body, 1, length(body) / 2)";
    assert_eq!(sqlx::query(damage).execute(&mut store).await.unwrap().rows_affected(), 1);
    store.close().await.unwrap();

    fixture.restart(&[]);
    assert_eq!(fixture.daemon.await_line("checkpoint set aside")["reason"], "it is damaged");
    assert_eq!(check_resumed(&fixture.client, &id).await, [1, 1]);
    assert_eq!(fixture.daemon.metric("checkpoints_total{outcome=\"set_aside\"}"), 1.0);
    let events = fixture.client.events(&id).await;
    assert!(events.iter().filter_map(iteration).any(|it| it.disks > 1));
}
