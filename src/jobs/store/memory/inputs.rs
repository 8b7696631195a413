//! Uploads, and the jobs that they become.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;

use super::contents::{Contents, Entry, Memory, from_now};
use crate::jobs::store::backend::*;
use crate::jobs::store::error::Result;
use crate::jobs::store::records::{Chunk, micros, now};
use crate::jobs::store::signals::Signal;
use crate::proto::{Job, JobSpec};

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
