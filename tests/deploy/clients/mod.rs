//! The clients of `examples/clients`. Each test runs for both languages.

mod program;

use std::path::PathBuf;
use std::process::Command;

use futures_util::StreamExt;
use nix::sys::signal::Signal;
use serde_json::json;
use tempfile::TempDir;

use crate::in_repository;
use crate::secrets::{Secrets, TOKEN};
use crate::support::client::{iteration, started};
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::proto::Iteration;
use crate::support::uploads::scatter;
use program::{Language, Program};

macro_rules! in_both_languages {
    ($($test:ident),*) => {
        in_both_languages!(python, Python: $($test),*);
        in_both_languages!(typescript, TypeScript: $($test),*);
    };
    ($module:ident, $language:ident: $($test:ident),*) => {
        mod $module {$(
            #[tokio::test]
            async fn $test() {
                let Some(command) = super::Language::$language.command() else { return };
                super::$test(command).await;
            }
        )*}
    };
}

in_both_languages!(
    streams_more_than_a_message_holds_over_tls_and_prints_the_proven_answer,
    prints_each_iteration_once_though_the_daemon_is_killed,
    prints_each_iteration_once_though_the_daemon_drains,
    fails_with_the_cause_if_the_daemon_refuses_a_point,
    leaves_no_job_if_its_file_breaks_after_a_batch
);

#[tokio::test]
async fn no_call_that_grpc_js_breaks_off_leaves_a_job_whether_or_not_it_requires_the_end() {
    if Language::TypeScript.command().is_none() {
        return;
    }
    let folder = TempDir::new().unwrap();
    let daemon = Daemon::start(&sqlite_in(&folder), &[]);
    let mut node = Command::new("node");
    node.arg(in_repository("tests/deploy/clients/broken_off.mjs"));
    let output =
        node.env("no_grpc_proxy", "127.0.0.1").args([&daemon.address(), "200"]).output().unwrap();
    assert!(output.status.success(), "{output:?}");

    // Two calls, each with and without `require_end`.
    let counts: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(counts, json!({"cancel failed": 800, "deadline failed": 800, "whole succeeded": 4}));
    let jobs = daemon.client().all_jobs().await;
    let endings: Vec<_> =
        jobs.iter().map(|job| &job.spec.as_ref().unwrap().labels["ending"]).collect();
    assert_eq!(endings, ["whole"; 4]);
}

fn write(folder: &TempDir, name: &str, content: &str) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    path
}

fn towns(folder: &TempDir, rows: &str) -> PathBuf {
    write(folder, "towns.csv", &format!("lon,lat,population\n{rows}"))
}

async fn streams_more_than_a_message_holds_over_tls_and_prints_the_proven_answer(
    mut command: Command,
) {
    let (folder, secrets) = (TempDir::new().unwrap(), Secrets::new());
    let certificate = write(&folder, "tls.crt", &secrets.certificate);
    let mut serve = Daemon::command(&sqlite_in(&folder));
    serve.arg("--tls-cert").arg(&certificate);
    serve.arg("--tls-key").arg(write(&folder, "tls.key", &secrets.key));
    serve.arg("--tokens-file").arg(write(&folder, "tokens", &secrets.tokens));
    let daemon = Daemon::spawn(&mut serve).unwrap();

    // Four towns 1.1 km apart on the equator. A disk holds two; the best pair of disks leaves the
    // best single one out. Rows without weight make the upload 4.8 MB.
    let filler = "90,45,0\n".repeat(200_000);
    let file = towns(&folder, &format!("0,0,4\n0.01,0,5\n{filler}0.02,0,5\n0.03,0,3\n"));
    command.env("MOSTPOINTS_TOKEN", TOKEN).env("MOSTPOINTS_CA_CERT", certificate);
    let server = format!("https://{}", daemon.address().replace("127.0.0.1", "localhost"));
    let mut client = Program::start(command, &server, &file, 600, 2);
    let id = client.job_id();
    let (output, _) = client.finish(0);

    let output: Vec<_> = output.iter().map(|line| line.replace("-0.000000", "0.000000")).collect();
    let last_report = |i| output.iter().rfind(|line| line.starts_with(i)).unwrap();
    assert_eq!(last_report("OPT_1"), "OPT_1 covers 10, proven");
    assert_eq!(last_report("OPT_2"), "OPT_2 covers 17, proven");
    let disks = ["disk at 0.005000, 0.000000 adds 9", "disk at 0.025000, 0.000000 adds 8"];
    assert_eq!(output[output.len() - 2..], disks);
    let job = secrets.tls_client(&daemon).with_token(TOKEN).get(&id).await.unwrap();
    assert_eq!((job.points, job.spec.unwrap().require_end), (200_004, true));
}

async fn prints_each_iteration_once_though_the_daemon_is_killed(command: Command) {
    restart_during_a_job(command, Signal::SIGKILL).await;
}

async fn prints_each_iteration_once_though_the_daemon_drains(command: Command) {
    restart_during_a_job(command, Signal::SIGTERM).await;
}

async fn restart_during_a_job(command: Command, signal: Signal) {
    let folder = TempDir::new().unwrap();
    let start = |address: &str| {
        Daemon::start(&sqlite_in(&folder), &["--listen", address, "--lease=2s", "--threads=1"])
    };
    let mut daemon = start("127.0.0.1:0");
    let address = daemon.address();
    // Disks so crowded that the job goes on until it is cancelled.
    let points = scatter(3000, 1.0, 1);
    let rows: String = points.x.iter().zip(points.y).map(|(x, y)| format!("{x},{y},1\n")).collect();
    let mut client = Program::start(command, &daemon.url(), &towns(&folder, &rows), 5500, 120);
    let id = client.job_id();
    let mut printed = vec![client.output.next().unwrap()];

    daemon.stop(signal);
    assert!(client.errors.any(|line| line.starts_with("resuming after event")));
    let daemon = start(&address);
    let events = daemon.client().watch(&id, 0).await.unwrap();
    let starts = events.filter_map(async |event| started(&event.unwrap()));
    assert_eq!(starts.take(2).count().await, 2, "the job is taken up again");
    daemon.client().cancel(&id).await.unwrap();
    printed.extend(client.finish(0).0);

    let events = daemon.client().events(&id).await;
    let stored: Vec<_> = events.iter().filter_map(iteration).map(as_printed).collect();
    let (iterations, disks) = printed.split_at(stored.len());
    assert_eq!(iterations, stored);
    let solution = daemon.client().get(&id).await.unwrap().solution.unwrap();
    assert_eq!(disks.len(), solution.disks.len());
}

fn as_printed(best: &Iteration) -> String {
    let proof =
        if best.optimal { "proven".into() } else { format!("at most {}", best.upper_bound) };
    format!("OPT_{} covers {}, {proof}", best.disks, best.covered_weight)
}

/// What the client says of rows that make no job.
async fn complaint(command: Command, rows: &str) -> String {
    let folder = TempDir::new().unwrap();
    let daemon = Daemon::start(&sqlite_in(&folder), &[]);
    let client = Program::start(command, &daemon.url(), &towns(&folder, rows), 600, 1);
    let (output, errors) = client.finish(1);
    assert_eq!((output, daemon.client().all_jobs().await), (vec![], vec![]));
    errors
}

async fn fails_with_the_cause_if_the_daemon_refuses_a_point(command: Command) {
    let errors = complaint(command, "35,139,1\n").await;
    assert!(errors.contains("INVALID_ARGUMENT") && errors.contains("139"), "{errors}");
}

async fn leaves_no_job_if_its_file_breaks_after_a_batch(command: Command) {
    let errors = complaint(command, &format!("{}5,52\n", "5,52,1\n".repeat(60_000))).await;
    assert!(errors.contains("line 60002"), "{errors}");
}
