use futures_util::future::join_all;

use super::*;

on_every_database!(
    replicas_that_start_together_migrate_once,
    a_store_from_a_newer_release_is_refused_untouched,
    a_second_replica_leaves_the_leases_of_the_first_alone,
);

async fn replicas_that_start_together_migrate_once(location: &Location) {
    let replicas = join_all((0..6).map(|_| open(location))).await;
    assert_eq!(rows(&replicas[5], "mostpoints_schema WHERE version = 1").await, 1);
}

async fn a_store_from_a_newer_release_is_refused_untouched(location: &Location) {
    let store = open(location).await;
    submit(&store, "a").await;
    claim(&store).await;
    store.write(sql("INSERT INTO mostpoints_schema VALUES (9999)")).await.unwrap();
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
