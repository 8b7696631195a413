//! Asking again of an earlier job's input.

use tempfile::TempDir;
use tonic::Code;

use crate::support::client::{iteration, started};
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::proto::problem::Shape;
use crate::support::proto::*;
use crate::support::uploads::{Upload, set, sets};
use crate::{Fixture, eventually};

fn radius(upload: Upload, radius: f64) -> Upload {
    upload.problem(|problem| problem.shape = Some(Shape::Radius(radius)))
}

#[tokio::test]
async fn another_radius_gets_the_answer_of_a_new_upload_and_either_job_outlives_the_other() {
    let fixture = Fixture::new(&[]);
    let (client, wider) = (&fixture.client, radius(Upload::staged(), 3.0));
    let expected = client.run(wider.clone()).await;
    let assigned = client.assignments(&expected.id).await.unwrap();
    client.delete(&expected.id).await.unwrap();

    let first = client.run(Upload::staged()).await.id;
    let [second, third] =
        [client.resubmit(&first, wider.clone()).await, client.resubmit(&first, wider).await];
    client.delete(&third.unwrap().id).await.unwrap();
    assert_eq!(client.assignments(&first).await.unwrap().1.disks.len(), 400_004);
    client.delete(&first).await.unwrap();
    let inputs = async || fixture.count("SELECT count(DISTINCT job_id) FROM input_chunks").await;
    eventually("the others' inputs are purged", async || inputs().await == 1).await;

    let job = client.finished(&second.unwrap().id).await;
    assert_eq!(job.solution.unwrap().disks, expected.solution.unwrap().disks);
    assert_eq!(client.assignments(&job.id).await.unwrap(), assigned);
}

#[tokio::test]
async fn the_same_question_goes_on_from_where_the_job_stopped_with_a_time_limit_of_its_own() {
    let Fixture { client, daemon, .. } = &Fixture::new(&[]);
    let first = client.run(Upload::endless().time_limit(2)).await;
    let request = ResubmitJobRequest { job_id: first.id.clone(), spec: None };
    let again = client.rpc().resubmit_job(request).await.unwrap().into_inner().job.unwrap();
    client.delete(&first.id).await.unwrap();
    let [before, after] = [first, client.finished(&again.id).await].map(|it| it.solution.unwrap());
    assert_eq!(daemon.lines("checkpoint restored").len(), 1);
    assert!(
        after.covered_weight >= before.covered_weight && after.upper_bound <= before.upper_bound
    );
    assert!(after.elapsed.unwrap().seconds >= 2);
}

#[tokio::test]
async fn a_job_inherits_just_the_iterations_that_hold_for_its_question() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let first = client.run(Upload::small()).await.id;
    let disks = |disks| Upload::small().problem(|problem| problem.disks = disks);
    for (upload, inherited, weight) in [
        (disks(1), 1, 10.0),
        (disks(3), 2, 18.0),
        (radius(disks(2), 0.5), 0, 10.0),
        (disks(2).options(|it| it.greedy = true), 0, 14.0),
        (disks(2).options(|it| it.tolerance = 0.1), 0, 18.0),
        (disks(2).problem(|it| it.target_share = Some(0.5)), 0, 10.0),
    ] {
        let id = client.resubmit(&first, upload).await.unwrap().id;
        let events = client.events(&id).await;
        let before_start = events.iter().take_while(|event| started(event).is_none());
        assert_eq!(before_start.filter_map(iteration).count(), inherited);
        assert_eq!(client.get(&id).await.unwrap().solution.unwrap().covered_weight, weight);
    }
}

#[tokio::test]
async fn sets_are_cut_again_at_a_shorter_radius_and_what_the_input_cannot_answer_is_refused() {
    let Fixture { client, .. } = &Fixture::new(&["--max-disks=9"]);
    let bare = Upload::sets(&[2.0, 3.0, 4.0], 1);
    let table = sets([set("a", &[0, 1], &[1.0, 5.0]), set("b", &[1, 2], &[7.0, 9.0])]);
    let by_distance = client.run(radius(bare.clone(), 9.0).with(table)).await.id;
    let nearer = client.resubmit(&by_distance, radius(bare.clone(), 5.0)).await.unwrap().id;
    let solution = client.finished(&nearer).await.solution.unwrap();
    assert_eq!((solution.covered_weight, solution.disks[0].site_id.as_str()), (5.0, "a"));

    let unmeasured =
        client.run(radius(bare.clone(), 9.0).with(sets([set("a", &[0], &[])]))).await.id;
    let plane = client.run(Upload::small()).await.id;
    for (id, upload, words) in [
        (
            &nearer,
            radius(bare.clone(), 6.0),
            "radius: the earlier job holds only the distances up to 5",
        ),
        (
            &unmeasured,
            radius(bare.clone(), 5.0),
            "radius: the earlier job's sets came without distances",
        ),
        (&plane, bare, "space: the earlier job's points are in SPACE_PLANE"),
        (&plane, Upload::small().problem(|it| it.source_crs = "EPSG:27700".into()), "source_crs"),
        (&plane, radius(Upload::small(), -1.0), "radius"),
        (&plane, radius(Upload::small(), 1e-14), "points.x[1]"),
        (&plane, Upload::small().problem(|it| it.disks = 10), "max_disks"),
    ] {
        let refusal = client.resubmit(id, upload).await.unwrap_err();
        assert!(refusal.message().contains(words), "{refusal}");
    }
    assert_eq!(client.all_jobs().await.len(), 4);
}

#[tokio::test]
async fn a_retry_with_one_request_id_makes_one_job() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let first = client.run(Upload::small()).await.id;
    let again = Upload::small().spec(|spec| spec.request_id = "again".into());
    let id = client.resubmit(&first, again.clone()).await.unwrap().id;
    assert!(id != first && id == client.resubmit(&first, again).await.unwrap().id);
}

#[tokio::test]
async fn to_another_owner_the_job_does_not_exist_by_its_whole_id_or_a_short_one() {
    let folder = TempDir::new().unwrap();
    let tokens = folder.path().join("tokens");
    std::fs::write(&tokens, "ann ann-ann-ann-ann-ann\nbob bob-bob-bob-bob-bob").unwrap();
    let daemon = Daemon::start(&sqlite_in(&folder), &["--tokens-file", tokens.to_str().unwrap()]);
    let [ann, bob] =
        ["ann-ann-ann-ann-ann", "bob-bob-bob-bob-bob"].map(|it| daemon.client().with_token(it));
    let whole = ann.run(Upload::small()).await.id;
    for id in [&whole, &whole[28..]] {
        let sample = SamplePointsRequest { job_id: id.into(), most_points: 0 };
        let refusals = [
            bob.resubmit(id, Upload::small()).await.err(),
            bob.best_so_far(id).await.err(),
            bob.assignments_to(id, Some(Solution::default())).await.err(),
            bob.rpc().sample_points(sample).await.err(),
            bob.delete(id).await.err(),
        ];
        assert_eq!(refusals.map(|it| it.map(|status| status.code())), [Some(Code::NotFound); 5]);
        ann.resubmit(id, Upload::small()).await.unwrap();
    }
}
