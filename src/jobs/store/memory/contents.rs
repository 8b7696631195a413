//! What the store holds.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::jobs::store::backend::*;
use crate::jobs::store::error::{Result, StoreError};
use crate::jobs::store::records::{StoredEvent, micros, now};
use crate::jobs::store::signals::Signals;
use crate::proto::{Job, JobSpec, JobState, Progress};

pub struct Memory {
    state: Mutex<Contents>,
    pub signals: Arc<Signals>,
}

#[derive(Default)]
pub struct Contents {
    pub jobs: HashMap<String, Entry>,
    pub inputs: HashMap<String, Vec<InputChunk>>,
    /// Until when each upload that is under way is kept.
    pub staged: HashMap<String, i64>,
}

#[derive(Default)]
pub struct Entry {
    pub owner: String,
    pub job: Job,
    pub fence: i64,
    pub lease_end: i64,
    pub cancel_requested: bool,
    pub queue_time: i64,
    pub batches: Vec<StoredBatch>,
    pub checkpoint: Option<Vec<u8>>,
}

impl Memory {
    pub fn new(signals: Arc<Signals>) -> Self {
        Self { state: Mutex::default(), signals }
    }

    pub fn state(&self) -> MutexGuard<'_, Contents> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    pub fn owned(&mut self, owner: &str, id: &str) -> Option<&mut Entry> {
        self.jobs.get_mut(id).filter(|entry| entry.owner == owner)
    }

    pub fn leased(&mut self, lease: &Lease) -> Result<&mut Entry> {
        let entry = self.jobs.get_mut(&lease.job_id);
        let held = entry.filter(|entry| entry.fence == lease.fence && !entry.is(JobState::Queued));
        held.ok_or(StoreError::LeaseLost)
    }

    pub fn refusal(&self, owner: &str, spec: &JobSpec, most_queued: u64) -> Option<Refusal> {
        let owned = || self.jobs.values().filter(|entry| entry.owner == owner);
        let is_repeat = |entry: &&Entry| {
            let earlier = entry.job.spec.as_ref();
            !spec.request_id.is_empty() && earlier.is_some_and(|s| s.request_id == spec.request_id)
        };
        let is_full =
            owned().filter(|entry| entry.is(JobState::Queued)).count() as u64 >= most_queued;
        let repeat = owned().find(is_repeat).map(|entry| Refusal::Repeat(entry.job.id.clone()));
        repeat.or(is_full.then_some(Refusal::QueueFull))
    }

    pub fn extend_input(
        &mut self,
        id: &str,
        is_first: bool,
        chunks: Vec<InputChunk>,
    ) -> Result<()> {
        if !is_first && self.staged.remove(id).is_none() {
            return Err(StoreError::upload_given_up());
        }
        self.inputs.entry(id.to_owned()).or_default().extend(chunks);
        Ok(())
    }
}

impl Entry {
    pub fn is(&self, state: JobState) -> bool {
        self.job.state() == state
    }

    pub fn is_finished(&self) -> bool {
        self.job.finish_time.is_some()
    }

    pub fn last_sequence(&self) -> u64 {
        self.batches.last().map_or(0, last)
    }

    pub fn arrival(&self) -> (i64, &str) {
        (self.job.create_time.map_or(0, micros), &self.job.id)
    }

    pub fn requeue(&mut self) {
        self.job.set_state(JobState::Queued);
        self.queue_time = micros(now());
    }

    pub fn push(&mut self, events: &[StoredEvent], progress: Option<Progress>) {
        match events.last().and_then(StoredEvent::finished) {
            Some(job) => self.job = job.clone(),
            None => self.job.progress = progress,
        }
        self.batches.push(events.into());
    }
}

pub fn from_now(time: Duration) -> i64 {
    micros(now()) + time.as_micros() as i64
}
