//! PostgreSQL, through tokio-postgres.
//!
//! Nothing is kept in a session from one transaction to the next: no setting, no lock and no
//! prepared statement. So a pooler may give each transaction another server connection.

mod connect;
mod connection;
mod cutoff;
mod notify;
mod parameters;
mod password_file;
mod pool;
mod tls;
mod url;

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;

pub use url::PostgresUrl;

use super::driver::{Driver, Query, ResultRow, Writes, sql};
use crate::jobs::store::error::Result;
use crate::jobs::store::signals::{Signal, Signals};
use pool::{Loan, Pool};

/// The server ends a transaction that we leave idle for this long. The locks of one that was cut
/// off are then gone before a statement that waits for them is given up.
const IDLE_TRANSACTION: Duration = Duration::from_secs(10);

pub struct Postgres {
    pool: Pool,
    begin: String,
}

impl Postgres {
    /// Connects only when it is first used.
    pub fn open(url: &PostgresUrl, connections: u32, lease: Duration) -> Result<Self> {
        // A replica that freezes inside a transaction must not keep its job's row locked.
        let timeout = lease.min(IDLE_TRANSACTION).as_millis();
        let begin = format!(
            "BEGIN ISOLATION LEVEL READ COMMITTED; \
             SET LOCAL idle_in_transaction_session_timeout = {timeout}"
        );
        Ok(Self { pool: Pool::new(url.clone(), connections)?, begin })
    }
}

#[async_trait]
impl Driver for Postgres {
    async fn read(&self, query: Query) -> Result<Vec<ResultRow>> {
        self.pool.lend().await?.run(query).await
    }

    async fn write(&self, query: Query) -> Result<Vec<ResultRow>> {
        self.pool.lend().await?.run(query).await
    }

    async fn begin(&self) -> Result<Box<dyn Writes + '_>> {
        let mut loan = self.pool.lend().await?;
        loan.begin(&self.begin).await?;
        Ok(Box::new(Transaction(loan)))
    }

    async fn check_writable(&self) -> Result<()> {
        self.pool.lend().await?.check_writable().await
    }

    async fn attend(&self, signals: &Arc<Signals>) {
        tokio::join!(notify::relay(&self.pool, signals), self.pool.close_idle_connections());
    }

    async fn close(&self) {
        self.pool.close();
    }
}

struct Transaction(Loan);

#[async_trait]
impl Writes for Transaction {
    async fn run(&mut self, query: Query) -> Result<Vec<ResultRow>> {
        self.0.run(query).await
    }

    async fn run_script(&mut self, script: &'static str) -> Result<()> {
        self.0.run_script(script).await
    }

    async fn lock(&mut self, name: &str) -> Result<()> {
        let lock = sql("SELECT 1 FROM pg_advisory_xact_lock(hashtextextended($1, 0))");
        self.run(lock.bind(format!("mostpoints {name}").as_str())).await.map(drop)
    }

    /// The server does not tell how much room it has.
    async fn check_room(&mut self) -> Result<()> {
        Ok(())
    }

    async fn notify(&mut self, origin: &str, signal: &Signal<'_>) -> Result<()> {
        self.run(notify::statement(origin, signal)).await.map(drop)
    }

    async fn commit(mut self: Box<Self>) -> Result<()> {
        self.0.commit().await
    }
}
