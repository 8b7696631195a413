//! Takes an upload, part by part, into the store.
//!
//! At most two chunks of it are in memory: one is written while the next is read.
//! A small upload lands with its job in one transaction.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::Stream;
use futures_util::future::OptionFuture;
use tokio::task::JoinHandle;
use uuid::Uuid;

use super::error::{JobError, Result};
use super::parts::Parts;
use super::question::Question;
use super::queue::Jobs;
use super::repeat::{self, Fingerprint};
use super::store::{Chunk, HeadStart, InputChunk, Lane, NewJob, Refusal, StoreError};
use super::tally::Tally;
use crate::proto::upload_part::Part;
use crate::proto::{Job, JobSpec, UploadPart};

/// Each chunk is a commit, so larger ones upload faster but hold up other writers for longer.
const CHUNK_BYTES: usize = 4 << 20;

/// The job that an upload made, or the earlier one with its request id.
pub struct Accepted {
    pub job: Job,
    pub warnings: Vec<String>,
}

impl Jobs {
    /// Reads an upload to its end and returns its job, which is then durable. An error in the
    /// stream, or dropping the call, leaves nothing.
    pub async fn submit<E: From<JobError>>(
        self: &Arc<Self>,
        owner: &str,
        messages: impl Stream<Item = Result<UploadPart, E>> + Unpin,
    ) -> Result<Accepted, E> {
        self.submit_with(owner, messages, HeadStart::default()).await
    }

    pub(super) async fn submit_with<E: From<JobError>>(
        self: &Arc<Self>,
        owner: &str,
        messages: impl Stream<Item = Result<UploadPart, E>> + Unpin,
        head_start: HeadStart,
    ) -> Result<Accepted, E> {
        let _place = self.uploads.enter(owner)?;
        let (spec, mut parts) = Parts::open(messages, self.limits.upload_idle).await?;
        let mut tally = Tally::new(Question::admit(&spec, &self.limits)?, &self.limits)?;
        let refusal = self.store.refusal(owner, &spec, self.limits.queued_jobs).await;
        let earlier =
            refusal.map_err(JobError::from)?.map(|why| self.earlier_job(why)).transpose()?;
        let (mut upload, mut fingerprint) = (StagedInput::new(self), Fingerprint::default());
        while let Some(part) = parts.next().await? {
            let bytes = tally.add(&part)?;
            if !spec.request_id.is_empty() {
                fingerprint.add(&part);
            }
            if earlier.is_none() {
                upload.add(part, bytes).await?;
            }
        }
        let earlier = match earlier {
            Some(id) => id,
            None => match upload.finish(owner, &spec, tally.finish()?, head_start).await? {
                Ok(job) => return Ok(Accepted { job, warnings: Vec::new() }),
                Err(refusal) => self.earlier_job(refusal)?,
            },
        };
        let earlier_input = Fingerprint::of_stored(&self.store, &earlier).await?;
        let job = self.stored(owner, &earlier).await?;
        let warning = repeat::warning(&spec, &fingerprint, &job, &earlier_input);
        Ok(Accepted { job, warnings: Vec::from_iter(warning) })
    }

    /// The id of the job that an upload repeats. Any other refusal is an error.
    fn earlier_job(&self, refusal: Refusal) -> Result<String> {
        match refusal {
            Refusal::Repeat(id) => Ok(id),
            Refusal::QueueFull => Err(JobError::Busy {
                name: "max_queued_jobs",
                reason: format!("an owner may have {} jobs waiting", self.limits.queued_jobs),
            }),
        }
    }
}

/// The input of a job to be. Dropping it gives up what it has staged.
struct StagedInput<'a> {
    jobs: &'a Arc<Jobs>,
    job_id: String,
    points: Chunk,
    sites: Chunk,
    unwritten_bytes: usize,
    next_ordinal: i64,
    last_staged: Option<Instant>,
    staging: Option<JoinHandle<Result<(), StoreError>>>,
}

impl<'a> StagedInput<'a> {
    fn new(jobs: &'a Arc<Jobs>) -> Self {
        Self {
            jobs,
            job_id: Uuid::now_v7().to_string(),
            points: Chunk::default(),
            sites: Chunk::default(),
            unwritten_bytes: 0,
            next_ordinal: 0,
            last_staged: None,
            staging: None,
        }
    }

    async fn add(&mut self, part: Part, bytes: usize) -> Result<()> {
        let chunk =
            if matches!(part, Part::Points(_)) { &mut self.points } else { &mut self.sites };
        chunk.parts.push(part.into());
        self.unwritten_bytes += bytes;
        // A slow upload writes early, to show that it is alive. So its writes are at most two
        // idle times apart.
        let idle = self.jobs.limits.upload_idle;
        let is_slow = self.last_staged.is_some_and(|time| time.elapsed() > idle);
        if self.unwritten_bytes >= CHUNK_BYTES || is_slow {
            self.await_staging().await?;
            let is_first = self.last_staged.replace(Instant::now()).is_none();
            let (chunks, keep) = (self.take_chunks(), 2 * idle + Duration::from_secs(60));
            let (jobs, job_id) = (self.jobs.clone(), self.job_id.clone());
            let stage = async move { jobs.store.stage(&job_id, is_first, chunks, keep).await };
            self.staging = Some(tokio::spawn(stage));
        }
        Ok(())
    }

    async fn await_staging(&mut self) -> Result<()> {
        // It is taken only once it has ended, so that a drop in the meantime still finds it.
        let Some(staging) = &mut self.staging else { return Ok(()) };
        let staged = staging.await;
        self.staging = None;
        Ok(staged.map_err(|error| StoreError::Broken(error.to_string()))??)
    }

    async fn finish(
        mut self,
        owner: &str,
        spec: &JobSpec,
        points: u64,
        head_start: HeadStart,
    ) -> Result<Result<Job, Refusal>> {
        self.await_staging().await?;
        let (chunks, staged) = (self.take_chunks(), self.last_staged.is_some());
        let new = NewJob { id: &self.job_id, owner, spec, points, staged, chunks, head_start };
        let submitted = self.jobs.store.submit(new, self.jobs.limits.queued_jobs).await?;
        if let Ok(job) = &submitted {
            self.last_staged = None;
            self.jobs.metrics.submitted.inc();
            tracing::info!(job = job.id, owner, points, "job accepted");
        }
        Ok(submitted)
    }

    fn take_chunks(&mut self) -> Vec<InputChunk> {
        self.unwritten_bytes = 0;
        let mut chunks = Vec::new();
        for (lane, chunk) in [(Lane::Points, &mut self.points), (Lane::Sites, &mut self.sites)] {
            if !chunk.parts.is_empty() {
                let chunk = Arc::new(std::mem::take(chunk));
                chunks.push(InputChunk { ordinal: self.next_ordinal, lane, chunk });
                self.next_ordinal += 1;
            }
        }
        chunks
    }
}

impl Drop for StagedInput<'_> {
    fn drop(&mut self) {
        if self.last_staged.is_some()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            let (jobs, job_id) = (self.jobs.clone(), std::mem::take(&mut self.job_id));
            let staging = OptionFuture::from(self.staging.take());
            runtime.spawn(async move {
                staging.await;
                // If this fails, the upload's time runs out instead.
                jobs.store.abandon(&job_id).await
            });
        }
    }
}
