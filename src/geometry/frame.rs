//! From the user's coordinates into the lifted space and back, and the rim rule.
//!
//! With ε the slack that rounding needs, bounds hold for r + ε/2, candidates may hold points up
//! to r + 3ε/4, and the recount takes all within r + ε. A tolerance widens the last two.

use std::f64::consts::FRAC_PI_2;

use super::vector::{Metric, Vector};
use crate::model::problem::Space;
use crate::model::shape::{Shape, ShapeKind};

pub const EARTH_RADIUS_METRES: f64 = 6_371_008.8;

/// The share of the radius that every rim is given.
const RIM_SHARE: f64 = 1e-9;

/// The rounding of a place on the Earth, in radians: ten ulps of 360 degrees.
const EARTH_ROUNDING: f64 = 1e-14;

#[derive(Clone, Copy, Debug)]
enum Surface {
    Plane { cos: f64, sin: f64, stretch: f64 },
    Earth,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    surface: Surface,
    pub metric: Metric,
    /// The radius as asked for: half the width in the plane, an angle on the Earth.
    size: f64,
}

/// The radii of the rim rule, as distances in the lifted space.
#[derive(Clone, Copy, Debug)]
pub struct Radii {
    /// Bounds hold for disks of this radius.
    pub bound: f64,
    /// A candidate holds no point beyond this.
    pub accept: f64,
    /// A placed disk covers the points within this.
    pub recount: f64,
    /// Less than any gap between those three, and more than any rounding error.
    pub noise: f64,
    /// The share by which the recount widens the radius.
    pub widening: f64,
}

impl Frame {
    /// A problem of sets has none.
    pub fn of(space: Space) -> Option<Self> {
        match space {
            Space::Plane(shape) => Some(Self::plane(shape)),
            Space::Earth { radius } => Some(Self {
                surface: Surface::Earth,
                metric: Metric::Round,
                size: radius / EARTH_RADIUS_METRES,
            }),
            Space::Sets => None,
        }
    }

    fn plane(shape: Shape) -> Self {
        let angle = if shape.kind == ShapeKind::Disk { 0.0 } else { shape.angle_degrees };
        let (sin, cos) = (angle % 360.0).to_radians().sin_cos();
        Self {
            surface: Surface::Plane { cos, sin, stretch: shape.half_width / shape.half_height },
            metric: if shape.kind == ShapeKind::Rectangle { Metric::Square } else { Metric::Round },
            size: shape.half_width,
        }
    }

    pub fn is_earth(&self) -> bool {
        matches!(self.surface, Surface::Earth)
    }

    /// The share of the size that the rounding of a place can come to.
    pub fn rounding_share(&self, largest_coordinate: f64) -> f64 {
        let rounding = match self.surface {
            Surface::Earth => EARTH_ROUNDING,
            Surface::Plane { sin, stretch, .. } => {
                // Turning and stretching round too; a plain disk is lifted exactly.
                let ulps = if sin == 0.0 && stretch == 1.0 { 4.0 } else { 16.0 * stretch.max(1.0) };
                ulps * f64::EPSILON * largest_coordinate
            }
        };
        rounding / self.size
    }

    pub fn radii(&self, largest_coordinate: f64, tolerance: f64) -> Radii {
        let slack = RIM_SHARE + self.rounding_share(largest_coordinate);
        // A disk on the Earth is convex only while it is smaller than a hemisphere.
        let room = if self.is_earth() { (FRAC_PI_2 - 1e-3) / self.size - 1.0 } else { tolerance };
        let widening = slack.max(tolerance.min(room));
        Radii {
            bound: self.widened(slack / 2.0),
            accept: self.widened(widening - slack / 4.0),
            recount: self.widened(widening),
            noise: self.size * slack / 16.0,
            widening,
        }
    }

    /// The lifted radius of the shape once it has grown by a share of its size.
    pub fn widened(&self, share: f64) -> f64 {
        let size = self.size * (1.0 + share);
        if self.is_earth() { 2.0 * (size / 2.0).min(FRAC_PI_2).sin() } else { size }
    }

    /// The coordinates that the grid cuts: lifted ones in the plane, radians on the Earth.
    #[inline]
    pub fn flatten(&self, x: f64, y: f64) -> [f64; 2] {
        match self.surface {
            Surface::Plane { cos, sin, stretch } => {
                [x * cos + y * sin, (y * cos - x * sin) * stretch]
            }
            Surface::Earth => {
                let turns = f64::from(i8::from(x >= 180.0) - i8::from(x < -180.0));
                let longitude = if y.abs() == 90.0 { 0.0 } else { x - 360.0 * turns };
                [longitude.to_radians(), y.to_radians()]
            }
        }
    }

    #[inline]
    pub fn raise(&self, [x, y]: [f64; 2]) -> Vector {
        if !self.is_earth() {
            return Vector::new(x, y, 0.0);
        }
        let ((sin_x, cos_x), (sin_y, cos_y)) = (x.sin_cos(), y.sin_cos());
        Vector::new(cos_y * cos_x, cos_y * sin_x, sin_y)
    }

    pub fn lift(&self, x: f64, y: f64) -> Vector {
        self.raise(self.flatten(x, y))
    }

    /// The user's coordinates of a lifted point, which need not lie on the sphere itself.
    pub fn lower(&self, at: Vector) -> [f64; 2] {
        match self.surface {
            Surface::Plane { cos, sin, stretch } => {
                let across = at.y / stretch;
                [at.x * cos - across * sin, at.x * sin + across * cos]
            }
            Surface::Earth => {
                [at.y.atan2(at.x).to_degrees(), at.z.atan2(at.x.hypot(at.y)).to_degrees()]
            }
        }
    }

    /// The straight or great-circle distance, in the user's unit.
    pub fn user_distance(&self, a: Vector, b: Vector) -> f64 {
        let offset = a - b;
        match self.surface {
            Surface::Plane { stretch, .. } => offset.x.hypot(offset.y / stretch),
            Surface::Earth => 2.0 * EARTH_RADIUS_METRES * (offset.length() / 2.0).min(1.0).asin(),
        }
    }

    /// How far the centre can move, in the user's unit, and keep the point in a shape that has
    /// grown by `tolerance`. For an ellipse it is a safe underestimate.
    pub fn margin(&self, centre: Vector, point: Vector, tolerance: f64) -> f64 {
        let (size, offset) = (self.size * (1.0 + tolerance), point - centre);
        let margin = match (self.surface, self.metric) {
            (Surface::Earth, _) => size * EARTH_RADIUS_METRES - self.user_distance(centre, point),
            (Surface::Plane { stretch, .. }, Metric::Round) => {
                (size - offset.length()) / stretch.max(1.0)
            }
            (Surface::Plane { stretch, .. }, Metric::Square) => {
                (size - offset.x.abs()).min((size - offset.y.abs()) / stretch)
            }
        };
        margin.max(0.0)
    }
}
