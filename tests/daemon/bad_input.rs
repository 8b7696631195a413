//! Input that is refused with its field and index, by a daemon that then goes on.

use futures_util::stream;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::Fixture;
use crate::support::proto::problem::Shape;
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, band, centres, points, rings, set, sets, strings};

#[track_caller]
fn check(refusal: Status, field: &str, words: &str) {
    assert_eq!(refusal.code(), Code::InvalidArgument, "{field}: {refusal}");
    let violation = &refusal.get_details_bad_request().unwrap().field_violations[0];
    assert_eq!(violation.field, field, "{refusal}");
    assert!(violation.description.contains(words), "{refusal}");
    assert_eq!(refusal.message(), format!("{field}: {}", violation.description));
}

pub async fn check_all(cases: impl IntoIterator<Item = (Upload, &'static str, &'static str)>) {
    let Fixture { client, .. } = &Fixture::new(&[]);
    for (upload, field, words) in cases {
        check(client.submit(upload).await.expect_err(field), field, words);
    }
    assert_eq!(client.all_jobs().await, []);
    assert_eq!(client.run(Upload::small()).await.state(), JobState::Succeeded);
}

fn earth() -> Upload {
    Upload::small().problem(|problem| problem.set_space(Space::Earth))
}

fn over_sets() -> Upload {
    Upload::sets(&[1.0, 1.0], 1).with(sets([set("a", &[0], &[1.0])]))
}

#[tokio::test]
async fn bad_points_are_named_by_their_index_in_the_whole_upload() {
    let small = Upload::small;
    let named = |ids| Part::Points(PointBatch { x: vec![0.0], y: vec![0.0], weights: vec![], ids });
    check_all([
        (small().with(points(&[0.0, f64::NAN], &[0.0; 2], &[])), "points.x[5]", "NaN"),
        (small().with(points(&[0.0], &[0.0], &[-1.0])), "points.weights[4]", "negative"),
        (small().with(points(&[0.0], &[-3.4e38], &[])), "points.y[4]", "no-data"),
        (earth().with(points(&[35.0], &[139.0], &[])), "points.y[4]", "latitude 139"),
        (small().with(points(&[0.0; 2], &[0.0], &[])), "points.y", "1 values of y for 2"),
        (small().with(points(&[0.0], &[0.0], &[1.0; 2])), "points.weights", "2 weights for 1"),
        (small().with(named(strings(&["a", "b"]))), "points.ids", "2 ids for 1"),
        (small().with(named(vec!["x".repeat(1025)])), "points.ids[4]", "1024 bytes"),
        (small().with(Part::Sites(centres(&[f64::INFINITY], &[]))), "sites.x[0]", "inf"),
        (small().with(Part::Existing(centres(&[0.0, f64::NAN], &[]))), "existing.x[1]", "NaN"),
        (Upload::plane(1.0, 1), "points", "no points"),
    ])
    .await;
}

#[tokio::test]
async fn a_bad_spec_is_named_by_its_field() {
    let small = Upload::small;
    let negative = prost_types::Duration { seconds: -1, nanos: 0 };
    let label = |value: &str| [("k".to_owned(), value.to_owned())].into();
    check_all([
        (small().spec(|spec| spec.problem = None), "problem", "no problem"),
        (small().problem(|p| p.space = 99), "space", "SPACE_PLANE"),
        (small().problem(|p| p.shape = None), "radius", "give a radius"),
        (small().problem(|p| p.shape = Some(Shape::Radius(0.0))), "radius", "above 0"),
        (earth().problem(|p| p.shape = Some(Shape::Radius(1e-9))), "radius", "too small"),
        (small().problem(|p| p.disks = 0), "disks", "at least 1"),
        (small().problem(|p| p.target_share = Some(95.0)), "target_share", "at most 1"),
        (small().options(|o| o.gap = f64::NAN), "options.gap", "NaN"),
        (small().options(|o| o.prove = 9), "options.prove", "9"),
        (small().options(|o| o.time_limit = Some(negative)), "options.time_limit", "negative"),
        (small().spec(|spec| spec.request_id = "x".repeat(257)), "request_id", "256 bytes"),
        (small().spec(|spec| spec.labels = label("a\0b")), "labels[\"k\"]", "NUL"),
        (small().with(Part::Spec(JobSpec::default())), "spec", "one spec only"),
    ])
    .await;
}

#[tokio::test]
async fn combinations_that_make_no_sense_are_refused_by_name() {
    let size = Extent { width: 2.0, height: 1.0, angle_degrees: 0.0 };
    check_all([
        (earth().problem(|p| p.shape = Some(Shape::Rectangle(size))), "rectangle", "the Earth"),
        (over_sets().problem(|p| p.shape = Some(Shape::Ellipse(size))), "ellipse", "with sets"),
        (over_sets().options(|o| o.tolerance = 0.1), "options.tolerance", "with sets"),
        (over_sets().with(Part::Sites(centres(&[0.0], &[]))), "sites", "with sets"),
        (over_sets().with(Part::Existing(centres(&[0.0], &[]))), "existing", "with sets"),
        (over_sets().with(points(&[0.0], &[0.0], &[])), "points.x", "with sets"),
        (Upload::small().with(sets([set("a", &[0], &[])])), "sets", "with coordinates"),
    ])
    .await;
}

#[tokio::test]
async fn bad_sets_are_named_by_their_index() {
    let with_set = |points, distances| over_sets().with(sets([set("b", points, distances)]));
    let orphan = PointSet { continues: true, ..set("", &[0], &[]) };
    check_all([
        (Upload::sets(&[1.0], 1), "sets", "no sets"),
        (Upload::sets(&[1.0], 1).with(sets([orphan])), "sets.continues[0]", "no set before"),
        (with_set(&[2], &[1.0]), "sets[1]", "no point 2"),
        (with_set(&[0, 1], &[1.0]), "sets.distances[1]", "1 distances for 2"),
        (with_set(&[1], &[]), "sets.distances[1]", "every set"),
        (with_set(&[1], &[-3.0]), "sets.distances[1]", "-3"),
    ])
    .await;
}

#[tokio::test]
async fn an_upload_must_begin_with_its_spec() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    for parts in [vec![], Upload::small().batches] {
        check(client.send(stream::iter(parts)).await.unwrap_err(), "spec", "begin with");
    }
    let empty = stream::iter([SubmitJobRequest::default()]);
    check(client.rpc().submit_job(empty).await.unwrap_err(), "upload", "no part");
}

#[tokio::test]
async fn bad_ids_and_page_tokens_are_refused() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    check(client.get("").await.unwrap_err(), "job_id", "missing");
    for id in ["00000000-0000-0000-0000-000000000000", "' OR 1=1 --\0", &"x".repeat(100_000)] {
        assert_eq!(client.cancel(id).await.unwrap_err().code(), Code::NotFound);
    }
    let request = ListJobsRequest { page_token: "made up".into(), ..ListJobsRequest::default() };
    check(client.list(request).await.unwrap_err(), "page_token", "no list");
    let request = ListJobsRequest { states: vec![1, 77], ..ListJobsRequest::default() };
    check(client.list(request).await.unwrap_err(), "states[1]", "77");
}

#[tokio::test]
async fn bad_polygons_are_named_by_their_index_and_the_ellipsoid_needs_the_earth() {
    let (small, good) = (Upload::small, || band(0.0, 1.0));
    let wgs84 = |problem: &mut Problem| problem.set_earth(Earth::Wgs84);
    let vast = |problem: &mut Problem| problem.shape = Some(Shape::Radius(9.5e6));
    let placed = || over_sets().problem(|problem| problem.set_point_space(Space::Earth));
    check_all([
        (small().with(Part::Avoid(rings([good(), band(f64::NAN, 1.0)]))), "avoid[1]", "NaN"),
        (small().with(Part::Within(rings([band(-1e18, 1.0)]))), "within[0]", "cut the polygon"),
        (small().with(Part::Within(rings([Ring { hole: true, ..good() }]))), "within[0]", "begin"),
        (small().with(Part::Avoid(rings([Ring { y: vec![], ..good() }]))), "avoid[0]", "0 values"),
        (earth().with(Part::Within(rings([good()]))), "within[0]", "latitude -200"),
        (over_sets().with(Part::Within(rings([good()]))), "within", "sets"),
        (small().problem(wgs84), "earth", "SPACE_EARTH"),
        (earth().problem(|problem| problem.earth = 7), "earth", "7"),
        (earth().problem(wgs84).problem(vast), "radius", "9,000 km"),
        (small().problem(|problem| problem.set_point_space(Space::Plane)), "point_space", "SETS"),
        (placed(), "points.weights", "2 weights for 0"),
    ])
    .await;
}
