//! What can be had of a job that has not finished: its best answer, and its points.

use futures_util::TryStreamExt;
use nix::sys::signal::Signal;
use tonic::Code;

use crate::Fixture;
use crate::support::client::{Client, iteration, next};
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, centres, scatter, set, sets};

/// An endless job on named sites, beside an existing disk.
fn on_sites() -> Upload {
    let PointBatch { x, y, .. } = scatter(6000, 100.0, 2);
    let ids = (0..x.len()).map(|site| format!("site {site}")).collect();
    let existing = SiteBatch { y: vec![50.0], ..centres(&[50.0], &["old"]) };
    Upload::endless()
        .with(Part::Sites(SiteBatch { x, y, ids, ..Default::default() }))
        .with(Part::Existing(existing))
}

/// An endless job of sets that each come in two parts. The first is an existing one.
fn of_sets() -> Upload {
    let mut random = fastrand::Rng::with_seed(1);
    let mut half = || Vec::from_iter((0..10).map(|_| random.u32(..2000)));
    let all = (0..3000).flat_map(|site| {
        let first = PointSet { existing: site == 0, ..set(&format!("site {site}"), &half(), &[]) };
        [first, PointSet { continues: true, ..set("", &half(), &[]) }]
    });
    Upload::sets(&[1.0; 2000], 120).with(sets(Vec::from_iter(all))).options(|it| it.threads = 1)
}

/// Submits a job, and returns it with the weight of its first answer for five disks.
async fn begin(client: &Client, upload: Upload) -> (String, f64) {
    let id = client.submit(upload).await.unwrap().id;
    let mut events = client.watch(&id, 0).await.unwrap();
    let fifth = |event: &Event| iteration(event).filter(|it| it.disks == 5).cloned();
    (id, next(&mut events, fifth).await.covered_weight)
}

/// Its disks must have their sites' ids, and the assignments must add up to its weight.
async fn check(client: &Client, id: &str, solution: &Solution, reported: f64) {
    assert!(reported <= solution.covered_weight && solution.covered_weight < solution.upper_bound);
    let added: f64 = solution.disks.iter().map(|disk| disk.added_weight).sum();
    assert!(solution.existing_weight > 0.0);
    assert_eq!(solution.existing_weight + added, solution.covered_weight);
    for disk in &solution.disks {
        assert_eq!(disk.site_id, format!("site {}", disk.centre.unwrap().site_index()));
    }
    let (_, assigned) = client.assignments_to(id, Some(solution.clone())).await.unwrap();
    let count = |wanted: fn(&&i32) -> bool| assigned.disks.iter().filter(wanted).count() as f64;
    assert_eq!(
        [count(|&&disk| disk < 0), count(|&&disk| disk > 0)],
        [solution.existing_weight, added]
    );
}

#[tokio::test]
async fn a_running_job_gives_its_best_disks_with_their_ids_and_assignments_and_goes_on() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    for upload in [on_sites(), of_sets()] {
        let (id, reported) = begin(client, upload).await;
        let solution = client.best_so_far(&id).await.unwrap().solution.unwrap();
        assert_eq!(solution.stop_reason(), StopReason::Unfinished);
        check(client, &id, &solution, reported).await;
        let job = client.get(&id).await.unwrap();
        assert_eq!((job.state(), job.solution), (JobState::Running, None));

        client.cancel(&id).await.unwrap();
        let ended = client.finished(&id).await;
        assert_eq!(client.best_so_far(&id).await.unwrap(), ended);
    }
}

#[tokio::test]
async fn a_job_that_has_used_up_its_attempts_keeps_its_best_answer() {
    let flags = ["--max-attempts=1"];
    let mut fixture = Fixture::new(&flags);
    let (id, reported) = begin(&fixture.client, on_sites()).await;
    fixture.daemon.stop(Signal::SIGKILL);
    fixture.restart(&flags);
    let job = fixture.client.finished(&id).await;
    let solution = job.solution.as_ref().unwrap();
    assert_eq!((job.state(), solution.stop_reason()), (JobState::Failed, StopReason::MaxAttempts));
    assert_eq!(Code::from(job.failure.unwrap().code), Code::Aborted);
    check(&fixture.client, &id, solution, reported).await;
    let given = fixture.client.assignments_to(&id, Some(solution.clone())).await.unwrap();
    assert_eq!(fixture.client.assignments(&id).await.unwrap(), given);
}

#[tokio::test]
async fn a_job_that_has_not_begun_has_no_answer_and_a_false_one_is_refused() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let id = client.submit(Upload::small()).await.unwrap().id;
    assert_eq!(client.best_so_far(&id).await.unwrap().solution, None);
    let disk = Disk { centre: Some(Centre { x: f64::NAN, ..<_>::default() }), ..<_>::default() };
    for (solution, field) in [
        (Solution { disks: vec![Disk::default(), disk], ..<_>::default() }, "solution.disks[1]"),
        (Solution { widening: -1.0, ..<_>::default() }, "solution.widening"),
    ] {
        let refusal = client.assignments_to(&id, Some(solution)).await.unwrap_err();
        assert!(refusal.code() == Code::InvalidArgument && refusal.message().starts_with(field));
    }
}

#[tokio::test]
async fn a_sample_has_the_existing_disks_and_as_many_points_as_asked_from_all_over_the_input() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let sample = async |upload, most_points| {
        let request =
            SamplePointsRequest { job_id: client.submit(upload).await.unwrap().id, most_points };
        let replies = client.rpc().sample_points(request).await.unwrap().into_inner();
        replies.try_collect::<Vec<_>>().await.unwrap()
    };
    let existing = centres(&[9.0], &["old"]);
    let all = sample(Upload::small().with(Part::Existing(existing.clone())), 0).await;
    assert_eq!(all[0].existing, Some(existing));
    assert_eq!(
        Vec::from_iter(all.into_iter().filter_map(|it| it.points).map(Part::Points)),
        Upload::small().batches
    );

    let some = sample(Upload::staged(), 1000).await;
    assert_eq!(some, sample(Upload::staged(), 1000).await);
    let counts = Vec::from_iter(some.iter().flat_map(|it| &it.points).map(|batch| batch.x.len()));
    assert_eq!(counts.iter().sum::<usize>(), 1000);
    assert_eq!(counts.iter().filter(|count| (200..300).contains(*count)).count(), 4);
}
