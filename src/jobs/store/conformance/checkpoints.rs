use super::*;
use crate::proto::Progress;

on_every_store!(
    checkpoints_of_any_size_replace_each_other,
    a_worker_that_has_lost_its_job_leaves_the_checkpoint_alone,
    a_head_start_outlives_the_job_that_it_came_from,
);

fn noise(bytes: usize) -> Vec<u8> {
    let mut noise = vec![0; bytes];
    fastrand::Rng::with_seed(bytes as u64).fill(&mut noise);
    noise
}

async fn checkpoints_of_any_size_replace_each_other(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    let lease = claim(&store, "a").await.lease;
    assert_eq!(store.checkpoint("a").await, Ok(None));
    for (serial, size) in (1..).zip([9 << 20, 1, 4 << 20]) {
        for _ in 0..2 {
            store.put_checkpoint(&lease, serial, &noise(size)).await.unwrap();
        }
        assert!(store.checkpoint("a").await == Ok(Some(noise(size))), "{size}");
    }
    store.remove_checkpoint(&lease).await.unwrap();
    assert_eq!(store.checkpoint("a").await, Ok(None));
}

async fn a_worker_that_has_lost_its_job_leaves_the_checkpoint_alone(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    let old = claim_lapsed(&store, "a").await.lease;
    store.put_checkpoint(&old, 7, b"old").await.unwrap();
    rescue(&store).await;
    assert_eq!(store.put_checkpoint(&old, 8, b"late").await, Err(StoreError::LeaseLost));

    let new = claim(&store, "a").await.lease;
    assert_eq!(store.checkpoint("a").await, Ok(Some(b"old".into())));
    store.put_checkpoint(&new, 1, b"new").await.unwrap();
    assert_eq!(store.put_checkpoint(&old, 9, b"late").await, Err(StoreError::LeaseLost));
    assert_eq!(store.remove_checkpoint(&old).await, Err(StoreError::LeaseLost));
    assert_eq!(store.checkpoint("a").await, Ok(Some(b"new".into())));
}

async fn a_head_start_outlives_the_job_that_it_came_from(location: &Location) {
    let (store, spec) = (open(location).await, JobSpec::default());
    submit(&store, "a").await;
    store.put_checkpoint(&claim(&store, "a").await.lease, 5, &noise(5 << 20)).await.unwrap();
    let progress = Some(Progress { disks: 2, ..Progress::default() });
    let head_start =
        HeadStart { events: vec![step(1), step(2)], progress, checkpoint_of: Some("a".into()) };
    store.submit(NewJob { head_start, ..new_job("b", &spec) }, 9).await.unwrap().unwrap();
    store.delete(OWNER, "a").await.unwrap();

    assert_eq!(store.checkpoint("a").await, Ok(None));
    assert!(store.checkpoint("b").await == Ok(Some(noise(5 << 20))));
    let Claim { lease, job, last_sequence, .. } = claim(&store, "b").await;
    assert_eq!((job.progress, last_sequence), (progress, 2));
    store.append(&lease, &[step(3)], None).await.unwrap();
    assert_eq!(sequences(&store, "b").await, [1, 2, 3]);
    store.put_checkpoint(&lease, 1, b"own").await.unwrap();
    assert_eq!(store.checkpoint("b").await, Ok(Some(b"own".into())));
}
