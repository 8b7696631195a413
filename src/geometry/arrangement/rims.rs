//! Lists the sets in the plane and on the sphere.
//!
//! Take any centre in a ball, and the doubtful points that it covers. The centres that cover them
//! all form a convex region. Its nearest place to the ball's middle is in the ball too, and is
//! the middle itself, the nearest place on one rim, or a crossing of two rims. So those few places
//! do as well as any other. They are found for the bound's radius and counted with a larger one,
//! which rounding cannot undo, and a set is dropped only when another one holds it.

use super::sets::{Sets, Setting, set_of};
use crate::geometry::vector::{Metric, Vector};

pub fn list(setting: &Setting, points: &[Vector], sets: &mut Sets) {
    sets.clear();
    offer(setting, points, sets, setting.ball.centre);
    match setting.metric {
        Metric::Round => offer_round(setting, points, sets),
        Metric::Square => offer_square(setting, points, sets),
    }
}

#[inline]
fn offer(setting: &Setting, points: &[Vector], sets: &mut Sets, centre: Vector) {
    let (metric, room) = (setting.metric, setting.ball.radius + setting.radii.noise);
    // A NaN from a degenerate pair fails this test too.
    if (..=room * room).contains(&metric.squared(centre - setting.ball.centre)) {
        let limit = setting.radii.accept.powi(2);
        sets.offer(set_of(points, |point| metric.squared(point - centre) <= limit), centre);
    }
}

fn offer_round(setting: &Setting, points: &[Vector], sets: &mut Sets) {
    let (middle, radius) = (setting.ball.centre, setting.radii.bound);
    let curvature = f64::from(u8::from(setting.chart.curved));
    // On the sphere a rim is a circle of radius `rim`, `drop` below its point's tangent plane.
    let drop = curvature * radius * radius / 2.0;
    let rim_squared = radius * radius - drop * drop;
    let missed = |point: Vector| (point - middle).dot(point - middle) > radius * radius;
    for (first, &p) in points.iter().enumerate() {
        if !missed(p) {
            continue;
        }
        let (up, away) = (setting.chart.up(p), middle - p);
        let along = (away - up * away.dot(up)).unit();
        offer(setting, points, sets, p + along * rim_squared.sqrt() - up * drop);
        for (second, &q) in points.iter().enumerate() {
            let half_squared = (q - p).dot(q - p) / 4.0;
            if (second <= first && missed(q)) || half_squared > rim_squared {
                continue;
            }
            let between = (p + q) * 0.5;
            let (up, up_squared) = (setting.chart.up(between), 1.0 - curvature * half_squared);
            let foot = between + up * ((curvature * half_squared - drop) / up_squared);
            let side = up.cross(q - p);
            let length = ((rim_squared - half_squared) / (up_squared * side.dot(side))).sqrt();
            offer(setting, points, sets, foot + side * length.copysign(side.dot(middle - between)));
        }
    }
}

fn offer_square(setting: &Setting, points: &[Vector], sets: &mut Sets) {
    let (middle, radius) = (setting.ball.centre, setting.radii.bound);
    let stops = |axis: fn(&Vector) -> f64| {
        let nearest = |point| axis(&middle).clamp(axis(point) - radius, axis(point) + radius);
        let mut stops: Vec<f64> = points.iter().map(nearest).collect();
        stops.push(axis(&middle));
        stops.sort_unstable_by(f64::total_cmp);
        stops.dedup();
        stops
    };
    let (along, across) = (stops(|point| point.x), stops(|point| point.y));
    for &x in &along {
        for &y in &across {
            offer(setting, points, sets, Vector::new(x, y, 0.0));
        }
    }
}
