//! Wake-ups that spare workers and watchers the wait for their next poll.
//!
//! They are only hints. LISTEN loses messages on a reconnect and behind PgBouncer, and daemons
//! that share an SQLite file have no channel at all, so whoever waits for one also polls.

use std::time::Duration;

use sqlx::postgres::PgListener;
use tokio::sync::watch;
use uuid::Uuid;

use super::feed::Feeds;
use super::{Location, Query, Store, sql};

/// The longest that a lost signal delays anybody.
pub const POLL_INTERVAL: Duration = Duration::from_millis(500);

const CHANNEL: &str = "mostpoints";

pub enum Signal<'a> {
    /// A job is waiting for a worker.
    Queued,
    /// Some running job has been cancelled or removed.
    Stop,
    /// This job has new events, or has been removed.
    Events(&'a str),
}

pub struct Signals {
    /// Tells this replica's notifications from the others'.
    origin: String,
    queued: watch::Sender<()>,
    stop: watch::Sender<()>,
    pub feeds: Feeds,
}

impl Signals {
    pub fn new() -> Self {
        Self {
            origin: Uuid::new_v4().to_string(),
            queued: watch::Sender::new(()),
            stop: watch::Sender::new(()),
            feeds: Feeds::default(),
        }
    }

    /// Wakes those who wait in this process.
    pub fn deliver(&self, signal: &Signal<'_>) {
        match signal {
            Signal::Queued => self.queued.send_replace(()),
            Signal::Stop => self.stop.send_replace(()),
            Signal::Events(job_id) => self.feeds.wake(job_id),
        }
    }

    /// The statement that passes a signal to the other replicas on PostgreSQL.
    pub fn notification(&self, signal: &Signal<'_>) -> Query {
        let subject = match signal {
            Signal::Queued => "queued",
            Signal::Stop => "stop",
            Signal::Events(job_id) => job_id,
        };
        sql(format!("SELECT 1 FROM pg_notify('{CHANNEL}', $1)"))
            .bind(format!("{} {subject}", self.origin))
    }

    async fn listen(&self, url: &str) -> sqlx::Result<()> {
        let mut listener = PgListener::connect(url).await?;
        listener.listen(CHANNEL).await?;
        loop {
            let notification = listener.recv().await?;
            match notification.payload().split_once(' ') {
                Some((origin, _)) if origin == self.origin => {}
                Some((_, "queued")) => self.deliver(&Signal::Queued),
                Some((_, "stop")) => self.deliver(&Signal::Stop),
                Some((_, job_id)) => self.deliver(&Signal::Events(job_id)),
                None => {}
            }
        }
    }
}

impl Store {
    /// Changes when a job may be waiting for a worker.
    pub fn queue_signal(&self) -> watch::Receiver<()> {
        self.signals.queued.subscribe()
    }

    /// Changes when some running job may have been cancelled or removed.
    pub fn stop_signal(&self) -> watch::Receiver<()> {
        self.signals.stop.subscribe()
    }

    /// Delivers the other replicas' signals, for as long as it is polled.
    pub async fn relay_signals(&self) {
        let Location::Postgres(url) = &self.location else { return };
        while let Err(error) = self.signals.listen(url.as_str()).await {
            tracing::debug!(%error, "not listening to the other replicas");
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }
}
