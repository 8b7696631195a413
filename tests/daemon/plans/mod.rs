//! The limits of a plan: capacities, costs, radii of their own, spacing and the smallest radius.

mod answers;
mod asking_again;
mod refusals;
mod shares;
mod unfinished;

use crate::support::client::Client;
use crate::support::proto::problem::Shape;
use crate::support::proto::upload_part::Part;
use crate::support::proto::*;
use crate::support::uploads::{Upload, centres, points, set, sets};

/// Points of weight 10, 6 and 6 that lie far apart, for disks of radius 1.
fn villages(disks: u32) -> Upload {
    Upload::plane(1.0, disks).with(points(&[0.0, 100.0, 200.0], &[0.0; 3], &[10.0, 6.0, 6.0]))
}

/// One on each of the villages.
fn sites() -> SiteBatch {
    centres(&[0.0, 100.0, 200.0], &["a", "b", "c"])
}

/// The villages, whose sites cost 3, 1 and 1.
fn priced(disks: u32) -> Upload {
    villages(disks).with(Part::Sites(SiteBatch { costs: vec![3.0, 1.0, 1.0], ..sites() }))
}

/// A whole table of four points and three sites, the first of which comes in two messages. One site
/// reaches all the points within 7, and two within 3.
fn table(disks: u32) -> Upload {
    Upload::sets(&[1.0; 4], disks).with(sets([set("a", &[0, 1], &[1.0, 2.0])])).with(sets([
        PointSet { continues: true, ..set("", &[2, 3], &[8.0, 9.0]) },
        set("b", &[0, 1, 2, 3], &[7.0, 4.0, 4.0, 5.0]),
        set("c", &[0, 1, 2, 3], &[9.0, 8.0, 3.0, 1.0]),
    ]))
}

impl Upload {
    fn budget(self, budget: f64) -> Self {
        self.problem(|problem| problem.budget = Some(budget))
    }

    fn capacity(self, capacity: f64) -> Self {
        self.problem(|problem| problem.capacity = Some(capacity))
    }

    fn spacing(self, spacing: f64) -> Self {
        self.problem(|problem| problem.min_spacing = Some(spacing))
    }

    fn target(self, share: f64) -> Self {
        self.problem(|problem| problem.target_share = Some(share))
    }

    fn shape(self, shape: impl Into<Option<Shape>>) -> Self {
        self.problem(|problem| problem.shape = shape.into())
    }

    /// For all the weight.
    fn smallest(self) -> Self {
        self.shape(Shape::SmallestRadius(true)).target(1.0)
    }
}

/// A job's id and its proven answer.
async fn prove(client: &Client, upload: Upload) -> (String, Solution) {
    let job = client.run(upload).await;
    let solution = job.solution.unwrap_or_else(|| panic!("{:?}", job.failure));
    assert!(solution.optimal, "{solution:?}");
    (job.id, solution)
}

/// The ids of the chosen sites, sorted and joined.
fn chosen(solution: &Solution) -> String {
    let mut ids = Vec::from_iter(solution.disks.iter().map(|disk| disk.site_id.as_str()));
    ids.sort_unstable();
    ids.concat()
}

/// The assignments must bear out an answer: its weight, its radii, and each disk's load.
async fn audit(client: &Client, id: &str, solution: &Solution) -> AssignmentBatch {
    let (_, assigned) = client.assignments_to(id, Some(solution.clone())).await.unwrap();
    let weight = |point: usize| assigned.weights.get(point).copied().unwrap_or(1.0);
    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-9 * solution.total_weight;
    for (&disk, distance) in assigned.disks.iter().zip(&assigned.distances).filter(|it| *it.0 > 0) {
        let radius = solution.disks[disk as usize - 1].radius.or(solution.radius);
        assert!(radius.is_none_or(|radius| *distance <= radius * (1.0 + 1e-9)), "{distance}");
    }
    let Some(shares) = &assigned.shares else {
        let covered = (0..assigned.disks.len()).filter(|&point| assigned.disks[point] != 0);
        assert!(is_near(covered.map(weight).sum(), solution.covered_weight));
        assert!(solution.disks.iter().all(|disk| disk.load.is_none()));
        return assigned;
    };
    let mut of_points = vec![0.0; assigned.disks.len()];
    let mut of_disks = std::collections::HashMap::<i32, f64>::new();
    for ((&point, &disk), share) in shares.points.iter().zip(&shares.disks).zip(&shares.shares) {
        of_points[point as usize] += share;
        *of_disks.entry(disk).or_default() += share * weight(point as usize);
    }
    assert!(of_points.iter().all(|&sum| sum <= 1.0 + 1e-9));
    assert!(is_near(of_disks.values().sum(), solution.covered_weight));
    let existing = (1..).map(|number| -number).zip(solution.existing_loads.iter().copied());
    for (disk, load) in (1..).zip(solution.disks.iter().map(Disk::load)).chain(existing) {
        assert!(is_near(of_disks.remove(&disk).unwrap_or(0.0), load), "disk {disk}");
    }
    assert!(solution.disks.iter().all(|it| it.capacity.is_none_or(|most| it.load() <= most)));
    assigned
}
