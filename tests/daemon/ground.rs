//! Allowed areas and the ellipsoid, through the API.

use futures_util::TryStreamExt;

use crate::Fixture;
use crate::support::client::{iteration, next};
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, band, points, rings, set, sets};

#[tokio::test]
async fn polygons_may_span_messages_and_come_back_as_they_were_sent() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let Ring { x, y, .. } = band(2.5, 9.0);
    let half = |from: usize| Ring {
        x: x[from..from + 2].to_vec(),
        y: y[from..from + 2].to_vec(),
        continues: from > 0,
        hole: false,
    };
    // Of the best centres at 1, 3 and 5, the first is outside and the second in the hole.
    let batches = [rings([half(0)]), rings([half(2), Ring { hole: true, ..band(2.75, 3.25) }])];
    let lake = rings([band(5.5, 7.0)]);
    let upload = Upload::small()
        .problem(|problem| problem.disks = 1)
        .with(Part::Within(batches[0].clone()))
        .with(Part::Avoid(lake.clone()))
        .with(Part::Within(batches[1].clone()));
    let job = client.run(upload).await;
    let solution = job.solution.unwrap();
    assert!(solution.optimal && solution.has_areas);
    assert_eq!((solution.covered_weight, solution.disks[0].centre.unwrap().x), (9.0, 5.0));

    let listed = client.rpc().list_areas(ListAreasRequest { job_id: job.id.clone() }).await;
    let listed: Vec<_> = listed.unwrap().into_inner().try_collect().await.unwrap();
    assert!(listed.iter().filter_map(|it| it.within.as_ref()).eq(&batches));
    assert!(listed.iter().filter_map(|it| it.avoid.as_ref()).eq([&lake]));

    let again = client.resubmit(&job.id, Upload::plane(1.0, 2)).await.unwrap();
    assert_eq!(client.finished(&again.id).await.solution.unwrap().covered_weight, 14.0);
}

#[tokio::test]
async fn an_answer_so_far_keeps_its_margins_in_the_area() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let strips = (0..200).map(|at| band(f64::from(at) / 2.0, f64::from(at) / 2.0 + 0.001));
    let upload = Upload::endless().with(Part::Within(rings(Vec::from_iter(strips))));
    let id = client.submit(upload).await.unwrap().id;
    let mut events = client.watch(&id, 0).await.unwrap();
    next(&mut events, |event| iteration(event).filter(|it| it.disks == 5).cloned()).await;
    let solution = client.best_so_far(&id).await.unwrap().solution.unwrap();
    assert!(solution.has_areas && solution.disks.len() >= 5);
    for disk in solution.disks {
        let (inset, margin) = (disk.centre.unwrap().x % 0.5, disk.margin.unwrap());
        assert!(margin <= inset.min(0.001 - inset) + 1e-12, "{disk:?}");
    }
}

/// Two places 0.9 degrees apart on the equator: 100,076 m on the sphere and 100,188 m on WGS84.
fn on_the_equator(earth: Earth) -> Upload {
    Upload::plane(50_050.0, 1).with(points(&[0.0, 0.9], &[0.0; 2], &[])).problem(|problem| {
        problem.set_space(Space::Earth);
        problem.set_earth(earth);
    })
}

#[tokio::test]
async fn the_sphere_warns_of_what_the_ellipsoid_misses_and_asking_again_there_starts_anew() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let job = client.run(on_the_equator(Earth::Unspecified)).await;
    let solution = job.solution.unwrap();
    assert_eq!((solution.covered_weight, solution.wgs84_weight), (2.0, Some(0.0)));
    assert!(solution.warnings[0].contains("cover 0 and not 2"), "{:?}", solution.warnings);

    let again = client.resubmit(&job.id, on_the_equator(Earth::Wgs84)).await.unwrap();
    let solution = client.finished(&again.id).await.solution.unwrap();
    assert_eq!((solution.upper_bound, solution.wgs84_weight), (1.0, None));
    assert!(solution.optimal && solution.warnings.is_empty());

    let sky = on_the_equator(Earth::Sphere).problem(|problem| problem.source_crs = "sky".into());
    assert!(client.run(sky).await.solution.unwrap().warnings.is_empty());
}

#[tokio::test]
async fn the_points_of_sets_may_have_positions_for_a_map() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let upload = Upload::sets(&[], 1)
        .problem(|problem| problem.set_point_space(Space::Earth))
        .with(points(&[4.5, 5.5], &[52.0, 53.0], &[2.0, 3.0]))
        .with(sets([set("a", &[1], &[])]));
    let (_, assigned) = client.assignments(&client.run(upload).await.id).await.unwrap();
    assert_eq!((assigned.disks, assigned.weights), (vec![0, 1], vec![2.0, 3.0]));
}
