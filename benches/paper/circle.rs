//! The circle of centres whose disk has a given point on its rim.
//!
//! Some best disk has a point on its rim, so both searches move a centre round these circles.
//! Each other point within two radii is covered along one arc.

use crate::points::{Point, Points, dot};

/// The start or the end of a point's arc.
#[derive(Clone, Copy)]
pub struct Crossing {
    /// Grows with the angle, from 0 to 4, and needs no trigonometry.
    pub turn: f64,
    pub point: u32,
    pub enters: bool,
}

pub struct Circle {
    anchor: Point,
    axes: [[f64; 3]; 2],
    /// The circle's radius, and on the sphere how far its middle lies below the anchor.
    rim: f64,
    drop: f64,
}

impl Circle {
    pub fn round(anchor: Point, points: &Points) -> Self {
        let radius = points.radius;
        if !points.is_on_earth {
            return Self {
                anchor,
                axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
                rim: radius,
                drop: 0.0,
            };
        }
        let [x, y, z] = anchor.at;
        let (sin, cos) = y.atan2(x).sin_cos();
        let axes = [[-sin, cos, 0.0], [-z * cos, -z * sin, x.hypot(y)]];
        Self { anchor, axes, rim: radius.sin(), drop: 2.0 * (radius / 2.0).sin().powi(2) }
    }

    /// Fills `crossings` in order, and calls `covered` for each point that is covered at turn 0.
    pub fn sweep(
        &self,
        points: &[Point],
        crossings: &mut Vec<Crossing>,
        mut covered: impl FnMut(usize),
    ) {
        crossings.clear();
        let reach_squared = 4.0 * self.rim * self.rim;
        for (index, point) in points.iter().enumerate() {
            let offset = self.anchor.offset_to(point.at);
            let squared = dot(offset, offset);
            if squared > reach_squared {
                continue;
            }
            if squared == 0.0 {
                covered(index);
                continue;
            }
            let [u, v] = self.axes.map(|axis| dot(offset, axis));
            let cos =
                (squared * (1.0 - self.drop) / (2.0 * self.rim * (u * u + v * v).sqrt())).min(1.0);
            let sin = (1.0 - cos * cos).sqrt();
            let start = turn(u * cos + v * sin, v * cos - u * sin);
            let end = turn(u * cos - v * sin, v * cos + u * sin);
            if start > end {
                covered(index);
            }
            crossings.push(Crossing { turn: start, point: index as u32, enters: true });
            crossings.push(Crossing { turn: end, point: index as u32, enters: false });
        }
        // Turns are not negative, so their bits sort as they do. Disks are closed: enter first.
        crossings.sort_unstable_by_key(|c| c.turn.to_bits() << 1 | u64::from(!c.enters));
    }

    pub fn centre_at(&self, turn: f64) -> [f64; 3] {
        let u = (turn - 2.0).abs() - 1.0;
        let v = (1.0 - u.abs()).copysign(2.0 - turn);
        let scale = self.rim / u.hypot(v);
        let [along, across] = self.axes;
        [0, 1, 2]
            .map(|i| self.anchor.at[i] * (1.0 - self.drop) + scale * (u * along[i] + v * across[i]))
    }
}

fn turn(u: f64, v: f64) -> f64 {
    let along = u / (u.abs() + v.abs());
    if v >= 0.0 { 1.0 - along } else { 3.0 + along }
}
