//! Connects to a store and brings it up to date.

use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::{AnyConnection, Connection, Executor};
use tokio::time::Instant;

use super::signals::Signals;
use super::sqlite_file::SqliteFile;
use super::{Dialect, Location, Result, STATEMENT_DEADLINE, Store, StoreError, in_time, sql};

/// How long to keep trying a database that is starting, or that another replica is setting up.
const PATIENCE: Duration = Duration::from_secs(5);

const SQLITE_PRAGMAS: &str = "PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216; \
                              PRAGMA temp_store = MEMORY";

impl Store {
    /// Opens a store, and creates or migrates it if need be. `lease` bounds how long a stalled
    /// replica can hold a lock.
    pub async fn open(location: &Location, connections: u32, lease: Duration) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let deadline = Instant::now() + PATIENCE;
        loop {
            match Self::try_open(location, connections, lease).await {
                Err(StoreError::Unavailable(_)) if Instant::now() < deadline => {
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
                opened => return opened,
            }
        }
    }

    async fn try_open(location: &Location, connections: u32, lease: Duration) -> Result<Self> {
        let mut file = None;
        let (dialect, writer, reader) = match location {
            Location::Memory => {
                let pool = sqlite_pool(1).connect_lazy("sqlite::memory:")?;
                (Dialect::sqlite(), pool.clone(), pool)
            }
            Location::Sqlite(path) => {
                let url = file.insert(SqliteFile::open(path)?).url();
                try_alone(url, SQLITE_PRAGMAS).await?;
                let pool = |size| {
                    sqlite_pool(size)
                        .after_connect(|connection, _| {
                            Box::pin(async { connection.execute(SQLITE_PRAGMAS).await.map(drop) })
                        })
                        .connect_lazy(url)
                };
                (Dialect::sqlite(), pool(1)?, pool(connections - 1)?)
            }
            Location::Postgres(url) => {
                try_alone(url.as_str(), "SELECT 1").await?;
                let pool = postgres_pool(connections).connect_lazy(url.as_str())?;
                (Dialect::postgres(lease), pool.clone(), pool)
            }
        };
        let store = Self {
            location: location.clone(),
            dialect,
            writer,
            reader,
            signals: Signals::new(),
            file,
            held_inputs: matches!(location, Location::Memory).then(Default::default),
        };
        store.migrate().await?;
        if let Some(file) = &store.file {
            // Only now, since it changes the file and a newer store must be left untouched.
            store.write(sql("PRAGMA journal_mode = WAL")).await?;
            if file.was_unused() {
                store.end_all_leases().await?;
            }
        }
        Ok(store)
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

/// Connections that are never replaced: a database in memory would go with its connection.
fn sqlite_pool(size: u32) -> AnyPoolOptions {
    AnyPoolOptions::new()
        .max_connections(size)
        .test_before_acquire(false)
        .idle_timeout(None)
        .max_lifetime(None)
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
    let mut connection = in_time(AnyConnection::connect(url)).await?;
    in_time(connection.execute(statement)).await?;
    in_time(connection.close()).await
}
