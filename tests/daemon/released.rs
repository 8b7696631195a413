//! This daemon and its command line beside the released ones.
//!
//! `MOSTPOINTS_TEST_RELEASED` names a build of the released commit, as `.ci/promises.sh` makes it.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::recovery::check_resumed;
use crate::support::client::Client;
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::postgres::{Postgres, skip};
use crate::support::proto::upload_part::Part;
use crate::support::proto::{AssignmentBatch, Event, Job, JobState};
use crate::support::uploads::{Upload, centres, set, sets};

fn released() -> Option<PathBuf> {
    let program = std::env::var_os("MOSTPOINTS_TEST_RELEASED");
    if program.is_none() {
        skip("MOSTPOINTS_TEST_REQUIRE_RELEASED", "MOSTPOINTS_TEST_RELEASED is not set");
    }
    program.map(Into::into)
}

fn start(program: impl AsRef<OsStr>, database: &str) -> Daemon {
    Daemon::spawn(Daemon::command_of(program, database).args(["--workers=1", "--lease=3s"]))
        .unwrap()
}

/// As a released client sends it.
async fn submit(client: &Client, upload: Upload) -> String {
    client.send_closed(upload).await.unwrap().id
}

async fn all_about(client: &Client, id: &str) -> (Job, Vec<Event>, Option<AssignmentBatch>) {
    let events = client.events(id).await;
    (client.get(id).await.unwrap(), events, client.assignments(id).await.ok().map(|all| all.1))
}

async fn check_store(program: PathBuf, database: &str) {
    let mut old = start(program, database);
    let client = old.client();
    let on_a_site = Upload::small().with(Part::Sites(centres(&[3.0], &["middle"])));
    let named = on_a_site.clone().spec(|spec| spec.request_id = "first".into());
    let mut finished = Vec::new();
    for upload in [
        named.clone().spec(|spec| spec.labels = [("team".into(), "é".into())].into()),
        Upload::sets(&[2.0, 3.0], 1).with(sets([set("a", &[1], &[7.0])])),
        on_a_site.problem(|problem| problem.target_share = Some(1.0)),
    ] {
        finished.push(all_about(&client, &submit(&client, upload).await).await);
    }
    let running = submit(&client, Upload::endless()).await;
    crate::support::client::next_iteration(&mut client.watch(&running, 0).await.unwrap()).await;
    let cancelled = submit(&client, Upload::small()).await;
    client.cancel(&cancelled).await.unwrap();
    finished.push(all_about(&client, &cancelled).await);
    let queued = submit(&client, Upload::staged()).await;
    let listed = client.all_jobs().await;
    let states: Vec<_> = listed.iter().map(Job::state).collect();
    use JobState::{Cancelled, Failed, Queued, Running, Succeeded};
    assert_eq!(states, [Queued, Cancelled, Running, Failed, Succeeded, Succeeded]);
    old.stop(Signal::SIGKILL);

    let new = Daemon::start(database, &[]);
    let client = new.client();
    let names = |jobs: &[Job]| {
        jobs.iter().map(|job| (job.id.clone(), job.spec.clone())).collect::<Vec<_>>()
    };
    assert_eq!(names(&client.all_jobs().await), names(&listed));
    for before in &finished {
        assert_eq!(&all_about(&client, &before.0.id).await, before);
    }
    assert_eq!(submit(&client, named).await, finished[0].0.id);
    assert_eq!(check_resumed(&client, &running).await, [1, 2]);
    let solution = client.finished(&queued).await.solution.unwrap();
    assert_eq!((solution.points, solution.covered_weight), (400_004, 18.0));
}

#[tokio::test]
async fn an_sqlite_store_that_the_release_left_with_jobs_in_every_state_opens_whole() {
    let Some(program) = released() else { return };
    let folder = TempDir::new().unwrap();
    check_store(program, &sqlite_in(&folder)).await;
}

#[tokio::test]
async fn a_postgres_store_that_the_release_left_with_jobs_in_every_state_opens_whole() {
    let Some((program, postgres)) = released().zip(Postgres::shared()) else { return };
    check_store(program, &postgres.database()).await;
}

#[test]
fn either_command_line_gets_the_same_answer_from_either_daemon() {
    let Some(old) = released() else { return };
    let programs = [old, env!("CARGO_BIN_EXE_mostpoints").into()];
    let daemons = programs.each_ref().map(|program| start(program, "sqlite://:memory:"));
    for question in [
        "examples/towns.csv --weight population --radius 15km --disks 3",
        "--distances examples/minutes.csv --radius 10 --disks 2",
    ] {
        let answer = |program: &PathBuf, daemon: &Daemon| {
            let mut command = Command::new(program);
            command.current_dir(env!("CARGO_MANIFEST_DIR")).arg("solve").args(question.split(' '));
            let output =
                command.args(["--format=json", "--server", &daemon.url()]).output().unwrap();
            assert!(output.status.success(), "{output:?}");
            let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            (answer["covered_weight"].as_f64().unwrap(), answer["optimal"].as_bool().unwrap())
        };
        let expected = answer(&programs[0], &daemons[0]);
        assert_eq!(answer(&programs[0], &daemons[1]), expected);
        assert_eq!(answer(&programs[1], &daemons[0]), expected);
    }
}

#[tokio::test]
async fn the_released_daemon_drops_a_limit_from_the_spec_but_refuses_an_empty_batch_of_avoid() {
    let Some(old) = released() else { return };
    let [old, new] = [start(&old, "sqlite://:memory:"), Daemon::start("sqlite://:memory:", &[])];
    let upload = Upload::sets(&[2.0], 1).with(sets([set("a", &[0], &[])]));
    let upload = upload.problem(|problem| problem.capacity = Some(1.0));
    let job = old.client().send_closed(upload.clone()).await.unwrap();
    assert_eq!(job.spec.unwrap().problem.unwrap().capacity, None);
    let marked = upload.with(Part::Avoid(Default::default()));
    let refusal = old.client().send_closed(marked.clone()).await.unwrap_err();
    assert_eq!(refusal.code(), tonic::Code::InvalidArgument);
    new.client().send_closed(marked).await.unwrap();
}

#[test]
fn the_released_daemon_is_never_left_to_take_the_sphere_for_the_ellipsoid() {
    let Some(old) = released() else { return };
    let daemon = start(&old, "sqlite://:memory:");
    let mut command = Command::new(env!("CARGO_BIN_EXE_mostpoints"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(["solve", "examples/towns.csv"]);
    let output = command
        .args(["-r9km", "-m1", "--earth=wgs84", "--server", &daemon.url()])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("need a newer server"), "{output:?}");
}
