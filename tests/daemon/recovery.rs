//! One daemon that is killed, drained or short of disk.

use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;
use tonic::Code;

use crate::support::client::{Client, error_of, iteration, started};
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, scatter};
use crate::{Fixture, eventually};

/// Waits until an endless job has been taken again and has moved on, and then ends it. Returns the
/// attempt that each worker was told.
pub async fn check_resumed(client: &Client, id: &str) -> Vec<u32> {
    let (mut events, mut starts) = (client.watch(id, 0).await.unwrap(), 0);
    loop {
        let event = futures_util::StreamExt::next(&mut events).await.unwrap().unwrap();
        starts += usize::from(started(&event).is_some());
        if starts == 2 && iteration(&event).is_some() {
            break;
        }
    }
    client.cancel(id).await.unwrap();
    let events = client.events(id).await;
    assert!(events.iter().map(|event| event.sequence).eq(1..=events.len() as u64));
    let proofs = events.iter().filter_map(iteration).filter(|i| i.disks == 1 && i.optimal);
    assert_eq!(proofs.count(), 1, "the job started over");
    events.iter().filter_map(started).collect()
}

#[tokio::test]
async fn after_a_kill_the_running_job_resumes_and_the_queued_one_runs() {
    // With this lease, the rescue can only come from knowing that the old daemon is dead.
    let flags = ["--workers=1", "--lease=1h"];
    let mut fixture = Fixture::new(&flags);
    let (running, _) = fixture.client.start_endless().await;
    let queued = fixture.client.submit(Upload::small()).await.unwrap().id;
    fixture.daemon.stop(Signal::SIGKILL);
    fixture.restart(&flags);

    assert_eq!(check_resumed(&fixture.client, &running).await, [1, 2]);
    assert_eq!(fixture.client.finished(&queued).await.solution.unwrap().covered_weight, 18.0);
    assert_eq!(fixture.daemon.metric("jobs_rescued_total"), 1.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_drain_ends_streams_as_unavailable_and_hands_jobs_back_without_using_an_attempt() {
    let mut fixture = Fixture::new(&[]);
    let (id, events) = fixture.client.start_endless().await;
    let client = fixture.client.clone();
    let upload = tokio::spawn(async move { client.submit_unfinished(Upload::staged()).await });
    let staged = async || fixture.count("SELECT count(*) FROM loose_inputs").await == 1;
    eventually("the upload is under way", staged).await;

    assert!(fixture.daemon.stop(Signal::SIGTERM).success());
    for status in [error_of(events).await, upload.await.unwrap().unwrap_err()] {
        assert_eq!(
            (status.code(), status.message()),
            (Code::Unavailable, "the daemon is shutting down")
        );
    }
    fixture.restart(&[]);
    assert_eq!(check_resumed(&fixture.client, &id).await, [1, 1]);
    assert_eq!(fixture.client.all_jobs().await.len(), 1);
}

#[tokio::test]
async fn a_client_that_has_stalled_does_not_hold_up_a_drain() {
    let mut fixture = Fixture::new(&["--drain-timeout=1h"]);
    let _watcher = fixture.client.start_endless().await;
    // This blocks the test's one thread, so the client answers nothing from here on.
    assert!(fixture.daemon.stop(Signal::SIGTERM).success());
    fixture.daemon.await_line("job handed back");
}

#[tokio::test]
async fn a_job_that_was_handed_back_keeps_its_best_answer_when_cancelled() {
    let mut fixture = Fixture::new(&[]);
    let (id, _) = fixture.client.start_endless().await;
    fixture.daemon.stop(Signal::SIGINT);
    fixture.restart(&["--role=api"]);
    let reached = fixture.client.cancel(&id).await.unwrap().progress.unwrap().covered_weight;

    let _worker = Daemon::start(&sqlite_in(&fixture.folder), &["--role=worker"]);
    let job = fixture.client.finished(&id).await;
    assert_eq!(job.state(), JobState::Cancelled);
    assert!(job.solution.unwrap().covered_weight >= reached);
}

#[tokio::test]
async fn a_job_that_keeps_killing_its_daemon_is_failed() {
    let flags = ["--max-attempts=2"];
    let mut fixture = Fixture::new(&flags);
    let id = fixture.client.submit(Upload::endless()).await.unwrap().id;
    for _ in 0..2 {
        fixture.daemon.await_line("job started");
        fixture.daemon.stop(Signal::SIGKILL);
        fixture.restart(&flags);
    }
    let job = fixture.client.finished(&id).await;
    assert_eq!((job.state(), job.attempts), (JobState::Failed, 2));
    assert!(job.failure.unwrap().message.contains("max_attempts"));
}

#[tokio::test]
async fn a_store_that_cannot_grow_refuses_the_upload_and_loses_nothing() {
    // A limit on file size stands in for a full disk: a write past it fails.
    let folder = TempDir::new().unwrap();
    let plain = Daemon::command(&sqlite_in(&folder));
    let mut cramped = Command::new("sh");
    cramped
        .args(["-c", r#"trap '' XFSZ; ulimit -f 24576; exec "$0" serve"#])
        .arg(plain.get_program());
    cramped.envs(plain.get_envs().map(|(name, value)| (name, value.unwrap_or_default())));
    let daemon = Daemon::spawn(&mut cramped).unwrap();
    let mut fixture = Fixture { client: daemon.client(), daemon, folder };
    let before = fixture.client.run(Upload::small()).await;

    let batches = (0..20).map(|seed| Part::Points(scatter(70_000, 1e4, seed)));
    let refusal =
        fixture.client.submit(batches.fold(Upload::small(), Upload::with)).await.unwrap_err();
    assert_eq!(refusal.code(), Code::ResourceExhausted, "{refusal}");
    assert!(refusal.message().contains("disk is full"), "{refusal}");
    assert_eq!(fixture.client.get(&before.id).await.unwrap(), before);

    fixture.daemon.stop(Signal::SIGKILL);
    fixture.restart(&[]);
    let faults = "SELECT count(*) FROM pragma_integrity_check WHERE integrity_check <> 'ok'";
    assert_eq!(fixture.count(faults).await, 0);
    assert_eq!(fixture.client.all_jobs().await.len(), 1);
    assert_eq!(fixture.client.run(Upload::small()).await.state(), JobState::Succeeded);
}
