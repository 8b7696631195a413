//! The answer that some iterations make, without a solve: the points pass by twice and are not kept.
//!
//! The first pass gives the [`Totals`], which fix the units of weight and the rim. The second sums
//! the weight of each group of points that lie in the same disks, from which all else follows.

mod standing;

use rustc_hash::FxHashMap;
use standing::Standing;

use super::base::amounts::Weight;
use super::base::ids::{PerRow, RowId};
use super::base::spans::{self, Span, SpanSet};
use super::instance::answer::most_added_first;
use super::instance::scale::{Scale, gcd};
use crate::geometry::area::Area;
use crate::geometry::assign::Assigner;
use crate::geometry::frame::Frame;
use crate::geometry::precision;
use crate::model::answer::{Centre, Disk, Iteration, Solution, StopReason};
use crate::model::options::Options;
use crate::model::problem::Problem;

/// Stands for any existing disk in a list of the disks that hold a point.
const EXISTING: u32 = u32::MAX;

fn weights_of(x: &[f64], weights: &[f64]) -> impl Iterator<Item = f64> {
    (0..x.len().max(weights.len())).map(|point| weights.get(point).copied().unwrap_or(1.0))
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

    /// The place of the iteration with the best answer, among those for 1, 2, 3... disks.
    pub fn best_of(&self, iterations: &[Iteration], options: &Options) -> Option<usize> {
        let scale = Scale::finest(self.weight);
        Standing::new(scale, scale.to_units(self.weight), options).best_of(iterations)
    }
}

/// The second pass.
pub struct Recount {
    scale: Scale,
    frame: Option<Frame>,
    tolerance: f64,
    widening: f64,
    assigner: Assigner,
    /// On the sphere: the same disks on the ellipsoid, and what they cover there.
    on_ellipsoid: Option<(Assigner, Weight)>,
    area: Option<Area>,
    centres: Vec<Centre>,
    margins: Vec<Option<f64>>,
    /// In a problem of sets: each point that is yet to come with a disk that holds it, last first.
    members: Vec<(u32, u32)>,
    groups: FxHashMap<Vec<u32>, Weight>,
    points: u64,
    total: Weight,
    /// Every weight so far is a multiple of this.
    step: i64,
    rounding: Option<String>,
}

impl Recount {
    /// `problem` has the shape, the existing disks and the polygons, and need hold no points.
    pub fn new(
        problem: &Problem,
        options: &Options,
        totals: &Totals,
        centres: Vec<Centre>,
    ) -> Self {
        let (frame, tolerance) = (Frame::of(problem.space), options.tolerance);
        let widening =
            frame.map_or(0.0, |it| it.radii(totals.largest_coordinate, tolerance).widening);
        let on_ellipsoid =
            |space| (Assigner::in_space(space, problem, &centres, widening), Weight::ZERO);
        Self {
            on_ellipsoid: problem.space.on_ellipsoid().map(on_ellipsoid),
            area: frame.and_then(|frame| Area::new(&problem.polygons, frame)),
            scale: Scale::finest(totals.weight),
            frame,
            tolerance,
            widening,
            assigner: Assigner::new(problem, &centres, widening),
            margins: vec![None; centres.len()],
            centres,
            members: Vec::new(),
            groups: FxHashMap::default(),
            points: 0,
            total: Weight::ZERO,
            step: 0,
            rounding: None,
        }
    }

    /// Takes points of the set that is this one of the centres, or of an existing set. All come
    /// before any batch of points.
    pub fn add_members(&mut self, disk: Option<usize>, points: &[u32]) {
        let disk = disk.map_or(EXISTING, |disk| disk as u32);
        self.members.extend(points.iter().map(|&point| (point, disk)));
    }

    /// Takes the next batch, as [`Problem::add_points`] does.
    pub fn add_points(&mut self, x: &[f64], y: &[f64], weights: &[f64]) {
        if self.points == 0 {
            self.members.sort_unstable_by(|a, b| b.cmp(a));
        }
        self.rounding = self.rounding.take().or_else(|| self.scale.warning(weights));
        let mut holders = Vec::new();
        for (at, weight) in weights_of(x, weights).enumerate() {
            let (point, weight) = (self.points as u32, self.scale.to_units(weight));
            (self.points, self.total) = (self.points + 1, self.total + weight);
            self.step = gcd(weight.0, self.step);
            holders.clear();
            while let Some((_, disk)) = self.members.pop_if(|member| member.0 == point) {
                holders.push(disk);
            }
            if let Some(frame) = self.frame.filter(|_| weight > Weight::ZERO) {
                for found in self.assigner.covering(x[at], y[at]) {
                    holders.push(if found.existing { EXISTING } else { found.disk as u32 });
                    if !found.existing {
                        let least = self.margins[found.disk].get_or_insert(f64::INFINITY);
                        *least = frame.margin(found.centre, found.point, self.tolerance, *least);
                    }
                }
            }
            if let Some((assigner, covered)) = &mut self.on_ellipsoid {
                *covered += weight * i64::from(assigner.covering(x[at], y[at]).next().is_some());
            }
            holders.sort_unstable();
            holders.dedup();
            match self.groups.get_mut(&holders) {
                Some(group) => *group += weight,
                None => _ = self.groups.insert(holders.clone(), weight),
            }
        }
    }

    fn margin(&self, disk: usize) -> Option<f64> {
        let (margin, Centre { x, y, .. }) = (self.margins[disk]?, self.centres[disk]);
        let Some((area, frame)) = self.area.as_ref().zip(self.frame) else { return Some(margin) };
        Some(area.margin(frame.lift(x, y), margin, frame.widened(self.widening)))
    }

    /// `iterations` are those that [`Totals::best_of`] chose from. The stop reason is a cancel.
    pub fn finish(self, iterations: &[Iteration], options: &Options) -> Solution {
        let (mut weights, mut open) = (PerRow::<Weight>::new(), PerRow::<Weight>::new());
        let mut held: Vec<Vec<Span<RowId>>> = vec![Vec::new(); self.centres.len()];
        for (holders, &weight) in &self.groups {
            let group = weights.push_and_get_key(weight);
            open.push(if holders.contains(&EXISTING) { Weight::ZERO } else { weight });
            for &disk in holders.iter().filter(|&&disk| disk != EXISTING) {
                spans::append(&mut held[disk as usize], 0, Span::single(group));
            }
        }
        let existing = self.total - open.iter().copied().sum();
        let sets = Vec::from_iter(held.iter().map(Vec::as_slice));
        let order = most_added_first(&sets, open.len(), |group| open[group]);
        let covered = existing + order.iter().map(|&(_, added)| added).sum();
        let disks = order.into_iter().map(|(disk, added)| Disk {
            centre: self.centres[disk],
            covered_weight: self.scale.to_user(held[disk].ids().map(|it| weights[it]).sum()),
            added_weight: self.scale.to_user(added),
            margin: self.margin(disk),
        });
        let standing = Standing::new(self.scale, self.total, options);
        let iterations = standing.in_order(iterations);
        let bound = standing.bound(&iterations, existing, self.step).max(covered);
        let rim = precision::warning(self.widening, self.tolerance);
        Solution {
            points: self.points,
            total_weight: self.scale.to_user(self.total),
            covered_weight: self.scale.to_user(covered),
            existing_weight: self.scale.to_user(existing),
            upper_bound: self.scale.to_user(bound),
            optimal: covered == bound,
            disks: disks.collect(),
            stop_reason: StopReason::Cancelled,
            target: standing.outcome(&iterations, covered),
            warnings: self.rounding.clone().into_iter().chain(rim).collect(),
            widening: self.widening,
            wgs84_weight: self.on_ellipsoid.as_ref().map(|it| self.scale.to_user(it.1)),
            elapsed: iterations.iter().map(|it| it.elapsed).max().unwrap_or_default(),
            iterations,
            statistics: Default::default(),
        }
    }
}
