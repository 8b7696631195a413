use std::pin::pin;

use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt};

use super::*;
use crate::proto::Progress;

on_every_store!(
    the_unfinished_jobs_come_with_all_that_decides_their_turn,
    replicas_that_race_never_claim_the_same_job,
    a_lease_that_is_renewed_is_not_rescued,
    a_worker_that_has_lost_its_job_can_change_nothing,
    an_append_can_be_repeated_but_cannot_skip_or_follow_the_end,
    a_hand_back_uses_up_no_attempt,
    a_follower_gets_each_event_once_from_another_replica,
    readers_that_are_no_longer_polled_hold_up_nobody,
);

async fn the_unfinished_jobs_come_with_all_that_decides_their_turn(location: &Location) {
    let store = open(location).await;
    for (id, priority) in [("a", 0), ("b", -1), ("c", 5), ("d", 0)] {
        submit_spec(&store, id, JobSpec { priority, ..JobSpec::default() }).await;
    }
    store.cancel(OWNER, "d").await.unwrap();
    let progress = Progress { elapsed: HOUR.try_into().ok(), ..Progress::default() };
    store.append(&claim_lapsed(&store, "c").await.lease, &[step(1)], Some(progress)).await.unwrap();
    // The databases' clocks tell milliseconds.
    tokio::time::sleep(Duration::from_millis(5)).await;
    rescue(&store).await;
    claim(&store, "a").await;

    let mut jobs = store.unfinished().await.unwrap();
    jobs.sort_by_key(|job| job.create_time);
    let told = jobs.iter().map(|it| (&*it.id, it.is_running, it.priority, it.attempts, it.spent));
    let none = Duration::ZERO;
    let expected = [("a", true, 0, 1, none), ("b", false, -1, 0, none), ("c", false, 5, 1, HOUR)];
    assert_eq!(Vec::from_iter(told), expected);
    assert!(jobs.iter().all(|job| job.owner == OWNER && job.waited < HOUR));
    assert!(jobs[2].waited < jobs[1].waited);
}

async fn replicas_that_race_never_claim_the_same_job(location: &Location) {
    let replicas = open_twice(location).await;
    let ids: Vec<_> = (10..50).map(|number| number.to_string()).collect();
    join_all(ids.iter().map(|id| submit(&replicas[0], id))).await;
    let race = |id| replicas.iter().map(move |at| at.claim(id, HOUR, u32::MAX));
    let claims = join_all(ids.iter().map(String::as_str).flat_map(race)).await;
    let claimed = claims.into_iter().filter_map(Result::unwrap).map(|claim| claim.job.id);
    assert_eq!(Vec::from_iter(claimed), ids);
}

async fn a_lease_that_is_renewed_is_not_rescued(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    let lease = claim_lapsed(&store, "a").await.lease;
    assert_eq!(store.renew(&lease, HOUR).await, Ok(false));
    assert_eq!(rescue(&store).await, [""; 0]);
}

async fn a_worker_that_has_lost_its_job_can_change_nothing(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    let old = claim_lapsed(&store, "a").await;
    store.append(&old.lease, &[step(1)], None).await.unwrap();
    assert_eq!(rescue(&store).await, ["a"]);
    assert_eq!(store.append(&old.lease, &[step(2)], None).await, Err(StoreError::LeaseLost));

    assert!(store.claim("a", HOUR, 1).await.unwrap().is_none());
    let new = claim(&store, "a").await;
    assert_eq!((new.job.attempts, new.last_sequence), (2, 1));
    let late_end = store.append(&old.lease, &[ending(2, &old.job)], None).await;
    assert_eq!(late_end, Err(StoreError::LeaseLost));
    assert_eq!(store.renew(&old.lease, HOUR).await, Err(StoreError::LeaseLost));
    store.hand_back(&old.lease).await.unwrap();
    assert_eq!(store.job(OWNER, "a").await.unwrap(), Some(new.job));
    assert_eq!(sequences(&store, "a").await, [1]);
}

async fn an_append_can_be_repeated_but_cannot_skip_or_follow_the_end(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    let Claim { lease, job, .. } = claim(&store, "a").await;
    for batch in [vec![step(1), step(2)], vec![ending(3, &job)]] {
        assert!(store.append(&lease, &[step(4)], None).await.is_err());
        store.append(&lease, &batch, None).await.unwrap();
        store.append(&lease, &batch, None).await.unwrap();
    }
    assert!(store.append(&lease, &[step(4)], None).await.is_err());
    store.hand_back(&lease).await.unwrap();
    assert!(store.extent(OWNER, "a").await.unwrap().unwrap().finished);
    assert_eq!(sequences(&store, "a").await, [1, 2, 3]);
}

async fn a_hand_back_uses_up_no_attempt(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    let first = claim(&store, "a").await;
    store.hand_back(&first.lease).await.unwrap();
    store.hand_back(&first.lease).await.unwrap();
    assert_eq!(claim(&store, "a").await.job, first.job);
    assert_eq!(store.renew(&first.lease, HOUR).await, Err(StoreError::LeaseLost));
}

async fn a_follower_gets_each_event_once_from_another_replica(location: &Location) {
    // Nothing relays signals here, so the followers have to poll.
    let [writer, reader] = open_twice(location).await;
    submit(&writer, "a").await;
    let lease = claim(&writer, "a").await.lease;
    let write = async {
        for sequence in 1..=40 {
            writer.append(&lease, &[step(sequence)], None).await.unwrap();
        }
    };
    let follow = async |seen| {
        let (mut follower, mut got) = (reader.follow("a", seen, 0), Vec::new());
        while got.last() != Some(&40) {
            let batches = follower.next().await.unwrap().unwrap();
            got.extend(batches.iter().map(|batch| batch[0].event.sequence));
        }
        assert!(got.into_iter().eq(seen + 1..=40));
        follower
    };
    let ((), mut ahead, _) = tokio::join!(write, follow(0), follow(0));
    // These start behind what the feed has kept, and inside it.
    tokio::join!(follow(3), follow(35));
    writer.delete(OWNER, "a").await.unwrap();
    assert!(ahead.next().await.unwrap().is_none());
}

async fn readers_that_are_no_longer_polled_hold_up_nobody(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    store.append(&claim(&store, "a").await.lease, &[step(1)], None).await.unwrap();
    // More of each kind than there are connections: at the feed, behind it, and reading the input.
    let mut followers: Vec<_> = (0..40).map(|index| store.follow("a", 0, index % 2)).collect();
    let mut events = pin!(join_all(followers.iter_mut().map(|follower| follower.next())));
    let mut inputs: Vec<_> = (0..20).map(|_| Box::pin(store.chunks("a", None))).collect();
    let mut chunks = pin!(join_all(inputs.iter_mut().map(StreamExt::next)));
    let _ = (events.as_mut().now_or_never(), chunks.as_mut().now_or_never());

    for stored in [0, 1] {
        let mut follower = store.follow("a", 0, stored);
        let batches = tokio::time::timeout(Duration::from_secs(20), follower.next()).await;
        assert_eq!(batches.unwrap().unwrap().unwrap()[0][0].event.sequence, 1);
    }
}
