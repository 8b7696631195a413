//! The stored format. Blobs are protobuf messages made of the API's own, which are frozen, so
//! every later release can read them. A tag here is never changed or used again.

use std::time::{Duration, SystemTime};

use prost::Message;
use prost_types::Timestamp;

use crate::proto::upload_part::Part;
use crate::proto::{
    Event, Failure, Job, JobState, PointBatch, Progress, Solution, UploadPart, event,
};

/// Consecutive parts of an upload: `input_chunks.body`.
#[derive(Clone, PartialEq, Message)]
pub struct Chunk {
    #[prost(message, repeated, tag = "1")]
    pub parts: Vec<UploadPart>,
}

impl Chunk {
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter_map(|upload| upload.part.as_ref())
    }

    pub fn points(&self) -> impl Iterator<Item = &PointBatch> {
        self.parts().filter_map(|part| if let Part::Points(it) = part { Some(it) } else { None })
    }
}

/// An event whose iteration, if it is one, lists only the centres that the iteration before it
/// lacks. [`crate::jobs::centres`] makes and undoes the difference.
#[derive(Clone, PartialEq, Message)]
pub struct StoredEvent {
    #[prost(message, required, tag = "1")]
    pub event: Event,
    /// The ascending positions of the earlier iteration's centres that this one lacks.
    #[prost(uint32, repeated, tag = "2")]
    pub dropped: Vec<u32>,
    /// At a step of money or of radius: the cap on disks that the iteration's bounds hold for. It
    /// may be a daemon's `max_disks`, which the job's spec does not tell.
    #[prost(uint32, optional, tag = "3")]
    pub most_disks: Option<u32>,
}

impl StoredEvent {
    /// An event that happens now and has no sequence number yet.
    pub fn new(kind: event::Kind) -> Self {
        let event = Event { sequence: 0, time: Some(now()), kind: Some(kind) };
        Self { event, dropped: Vec::new(), most_disks: None }
    }

    /// The last event of a job that is cancelled before it has begun.
    pub(super) fn cancelled(job: Job, sequence: u64) -> Self {
        let job = Job { state: JobState::Cancelled.into(), finish_time: Some(now()), ..job };
        let mut last = Self::new(event::Kind::Finished(job));
        last.event.sequence = sequence;
        last
    }

    /// The job in its final state, if this is the last event.
    pub fn finished(&self) -> Option<&Job> {
        match &self.event.kind {
            Some(event::Kind::Finished(job)) => Some(job),
            _ => None,
        }
    }
}

/// Events that were written together: `event_batches.body`.
#[derive(Clone, PartialEq, Message)]
pub(super) struct EventBatch {
    #[prost(message, repeated, tag = "1")]
    pub events: Vec<StoredEvent>,
}

/// What a list shows of a job's work: `jobs.summary`. The whole answer is in the last event.
#[derive(Clone, PartialEq, Message)]
pub(super) struct JobSummary {
    #[prost(message, optional, tag = "1")]
    pub progress: Option<Progress>,
    /// Without its disks, loads, iterations and statistics.
    #[prost(message, optional, tag = "2")]
    pub solution: Option<Solution>,
    #[prost(message, optional, tag = "3")]
    pub failure: Option<Failure>,
}

impl JobSummary {
    pub fn of(job: &Job) -> Self {
        let brief = |whole| Solution {
            disks: Vec::new(),
            existing_loads: Vec::new(),
            iterations: Vec::new(),
            statistics: None,
            ..whole
        };
        Self {
            progress: job.progress,
            solution: job.solution.clone().map(brief),
            failure: job.failure.clone(),
        }
    }
}

/// The solver's time so far, as a job's progress tells it.
pub fn spent(progress: Option<Progress>) -> Duration {
    progress.and_then(|progress| progress.elapsed?.try_into().ok()).unwrap_or_default()
}

/// The time, to the microsecond that the store keeps.
pub fn now() -> Timestamp {
    timestamp(micros(SystemTime::now().into()))
}

pub(super) fn micros(time: Timestamp) -> i64 {
    time.seconds * 1_000_000 + i64::from(time.nanos / 1000)
}

/// How long ago a stored time was.
pub(super) fn age(time: i64) -> Duration {
    Duration::from_micros((micros(now()) - time).max(0) as u64)
}

pub(super) fn timestamp(micros: i64) -> Timestamp {
    let nanos = micros.rem_euclid(1_000_000) as i32 * 1000;
    Timestamp { seconds: micros.div_euclid(1_000_000), nanos }
}
