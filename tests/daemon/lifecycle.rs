//! A job from its upload to its removal.

use futures_util::{StreamExt, TryStreamExt, stream};
use tonic::Code;

use crate::support::client::{error_of, finished, iteration, started};
use crate::support::proto::solve_response::Update;
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, scatter};
use crate::{Fixture, eventually};

async fn solve(fixture: &Fixture, omit_centres: bool) -> (Job, Vec<Event>) {
    let request = move |part| SolveRequest { upload: Some(UploadPart::from(part)), omit_centres };
    let requests = stream::iter(Upload::small().parts()).map(request);
    let replies = fixture.client.rpc().solve(requests).await.unwrap().into_inner();
    let mut updates = replies.map(|reply| reply.unwrap().update.unwrap());
    let Some(Update::Accepted(job)) = updates.next().await else { panic!("not accepted first") };
    let events = updates.map(|update| match update {
        Update::Event(event) => event,
        Update::Accepted(_) => panic!("accepted twice"),
    });
    (job, events.collect().await)
}

#[tokio::test]
async fn solve_streams_each_optimum_and_then_the_proven_answer() {
    let fixture = Fixture::new(&[]);
    let (accepted, events) = solve(&fixture, false).await;

    assert_eq!((accepted.state(), accepted.points), (JobState::Queued, 4));
    assert!(events.iter().map(|event| event.sequence).eq(1..=events.len() as u64));
    assert_eq!(started(&events[0]), Some(1));
    let last_report =
        |i| events.iter().filter_map(iteration).rfind(|found| found.disks == i).unwrap();
    assert_eq!((last_report(1).covered_weight, last_report(1).centres.len()), (10.0, 1));
    assert_eq!((last_report(2).covered_weight, last_report(2).centres.len()), (18.0, 2));
    let job = finished(events.last().unwrap()).unwrap();
    let solution = job.solution.as_ref().unwrap();
    assert_eq!(job.state(), JobState::Succeeded);
    assert_eq!((solution.covered_weight, solution.optimal), (18.0, true));
    assert_eq!(&fixture.client.get(&accepted.id).await.unwrap(), job);
    assert_eq!(fixture.client.events(&accepted.id).await, events);
}

#[tokio::test]
async fn centres_are_left_out_on_request() {
    let (_, events) = solve(&Fixture::new(&[]), true).await;
    let iterations: Vec<_> = events.iter().filter_map(iteration).collect();
    assert!(iterations.len() >= 2 && iterations.iter().all(|found| found.centres.is_empty()));
}

#[tokio::test]
async fn a_watch_resumes_after_any_event() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let upload = Upload::plane(3.0, 6).with(Part::Points(scatter(200, 100.0, 1)));
    let id = client.submit(upload).await.unwrap().id;
    let all = client.events(&id).await;
    for seen in 0..=all.len() {
        let rest = client.watch(&id, seen as u64).await.unwrap().try_collect::<Vec<_>>().await;
        assert_eq!(rest.unwrap(), all[seen..]);
    }
    let too_far = client.watch(&id, all.len() as u64 + 1).await;
    assert_eq!(too_far.err().unwrap().code(), Code::OutOfRange);
}

#[tokio::test]
async fn a_cancelled_job_keeps_its_best_answer() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let (id, _) = client.start_endless().await;
    client.cancel(&id).await.unwrap();
    let job = client.finished(&id).await;
    let solution = job.solution.as_ref().unwrap();
    assert_eq!((job.state(), solution.stop_reason()), (JobState::Cancelled, StopReason::Cancelled));
    assert!(0.0 < solution.covered_weight && solution.covered_weight < solution.upper_bound);
    assert_eq!(client.cancel(&id).await.unwrap(), job);
}

#[tokio::test]
async fn a_job_that_is_cancelled_in_the_queue_ends_at_once_without_an_answer() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let id = client.submit(Upload::small()).await.unwrap().id;
    assert_eq!(client.assignments(&id).await.unwrap_err().code(), Code::FailedPrecondition);
    let job = client.cancel(&id).await.unwrap();
    assert_eq!((job.state(), &job.solution), (JobState::Cancelled, &None));
    assert_eq!(client.finished(&id).await, job);
}

#[tokio::test]
async fn a_time_limit_ends_a_job_with_its_best_answer() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let job = client.run(Upload::endless().time_limit(1)).await;
    assert_eq!(job.state(), JobState::Succeeded);
    assert_eq!(job.solution.unwrap().stop_reason(), StopReason::TimeLimit);
}

#[tokio::test]
async fn deleting_a_running_job_frees_its_worker_and_ends_its_watchers() {
    let fixture = Fixture::new(&["--workers=1"]);
    let client = &fixture.client;
    let (id, events) = client.start_endless().await;
    client.delete(&id).await.unwrap();
    assert_eq!(error_of(events).await.code(), Code::NotFound);
    assert_eq!(client.get(&id).await.unwrap_err().code(), Code::NotFound);
    let chunks = async || fixture.count("SELECT count(*) FROM input_chunks").await;
    eventually("the input is purged", async || chunks().await == 0).await;
    assert_eq!(client.run(Upload::small()).await.state(), JobState::Succeeded);
}

#[tokio::test]
async fn lists_page_and_filter_by_state_and_label() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let awkward = "it's \"odd\"; DROP TABLE jobs; -- %_";
    let mut ids = Vec::new();
    for value in [awkward, "even", awkward, "even", awkward] {
        let upload = Upload::small().spec(|spec| spec.labels = [("k".into(), value.into())].into());
        ids.insert(0, client.submit(upload).await.unwrap().id);
    }
    client.cancel(&ids[2]).await.unwrap();
    let listed = async |states: &[JobState], value: Option<&str>| {
        let request = ListJobsRequest {
            page_size: 2,
            states: states.iter().map(|&state| state.into()).collect(),
            labels: value.map(|value| ("k".into(), value.into())).into_iter().collect(),
            ..ListJobsRequest::default()
        };
        let jobs = client.list(request).await.unwrap();
        jobs.iter().map(|job| ids.iter().position(|id| *id == job.id).unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(listed(&[], None).await, [0, 1, 2, 3, 4]);
    assert_eq!(listed(&[JobState::Unspecified], Some(awkward)).await, [0, 2, 4]);
    assert_eq!(listed(&[JobState::Queued], Some(awkward)).await, [0, 4]);
    assert_eq!(listed(&[JobState::Cancelled, JobState::Failed], None).await, [2]);
}

#[tokio::test]
async fn a_finished_job_expires() {
    let fixture = Fixture::new(&["--retention=1s"]);
    let id = fixture.client.submit(Upload::small()).await.unwrap().id;
    fixture.daemon.await_line("finished jobs expired");
    assert_eq!(fixture.client.get(&id).await.unwrap_err().code(), Code::NotFound);
}

#[tokio::test]
async fn the_store_grows_with_the_disks_and_not_with_their_square() {
    let fixture = Fixture::new(&[]);
    let upload = Upload::plane(1.0, 300).with(Part::Points(scatter(400, 1000.0, 1)));
    let id = fixture.client.submit(upload).await.unwrap().id;
    let events = fixture.client.events(&id).await;
    assert!(events.iter().filter_map(iteration).all(|i| i.centres.len() == i.disks as usize));
    // In full, the 45,150 centres would take 900 kB.
    assert!(fixture.count("SELECT sum(length(body)) FROM event_batches").await < 300 * 400);
}
