//! Capacities: loads, and who is served by what.

use tonic::Code;

use super::*;
use crate::Fixture;
use crate::support::uploads::scatter;

#[tokio::test]
async fn free_disks_coincide_to_share_a_heavy_point() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let upload = Upload::plane(1.0, 3).with(points(&[5.0], &[5.0], &[10.0])).capacity(4.0);
    let (id, solution) = prove(client, upload).await;
    let curve = solution.iterations.iter().map(|it| it.covered_weight);
    assert_eq!(Vec::from_iter(curve), [4.0, 8.0, 10.0]);
    assert!(solution.disks.iter().all(|disk| disk.capacity == Some(4.0)));
    let assigned = audit(client, &id, &solution).await;
    assert_eq!(solution.disks[assigned.disks[0] as usize - 1].load, Some(4.0));
    assert_eq!(client.assignments(&id).await.unwrap().1, assigned);
}

#[tokio::test]
async fn a_clinic_plan_has_capacities_a_budget_and_existing_disks() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let sites = SiteBatch { costs: vec![1.0; 3], capacities: vec![9.0, 2.0, 5.0], ..sites() };
    let existing = SiteBatch { capacities: vec![7.0], ..centres(&[0.5], &["old"]) };
    let upload = villages(0).with(Part::Sites(sites)).with(Part::Existing(existing));
    let (id, solution) = prove(client, upload.budget(2.0)).await;
    assert_eq!((chosen(&solution).as_str(), solution.covered_weight), ("ac", 15.0));
    assert_eq!((solution.existing_weight, solution.existing_loads.len()), (7.0, 1));
    assert_eq!(audit(client, &id, &solution).await.disks[1], 0);
    assert!(client.all_jobs().await[0].solution.as_ref().unwrap().existing_loads.is_empty());
}

#[tokio::test]
async fn sets_share_their_points_by_their_own_capacities_or_by_that_of_the_problem() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let of = |capacity, set| PointSet { capacity: Some(capacity), ..set };
    let all = [
        of(1.0, set("a", &[0], &[])),
        of(3.0, PointSet { existing: true, ..set("old", &[0], &[]) }),
        of(9.0, set("b", &[0], &[])),
        PointSet { continues: true, ..set("", &[1], &[]) },
    ];
    let (id, solution) = prove(client, Upload::sets(&[5.0, 8.0], 1).with(sets(all))).await;
    assert_eq!((solution.disks[0].load, &solution.existing_loads[..]), (Some(9.0), &[3.0][..]));
    assert!(audit(client, &id, &solution).await.shares.unwrap().distances.is_empty());

    let (id, solution) = prove(client, table(2).capacity(2.0).smallest()).await;
    let shares = audit(client, &id, &solution).await.shares.unwrap();
    assert_eq!(shares.distances, [1.0, 2.0, 3.0, 1.0]);
}

#[tokio::test]
async fn sets_of_a_kind_without_capacities_take_the_problem_s_or_are_unlimited() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    for (new, old, common, loads) in [
        (None, Some(3.0), None, [8.0, 3.0]),
        (None, Some(3.0), Some(4.0), [4.0, 3.0]),
        (Some(3.0), None, None, [3.0, 5.0]),
        (Some(3.0), None, Some(4.0), [3.0, 4.0]),
    ] {
        let first = PointSet { capacity: new, ..set("a", &[1], &[1.0]) };
        let rest = PointSet { continues: true, ..set("", &[2], &[1.0]) };
        let open = PointSet { capacity: old, existing: true, ..set("old", &[0], &[1.0]) };
        let upload = Upload::sets(&[5.0, 4.0, 4.0], 1).with(sets([first])).with(sets([rest, open]));
        let (id, solution) = prove(client, upload.problem(|it| it.capacity = common)).await;
        assert_eq!([solution.disks[0].load(), solution.existing_loads[0]], loads);
        assert_eq!(solution.disks[0].capacity, new.or(common));
        audit(client, &id, &solution).await;
    }
}

/// A disk at the origin with this load.
fn loaded(load: Option<f64>) -> Disk {
    Disk { centre: Some(Centre::default()), load, ..Disk::default() }
}

#[tokio::test]
async fn the_shares_of_one_batch_come_in_as_many_messages_as_they_need() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let many = Part::Points(scatter(200_000, 0.5, 1));
    let id = client.submit(Upload::plane(1.0, 2).with(many).capacity(99_999.5)).await.unwrap().id;
    let solution = Solution {
        disks: vec![loaded(Some(99_999.5)); 2],
        covered_weight: 199_999.0,
        total_weight: 200_000.0,
        ..Solution::default()
    };
    assert_eq!(audit(client, &id, &solution).await.shares.unwrap().points.len(), 200_000);
}

#[tokio::test]
async fn a_given_answer_needs_its_loads_and_its_radius_but_no_true_total() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let upload = villages(1).with(Part::Existing(centres(&[100.0], &[]))).capacity(4.0);
    let id = client.submit(upload.smallest()).await.unwrap().id;
    let answer = |load, existing_loads: &[f64], radius| Solution {
        disks: vec![loaded(load)],
        existing_loads: existing_loads.to_vec(),
        radius,
        total_weight: 1e-300,
        ..Solution::default()
    };
    for (solution, field) in [
        (answer(None, &[3.0], Some(1.0)), "solution.disks[0]"),
        (answer(Some(f64::NAN), &[3.0], Some(1.0)), "solution.disks[0]"),
        (answer(Some(4.0), &[], Some(1.0)), "solution.existing_loads[0]"),
        (answer(Some(4.0), &[3.0], None), "solution.radius"),
        (answer(Some(4.0), &[3.0], Some(-1.0)), "solution.radius"),
    ] {
        let refusal = client.assignments_to(&id, Some(solution)).await.unwrap_err();
        assert!(refusal.code() == Code::InvalidArgument && refusal.message().starts_with(field));
    }
    for (load, share) in [(4.0, 0.4), (1e300, 1.0)] {
        let given = Some(answer(Some(load), &[3.0], Some(1.0)));
        let shares = client.assignments_to(&id, given).await.unwrap().1.shares.unwrap();
        assert_eq!((shares.disks, shares.shares), (vec![1, -1], vec![share, 0.5]));
    }
}
