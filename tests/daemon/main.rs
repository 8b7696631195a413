//! Drives the real daemon over a real socket.
#![cfg(all(unix, feature = "cli"))]

mod access;
mod bad_input;
mod best_so_far;
mod checkpoints;
mod faults;
mod ground;
mod lifecycle;
mod limits;
mod monitoring;
mod plans;
mod postgres;
mod problems;
mod recovery;
mod released;
mod resubmit;
mod settings;
mod stored_format;
#[path = "../support/mod.rs"]
mod support;
mod turns;
mod uploads;
mod web;

use std::time::Duration;

use support::client::Client;
use support::daemon::{Daemon, PATIENCE, sqlite_in};
use tempfile::TempDir;

/// A daemon on a new SQLite store, and a client of it.
struct Fixture {
    daemon: Daemon,
    client: Client,
    folder: TempDir,
}

impl Fixture {
    fn new(flags: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let daemon = Daemon::start(&sqlite_in(&folder), flags);
        Self { client: daemon.client(), daemon, folder }
    }

    /// Starts another daemon on the store, in place of one that has been stopped.
    fn restart(&mut self, flags: &[&str]) {
        self.daemon = Daemon::start(&sqlite_in(&self.folder), flags);
        self.client = self.daemon.client();
    }

    /// The number that a query of the store gives.
    async fn count(&self, query: &'static str) -> i64 {
        let store = sqlx::SqlitePool::connect(&sqlite_in(&self.folder)).await.unwrap();
        let count = sqlx::query_scalar(query).fetch_one(&store).await.unwrap();
        store.close().await;
        count
    }
}

/// Waits for a state that sends no signal.
async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let poll = async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::time::timeout(PATIENCE, poll).await.unwrap_or_else(|_| panic!("never true: {what}"));
}
