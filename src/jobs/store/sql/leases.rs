//! Claims, renewals and fenced writes. The fence is checked by the statement that updates the job's
//! row, in the transaction that makes the write.

use std::time::Duration;

use async_trait::async_trait;
use prost::Message;

use super::database::{Sql, Transaction};
use super::driver::{Query, ResultRow, sql};
use super::rows::{JOB_COLUMNS, QUEUED, RUNNING, job_from};
use crate::jobs::store::backend::{Claim, Lease, LeaseTime, Leases, Unfinished};
use crate::jobs::store::error::{Result, StoreError};
use crate::jobs::store::records::{EventBatch, JobSummary, StoredEvent, micros, now, spent};
use crate::jobs::store::signals::Signal;
use crate::proto::Progress;

impl Lease {
    /// An update of the job's row that matches only under this lease, which takes `$1` and `$2`.
    pub(super) fn update(&self, assignments: &str, rest: &str) -> Query {
        let text = format!(
            "UPDATE jobs SET {assignments} \
             WHERE id = $1 AND fence = $2 AND state <> {QUEUED} {rest}"
        );
        sql(text).bind(self.job_id.as_str()).bind(self.fence)
    }
}

#[async_trait]
impl Leases for Sql {
    async fn unfinished(&self) -> Result<Vec<Unfinished>> {
        let query = sql(format!(
            "SELECT id, owner, state, priority, attempts, create_time, summary, \
             {} - queue_time AS waited FROM jobs WHERE state IN ({QUEUED}, {RUNNING})",
            self.dialect.now
        ));
        let unfinished = |row: &ResultRow| {
            Ok(Unfinished {
                id: row.text("id")?.to_owned(),
                owner: row.text("owner")?.to_owned(),
                is_running: row.integer("state")? == RUNNING,
                priority: row.integer("priority")?,
                attempts: row.count("attempts")? as u32,
                create_time: row.integer("create_time")?,
                // One damaged record must not stop the whole queue.
                spent: spent(row.message("summary").ok().and_then(|it: JobSummary| it.progress)),
                waited: Duration::from_micros(row.integer("waited")?.max(0) as u64),
            })
        };
        self.read(query).await?.iter().map(unfinished).collect()
    }

    async fn claim(&self, id: &str, term: Duration, attempts_below: u32) -> Result<Option<Claim>> {
        let take = sql(format!(
            "UPDATE jobs SET state = {RUNNING}, fence = fence + 1, attempts = attempts + 1, \
             lease_end = {} + $1, start_time = coalesce(start_time, $2) \
             WHERE id = (SELECT id FROM jobs WHERE id = $4 AND state = {QUEUED} AND attempts < $3 {}) \
             RETURNING {JOB_COLUMNS}, fence, last_sequence, cancel_requested",
            self.dialect.now, self.dialect.skip_locked
        ));
        let take = take.bind(term.as_micros() as i64).bind(micros(now()));
        let rows = self.write(take.bind(i64::from(attempts_below)).bind(id)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let job = job_from(row)?;
        Ok(Some(Claim {
            lease: Lease { job_id: job.id.clone(), fence: row.integer("fence")? },
            job,
            last_sequence: row.count("last_sequence")?,
            cancel_requested: row.count("cancel_requested")? != 0,
        }))
    }

    async fn renew(&self, lease: &Lease, term: Duration) -> Result<bool> {
        let extend = format!("lease_end = {} + $3", self.dialect.now);
        let renew = lease.update(&extend, "RETURNING cancel_requested");
        let rows = self.write(renew.bind(term.as_micros() as i64)).await?;
        Ok(rows.first().ok_or(StoreError::LeaseLost)?.count("cancel_requested")? != 0)
    }

    async fn append(
        &self,
        lease: &Lease,
        events: &[StoredEvent],
        progress: Option<Progress>,
    ) -> Result<()> {
        let mut tx = self.begin().await?;
        tx.append(lease, events, progress).await?;
        tx.commit(&[Signal::Events(&lease.job_id)]).await
    }

    async fn hand_back(&self, lease: &Lease) -> Result<()> {
        let mut tx = self.begin().await?;
        let requeue =
            format!("state = {QUEUED}, attempts = attempts - 1, queue_time = {}", self.dialect.now);
        tx.run(lease.update(&requeue, "AND finish_time IS NULL")).await?;
        tx.commit(&[Signal::Queued]).await
    }

    async fn clock(&self) -> Result<LeaseTime> {
        let rows = self.read(sql(format!("SELECT {} AS now", self.dialect.now))).await?;
        Ok(LeaseTime(rows[0].integer("now")?))
    }

    async fn rescue(&self, LeaseTime(lapsed_by): LeaseTime) -> Result<Vec<String>> {
        let mut tx = self.begin().await?;
        let requeue = sql(format!(
            "UPDATE jobs SET state = {QUEUED}, queue_time = {} WHERE id IN (SELECT id FROM jobs \
             WHERE state = {RUNNING} AND lease_end <= $1 {}) RETURNING id",
            self.dialect.now, self.dialect.skip_locked
        ));
        let rows = tx.run(requeue.bind(lapsed_by)).await?;
        tx.commit(if rows.is_empty() { &[] } else { &[Signal::Queued] }).await?;
        rows.iter().map(|row| Ok(row.text("id")?.to_owned())).collect()
    }
}

impl Transaction<'_> {
    pub(super) async fn append(
        &mut self,
        lease: &Lease,
        events: &[StoredEvent],
        progress: Option<Progress>,
    ) -> Result<()> {
        let (Some(first), Some(last)) = (events.first(), events.last()) else { return Ok(()) };
        let (before, after) = (first.event.sequence as i64 - 1, last.event.sequence as i64);
        let advance = |more: &str, summary: JobSummary| {
            let assignments = format!("last_sequence = $4, summary = $5 {more}");
            let is_next = "AND (last_sequence = $4 OR last_sequence = $3 AND finish_time IS NULL)";
            let update = lease.update(&assignments, &format!("{is_next} RETURNING 1"));
            update.bind(before).bind(after).bind(summary.encode_to_vec())
        };
        let update = match last.finished() {
            None => advance("", JobSummary { progress, ..JobSummary::default() }),
            Some(job) => {
                advance(", state = $6, attempts = $7, finish_time = $8", JobSummary::of(job))
                    .bind(i64::from(job.state))
                    .bind(i64::from(job.attempts))
                    .bind(job.finish_time.map_or(0, micros))
            }
        };
        if self.run(update).await?.is_empty() {
            return Err(StoreError::LeaseLost);
        }
        self.put_events(&lease.job_id, events).await
    }

    pub(super) async fn put_events(&mut self, job_id: &str, events: &[StoredEvent]) -> Result<()> {
        let last = events.last().map_or(0, |last| last.event.sequence as i64);
        let body = EventBatch { events: events.to_vec() }.encode_to_vec();
        let insert = sql("INSERT INTO event_batches VALUES ($1, $2, $3) ON CONFLICT DO NOTHING");
        self.run(insert.bind(job_id).bind(last).bind(body)).await.map(drop)
    }
}
