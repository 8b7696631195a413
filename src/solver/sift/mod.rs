//! One tile's share of a problem that is too large for one solve.
//!
//! Take any m disks whose centres are more than 4r apart, and let τ, the floor, be the weight of the
//! lightest. One disk shares points with at most one of them. So an answer of at most m disks that has
//! a disk lighter than τ leaves one of them untouched, and gains by the swap. Every best answer
//! therefore lies among the points that some disk of weight τ or more holds, and a bound for those
//! points is a bound for all.
//!
//! A tile comes with the points within 2r of its own. A disk that holds one of its own points then has
//! its whole weight, and any other disk has no more than that.

mod count;
mod spread;

use std::collections::BinaryHeap;
use std::time::Duration;

use rustc_hash::FxHashSet;

pub use count::{Count, count, widening};
use spread::Spread;
pub use spread::floor_of;

use super::base::amounts::{Price, Weight};
use super::base::spans::SpanSet;
use super::control::{Control, Host, Meter, Tuning};
use super::instance::candidate::Placed;
use super::instance::scale::Scale;
use super::instance::{Instance, Layout};
use super::one_disk::box_tree::BoxTree;
use super::one_disk::collect::Best;
use super::one_disk::survey::Survey;
use crate::geometry::index::Point;
use crate::geometry::precision::Precision;
use crate::geometry::vector::Vector;
use crate::model::answer::Centre;
use crate::model::error::InputError;
use crate::model::options::{Cancel, Options};
use crate::model::problem::Problem;

/// What a tile says of its best disks.
#[derive(Debug, Default)]
pub struct Heavy {
    /// Some that lie well apart, each with a weight that it surely has.
    pub disks: Vec<(Centre, f64)>,
    /// No disk that holds one of the tile's own points weighs more.
    pub bound: f64,
}

/// A tile's points, less those that existing disks cover, with the bound of each cell.
struct Tile<'a> {
    instance: &'a Instance<'a>,
    layout: &'a Layout,
    survey: Survey,
    /// The most by which rounding the weights to whole units changes any sum of them.
    rounding: f64,
}

/// Up to `most` of a tile's heaviest disks. `problem` may have sites and existing disks, but no limits.
pub fn heavy(problem: &Problem, most: usize) -> Result<Heavy, InputError> {
    with_tile(problem, |tile, meter| tile.heavy(most, meter))
}

/// For each point, whether to keep it. All that a disk of weight `floor` or more holds are kept.
pub fn keep(problem: &Problem, floor: f64) -> Result<Vec<bool>, InputError> {
    with_tile(problem, |tile, meter| tile.keep(floor, meter))
}

fn with_tile<R>(
    problem: &Problem,
    task: impl FnOnce(Tile, &mut Meter) -> R,
) -> Result<R, InputError> {
    // The size of a tile is what limits its memory.
    let options = Options { memory_limit: 1 << 50, ..Options::disks(1) };
    let Problem { points, weights, .. } = problem;
    Precision::of(problem, &options)?.check_points(&points.x, &points.y, weights, 0)?;
    let (tuning, clock, cancel) = (&Tuning::USUAL, &|| Duration::ZERO, &Cancel::new());
    let control =
        Control::new(&options, Host { tuning, clock, cancel, report: &drop, checkpoints: None });
    let mut instance = Instance::unprepared(problem, &options, &control);
    let prepared = instance.prepare(&options).and_then(|()| Survey::new(&instance));
    let Some((survey, layout)) = prepared.zip(instance.layout()) else {
        return Err(InputError::new("sets", "sets have no tiles"));
    };
    let unit = Scale::finest(instance.scale.to_user(instance.total)).to_user(Weight::UNIT);
    let rounding = unit * problem.point_count as f64;
    Ok(task(
        Tile { instance: &instance, layout, survey, rounding },
        &mut Meter::unlimited(&control),
    ))
}

impl Tile<'_> {
    fn heavy(mut self, most: usize, meter: &mut Meter) -> Heavy {
        let (instance, tuning) = (self.instance, meter.tuning);
        let effort = tuning.sift_effort_per_point * instance.points.len() as u64;
        let mut spread = Spread::new(self.layout.frame);
        let (mut disks, mut candidates, mut found) = (Vec::new(), Vec::new(), BinaryHeap::new());
        let (mut searched, mut bound) = (Weight::ZERO, None);
        while disks.len() < most {
            let to_beat = match found.peek() {
                None => Weight::ZERO,
                Some(_) if meter.spent > effort + tuning.exact_cell_effort => Weight::MAX,
                Some(&(weight, _)) => weight,
            };
            if self.survey.highest() > to_beat
                && let Some((_, cell)) = self.survey.pop()
            {
                if spread.admits(self.layout.grid.chart(cell).origin) {
                    let mut tree = BoxTree::plant(cell, instance, meter);
                    let mut best = Best::above(Price::ZERO, Price::ZERO)
                        .exact_for(tuning.sift_cell_effort + 8 * tree.points.len() as u64);
                    let most = tree.search(&self.prices(&tree), &mut best, meter);
                    searched = searched.max(Weight(most.0));
                    if let Some(hit) = best.hit {
                        found.push((Weight(hit.price.0), candidates.len()));
                        candidates.push(tree.candidate(hit, meter.memory()));
                    }
                }
                continue;
            }
            // No cell has been passed over until a disk is taken.
            bound.get_or_insert(searched.max(self.survey.bound()));
            let Some((_, at)) = found.pop() else { break };
            if candidates[at].at.is_some_and(|at| spread.admits(at)) {
                let placed = candidates[at].placed(instance);
                spread.add(self.layout.frame.lift(placed.centre.x, placed.centre.y));
                disks.push((placed.centre, self.sure_weight(placed)));
            }
        }
        let bound = bound.unwrap_or(self.survey.bound());
        Heavy { disks, bound: instance.scale.to_user(bound) + self.rounding }
    }

    /// A disk is recounted a little beyond the radius that bounds hold for, and the floor may not be.
    fn sure_weight(&self, disk: &Placed) -> f64 {
        let (instance, Layout { frame, radii, .. }) = (self.instance, self.layout);
        let (centre, radius) =
            (frame.lift(disk.centre.x, disk.centre.y), radii.bound - radii.noise);
        let held =
            disk.points.ids().filter(|&it| frame.holds(centre, instance.points[it].at, radius));
        instance.scale.to_user(held.map(|point| instance.weight(point)).sum()) - self.rounding
    }

    fn keep(mut self, floor: f64, meter: &mut Meter) -> Vec<bool> {
        let (instance, Layout { frame, grid, directory, .. }) = (self.instance, self.layout);
        let is_held = self.held_at(floor - self.rounding, meter);
        let (mut rows, mut places) = (FxHashSet::default(), FxHashSet::default());
        for (row, cells) in directory.rows().filter_map(|row| Some((row, directory.row(row)?))) {
            for point in cells.items(0..cells.columns.len()).filter(|&point| is_held[point]) {
                rows.insert(row);
                places.insert(key(instance.points.raw[point].at));
            }
        }
        let is_kept = |(point, [x, y]): (usize, [f64; 2])| {
            let flat = frame.flatten(x, y);
            rows.contains(&grid.row_of(flat[1]))
                && instance.input_weight(point) > Weight::ZERO
                && places.contains(&key(frame.raise(flat)))
        };
        instance.problem.points.places().enumerate().map(is_kept).collect()
    }

    /// For each point of the index, whether a disk of this weight may hold it.
    fn held_at(&mut self, floor: f64, meter: &mut Meter) -> Vec<bool> {
        let instance = self.instance;
        let is_free = |point: &Point| floor <= 0.0 && point.weight > 0;
        let mut is_held = Vec::from_iter(instance.points.iter().map(is_free));
        if floor <= 0.0 || floor > instance.scale.to_user(instance.total) {
            return is_held;
        }
        let lighter = instance.scale.to_units(floor).max(Weight::UNIT) - Weight::UNIT;
        while self.survey.highest() > lighter
            && let Some((_, cell)) = self.survey.pop()
        {
            let mut tree = BoxTree::plant(cell, instance, meter);
            if !tree.points.iter().all(|&point| is_held[usize::from(point)]) {
                let held = tree.held_above(&self.prices(&tree), lighter.to_price(0), meter);
                held.into_iter().for_each(|point| is_held[usize::from(point)] = true);
            }
        }
        is_held
    }

    fn prices(&self, tree: &BoxTree) -> Vec<Price> {
        tree.points.iter().map(|&point| self.instance.weight(point).to_price(0)).collect()
    }
}

/// The index merges the points at one place and forgets their numbers, so they are found by it.
fn key(at: Vector) -> [u64; 3] {
    // Adding 0 turns -0 into 0.
    [at.x, at.y, at.z].map(|value| (value + 0.0).to_bits())
}
