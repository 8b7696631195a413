//! Gives back the polygons of a job's allowed area.

use std::pin::pin;
use std::sync::Arc;

use async_stream::try_stream;
use futures_util::{Stream, TryStreamExt};

use super::error::Result;
use super::queue::Jobs;
use super::store::Lane;
use crate::proto::upload_part::Part;
use crate::proto::{ListAreasRequest, ListAreasResponse};

impl Jobs {
    pub async fn areas(
        self: Arc<Self>,
        owner: String,
        request: ListAreasRequest,
    ) -> Result<impl Stream<Item = Result<ListAreasResponse>>> {
        let place = self.downloads.enter(&owner)?;
        let job = self.stored(&owner, &request.job_id).await?;
        Ok(try_stream! {
            let _place = place;
            let mut chunks = pin!(self.store.chunks(&job.id, Some(Lane::Sites)));
            while let Some(chunk) = chunks.try_next().await? {
                for part in chunk.parts() {
                    let (within, avoid) = match part {
                        Part::Within(batch) => (Some(batch.clone()), None),
                        Part::Avoid(batch) => (None, Some(batch.clone())),
                        _ => continue,
                    };
                    if within.iter().chain(&avoid).any(|batch| !batch.rings.is_empty()) {
                        yield ListAreasResponse { within, avoid };
                    }
                }
            }
            self.check_kept(&owner, &job.id).await?;
        })
    }
}
