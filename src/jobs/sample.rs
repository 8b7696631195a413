//! Enough of a job's input to draw it.

use std::pin::pin;
use std::sync::Arc;

use async_stream::try_stream;
use futures_util::{Stream, TryStreamExt};
use prost::Message;

use super::error::Result;
use super::queue::Jobs;
use super::store::Lane;
use crate::proto::upload_part::Part;
use crate::proto::{PointBatch, SamplePointsRequest, SamplePointsResponse};

const USUAL_POINTS: u32 = 100_000;

impl Jobs {
    /// The existing disks, and then the sample.
    pub async fn sample(
        self: Arc<Self>,
        owner: String,
        request: SamplePointsRequest,
    ) -> Result<impl Stream<Item = Result<SamplePointsResponse>>> {
        let place = self.downloads.enter(&owner)?;
        let job = self.stored(&owner, &request.job_id).await?;
        let wanted = if request.most_points == 0 { USUAL_POINTS } else { request.most_points };
        let random = fastrand::Rng::with_seed(0);
        let mut sampler = Sampler { wanted: wanted.into(), unseen: job.points, random };
        Ok(try_stream! {
            let _place = place;
            for lane in [Lane::Sites, Lane::Points] {
                let mut chunks = pin!(self.store.chunks(&job.id, Some(lane)));
                while let Some(chunk) = chunks.try_next().await? {
                    // No reply is larger than the message that its part came in.
                    for part in chunk.parts() {
                        let mut reply = SamplePointsResponse::default();
                        match part {
                            Part::Points(batch) => reply.points = Some(sampler.pick(batch)),
                            Part::Existing(batch) => reply.existing = Some(batch.clone()),
                            Part::Sites(batch) if !batch.capacities.is_empty() => {
                                reply.sites_have_capacities = true;
                            }
                            _ => continue,
                        }
                        if reply.points.as_ref().is_none_or(|picked| picked.encoded_len() > 0) {
                            yield reply;
                        }
                    }
                }
            }
            self.check_kept(&owner, &job.id).await?;
        })
    }
}

/// Selection sampling: every point is as likely, and all are kept if they fit.
struct Sampler {
    wanted: u64,
    unseen: u64,
    random: fastrand::Rng,
}

impl Sampler {
    fn pick(&mut self, batch: &PointBatch) -> PointBatch {
        let mut picked = PointBatch::default();
        for at in 0..batch.len() {
            if self.random.u64(..self.unseen.max(1)) < self.wanted {
                self.wanted -= 1;
                picked.x.extend(batch.x.get(at));
                picked.y.extend(batch.y.get(at));
                picked.weights.extend(batch.weights.get(at));
                picked.ids.extend(batch.ids.get(at).cloned());
            }
            self.unseen = self.unseen.saturating_sub(1);
        }
        picked
    }
}
