//! The store in SQLite or PostgreSQL.
//!
//! Both run the same statements through sqlx's `Any` driver; a [`Dialect`] holds the few words
//! that differ.

mod catalog;
mod inputs;
mod leases;
mod migrate;
mod notify;
mod open;
mod rows;
mod sqlite_file;
mod submit;

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use sqlx::any::{AnyArguments, AnyRow};
use sqlx::{Any, AnyPool, AssertSqlSafe};
use url::Url;

use super::backend::Backend;
use super::signals::{Signal, Signals};
use super::{Result, StoreError};
use crate::proto::JobState;

type Query = sqlx::query::Query<'static, Any, AnyArguments>;

const QUEUED: i64 = JobState::Queued as i64;
const RUNNING: i64 = JobState::Running as i64;

/// A database that is silent for this long counts as lost.
const STATEMENT_DEADLINE: Duration = Duration::from_secs(30);

pub struct Sql {
    dialect: Dialect,
    /// On SQLite this is one connection, so that writers queue here and not on the file's lock.
    writer: AnyPool,
    reader: AnyPool,
    signals: Arc<Signals>,
    postgres_url: Option<Url>,
    file: Option<sqlite_file::SqliteFile>,
}

/// The SQL that differs between the databases.
struct Dialect {
    begin: String,
    /// Microseconds by the database's clock, so that leases do not depend on the replicas' clocks.
    now: &'static str,
    skip_locked: &'static str,
}

#[async_trait]
impl Backend for Sql {
    async fn ping(&self) -> Result<()> {
        self.read(sql("SELECT version FROM mostpoints_schema")).await.map(drop)
    }

    async fn close(&self) {
        self.reader.close().await;
        self.writer.close().await;
    }

    async fn relay_signals(&self) {
        if let Some(url) = &self.postgres_url {
            notify::relay(url, &self.signals).await;
        }
    }
}

impl Sql {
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
        self.postgres_url.is_some()
    }
}

/// Writes that land together. Dropping it rolls them back.
struct Transaction<'a> {
    store: &'a Sql,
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
                self.run(notify::statement(&self.store.signals, signal)).await?;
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
