//! A store that an earlier release wrote opens whole.
//!
//! `stores/` has a dump for each version of the schema. A dump is never edited: a new migration
//! adds one of its own.

use sqlx::{Connection, SqliteConnection};
use tempfile::TempDir;

use crate::support::client::{iteration, started};
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::postgres::Postgres;
use crate::support::proto::{Job, JobState, ListJobsRequest};
use crate::support::uploads::Upload;

const VERSION_1: &str = include_str!("stores/version_1.sql");

#[tokio::test]
async fn a_version_1_store_opens_whole_on_sqlite() {
    let folder = TempDir::new().unwrap();
    let url = sqlite_in(&folder);
    let mut store = SqliteConnection::connect(&format!("{url}?mode=rwc")).await.unwrap();
    sqlx::raw_sql(VERSION_1).execute(&mut store).await.unwrap();
    store.close().await.unwrap();
    check_version_1(&url).await;
}

#[tokio::test]
async fn a_version_1_store_opens_whole_on_postgres() {
    let Some(postgres) = Postgres::shared() else { return };
    let schema = include_str!("../../src/jobs/store/migrations/postgres/0001_jobs.sql");
    let rows = VERSION_1.lines().filter(|line| line.starts_with("INSERT"));
    let rows = rows.collect::<String>().replace("X'", "'\\x");
    let script =
        format!("CREATE TABLE mostpoints_schema (version BIGINT NOT NULL); {schema} {rows}");
    let name = postgres.create_database();
    postgres.psql(&name, &script);
    check_version_1(&postgres.url(&[postgres.port], &name)).await;
}

async fn check_version_1(database: &str) {
    let daemon = Daemon::start(database, &["--retention=100years"]);
    let client = daemon.client();
    let labelled = async |case: &str| -> Job {
        let labels = [("case".into(), case.into())].into();
        client.list(ListJobsRequest { labels, ..<_>::default() }).await.unwrap().remove(0)
    };

    let listed = labelled("finished").await;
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

    let failed = labelled("failed").await;
    assert_eq!(
        (failed.state(), failed.failure.unwrap().point_indices),
        (JobState::Failed, vec![0, 3])
    );

    for (case, attempts) in [("queued", vec![1]), ("running", vec![1, 2])] {
        let id = labelled(case).await.id;
        assert_eq!(client.finished(&id).await.solution.unwrap().covered_weight, 18.0);
        let events = client.events(&id).await;
        assert_eq!(events.iter().filter_map(started).collect::<Vec<_>>(), attempts);
        assert_eq!(events.iter().filter_map(iteration).filter(|found| found.disks == 1).count(), 1);
    }
}
