use std::ops::Range;

use futures_util::TryStreamExt;

use super::*;
use crate::proto::UploadPart;

on_every_store!(
    an_input_is_read_in_order_and_goes_with_its_job,
    an_upload_that_was_given_up_cannot_become_a_job,
);

/// Chunks that are told apart by their number of parts. Every fifth is of sites.
fn chunks(ordinals: Range<usize>) -> Vec<InputChunk> {
    let chunk = |ordinal| InputChunk {
        ordinal: ordinal as i64,
        lane: if ordinal % 5 == 0 { Lane::Sites } else { Lane::Points },
        chunk: Chunk { parts: vec![UploadPart::default(); ordinal] }.into(),
    };
    ordinals.map(chunk).collect()
}

async fn read(store: &Store, lane: Option<Lane>) -> Vec<usize> {
    store.chunks("a", lane).map_ok(|chunk| chunk.parts.len()).try_collect().await.unwrap()
}

async fn an_input_is_read_in_order_and_goes_with_its_job(location: &Location) {
    let (store, spec) = (open(location).await, JobSpec::default());
    store.stage("a", true, chunks(0..9), HOUR).await.unwrap();
    store.purge().await.unwrap();
    store.stage("a", false, chunks(9..18), HOUR).await.unwrap();
    assert_eq!(store.job(OWNER, "a").await, Ok(None));
    let new = NewJob { staged: true, chunks: chunks(18..20), ..new_job("a", &spec) };
    store.submit(new, 1).await.unwrap().unwrap();
    // A client that hangs up during the commit abandons what may already be a job.
    store.abandon("a").await.unwrap();
    store.purge().await.unwrap();
    assert_eq!(read(&store, None).await, Vec::from_iter(0..20));
    assert_eq!(read(&store, Some(Lane::Sites)).await, [0, 5, 10, 15]);

    store.delete(OWNER, "a").await.unwrap();
    store.purge().await.unwrap();
    assert_eq!(read(&store, None).await, [0; 0]);
}

async fn an_upload_that_was_given_up_cannot_become_a_job(location: &Location) {
    let (store, spec) = (open(location).await, JobSpec::default());
    store.stage("a", true, chunks(0..2), HOUR).await.unwrap();
    store.abandon("a").await.unwrap();
    assert!(store.stage("a", false, chunks(2..3), HOUR).await.is_err());
    store.purge().await.unwrap();
    assert!(store.submit(NewJob { staged: true, ..new_job("a", &spec) }, 1).await.is_err());
    assert_eq!((read(&store, None).await.len(), store.exists("a").await), (0, Ok(false)));
}
