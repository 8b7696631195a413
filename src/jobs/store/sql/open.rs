//! Connects to a store and brings it up to date.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::{AnyConnection, Connection, Executor};
use tokio::time::Instant;
use url::Url;

use super::sqlite_file::SqliteFile;
use super::{Dialect, RUNNING, Result, STATEMENT_DEADLINE, Signals, Sql, StoreError, in_time, sql};

/// How long to keep trying a database that is starting, or that another replica is setting up.
const PATIENCE: Duration = Duration::from_secs(5);

/// Every commit reaches the disk. The page is twice the usual, which speeds large uploads.
const SQLITE_PRAGMAS: &str = "PRAGMA page_size = 8192; PRAGMA synchronous = FULL; \
                              PRAGMA journal_size_limit = 33554432; PRAGMA temp_store = MEMORY";

impl Sql {
    pub async fn sqlite(path: &Path, connections: u32, signals: Arc<Signals>) -> Result<Self> {
        let file = SqliteFile::open(path)?;
        patiently(|| try_alone(file.url(), SQLITE_PRAGMAS)).await?;
        let store = Self {
            dialect: Dialect::sqlite(),
            writer: sqlite_pool(1).connect_lazy(file.url())?,
            reader: sqlite_pool(connections - 1).connect_lazy(file.url())?,
            signals,
            postgres_url: None,
            file: Some(file),
        };
        patiently(|| store.migrate()).await?;
        // Only now, since it changes the file and a newer store must be left untouched.
        patiently(|| store.write(sql("PRAGMA journal_mode = WAL"))).await?;
        if store.file.as_ref().is_some_and(SqliteFile::was_unused) {
            // The daemons that held these are dead, so there is no need to wait for them.
            store
                .write(sql(format!("UPDATE jobs SET lease_end = 0 WHERE state = {RUNNING}")))
                .await?;
            store.write(sql("UPDATE loose_inputs SET keep_until = 0")).await?;
        }
        Ok(store)
    }

    /// `lease` bounds how long a stalled replica can hold a lock.
    pub async fn postgres(
        url: &Url,
        connections: u32,
        lease: Duration,
        signals: Arc<Signals>,
    ) -> Result<Self> {
        patiently(|| try_alone(url.as_str(), "SELECT 1")).await?;
        let pool = postgres_pool(connections).connect_lazy(url.as_str())?;
        let store = Self {
            dialect: Dialect::postgres(lease),
            writer: pool.clone(),
            reader: pool,
            signals,
            postgres_url: Some(url.clone()),
            file: None,
        };
        patiently(|| store.migrate()).await?;
        Ok(store)
    }
}

async fn patiently<T, Call: Future<Output = Result<T>>>(call: impl Fn() -> Call) -> Result<T> {
    let deadline = Instant::now() + PATIENCE;
    loop {
        match call().await {
            Err(StoreError::Unavailable(_)) if Instant::now() < deadline => {
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
            result => return result,
        }
    }
}

impl Dialect {
    fn sqlite() -> Self {
        Self {
            // A plain BEGIN that turns from reading to writing would skip the busy timeout.
            begin: "BEGIN IMMEDIATE".into(),
            now: "CAST(unixepoch('subsec') * 1000000 AS INTEGER)",
            skip_locked: "",
        }
    }

    fn postgres(lease: Duration) -> Self {
        // A replica that freezes inside a transaction must not keep its job's row locked.
        let timeout = lease.min(STATEMENT_DEADLINE).as_millis();
        Self {
            begin: format!(
                "BEGIN ISOLATION LEVEL READ COMMITTED; \
                 SET LOCAL idle_in_transaction_session_timeout = {timeout}"
            ),
            now: "CAST(extract(epoch FROM statement_timestamp()) * 1000000 AS BIGINT)",
            skip_locked: "FOR UPDATE SKIP LOCKED",
        }
    }
}

fn sqlite_pool(size: u32) -> AnyPoolOptions {
    AnyPoolOptions::new().max_connections(size).test_before_acquire(false).after_connect(
        |connection, _| Box::pin(async { connection.execute(SQLITE_PRAGMAS).await.map(drop) }),
    )
}

fn postgres_pool(size: u32) -> AnyPoolOptions {
    AnyPoolOptions::new()
        .max_connections(size)
        .acquire_timeout(PATIENCE)
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move {
                // One that has lain idle may have outlived its server.
                if about.idle_for > Duration::from_millis(100) {
                    connection.ping().await?;
                }
                Ok(true)
            })
        })
}

/// A pool that cannot connect reports only that it timed out, while a lone connection tells why.
async fn try_alone(url: &str, statement: &'static str) -> Result<()> {
    sqlx::any::install_default_drivers();
    let mut connection = in_time(AnyConnection::connect(url)).await?;
    in_time(connection.execute(statement)).await?;
    in_time(connection.close()).await
}
