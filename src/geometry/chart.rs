//! Flat coordinates for one cell of the grid.

use super::ellipsoid;
use super::vector::{Metric, Vector};

/// A square of flat coordinates that covers one cell. No distance grows on the way from the chart
/// to the surface, so a square's corner bounds how far its centres are from its middle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Chart {
    pub origin: Vector,
    pub east: Vector,
    pub north: Vector,
    pub half_side: f64,
    pub curved: bool,
    /// On the ellipsoid, the origin's unit normal. Its chart is that of the normals on the sphere.
    pub normal: Option<Vector>,
}

impl Chart {
    /// The place at these chart coordinates, as an offset from the origin.
    #[inline(always)]
    pub fn offset(&self, u: f64, v: f64) -> Vector {
        if !self.curved {
            return Vector::new(u, v, 0.0);
        }
        let shrink = 1.0 / (1.0 + u * u + v * v).sqrt();
        let along = self.east * u + self.north * v;
        match self.normal {
            None => along * shrink + self.origin * (shrink - 1.0),
            Some(normal) => ellipsoid::from_normal((normal + along) * shrink) - self.origin,
        }
    }

    /// The unit normal of the surface at an offset from the origin.
    #[inline(always)]
    pub fn up(&self, offset: Vector) -> Vector {
        match self.normal {
            _ if !self.curved => Vector::new(0.0, 0.0, 1.0),
            None => self.origin + offset,
            Some(_) => ellipsoid::upward(self.origin + offset).unit(),
        }
    }

    /// The offset after a step along the tangent plane at another, and no farther than the step.
    pub fn step(&self, from: Vector, step: Vector) -> Vector {
        match self.normal {
            _ if !self.curved => from + step,
            None => (self.up(from) + step).unit() - self.origin,
            Some(_) => {
                let step = step * (1.0 - step.dot(step));
                from + ellipsoid::below(self.origin + from, self.up(from), step)
            }
        }
    }

    /// Whether two offsets are within a radius of each other.
    #[inline]
    pub fn holds(&self, metric: Metric, a: Vector, b: Vector, radius: f64) -> bool {
        let (squared, origin) = (metric.squared(a - b), self.origin);
        squared <= radius * radius
            && (self.normal.is_none()
                || ellipsoid::confirms(origin + a, origin + b, squared, radius))
    }

    /// Whether the points all lie beyond one side of the square. The middle of the smallest disk
    /// round any of them, if that is within `radius`, is then outside it too.
    pub fn is_beside(&self, points: impl Iterator<Item = Vector>, radius: f64) -> bool {
        let mut sides = 0b1111;
        for point in points {
            let (offset, edge) = match self.normal {
                _ if !self.curved => (point - self.origin, self.half_side),
                None => (point - self.origin, self.half_side * point.dot(self.origin)),
                // A geodesic's normals stray from a great circle by a fifth of the last term.
                Some(normal) if radius < 0.5 => {
                    let up = ellipsoid::upward(point);
                    (up, self.half_side * up.dot(normal) + 0.05 * radius * radius)
                }
                Some(_) => return false,
            };
            let (u, v) = (offset.dot(self.east), offset.dot(self.north));
            let beyond = [u > edge, -u > edge, v > edge, -v > edge];
            sides &= beyond.iter().fold(0, |bits, &side| bits << 1 | u8::from(side));
            if sides == 0 {
                return false;
            }
        }
        true
    }
}
