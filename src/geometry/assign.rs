//! Which disk covers a point.

use super::disks::{Disks, Over};
use super::frame::Frame;
use super::vector::Vector;
use crate::model::answer::Centre;
use crate::model::limits::Attribute;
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

/// Tells which disk of an answer covers a point, exactly as the answer's recount did. It knows
/// nothing of capacities, for which there is [`shares`](crate::shares).
#[derive(Debug)]
pub struct Assigner {
    /// A problem of sets has no geometry.
    disks: Option<(Frame, Disks)>,
    existing: usize,
}

impl Assigner {
    /// Takes the shape, the existing disks and any radii from `problem`, which need hold no points, and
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
        let disks = Frame::of(space).zip(Frame::of_problem(problem)).map(|(frame, whole)| {
            let of_existing = (0..problem.existing.len() as u32).map(|disk| {
                let own = problem.limits.value(Attribute::ExistingRadius, Some(disk));
                own.map_or(frame.widened(widening), |own| whole.widened_existing(own, widening))
            });
            let own = centres.iter().map(|it| problem.limits.value(Attribute::SiteRadius, it.site));
            let radii =
                of_existing.chain(own.map(|own| frame.with_own(own).widened(widening))).collect();
            (frame, Disks::new(frame, &all, radii))
        });
        Self { disks, existing: problem.existing.len() }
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
        let all = self.disks.iter().flat_map(move |(_, disks)| disks.over(x, y));
        all.map(|Over { disk: id, centre, point }| {
            let disk = id.checked_sub(self.existing).unwrap_or(id);
            Covering { existing: id < self.existing, disk, centre, point }
        })
    }
}

/// A disk as in an [`Assignment`], and its centre and the point in the lifted space.
pub struct Covering {
    pub existing: bool,
    pub disk: usize,
    pub centre: Vector,
    pub point: Vector,
}
