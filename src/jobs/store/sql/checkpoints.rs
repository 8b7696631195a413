//! A job's checkpoint, in pieces of a few megabytes.
//!
//! Each piece is a transaction, so that a large checkpoint holds up no other job. The last one
//! removes the checkpoint before, so a job has one whole checkpoint at most, and never loses it.

use async_trait::async_trait;

use super::database::{Sql, Transaction};
use super::driver::sql;
use crate::jobs::store::backend::{Lease, Searches};
use crate::jobs::store::error::{Result, StoreError};

const PIECE_BYTES: usize = 4 << 20;

/// Picks the pieces of the whole checkpoint of the job `$1`.
const OF_THE_WHOLE: &str = "job_id = $1 AND (fence, serial) IN \
    (SELECT fence, serial FROM checkpoint_pieces WHERE job_id = $1 AND following = 0)";

#[async_trait]
impl Searches for Sql {
    async fn put_checkpoint(&self, lease: &Lease, serial: i64, bytes: &[u8]) -> Result<()> {
        for (following, piece) in bytes.rchunks(PIECE_BYTES).enumerate().rev() {
            let named = |text| sql(text).bind(lease.job_id.as_str()).bind(lease.fence).bind(serial);
            let mut tx = self.begin().await?;
            tx.hold(lease).await?;
            tx.writes.check_room().await?;
            let insert = "INSERT INTO checkpoint_pieces VALUES ($1, $2, $3, $4, $5) \
                          ON CONFLICT DO NOTHING";
            tx.run(named(insert).bind(following as i64).bind(piece.to_vec())).await?;
            if following == 0 {
                let older = "DELETE FROM checkpoint_pieces \
                             WHERE job_id = $1 AND (fence, serial) < ($2, $3)";
                tx.run(named(older)).await?;
            }
            tx.commit(&[]).await?;
        }
        Ok(())
    }

    async fn checkpoint(&self, job_id: &str) -> Result<Option<Vec<u8>>> {
        let (mut bytes, mut below) = (None::<Vec<u8>>, i64::MAX);
        while below > 0 {
            let next = sql(format!(
                "SELECT following, body FROM checkpoint_pieces WHERE {OF_THE_WHOLE} \
                 AND following < $2 ORDER BY following DESC LIMIT 1"
            ));
            let rows = self.read(next.bind(job_id).bind(below)).await?;
            let Some(row) = rows.first() else { break };
            below = row.integer("following")?;
            bytes.get_or_insert_default().extend_from_slice(row.bytes("body")?);
        }
        Ok(bytes)
    }

    async fn remove_checkpoint(&self, lease: &Lease) -> Result<()> {
        let mut tx = self.begin().await?;
        tx.hold(lease).await?;
        let remove = sql("DELETE FROM checkpoint_pieces WHERE job_id = $1");
        tx.run(remove.bind(lease.job_id.as_str())).await?;
        tx.commit(&[]).await
    }
}

impl Transaction<'_> {
    /// Checks the fence, and keeps the job from being taken over until the commit.
    async fn hold(&mut self, lease: &Lease) -> Result<()> {
        let rows = self.run(lease.update("lease_end = lease_end", "RETURNING 1")).await?;
        if rows.is_empty() { Err(StoreError::LeaseLost) } else { Ok(()) }
    }

    pub(super) async fn copy_checkpoint(&mut self, from: &str, to: &str) -> Result<()> {
        let copy = sql(format!(
            "INSERT INTO checkpoint_pieces \
             SELECT $2, 0, 0, following, body FROM checkpoint_pieces WHERE {OF_THE_WHOLE}"
        ));
        self.run(copy.bind(from).bind(to)).await.map(drop)
    }
}
