//! Jobs, their input and their events, in SQLite or PostgreSQL.
//!
//! Both databases run the same statements through sqlx's `Any` driver; a [`Dialect`] holds the
//! few words that differ.

mod catalog;
#[cfg(all(test, unix))]
mod conformance;
mod error;
mod feed;
mod inputs;
mod leases;
mod location;
mod migrate;
mod open;
mod records;
mod signals;
mod sqlite_file;
mod submit;

use std::time::Duration;

use sqlx::any::{AnyArguments, AnyRow};
use sqlx::{Any, AnyPool, AssertSqlSafe};

pub use catalog::{Cursor, Filter};
pub use error::StoreError;
pub use inputs::{InputChunk, Lane};
pub use leases::{Claim, Lease, LeaseTime};
pub use location::Location;
pub use records::{Chunk, StoredEvent, now};
pub use signals::POLL_INTERVAL;
pub use submit::{NewJob, Refusal};

use crate::proto::JobState;
use signals::{Signal, Signals};

type Result<T> = std::result::Result<T, StoreError>;
type Query = sqlx::query::Query<'static, Any, AnyArguments>;

const QUEUED: i64 = JobState::Queued as i64;
const RUNNING: i64 = JobState::Running as i64;

/// A database that is silent for this long counts as lost.
const STATEMENT_DEADLINE: Duration = Duration::from_secs(30);

/// The durable state that every replica shares.
pub struct Store {
    location: Location,
    dialect: Dialect,
    /// On SQLite this is one connection, so that writers queue here and not on the file's lock.
    writer: AnyPool,
    reader: AnyPool,
    signals: Signals,
    file: Option<sqlite_file::SqliteFile>,
    held_inputs: Option<inputs::HeldInputs>,
}

/// The SQL that differs between the databases.
struct Dialect {
    begin: String,
    /// Microseconds by the database's clock, so that leases do not depend on the replicas' clocks.
    now: &'static str,
    skip_locked: &'static str,
}

impl Store {
    /// Checks that the database answers.
    pub async fn ping(&self) -> Result<()> {
        self.read(sql("SELECT version FROM mostpoints_schema")).await.map(drop)
    }

    /// Closes the connections, which lets SQLite fold its log into the file.
    pub async fn close(&self) {
        self.reader.close().await;
        self.writer.close().await;
    }

    async fn read(&self, query: Query) -> Result<Vec<AnyRow>> {
        in_time(query.fetch_all(&self.reader)).await
    }

    async fn write(&self, query: Query) -> Result<Vec<AnyRow>> {
        in_time(query.fetch_all(&self.writer)).await
    }

    async fn begin(&self) -> Result<Transaction<'_>> {
        let begin = AssertSqlSafe(self.dialect.begin.clone());
        Ok(Transaction { store: self, inner: in_time(self.writer.begin_with(begin)).await? })
    }

    fn is_postgres(&self) -> bool {
        matches!(self.location, Location::Postgres(_))
    }
}

/// Writes that land together. Dropping it rolls them back.
struct Transaction<'a> {
    store: &'a Store,
    inner: sqlx::Transaction<'static, Any>,
}

impl Transaction<'_> {
    async fn run(&mut self, query: Query) -> Result<Vec<AnyRow>> {
        in_time(query.fetch_all(&mut *self.inner)).await
    }

    /// Makes other transactions that take the same name wait. On SQLite all of them wait anyway.
    async fn lock(&mut self, name: &str) -> Result<()> {
        if self.store.is_postgres() {
            let lock = sql("SELECT 1 FROM pg_advisory_xact_lock(hashtextextended($1, 0))");
            self.run(lock.bind(format!("mostpoints {name}"))).await?;
        }
        Ok(())
    }

    /// Commits, and wakes whoever waits for these signals on any replica.
    async fn commit(mut self, signals: &[Signal<'_>]) -> Result<()> {
        if self.store.is_postgres() {
            for signal in signals {
                self.run(self.store.signals.notification(signal)).await?;
            }
        }
        in_time(self.inner.commit()).await?;
        signals.iter().for_each(|signal| self.store.signals.deliver(signal));
        Ok(())
    }
}

/// A statement. Its text is made of constants and numbers alone; users' text is always bound.
fn sql(text: impl Into<String>) -> Query {
    sqlx::query(AssertSqlSafe(text.into()))
}

async fn in_time<T>(call: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    match tokio::time::timeout(STATEMENT_DEADLINE, call).await {
        Ok(result) => Ok(result?),
        Err(_) => Err(StoreError::Unavailable("it did not answer in time".into())),
    }
}
