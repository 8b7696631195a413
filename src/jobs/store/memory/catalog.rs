//! Finds, lists, cancels and removes jobs.

use std::cmp::Reverse;
use std::time::Duration;

use async_trait::async_trait;

use super::contents::{Entry, Memory};
use crate::jobs::store::backend::*;
use crate::jobs::store::error::Result;
use crate::jobs::store::records::{JobSummary, StoredEvent, age, micros};
use crate::jobs::store::signals::Signal;
use crate::proto::{Job, JobState};

#[async_trait]
impl Catalog for Memory {
    async fn job(&self, owner: &str, id: &str) -> Result<Option<Job>> {
        Ok(self.state().owned(owner, id).map(|entry| entry.job.clone()))
    }

    async fn ids_like(&self, owner: &str, short: &str, most: usize) -> Result<Vec<String>> {
        let state = self.state();
        let owned = state.jobs.iter().filter(|(_, entry)| entry.owner == owner).map(|(id, _)| id);
        let like = owned.filter(|id| id.starts_with(short) || id.ends_with(short));
        Ok(like.take(most).cloned().collect())
    }

    async fn exists(&self, job_id: &str) -> Result<bool> {
        Ok(self.state().jobs.contains_key(job_id))
    }

    async fn extent(&self, owner: &str, id: &str) -> Result<Option<Extent>> {
        let mut state = self.state();
        let Some(entry) = state.owned(owner, id) else { return Ok(None) };
        Ok(Some(Extent { last_sequence: entry.last_sequence(), finished: entry.is_finished() }))
    }

    async fn events(&self, job_id: &str, seen: u64) -> Result<Vec<StoredBatch>> {
        let state = self.state();
        let batches = state.jobs.get(job_id).map_or(&[][..], |entry| &entry.batches);
        let unseen = &batches[batches.partition_point(|batch| last(batch) <= seen)..];
        Ok(unseen.iter().take(BATCHES_PER_READ).cloned().collect())
    }

    async fn list(&self, owner: &str, filter: &Filter, most: usize) -> Result<Vec<Job>> {
        let passes = |entry: &&Entry| {
            let label = |name| entry.job.spec.as_ref()?.labels.get(name);
            entry.owner == owner
                && (filter.states.is_empty() || filter.states.contains(&entry.job.state()))
                && filter.labels.iter().all(|(name, value)| label(name) == Some(value))
                && filter
                    .before
                    .as_ref()
                    .is_none_or(|at| entry.arrival() < (at.create_time, &at.id))
        };
        let state = self.state();
        let mut entries: Vec<_> = state.jobs.values().filter(passes).collect();
        entries.sort_by_key(|entry| Reverse(entry.arrival()));
        let brief = |job: &Job| Job { solution: JobSummary::of(job).solution, ..job.clone() };
        Ok(entries.iter().take(most).map(|entry| brief(&entry.job)).collect())
    }

    async fn cancel(&self, owner: &str, id: &str) -> Result<bool> {
        let mut state = self.state();
        let Some(entry) = state.owned(owner, id).filter(|entry| !entry.is_finished()) else {
            return Ok(false);
        };
        entry.cancel_requested = true;
        if entry.is(JobState::Running) || entry.job.progress.is_some() {
            self.signals.deliver(&Signal::Stop);
            return Ok(false);
        }
        entry.fence += 1;
        entry.push(&[StoredEvent::cancelled(entry.job.clone(), entry.last_sequence() + 1)], None);
        self.signals.deliver(&Signal::Events(id));
        Ok(true)
    }

    async fn delete(&self, owner: &str, id: &str) -> Result<bool> {
        let mut state = self.state();
        let existed = state.owned(owner, id).is_some() && state.jobs.remove(id).is_some();
        self.signals.deliver(&Signal::Events(id));
        self.signals.deliver(&Signal::Stop);
        Ok(existed)
    }

    async fn expire(&self, retention: Duration) -> Result<usize> {
        let is_old = |job: &Job| job.finish_time.is_some_and(|time| age(micros(time)) >= retention);
        Ok(self.state().jobs.extract_if(|_, entry| is_old(&entry.job)).count())
    }

    async fn backlog(&self) -> Result<Backlog> {
        let state = self.state();
        let all = |wanted| state.jobs.values().filter(move |entry| entry.is(wanted));
        let oldest = all(JobState::Queued).map(|entry| age(entry.queue_time)).max();
        Ok(Backlog {
            queued: all(JobState::Queued).count() as u64,
            running: all(JobState::Running).count() as u64,
            oldest_queued: oldest.unwrap_or_default(),
        })
    }
}
