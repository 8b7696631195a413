//! Claims, renewals and fenced writes.

use std::time::Duration;

use async_trait::async_trait;

use super::contents::{Entry, Memory, from_now};
use crate::jobs::store::backend::*;
use crate::jobs::store::error::{Result, StoreError};
use crate::jobs::store::records::{StoredEvent, age, micros, now, spent};
use crate::jobs::store::signals::Signal;
use crate::proto::{JobState, Progress};

#[async_trait]
impl Leases for Memory {
    async fn unfinished(&self) -> Result<Vec<Unfinished>> {
        let unfinished = |entry: &Entry| Unfinished {
            id: entry.job.id.clone(),
            owner: entry.owner.clone(),
            is_running: entry.is(JobState::Running),
            priority: match &entry.job.spec {
                Some(spec) if !entry.cancel_requested => spec.priority.into(),
                _ => i64::MAX,
            },
            attempts: entry.job.attempts,
            create_time: entry.arrival().0,
            spent: spent(entry.job.progress),
            waited: age(entry.queue_time),
        };
        Ok(self.state().jobs.values().filter(|it| !it.is_finished()).map(unfinished).collect())
    }

    async fn claim(&self, id: &str, term: Duration, attempts_below: u32) -> Result<Option<Claim>> {
        let mut state = self.state();
        let is_free = |it: &&mut Entry| it.is(JobState::Queued) && it.job.attempts < attempts_below;
        let Some(entry) = state.jobs.get_mut(id).filter(is_free) else { return Ok(None) };
        entry.fence += 1;
        entry.lease_end = from_now(term);
        entry.job.set_state(JobState::Running);
        entry.job.attempts += 1;
        entry.job.start_time.get_or_insert_with(now);
        Ok(Some(Claim {
            lease: Lease { job_id: entry.job.id.clone(), fence: entry.fence },
            job: entry.job.clone(),
            last_sequence: entry.last_sequence(),
            cancel_requested: entry.cancel_requested,
        }))
    }

    async fn renew(&self, lease: &Lease, term: Duration) -> Result<bool> {
        let mut state = self.state();
        let entry = state.leased(lease)?;
        entry.lease_end = from_now(term);
        Ok(entry.cancel_requested)
    }

    async fn append(
        &self,
        lease: &Lease,
        events: &[StoredEvent],
        progress: Option<Progress>,
    ) -> Result<()> {
        let mut state = self.state();
        let entry = state.leased(lease)?;
        let (Some(first), Some(last)) = (events.first(), events.last()) else { return Ok(()) };
        if first.event.sequence == entry.last_sequence() + 1 && !entry.is_finished() {
            entry.push(events, progress);
            self.signals.deliver(&Signal::Events(&lease.job_id));
        } else if last.event.sequence != entry.last_sequence() {
            return Err(StoreError::LeaseLost);
        }
        Ok(())
    }

    async fn hand_back(&self, lease: &Lease) -> Result<()> {
        if let Some(entry) = self.state().leased(lease).ok().filter(|entry| !entry.is_finished()) {
            entry.requeue();
            entry.job.attempts -= 1;
            self.signals.deliver(&Signal::Queued);
        }
        Ok(())
    }

    async fn clock(&self) -> Result<LeaseTime> {
        Ok(LeaseTime(micros(now())))
    }

    async fn rescue(&self, LeaseTime(lapsed_by): LeaseTime) -> Result<Vec<String>> {
        let mut rescued = Vec::new();
        for entry in self.state().jobs.values_mut() {
            if entry.is(JobState::Running) && entry.lease_end <= lapsed_by {
                entry.requeue();
                rescued.push(entry.job.id.clone());
                self.signals.deliver(&Signal::Queued);
            }
        }
        Ok(rescued)
    }
}

#[async_trait]
impl Searches for Memory {
    async fn put_checkpoint(&self, lease: &Lease, _: i64, bytes: &[u8]) -> Result<()> {
        self.state().leased(lease).map(|entry| entry.checkpoint = Some(bytes.to_vec()))
    }

    async fn checkpoint(&self, job_id: &str) -> Result<Option<Vec<u8>>> {
        Ok(self.state().jobs.get(job_id).and_then(|entry| entry.checkpoint.clone()))
    }

    async fn remove_checkpoint(&self, lease: &Lease) -> Result<()> {
        self.state().leased(lease).map(|entry| entry.checkpoint = None)
    }
}
