//! Carries signals between the replicas on one PostgreSQL.

use sqlx::postgres::PgListener;
use url::Url;

use super::{Query, Signal, Signals, sql};
use crate::jobs::store::POLL_INTERVAL;

const CHANNEL: &str = "mostpoints";

/// The statement that sends a signal when its transaction commits.
pub fn statement(signals: &Signals, signal: &Signal<'_>) -> Query {
    let subject = match signal {
        Signal::Queued => "queued",
        Signal::Stop => "stop",
        Signal::Events(job_id) => job_id,
    };
    let payload = format!("{} {subject}", signals.origin);
    sql(format!("SELECT 1 FROM pg_notify('{CHANNEL}', $1)")).bind(payload)
}

/// Delivers the other replicas' signals, for as long as it is polled.
pub async fn relay(url: &Url, signals: &Signals) {
    while let Err(error) = listen(url, signals).await {
        tracing::debug!(%error, "not listening to the other replicas");
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

async fn listen(url: &Url, signals: &Signals) -> sqlx::Result<()> {
    let mut listener = PgListener::connect(url.as_str()).await?;
    listener.listen(CHANNEL).await?;
    loop {
        match listener.recv().await?.payload().split_once(' ') {
            Some((origin, _)) if origin == signals.origin => {}
            Some((_, "queued")) => signals.deliver(&Signal::Queued),
            Some((_, "stop")) => signals.deliver(&Signal::Stop),
            Some((_, job_id)) => signals.deliver(&Signal::Events(job_id)),
            None => {}
        }
    }
}
