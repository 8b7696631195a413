//! The same problem at another radius, or with fewer points, as the smallest radius needs it.

use std::sync::Arc;

use super::error::InputError;
use super::problem::{Coordinates, PointSet, Problem, Space};
use super::range::Range;
use super::shape::LARGEST_NUMBER;

/// A radius of 0 is worked with as this, in the plane and on the Earth.
const LEAST_RADII: [f64; 2] = [1.0 / LARGEST_NUMBER, 0.00064];

impl Problem {
    pub(crate) fn least_radius(&self) -> f64 {
        LEAST_RADII[usize::from(matches!(self.space, Space::Sphere { .. } | Space::Wgs84 { .. }))]
    }

    /// Gives the disks another radius, which may be 0, or cuts sets that have distances down to it.
    /// An [`Assigner`](crate::Assigner) needs this with the smallest radius that a solve has found.
    pub fn set_radius(&mut self, radius: f64) -> Result<(), InputError> {
        let range =
            Range { high: self.space.largest_radius(), ..Range::not_negative("the radius") };
        range.check_one("radius", radius)?;
        self.space = self.space.with_radius(radius.max(self.least_radius()));
        for set in self.sets.iter_mut().filter(|set| !set.distances.is_empty()) {
            let pairs = set.points.iter().zip(&set.distances);
            (set.points, set.distances) =
                pairs.filter(|(_, distance)| **distance <= radius).unzip();
        }
        Ok(())
    }

    /// A copy with a radius that a solve has come to.
    pub(crate) fn resized(&self, radius: f64) -> Self {
        let mut resized = self.clone();
        let outcome = resized.set_radius(radius);
        debug_assert!(outcome.is_ok());
        resized
    }

    /// With only some of its points, which come in order, each of weight 1.
    pub(crate) fn with_points(&self, chosen: &[u32]) -> Self {
        let pick = |all: &[f64]| {
            chosen.iter().filter_map(|&point| all.get(point as usize).copied()).collect()
        };
        let of_set = |set: &PointSet| {
            let place = |(new, point)| {
                Some((new, *set.distances.get(set.points.binary_search(point).ok()?)?))
            };
            let (points, distances) = (0u32..).zip(chosen).filter_map(place).unzip();
            PointSet { points, distances, existing: set.existing }
        };
        Self {
            point_count: chosen.len(),
            points: Coordinates { x: pick(&self.points.x), y: pick(&self.points.y) },
            sites: self.sites.clone(),
            existing: self.existing.clone(),
            sets: self.sets.iter().map(of_set).collect(),
            polygons: Arc::clone(&self.polygons),
            limits: self.limits.clone(),
            ..Self::empty(self.space)
        }
    }
}
