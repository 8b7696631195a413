//! The answer and the events of each kind of plan.

use super::*;
use crate::Fixture;
use crate::support::client::iteration;

/// The last report of each step. The steps must first come in order, with all their centres.
async fn steps(client: &Client, id: &str) -> Vec<Iteration> {
    let mut steps = Vec::<Iteration>::new();
    for found in client.events(id).await.iter().filter_map(iteration) {
        assert!(found.centres.len() <= found.disks as usize);
        match steps.get_mut(found.step as usize - 1) {
            Some(earlier) => *earlier = found.clone(),
            None => steps.push(found.clone()),
        }
    }
    assert!(steps.iter().map(|it| it.step).eq(1..=steps.len() as u32));
    steps
}

#[tokio::test]
async fn a_budget_buys_two_cheap_sites_before_a_dear_one_in_steps_of_money() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let (id, solution) = prove(client, priced(0).budget(3.0)).await;
    assert_eq!((chosen(&solution).as_str(), solution.cost), ("bc", Some(2.0)));
    assert_eq!((solution.disks[0].cost, solution.warnings.len()), (Some(1.0), 0));
    audit(client, &id, &solution).await;
    let steps = steps(client, &id).await;
    for step in &steps {
        let costs = step.centres.iter().map(|it| [3.0, 1.0, 1.0][it.site_index() as usize]);
        assert!(step.cost == Some(costs.sum()) && step.cost <= step.budget, "{step:?}");
    }
    let last = steps.last().unwrap();
    assert_eq!((last.budget, last.covered_weight, last.disks), (Some(3.0), 12.0, 2));

    let (_, capped) = prove(client, priced(1).budget(3.0)).await;
    assert_eq!(chosen(&capped), "a");
}

#[tokio::test]
async fn with_costs_a_target_gets_the_cheapest_sites_and_a_count_only_reports_them() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let (_, cheapest) = prove(client, priced(0).target(0.45)).await;
    assert_eq!((cheapest.cost, cheapest.cost_lower_bound), (Some(2.0), Some(2.0)));
    let (id, counted) = prove(client, priced(2)).await;
    assert_eq!((counted.covered_weight, counted.cost), (16.0, Some(4.0)));
    assert!(steps(client, &id).await.iter().all(|it| it.step == it.disks && it.budget.is_none()));
}

#[tokio::test]
async fn an_answer_that_max_disks_may_have_made_worse_says_so() {
    let Fixture { client, .. } = &Fixture::new(&["--max-disks=1"]);
    for (upload, is_warned) in [
        (priced(0).budget(3.0), true),
        (priced(0).target(0.45), true),
        (priced(0).budget(1.5), false),
        (priced(0).target(0.2), false),
        (priced(1).budget(3.0), false),
    ] {
        let Solution { disks, warnings, .. } = client.run(upload).await.solution.unwrap();
        assert_eq!((disks.len(), warnings.concat().contains("max_disks")), (1, is_warned));
    }
}

#[tokio::test]
async fn sets_have_costs_and_radii_and_an_existing_one_needs_neither() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let open = |id, point| PointSet { existing: true, ..set(id, &[point], &[]) };
    let new = |id, point, cost| PointSet {
        cost: Some(cost),
        radius: Some(10.0 * cost),
        ..set(id, &[point], &[])
    };
    let all = [open("x", 3), new("a", 0, 3.0), open("y", 4), new("b", 1, 1.0), new("c", 2, 1.0)];
    let upload = Upload::sets(&[10.0, 6.0, 6.0, 1.0, 1.0], 0).with(sets(all)).budget(3.0);
    let (id, solution) = prove(client, upload).await;
    assert_eq!((chosen(&solution).as_str(), solution.covered_weight), ("bc", 14.0));
    assert_eq!((solution.cost, solution.disks[0].radius), (Some(2.0), Some(10.0)));
    assert_eq!(audit(client, &id, &solution).await.disks[3..], [-1, -2]);
}

#[tokio::test]
async fn disks_with_radii_of_their_own_need_no_shape_and_are_assigned_and_sampled_with_them() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let sites = SiteBatch { radii: vec![0.5, 50.0], ..centres(&[0.0, 150.0], &["a", "b"]) };
    let existing = SiteBatch { radii: vec![30.0], ..centres(&[-30.0], &["old"]) };
    let upload = villages(2).with(Part::Sites(sites)).with(Part::Existing(existing.clone()));
    let (id, solution) = prove(client, upload.shape(None)).await;
    assert_eq!((chosen(&solution).as_str(), solution.disks[0].radius), ("b", Some(50.0)));
    let assigned = audit(client, &id, &solution).await;
    assert_eq!((assigned.disks, assigned.distances), (vec![-1, 1, 1], vec![30.0, 50.0, 50.0]));
    let request = SamplePointsRequest { job_id: id, most_points: 0 };
    let mut sample = client.rpc().sample_points(request).await.unwrap().into_inner();
    assert_eq!(sample.message().await.unwrap().unwrap().existing, Some(existing));
}

#[tokio::test]
async fn sites_keep_their_spacing_from_each_other_and_from_existing_disks() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let spaced = villages(3).with(Part::Sites(sites())).spacing(150.0);
    assert_eq!(chosen(&prove(client, spaced.clone()).await.1), "ac");
    let beside = spaced.with(Part::Existing(centres(&[300.0], &[])));
    assert_eq!(chosen(&prove(client, beside).await.1), "a");
}

#[tokio::test]
async fn the_smallest_radius_is_found_for_free_disks_sites_and_tables_and_assigns_their_points() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let far_out = Upload::plane(1.0, 1).with(points(&[1e13, 3e13], &[0.0; 2], &[]));
    let earth = Upload::plane(1.0, 1).with(points(&[0.0, 2.0], &[0.0; 2], &[]));
    for (upload, radius) in [
        (villages(2), 50.0),
        (villages(3), 0.0),
        (villages(2).with(Part::Sites(sites())), 100.0),
        (far_out, 1e13),
        (earth.problem(|it| it.set_space(Space::Earth)), 6_371_008.8_f64.to_radians()),
        (table(1), 7.0),
        (table(2), 3.0),
    ] {
        let (id, solution) = prove(client, upload.smallest()).await;
        for found in [solution.radius.unwrap(), solution.radius_lower_bound.unwrap()] {
            assert!((found - radius).abs() <= 2e-7 * radius, "{found} for {radius}");
        }
        assert_eq!(solution.covered_weight, solution.total_weight);
        audit(client, &id, &solution).await;
        let steps = steps(client, &id).await;
        assert!(steps.is_sorted_by(|a, b| a.radius >= b.radius), "{steps:?}");
        assert_eq!(steps.last().unwrap().radius, solution.radius);
    }
    // At a radius of 0 an existing disk of its own size stays that size.
    let existing = SiteBatch { radii: vec![5.0], ..centres(&[3.0], &[]) };
    let (id, beside) = prove(client, villages(2).with(Part::Existing(existing)).smallest()).await;
    assert_eq!((beside.radius, beside.existing_weight), (Some(0.0), 10.0));
    assert_eq!(audit(client, &id, &beside).await.distances, [3.0, 0.0, 0.0]);

    let (id, half) = prove(client, table(1).smallest().target(0.5)).await;
    assert_eq!(audit(client, &id, &half).await.disks, [1, 1, 0, 0]);
}
