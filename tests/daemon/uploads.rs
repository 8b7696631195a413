//! Only a whole upload becomes a job, and only once.

use futures_util::{StreamExt, stream};
use tonic::{Code, Status};

use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, centres, points, set, sets};
use crate::{Fixture, eventually};

fn messages(upload: Upload) -> Vec<UploadPart> {
    upload.parts().into_iter().map(UploadPart::from).collect()
}

async fn send(fixture: &Fixture, messages: Vec<UploadPart>) -> Result<SubmitJobResponse, Status> {
    fixture.client.send_messages(stream::iter(messages)).await
}

#[tokio::test]
async fn an_upload_that_requires_its_end_makes_no_job_without_it() {
    let fixture = Fixture::new(&["--role=api"]);
    let whole = messages(Upload::staged().spec(|spec| spec.require_end = true));
    let overrun = [whole.clone(), vec![UploadPart::the_end(), whole[1].clone()]].concat();
    for (messages, words) in [(whole.clone(), "closed before"), (overrun, "follows the end")] {
        let refusal = send(&fixture, messages).await.unwrap_err();
        assert_eq!(refusal.code(), Code::InvalidArgument);
        assert!(refusal.message().starts_with("upload.end") && refusal.message().contains(words));
    }
    let chunks = async || fixture.count("SELECT count(*) FROM input_chunks").await;
    eventually("the uploads are purged", async || chunks().await == 0).await;
    assert_eq!(fixture.client.all_jobs().await, []);

    let mut with_a_part = whole.clone();
    with_a_part.last_mut().unwrap().end = Some(true);
    for messages in [with_a_part, [whole, vec![UploadPart::the_end()]].concat()] {
        assert_eq!(send(&fixture, messages).await.unwrap().job.unwrap().points, 400_004);
    }
}

#[tokio::test]
async fn an_upload_that_does_not_require_its_end_is_whole_when_it_is_closed() {
    let fixture = Fixture::new(&[]);
    let id = fixture.client.send_closed(Upload::small()).await.unwrap().id;
    assert_eq!(fixture.client.finished(&id).await.solution.unwrap().covered_weight, 18.0);
}

#[tokio::test]
async fn a_repeated_request_id_warns_if_the_question_differs_in_any_way() {
    let fixture = Fixture::new(&["--role=api"]);
    let warning = async |id: &str, upload: Upload| {
        let upload = upload.spec(|spec| spec.request_id = id.into());
        send(&fixture, messages(upload)).await.unwrap().warnings.concat()
    };
    let on = |batch| Upload::plane(1.0, 2).with(batch);
    let first = || on(points(&[0.0, 2.0], &[0.0; 2], &[]));
    assert_eq!(warning("disks", first()).await, "");
    let rebatched = on(points(&[0.0], &[0.0], &[1.0])).with(points(&[2.0], &[0.0], &[]));
    let same = rebatched.options(|o| (o.threads, o.prove) = (3, Prove::All.into()));
    assert_eq!(warning("disks", same.spec(|spec| spec.priority = 5)).await, "");
    for (upload, what) in [
        (first().problem(|p| p.shape = Some(problem::Shape::Radius(2.0))), "radius or shape"),
        (first().problem(|p| p.disks = 3), "number of disks"),
        (first().problem(|p| p.target_share = Some(0.5)), "target"),
        (first().problem(|p| p.set_space(Space::Earth)), "coordinate system"),
        (first().options(|o| o.greedy = true), "search options"),
        (on(points(&[0.0, 3.0], &[0.0; 2], &[])), "points"),
        (on(points(&[0.0, 2.0], &[0.0; 2], &[1.0, 7.0])), "points"),
        (first().with(Part::Sites(centres(&[1.0], &[]))), "sites"),
        (first().with(Part::Existing(centres(&[1.0], &[]))), "existing disks"),
    ] {
        let said = warning("disks", upload).await;
        assert!(said.contains(&format!("(it differs in: {what})")), "{what}: {said}");
    }

    let over = |members| Upload::sets(&[1.0, 1.0], 1).with(sets([set("a", members, &[])]));
    assert_eq!(warning("sets", over(&[0])).await + &warning("sets", over(&[0])).await, "");
    assert!(warning("sets", over(&[1])).await.contains("(it differs in: sets)"));
    assert_eq!(fixture.client.all_jobs().await.len(), 2);

    let other = messages(over(&[1]).spec(|spec| spec.request_id = "sets".into()));
    let requests =
        stream::iter(other).map(|part| SolveRequest { upload: Some(part), omit_centres: true });
    let mut replies = fixture.client.rpc().solve(requests).await.unwrap().into_inner();
    assert_eq!(replies.next().await.unwrap().unwrap().warnings.len(), 1);
}

#[tokio::test]
async fn a_repeated_request_id_returns_the_first_job() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let submit = || client.submit(Upload::small().spec(|spec| spec.request_id = "once".into()));
    let (first, racing) = tokio::try_join!(submit(), submit()).unwrap();
    assert_eq!((&racing.id, &submit().await.unwrap().id), (&first.id, &first.id));
    assert_eq!(client.all_jobs().await.len(), 1);
}

#[tokio::test]
async fn a_broken_upload_leaves_nothing() {
    let fixture = Fixture::new(&[]);
    let chunks = async || fixture.count("SELECT count(*) FROM input_chunks").await;
    let parts = Upload::staged().parts();
    let request = |part| SolveRequest { upload: Some(UploadPart::from(part)), omit_centres: false };
    let requests = stream::iter(parts).map(request).chain(stream::pending());
    let (socket, channel) = crate::support::client::severable(fixture.daemon.address()).await;
    let mut rpc = solver_service_client::SolverServiceClient::new(channel);
    let _replies = rpc.solve(requests).await.unwrap();
    eventually("the upload is staged", async || chunks().await > 0).await;

    socket.shutdown(std::net::Shutdown::Both).unwrap();
    eventually("the upload is purged", async || chunks().await == 0).await;
    assert_eq!(fixture.client.all_jobs().await, []);
}

#[tokio::test]
async fn a_cancelled_upload_does_not_pass_for_a_complete_one() {
    let fixture = Fixture::new(&[]);
    let chunks = async || fixture.count("SELECT count(*) FROM input_chunks").await;
    tokio::select! {
        ended = fixture.client.submit_unfinished(Upload::staged()) => panic!("{ended:?}"),
        () = eventually("the upload is staged", async || chunks().await > 0) => {}
    }
    eventually("the upload is purged", async || chunks().await == 0).await;
    assert_eq!(fixture.client.all_jobs().await, []);
}
