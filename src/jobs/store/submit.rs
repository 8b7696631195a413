//! Turns an upload into a queued job.

use prost::Message;
use sqlx::any::AnyRow;

use super::records::{count, micros, now};
use super::{InputChunk, QUEUED, Query, Result, Signal, Store, sql};
use crate::proto::{Job, JobSpec, JobState};

/// An upload that is complete.
pub struct NewJob<'a> {
    pub id: &'a str,
    pub owner: &'a str,
    pub spec: &'a JobSpec,
    pub points: u64,
    /// Whether [`Store::stage`] has stored the start of the input.
    pub staged: bool,
    /// The rest of the input.
    pub chunks: Vec<InputChunk>,
}

/// Why an upload makes no new job.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// The owner has a job with this `request_id`. It holds that job's id.
    Repeat(String),
    /// The owner has as many queued jobs as are allowed.
    QueueFull,
}

impl Store {
    /// Tells ahead of an upload whether [`Store::submit`] would refuse it now.
    pub async fn refusal(
        &self,
        owner: &str,
        spec: &JobSpec,
        most_queued: u64,
    ) -> Result<Option<Refusal>> {
        refusal_from(&self.read(refusal_query(owner, spec)).await?[0], most_queued)
    }

    /// Queues a job, durably and whole.
    pub async fn submit(
        &self,
        new: NewJob<'_>,
        most_queued: u64,
    ) -> Result<std::result::Result<Job, Refusal>> {
        let NewJob { id, owner, spec, points, staged, chunks } = new;
        let mut tx = self.begin().await?;
        if staged {
            tx.take_loose(id).await?;
        }
        tx.put_chunks(id, chunks).await?;
        tx.lock(&format!("owner {owner}")).await?;
        let standing = tx.run(refusal_query(owner, spec)).await?;
        if let Some(refusal) = refusal_from(&standing[0], most_queued)? {
            return Ok(Err(refusal));
        }
        let create_time = now();
        let insert = sql(format!(
            "INSERT INTO jobs (id, owner, request_id, state, priority, points, create_time, spec) \
             VALUES ($1, $2, nullif($3, ''), {QUEUED}, $4, $5, $6, $7)"
        ));
        let insert = insert.bind(id).bind(owner).bind(spec.request_id.as_str());
        let insert = insert.bind(i64::from(spec.priority)).bind(points as i64);
        tx.run(insert.bind(micros(create_time)).bind(spec.encode_to_vec())).await?;
        for (name, value) in &spec.labels {
            let label = sql("INSERT INTO labels VALUES ($1, $2, $3)");
            tx.run(label.bind(id).bind(name.as_str()).bind(value.as_str())).await?;
        }
        tx.commit(&[Signal::Queued]).await?;
        Ok(Ok(Job {
            id: id.to_owned(),
            state: JobState::Queued.into(),
            spec: Some(spec.clone()),
            points,
            create_time: Some(create_time),
            ..Job::default()
        }))
    }
}

fn refusal_query(owner: &str, spec: &JobSpec) -> Query {
    let query = sql(format!(
        "SELECT (SELECT id FROM jobs WHERE owner = $1 AND request_id = $2) AS earlier, \
         (SELECT count(*) FROM jobs WHERE owner = $1 AND state = {QUEUED}) AS queued"
    ));
    query.bind(owner).bind(spec.request_id.as_str())
}

fn refusal_from(row: &AnyRow, most_queued: u64) -> Result<Option<Refusal>> {
    let earlier: Option<String> = sqlx::Row::try_get(row, "earlier")?;
    let is_full = count(row, "queued")? >= most_queued;
    Ok(earlier.map(Refusal::Repeat).or(is_full.then_some(Refusal::QueueFull)))
}
