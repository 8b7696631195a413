//! The answer that some iterations make, without a solve: the points pass by twice and are not kept.
//!
//! The first pass gives the [`Totals`], which fix the units of weight and the rim. The second sums
//! the weight of each group of points that lie in the same disks, from which all else follows.

mod groups;
mod sharing;
mod standing;

use groups::{Groups, Holders, weights_of};
pub use sharing::{Dealer, Sharing, shares};
use standing::Standing;

use super::base::amounts::Weight;
use super::base::flow::Flow;
use super::instance::limits::{Money, describe};
use super::instance::scale::{Scale, gcd};
use crate::geometry::area::Area;
use crate::geometry::assign::Assigner;
use crate::geometry::frame::Frame;
use crate::geometry::precision;
use crate::model::answer::{Centre, Disk, Iteration, Solution, StopReason};

use crate::model::options::Options;
use crate::model::problem::Problem;

/// The answer that some centres make in a problem that holds its points.
pub fn of_problem(
    problem: &Problem,
    options: &Options,
    centres: Vec<Centre>,
    iterations: &[Iteration],
) -> Solution {
    let (x, y, weights) = (&problem.points.x, &problem.points.y, &problem.weights);
    let mut totals = Totals::default();
    totals.add_points(x, y, weights);
    let mut recount = Recount::new(problem, options, &totals, centres);
    (0..)
        .zip(&problem.sets)
        .for_each(|(at, set)| recount.add_members(at, &set.points, &set.distances));
    recount.add_points(x, y, weights);
    recount.finish(iterations, options)
}

/// What the first pass finds.
#[derive(Default)]
pub struct Totals {
    weight: f64,
    /// Among the points that have weight.
    largest_coordinate: f64,
}

impl Totals {
    /// Takes the next batch, as [`Problem::add_points`] does.
    pub fn add_points(&mut self, x: &[f64], y: &[f64], weights: &[f64]) {
        for (point, weight) in weights_of(x, weights).enumerate().filter(|&(_, it)| it > 0.0) {
            self.weight += weight;
            for value in [x.get(point), y.get(point)].into_iter().flatten() {
                self.largest_coordinate = self.largest_coordinate.max(value.abs());
            }
        }
    }

    /// The place of the iteration with the best answer, among those for steps 1, 2, 3...
    pub fn best_of(&self, iterations: &[Iteration], options: &Options) -> Option<usize> {
        let scale = Scale::finest(self.weight);
        Standing::new(scale, scale.to_units(self.weight), options).best_of(iterations)
    }
}

/// The second pass.
pub struct Recount {
    scale: Scale,
    tolerance: f64,
    widening: f64,
    holders: Holders,
    /// On the sphere: the same disks on the ellipsoid, and what they cover there.
    on_ellipsoid: Option<(Assigner, Weight)>,
    area: Option<Area>,
    /// The new disks, each with the frame of its own size.
    disks: Vec<(Disk, Option<Frame>)>,
    /// Set if any disk has a capacity.
    existing_capacities: Option<Vec<Option<f64>>>,
    costs: Option<Money>,
    groups: Groups,
    points: u64,
    total: Weight,
    /// Every weight and capacity so far is a multiple of this.
    step: i64,
    rounding: Option<String>,
}

impl Recount {
    /// `problem` has the shape, the existing disks, the polygons and the limits. It need hold no
    /// points nor places of sites, and its sets may be empty.
    pub fn new(
        problem: &Problem,
        options: &Options,
        totals: &Totals,
        centres: Vec<Centre>,
    ) -> Self {
        let (frame, limits) = (Frame::of_problem(problem), &problem.limits);
        let (scale, tolerance) = (
            Scale::finest(totals.weight),
            if options.smallest_radius { 0.0 } else { options.tolerance },
        );
        // A disk of radius 0 in the plane is just on its points, so nothing is rounded.
        let is_point =
            options.smallest_radius && problem.space.radius() == Some(problem.least_radius());
        let largest = if is_point { 0.0 } else { totals.largest_coordinate };
        let widening = frame.map_or(0.0, |it| it.radii(largest, tolerance).widening);
        let on_ellipsoid =
            |space| (Assigner::in_space(space, problem, &centres, widening), Weight::ZERO);
        let disk = |&centre: &Centre| {
            let disk = describe(centre, limits);
            let frame = frame.map(|it| it.with_own(disk.radius));
            (disk, frame)
        };
        let capacities = limits.capacities().filter(|&it| it < totals.weight);
        Self {
            on_ellipsoid: problem.on_ellipsoid().map(on_ellipsoid),
            area: frame.and_then(|frame| Area::new(&problem.polygons, frame)),
            scale,
            tolerance,
            widening,
            holders: Holders::new(problem, &centres, widening, limits.has_capacity()),
            disks: centres.iter().map(disk).collect(),
            existing_capacities: limits.has_capacity().then(|| problem.existing_capacities()),
            costs: Money::of(limits),
            groups: Groups::default(),
            points: 0,
            total: Weight::ZERO,
            step: capacities.fold(0, |step, it| gcd(scale.to_units(it).0, step)),
            rounding: None,
        }
    }

    /// Takes points of the set with this index, and their distances if it has any. Only the existing
    /// sets and those among the centres count. All come before any batch of points.
    pub fn add_members(&mut self, set: u32, points: &[u32], distances: &[f64]) {
        self.holders.add_members(set, points, distances);
    }

    /// Takes the next batch, as [`Problem::add_points`] does.
    pub fn add_points(&mut self, x: &[f64], y: &[f64], weights: &[f64]) {
        self.rounding = self.rounding.take().or_else(|| self.scale.warning(weights));
        let mut found = Vec::new();
        for (at, weight) in weights_of(x, weights).enumerate() {
            let weight = self.scale.to_units(weight);
            (self.points, self.total) = (self.points + 1, self.total + weight);
            self.step = gcd(weight.0, self.step);
            let place = x.get(at).filter(|_| weight > Weight::ZERO).map(|&x| [x, y[at]]);
            self.holders.next(place, &mut found, |it| {
                if !it.existing
                    && let (Disk { margin, .. }, Some(frame)) = &mut self.disks[it.disk]
                {
                    let most = margin.unwrap_or(f64::INFINITY);
                    *margin = Some(frame.margin(it.centre, it.point, self.tolerance, most));
                }
            });
            if let Some((assigner, covered)) = &mut self.on_ellipsoid {
                *covered += weight * i64::from(assigner.covering(x[at], y[at]).next().is_some());
            }
            self.groups.add(&found, weight);
        }
    }

    fn margin(&self, (disk, frame): &(Disk, Option<Frame>)) -> Option<f64> {
        let (margin, Centre { x, y, .. }) = (disk.margin?, disk.centre);
        let Some((area, frame)) = self.area.as_ref().zip(*frame) else { return Some(margin) };
        Some(area.margin(frame.lift(x, y), margin, frame.widened(self.widening)))
    }

    /// What the existing disks serve by themselves and beside the new ones, and those that add any.
    fn serve(&self) -> (Weight, Vec<f64>, Vec<(Disk, Weight)>) {
        let (existing, weights) = (self.holders.existing, &self.groups.weights);
        let of_existing =
            (0..existing).map(|at| self.existing_capacities.as_ref().and_then(|it| it[at]));
        let capacities = of_existing.chain(self.disks.iter().map(|(disk, _)| disk.capacity));
        let mut capacities =
            Vec::from_iter(capacities.map(|it| self.scale.capacity(it, self.total)));
        let held = self.groups.by_disk(capacities.len());
        let all = Vec::from_iter(held.into_iter().zip(capacities.iter().copied()));
        let mut flow = Flow::new(weights.iter().copied());
        all[..existing]
            .iter()
            .for_each(|(groups, most)| _ = flow.add(groups.iter().copied(), *most));
        let (alone, order) = (flow.served, flow.most_added_first(&all[existing..]));

        capacities[existing..].fill(Weight::ZERO);
        order.iter().for_each(|&(at, _)| capacities[existing + at] = all[existing + at].1);
        let flow = self.existing_capacities.as_ref().map(|_| self.groups.serve(&capacities));
        let load = |disk: usize| Some(self.scale.to_user(flow.as_ref()?.load(disk)));
        let disks = order.into_iter().map(|(at, added)| {
            let inside = all[existing + at].0.iter().map(|&group| weights[group]).sum();
            let disk = Disk {
                covered_weight: self.scale.to_user(inside),
                added_weight: self.scale.to_user(added),
                margin: self.margin(&self.disks[at]),
                load: load(existing + at),
                ..self.disks[at].0
            };
            (disk, added)
        });
        (alone, (0..existing).map_while(load).collect(), disks.collect())
    }

    /// `iterations` are those that [`Totals::best_of`] chose from. The stop reason is a cancel.
    pub fn finish(self, iterations: &[Iteration], options: &Options) -> Solution {
        let (existing, existing_loads, disks) = self.serve();
        let (mut disks, added): (Vec<Disk>, Vec<Weight>) = disks.into_iter().unzip();
        let covered = existing + added.into_iter().sum();
        let standing = Standing::new(self.scale, self.total, options);
        let iterations = standing.in_order(iterations);
        let bound = standing.bound(&iterations, existing, self.step).max(covered);
        let rim = precision::warning(self.widening, self.tolerance);
        let cost = self.costs.map(|money| money.total(&disks));
        let last = iterations.last().cloned().unwrap_or_default();
        disks
            .iter_mut()
            .filter(|_| last.radius == Some(0.0))
            .for_each(|disk| disk.margin = disk.margin.and(Some(0.0)));
        let cost_lower_bound =
            iterations.iter().filter_map(|it| it.cost_lower_bound).reduce(f64::max);
        let target = standing.outcome(&iterations, covered);
        let is_cheapest = target.is_none_or(|it| !it.reached)
            || cost_lower_bound.is_none()
            || cost_lower_bound >= cost;
        Solution {
            points: self.points,
            total_weight: self.scale.to_user(self.total),
            covered_weight: self.scale.to_user(covered),
            existing_weight: self.scale.to_user(existing),
            upper_bound: self.scale.to_user(bound),
            optimal: if options.smallest_radius {
                last.has_smallest_radius()
            } else {
                covered == bound && is_cheapest
            },
            disks,
            stop_reason: StopReason::Cancelled,
            target,
            warnings: self
                .rounding
                .clone()
                .into_iter()
                .chain(rim.filter(|_| last.radius != Some(0.0)))
                .collect(),
            widening: self.widening,
            wgs84_weight: self.on_ellipsoid.as_ref().map(|it| self.scale.to_user(it.1)),
            cost,
            cost_lower_bound,
            radius: last.radius,
            radius_lower_bound: last.radius_lower_bound,
            existing_loads,
            elapsed: iterations.iter().map(|it| it.elapsed).max().unwrap_or_default(),
            iterations,
            statistics: Default::default(),
        }
    }
}
