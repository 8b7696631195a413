//! Each kind of problem, from the upload to the assignments.

use tonic::Code;

use crate::Fixture;
use crate::support::proto::problem::Shape;
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, centres, points, scatter, set, sets};

fn site_ids(solution: &Solution) -> Vec<&str> {
    solution.disks.iter().map(|disk| disk.site_id.as_str()).collect()
}

#[tokio::test]
async fn sites_come_back_by_id_and_existing_disks_are_counted_apart() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let upload = Upload::small()
        .problem(|problem| problem.disks = 1)
        .with(Part::Sites(centres(&[50.0], &[])))
        .with(Part::Existing(centres(&[0.5], &["old"])))
        .with(Part::Sites(centres(&[5.0, 3.0], &["east", "middle"])));
    let job = client.run(upload).await;
    let solution = job.solution.unwrap();
    assert_eq!((solution.existing_weight, solution.covered_weight), (4.0, 14.0));
    assert_eq!(site_ids(&solution), ["middle"]);
    assert_eq!(solution.disks[0].centre.unwrap().site_index, Some(2));

    let (existing, assigned) = client.assignments(&job.id).await.unwrap();
    assert_eq!(existing, ["old"]);
    assert_eq!(assigned.ids, ["a", "b", "c", "d"]);
    assert_eq!(assigned.disks, [-1, 1, 1, 0]);
    assert_eq!(assigned.distances, [0.5, 1.0, 1.0, 0.0]);
    assert_eq!(assigned.weights, [4.0, 5.0, 5.0, 4.0]);
}

#[tokio::test]
async fn sets_may_span_messages_and_each_point_goes_to_its_nearest_site() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let upload = Upload::sets(&[1.0, 1.0, 9.0, 1.0, 3.0, 1.0], 2)
        .with(sets([set("small", &[5], &[1.0]), set("big", &[0, 1], &[1.0, 2.0])]))
        .with(sets([PointSet { continues: true, ..set("", &[2, 3], &[3.0, 9.0]) }]))
        .with(sets([set("near", &[3, 4], &[4.0, 5.0])]))
        .with(sets([PointSet { existing: true, ..set("open", &[0], &[7.0]) }]));
    let job = client.run(upload).await;
    let solution = job.solution.unwrap();
    assert_eq!((solution.existing_weight, solution.covered_weight), (1.0, 15.0));
    assert_eq!(site_ids(&solution), ["big", "near"]);

    let (existing, assigned) = client.assignments(&job.id).await.unwrap();
    assert_eq!(existing, ["open"]);
    assert_eq!(assigned.disks, [-1, 1, 1, 2, 2, 0]);
    assert_eq!(assigned.distances, [7.0, 2.0, 3.0, 4.0, 5.0, 0.0]);
}

#[tokio::test]
async fn sets_without_distances_are_assigned_without_them() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let job = client.run(Upload::sets(&[1.0; 2], 1).with(sets([set("a", &[1], &[])]))).await;
    let (_, assigned) = client.assignments(&job.id).await.unwrap();
    assert_eq!((assigned.disks, assigned.distances), (vec![0, 1], vec![]));
}

fn covering_all() -> Upload {
    Upload::small().problem(|problem| (problem.disks, problem.target_share) = (0, Some(1.0)))
}

#[tokio::test]
async fn a_target_gets_the_fewest_disks_that_reach_it() {
    let solution = Fixture::new(&[]).client.run(covering_all()).await.solution.unwrap();
    assert_eq!(solution.target, Some(TargetOutcome { reached: true, min_disks: 2 }));
    assert_eq!(solution.disks.len(), 2);
}

#[tokio::test]
async fn a_target_that_needs_more_than_max_disks_says_so() {
    let Fixture { client, .. } = &Fixture::new(&["--max-disks=1"]);
    let solution = client.run(covering_all()).await.solution.unwrap();
    assert!(!solution.target.unwrap().reached);
    assert!(solution.warnings.concat().contains("max_disks"), "{:?}", solution.warnings);
}

#[tokio::test]
async fn a_target_out_of_reach_fails_the_job_and_names_the_points() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let job = client.run(covering_all().with(Part::Sites(centres(&[3.0], &[])))).await;
    assert_eq!((job.state(), &job.solution), (JobState::Failed, &None));
    let failure = job.failure.unwrap();
    assert_eq!((failure.code, failure.point_indices), (Code::InvalidArgument.into(), vec![0, 3]));
}

#[tokio::test]
async fn each_shape_and_the_earth_reach_the_solver() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let covered = async |upload| client.run(upload).await.solution.unwrap().covered_weight;
    let corners = points(&[0.0, 0.0, 0.9, 0.9], &[0.0, 3.0, 0.0, 3.0], &[]);
    let shaped =
        |shape| Upload::plane(0.0, 1).with(corners.clone()).problem(|p| p.shape = Some(shape));
    let size = |angle_degrees| Extent { width: 4.0, height: 1.0, angle_degrees };
    assert_eq!(covered(shaped(Shape::Rectangle(size(0.0)))).await, 2.0);
    assert_eq!(covered(shaped(Shape::Rectangle(size(90.0)))).await, 4.0);
    assert_eq!(covered(shaped(Shape::Ellipse(size(90.0)))).await, 2.0);

    let across_the_antimeridian = points(&[179.999, -179.999, 179.0], &[0.0; 3], &[]);
    let earth = Upload::plane(200.0, 1).problem(|problem| problem.set_space(Space::Earth));
    assert_eq!(covered(earth.with(across_the_antimeridian)).await, 2.0);
}

#[tokio::test]
async fn the_assignments_of_full_messages_fit_in_messages_and_add_up_to_the_answer() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    // 260,000 points nearly fill 4 MiB, and each grows by half on the way back.
    let batches = [scatter(260_000, 1000.0, 1), scatter(10, 1000.0, 2)];
    let upload = Upload::plane(100.0, 2).with(Part::Sites(centres(&[100.0, 150.0, 900.0], &[])));
    let job =
        client.run(batches.iter().cloned().map(Part::Points).fold(upload, Upload::with)).await;
    let (_, assigned) = client.assignments(&job.id).await.unwrap();
    assert!(assigned.x.iter().eq(batches.iter().flat_map(|batch| &batch.x)));
    let covered = assigned.disks.iter().filter(|&&disk| disk != 0).count();
    assert_eq!(covered as f64, job.solution.unwrap().covered_weight);
}
