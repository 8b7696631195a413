//! The fault run: jobs flow, take checkpoints and yield while daemons are killed, paused and
//! drained, and the database crashes, goes silent and turns read-only.
//!
//! It is short by default. The long one is
//! `cargo test --release --test daemon faults -- --ignored --nocapture --test-threads=1`.

mod audit;
mod database;
mod fleet;

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use nix::sys::signal::Signal;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tonic::{Code, Status};

use crate::support::client::finished;
use crate::support::daemon::PATIENCE;
use crate::support::proto::Event;
use audit::{Faults, upload};
use database::Database;
use fleet::{Fleet, Replicas};

/// The jobs that may be left over when more are sent, so that a slow machine is not swamped.
const BACKLOG: usize = 8;

/// How long a client waits on a replica, which may be paused, before it tries another.
const CLIENT_PATIENCE: Duration = Duration::from_secs(1);

struct Plan {
    daemons: usize,
    jobs: u64,
    /// Kills, pauses and drains, in turn.
    strikes: u64,
    /// Crashes, silences and read-only spells of PostgreSQL, in turn.
    outages: u64,
}

#[tokio::test(flavor = "multi_thread")]
async fn three_daemons_on_postgres_lose_nothing() {
    let Some(database) = Database::postgres() else { return };
    run(Plan { daemons: 3, jobs: 45, strikes: 9, outages: 3 }, database).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn three_daemons_behind_a_transaction_pooler_lose_nothing() {
    let Some(database) = Database::pooled() else { return };
    run(Plan { daemons: 3, jobs: 45, strikes: 9, outages: 3 }, database).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn one_daemon_on_sqlite_loses_nothing() {
    run(Plan { daemons: 1, jobs: 18, strikes: 6, outages: 0 }, Database::sqlite()).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "takes minutes"]
async fn three_daemons_on_postgres_lose_nothing_in_a_long_run() {
    let Some(database) = Database::postgres() else { return };
    run(Plan { daemons: 3, jobs: 1000, strikes: 100, outages: 30 }, database).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "takes minutes"]
async fn three_daemons_behind_a_transaction_pooler_lose_nothing_in_a_long_run() {
    let Some(database) = Database::pooled() else { return };
    run(Plan { daemons: 3, jobs: 1000, strikes: 100, outages: 30 }, database).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "takes minutes"]
async fn one_daemon_on_sqlite_loses_nothing_in_a_long_run() {
    run(Plan { daemons: 1, jobs: 1000, strikes: 100, outages: 0 }, Database::sqlite()).await;
}

async fn run(plan: Plan, database: Database) {
    let began = Instant::now();
    let mut fleet = Fleet::start(database.url.clone(), plan.daemons);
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
        for outage in share(plan.outages) {
            database.suffer(outage).await;
        }
        match round % 4 {
            1 => fleet.pause(victim).await,
            3 => fleet.replace(victim, Signal::SIGTERM),
            _ => fleet.replace(victim, Signal::SIGKILL),
        }
    }
    wait_until_at_most(0, &mut users).await;
    let took = began.elapsed();
    fleet.await_readiness().await;

    let (faults, interrupted) = audit::audit(&fleet, &watched).await;
    let Plan { daemons, jobs, strikes, outages } = plan;
    println!(
        "{daemons} daemons, {jobs} jobs, {strikes} strikes, {outages} outages, \
         {took:.0?}\n{interrupted:?}\n{faults:?}"
    );
    assert_eq!(faults, Faults::default());
    assert!(interrupted.rescued > 0, "no strike hit a running job, so the run shows nothing");
    assert!(interrupted.yields > 0 && interrupted.checkpoints_restored > 0, "no job was long");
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
