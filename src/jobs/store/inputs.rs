//! A job's points and sites, in chunks of a megabyte or so.
//!
//! A large input is written and removed over many short transactions, so that it never holds up
//! another job. While it belongs to no job it is listed in `loose_inputs`, and is purged once the
//! time there has passed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use async_stream::try_stream;
use futures_util::Stream;
use prost::Message;
use sqlx::Row;

use super::records::decode;
use super::{Chunk, Result, Store, StoreError, Transaction, sql};

const CHUNKS_PER_READ: usize = 2;
const CHUNKS_PER_DELETE: usize = 8;

/// Points are kept apart from the rest, so that either can be read alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Points = 0,
    /// Sites, existing disks and sets.
    Sites = 1,
}

/// A chunk and its place in the upload.
pub struct InputChunk {
    pub ordinal: i64,
    pub lane: Lane,
    pub chunk: Arc<Chunk>,
}

/// The inputs of a store in memory, which gains nothing by encoding and copying them.
#[derive(Default)]
pub struct HeldInputs(Mutex<HashMap<String, Vec<InputChunk>>>);

impl HeldInputs {
    fn lock(&self) -> MutexGuard<'_, HashMap<String, Vec<InputChunk>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Transaction<'_> {
    pub(super) async fn put_chunks(&mut self, job_id: &str, chunks: Vec<InputChunk>) -> Result<()> {
        if let Some(held) = &self.store.held_inputs {
            held.lock().entry(job_id.to_owned()).or_default().extend(chunks);
            return Ok(());
        }
        self.check_room().await?;
        for InputChunk { ordinal, lane, chunk } in chunks {
            let insert = sql("INSERT INTO input_chunks VALUES ($1, $2, $3, $4)");
            let insert = insert.bind(job_id).bind(ordinal).bind(lane as i64);
            self.run(insert.bind(chunk.encode_to_vec())).await?;
        }
        Ok(())
    }

    /// Takes an upload off the loose list. It fails if a purge has got there first.
    pub(super) async fn take_loose(&mut self, job_id: &str) -> Result<()> {
        let take = sql("DELETE FROM loose_inputs WHERE job_id = $1 AND keep_until > 0 RETURNING 1");
        if self.run(take.bind(job_id)).await?.is_empty() {
            return Err(StoreError::Unavailable("it gave up on the upload; send it again".into()));
        }
        Ok(())
    }
}

impl Store {
    /// Stores more of an upload that is not yet a job, and keeps all of it for `keep` from now.
    pub async fn stage(
        &self,
        job_id: &str,
        is_first: bool,
        chunks: Vec<InputChunk>,
        keep: Duration,
    ) -> Result<()> {
        let mut tx = self.begin().await?;
        if !is_first {
            tx.take_loose(job_id).await?;
        }
        let list = sql(format!("INSERT INTO loose_inputs VALUES ($1, {} + $2)", self.dialect.now));
        tx.run(list.bind(job_id).bind(keep.as_micros() as i64)).await?;
        tx.put_chunks(job_id, chunks).await?;
        tx.commit(&[]).await
    }

    /// Leaves a staged upload to the next purge, unless it has become a job.
    pub async fn abandon(&self, job_id: &str) -> Result<()> {
        let give_up = sql("UPDATE loose_inputs SET keep_until = 0 WHERE job_id = $1");
        self.write(give_up.bind(job_id)).await.map(drop)
    }

    /// Removes the inputs of broken uploads and of removed jobs.
    pub async fn purge(&self) -> Result<()> {
        let (now, skip_locked) = (self.dialect.now, self.dialect.skip_locked);
        let condemn = sql(format!(
            "UPDATE loose_inputs SET keep_until = 0 WHERE job_id IN \
             (SELECT job_id FROM loose_inputs WHERE keep_until < {now} {skip_locked}) \
             RETURNING job_id"
        ));
        for row in self.write(condemn).await? {
            let job_id: String = row.try_get(0)?;
            if let Some(held) = &self.held_inputs {
                held.lock().remove(&job_id);
            }
            while self.purge_some(&job_id).await? {}
        }
        Ok(())
    }

    /// Returns whether there may be more.
    async fn purge_some(&self, job_id: &str) -> Result<bool> {
        let mut tx = self.begin().await?;
        let delete = sql(format!(
            "DELETE FROM input_chunks WHERE job_id = $1 AND ordinal IN (SELECT ordinal FROM \
             input_chunks WHERE job_id = $1 LIMIT {CHUNKS_PER_DELETE} {}) RETURNING 1",
            self.dialect.skip_locked
        ));
        let deleted = tx.run(delete.bind(job_id)).await?.len();
        let unlist = sql("DELETE FROM loose_inputs WHERE job_id = $1 \
                          AND NOT EXISTS (SELECT 1 FROM input_chunks WHERE job_id = $1)");
        tx.run(unlist.bind(job_id)).await?;
        tx.commit(&[]).await?;
        Ok(deleted == CHUNKS_PER_DELETE)
    }

    /// A job's chunks in one lane, or in all, in upload order. It ends early if the job is removed.
    pub fn chunks<'a>(
        &'a self,
        job_id: &'a str,
        lane: Option<Lane>,
    ) -> impl Stream<Item = Result<Arc<Chunk>>> + 'a {
        try_stream! {
            let mut next = 0;
            loop {
                let found = self.chunks_from(job_id, lane, next).await?;
                let more = found.len() == CHUNKS_PER_READ;
                for (ordinal, chunk) in found {
                    next = ordinal + 1;
                    yield chunk;
                }
                if !more {
                    break;
                }
            }
        }
    }

    async fn chunks_from(
        &self,
        job_id: &str,
        lane: Option<Lane>,
        first: i64,
    ) -> Result<Vec<(i64, Arc<Chunk>)>> {
        if let Some(held) = &self.held_inputs {
            let held = held.lock();
            let rest = held.get(job_id).into_iter().flatten().skip(first as usize);
            let wanted = rest.filter(|input| lane.is_none_or(|lane| lane == input.lane));
            let found = wanted.map(|input| (input.ordinal, input.chunk.clone()));
            return Ok(found.take(CHUNKS_PER_READ).collect());
        }
        let in_lane = lane.map(|lane| format!("AND lane = {}", lane as i64)).unwrap_or_default();
        let query = sql(format!(
            "SELECT ordinal, body FROM input_chunks WHERE job_id = $1 AND ordinal >= $2 {in_lane} \
             ORDER BY ordinal LIMIT {CHUNKS_PER_READ}"
        ));
        let rows = self.read(query.bind(job_id).bind(first)).await?;
        rows.iter().map(|row| Ok((row.try_get(0)?, Arc::new(decode(row, "body")?)))).collect()
    }
}
