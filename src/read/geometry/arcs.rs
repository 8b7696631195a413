//! Follows circular arcs with short straight edges.

use std::f64::consts::TAU;

use crate::read::polygons::Ring;

/// The chord of a degree strays by less than 0.004% of the radius.
const STEP: f64 = TAU / 360.0;

/// Each arc runs through three of the `points`, and the next starts where it ends. `None` if
/// that takes more than the `most` vertices.
pub fn follow(points: &[[f64; 2]], most: usize) -> Option<Ring> {
    let mut line: Ring = points.first().copied().into_iter().collect();
    for arc in points.windows(3).step_by(2) {
        // Neighbours run along their border in opposite directions, and must get the same edges.
        match arc[0] <= arc[2] {
            true => line.extend(between(arc[0], arc[1], arc[2])),
            false => line.extend(between(arc[2], arc[1], arc[0]).into_iter().rev()),
        }
        line.push(arc[2]);
        if line.len() > most {
            return None;
        }
    }
    Some(line)
}

fn between(start: [f64; 2], via: [f64; 2], end: [f64; 2]) -> Ring {
    let ([ax, ay], [bx, by]) = ([via, end].map(|[x, y]| [x - start[0], y - start[1]])).into();
    let (cross, a, b) = (ax * by - ay * bx, ax * ax + ay * ay, bx * bx + by * by);
    let (centre, sweep) = if start == end {
        ([ax / 2.0, ay / 2.0], TAU)
    } else if cross.abs() > 1e-9 * b {
        let [x, y] = [(by * a - ay * b) / (2.0 * cross), (ax * b - bx * a) / (2.0 * cross)];
        let turn = ((by - y).atan2(bx - x) - (-y).atan2(-x)) * cross.signum();
        ([x, y], turn.rem_euclid(TAU).copysign(cross))
    } else {
        return vec![via];
    };
    let steps = (sweep.abs() / STEP).ceil().max(2.0) as u32;
    let vertex = |step: u32| {
        let ([x, y], (sin, cos)) = (centre, (sweep * f64::from(step) / f64::from(steps)).sin_cos());
        [start[0] + x - x * cos + y * sin, start[1] + y - x * sin - y * cos]
    };
    (1..steps).map(vertex).collect()
}
