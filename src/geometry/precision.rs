//! Keeps the rim's slack a trifle beside the radius.
//!
//! The slack must cover the rounding of the largest coordinate. One stray point, such as a no-data
//! value, would widen every disk until it "covers" all the others.

use super::frame::Frame;
use crate::model::error::InputError;
use crate::model::options::Options;
use crate::model::polygons::Polygons;
use crate::model::problem::Problem;

/// Rounding may widen a disk by this share of its size, or by the tolerance if that is more.
const MOST_WIDENING: f64 = 1e-4;

/// Beyond this share, and the tolerance, the answer has a warning.
const SILENT_WIDENING: f64 = 1e-6;

/// How far from the origin the points of a problem may lie.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    largest_coordinate: f64,
}

impl Precision {
    /// Refuses a radius that is too small for any place on the Earth.
    pub fn of(problem: &Problem, options: &Options) -> Result<Self, InputError> {
        let unlimited = Self { largest_coordinate: f64::INFINITY };
        // The search for the smallest radius keeps to those that rounding allows.
        let Some(frame) = Frame::of_problem(problem).filter(|_| !options.smallest_radius) else {
            return Ok(unlimited);
        };
        let room = MOST_WIDENING.max(options.tolerance) / frame.rounding_share(1.0);
        if !frame.is_earth() {
            Ok(Self { largest_coordinate: room })
        } else if room >= 1.0 {
            Ok(unlimited)
        } else {
            let reason = "the radius is too small for the Earth, where places are rounded by up to \
                          64 nanometres; it must be at least 0.00064 m";
            Err(InputError::new("radius", reason))
        }
    }

    /// Refuses the first point of a checked batch that is too far out. One without weight takes
    /// no part in the search, and may lie anywhere.
    pub fn check_points(
        &self,
        x: &[f64],
        y: &[f64],
        weights: &[f64],
        first_index: u64,
    ) -> Result<(), InputError> {
        let most = self.largest_coordinate;
        let has_weight = |point: usize| weights.get(point) != Some(&0.0);
        let is_stray = |&p: &usize| (x[p].abs() > most || y[p].abs() > most) && has_weight(p);
        let Some(point) = (0..x.len()).find(is_stray) else { return Ok(()) };
        let (field, axis, value) = if x[point].abs() > most {
            ("points.x", "x", x[point])
        } else {
            ("points.y", "y", y[point])
        };
        let reason = format!(
            "{axis} is {value:e}, and beyond about ±{most:.1e} rounding would noticeably widen a \
             disk of this size; remove the point if that is a no-data value, or else move the \
             origin nearer to the points"
        );
        Err(InputError::at(field, first_index + point as u64, reason))
    }

    /// Refuses a polygon with a coordinate so far out that its edges would blur.
    pub fn check_ring(
        &self,
        field: &'static str,
        coordinates: &[f64],
        polygon: u64,
    ) -> Result<(), InputError> {
        let most = self.largest_coordinate;
        let Some(value) = coordinates.iter().find(|value| value.abs() > most) else {
            return Ok(());
        };
        let reason = format!(
            "a vertex is at {value:e}, and beyond about ±{most:.1e} rounding would noticeably move \
             an edge for a disk of this size; cut the polygon down to the region of the points"
        );
        Err(InputError::at(field, polygon, reason))
    }

    pub(crate) fn check_polygons(&self, polygons: &Polygons) -> Result<(), InputError> {
        polygons.rings.iter().try_for_each(|ring| {
            let coordinates = polygons.of_ring(ring).as_flattened();
            self.check_ring(ring.rule.field(), coordinates, ring.polygon.into())
        })
    }
}

/// Tells of a widening that is small enough to allow, but that was not asked for.
pub fn warning(widening: f64, tolerance: f64) -> Option<String> {
    (widening > SILENT_WIDENING.max(tolerance)).then(|| {
        format!(
            "the disks are so small beside the largest coordinate that rounding widens them by \
             {widening:.1e} of their size, so a point that far beyond a rim counts as covered"
        )
    })
}
