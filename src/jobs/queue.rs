//! The queue as one replica sees it, and the calls that need only the store.

use std::sync::Arc;

use super::error::{JobError, Result};
use super::ids::resolve;
use super::limits::{Gate, Limits};
use super::line::KnownPositions;
use super::metrics::JobMetrics;
use super::question::Question;
use super::store::{Store, StoreError, spent};
use crate::proto::{Job, JobState};

pub struct Jobs {
    pub store: Store,
    pub metrics: JobMetrics,
    pub(super) limits: Limits,
    pub(super) uploads: Gate,
    pub(super) downloads: Gate,
    pub(super) watchers: Gate,
    positions: KnownPositions,
}

impl Jobs {
    pub fn new(store: Store, limits: Limits) -> Arc<Self> {
        Arc::new(Self {
            store,
            metrics: JobMetrics::default(),
            uploads: Gate::new("max_uploads", "uploads", limits.uploads),
            downloads: Gate::new("max_uploads", "readings of an input", limits.uploads),
            watchers: Gate::new("max_watchers", "watchers", limits.watchers),
            positions: KnownPositions::default(),
            limits,
        })
    }

    /// A job with its whole answer, and with its outlook if it has not finished.
    pub async fn get(&self, owner: &str, id: &str) -> Result<Job> {
        let mut job = self.stored(owner, id).await?;
        self.add_outlook(std::slice::from_mut(&mut job)).await?;
        Ok(job)
    }

    /// A job with its whole answer.
    pub(super) async fn stored(&self, owner: &str, id: &str) -> Result<Job> {
        let id = resolve(&self.store, owner, id).await?;
        self.store.job(owner, &id).await?.ok_or_else(|| JobError::not_found(&id))
    }

    /// Fails if a job is gone, since a reading of its input may then have missed some.
    pub(super) async fn check_kept(&self, owner: &str, id: &str) -> Result<()> {
        self.store.find(owner, id).await?.map(drop).ok_or_else(|| JobError::not_found(id))
    }

    /// Fills in the time that is left, and the place in the queue.
    pub(super) async fn add_outlook(&self, jobs: &mut [Job]) -> Result<()> {
        for job in jobs.iter_mut().filter(|job| job.finish_time.is_none()) {
            let question = job.spec.as_ref().and_then(|it| Question::read(it, &self.limits).ok());
            let left = question.map(|it| it.options.time_limit.saturating_sub(spent(job.progress)));
            job.time_left = left.and_then(|left| left.try_into().ok());
        }
        if jobs.iter().any(|job| job.state() == JobState::Queued) {
            let positions = self.positions.get(&self.store).await?;
            // One that is missing has joined the queue since, or has just left it.
            let last = positions.len() as u32 + 1;
            for job in jobs.iter_mut().filter(|job| job.state() == JobState::Queued) {
                job.queue_position = *positions.get(&job.id).unwrap_or(&last);
            }
        }
        Ok(())
    }

    /// Asks a job to stop, and returns it as it then stands.
    pub async fn cancel(&self, owner: &str, id: &str) -> Result<Job> {
        let id = &resolve(&self.store, owner, id).await?;
        let ended = self.store.cancel(owner, id).await?;
        let job = self.get(owner, id).await?;
        if ended {
            self.metrics.count_finished(&job);
            tracing::info!(job = id, "job cancelled before it began");
        }
        Ok(job)
    }

    /// Removes a job, and stops it if it runs.
    pub async fn delete(&self, owner: &str, id: &str) -> Result<()> {
        let id = &resolve(&self.store, owner, id).await?;
        if !self.store.delete(owner, id).await? {
            return Err(JobError::not_found(id));
        }
        tracing::info!(job = id, "job deleted");
        Ok(())
    }

    /// Brings the metrics that describe the whole store up to date.
    pub async fn measure_backlog(&self) -> Result<(), StoreError> {
        self.metrics.set_backlog(&self.store.backlog().await?);
        Ok(())
    }
}
