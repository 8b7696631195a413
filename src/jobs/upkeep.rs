//! The chores that every replica shares: rescuing jobs and clearing out old ones.

use std::time::Duration;

use tokio::time::sleep;

use super::store::POLL_INTERVAL;
use super::{Jobs, StoreError};

const CLEARING_INTERVAL: Duration = Duration::from_secs(1);

/// The settings of the chores.
#[derive(Clone, Copy)]
pub struct Upkeep {
    pub lease: Duration,
    pub retention: Duration,
}

impl Upkeep {
    /// Does the chores for as long as it is polled.
    pub async fn run(self, jobs: &Jobs) {
        tokio::join!(self.rescue(jobs), self.clear_out(jobs), jobs.store.relay_signals());
    }

    async fn rescue(self, jobs: &Jobs) {
        loop {
            match jobs.store.rescue().await {
                Ok(rescued) => {
                    for job in rescued {
                        jobs.metrics.rescued.inc();
                        tracing::warn!(job, "job rescued from a lost worker");
                    }
                    sleep(POLL_INTERVAL.min(self.lease / 4)).await;
                }
                Err(error) => {
                    tracing::warn!(%error, "cannot look for lost jobs");
                    // Nobody could renew a lease during the outage. Let live workers do so first.
                    while jobs.store.ping().await.is_err() {
                        sleep(POLL_INTERVAL).await;
                    }
                    sleep(self.lease).await;
                }
            }
        }
    }

    async fn clear_out(self, jobs: &Jobs) {
        loop {
            if let Err(error) = self.clear_out_once(jobs).await {
                tracing::debug!(%error, "cannot clear out old jobs");
            }
            sleep(CLEARING_INTERVAL).await;
        }
    }

    async fn clear_out_once(self, jobs: &Jobs) -> Result<(), StoreError> {
        let count = jobs.store.expire(self.retention).await?;
        if count > 0 {
            tracing::info!(count, "finished jobs expired");
        }
        jobs.store.purge().await
    }
}
