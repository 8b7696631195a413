//! The store in SQLite or PostgreSQL.
//!
//! Both run the same statements through a [`Driver`]; a [`Dialect`] holds the few words that
//! differ.

mod catalog;
mod driver;
mod inputs;
mod leases;
mod migrate;
mod open;
mod postgres;
mod rows;
mod sqlite;
mod submit;

use std::sync::Arc;

use async_trait::async_trait;

pub use postgres::PostgresUrl;

use super::backend::Backend;
use super::signals::{Signal, Signals};
use super::{Result, StoreError};
use crate::proto::JobState;
use driver::{Driver, Query, Row, Writes, sql};

const QUEUED: i64 = JobState::Queued as i64;
const RUNNING: i64 = JobState::Running as i64;

pub struct Sql {
    dialect: Dialect,
    driver: Box<dyn Driver>,
    signals: Arc<Signals>,
}

/// The SQL that differs between the databases.
struct Dialect {
    /// Microseconds by the database's clock, so that leases do not depend on the replicas' clocks.
    now: &'static str,
    skip_locked: &'static str,
    migrations: migrate::Migrations,
}

#[async_trait]
impl Backend for Sql {
    async fn ping(&self) -> Result<()> {
        self.driver.check_writable().await?;
        self.read(sql("SELECT version FROM mostpoints_schema")).await.map(drop)
    }

    async fn close(&self) {
        self.driver.close().await;
    }

    async fn attend(&self) {
        self.driver.attend(&self.signals).await;
    }
}

impl Sql {
    async fn read(&self, query: Query) -> Result<Vec<Row>> {
        self.driver.read(query).await
    }

    async fn write(&self, query: Query) -> Result<Vec<Row>> {
        self.driver.write(query).await
    }

    async fn begin(&self) -> Result<Transaction<'_>> {
        Ok(Transaction { signals: &self.signals, writes: self.driver.begin().await? })
    }
}

/// Writes that land together. Dropping it rolls them back.
struct Transaction<'a> {
    signals: &'a Signals,
    writes: Box<dyn Writes + 'a>,
}

impl Transaction<'_> {
    async fn run(&mut self, query: Query) -> Result<Vec<Row>> {
        self.writes.run(query).await
    }

    /// Commits, and wakes whoever waits for these signals on any replica.
    async fn commit(mut self, signals: &[Signal<'_>]) -> Result<()> {
        for signal in signals {
            self.writes.notify(&self.signals.origin, signal).await?;
        }
        self.writes.commit().await?;
        signals.iter().for_each(|signal| self.signals.deliver(signal));
        Ok(())
    }
}
