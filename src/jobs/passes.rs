//! Passes over a job's stored points, which keep the runtime's threads free.

use std::pin::pin;

use futures_util::TryStreamExt;

use super::queue::Jobs;
use super::store::{Lane, StoreError};
use crate::proto::PointBatch;

impl Jobs {
    /// Shows each batch of a job's points to `add`.
    pub(super) async fn fold_points<T: Send + 'static>(
        &self,
        job_id: &str,
        mut sum: T,
        add: fn(&mut T, &PointBatch),
    ) -> Result<T, StoreError> {
        let mut chunks = pin!(self.store.chunks(job_id, Some(Lane::Points)));
        while let Some(chunk) = chunks.try_next().await? {
            let add_all = move || {
                chunk.points().for_each(|batch| add(&mut sum, batch));
                sum
            };
            sum = off_runtime(add_all).await?;
        }
        Ok(sum)
    }
}

pub async fn off_runtime<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, StoreError> {
    tokio::task::spawn_blocking(work).await.map_err(|error| StoreError::Broken(error.to_string()))
}
