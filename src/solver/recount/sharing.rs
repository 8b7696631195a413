//! Who is served by what, where disks have capacities. The points pass by twice and are not kept.
//!
//! The first pass weighs the groups, and a flow fills each disk to the load that the answer gives
//! it. The second deals each group's flow out to its points in turn, so that few are split.

use super::groups::{Groups, Holders, weights_of};
use crate::model::answer::{Centre, Share, Solution};
use crate::model::problem::Problem;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::PerRow;
use crate::solver::instance::scale::Scale;

/// For each point, the disks of a solution that serve it, with their shares of its weight.
///
/// The shares add up to each disk's load. A point goes to its nearest disk, unless moving it lets
/// more be served. A point without weight has none, and nor has any point without capacities.
pub fn shares(problem: &Problem, solution: &Solution) -> Vec<Vec<Share>> {
    let resized = solution.radius.map(|radius| problem.resized(radius));
    let problem = resized.as_ref().unwrap_or(problem);
    let disks = Vec::from_iter(solution.disks.iter().map(|it| (it.centre, it.load.unwrap_or(0.0))));
    let mut sharing = Sharing::new(
        problem,
        &disks,
        &solution.existing_loads,
        solution.total_weight,
        solution.widening,
    );
    (0..)
        .zip(&problem.sets)
        .for_each(|(at, set)| sharing.add_members(at, &set.points, &set.distances));
    let (x, y, weights) = (&problem.points.x, &problem.points.y, &problem.weights);
    sharing.add_points(x, y, weights);
    sharing.settle().deal(x, y, weights)
}

/// The first pass.
pub struct Sharing {
    scale: Scale,
    holders: Holders,
    groups: Groups,
    loads: Vec<Weight>,
}

/// The second pass.
pub struct Dealer {
    sharing: Sharing,
    /// What each disk has yet to serve of each group.
    left: PerRow<Vec<(u32, Weight)>>,
}

impl Sharing {
    /// `problem` is as for a [`Recount`](super::Recount), and the rest is from the solution: each
    /// new disk comes with its load.
    pub fn new(
        problem: &Problem,
        disks: &[(Centre, f64)],
        existing_loads: &[f64],
        total_weight: f64,
        widening: f64,
    ) -> Self {
        let (centres, new_loads): (Vec<_>, Vec<_>) = disks.iter().copied().unzip();
        let (scale, holders) =
            (Scale::finest(total_weight), Holders::new(problem, &centres, widening, true));
        let existing_loads =
            existing_loads.iter().chain(std::iter::repeat(&0.0)).take(holders.existing);
        let loads = existing_loads.chain(&new_loads).map(|&load| scale.to_units(load)).collect();
        Self { scale, holders, groups: Groups::default(), loads }
    }

    /// As [`Recount::add_members`](super::Recount::add_members).
    pub fn add_members(&mut self, set: u32, points: &[u32], distances: &[f64]) {
        self.holders.add_members(set, points, distances);
    }

    /// Takes the next batch, as [`Problem::add_points`] does.
    pub fn add_points(&mut self, x: &[f64], y: &[f64], weights: &[f64]) {
        let mut found = Vec::new();
        for (at, weight) in weights_of(x, weights).enumerate() {
            self.holders.next(x.get(at).map(|&x| [x, y[at]]), &mut found, |_| {});
            self.groups.add(&found, self.scale.to_units(weight));
        }
    }

    /// Ends the pass.
    pub fn settle(mut self) -> Dealer {
        let flow = self.groups.serve(&self.loads);
        let mut left = PerRow::from(vec![Vec::new(); self.groups.weights.len()]);
        for disk in 0..self.loads.len() {
            flow.sent(disk).for_each(|(group, sent)| left[group].push((disk as u32, sent)));
        }
        self.holders.rewind();
        Dealer { sharing: self, left }
    }
}

impl Dealer {
    /// The shares of each point of the next batch, the nearest disk first.
    pub fn deal(&mut self, x: &[f64], y: &[f64], weights: &[f64]) -> Vec<Vec<Share>> {
        let Sharing { scale, holders, groups, .. } = &mut self.sharing;
        let mut found = Vec::new();
        let of_point = |(at, weight): (usize, f64)| {
            holders.next(x.get(at).map(|&x| [x, y[at]]), &mut found, |_| {});
            let (weight, left) = (scale.to_units(weight), self.left.get_mut(groups.of(&found)));
            let (left, mut wanted) = (left.map_or(&mut [][..], Vec::as_mut_slice), weight);
            let shares = found.iter().filter_map(|holder| {
                let (_, left) = left.iter_mut().find(|(disk, _)| *disk == holder.disk)?;
                let amount = wanted.min(*left);
                (wanted, *left) = (wanted - amount, *left - amount);
                let new = (holder.disk as usize).checked_sub(holders.existing);
                (amount > Weight::ZERO).then(|| Share {
                    existing: new.is_none(),
                    disk: new.unwrap_or(holder.disk as usize),
                    share: amount.as_f64() / weight.as_f64(),
                    distance: holder.distance,
                })
            });
            shares.collect()
        };
        weights_of(x, weights).enumerate().map(of_point).collect()
    }
}
