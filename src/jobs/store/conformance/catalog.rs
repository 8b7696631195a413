use futures_util::future::join_all;

use super::*;
use crate::proto::{Disk, Progress, Solution};

on_every_store!(
    a_job_comes_back_whole_but_only_to_its_owner,
    racing_submits_keep_to_request_ids_and_to_the_queue_limit,
    a_list_filters_and_goes_on_from_a_removed_job,
    a_cancel_ends_a_waiting_job_and_marks_one_that_has_begun,
    only_finished_jobs_expire,
    ids_are_found_by_their_start_or_their_end_among_the_owners_jobs,
);

async fn a_job_comes_back_whole_but_only_to_its_owner(location: &Location) {
    let store = open(location).await;
    let queued = submit(&store, "a").await;
    assert_eq!(store.job(OWNER, "a").await, Ok(Some(queued)));

    let Claim { lease, mut job, .. } = claim(&store, "a").await;
    let brief = Solution { covered_weight: 7.0, ..Solution::default() };
    job.solution = Some(Solution { disks: vec![Disk::default()], ..brief.clone() });
    let last = ending(2, &job);
    let whole = last.finished().unwrap().clone();
    store.append(&lease, &[step(1), last], None).await.unwrap();

    assert_eq!(store.job("bob", "a").await, Ok(None));
    assert_eq!(store.delete("bob", "a").await, Ok(false));
    assert_eq!(store.list("bob", &Filter::default(), 9).await, Ok(vec![]));
    assert_eq!(store.job(OWNER, "a").await, Ok(Some(whole.clone())));
    let listed = Job { solution: Some(brief), ..whole };
    assert_eq!(store.list(OWNER, &Filter::default(), 9).await, Ok(vec![listed]));
}

async fn racing_submits_keep_to_request_ids_and_to_the_queue_limit(location: &Location) {
    let replicas = open_twice(location).await;
    let race = async |ids: [&str; 4], request_id: &str| {
        let spec = JobSpec { request_id: request_id.into(), ..JobSpec::default() };
        let submits =
            replicas.iter().cycle().zip(ids).map(|(at, id)| at.submit(new_job(id, &spec), 3));
        let outcomes = join_all(submits).await.into_iter();
        outcomes.filter_map(|outcome| outcome.unwrap().err()).collect::<Vec<_>>()
    };
    let refusals = race(["a", "b", "c", "d"], "once").await;
    let winner = &replicas[0].list(OWNER, &Filter::default(), 9).await.unwrap()[0];
    assert_eq!(refusals, [0; 3].map(|_| Refusal::Repeat(winner.id.clone())));
    assert_eq!(race(["e", "f", "g", "h"], "").await, [Refusal::QueueFull, Refusal::QueueFull]);
}

async fn a_list_filters_and_goes_on_from_a_removed_job(location: &Location) {
    let store = open(location).await;
    let labels = |names: &str| names.chars().map(|name| (name.into(), "'é'".into())).collect();
    let mut jobs = Vec::new();
    for (id, names) in [("a", "xy"), ("b", "x"), ("c", "xyz"), ("d", "")] {
        let spec = JobSpec { labels: labels(names), ..JobSpec::default() };
        jobs.push(submit_spec(&store, id, spec).await);
    }
    claim(&store, "a").await;
    let ids = async |filter, most| -> String {
        store.list(OWNER, &filter, most).await.unwrap().into_iter().map(|job| job.id).collect()
    };
    assert_eq!(ids(Filter::default(), 3).await, "dcb");
    assert_eq!(ids(Filter { labels: labels("xy"), ..Filter::default() }, 9).await, "ca");
    assert_eq!(ids(Filter { states: vec![JobState::Running], ..Filter::default() }, 9).await, "a");
    store.delete(OWNER, "c").await.unwrap();
    let before = Some(Cursor::at(&jobs[2]));
    assert_eq!(ids(Filter { before, ..Filter::default() }, 9).await, "ba");
    let backlog = store.backlog().await.unwrap();
    assert_eq!((backlog.queued, backlog.running), (2, 1));
}

async fn a_cancel_ends_a_waiting_job_and_marks_one_that_has_begun(location: &Location) {
    let store = open(location).await;
    submit(&store, "begun").await;
    let lease = claim(&store, "begun").await.lease;
    store.append(&lease, &[step(1)], Some(Progress::default())).await.unwrap();
    submit(&store, "waiting").await;
    submit_spec(&store, "urgent", JobSpec { priority: i32::MAX, ..JobSpec::default() }).await;

    assert_eq!(store.cancel("bob", "waiting").await, Ok(false));
    assert_eq!(store.cancel(OWNER, "waiting").await, Ok(true));
    assert_eq!(store.cancel(OWNER, "waiting").await, Ok(false));
    assert_eq!(store.job(OWNER, "waiting").await.unwrap().unwrap().state(), JobState::Cancelled);
    assert_eq!(sequences(&store, "waiting").await, [1]);

    assert_eq!(store.cancel(OWNER, "begun").await, Ok(false));
    assert_eq!(store.renew(&lease, HOUR).await, Ok(true));
    store.hand_back(&lease).await.unwrap();
    let first = store.unfinished().await.unwrap().into_iter().max_by_key(|job| job.priority);
    assert_eq!(first.unwrap().id, "begun");
    assert!(claim(&store, "begun").await.cancel_requested);
}

async fn only_finished_jobs_expire(location: &Location) {
    let store = open(location).await;
    submit(&store, "finished").await;
    submit(&store, "waiting").await;
    store.cancel(OWNER, "finished").await.unwrap();
    assert_eq!(store.expire(HOUR).await, Ok(0));
    assert_eq!(store.expire(Duration::ZERO).await, Ok(1));
    assert_eq!(
        (store.exists("finished").await, store.exists("waiting").await),
        (Ok(false), Ok(true))
    );
}

async fn ids_are_found_by_their_start_or_their_end_among_the_owners_jobs(location: &Location) {
    let store = open(location).await;
    join_all(["ab-01", "01-cd", "e-01-f"].map(|id| submit(&store, id))).await;
    let mut found = store.ids_like(OWNER, "01", 9).await.unwrap();
    found.sort();
    assert_eq!(found, ["01-cd", "ab-01"]);
    assert_eq!(store.ids_like(OWNER, "01", 1).await.unwrap().len(), 1);
    assert_eq!(store.ids_like("bob", "01", 9).await, Ok(vec![]));
}
