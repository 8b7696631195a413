//! Turns an upload into a queued job.

use async_trait::async_trait;
use prost::Message;

use super::database::Sql;
use super::driver::{Query, ResultRow, sql};
use super::rows::QUEUED;
use crate::jobs::store::backend::{Intake, NewJob, Refusal};
use crate::jobs::store::error::Result;
use crate::jobs::store::records::{JobSummary, micros};
use crate::jobs::store::signals::Signal;
use crate::proto::{Job, JobSpec};

const EVENTS_PER_BATCH: usize = 500;

#[async_trait]
impl Intake for Sql {
    async fn refusal(
        &self,
        owner: &str,
        spec: &JobSpec,
        most_queued: u64,
    ) -> Result<Option<Refusal>> {
        refusal_from(&self.read(refusal_query(owner, spec)).await?[0], most_queued)
    }

    async fn submit(
        &self,
        new: NewJob<'_>,
        most_queued: u64,
    ) -> Result<std::result::Result<Job, Refusal>> {
        let job = new.queued();
        let NewJob { id, owner, spec, points, staged, chunks, head_start } = new;
        let mut tx = self.begin().await?;
        if staged {
            tx.take_loose(id).await?;
        }
        tx.put_chunks(id, chunks).await?;
        tx.writes.lock(&format!("owner {owner}")).await?;
        let standing = tx.run(refusal_query(owner, spec)).await?;
        if let Some(refusal) = refusal_from(&standing[0], most_queued)? {
            return Ok(Err(refusal));
        }
        let insert = sql(format!(
            "INSERT INTO jobs (id, owner, request_id, state, priority, points, create_time, spec, \
             last_sequence, summary, queue_time) \
             VALUES ($1, $2, nullif($3, ''), {QUEUED}, $4, $5, $6, $7, $8, $9, {})",
            self.dialect.now
        ));
        let insert = insert.bind(id).bind(owner).bind(spec.request_id.as_str());
        let insert = insert.bind(i64::from(spec.priority)).bind(points as i64);
        let insert = insert.bind(job.create_time.map_or(0, micros)).bind(spec.encode_to_vec());
        let summary = JobSummary::of(&job).encode_to_vec();
        tx.run(insert.bind(head_start.events.len() as i64).bind(summary)).await?;
        for batch in head_start.events.chunks(EVENTS_PER_BATCH) {
            tx.put_events(id, batch).await?;
        }
        if let Some(earlier) = &head_start.checkpoint_of {
            tx.copy_checkpoint(earlier, id).await?;
        }
        for (name, value) in &spec.labels {
            let label = sql("INSERT INTO labels VALUES ($1, $2, $3)");
            tx.run(label.bind(id).bind(name.as_str()).bind(value.as_str())).await?;
        }
        tx.commit(&[Signal::Queued]).await?;
        Ok(Ok(job))
    }
}

fn refusal_query(owner: &str, spec: &JobSpec) -> Query {
    let query = sql(format!(
        "SELECT (SELECT id FROM jobs WHERE owner = $1 AND request_id = $2) AS earlier, \
         (SELECT count(*) FROM jobs WHERE owner = $1 AND state = {QUEUED}) AS queued"
    ));
    query.bind(owner).bind(spec.request_id.as_str())
}

fn refusal_from(row: &ResultRow, most_queued: u64) -> Result<Option<Refusal>> {
    if row.value("earlier")?.is_some() {
        return Ok(Some(Refusal::Repeat(row.text("earlier")?.to_owned())));
    }
    Ok((row.count("queued")? >= most_queued).then_some(Refusal::QueueFull))
}
