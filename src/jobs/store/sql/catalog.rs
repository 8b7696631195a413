//! Finds, lists, cancels and removes jobs.

use std::time::Duration;

use async_trait::async_trait;

use super::database::{Sql, Transaction};
use super::driver::sql;
use super::rows::{JOB_COLUMNS, QUEUED, RUNNING, job_from};
use crate::jobs::store::backend::{
    BATCHES_PER_READ, Backlog, Catalog, Extent, Filter, Lease, StoredBatch,
};
use crate::jobs::store::error::Result;
use crate::jobs::store::records::{EventBatch, StoredEvent, age, micros, now};
use crate::jobs::store::signals::Signal;
use crate::proto::{Job, JobState, event};

const EXPIRED_PER_TRANSACTION: usize = 100;

#[async_trait]
impl Catalog for Sql {
    async fn job(&self, owner: &str, id: &str) -> Result<Option<Job>> {
        let query = sql(format!(
            "SELECT {JOB_COLUMNS}, body FROM jobs LEFT JOIN event_batches AS batch \
             ON finish_time IS NOT NULL AND job_id = id \
             AND batch.last_sequence = jobs.last_sequence WHERE id = $1 AND owner = $2"
        ));
        let rows = self.read(query.bind(id).bind(owner)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        match row.message::<EventBatch>("body")?.events.pop().and_then(|last| last.event.kind) {
            Some(event::Kind::Finished(job)) => Ok(Some(job)),
            _ => job_from(row).map(Some),
        }
    }

    async fn extent(&self, owner: &str, id: &str) -> Result<Option<Extent>> {
        let query = sql("SELECT last_sequence, state FROM jobs WHERE id = $1 AND owner = $2");
        let rows = self.read(query.bind(id).bind(owner)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let finished = !matches!(row.integer("state")?, QUEUED | RUNNING);
        Ok(Some(Extent { last_sequence: row.count("last_sequence")?, finished }))
    }

    async fn list(&self, owner: &str, filter: &Filter, most: usize) -> Result<Vec<Job>> {
        let mut text = format!(
            "SELECT {JOB_COLUMNS} FROM jobs WHERE owner = $1 AND (create_time, id) < ($2, $3)"
        );
        if !filter.states.is_empty() {
            let states: Vec<_> = filter.states.iter().map(|&s| (s as i32).to_string()).collect();
            text += &format!(" AND state IN ({})", states.join(", "));
        }
        for name in (5..).step_by(2).take(filter.labels.len()) {
            let value = name + 1;
            text += &format!(
                " AND EXISTS (SELECT 1 FROM labels \
                 WHERE job_id = id AND name = ${name} AND value = ${value})"
            );
        }
        text += " ORDER BY create_time DESC, id DESC LIMIT $4";
        let before = filter.before.as_ref();
        let (time, id) = before.map_or((i64::MAX, ""), |at| (at.create_time, at.id.as_str()));
        let mut query = sql(text).bind(owner).bind(time).bind(id).bind(most as i64);
        for (name, value) in &filter.labels {
            query = query.bind(name.as_str()).bind(value.as_str());
        }
        self.read(query).await?.iter().map(job_from).collect()
    }

    async fn cancel(&self, owner: &str, id: &str) -> Result<bool> {
        let mut tx = self.begin().await?;
        let mark = sql(format!(
            "UPDATE jobs SET cancel_requested = 1, priority = {} \
             WHERE id = $1 AND owner = $2 AND state IN ({QUEUED}, {RUNNING}) \
             RETURNING {JOB_COLUMNS}, last_sequence",
            i64::MAX
        ));
        let rows = tx.run(mark.bind(id).bind(owner)).await?;
        let Some(row) = rows.first() else { return Ok(false) };
        let job = job_from(row)?;
        if job.state() == JobState::Running || job.progress.is_some() {
            tx.commit(&[Signal::Stop]).await?;
            return Ok(false);
        }
        let take = sql(format!(
            "UPDATE jobs SET state = {RUNNING}, fence = fence + 1 WHERE id = $1 RETURNING fence"
        ));
        let fence = tx.run(take.bind(id)).await?[0].integer("fence")?;
        let last = StoredEvent::cancelled(job, row.count("last_sequence")? + 1);
        tx.append(&Lease { job_id: id.to_owned(), fence }, &[last], None).await?;
        tx.commit(&[Signal::Events(id)]).await?;
        Ok(true)
    }

    async fn delete(&self, owner: &str, id: &str) -> Result<bool> {
        let mut tx = self.begin().await?;
        let delete = sql("DELETE FROM jobs WHERE id = $1 AND owner = $2 RETURNING state");
        let rows = tx.run(delete.bind(id).bind(owner)).await?;
        let Some(row) = rows.first() else { return Ok(false) };
        tx.loosen(id).await?;
        match row.integer("state")? {
            RUNNING => tx.commit(&[Signal::Events(id), Signal::Stop]).await?,
            _ => tx.commit(&[Signal::Events(id)]).await?,
        }
        Ok(true)
    }

    async fn expire(&self, retention: Duration) -> Result<usize> {
        let cutoff = micros(now()) - retention.as_micros() as i64;
        let mut expired = 0;
        loop {
            let mut tx = self.begin().await?;
            let delete = sql(format!(
                "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE finish_time < $1 \
                 LIMIT {EXPIRED_PER_TRANSACTION} {}) RETURNING id",
                self.dialect.skip_locked
            ));
            let rows = tx.run(delete.bind(cutoff)).await?;
            for row in &rows {
                tx.loosen(row.text("id")?).await?;
            }
            tx.commit(&[]).await?;
            expired += rows.len();
            if rows.len() < EXPIRED_PER_TRANSACTION {
                return Ok(expired);
            }
        }
    }

    async fn events(&self, job_id: &str, seen: u64) -> Result<Vec<StoredBatch>> {
        let query = sql(format!(
            "SELECT body FROM event_batches WHERE job_id = $1 AND last_sequence > $2 \
             ORDER BY last_sequence LIMIT {BATCHES_PER_READ}"
        ));
        let rows = self.read(query.bind(job_id).bind(seen as i64)).await?;
        rows.iter().map(|row| Ok(row.message::<EventBatch>("body")?.events.into())).collect()
    }

    async fn ids_like(&self, owner: &str, short: &str, most: usize) -> Result<Vec<String>> {
        let query = sql("SELECT id FROM jobs WHERE owner = $1 \
                         AND (id LIKE $2 || '%' OR id LIKE '%' || $2) LIMIT $3");
        let rows = self.read(query.bind(owner).bind(short).bind(most as i64)).await?;
        rows.iter().map(|row| Ok(row.text("id")?.to_owned())).collect()
    }

    async fn exists(&self, job_id: &str) -> Result<bool> {
        Ok(!self.read(sql("SELECT 1 FROM jobs WHERE id = $1").bind(job_id)).await?.is_empty())
    }

    async fn backlog(&self) -> Result<Backlog> {
        let query = sql(format!(
            "SELECT count(*) AS queued, \
             min(coalesce(nullif(queue_time, 0), create_time)) AS oldest, \
             (SELECT count(*) FROM jobs WHERE state = {RUNNING}) AS running \
             FROM jobs WHERE state = {QUEUED}"
        ));
        let row = &self.read(query).await?[0];
        let oldest = row.integer_or_null("oldest")?;
        Ok(Backlog {
            queued: row.count("queued")?,
            running: row.count("running")?,
            oldest_queued: oldest.map(age).unwrap_or_default(),
        })
    }
}

impl Transaction<'_> {
    /// Leaves a removed job's input to the next purge.
    async fn loosen(&mut self, job_id: &str) -> Result<()> {
        self.run(sql("INSERT INTO loose_inputs VALUES ($1, 0)").bind(job_id)).await.map(drop)
    }
}
