//! A store that an earlier release wrote opens whole.
//!
//! `stores/` has a dump for each version of the schema. A dump is never edited: a new migration
//! adds one of its own.

use sqlx::{Connection, SqliteConnection};
use tempfile::TempDir;

use crate::support::client::{Client, iteration, started};
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::postgres::Postgres;
use crate::support::proto::{Job, JobState, ListJobsRequest, StopReason};
use crate::support::uploads::Upload;

const DUMPS: [&str; 2] =
    [include_str!("stores/version_1.sql"), include_str!("stores/version_2.sql")];

/// The dumps' rows suit PostgreSQL too, and these make its tables.
const POSTGRES_MIGRATIONS: [&str; 2] = [
    include_str!("../../src/jobs/store/migrations/postgres/0001_jobs.sql"),
    include_str!("../../src/jobs/store/migrations/postgres/0002_checkpoints.sql"),
];

async fn on_sqlite(version: usize, folder: &TempDir) -> Daemon {
    let url = sqlite_in(folder);
    let mut store = SqliteConnection::connect(&format!("{url}?mode=rwc")).await.unwrap();
    sqlx::raw_sql(DUMPS[version - 1]).execute(&mut store).await.unwrap();
    store.close().await.unwrap();
    start(&url)
}

fn on_postgres(version: usize) -> Option<Daemon> {
    let (postgres, schema) = (Postgres::shared()?, POSTGRES_MIGRATIONS[..version].concat());
    let rows = DUMPS[version - 1].lines().filter(|line| line.starts_with("INSERT"));
    let rows = rows.collect::<String>().replace("X'", "'\\x");
    let script =
        format!("CREATE TABLE mostpoints_schema (version BIGINT NOT NULL); {schema} {rows}");
    let name = postgres.create_database();
    postgres.psql(&name, &script);
    Some(start(&postgres.url(&[postgres.port], &name)))
}

fn start(database: &str) -> Daemon {
    Daemon::start(database, &["--retention=100years"])
}

async fn labelled(client: &Client, case: &str) -> Job {
    let labels = [("case".into(), case.into())].into();
    client.list(ListJobsRequest { labels, ..<_>::default() }).await.unwrap().remove(0)
}

#[tokio::test]
async fn a_store_of_each_version_opens_whole_on_sqlite() {
    let folders = [(); 2].map(|()| TempDir::new().unwrap());
    check_version_1(on_sqlite(1, &folders[0]).await).await;
    check_version_2(on_sqlite(2, &folders[1]).await).await;
}

#[tokio::test]
async fn a_store_of_each_version_opens_whole_on_postgres() {
    let Some((first, second)) = on_postgres(1).zip(on_postgres(2)) else { return };
    check_version_1(first).await;
    check_version_2(second).await;
}

async fn check_version_2(daemon: Daemon) {
    let client = daemon.client();
    let stopped = labelled(&client, "stopped").await.solution.unwrap();
    assert_eq!((stopped.stop_reason(), stopped.covered_weight), (StopReason::TimeLimit, 14.0));
    let id = labelled(&client, "again").await.id;
    assert_eq!(client.finished(&id).await.solution.unwrap().covered_weight, 18.0);
    assert_eq!(client.events(&id).await.iter().position(|event| started(event).is_some()), Some(2));
    assert_eq!(daemon.await_line("checkpoint set aside")["reason"], "another version wrote it");
}

async fn check_version_1(daemon: Daemon) {
    let client = daemon.client();
    let listed = labelled(&client, "finished").await;
    assert_eq!(listed.solution.unwrap().covered_weight, 18.0);
    let solution = client.get(&listed.id).await.unwrap().solution.unwrap();
    assert_eq!(
        solution.disks.iter().map(|disk| &disk.site_id).collect::<Vec<_>>(),
        ["west", "east"]
    );
    let events = client.events(&listed.id).await;
    let centres = events.iter().filter_map(iteration).map(|found| &found.centres);
    let places: Vec<Vec<_>> = centres.map(|all| all.iter().map(|at| at.x).collect()).collect();
    assert_eq!(places, [vec![3.0], vec![1.0, 5.0]]);
    let (_, assigned) = client.assignments(&listed.id).await.unwrap();
    assert_eq!((assigned.ids.concat().as_str(), assigned.disks), ("abcd", vec![1, 1, 2, 2]));
    let again = Upload::small().spec(|spec| spec.request_id = "first".into());
    assert_eq!(client.submit(again).await.unwrap().id, listed.id);

    let narrower = client.resubmit(&listed.id, Upload::small().problem(|it| it.disks = 1)).await;
    assert_eq!(
        client.finished(&narrower.unwrap().id).await.solution.unwrap().disks[0].centre.unwrap().x,
        3.0
    );

    let failed = labelled(&client, "failed").await;
    assert_eq!(
        (failed.state(), failed.failure.unwrap().point_indices),
        (JobState::Failed, vec![0, 3])
    );

    for (case, attempts) in [("queued", vec![1]), ("running", vec![1, 2])] {
        let id = labelled(&client, case).await.id;
        assert_eq!(client.finished(&id).await.solution.unwrap().covered_weight, 18.0);
        let events = client.events(&id).await;
        assert_eq!(events.iter().filter_map(started).collect::<Vec<_>>(), attempts);
        assert_eq!(events.iter().filter_map(iteration).filter(|found| found.disks == 1).count(), 1);
    }
}
