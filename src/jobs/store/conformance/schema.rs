use futures_util::future::join_all;

use super::*;

on_every_database!(
    replicas_that_start_together_migrate_once,
    a_store_from_a_newer_release_is_refused_untouched,
    a_second_replica_leaves_the_leases_of_the_first_alone,
    an_expired_job_leaves_no_row_behind,
    a_checkpoint_that_was_cut_off_is_passed_over_and_then_removed,
);

async fn replicas_that_start_together_migrate_once(location: &Location) {
    join_all((0..6).map(|_| open(location))).await;
    assert_eq!(rows(location, "SELECT 1 FROM mostpoints_schema").await, 2);
}

async fn a_store_from_a_newer_release_is_refused_untouched(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    claim(&store, "a").await;
    rows(location, "INSERT INTO mostpoints_schema VALUES (9999)").await;
    store.close().await;
    drop(store);
    let bytes = || match location {
        Location::Sqlite(path) => std::fs::read(path).unwrap(),
        _ => Vec::new(),
    };
    let before = bytes();
    let refusal = Store::open(location, 4, HOUR).await.err().unwrap().to_string();
    assert!(refusal.contains("newer mostpoints") && refusal.contains("9999"), "{refusal}");
    assert!(bytes() == before);
}

async fn a_second_replica_leaves_the_leases_of_the_first_alone(location: &Location) {
    let first = open(location).await;
    submit(&first, "a").await;
    claim(&first, "a").await;
    assert_eq!(rescue(&open(location).await).await, [""; 0]);
}

async fn an_expired_job_leaves_no_row_behind(location: &Location) {
    let store = open(location).await;
    let spec = JobSpec { labels: [("k".into(), "v".into())].into(), ..JobSpec::default() };
    let chunks = vec![InputChunk { ordinal: 0, lane: Lane::Points, chunk: Arc::default() }];
    store.submit(NewJob { chunks, ..new_job("a", &spec) }, 1).await.unwrap().unwrap();
    let Claim { lease, job, .. } = claim(&store, "a").await;
    store.put_checkpoint(&lease, 1, b"search").await.unwrap();
    store.append(&lease, &[ending(1, &job)], None).await.unwrap();
    let all = "SELECT id FROM jobs UNION ALL SELECT job_id FROM labels \
               UNION ALL SELECT job_id FROM event_batches \
               UNION ALL SELECT job_id FROM checkpoint_pieces \
               UNION ALL SELECT job_id FROM input_chunks UNION ALL SELECT job_id FROM loose_inputs";
    assert_eq!(rows(location, all).await, 5);
    store.expire(Duration::ZERO).await.unwrap();
    store.purge().await.unwrap();
    assert_eq!(rows(location, all).await, 0);
}

async fn a_checkpoint_that_was_cut_off_is_passed_over_and_then_removed(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    let lease = claim(&store, "a").await.lease;
    store.put_checkpoint(&lease, 1, b"whole").await.unwrap();
    let first_of_two =
        "INSERT INTO checkpoint_pieces SELECT job_id, fence, 2, 1, body FROM checkpoint_pieces";
    rows(location, first_of_two).await;
    assert_eq!(store.checkpoint("a").await, Ok(Some(b"whole".into())));
    store.put_checkpoint(&lease, 3, b"next").await.unwrap();
    assert_eq!(rows(location, "SELECT 1 FROM checkpoint_pieces").await, 1);
}
