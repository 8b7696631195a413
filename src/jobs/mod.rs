//! The job queue: takes uploads, runs the solver on them and tells what became of them.
//!
//! It speaks the API's messages, which double as the stored format, but knows no transport.

mod answer;
mod assignments;
mod attempt;
mod centres;
mod error;
mod footprint;
mod input;
mod journal;
mod limits;
mod listing;
mod metrics;
mod parts;
mod question;
mod repeat;
mod store;
mod tally;
mod upkeep;
mod upload;
mod watch;
mod worker;
#[cfg(test)]
mod worker_tests;

use std::sync::Arc;

pub use error::JobError;
pub use limits::{FOR_EVER, Limits, MOST_DISKS};
pub use metrics::JobMetrics;
pub use store::{Location, Store, StoreError, detached};
pub use upkeep::Upkeep;
pub use upload::Accepted;
pub use worker::Workers;

use crate::proto::Job;
use limits::Gate;

type Result<T> = std::result::Result<T, JobError>;

/// The queue as one replica sees it.
pub struct Jobs {
    pub store: Store,
    pub metrics: JobMetrics,
    limits: Limits,
    uploads: Gate,
    downloads: Gate,
    watchers: Gate,
}

impl Jobs {
    pub fn new(store: Store, limits: Limits) -> Arc<Self> {
        Arc::new(Self {
            store,
            metrics: JobMetrics::default(),
            uploads: Gate::new("max_uploads", "uploads", limits.uploads),
            downloads: Gate::new("max_uploads", "lists of assignments", limits.uploads),
            watchers: Gate::new("max_watchers", "watchers", limits.watchers),
            limits,
        })
    }

    /// A job with its whole answer.
    pub async fn get(&self, owner: &str, id: &str) -> Result<Job> {
        self.store.job(owner, well_formed(id)?).await?.ok_or_else(|| JobError::not_found(id))
    }

    /// Asks a job to stop, and returns it as it then stands.
    pub async fn cancel(&self, owner: &str, id: &str) -> Result<Job> {
        let ended = self.store.cancel(owner, well_formed(id)?).await?;
        let job = self.get(owner, id).await?;
        if ended {
            self.metrics.count_finished(&job);
            tracing::info!(job = id, "job cancelled before it began");
        }
        Ok(job)
    }

    /// Removes a job, and stops it if it runs.
    pub async fn delete(&self, owner: &str, id: &str) -> Result<()> {
        if !self.store.delete(owner, well_formed(id)?).await? {
            return Err(JobError::not_found(id));
        }
        tracing::info!(job = id, "job deleted");
        Ok(())
    }
}

/// Keeps text that cannot be a job's id away from the database and the log.
fn well_formed(id: &str) -> Result<&str> {
    match uuid::Uuid::try_parse(id) {
        Ok(_) => Ok(id),
        Err(_) if id.is_empty() => Err(JobError::invalid("job_id", "the job's id is missing")),
        Err(_) => Err(JobError::not_found(id)),
    }
}
