//! Connections that go silent, a server that turns read-only, and a standby that takes over.

use std::time::Duration;

use futures_util::future::join_all;
use tokio::time::timeout;
use tonic::Code;

use super::serves;
use crate::eventually;
use crate::support::daemon::Daemon;
use crate::support::pgbouncer::PgBouncer;
use crate::support::postgres::Postgres;
use crate::support::proto::upload_part::Part;
use crate::support::proto::{JobState, ListJobsRequest};
use crate::support::relay::Relay;
use crate::support::uploads::{Upload, scatter};

/// What the manual promises.
const AFTER_SILENCE: Duration = Duration::from_secs(30);
const AFTER_READ_ONLY: Duration = Duration::from_secs(15);

const IS_HEARTBEAT: &str =
    "query LIKE 'SELECT pg_backend_pid%' AND query_start > backend_start + interval '1s'";

fn select_sessions(postgres: &Postgres, database: &str, what: &str, filter: &str) -> String {
    let sessions = format!("pg_stat_activity WHERE datname = '{database}'");
    postgres.psql("postgres", &format!("SELECT {what} FROM {sessions} AND {filter}"))
}

async fn serves_again(daemon: &Daemon, within: Duration) {
    let is_back = async || serves(daemon).await && daemon.admin_page("/readyz").0 == 200;
    timeout(within, eventually("it serves", is_back)).await.expect("it does not serve again");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_busy_replica_whose_connections_go_silent_opens_new_ones_and_keeps_its_job() {
    let Some(postgres) = Postgres::new() else { return };
    let relay = Relay::to(postgres.port);
    let daemon = Daemon::start(&postgres.url(&[relay.port], &postgres.create_database()), &[]);
    let client = daemon.client();
    let (id, _) = client.start_endless().await;
    // More calls than connections, some of which give up and so return theirs in mid-statement.
    let call = async |patience| {
        for _ in 0..2000 {
            let _ = timeout(patience, client.list(ListJobsRequest::default())).await;
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    let load = join_all([200, 60_000].repeat(10).into_iter().map(Duration::from_millis).map(call));
    let failover = async {
        let open = || {
            postgres.psql("postgres", "SELECT 1 FROM pg_stat_activity WHERE datname LIKE 'test%'")
        };
        eventually("every connection is open", async || open().lines().count() >= 9).await;
        relay.silence_open_connections();
        serves_again(&daemon, AFTER_SILENCE).await;
    };
    tokio::select! {
        _ = load => panic!("the load ended first"),
        () = failover => {}
    }

    client.cancel(&id).await.unwrap();
    let job = client.finished(&id).await;
    assert_eq!((job.state(), job.attempts), (JobState::Cancelled, 1));
    let listeners = "SELECT 1 FROM pg_stat_activity WHERE query LIKE 'SELECT pg_backend_pid%' \
                     AND query_start > now() - interval '2s'";
    eventually("it listens again", async || !postgres.psql("postgres", listeners).is_empty()).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn connections_that_opened_during_a_silence_are_not_closed_with_the_silent_ones() {
    let Some(postgres) = Postgres::shared() else { return };
    let (relay, name) = (Relay::to(postgres.port), postgres.create_database());
    let daemon = Daemon::start(&postgres.url(&[relay.port], &name), &[]);
    let client = daemon.client();
    let sessions = |filter: &str| select_sessions(postgres, &name, "pid", filter);
    eventually("a heartbeat comes", async || !sessions(IS_HEARTBEAT).is_empty()).await;

    relay.silence_open_connections();
    // A heartbeat leaves within a second, and waits five for its answer. Nothing shows it.
    tokio::time::sleep(Duration::from_millis(2500)).await;
    let since = postgres.psql("postgres", "SELECT now()");
    let is_new = format!("backend_start > '{}'", since.trim());
    let open_one = async || {
        // None is given up, since that would drop a connection that is half open.
        for client in std::iter::repeat_n(client.clone(), 8) {
            tokio::spawn(async move { client.list(ListJobsRequest::default()).await });
        }
        !sessions(&is_new).is_empty()
    };
    eventually("a connection opens", open_one).await;
    let opened = sessions(&is_new);

    let is_new_heartbeat = format!("{is_new} AND {IS_HEARTBEAT}");
    eventually("it listens again", async || !sessions(&is_new_heartbeat).is_empty()).await;
    let open = sessions(&is_new);
    assert!(opened.lines().all(|pid| open.lines().any(|other| other == pid)), "{opened}, {open}");
}

#[tokio::test]
async fn a_write_that_is_cut_off_halfway_does_not_keep_its_job_locked() {
    let Some(postgres) = Postgres::shared() else { return };
    let (relay, name) = (Relay::to(postgres.port), postgres.create_database());
    let api = Daemon::start(&postgres.url(&[postgres.port], &name), &["--role=api"]);
    let _worker = Daemon::start(&postgres.url(&[relay.port], &name), &["--role=worker"]);
    relay.silence_during_a_long_write();
    let upload = Upload::plane(1.0, 300).with(Part::Points(scatter(300, 1e5, 1)));
    let job = timeout(AFTER_SILENCE, api.client().run(upload)).await.expect("the job never ends");
    assert!(relay.has_gone_silent());
    assert_eq!(job.solution.unwrap().covered_weight, 300.0);
}

/// A read-only spell, with a job running through it.
async fn check_read_only_spell(url: &str, set_read_only: impl Fn(bool)) {
    let daemon = Daemon::start(url, &[]);
    let client = daemon.client();
    let (id, _) = client.start_endless().await;

    set_read_only(true);
    let is_told = async || {
        let refusal = client.submit(Upload::small()).await.err();
        refusal.is_some_and(|why| {
            why.code() == Code::Unavailable && why.message().contains("read-only")
        })
    };
    eventually("uploads are refused with the cause", is_told).await;
    daemon.await_line("database lost");
    for _ in 0..20 {
        assert_eq!((daemon.admin_page("/readyz").0, daemon.admin_page("/livez").0), (503, 200));
        tokio::time::sleep(Duration::from_millis(100)).await;
    }

    set_read_only(false);
    serves_again(&daemon, AFTER_READ_ONLY).await;
    client.cancel(&id).await.unwrap();
    let job = client.finished(&id).await;
    assert_eq!((job.state(), job.attempts), (JobState::Cancelled, 1));
}

/// Sessions that begin while it is on stay read-only for good. The open ones are left as they are.
fn set_read_only_default(postgres: &Postgres, database: &str, is_on: bool) {
    postgres.psql(
        "postgres",
        &format!("ALTER DATABASE {database} SET default_transaction_read_only = {is_on}"),
    );
}

/// The same, but turning it on ends the open sessions.
fn set_new_sessions_read_only(postgres: &Postgres, database: &str, is_on: bool) {
    set_read_only_default(postgres, database, is_on);
    if is_on {
        select_sessions(postgres, database, "pg_terminate_backend(pid)", "true");
    }
}

#[tokio::test]
async fn while_open_sessions_are_read_only_the_daemon_is_unready() {
    let Some(postgres) = Postgres::new() else { return };
    check_read_only_spell(&postgres.database(), |is_on| postgres.set_read_only(is_on)).await;
}

#[tokio::test]
async fn sessions_that_began_read_only_are_not_kept() {
    let Some(postgres) = Postgres::shared() else { return };
    let name = postgres.create_database();
    let url = postgres.url(&[postgres.port], &name);
    check_read_only_spell(&url, |is_on| set_new_sessions_read_only(postgres, &name, is_on)).await;
}

#[tokio::test]
async fn a_pooler_is_made_to_drop_its_read_only_sessions_too() {
    let Some(postgres) = Postgres::shared() else { return };
    for mode in ["session", "transaction"] {
        let Some(pooler) = PgBouncer::start(postgres, mode, "") else { return };
        let name = postgres.create_database();
        let url = postgres.url(&[pooler.port], &name);
        check_read_only_spell(&url, |is_on| set_new_sessions_read_only(postgres, &name, is_on))
            .await;
    }
}

#[tokio::test]
async fn of_several_hosts_the_one_that_takes_writes_is_used_before_and_after_a_failover() {
    let Some(primary) = Postgres::new() else { return };
    let name = primary.create_database();
    let (standby, relay) = (primary.standby(), Relay::to(primary.port));
    let nobody = 1;
    let url = primary.url(&[nobody, standby.port, relay.port], &name);
    let daemon =
        Daemon::start(&format!("{url}?target_session_attrs=read-write&connect_timeout=3"), &[]);
    let before = daemon.client().run(Upload::small()).await;
    let copied = || standby.psql(&name, "SELECT 1 FROM pg_tables WHERE tablename = 'jobs'");
    eventually("the standby has the tables", async || !copied().is_empty()).await;
    let copied = || standby.psql(&name, "SELECT 1 FROM jobs WHERE finish_time > 0");
    eventually("the standby has the job", async || !copied().is_empty()).await;

    relay.silence_for_good();
    standby.promote();
    serves_again(&daemon, AFTER_SILENCE).await;
    assert_eq!(daemon.client().get(&before.id).await.unwrap(), before);
    assert_eq!(primary.psql(&name, "SELECT id FROM jobs").trim(), before.id);
}

#[tokio::test]
async fn a_move_to_another_host_closes_the_connections_to_the_former() {
    let Some(former) = Postgres::new() else { return };
    let name = former.create_database();
    drop(Daemon::start(&former.url(&[former.port], &name), &[]));
    let next = former.standby();
    next.promote();
    let daemon = Daemon::start(&former.url(&[former.port, next.port], &name), &[]);
    let select = |what: &str, filter: &str| select_sessions(&former, &name, what, filter);
    eventually("a heartbeat comes", async || !select("1", IS_HEARTBEAT).is_empty()).await;

    // The open sessions still take writes, so only the heartbeat's next connection finds out.
    set_read_only_default(&former, &name, true);
    select("pg_terminate_backend(pid)", IS_HEARTBEAT);
    eventually("it has left", async || select("1", "true").is_empty()).await;
    serves_again(&daemon, AFTER_READ_ONLY).await;
    assert!(!next.psql(&name, "SELECT id FROM jobs").is_empty());
}

#[test]
fn a_start_with_no_host_that_takes_writes_says_why_of_each() {
    let Some(postgres) = Postgres::shared() else { return };
    let name = postgres.create_database();
    set_new_sessions_read_only(postgres, &name, true);
    let url = postgres.url(&[1, postgres.port], &name);
    let exit = Daemon::spawn(&mut Daemon::command(&url)).err().unwrap();
    assert_eq!(exit.code, Some(1));
    assert!(exit.log.contains("host 1: error connecting"), "{}", exit.log);
    assert!(exit.log.contains("host 2: it is read-only"), "{}", exit.log);
}
