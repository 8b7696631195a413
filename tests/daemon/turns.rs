//! Long jobs yield. `src/jobs/rota_tests.rs` has the shares and the waiting times.

use crate::support::client::{next, paused, started};
use crate::support::daemon::Daemon;
use crate::support::postgres::Postgres;
use crate::support::proto::*;
use crate::support::uploads::Upload;
use crate::{Fixture, eventually};

#[tokio::test]
async fn a_short_job_of_any_priority_gets_past_two_long_ones_which_use_up_no_attempt() {
    let Fixture { client, daemon, .. } = &Fixture::new(&["--max-attempts=1"]);
    let long = [client.start_endless().await.0, client.start_endless().await.0];
    for priority in [0, 5, -5] {
        let job = client.run(Upload::small().spec(|spec| spec.priority = priority)).await;
        assert_eq!(job.solution.unwrap().covered_weight, 18.0);
        let running = ListJobsRequest { states: vec![JobState::Running.into()], ..<_>::default() };
        let both_run = async || client.list(running.clone()).await.unwrap().len() == 2;
        eventually("the long jobs run again", both_run).await;
    }
    for id in &long {
        client.cancel(id).await.unwrap();
        let job = client.finished(id).await;
        assert_eq!((job.state(), job.attempts), (JobState::Cancelled, 1));
    }
    assert!(daemon.metric("jobs_yielded_total") >= 3.0);
    assert!(!daemon.lines("checkpoint restored").is_empty());
}

#[tokio::test]
async fn two_long_jobs_take_turns_on_one_worker_of_another_replica() {
    let Some(postgres) = Postgres::shared() else { return };
    let database = postgres.database();
    let api = Daemon::start(&database, &["--role=api"]);
    let _worker = Daemon::start(&database, &["--role=worker", "--workers=1", "--turn=500ms"]);
    let client = api.client();
    for (_, mut events) in [client.start_endless().await, client.start_endless().await] {
        for _ in 0..2 {
            assert!(next(&mut events, paused).await);
            assert_eq!(next(&mut events, started).await, 1);
        }
    }
}

#[tokio::test]
async fn a_job_that_has_yielded_waits_with_its_time_left_and_ends_with_its_answer_if_cancelled() {
    let Fixture { client, .. } = &Fixture::new(&["--workers=1", "--turn=1s"]);
    let (id, mut events) = client.start_endless().await;
    client.submit(Upload::endless().spec(|spec| spec.priority = 1)).await.unwrap();
    next(&mut events, paused).await;
    eventually("it waits", async || client.get(&id).await.unwrap().queue_position == 1).await;
    let job = client.get(&id).await.unwrap();
    let [left, spent] = [job.time_left, job.progress.unwrap().elapsed]
        .map(|time| std::time::Duration::try_from(time.unwrap()).unwrap());
    assert_eq!((job.state(), (left + spent).as_secs_f64()), (JobState::Queued, 600.0));

    client.cancel(&id).await.unwrap();
    let job = client.finished(&id).await;
    assert_eq!((job.state(), job.queue_position, job.time_left), (JobState::Cancelled, 0, None));
    assert!(job.solution.unwrap().covered_weight > 0.0);
}

#[tokio::test]
async fn waiting_jobs_show_their_places_in_the_order_that_they_then_begin() {
    let mut fixture = Fixture::new(&["--role=api"]);
    for priority in [0, -1, 5, 0] {
        fixture.client.submit(Upload::small().spec(|spec| spec.priority = priority)).await.unwrap();
    }
    let mut jobs = fixture.client.all_jobs().await;
    assert_eq!(Vec::from_iter(jobs.iter().rev().map(|job| job.queue_position)), [2, 4, 1, 3]);
    fixture.restart(&["--workers=1"]);
    jobs.sort_by_key(|job| job.queue_position);
    for (at, job) in jobs.iter().enumerate() {
        assert_eq!(fixture.daemon.await_nth_line("job started", at)["span"]["job"], job.id);
    }
}
