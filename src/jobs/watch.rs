//! Replays a job's events and follows it to its end.

use std::sync::Arc;

use async_stream::try_stream;
use futures_util::Stream;

use super::centres::Centres;
use super::error::{JobError, Result};
use super::ids::resolve;
use super::queue::Jobs;
use crate::proto::{Event, WatchJobRequest};

impl Jobs {
    /// Each event after the one that the request names, once and in order.
    pub async fn watch(
        self: Arc<Self>,
        owner: &str,
        request: WatchJobRequest,
    ) -> Result<impl Stream<Item = Result<Event>> + use<>> {
        let WatchJobRequest { job_id, after_sequence, omit_centres } = request;
        let place = self.watchers.enter(owner)?;
        let job_id = resolve(&self.store, owner, &job_id).await?;
        let extent = self.store.find(owner, &job_id).await?;
        let extent = extent.ok_or_else(|| JobError::not_found(&job_id))?;
        if after_sequence > extent.last_sequence {
            return Err(JobError::PastTheEnd { asked: after_sequence, last: extent.last_sequence });
        }
        let mut finished = extent.finished && after_sequence == extent.last_sequence;
        Ok(try_stream! {
            let _place = place;
            // An iteration's centres are known only from all the events before it.
            let seen = if omit_centres { after_sequence } else { 0 };
            let mut follower = self.store.follow(&job_id, seen, extent.last_sequence);
            let mut centres = Centres::default();
            while !finished {
                let batches = follower.next().await?.ok_or_else(|| JobError::not_found(&job_id))?;
                for batch in batches {
                    for stored in batch.iter() {
                        if !omit_centres {
                            centres.pass(stored);
                        }
                        if stored.event.sequence > after_sequence {
                            yield centres.fill(stored);
                        }
                        finished = stored.finished().is_some();
                    }
                }
            }
        })
    }
}
