//! Each limit refuses at once, and by name.

use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, centres, points, scatter, set, sets};
use crate::{Fixture, eventually};

#[track_caller]
fn check(refusal: Status, limit: &str, may_retry: bool) {
    assert_eq!(refusal.code(), Code::ResourceExhausted, "{limit}: {refusal}");
    assert_eq!(refusal.get_details_quota_failure().unwrap().violations[0].subject, limit);
    assert!(refusal.message().contains(limit), "{refusal}");
    assert_eq!(refusal.get_details_retry_info().is_some(), may_retry, "{refusal}");
}

#[tokio::test]
async fn a_job_past_a_limit_is_refused_before_its_upload_ends() {
    let many = |count| Upload::small().with(Part::Points(scatter(count, 1.0, 1)));
    let two_days = prost_types::Duration { seconds: 2 * 86_400, nanos: 0 };
    for (flag, upload, limit) in [
        ("--max-points=4", many(1), "max_points"),
        ("--max-sites=1", Upload::small().with(Part::Sites(centres(&[0.0; 2], &[]))), "max_sites"),
        ("--max-disks=2", Upload::plane(1.0, 3), "max_disks"),
        ("--max-upload-size=1MiB", many(70_000), "max_upload_size"),
        ("--memory-limit=2MiB", many(70_000), "memory_limit"),
        (
            "--max-time-limit=1d",
            many(0).options(|o| o.time_limit = Some(two_days)),
            "max_time_limit",
        ),
        ("--upload-idle-timeout=1s", many(0), "upload_idle_timeout"),
        ("--workers=1", many(270_000), "message_size"),
    ] {
        let Fixture { client, .. } = &Fixture::new(&[flag]);
        check(client.submit_unfinished(upload).await.unwrap_err(), limit, false);
        client.submit(Upload::small()).await.unwrap();
    }
}

#[tokio::test]
async fn an_input_is_either_refused_for_memory_or_gets_disks() {
    let Fixture { client, .. } = &Fixture::new(&["--memory-limit=8MiB"]);
    let plain = |count| Upload::plane(1.0, 2).with(Part::Points(scatter(count, 300.0, 1)));
    // One weight makes the solver hold one for every point.
    let weighted = |count: usize| plain(count - 1).with(points(&[0.0], &[0.0], &[2.0]));
    let over_sets = |count| Upload::sets(&vec![1.0; count], 2).with(sets([set("a", &[0], &[])]));
    let kinds: [(&dyn Fn(usize) -> Upload, _); 3] =
        [(&plain, 60), (&weighted, 68), (&over_sets, 52)];
    for (upload, bytes_per_point) in kinds {
        let most = (8 << 20) / bytes_per_point;
        check(client.submit(upload(most + 1)).await.unwrap_err(), "memory_limit", false);
        assert!(!client.run(upload(most - 2)).await.solution.unwrap().disks.is_empty());
    }
}

#[tokio::test]
async fn a_worker_with_less_memory_than_the_replica_that_took_the_job_fails_it_by_the_limit_s_name()
{
    let Fixture { client, folder, .. } = &Fixture::new(&["--role=api"]);
    let _worker = Daemon::start(&sqlite_in(folder), &["--role=worker", "--memory-limit=8MiB"]);
    let job = client.run(Upload::staged()).await;
    assert_eq!(job.state(), JobState::Failed);
    assert!(job.failure.unwrap().message.contains("(limit: memory_limit)"));
}

#[tokio::test]
async fn a_job_whose_answer_might_not_fit_a_message_is_refused() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let long = "x".repeat(1000);
    let sites = Part::Sites(centres(&[0.0; 2000], &[long.as_str(); 2000]));
    let upload = Upload::small().with(sites.clone()).with(sites);
    client.submit(upload.clone().problem(|problem| problem.disks = 3000)).await.unwrap();
    let refusal = client.submit(upload.problem(|problem| problem.disks = 4000)).await;
    check(refusal.unwrap_err(), "message_size", false);
}

#[tokio::test]
async fn a_page_of_jobs_with_long_labels_fits_a_message() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let labels = (0..32).map(|name| (name.to_string(), "x".repeat(1024)));
    let upload = Upload::small().spec(|spec| spec.labels = labels.collect());
    for _ in 0..130 {
        client.submit(upload.clone()).await.unwrap();
    }
    let request = ListJobsRequest { page_size: 500, ..ListJobsRequest::default() };
    assert_eq!(client.list(request).await.unwrap().len(), 130);
}

#[tokio::test]
async fn a_full_queue_refuses_until_it_has_room() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api", "--max-queued-jobs=1"]);
    let id = client.submit(Upload::small()).await.unwrap().id;
    check(client.submit_unfinished(Upload::small()).await.unwrap_err(), "max_queued_jobs", true);
    client.cancel(&id).await.unwrap();
    client.submit(Upload::small()).await.unwrap();
}

#[tokio::test]
async fn an_owner_may_keep_only_so_many_streams_open() {
    let Fixture { client, .. } =
        &Fixture::new(&["--role=api", "--max-uploads=1", "--max-watchers=1"]);
    let id = client.submit(Upload::small()).await.unwrap().id;
    let watcher = client.watch(&id, 0).await.unwrap();
    check(client.watch(&id, 0).await.err().unwrap(), "max_watchers", true);
    drop(watcher);
    eventually("the place is free", async || client.watch(&id, 0).await.is_ok()).await;

    let open = || client.submit_unfinished(Upload::small());
    let refusal = tokio::select! { one = open() => one, other = open() => other };
    check(refusal.unwrap_err(), "max_uploads", true);
}

#[tokio::test]
async fn a_watcher_that_reads_nothing_holds_up_neither_the_job_nor_other_watchers() {
    let fixture = Fixture::new(&[]);
    // The 500,500 centres take 10 MB, far more than the connection will buffer.
    let upload = Upload::plane(1.0, 1000).with(Part::Points(scatter(1100, 1e4, 1)));
    let id = fixture.client.submit(upload).await.unwrap().id;
    let stalled = fixture.daemon.client().watch(&id, 0).await.unwrap();
    let events = fixture.client.events(&id).await;
    let late: Vec<_> = futures_util::TryStreamExt::try_collect(stalled).await.unwrap();
    assert!(late == events);
}
