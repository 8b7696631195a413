//! Carries signals between the replicas on one PostgreSQL.
//!
//! The connection that listens has no other work and waits for no lock. So its heartbeat is what
//! tells, soon and surely, that the open connections have gone silent.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;

use super::connection::Connection;
use super::pool::Pool;
use crate::jobs::store::backend::POLL_INTERVAL;
use crate::jobs::store::error::Result;
use crate::jobs::store::signals::{Signal, Signals};
use crate::jobs::store::sql::driver::{Query, sql};

const CHANNEL: &str = "mostpoints";
const HEARTBEAT: Duration = Duration::from_secs(1);

/// The statement that sends a signal when its transaction commits.
pub fn statement(origin: &str, signal: &Signal<'_>) -> Query {
    let subject = match signal {
        Signal::Queued => "queued",
        Signal::Stop => "stop",
        Signal::Events(job_id) => job_id,
    };
    let payload = format!("{origin} {subject}");
    sql(format!("SELECT 1 FROM pg_notify('{CHANNEL}', $1)")).bind(payload.as_str())
}

/// Delivers the other replicas' signals, for as long as it is polled.
pub async fn relay(pool: &Pool, signals: &Arc<Signals>) {
    while let Err(error) = listen(pool, signals.clone()).await {
        tracing::debug!(%error, "not listening to the other replicas");
        sleep(POLL_INTERVAL).await;
    }
}

async fn listen(pool: &Pool, signals: Arc<Signals>) -> Result<()> {
    let listener = Arc::new(move |payload: &str| deliver(payload, &signals));
    let connection = pool.connector().connect(Some(listener)).await?;
    if has_its_own_session(&connection, pool).await? {
        connection.run_script(&format!("LISTEN {CHANNEL}")).await?;
    }
    loop {
        sleep(HEARTBEAT).await;
        connection.ping().await?;
    }
}

/// Behind a pooler in transaction mode, a LISTEN would stay with a session that is not ours, and
/// the pooler would log each notification. A wrong guess costs only that, or time.
async fn has_its_own_session(connection: &Connection, pool: &Pool) -> Result<bool> {
    let other = pool.lend().await?;
    let session = connection.ping().await?;
    for _ in 0..8 {
        // A pooler hands out the session that was last given back, or else each in turn. With two
        // in turn, only two calls in a row show that ours changes.
        if other.ping().await? == session
            || connection.ping().await? != session
            || connection.ping().await? != session
        {
            return Ok(false);
        }
    }
    Ok(true)
}

fn deliver(payload: &str, signals: &Signals) {
    match payload.split_once(' ') {
        Some((origin, _)) if origin == signals.origin => {}
        Some((_, "queued")) => signals.deliver(&Signal::Queued),
        Some((_, "stop")) => signals.deliver(&Signal::Stop),
        Some((_, job_id)) => signals.deliver(&Signal::Events(job_id)),
        None => {}
    }
}
