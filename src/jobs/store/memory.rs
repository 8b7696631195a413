//! The store of a daemon that lasts one command.
//!
//! SQLite in memory would double that command's time on a small job, and copy a large input twice.
//! This holds a few jobs, and so scans where the databases use an index.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use async_trait::async_trait;

use super::backend::*;
use super::error::{Result, StoreError};
use super::records::{Chunk, JobSummary, StoredEvent, age, micros, now, spent};
use super::signals::{Signal, Signals};
use crate::proto::{Job, JobSpec, JobState, Progress};

pub struct Memory {
    state: Mutex<Contents>,
    signals: Arc<Signals>,
}

#[derive(Default)]
struct Contents {
    jobs: HashMap<String, Entry>,
    inputs: HashMap<String, Vec<InputChunk>>,
    /// Until when each upload that is under way is kept.
    staged: HashMap<String, i64>,
}

#[derive(Default)]
struct Entry {
    owner: String,
    job: Job,
    fence: i64,
    lease_end: i64,
    cancel_requested: bool,
    queue_time: i64,
    batches: Vec<StoredBatch>,
    checkpoint: Option<Vec<u8>>,
}

impl Memory {
    pub fn new(signals: Arc<Signals>) -> Self {
        Self { state: Mutex::default(), signals }
    }

    fn state(&self) -> MutexGuard<'_, Contents> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    fn owned(&mut self, owner: &str, id: &str) -> Option<&mut Entry> {
        self.jobs.get_mut(id).filter(|entry| entry.owner == owner)
    }

    fn leased(&mut self, lease: &Lease) -> Result<&mut Entry> {
        let entry = self.jobs.get_mut(&lease.job_id);
        let held = entry.filter(|entry| entry.fence == lease.fence && !entry.is(JobState::Queued));
        held.ok_or(StoreError::LeaseLost)
    }

    fn refusal(&self, owner: &str, spec: &JobSpec, most_queued: u64) -> Option<Refusal> {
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

    fn extend_input(&mut self, id: &str, is_first: bool, chunks: Vec<InputChunk>) -> Result<()> {
        if !is_first && self.staged.remove(id).is_none() {
            return Err(StoreError::upload_given_up());
        }
        self.inputs.entry(id.to_owned()).or_default().extend(chunks);
        Ok(())
    }
}

impl Entry {
    fn is(&self, state: JobState) -> bool {
        self.job.state() == state
    }

    fn is_finished(&self) -> bool {
        self.job.finish_time.is_some()
    }

    fn last_sequence(&self) -> u64 {
        self.batches.last().map_or(0, last)
    }

    fn arrival(&self) -> (i64, &str) {
        (self.job.create_time.map_or(0, micros), &self.job.id)
    }

    fn requeue(&mut self) {
        self.job.set_state(JobState::Queued);
        self.queue_time = micros(now());
    }

    fn push(&mut self, events: &[StoredEvent], progress: Option<Progress>) {
        match events.last().and_then(StoredEvent::finished) {
            Some(job) => self.job = job.clone(),
            None => self.job.progress = progress,
        }
        self.batches.push(events.into());
    }
}

fn from_now(time: Duration) -> i64 {
    micros(now()) + time.as_micros() as i64
}

#[async_trait]
impl Backend for Memory {
    async fn ping(&self) -> Result<()> {
        Ok(())
    }

    async fn close(&self) {}

    async fn attend(&self) {}
}

#[async_trait]
impl Inputs for Memory {
    async fn stage(
        &self,
        job_id: &str,
        is_first: bool,
        chunks: Vec<InputChunk>,
        keep: Duration,
    ) -> Result<()> {
        let mut state = self.state();
        state.extend_input(job_id, is_first, chunks)?;
        state.staged.insert(job_id.to_owned(), from_now(keep));
        Ok(())
    }

    async fn abandon(&self, job_id: &str) -> Result<()> {
        self.state().staged.remove(job_id);
        Ok(())
    }

    async fn purge(&self) -> Result<()> {
        let Contents { jobs, inputs, staged } = &mut *self.state();
        staged.retain(|_, keep_until| *keep_until >= micros(now()));
        inputs.retain(|id, _| jobs.contains_key(id) || staged.contains_key(id));
        Ok(())
    }

    async fn chunks_from(
        &self,
        job_id: &str,
        lane: Option<Lane>,
        first: i64,
    ) -> Result<Vec<(i64, Arc<Chunk>)>> {
        let state = self.state();
        let rest = state.inputs.get(job_id).into_iter().flatten().skip(first as usize);
        let wanted = rest.filter(|input| lane.is_none_or(|lane| lane == input.lane));
        Ok(wanted.map(|input| (input.ordinal, input.chunk.clone())).take(CHUNKS_PER_READ).collect())
    }
}

#[async_trait]
impl Intake for Memory {
    async fn refusal(&self, owner: &str, spec: &JobSpec, most: u64) -> Result<Option<Refusal>> {
        Ok(self.state().refusal(owner, spec, most))
    }

    async fn submit(
        &self,
        new: NewJob<'_>,
        most_queued: u64,
    ) -> Result<std::result::Result<Job, Refusal>> {
        let (mut state, job) = (self.state(), new.queued());
        if let Some(refusal) = state.refusal(new.owner, new.spec, most_queued) {
            return Ok(Err(refusal));
        }
        state.extend_input(new.id, !new.staged, new.chunks)?;
        let HeadStart { events, checkpoint_of, .. } = new.head_start;
        let entry = Entry {
            owner: new.owner.to_owned(),
            job: job.clone(),
            queue_time: micros(now()),
            batches: Vec::from_iter((!events.is_empty()).then(|| events.into())),
            checkpoint: checkpoint_of.and_then(|id| state.jobs.get(&id)?.checkpoint.clone()),
            ..Entry::default()
        };
        state.jobs.insert(job.id.clone(), entry);
        self.signals.deliver(&Signal::Queued);
        Ok(Ok(job))
    }
}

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
        let oldest = all(JobState::Queued).map(|entry| age(entry.arrival().0)).max();
        Ok(Backlog {
            queued: all(JobState::Queued).count() as u64,
            running: all(JobState::Running).count() as u64,
            oldest_queued: oldest.unwrap_or_default(),
        })
    }
}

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
