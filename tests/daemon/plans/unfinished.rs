//! A long job of each kind gives its best answer so far, goes on after a restart, and is cancelled.

use nix::sys::signal::Signal;

use super::*;
use crate::Fixture;
use crate::support::client::{iteration, next, started};
use crate::support::uploads::scatter;

/// An endless job on sites, beside an existing disk. `change` is given a value in [1, 2) for each.
fn on_sites(change: impl FnOnce(&mut SiteBatch, Vec<f64>)) -> Upload {
    let PointBatch { x, y, .. } = scatter(3000, 100.0, 2);
    let mut sites = SiteBatch { x, y, ..SiteBatch::default() };
    change(&mut sites, (0..3000).map(|site| 1.0 + f64::from(site % 8) / 8.0).collect());
    Upload::endless().with(Part::Sites(sites)).with(Part::Existing(centres(&[50.0], &[])))
}

/// Random sets with distances and costs. The tenth is an existing one.
fn of_sets(disks: u32) -> Upload {
    let mut random = fastrand::Rng::with_seed(1);
    let all = (0..2000).map(|site| PointSet {
        points: (0..40).map(|_| random.u32(..1500)).collect(),
        distances: (0..40).map(|_| random.f64()).collect(),
        cost: Some(f64::from(random.u8(10..15))),
        existing: site == 9,
        ..PointSet::default()
    });
    let upload = Upload::sets(&[1.0; 1500], disks).with(sets(Vec::from_iter(all)));
    upload.options(|options| options.threads = 1)
}

/// Returns the answer so far and the final one, which must both stand an audit.
async fn interrupt(upload: Upload, signal: Signal) -> [Solution; 2] {
    let mut fixture = Fixture::new(&[]);
    let id = fixture.client.submit(upload).await.unwrap().id;
    let mut events = fixture.client.watch(&id, 0).await.unwrap();
    let has_disks = |event: &Event| iteration(event).filter(|it| it.disks > 1).cloned();
    let reported = next(&mut events, has_disks).await;
    let so_far = fixture.client.best_so_far(&id).await.unwrap().solution.unwrap();
    assert_eq!(so_far.stop_reason(), StopReason::Unfinished);
    assert!(so_far.disks.len() > 1 && so_far.radius <= reported.radius);
    audit(&fixture.client, &id, &so_far).await;

    fixture.daemon.stop(signal);
    fixture.restart(&[]);
    let (client, mut starts) = (&fixture.client, 0);
    let has_gone_on = |event: &Event| {
        let was_resumed = starts == 2;
        starts += usize::from(started(event).is_some());
        was_resumed.then_some(())
    };
    next(&mut client.watch(&id, 0).await.unwrap(), has_gone_on).await;
    client.cancel(&id).await.unwrap();
    let job = client.finished(&id).await;
    assert_eq!(job.state(), JobState::Cancelled);
    let last = job.solution.unwrap();
    audit(client, &id, &last).await;
    assert!(last.iterations.iter().map(|it| it.step).eq(1..=last.iterations.len() as u32));
    assert_eq!(last.existing_weight > 0.0, so_far.existing_weight > 0.0);
    [so_far, last]
}

async fn check_weight_is_kept(upload: Upload, signal: Signal) -> [Solution; 2] {
    let [so_far, last] = interrupt(upload, signal).await;
    assert!((so_far.covered_weight..=so_far.upper_bound).contains(&last.covered_weight));
    [so_far, last]
}

#[tokio::test]
async fn with_a_capacity() {
    let upload = Upload::endless().with(Part::Existing(centres(&[50.0], &[]))).capacity(24.5);
    for solution in check_weight_is_kept(upload, Signal::SIGTERM).await {
        assert_eq!((solution.existing_loads.len(), solution.disks[0].capacity), (1, Some(24.5)));
    }
}

#[tokio::test]
async fn with_a_budget_and_radii() {
    let upload = on_sites(|sites, values| {
        sites.radii = values.iter().map(|cost| 4.0 * cost.sqrt()).collect();
        sites.costs = values;
    });
    let upload = upload.problem(|problem| problem.disks = 0).budget(180.0);
    for solution in check_weight_is_kept(upload, Signal::SIGKILL).await {
        assert_eq!(solution.cost, Some(solution.disks.iter().map(Disk::cost).sum()));
        assert!(solution.cost() <= 180.0);
        assert!(solution.disks.iter().all(|it| it.radius() == 4.0 * it.cost().sqrt()));
    }
}

#[tokio::test]
async fn with_a_spacing() {
    for solution in check_weight_is_kept(on_sites(|_, _| {}).spacing(7.0), Signal::SIGKILL).await {
        let centres = Vec::from_iter(solution.disks.iter().flat_map(|disk| disk.centre));
        for (at, a) in centres.iter().enumerate() {
            assert!(centres[..at].iter().all(|b| (a.x - b.x).hypot(a.y - b.y) >= 7.0));
        }
    }
}

#[tokio::test]
async fn with_costs_and_a_target() {
    let [so_far, last] = interrupt(of_sets(0).target(1.0), Signal::SIGTERM).await;
    assert!(last.covered_weight >= so_far.covered_weight);
    assert!(last.cost_lower_bound >= so_far.cost_lower_bound);
    assert!(!so_far.target.unwrap().reached || last.cost <= so_far.cost);
}

#[tokio::test]
async fn for_the_smallest_radius() {
    for (upload, signal) in [(Upload::endless(), Signal::SIGTERM), (of_sets(150), Signal::SIGKILL)]
    {
        let [so_far, last] = interrupt(upload.smallest(), signal).await;
        assert!([&so_far, &last].iter().all(|it| it.covered_weight == it.total_weight));
        let order =
            [so_far.radius_lower_bound, last.radius_lower_bound, last.radius, so_far.radius];
        assert!(order.map(Option::unwrap).is_sorted(), "{order:?}");
    }
}
