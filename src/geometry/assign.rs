//! Which disk covers a point.

use super::centres::Centres;
use super::frame::Frame;
use super::grid::Grid;
use super::vector::Vector;
use crate::model::answer::Centre;
use crate::model::problem::{Coordinates, Problem, Space};

/// The disk that covers a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// The disk is an existing one.
    pub existing: bool,
    /// Its index among the existing disks or among the new ones.
    pub disk: usize,
    /// The distance to its centre.
    pub distance: f64,
}

/// Tells which disk of an answer covers a point, exactly as the answer's recount did.
#[derive(Debug)]
pub struct Assigner {
    /// A problem of sets has no geometry.
    disks: Option<(Frame, Grid, Centres)>,
    existing: usize,
    widening: f64,
}

impl Assigner {
    /// Takes the shape and the existing disks from `problem`, which need hold no points, and
    /// `widening` from the [`Solution`](crate::Solution). In a problem of sets it finds nothing.
    pub fn new(problem: &Problem, centres: &[Centre], widening: f64) -> Self {
        Self::in_space(problem.space, problem, centres, widening)
    }

    pub(crate) fn in_space(
        space: Space,
        problem: &Problem,
        centres: &[Centre],
        widening: f64,
    ) -> Self {
        let mut all: Coordinates = problem.existing.clone();
        all.x.extend(centres.iter().map(|centre| centre.x));
        all.y.extend(centres.iter().map(|centre| centre.y));
        let disks = Frame::of(space).map(|frame| {
            let grid = Grid::over(&frame, all.places(), frame.widened(widening));
            let centres = Centres::file(&frame, &grid, &all, |_| true);
            (frame, grid, centres)
        });
        Self { disks, existing: problem.existing.len(), widening }
    }

    /// The nearest existing disk that covers the point, or else the nearest new one.
    pub fn assign(&self, x: f64, y: f64) -> Option<Assignment> {
        let frame = self.disks.as_ref()?.0;
        let assignments = self.covering(x, y).map(|Covering { existing, disk, centre, point }| {
            Assignment { existing, disk, distance: frame.user_distance(centre, point) }
        });
        assignments.min_by(|a, b| {
            let nearer = a.distance.total_cmp(&b.distance).then(a.disk.cmp(&b.disk));
            b.existing.cmp(&a.existing).then(nearer)
        })
    }

    /// Every disk that covers the point.
    pub(crate) fn covering(&self, x: f64, y: f64) -> impl Iterator<Item = Covering> {
        let on_grid = self.disks.as_ref().and_then(|(frame, grid, centres)| {
            let flat = Some(frame.flatten(x, y)).filter(|&flat| grid.holds(flat))?;
            let (point, radius) = (frame.raise(flat), frame.widened(self.widening));
            let near = centres.directory.around(grid, flat).into_iter().flatten();
            let covers = move |&k: &usize| frame.holds(centres.at[k], point, radius);
            Some(near.filter(covers).map(move |k| {
                let id = centres.ids[k] as usize;
                let disk = id.checked_sub(self.existing).unwrap_or(id);
                Covering { existing: id < self.existing, disk, centre: centres.at[k], point }
            }))
        });
        on_grid.into_iter().flatten()
    }
}

/// A disk as in an [`Assignment`], and its centre and the point in the lifted space.
pub struct Covering {
    pub existing: bool,
    pub disk: usize,
    pub centre: Vector,
    pub point: Vector,
}
