//! The fault run: jobs flow while daemons are killed and paused, and the database crashes.
//!
//! It is short by default. The long one is
//! `cargo test --release --test daemon faults -- --ignored --nocapture --test-threads=1`.

mod audit;
mod fleet;

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use tempfile::TempDir;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tonic::{Code, Status};

use crate::support::client::finished;
use crate::support::daemon::{PATIENCE, sqlite_in};
use crate::support::postgres::Postgres;
use crate::support::proto::Event;
use audit::{Faults, upload};
use fleet::{Fleet, Replicas};

/// The jobs that may be left over when more are sent, so that a slow machine is not swamped.
const BACKLOG: usize = 8;

/// How long a client waits on a replica, which may be paused, before it tries another.
const CLIENT_PATIENCE: Duration = Duration::from_secs(1);

struct Plan {
    daemons: usize,
    jobs: u64,
    /// Kills and pauses, in turn.
    strikes: u64,
    database_crashes: u64,
}

#[tokio::test(flavor = "multi_thread")]
async fn three_daemons_on_postgres_lose_nothing() {
    let Some(postgres) = Postgres::new() else { return };
    run(Plan { daemons: 3, jobs: 30, strikes: 6, database_crashes: 1 }, Some(postgres)).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn one_daemon_on_sqlite_loses_nothing() {
    run(Plan { daemons: 1, jobs: 18, strikes: 6, database_crashes: 0 }, None).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "takes minutes"]
async fn three_daemons_on_postgres_lose_nothing_in_a_long_run() {
    let Some(postgres) = Postgres::new() else { return };
    run(Plan { daemons: 3, jobs: 1000, strikes: 100, database_crashes: 10 }, Some(postgres)).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "takes minutes"]
async fn one_daemon_on_sqlite_loses_nothing_in_a_long_run() {
    run(Plan { daemons: 1, jobs: 1000, strikes: 100, database_crashes: 0 }, None).await;
}

async fn run(plan: Plan, postgres: Option<Postgres>) {
    let (began, folder) = (Instant::now(), TempDir::new().unwrap());
    let database = postgres.as_ref().map_or_else(|| sqlite_in(&folder), Postgres::database);
    let mut fleet = Fleet::start(database, plan.daemons);
    let mut random = fastrand::Rng::with_seed(1);
    let (mut users, mut watched) = (JoinSet::new(), Vec::new());
    let mut wait_until_at_most = async |left, users: &mut JoinSet<Watched>| {
        while users.len() > left {
            let next = timeout(PATIENCE, users.join_next()).await.expect("some jobs never end");
            watched.push(next.unwrap().unwrap());
        }
    };
    for round in 0..plan.strikes {
        wait_until_at_most(BACKLOG, &mut users).await;
        let share = |total: u64| round * total / plan.strikes..(round + 1) * total / plan.strikes;
        for number in share(plan.jobs) {
            users.spawn(submit_and_watch(fleet.replicas(), number));
        }
        // One strike in three falls among the uploads, and the others among the solves.
        let victim = random.usize(..plan.daemons);
        if round % 3 != 2 {
            fleet.await_work(victim).await;
        }
        sleep(Duration::from_millis(random.u64(..60))).await;
        if let Some(postgres) =
            postgres.as_ref().filter(|_| !share(plan.database_crashes).is_empty())
        {
            postgres.crash();
            postgres.start();
        }
        if round % 2 == 0 { fleet.kill(victim) } else { fleet.pause(victim).await }
    }
    wait_until_at_most(0, &mut users).await;
    let took = began.elapsed();

    let (faults, interrupted) = audit::audit(&fleet, &watched).await;
    let Plan { daemons, jobs, strikes, database_crashes } = plan;
    println!(
        "{daemons} daemons, {jobs} jobs, {strikes} kills and pauses, {database_crashes} database \
         crashes, {took:.0?}\n{interrupted:?}\n{faults:?}"
    );
    assert_eq!(faults, Faults::default());
    assert!(interrupted.rescued > 0, "no strike hit a running job, so the run shows nothing");
}

/// What one user saw of their job.
struct Watched {
    number: u64,
    id: String,
    events: Vec<Event>,
    reconnects: u64,
}

/// Does what a careful client does: retries with one request id, and resumes a broken watch.
async fn submit_and_watch(replicas: Arc<Replicas>, number: u64) -> Watched {
    let upload = upload(number).spec(|spec| spec.request_id = number.to_string());
    let id = loop {
        if let Some(job) = try_once(replicas.any().submit(upload.clone())).await {
            break job.id;
        }
    };
    let mut watched = Watched { number, id, events: Vec::new(), reconnects: 0 };
    loop {
        let seen = watched.events.last().map_or(0, |event| event.sequence);
        let Some(mut events) = try_once(replicas.any().watch(&watched.id, seen)).await else {
            continue;
        };
        while let Some(event) = try_once(async { events.next().await.unwrap() }).await {
            watched.events.push(event);
            if watched.events.last().and_then(finished).is_some() {
                return watched;
            }
        }
        watched.reconnects += 1;
    }
}

/// Gives `None` for the failures that a fault may cause, and panics at any other.
async fn try_once<T>(call: impl Future<Output = Result<T, Status>>) -> Option<T> {
    let status = match timeout(CLIENT_PATIENCE, call).await.ok()? {
        Ok(value) => return Some(value),
        Err(status) => status,
    };
    let is_from_transport = std::error::Error::source(&status).is_some();
    assert!(is_from_transport || status.code() == Code::Unavailable, "{status:?}");
    sleep(Duration::from_millis(20)).await;
    None
}
