//! The daemon on a real PostgreSQL.

mod failover;
mod poolers;
mod replicas;
mod security;

use crate::support::daemon::Daemon;
use crate::support::uploads::Upload;

/// Whether a new job is accepted and answered.
async fn serves(daemon: &Daemon) -> bool {
    let client = daemon.client();
    let Ok(job) = client.submit(Upload::small()).await else { return false };
    let Ok(events) = client.watch(&job.id, 0).await else { return false };
    if futures_util::TryStreamExt::try_collect::<Vec<_>>(events).await.is_err() {
        return false;
    }
    client.get(&job.id).await.is_ok_and(|job| job.solution.unwrap().covered_weight == 18.0)
}
