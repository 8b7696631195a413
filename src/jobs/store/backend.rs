//! What a store must do. Every call that writes lands whole or not at all, and then signals.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;

use super::error::Result;
use super::records::{Chunk, StoredEvent, micros, now};
use crate::proto::{Job, JobSpec, JobState, Progress};

pub const BATCHES_PER_READ: usize = 8;
pub const CHUNKS_PER_READ: usize = 2;

/// The longest that a lost signal delays anybody.
pub const POLL_INTERVAL: Duration = Duration::from_millis(500);

#[async_trait]
pub trait Backend: Inputs + Intake + Catalog + Leases + Searches + Send + Sync {
    /// Checks that the database answers, and takes writes.
    async fn ping(&self) -> Result<()>;

    /// Closes the connections, which lets SQLite fold its log into the file.
    async fn close(&self);

    /// Looks after the connections and delivers the other replicas' signals, while it is polled.
    async fn attend(&self);
}

/// Holds each job's points and sites, in chunks.
#[async_trait]
pub trait Inputs {
    /// Stores more of an upload that is not yet a job, and keeps all of it for `keep` from now.
    async fn stage(
        &self,
        job_id: &str,
        is_first: bool,
        chunks: Vec<InputChunk>,
        keep: Duration,
    ) -> Result<()>;

    /// Leaves a staged upload to the next purge, unless it has become a job.
    async fn abandon(&self, job_id: &str) -> Result<()>;

    /// Removes the inputs of broken uploads and of removed jobs.
    async fn purge(&self) -> Result<()>;

    /// The next few chunks in one lane, or in all, from the ordinal `first`, with their ordinals.
    async fn chunks_from(
        &self,
        job_id: &str,
        lane: Option<Lane>,
        first: i64,
    ) -> Result<Vec<(i64, Arc<Chunk>)>>;
}

/// Points are kept apart from the rest, so that either can be read alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Points = 0,
    /// Sites, existing disks and sets.
    Sites = 1,
}

/// A chunk and its place in the upload, counted from 0.
pub struct InputChunk {
    pub ordinal: i64,
    pub lane: Lane,
    pub chunk: Arc<Chunk>,
}

/// Turns uploads into jobs.
#[async_trait]
pub trait Intake {
    /// Tells ahead of an upload whether [`Intake::submit`] would refuse it now.
    async fn refusal(
        &self,
        owner: &str,
        spec: &JobSpec,
        most_queued: u64,
    ) -> Result<Option<Refusal>>;

    /// Queues a job.
    async fn submit(
        &self,
        new: NewJob<'_>,
        most_queued: u64,
    ) -> Result<std::result::Result<Job, Refusal>>;
}

/// An upload that is complete.
pub struct NewJob<'a> {
    pub id: &'a str,
    pub owner: &'a str,
    pub spec: &'a JobSpec,
    pub points: u64,
    /// Whether [`Inputs::stage`] has stored the start of the input.
    pub staged: bool,
    /// The rest of the input.
    pub chunks: Vec<InputChunk>,
    pub head_start: HeadStart,
}

/// What a job inherits from the one whose input it has.
#[derive(Default)]
pub struct HeadStart {
    /// Its first events, numbered from 1.
    pub events: Vec<StoredEvent>,
    pub progress: Option<Progress>,
    /// The job whose checkpoint it gets a copy of, if that has one.
    pub checkpoint_of: Option<String>,
}

impl NewJob<'_> {
    /// The job, as accepted now.
    pub(super) fn queued(&self) -> Job {
        Job {
            id: self.id.to_owned(),
            state: JobState::Queued.into(),
            spec: Some(self.spec.clone()),
            points: self.points,
            create_time: Some(now()),
            progress: self.head_start.progress,
            ..Job::default()
        }
    }
}

/// Why an upload makes no new job.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The owner has a job with this `request_id`. It holds that job's id.
    Repeat(String),
    /// The owner has as many queued jobs as are allowed.
    QueueFull,
}

/// Finds, lists, cancels and removes jobs. To an owner, another's job does not exist.
#[async_trait]
pub trait Catalog {
    /// A job with its whole answer.
    async fn job(&self, owner: &str, id: &str) -> Result<Option<Job>>;

    /// A few ids that begin or end with this, which is of hexadecimal digits and hyphens.
    async fn ids_like(&self, owner: &str, short: &str, most: usize) -> Result<Vec<String>>;

    async fn exists(&self, job_id: &str) -> Result<bool>;

    async fn extent(&self, owner: &str, id: &str) -> Result<Option<Extent>>;

    /// The next few batches that hold events after the sequence number `seen`.
    async fn events(&self, job_id: &str, seen: u64) -> Result<Vec<StoredBatch>>;

    /// The newest jobs that pass the filter, without their disks and iterations.
    async fn list(&self, owner: &str, filter: &Filter, most: usize) -> Result<Vec<Job>>;

    /// Cancels a job, and returns whether that ended it. One that has begun is only marked, and
    /// put first in the queue, because it takes a worker to turn its iterations into an answer.
    async fn cancel(&self, owner: &str, id: &str) -> Result<bool>;

    /// Removes a job, and returns whether there was one.
    async fn delete(&self, owner: &str, id: &str) -> Result<bool>;

    /// Removes the jobs that finished longer ago than `retention`, and counts them.
    async fn expire(&self, retention: Duration) -> Result<usize>;

    async fn backlog(&self) -> Result<Backlog>;
}

/// Events that were written together, in order.
pub type StoredBatch = Arc<[StoredEvent]>;

/// The sequence number of a batch's last event.
pub fn last(batch: &StoredBatch) -> u64 {
    batch.last().map_or(0, |stored| stored.event.sequence)
}

/// Which jobs to list. Empty parts allow any.
#[derive(Default)]
pub struct Filter {
    pub states: Vec<JobState>,
    pub labels: BTreeMap<String, String>,
    /// Only jobs older than this one.
    pub before: Option<Cursor>,
}

/// A job's place in a list, which stays good when the job is removed.
pub struct Cursor {
    pub create_time: i64,
    pub id: String,
}

impl Cursor {
    pub fn at(job: &Job) -> Self {
        Self { create_time: job.create_time.map_or(0, micros), id: job.id.clone() }
    }
}

/// How far a job's events go.
pub struct Extent {
    pub last_sequence: u64,
    pub finished: bool,
}

/// The work in the whole store.
#[derive(Debug, PartialEq)]
pub struct Backlog {
    pub queued: u64,
    pub running: u64,
    pub oldest_queued: Duration,
}

/// Hands jobs to workers, and keeps out a worker that has lost its job.
///
/// Each claim raises the job's fence. A write names the fence that it was given, and lands only if
/// that is still the job's. So the lease's time decides when a job is rescued, but never whether a
/// write is safe.
#[async_trait]
pub trait Leases {
    /// Every owner's jobs that wait or run, in no order.
    async fn unfinished(&self) -> Result<Vec<Unfinished>>;

    /// Takes a job, if it still waits and has used fewer than `attempts_below` attempts.
    async fn claim(&self, id: &str, term: Duration, attempts_below: u32) -> Result<Option<Claim>>;

    /// Extends a lease, and returns whether the job has been cancelled.
    async fn renew(&self, lease: &Lease, term: Duration) -> Result<bool>;

    /// Appends events that are numbered on from the job's last. A `Finished` event ends the job.
    ///
    /// The same call again changes nothing, so it can be repeated when a commit's fate is unknown.
    async fn append(
        &self,
        lease: &Lease,
        events: &[StoredEvent],
        progress: Option<Progress>,
    ) -> Result<()>;

    /// Returns an unfinished job to the queue, and gives it back its attempt.
    async fn hand_back(&self, lease: &Lease) -> Result<()>;

    /// The time by the clock that leases go by.
    async fn clock(&self) -> Result<LeaseTime>;

    /// Returns the jobs whose leases ran out by a time to the queue, and gives their ids.
    async fn rescue(&self, lapsed_by: LeaseTime) -> Result<Vec<String>>;
}

/// Keeps each job's newest checkpoint, which goes when the job does.
#[async_trait]
pub trait Searches {
    /// Replaces the checkpoint, or else leaves the one before whole. A lease's serials rise, but
    /// the same call can be repeated.
    async fn put_checkpoint(&self, lease: &Lease, serial: i64, bytes: &[u8]) -> Result<()>;

    async fn checkpoint(&self, job_id: &str) -> Result<Option<Vec<u8>>>;

    async fn remove_checkpoint(&self, lease: &Lease) -> Result<()>;
}

/// What decides a job's turn.
#[derive(Clone, Debug, Default)]
pub struct Unfinished {
    pub id: String,
    pub owner: String,
    pub is_running: bool,
    /// A job that is cancelled has the highest.
    pub priority: i64,
    pub attempts: u32,
    pub create_time: i64,
    /// The solver's time so far.
    pub spent: Duration,
    /// The time since it last joined the queue.
    pub waited: Duration,
}

/// The right to write to a job.
#[derive(Clone, Debug)]
pub struct Lease {
    pub job_id: String,
    pub(super) fence: i64,
}

/// A reading of the store's clock. By the default, only leases that were ended have run out.
#[derive(Clone, Copy, Default)]
pub struct LeaseTime(pub(super) i64);

/// A job as a worker takes it.
#[derive(Debug)]
pub struct Claim {
    pub lease: Lease,
    pub job: Job,
    pub last_sequence: u64,
    pub cancel_requested: bool,
}
