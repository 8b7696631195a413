//! From the user's coordinates into the lifted space and back, and the rim rule.
//!
//! With ε the slack that rounding needs, bounds hold for r + ε/2, candidates may hold points up
//! to r + 3ε/4, and the recount takes all within r + ε. A tolerance widens the last two.

use std::f64::consts::FRAC_PI_2;

use super::ellipsoid;
use super::vector::{Metric, Vector};
use crate::model::limits::Attribute;
use crate::model::problem::{LARGEST_WGS84_RADIUS, Problem, Space};
use crate::model::shape::{Shape, ShapeKind};

pub const EARTH_RADIUS_METRES: f64 = 6_371_008.8;

/// The share of the radius that every rim is given.
const RIM_SHARE: f64 = 1e-9;

/// The rounding of a place on the Earth, in radians: ten ulps of 360 degrees.
const EARTH_ROUNDING: f64 = 1e-14;

#[derive(Clone, Copy, Debug)]
enum Surface {
    Plane { cos: f64, sin: f64, stretch: f64 },
    Sphere,
    Ellipsoid,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    surface: Surface,
    pub metric: Metric,
    /// The radius as asked for: half the width in the plane, an angle on the Earth.
    size: f64,
    /// The least size of any disk of the problem, which rounding is measured against.
    least_size: f64,
}

/// The radii of the rim rule, as distances in the lifted space. On the ellipsoid they are spans.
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
            Space::Sphere { radius } => Some(Self::earth(Surface::Sphere, radius)),
            Space::Wgs84 { radius } => Some(Self::earth(Surface::Ellipsoid, radius)),
            Space::Sets => None,
        }
    }

    /// For the problem's new disks, or the largest if its sites have radii.
    pub fn of_problem(problem: &Problem) -> Option<Self> {
        let frame = Self::of(problem.space)?;
        let [of_sites, of_existing] =
            [Attribute::SiteRadius, Attribute::ExistingRadius].map(|it| problem.limits.column(it));
        let largest = of_sites.iter().copied().reduce(f64::max);
        let is_shared = largest.is_none() || (problem.existing.len() > 0 && of_existing.is_empty());
        let sizes = of_sites.iter().chain(of_existing).map(|&it| frame.resized(it).size);
        let least_size = sizes.chain(is_shared.then_some(frame.size)).fold(f64::INFINITY, f64::min);
        Some(Self { least_size, ..frame.with_own(largest) })
    }

    /// For a disk of another radius, in the user's unit.
    pub fn resized(&self, radius: f64) -> Self {
        Self { size: if self.is_earth() { radius / self.unit_metres() } else { radius }, ..*self }
    }

    /// The lifted radius of an existing disk of its own size. It grows by no greater length than the least
    /// disk does, whose share can be huge where the smallest radius is 0.
    pub fn widened_existing(&self, radius: f64, share: f64) -> f64 {
        let own = self.resized(radius);
        own.widened(share.min(RIM_SHARE + share * self.least_size / own.size))
    }

    /// For a disk that may have a radius of its own.
    pub fn with_own(&self, radius: Option<f64>) -> Self {
        radius.map_or(*self, |radius| self.resized(radius))
    }

    fn earth(surface: Surface, radius: f64) -> Self {
        let frame =
            Self { surface, metric: Metric::Round, size: 1.0, least_size: 1.0 }.resized(radius);
        Self { least_size: frame.size, ..frame }
    }

    fn plane(shape: Shape) -> Self {
        let angle = if shape.kind == ShapeKind::Disk { 0.0 } else { shape.angle_degrees };
        let (sin, cos) = (angle % 360.0).to_radians().sin_cos();
        Self {
            surface: Surface::Plane { cos, sin, stretch: shape.half_width / shape.half_height },
            metric: if shape.kind == ShapeKind::Rectangle { Metric::Square } else { Metric::Round },
            size: shape.half_width,
            least_size: shape.half_width,
        }
    }

    pub fn is_earth(&self) -> bool {
        !matches!(self.surface, Surface::Plane { .. })
    }

    #[inline]
    pub fn is_ellipsoid(&self) -> bool {
        matches!(self.surface, Surface::Ellipsoid)
    }

    fn unit_metres(&self) -> f64 {
        if self.is_ellipsoid() { ellipsoid::UNIT_METRES } else { EARTH_RADIUS_METRES }
    }

    /// The radius, in the user's unit, of the disk that has this [`Self::span`].
    pub fn radius_of(&self, span: f64) -> f64 {
        if self.is_earth() { self.unit_metres() * ellipsoid::arc(span) } else { span }
    }

    /// Whether two places are within a radius of each other.
    #[inline]
    pub fn holds(&self, a: Vector, b: Vector, radius: f64) -> bool {
        let squared = self.metric.squared(a - b);
        squared <= radius * radius
            && (!self.is_ellipsoid() || ellipsoid::confirms(a, b, squared, radius))
    }

    /// The least radius that holds the two.
    pub fn span(&self, a: Vector, b: Vector) -> f64 {
        if self.is_ellipsoid() { ellipsoid::span(a, b) } else { self.metric.distance(a, b) }
    }

    /// A radius holds all places up to this lifted distance.
    #[inline]
    pub fn sure(&self, radius: f64) -> f64 {
        if self.is_ellipsoid() { ellipsoid::sure_chord(radius) } else { radius }
    }

    /// The farthest of some points, with its [`Self::span`].
    pub fn farthest(&self, from: Vector, points: &[Vector]) -> (Vector, f64) {
        let squared = |point: &Vector| self.metric.squared(*point - from);
        let most = points.iter().map(squared).fold(0.0, f64::max);
        let least = most.min(self.sure(most.sqrt()).powi(2));
        let spans =
            points.iter().filter(|it| squared(it) >= least).map(|&it| (it, self.span(from, it)));
        spans.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((from, 0.0))
    }

    /// Two directions along the surface, at a right angle.
    pub fn axes(&self, at: Vector) -> [Vector; 2] {
        let [x, y, z] = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]
            .map(|(x, y, z)| Vector::new(x, y, z));
        if !self.is_earth() {
            return [x, y];
        }
        let along = (if at.z.abs() < 0.9 { z } else { x }).cross(at).unit();
        [along, at.unit().cross(along)]
    }

    /// The share of the size that the rounding of a place can come to.
    pub fn rounding_share(&self, largest_coordinate: f64) -> f64 {
        let rounding = match self.surface {
            Surface::Sphere | Surface::Ellipsoid => EARTH_ROUNDING,
            Surface::Plane { sin, stretch, .. } => {
                // Turning and stretching round too; a plain disk is lifted exactly.
                let ulps = if sin == 0.0 && stretch == 1.0 { 4.0 } else { 16.0 * stretch.max(1.0) };
                ulps * f64::EPSILON * largest_coordinate
            }
        };
        rounding / self.least_size
    }

    pub fn radii(&self, largest_coordinate: f64, tolerance: f64) -> Radii {
        let slack = RIM_SHARE + self.rounding_share(largest_coordinate);
        // A disk on the Earth is convex only while it is smaller than a hemisphere.
        let room = match self.surface {
            Surface::Plane { .. } => tolerance,
            Surface::Sphere => (FRAC_PI_2 - 1e-3) / self.size - 1.0,
            Surface::Ellipsoid => LARGEST_WGS84_RADIUS / self.unit_metres() / self.size - 1.0,
        };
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
            Surface::Sphere | Surface::Ellipsoid => {
                let turns = f64::from(i8::from(x >= 180.0) - i8::from(x < -180.0));
                let longitude = if y.abs() == 90.0 { 0.0 } else { x - 360.0 * turns };
                [longitude.to_radians(), y.to_radians()]
            }
        }
    }

    #[inline]
    pub fn raise(&self, [x, y]: [f64; 2]) -> Vector {
        match self.surface {
            Surface::Plane { .. } => Vector::new(x, y, 0.0),
            Surface::Sphere => Vector::from_angles([x, y]),
            Surface::Ellipsoid => ellipsoid::from_normal(Vector::from_angles([x, y])),
        }
    }

    pub fn lift(&self, x: f64, y: f64) -> Vector {
        self.raise(self.flatten(x, y))
    }

    /// The user's coordinates of a lifted point, which need not lie on the surface itself.
    pub fn lower(&self, at: Vector) -> [f64; 2] {
        match self.surface {
            Surface::Plane { cos, sin, stretch } => {
                let across = at.y / stretch;
                [at.x * cos - across * sin, at.x * sin + across * cos]
            }
            Surface::Sphere => at.angles(),
            Surface::Ellipsoid => ellipsoid::lower(at),
        }
    }

    /// The straight or geodesic distance, in the user's unit.
    pub fn user_distance(&self, a: Vector, b: Vector) -> f64 {
        let offset = a - b;
        match self.surface {
            Surface::Plane { stretch, .. } => offset.x.hypot(offset.y / stretch),
            Surface::Sphere => 2.0 * EARTH_RADIUS_METRES * (offset.length() / 2.0).min(1.0).asin(),
            Surface::Ellipsoid => ellipsoid::UNIT_METRES * ellipsoid::geodesic(a, b),
        }
    }

    /// What a lifted distance is at least, in the user's unit.
    pub fn least_user_distance(&self, lifted: f64) -> f64 {
        match self.surface {
            Surface::Plane { stretch, .. } => lifted / stretch.max(1.0),
            Surface::Sphere | Surface::Ellipsoid => self.unit_metres() * ellipsoid::arc(lifted),
        }
    }

    /// How far the centre can move, in the user's unit and up to `most`, and keep the point in a shape
    /// that has grown by `tolerance`. For an ellipse it is a safe underestimate.
    pub fn margin(&self, centre: Vector, point: Vector, tolerance: f64, most: f64) -> f64 {
        let (size, offset) = (self.size * (1.0 + tolerance), point - centre);
        let longest =
            || ellipsoid::TIGHTEST * ellipsoid::arc(offset.length() / ellipsoid::TIGHTEST);
        let margin = match (self.surface, self.metric) {
            (Surface::Ellipsoid, _)
                if (size - longest() - EARTH_ROUNDING) * self.unit_metres() > most =>
            {
                most
            }
            (Surface::Sphere | Surface::Ellipsoid, _) => {
                size * self.unit_metres() - self.user_distance(centre, point)
            }
            (Surface::Plane { stretch, .. }, Metric::Round) => {
                (size - offset.length()) / stretch.max(1.0)
            }
            (Surface::Plane { stretch, .. }, Metric::Square) => {
                (size - offset.x.abs()).min((size - offset.y.abs()) / stretch)
            }
        };
        margin.clamp(0.0, most)
    }
}
