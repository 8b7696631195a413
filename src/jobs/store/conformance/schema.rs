use futures_util::future::join_all;

use super::*;

on_every_database!(
    replicas_that_start_together_migrate_once,
    a_store_from_a_newer_release_is_refused_untouched,
    a_second_replica_leaves_the_leases_of_the_first_alone,
    an_expired_job_leaves_no_row_behind,
);

async fn replicas_that_start_together_migrate_once(location: &Location) {
    join_all((0..6).map(|_| open(location))).await;
    assert_eq!(rows(location, "SELECT 1 FROM mostpoints_schema WHERE version = 1").await, 1);
}

async fn a_store_from_a_newer_release_is_refused_untouched(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    claim(&store).await;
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
    claim(&first).await;
    assert_eq!(rescue(&open(location).await).await, [""; 0]);
}

async fn an_expired_job_leaves_no_row_behind(location: &Location) {
    let store = open(location).await;
    let spec = JobSpec { labels: [("k".into(), "v".into())].into(), ..JobSpec::default() };
    let chunks = vec![InputChunk { ordinal: 0, lane: Lane::Points, chunk: Arc::default() }];
    store.submit(NewJob { chunks, ..new_job("a", &spec) }, 1).await.unwrap().unwrap();
    store.cancel(OWNER, "a").await.unwrap();
    let all = "SELECT id FROM jobs UNION ALL SELECT job_id FROM labels \
               UNION ALL SELECT job_id FROM event_batches \
               UNION ALL SELECT job_id FROM input_chunks UNION ALL SELECT job_id FROM loose_inputs";
    assert_eq!(rows(location, all).await, 4);
    store.expire(Duration::ZERO).await.unwrap();
    store.purge().await.unwrap();
    assert_eq!(rows(location, all).await, 0);
}
