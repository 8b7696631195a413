//! Points of the lifted space, and its two metrics.

use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vector {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vector {
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn unit(self) -> Self {
        self * (1.0 / self.length())
    }

    /// The unit vector at a longitude and a latitude in radians.
    #[inline]
    pub fn from_angles([x, y]: [f64; 2]) -> Self {
        let ((sin_x, cos_x), (sin_y, cos_y)) = (x.sin_cos(), y.sin_cos());
        Self::new(cos_y * cos_x, cos_y * sin_x, sin_y)
    }

    /// The longitude and the latitude of its direction, in degrees.
    pub fn angles(self) -> [f64; 2] {
        [self.y.atan2(self.x).to_degrees(), self.z.atan2(self.x.hypot(self.y)).to_degrees()]
    }

    /// The middle of the smallest box that holds the points.
    pub fn middle(points: impl IntoIterator<Item = Self>) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for point in points {
            for (axis, value) in [point.x, point.y, point.z].into_iter().enumerate() {
                low[axis] = low[axis].min(value);
                high[axis] = high[axis].max(value);
            }
        }
        Self::new(low[0] + high[0], low[1] + high[1], low[2] + high[2]) * 0.5
    }
}

impl Add for Vector {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// Euclidean: disks and ellipses.
    Round,
    /// The larger of the distances along x and y: rectangles.
    Square,
}

impl Metric {
    #[inline(always)]
    pub fn squared(self, offset: Vector) -> f64 {
        match self {
            Self::Round => offset.dot(offset),
            Self::Square => {
                let (along, across) = (offset.x * offset.x, offset.y * offset.y);
                if along > across { along } else { across }
            }
        }
    }

    pub fn distance(self, a: Vector, b: Vector) -> f64 {
        self.squared(a - b).sqrt()
    }

    /// The share of the way along a step from `from` at which it is nearest to the origin.
    #[inline]
    pub fn nearest_share(self, from: Vector, step: Vector) -> f64 {
        // A NaN from a step of no length becomes 0.
        let clamp = |share: f64| if share > 0.0 { share.min(1.0) } else { 0.0 };
        if self == Self::Round {
            return clamp(-from.dot(step) / step.dot(step));
        }
        let on_diagonal = |sign: f64| clamp(-(from.x + sign * from.y) / (step.x + sign * step.y));
        let distance = |share: &f64| self.squared(from + step * *share).to_bits();
        [on_diagonal(1.0), on_diagonal(-1.0), 0.0, 1.0]
            .into_iter()
            .min_by_key(distance)
            .unwrap_or(0.0)
    }

    /// The distance from the middle of a square to its corner.
    pub fn to_corner(self, half_side: f64) -> f64 {
        match self {
            Self::Round => half_side * std::f64::consts::SQRT_2,
            Self::Square => half_side,
        }
    }
}

/// A region of centres.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ball {
    pub centre: Vector,
    pub radius: f64,
}

impl Ball {
    pub fn around(points: &[Vector], metric: Metric) -> Self {
        let centre = Vector::middle(points.iter().copied());
        let radius = points.iter().map(|&p| metric.distance(p, centre)).fold(0.0, f64::max);
        Self { centre, radius }
    }
}
