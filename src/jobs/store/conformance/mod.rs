//! One suite that every store must pass.

mod catalog;
mod checkpoints;
mod inputs;
mod leases;
#[path = "../../../../tests/support/postgres.rs"]
mod postgres;
mod schema;

use std::time::Duration;

use super::*;
use crate::proto::{Job, JobSpec, JobState, Started, event};

const OWNER: &str = "ann";
const HOUR: Duration = Duration::from_secs(3600);

/// Makes a test for each kind of store out of each function, which gets a new, empty one.
macro_rules! on_every_store {
    ($($case:ident),* $(,)?) => {
        mod memory {
            $(#[tokio::test]
            async fn $case() {
                super::$case(&crate::jobs::Location::Memory).await;
            })*
        }
        on_every_database!($($case),*);
    };
}
use on_every_store;

/// The same for the stores that replicas can share.
macro_rules! on_every_database {
    ($($case:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test]
            async fn $case() {
                let folder = tempfile::TempDir::new().unwrap();
                let location = crate::jobs::Location::Sqlite(folder.path().join("jobs.db"));
                super::$case(&location).await;
            })*
        }
        mod postgres {
            use crate::jobs::store::conformance::postgres::Postgres;
            $(#[tokio::test]
            async fn $case() {
                let Some(server) = Postgres::shared() else { return };
                super::$case(&server.database().parse().unwrap()).await;
            })*
        }
    };
}
use on_every_database;

async fn open(location: &Location) -> Store {
    Store::open(location, 4, HOUR).await.unwrap()
}

fn new_job<'a>(id: &'a str, spec: &'a JobSpec) -> NewJob<'a> {
    let (chunks, head_start) = Default::default();
    NewJob { id, owner: OWNER, spec, points: 1, staged: false, chunks, head_start }
}

async fn submit(store: &Store, id: &str) -> Job {
    submit_spec(store, id, JobSpec::default()).await
}

async fn submit_spec(store: &Store, id: &str, spec: JobSpec) -> Job {
    store.submit(new_job(id, &spec), u64::MAX).await.unwrap().unwrap()
}

async fn claim(store: &Store, id: &str) -> Claim {
    store.claim(id, HOUR, u32::MAX).await.unwrap().unwrap()
}

/// Claims a job under a lease that runs out at once.
async fn claim_lapsed(store: &Store, id: &str) -> Claim {
    store.claim(id, Duration::ZERO, u32::MAX).await.unwrap().unwrap()
}

async fn rescue(store: &Store) -> Vec<String> {
    store.rescue(store.clock().await.unwrap()).await.unwrap()
}

fn numbered(sequence: u64, kind: event::Kind) -> StoredEvent {
    let mut stored = StoredEvent::new(kind);
    stored.event.sequence = sequence;
    stored
}

fn step(sequence: u64) -> StoredEvent {
    numbered(sequence, event::Kind::Started(Started::default()))
}

fn ending(sequence: u64, job: &Job) -> StoredEvent {
    let job = Job { state: JobState::Succeeded.into(), finish_time: Some(now()), ..job.clone() };
    numbered(sequence, event::Kind::Finished(job))
}

async fn sequences(store: &Store, id: &str) -> Vec<u64> {
    let batches = store.events(id, 0).await.unwrap();
    batches.iter().flat_map(|batch| batch.iter()).map(|stored| stored.event.sequence).collect()
}

/// Opens a store twice, as two replicas would. One in memory can only be shared.
async fn open_twice(location: &Location) -> [Arc<Store>; 2] {
    let first = Arc::new(open(location).await);
    match location {
        Location::Memory => [first.clone(), first],
        _ => [first, Arc::new(open(location).await)],
    }
}

/// Runs a statement behind the store's back, and counts the rows that it returns.
async fn rows(location: &Location, statement: &'static str) -> usize {
    match location {
        Location::Postgres(url) => {
            let database = url.to_string().rsplit('/').next().unwrap().to_owned();
            postgres::Postgres::shared().unwrap().psql(&database, statement).lines().count()
        }
        other => {
            let pool = sqlx::SqlitePool::connect(&other.to_string()).await.unwrap();
            let rows = sqlx::query(statement).fetch_all(&pool).await.unwrap();
            pool.close().await;
            rows.len()
        }
    }
}
