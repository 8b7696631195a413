//! The database of a fault run.

use std::time::Duration;

use tempfile::TempDir;

use crate::support::daemon::sqlite_in;
use crate::support::pgbouncer::PgBouncer;
use crate::support::postgres::Postgres;
use crate::support::relay::Relay;

/// Longer than a lease.
const READ_ONLY_SPELL: Duration = Duration::from_secs(2);

pub struct Database {
    pub url: String,
    _pooler: Option<PgBouncer>,
    /// The daemons reach the server through the relay.
    server: Option<(Postgres, Relay)>,
    _folder: Option<TempDir>,
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        Self { url: sqlite_in(&folder), _pooler: None, server: None, _folder: Some(folder) }
    }

    pub fn postgres() -> Option<Self> {
        Some(Self::on(Postgres::new()?, None))
    }

    pub fn pooled() -> Option<Self> {
        let postgres = Postgres::new()?;
        // By default it would turn every client away for 15 s after a crash of the server.
        let pooler = PgBouncer::start(&postgres, "transaction", "server_login_retry = 1")?;
        Some(Self::on(postgres, Some(pooler)))
    }

    fn on(postgres: Postgres, pooler: Option<PgBouncer>) -> Self {
        let relay = Relay::to(pooler.as_ref().map_or(postgres.port, |pooler| pooler.port));
        let url = postgres.url(&[relay.port], &postgres.create_database());
        Self { url, _pooler: pooler, server: Some((postgres, relay)), _folder: None }
    }

    /// Goes through the outage with this number. A new connection works when it returns.
    pub async fn suffer(&self, outage: u64) {
        let (postgres, relay) = self.server.as_ref().expect("only PostgreSQL has outages");
        match outage % 3 {
            0 => {
                postgres.crash();
                postgres.start();
            }
            1 => relay.silence_open_connections(),
            _ => {
                postgres.set_read_only(true);
                tokio::time::sleep(READ_ONLY_SPELL).await;
                postgres.set_read_only(false);
            }
        }
    }
}
